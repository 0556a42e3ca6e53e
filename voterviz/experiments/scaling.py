"""T_N against N over many graphs: the paper's Figure 3."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, product
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator

from voterviz.compute.limits import Cost
from voterviz.compute.rng import derive
from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.experiments import predictions, statistics
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Record, Result
from voterviz.experiments.statistics import Estimate
from voterviz.experiments.trials import Outcome, Trials
from voterviz.model.rules import NODE, RULES, TOGETHER
from voterviz.model.variant import Variant
from voterviz.networks import growth
from voterviz.networks.recipe import Recipe
from voterviz.networks.registry import FAMILIES
from voterviz.settings import ScalingSettings

MOST_GRAPHS = 200_000  # in one sweep


class Graph(Record):
    """One graph's mean time, beside the predictions from its own moments."""

    mean_time: float
    predicted_time: float | None
    pair_time: float | None


class Point(Record):
    size: int = Field(ge=2)  # as asked for
    nodes: float = Field(ge=2)  # as simulated, on average
    mean_time: float
    stderr: float | None
    predicted_time: float | None
    graphs: list[Graph] = Field(repr=False)

    @property
    def time(self) -> Estimate:
        return Estimate(self.mean_time, self.stderr)


class Series(Record):
    """One family at one ν or dimension."""

    network: str
    nu: float | None = Field(None, gt=1)
    dim: int | None = None
    #: Where a sweep has several rules, or one that is not the paper's.
    rule: Literal["link", "invasion", "node"] | None = None
    slope: float | None = None
    slope_stderr: float | None = None
    predicted_slope: float | None = None
    points: list[Point] = []

    @field_validator("network")
    @classmethod
    def _check_family(cls, network: str) -> str:
        if network not in FAMILIES or not FAMILIES[network].law:
            raise ValueError("unknown network family")
        return network

    @property
    def label(self) -> str:
        detail = f", ν = {self.nu:g}" if self.nu else f", d = {self.dim}" if self.dim else ""
        return FAMILIES[self.network].title + detail + f", {self.rule} rule" * bool(self.rule)

    @property
    def law(self) -> growth.Law:
        law = FAMILIES[self.network].law(nu=self.nu, dim=self.dim)  # type: ignore[misc]
        return law if self.dim else RULES[self.rule or NODE.name].law(law, self.nu)

    @property
    def follows_eq_14(self) -> bool:
        return bool(self.nu) and self.rule in (None, NODE.name)

    def within(self, low: float | None, high: float | None) -> list[Point]:
        return [point for point in self.points if (low or 0) <= point.size <= (high or np.inf)]

    def local_slopes(self) -> Iterator[tuple[float, Estimate]]:
        """The slope between each size and the next, at their geometric mean."""
        for low, high in pairwise(self.points):
            if slope := statistics.log_slope([low.nodes, high.nodes], [low.time, high.time]):
                yield float(np.sqrt(low.nodes * high.nodes)), slope


class Scaling(Result):
    series: list[Series] = Field(min_length=1)

    def refit(self, fit_min: int | None = None, fit_max: int | None = None) -> Self:
        """The same points, with the slopes fitted over this range of sizes."""
        fitted = []
        for series in self.series:
            points = series.within(fit_min, fit_max)
            fit = statistics.log_slope([p.nodes for p in points], [p.time for p in points])
            slope, stderr = fit or (None, None)
            fitted.append(series.model_copy(update={"slope": slope, "slope_stderr": stderr}))
        settings = self.settings | {"fit_min": fit_min, "fit_max": fit_max}
        return self.model_copy(update={"series": fitted, "settings": settings})

    def rows(self) -> list[dict[str, Any]]:
        return [
            series.model_dump(include={"network", "nu", "dim"})
            | ({"rule": series.rule} if series.rule else {})
            | point.model_dump(exclude={"graphs"})
            | {"graphs": len(point.graphs)}
            | series.model_dump(include={"slope", "slope_stderr", "predicted_slope"})
            for series in self.series
            for point in series.points
        ]


@dataclass(frozen=True)
class Cell:
    """The graphs behind one point."""

    series: int
    network: str
    size: int
    options: dict[str, Any]

    def trials(self, settings: ScalingSettings, graph: int) -> Trials:
        recipe, seed = self._drawn(settings.seed, settings.method, graph)
        starts, runs = (settings.start(),), range(settings.runs)
        return Trials(
            recipe, starts, self.options["rule"], settings.method, seed, runs, settings.variant()
        )

    def measure(self, first: Trials, sweep_seed: int, graph: int) -> Work[Outcome]:
        """One graph's task. A long sweep would be slow to start if it made them all beforehand."""
        recipe, seed = self._drawn(sweep_seed, first.method, graph)
        outcome = yield from replace(first, recipe=recipe, seed=seed)()
        _row(outcome, first.rule, first.variant)  # here, so that summing up is quick
        return outcome

    def _drawn(self, sweep_seed: int, method: str, graph: int) -> tuple[Recipe, int]:
        if method == "exact" and not FAMILIES[self.network].random:
            graph = 0  # nothing is left to chance, so let the cache answer the rest
        # The seed names the graph, so adding sizes or graphs leaves the others as they were.
        name = (self.network, self.options["nu"], self.options["dim"], self.size, graph)
        seed = int(derive(sweep_seed, *name))
        return Recipe(self.network, self.options, seed, share=False), seed


def planned_series(settings: ScalingSettings) -> list[Series]:
    found: list[Series] = []
    rules: Any = (
        [None] if settings.rule == NODE.name else TOGETHER.get(settings.rule, [settings.rule])
    )
    for network in settings.networks():
        options = FAMILIES[network].options
        ranges = [getattr(settings, n) if n in options else [None] for n in ("nu", "dim")]
        found += [
            Series(network=network, nu=nu, dim=dim, rule=rule)
            for nu, dim, rule in product(*ranges, rules)
        ]
    return found


def cells(settings: ScalingSettings) -> list[Cell]:
    found = []
    for size in sorted(settings.sizes):
        a = int(np.clip(round(size * settings.a / (settings.a + settings.b)), 1, size - 1))
        for number, series in enumerate(planned_series(settings)):
            own = {"size": size, "a": a, "b": size - a, "nu": series.nu, "dim": series.dim}
            own["rule"] = series.rule or NODE.name
            found.append(Cell(number, series.network, size, settings.values() | own))
    return found


class _Row(NamedTuple):
    """What a summary needs of one outcome, side by side: a sweep may have very many."""

    graph: Graph
    mean_time: float
    predicted_time: float | None
    times: list[float]
    nodes: int
    dropped_nodes: int


def _row(outcome: Outcome, rule: str, variant: Variant) -> _Row:
    if "row" not in outcome.derived:
        network, tally = outcome.network, outcome.tallies[0]
        time, pair = sum(tally.times) / len(tally.times), predictions.pair_correction(network)
        predicted = predictions.predicted_time(network, rule, tally.conserved(rule), variant)
        pair_time = predicted and pair and predicted * pair
        graph = Graph(mean_time=time, predicted_time=predicted, pair_time=pair_time)
        sizes = network.nodes, network.dropped_nodes
        outcome.derived["row"] = _Row(graph, time, predicted, tally.times, *sizes)
    return outcome.derived["row"]


def _point(cell: Cell, rows: list[_Row], method: str) -> Point:
    graphs, means, predicted, times, nodes, _ = zip(*rows, strict=True)
    if FAMILIES[cell.network].random:  # graphs differ far more than runs do
        time = statistics.mean(means)
    elif method == "exact":
        time = Estimate(means[0], 0.0)
    else:
        time = statistics.mean([t for own in times for t in own])
    return Point(
        size=cell.size,
        nodes=sum(nodes) / len(rows),
        mean_time=time.value,
        stderr=time.stderr,
        predicted_time=None if None in predicted else sum(predicted) / len(rows),
        graphs=list(graphs),
    )


def check_fit_range(settings: ScalingSettings) -> None:
    low, high = settings.fit_min, settings.fit_max
    inside = [size for size in settings.sizes if (low or 0) <= size <= (high or np.inf)]
    if (low or high) and len(inside) < 2:
        raise InputError(
            f"The fit range, N from {low or min(settings.sizes):,} to "
            f"{high or max(settings.sizes):,}, holds {len(inside)} of the sizes, and a slope needs "
            "two. Widen it.",
            {"fit_min": None, "fit_max": None},
        )


def plan(settings: ScalingSettings) -> Plan[Scaling]:
    check_fit_range(settings)
    points = cells(settings)
    total = len(points) * settings.graphs
    if total > MOST_GRAPHS:
        raise InputError(
            f"That sweep has {total:,} graphs, and the most is {MOST_GRAPHS:,}. "
            "Ask for fewer graphs, sizes or exponents."
        )
    firsts = [cell.trials(settings, 0) for cell in points]
    for trials in firsts:
        trials.check()

    def tasks() -> list[Any]:
        # One graph for every point, then a second, and so on: all points appear, then sharpen.
        pairs, seed = list(zip(points, firsts, strict=True)), settings.seed
        return [
            partial(Cell.measure, cell, first, seed, graph)
            for graph in range(settings.graphs)
            for cell, first in pairs
        ]

    def summarise(outputs: Mapping[int, Outcome]) -> Scaling:
        by_cell, dropped = defaultdict(list), 0
        for number in sorted(outputs):
            first = firsts[number % len(points)]
            row = _row(outputs[number], first.rule, first.variant)
            by_cell[number % len(points)].append(row)
            dropped = max(dropped, row.dropped_nodes)
        series = planned_series(settings)
        for number, cell in enumerate(points):
            if by_cell[number]:
                series[cell.series].points.append(_point(cell, by_cell[number], settings.method))
        for item in series:
            item.predicted_slope = item.law.slope if settings.fitness == 1 else None
        notes: list[str] = []
        if dropped:
            notes.append(
                "Some graphs fell into pieces, and only the largest piece of each was run. That "
                f"left out at most {dropped:,} node{'s' * (dropped > 1)} of any one graph."
            )
        result = Scaling(
            **Result.provenance(settings),
            complete=len(outputs) == total,
            notes=notes,
            series=series,
        )
        return result.refit(settings.fit_min, settings.fit_max)

    costs = [trials.cost(total * settings.runs) for trials in firsts]
    each = max(cost.nbytes for cost in costs)
    cost = Cost(
        nodes=max(cost.nodes for cost in costs),
        links=max(cost.links for cost in costs),
        runs=total * settings.runs,
        nbytes=each + total * (4_000 + 32 * settings.runs),
        graphs=total,
        each=each,
    )
    return Plan(settings, cost, tasks, summarise)
