"""``panel serve app.py --dev``: open pages load themselves again when a file is edited."""

from functools import cache
from importlib import import_module

import panel as pn
from bokeh.models import CustomJS
from panel.io.reload import watch

from voterviz.config import ASSETS
from voterviz.dashboard.frame.shell import page_template
from voterviz.running.kernels import compile_kernels


@cache
def _compile_now() -> None:
    """Not in the background: an edit unloads our modules, and numba fails if it is then at work."""
    compile_kernels(beyond=True)


def reload_on_edits() -> None:
    """Panel watches the Python, and signals a change through the page's ``Location``.

    That is kept out of the browser, where it would go back to the address at which the page opened.
    """
    document, location = pn.state.curdoc, pn.state.location
    import_module("voterviz.plots.image")  # Panel watches only what a page imports as it is built
    _compile_now()
    for asset in ASSETS.rglob("*.*"):
        watch(str(asset))
    page_template.cache_clear()
    document.template = page_template()
    if location is not None and document.roots:
        root = document.roots[0]
        root.js_on_change("tags", CustomJS(code="location.reload()"))
        location.param.watch(
            lambda _event: document.add_next_tick_callback(lambda: root.update(tags=["edited"])),
            "reload",
        )
