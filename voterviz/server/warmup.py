"""Doing everything slow once before the first visitor comes, so that nobody waits for it."""

import gc
from typing import Any

from bokeh.document import Document
from panel.io.state import set_curdoc

from voterviz.dashboard import create_page
from voterviz.dashboard.lessons import library
from voterviz.experiments.catalogue import EXPERIMENTS, prepare
from voterviz.experiments.result import Result
from voterviz.plots.image import render
from voterviz.plots.present import present
from voterviz.work import finish

#: Between them, these reach every kernel with every type of argument that it is given.
_EXERCISES: list[tuple[str, dict[str, Any]]] = [
    *(("run", {"network": name, "size": 64}) for name in ("mr", "annealed", "ba", "complete")),
    ("run", {"network": "annealed", "size": 64, "rule": "link"}),
    ("run", {"size": 64, "rule": "link"}),
    ("consensus", {"size": 64, "runs": 2}),
    ("consensus", {"network": "annealed", "size": 64, "runs": 2}),
    ("ensemble", {"size": 64, "runs": 2}),
    ("ensemble", {"network": "annealed", "size": 64, "runs": 2}),
    ("correlations", {"size": 64, "graphs": 2}),
    ("scaling", {"sizes": [32, 64, 128], "nu": 2.5, "graphs": 2}),
]


def compile_kernels() -> list[Result]:
    """Run tiny experiments, which compiles the kernels or loads them from numba's cache."""
    results = []
    for kind, values in _EXERCISES:
        options = {"pictured": True} if kind == "run" else {}
        plan = prepare(EXPERIMENTS[kind].settings(seed=1, **values), **options)
        results.append(plan.summarise(dict(enumerate(finish(task()) for task in plan.tasks()))))
    return results


def warm_up() -> None:
    results = compile_kernels()
    render(present(results[-1]).charts[0], "svg")  # matplotlib loads its fonts
    library()
    document = Document()
    with set_curdoc(document):
        create_page().server_doc(document, location=False)
    document.to_json()
    gc.collect()
    gc.freeze()  # the libraries are here to stay, so later collections need not look at them
