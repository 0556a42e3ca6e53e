"""T_N against N over many graphs: the paper's Figure 3."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, product
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from voterviz.compute.limits import Cost
from voterviz.compute.rng import derive
from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.experiments import confessions, predictions, standing, statistics
from voterviz.experiments.judged import JudgedTime
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Record, Result
from voterviz.experiments.standing import Grade, Standing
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


class Point(JudgedTime):
    size: int = Field(ge=2)  # as asked for
    nodes: float = Field(ge=2)  # as simulated, on average
    mean_time: float
    stderr: float | None
    predicted_time: float | None
    graphs: list[Graph] = Field(repr=False)
    samples: int = 0  # the graphs or the runs that its error is taken over
    rests_on_few: bool = False

    @property
    def time(self) -> Estimate:
        return Estimate(self.mean_time, self.stderr)

    @model_validator(mode="after")
    def _judge(self) -> Self:
        if predicted := self.predicted_time:
            assumed = self.time_standing or standing.UNJUDGED
            measured = self.time if self.is_sampled else None
            self.judge_time(standing.weigh(assumed, standing.TIME, predicted, measured))
        return self

    @property
    def is_sampled(self) -> bool:
        """Whether its error can be judged by."""
        has_enough = (
            self.stderr == 0 or (self.samples or len(self.graphs)) >= standing.FEWEST_SAMPLES
        )
        return has_enough and not self.rests_on_few


class Series(Record):
    """One family at one ν or dimension."""

    network: str
    nu: float | None = Field(None, gt=1)
    dim: int | None = None
    #: Where a sweep has several rules, or one that is not the paper's.
    rule: Literal["link", "invasion", "node"] | None = None
    slope: float | None = None
    slope_stderr: float | None = None
    #: Over the sizes that were fitted, since a law with a logarithm has no one slope.
    predicted_slope: float | None = None
    predicted_slope_standing: Grade | None = None
    predicted_slope_reason: str = ""
    #: The slope of the start's minority share against N: 0 for a fixed share, −1 for a few nodes.
    start_drift: float = 0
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
        law = law if self.dim else RULES[self.rule or NODE.name].law(law, self.nu)
        return growth.from_a_few(law) if self.starts_from_a_few else law

    @property
    def starts_from_a_few(self) -> bool:
        return self.start_drift < -0.9

    @property
    def slope_standing(self) -> Standing | None:
        return Standing.saved(self.predicted_slope_standing, self.predicted_slope_reason)

    def predict(
        self, settings: Mapping[str, Any], sizes: Sequence[float], fit: Estimate | None = None
    ) -> None:
        """Set the theory's slope over these sizes, and judge it by a sure fit, if any."""
        self.predicted_slope = self.predicted_slope_standing = None
        if settings.get("fitness", 1) == 1:
            own = {"network": self.network, "nu": self.nu, "dim": self.dim}
            own = {**settings, **own, "rule": self.rule or NODE.name}
            self.predicted_slope = self.law.slope_over(sizes)
            assumed = standing.of_slope(own, self.law, sizes, self.start_drift)
            found = standing.weigh(assumed, standing.SLOPE, self.predicted_slope, fit)
            self.predicted_slope_standing, self.predicted_slope_reason = found

    @property
    def follows_eq_14(self) -> bool:
        return bool(self.nu) and self.rule in (None, NODE.name) and not self.starts_from_a_few

    def within(self, low: float | None, high: float | None) -> list[Point]:
        return [point for point in self.points if (low or 0) <= point.size <= (high or np.inf)]

    def local_slopes(self) -> Iterator[tuple[float, Estimate]]:
        """The slope between each size and the next, at their geometric mean."""
        for low, high in pairwise(self.points):
            if slope := statistics.log_slope([low.nodes, high.nodes], [low.time, high.time]):
                yield float(np.sqrt(low.nodes * high.nodes)), slope


class Scaling(Result):
    series: list[Series] = Field(min_length=1)

    @model_validator(mode="after")
    def _judge(self) -> Self:
        """A file from before there were standings gets them here, and keeps its slopes."""
        for series in self.series if "sizes" in self.settings else []:
            if (saved := series.predicted_slope) is not None and not series.slope_standing:
                found = standing.weigh(standing.UNJUDGED, standing.SLOPE, saved, self._fit(series))
                series.predicted_slope_standing, series.predicted_slope_reason = found
        return self

    def _fit(self, series: Series) -> Estimate | None:
        points = series.within(self.settings.get("fit_min"), self.settings.get("fit_max"))
        is_sure = series.slope is not None and all(point.is_sampled for point in points)
        return Estimate(series.slope or 0, series.slope_stderr) if is_sure else None

    def refit(self, fit_min: int | None = None, fit_max: int | None = None) -> Self:
        """The same points, with the slopes fitted over this range of sizes."""
        fitted = []
        for series in self.series:
            points = series.within(fit_min, fit_max)
            fit = statistics.log_slope([p.nodes for p in points], [p.time for p in points])
            slope, stderr = fit or (None, None)
            fitted.append(series.model_copy(update={"slope": slope, "slope_stderr": stderr}))
        settings: dict[str, Any] = self.settings | {"fit_min": fit_min, "fit_max": fit_max}
        result = self.model_copy(update={"series": fitted, "settings": settings})
        planned = [n for n in settings["sizes"] if (fit_min or 0) <= n <= (fit_max or np.inf)]
        for series in fitted:
            nodes = [point.nodes for point in series.within(fit_min, fit_max)]
            sizes = nodes if len(nodes) > 1 else planned or settings["sizes"]
            series.predict(settings, sizes, result._fit(series))
        return result

    def rows(self) -> list[dict[str, Any]]:
        return [
            series.model_dump(include={"network", "nu", "dim"})
            | ({"rule": series.rule} if series.rule else {})
            | point.model_dump(include={"size", "nodes", "mean_time", "stderr", "predicted_time"})
            | {"graphs": len(point.graphs)}
            | series.model_dump(include={"slope", "slope_stderr", "predicted_slope"})
            | {"predicted_time_standing": point.predicted_time_standing}
            | {"predicted_slope_standing": series.predicted_slope_standing}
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
        _row(outcome, self, first.variant)  # here, so that summing up is quick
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
    start = settings.start()
    is_few = start.is_mutant or bool(start.up_nodes) or (start.flips and start.density in (0, 1))
    for network in settings.networks():
        options = FAMILIES[network].options
        ranges = [getattr(settings, n) if n in options else [None] for n in ("nu", "dim")]
        found += [
            Series(network=network, nu=nu, dim=dim, rule=rule, start_drift=-1 if is_few else 0)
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
    standing: Standing | None
    minority: float  # the smaller side's share of the conserved density


def _row(outcome: Outcome, cell: Cell, variant: Variant) -> _Row:
    if "row" not in outcome.derived:
        rule, own = cell.options["rule"], cell.options | {"network": cell.network}
        network, tally = outcome.network, outcome.tallies[0]
        time, pair = sum(tally.times) / len(tally.times), predictions.pair_correction(network)
        predicted = predictions.predicted_time(network, rule, tally.conserved(rule), variant)
        pair_time = predicted and pair and predicted * pair
        graph = Graph(mean_time=time, predicted_time=predicted, pair_time=pair_time)
        sizes = network.nodes, network.dropped_nodes
        assumed = standing.of_time(network, own, predicted) if predicted else None
        minority = 0.5 - abs(tally.conserved(rule) - 0.5) if variant.opinions == 2 else 0.5
        outcome.derived["row"] = _Row(
            graph, time, predicted, tally.times, *sizes, assumed, minority
        )
    return outcome.derived["row"]


def _point(cell: Cell, rows: list[_Row], method: str) -> Point:
    graphs, means, predicted, times, nodes, _, standings, minorities = zip(*rows, strict=True)
    runs = [time for own in times for time in own]
    chance = None if "fitness" in cell.options else float(np.mean(minorities))
    grade, reason = (None, "") if None in standings else standing.pooled(standings, means)
    if FAMILIES[cell.network].random:  # graphs differ far more than runs do
        time = statistics.mean(means)
    elif method == "exact":
        time = Estimate(means[0], 0.0)
    else:
        time = statistics.mean(runs)
    return Point(
        size=cell.size,
        nodes=sum(nodes) / len(rows),
        mean_time=time.value,
        stderr=time.stderr,
        predicted_time=None if None in predicted else sum(predicted) / len(rows),
        predicted_time_standing=grade,
        predicted_time_reason=reason,
        graphs=list(graphs),
        samples=len(graphs if FAMILIES[cell.network].random else runs),
        # Graphs alone scatter widely too, so only a lopsided start is held against a point.
        rests_on_few=method != "exact"
        and min(minorities) < 0.05
        and confessions.rests_on_few(runs, chance),
    )


def _drift(points: list[Point], minorities: list[float]) -> float:
    shares = [Estimate(share, 0) for share in minorities]
    slope = statistics.log_slope([point.nodes for point in points], shares)
    return slope.value if slope else 0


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
            row = _row(outputs[number], points[number % len(points)], firsts[0].variant)
            by_cell[number % len(points)].append(row)
            dropped = max(dropped, row.dropped_nodes)
        series, minorities = planned_series(settings), defaultdict(list)
        for number, cell in enumerate(points):
            if rows := by_cell[number]:
                series[cell.series].points.append(_point(cell, rows, settings.method))
                minorities[cell.series].append(float(np.mean([row.minority for row in rows])))
        for number, item in enumerate(series):
            if len(item.points) > 1:
                item.start_drift = _drift(item.points, minorities[number])
        notes: list[str] = [*confessions.drawn_once(settings.values())]
        if rare := sorted({p.size for item in series for p in item.points if p.rests_on_few}):
            notes.append(confessions.rare_runs(f" at N = {', '.join(f'{n:,}' for n in rare)}"))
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
