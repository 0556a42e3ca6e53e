"""Having every kernel ready before it is needed."""

import threading
from functools import cache
from typing import Any

from voterviz.compute import elimination
from voterviz.compute.machine import around_fork
from voterviz.compute.work import finish
from voterviz.experiments.catalogue import EXPERIMENTS, prepare
from voterviz.experiments.result import Result

#: Between them, these reach every kernel with every type of argument that it is given.
#: They are in the order of need, beginning with the page's first run.
_EXERCISES: list[tuple[str, dict[str, Any]]] = [
    ("run", {"size": 3000, "initial": "hubs-down", "max_time": 1}),
    *(("run", {"network": name, "size": 64}) for name in ("mr", "annealed", "complete")),
    ("run", {"network": "annealed", "size": 64, "rule": "link"}),
    ("run", {"size": 64, "rule": "link"}),
    ("info", {"network": "er", "size": 200, "mean_degree": 2}),  # it falls into pieces
    ("info", {"network": "ba", "size": 30_000}),  # networkx builds the small ones
    ("consensus", {"size": 64, "runs": 2}),
    ("consensus", {"network": "annealed", "size": 64, "runs": 2}),
    ("ensemble", {"size": 64, "runs": 2}),
    ("ensemble", {"network": "annealed", "size": 64, "runs": 2}),
    ("correlations", {"size": 64, "graphs": 2}),
    ("scaling", {"sizes": [32, 64, 128], "nu": 2.5, "graphs": 2}),
    ("consensus", {"size": 64, "initial": "hubs-down", "runs": 1}),
]


#: The kernels that go beyond the paper come last, so that they delay nobody.
_BEYOND: list[tuple[str, dict[str, Any]]] = [
    ("run", {"size": 64, "noise": 0.1, "up_zealots": "random:1", "max_time": 1}),
    ("run", {"size": 300, "opinions": "all", "max_time": 1}),
    ("exit", {"size": 300, "opinions": "all", "runs": 1}),
    ("exit", {"size": 64, "fitness": 2, "runs": 1}),
    ("run", {"size": 64, "conformity": 2, "max_time": 1}),
    ("consensus", {"size": 64, "rule": "invasion", "runs": 1}),
    ("consensus", {"size": 64, "opinions": 3, "runs": 1}),
    ("consensus", {"network": "complete", "size": 16, "method": "exact"}),
    ("steady", {"network": "annealed", "size": 64, "noise": 0.5, "runs": 1}),
]


@cache
def compile_in_background() -> None:
    """Once a process. On a thread of its own, since a kernel's compiling cannot be paused."""
    thread = threading.Thread(
        target=compile_kernels, args=(True,), name="voterviz-kernels", daemon=True
    )
    thread.start()
    around_fork(before=thread.join)  # a child would inherit numba's lock, and nobody to release it


def compile_kernels(beyond: bool = False, first_only: bool = False) -> list[Result]:
    """Run tiny experiments, which compiles the kernels or loads them from numba's cache."""
    results = []
    for kind, values in _EXERCISES[:1] if first_only else _EXERCISES + _BEYOND * beyond:
        options = {"pictured": True} if kind == "run" else {}
        plan = prepare(EXPERIMENTS[kind].settings(seed=1, **values), **options)
        outputs = dict(enumerate(finish(task()) for task in plan.tasks()))
        results.append(plan.summarise(outputs))
        if kind == "run" and outputs[0].picture:
            outputs[0].replay(1)[1].pair(0)  # as Step does
    if beyond:
        elimination.exercise()
    return results
