"""The longest slice of every experiment and export, and its peak memory against its estimate.

    python benchmarks/slices.py [WORD ...]

Each case is as large as a server with the default limits allows. Words choose the cases whose names
hold any of them. It needs Linux, which can forget a process's peak memory between the cases.
"""

import base64
import ctypes
import gc
import re
import sys
import time
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import release

from voterviz.compute.cache import CACHE
from voterviz.compute.machine import reuse_freed_memory
from voterviz.compute.work import Work, finish
from voterviz.config import Config
from voterviz.dashboard.files.downloads import Downloads
from voterviz.errors import InputError
from voterviz.experiments.catalogue import EXPERIMENTS, prepare
from voterviz.experiments.plan import Plan
from voterviz.experiments.replay import replay
from voterviz.experiments.result import Result
from voterviz.experiments.trajectory import Trajectory
from voterviz.export import film, player
from voterviz.networks.assemble import assemble
from voterviz.networks.network import Network
from voterviz.networks.registry import FAMILIES, OWN
from voterviz.networks.weighted import assemble_weighted
from voterviz.plots.image import render
from voterviz.plots.present import present
from voterviz.plots.screenplay import screenplay
from voterviz.running.kernels import compile_kernels

LONGEST_SLICE, LARGEST_RATIO = 0.5, 1.5
LIMITS = Config().limits
#: Figure 2, and the runs that have most to draw: links and nodes, tiles, and an image.
FILMED = [
    {"size": 200_000, "initial": "hubs-down"},
    {"size": 2_500, "mean_degree": 9, "noise": 0.001, "max_time": 20_000},
    {"network": "lattice", "size": 2_500, "opinions": "all"},
    {"network": "lattice", "dim": 1, "size": 2_500, "max_time": 10_000},
    {"network": "lattice", "size": 512**2, "opinions": "all", "max_time": 3_000},
]


def named(size: int) -> list[str]:
    return [f"node {number}" for number in range(size)]


def random_links(size: int, degree: int) -> np.ndarray:
    return np.random.default_rng(1).integers(size, size=(size * degree, 2))


def weighted_upload(size: int, links: np.ndarray, direction: str) -> Network:
    weights = np.random.default_rng(2).uniform(1, 2, len(links))
    return finish(assemble_weighted("Upload", named(size), links, weights, direction))


def plain(size: int) -> Network:
    return finish(assemble("Upload", size, random_links(size, 4), named(size)))


def weighted(size: int) -> Network:
    return weighted_upload(size, random_links(size, 4), "ignore")


def directed(size: int) -> Network:
    return weighted_upload(size, random_links(size, 8), "forward")


def dense(size: int) -> Network:
    return weighted_upload(size, random_links(size, 400), "forward")


def chained(size: int) -> Network:
    """A random core, and a fifth of the nodes in a chain that leaves it and comes back."""
    core = size * 80 // 99
    path = np.array([0, *range(core, size), 1])
    chain = np.column_stack([path[:-1], path[1:]])
    return weighted_upload(size, np.vstack([random_links(core, 6), chain]), "forward")


class Case(NamedTuple):
    kind: str
    values: dict[str, Any]
    #: The setting that is made as large as the limits allow, if any.
    grown: str | None = "size"
    upload: Callable[[int], Network] | None = None
    #: CPU seconds after which it is stopped: a direct run of this size would take hours.
    seconds: float = 60
    exported: bool = False
    filmed: bool = False

    @property
    def name(self) -> str:
        values = [
            f"{name}=({len(value)})" if isinstance(value, list) else f"{name}={value}"
            for name, value in self.values.items()
        ]
        upload = [f"upload={self.upload.__name__}"] if self.upload else []
        kind = "film" if self.filmed else self.kind
        return " ".join([kind, *upload, *values, f"most {self.grown}" if self.grown else ""])


def cases() -> Iterator[Case]:
    brief, noisy = {"max_time": 1}, {"noise": 0.1, "up_zealots": "hubs:5", "runs": 1}
    for family in (name for name, own in FAMILIES.items() if "size" in own.options):
        yield Case("info", {"network": family}, exported=family == "mr")
    for shape in {"mean_degree": 20}, {"mean_degree": 500, "network": "er"}:
        yield Case("info", shape)
        yield Case("run", brief | shape)
        yield Case("consensus", {"runs": 1, "rule": "invasion"} | shape, seconds=5)
        yield Case("gap", {"runs": 1} | shape, seconds=8)
        yield Case("steady", noisy | shape, seconds=5)
    yield Case("run", {"max_time": 20}, exported=True)
    yield Case("run", {"size": 2_500}, None, exported=True)
    for values in FILMED:
        yield Case("run", values, None, filmed=True)
    yield Case("run", brief | {"network": "lattice", "dim": 3})
    yield Case("run", brief | {"initial": "top-up", "rule": "link"})
    yield Case("run", brief | {"network": "annealed", "nu": 1.2, "initial": "top-up"})
    yield Case("run", brief | {"opinions": "all", "up_zealots": "random:1000000"})
    yield Case("consensus", {"runs": 1})
    yield Case("consensus", {"runs": 1, "rule": "link", "network": "annealed"}, seconds=3)
    yield Case("consensus", {"network": "karate", "method": "direct"}, "runs", exported=True)
    yield Case("consensus", {"network": "ba", "size": 14, "method": "exact"}, None)
    yield Case("consensus", {"network": "karate", "densities": [0.1, 0.9]}, "runs", exported=True)
    yield Case("consensus", {"runs": 1, "initial": "hubs-down"})
    yield Case("exit", {"network": "karate", "max_time": 3, "weights": []}, "runs", exported=True)
    yield Case("exit", {"network": "ba", "size": 14, "method": "exact", "fitness": 50}, None)
    complete = {"network": "complete", "method": "exact"}
    yield Case("consensus", complete, exported=True)
    yield Case("consensus", complete | {"opinions": "all"})
    yield Case("exit", complete | {"initial": "mutant", "fitness": 1.001})
    stiff = {"network": "star", "size": 80_000, "rule": "invasion", "method": "exact"}
    yield Case("consensus", stiff, None)
    for a, b in (400, 400), (1, 80_399):
        yield Case("exit", {"network": "bipartite", "a": a, "b": b, "method": "exact"}, None)
    yield Case("exit", {"runs": 1, "initial": "mutant", "fitness": 2}, seconds=3)
    yield Case("exit", {"network": "karate"}, "runs", exported=True)
    yield Case("gap", {"runs": 1}, exported=True)
    yield Case("gap", {"runs": 1, "network": "complete", "size": 1_000}, None)
    yield Case("ensemble", brief | {"runs": 1, "rule": "all"}, exported=True)
    yield Case("ensemble", brief | {"runs": 1, "rule": "node", "mean_degree": 20}, seconds=5)
    yield Case("correlations", {"graphs": 1, "runs": 1}, exported=True)
    yield Case("correlations", {"size": 100, "runs": 1}, "graphs")
    yield Case("scaling", {"nu": 2.5, "graphs": 1, "runs": 1}, "sizes")
    many = {"sizes": list(range(20, 60, 4)), "nu": [2.3, 2.7], "runs": 1}
    yield Case("scaling", many, "graphs", seconds=300, exported=True)
    yield Case("steady", noisy, seconds=5)
    at_once = noisy | {"runs": 2, "burn_in": 0, "max_time": 1}  # to reach each node's mean
    yield Case("steady", at_once, exported=True)
    yield Case("steady", at_once | {"network": "complete"}, exported=True)
    yield Case("steady", noisy | {"network": "lattice", "noise": 0.01}, seconds=15)
    yield Case("steady", noisy | {"network": "annealed", "rule": "invasion"}, seconds=5)
    quiet = noisy | {"noise": 1e-6, "burn_in": 0, "max_time": 1}  # iteration stalls on these
    yield Case("steady", quiet | {"mean_degree": 3}, seconds=30)
    yield Case("steady", quiet | {"network": "lattice", "dim": 1})
    yield Case("steady", quiet | {"network": "lattice", "dim": 2}, seconds=30)
    yield Case("steady", quiet | {"network": "regular", "mean_degree": 2})
    yield Case("steady", noisy | {"network": "ba", "size": 14, "method": "exact"}, None)
    yield Case("steady", noisy | {"size": 1_300, "runs": 20}, None, exported=True)
    yield Case("steady", noisy | {"network": "regular", "mean_degree": 240, "size": 1_000}, None)
    yield Case("influence", {}, exported=True)
    yield Case("influence", {"size": 1_300, "mean_degree": 6}, None, exported=True)
    yield Case("influence", {"size": 9_900}, None, chained)
    yield Case("influence", {"size": 1_500}, None, dense)
    for upload in plain, directed, chained:
        yield Case("influence", {}, upload=upload, exported=upload is plain)
    for upload in plain, weighted, directed, dense:
        yield Case("run", brief | {"rule": "link", "up_nodes": "hubs:5"}, upload=upload)
        yield Case("consensus", {"runs": 1}, upload=upload, seconds=8)
        yield Case("steady", noisy, upload=upload, seconds=8)


def planned(case: Case, amount: int) -> Plan[Any]:
    values = case.values | ({case.grown: amount} if case.grown else {})
    graph = case.upload(values.pop("size")) if case.upload else None
    values |= {"network": OWN} if graph else {}
    settings = EXPERIMENTS[case.kind].settings(graph, seed=1, **values)
    return prepare(settings, **({"pictured": True} if case.kind == "run" else {}))


def largest(case: Case) -> Plan[Any]:
    def is_refused(amount: int) -> bool:
        try:
            LIMITS.check(planned(case, amount).cost)
        except InputError:
            return True
        return False

    if not case.grown:
        return planned(case, 0)
    if not case.upload:
        allowed = next(2**power for power in range(24, 0, -1) if not is_refused(2**power))
        return planned(case, bisect_left(range(2 * allowed), True, allowed, key=is_refused) - 1)
    # An upload must be built to be judged, so its size is found by a few steps of the secant rule.
    before, size = (0, 0.0), 4_000
    while True:
        plan = planned(case, size)
        cost = plan.cost
        share = max(getattr(cost, n) / getattr(LIMITS, n) for n in ("nodes", "links", "nbytes"))
        if 0.97 < share <= 1:
            return plan
        slope = (share - before[1]) / (size - before[0])
        before, size = (size, share), min(size + int((0.985 - share) / slope), 8 * size)


def resident(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


class Meter:
    """The CPU time of each slice, and how far the process's memory has risen."""

    def __init__(self, seconds: float = np.inf) -> None:
        gc.collect()
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
        self._before, self._allowed = resident("VmRSS"), seconds
        self.longest = self.total = 0.0
        self.place = ""  # where the longest slice ended

    def drive(self, work: Work[Any]) -> Any:
        while self.total < self._allowed:
            began, ended = time.thread_time(), None
            try:
                next(work)
            except StopIteration as done:
                ended = done
            took = time.thread_time() - began
            self.total += took
            if took > self.longest:
                self.longest, self.place = took, place_of(work)
            if ended:
                return ended.value
        raise TimeoutError

    def report(self, name: str, estimate: int) -> bool:
        peak = resident("VmHWM") - self._before
        is_met = self.longest <= LONGEST_SLICE and peak <= LARGEST_RATIO * estimate
        print(
            f"{'ok  ' if is_met else 'MISS'} {self.longest:5.2f} {self.total:6.1f} "
            f"{peak / 1e6:5.0f} {estimate / 1e6:5.0f} {peak / max(estimate, 1):6.2f}  {name}"
            + (f"  [{self.place}]" if self.longest > LONGEST_SLICE / 2 else ""),
            flush=True,
        )
        return is_met


def place_of(work: Any) -> str:
    """The innermost generator. Work that is shared through the cache is not delegated to."""
    while work.gi_frame:
        shared = work.gi_frame.f_locals.get("shared")
        inner = work.gi_yieldfrom or getattr(shared, "work", None)
        if not getattr(inner, "gi_frame", None):
            break
        work = inner
    line = work.gi_frame.f_lineno if work.gi_frame else "end"
    return f"{Path(work.gi_code.co_filename).name}:{line}"


def whole(call: Callable[[], Any]) -> Work[Any]:
    """What the server does in one go, outside the pool. It is held to the same limit."""
    yield
    return call()


def experiment(case: Case) -> Iterator[bool]:
    plan, outputs, result, ending = largest(case), {}, None, ""
    LIMITS.check(plan.cost)
    meter = Meter(case.seconds)
    try:
        for number, task in enumerate(meter.drive(whole(plan.tasks))):
            outputs[number] = meter.drive(task())
        result = meter.drive(whole(partial(plan.summarise, outputs)))
        meter.drive(whole(partial(present, result)))
    except TimeoutError:
        ending = ", stopped"
    except InputError as refusal:
        ending = f", refused: {refusal}"
    size = f"N = {plan.cost.nodes:,}, {plan.cost.runs:,} runs"
    yield meter.report(f"{case.name} ({size}{ending})", plan.cost.nbytes) and "ref" not in ending
    del plan, outputs
    if case.exported and result:
        yield from exports(result)
    if case.filmed and result:
        yield from films(result)


def exports(result: Result) -> Iterator[bool]:
    """Each file that the page offers, made by the task that the page would give the pool."""
    charts, orders = present(result).charts, []

    def in_background(task: Any, _then: Any, nbytes: int = 0) -> Any:
        orders.append((task, nbytes))
        return SimpleNamespace(ended=True)

    downloads = Downloads((None, None, SimpleNamespace(in_background=in_background)))
    images = [f"{chart.key}.{suffix}" for chart in charts for suffix in ("png", "svg")]
    for wanted in ["csv", *(f"{name}.csv" for name in result.tables), "json", "html", *images]:
        downloads.send(wanted, result, charts, False)
        (task, estimate), meter = orders.pop(), Meter()
        meter.drive(task())
        yield meter.report(f"  export {wanted}", estimate)


def films(run: Trajectory) -> Iterator[bool]:
    """An MP4's encoder is another process: its time and memory are not in these figures."""
    recording, meter = finish(replay(run)), Meter()
    size = len(base64.b64encode(meter.drive(player.player_page(run, recording)))) * 3 / 4
    yield meter.report(f"  player ({size / 1e6:.1f} MB)", player.nbytes(recording))
    for suffix in film.FILMS if film.can_make_mp4() else [".gif"]:
        meter = Meter()
        size = len(base64.b64encode(meter.drive(film.film(run, recording, suffix)))) * 3 / 4
        seconds = screenplay(run, recording).seconds
        name = f"  film {suffix} ({seconds:.0f} s, {size / 1e6:.1f} MB)"
        yield meter.report(name, film.NBYTES[suffix])


def warm_up() -> None:
    """Compile and import what a server does once, which is no part of any slice's work."""
    reuse_freed_memory()
    chart = present(compile_kernels(beyond=True)[-1]).charts[0]
    render(chart, "png"), render(chart, "svg")
    case = Case("run", {"size": 50, "rule": "link", "max_time": 1}, None, directed)
    finish(planned(case, 0).tasks()[0]())
    gc.collect()
    gc.freeze()  # as the server does
    gc.set_threshold(3000, 10, 200)


def main(words: list[str]) -> int:
    warm_up()
    print(f"On {release.cpu_name()}. Seconds of CPU, and MB.")
    print("     slice  total  peak  est.  ratio")
    met: list[bool] = []
    for case in cases():
        if not words or any(word in case.name for word in words):
            CACHE.clear()
            met += experiment(case)
    print(f"{sum(met)} of {len(met)} are within {LONGEST_SLICE} s and {LARGEST_RATIO} times.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
