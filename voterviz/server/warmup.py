"""Doing everything slow once before the first visitor comes, so that nobody waits for it."""

import gc
import sys
from types import SimpleNamespace

from bokeh.document import Document
from panel.io.state import set_curdoc

from voterviz.compute.jit import COMPILER
from voterviz.dashboard import create_page
from voterviz.lessons.library import library
from voterviz.plots.present import present
from voterviz.running.kernels import compile_in_background, compile_kernels
from voterviz.web.board import board
from voterviz.web.look import Look


def warm_up() -> None:
    """On the very first start, only what the first page needs is done before serving."""
    (first,) = compile_kernels(first_only=True)
    board(present(first), "", Look(dark=False))
    if not (is_first_start := COMPILER.has_worked):
        prepare_every_tab()
    library()
    _build_a_page()
    gc.collect()
    gc.freeze()  # the libraries are here to stay, so later collections need not look at them
    gc.set_threshold(3000, 10, 200)  # a full collection stops everyone for 10 ms a visitor
    sys.setswitchinterval(0.0005)  # after each write, the server waits this long for a worker
    if is_first_start:
        compile_in_background()  # last, since it takes half of Python's time while it lasts


def prepare_every_tab() -> None:
    from voterviz.plots.image import render  # matplotlib is slow to load

    results = compile_kernels()
    for result in results:  # builds the figures that pages share
        board(present(result), "", Look(dark=False))
    board(present(results[0]), "", Look(dark=True))
    render(present(results[-1]).charts[0], "svg")  # matplotlib loads its fonts


def _build_a_page() -> None:
    document = Document()
    with set_curdoc(document):
        create_page().server_doc(document, location=False)
    document.to_json()
    for leave in document.session_destroyed_callbacks:
        leave(SimpleNamespace(_document=document, id=""))
