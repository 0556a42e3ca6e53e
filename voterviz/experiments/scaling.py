"""T_N against N over many graphs: the paper's Figure 3."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from voterviz.compute.limits import Cost
from voterviz.compute.rng import derive
from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.experiments import confessions, own_networks, predictions, standing, statistics
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Result
from voterviz.experiments.scaling_result import Graph, Point, Scaling, Series
from voterviz.experiments.standing import Standing
from voterviz.experiments.statistics import Estimate
from voterviz.experiments.trials import Outcome, Tally, Trials
from voterviz.model.rules import NODE, TOGETHER
from voterviz.model.variant import Variant
from voterviz.networks.recipe import Given, Recipe
from voterviz.networks.registry import FAMILIES, MADE, is_made
from voterviz.notes import Note, kind_of
from voterviz.readers.makers import Made, Maker
from voterviz.settings import ScalingSettings

MOST_GRAPHS = 200_000  # in one sweep


@dataclass(frozen=True)
class Cell:
    """The graphs behind one point."""

    series: int
    network: str
    size: int
    options: dict[str, Any]
    maker: Maker | None = None

    def trials(self, settings: ScalingSettings, graph: int) -> Trials:
        recipe, seed = self._drawn(settings.seed, settings.method, graph)
        starts, runs = (settings.start(),), range(settings.runs)
        about = recipe, starts, self.options["rule"], settings.method, seed, runs
        return Trials(*about, settings.variant(), max_time=self.options.get("max_time"))

    def measure(self, first: Trials, sweep_seed: int, graph: int) -> Work[Outcome]:
        """One graph's task. A long sweep would be slow to start if it made them all beforehand."""
        recipe, seed = self._drawn(sweep_seed, first.method, graph)
        trials = replace(first, recipe=recipe, seed=seed)
        if self.maker:  # only now is it known what there is to run on
            trials = replace(trials, recipe=Given((yield from recipe.network())))
            trials.check()
        outcome = yield from trials()
        _row(outcome, self, first.variant)  # here, so that summing up is quick
        return outcome

    def _drawn(self, sweep_seed: int, method: str, graph: int) -> tuple[Recipe, int]:
        if method == "exact" and not (self.maker or FAMILIES[self.network].random):
            graph = 0  # nothing is left to chance, so let the cache answer the rest
        # The seed names the graph, so adding sizes or graphs leaves the others as they were.
        family, mixing = MADE if self.maker else self.network, self.options["mixing"]
        name = [family, self.options["nu"], self.options["dim"], self.size, graph]
        name += [mixing] if mixing else []
        seed = int(derive(sweep_seed, *name))
        graph_seed = int(derive(self.options.get("graph_seed", sweep_seed), *name))
        if self.maker:
            return Made(self.maker, self.size, graph_seed), seed
        return Recipe(self.network, self.options, graph_seed, share=False), seed

    def varies(self, rows: list["_Row"]) -> bool:
        """Whether to take errors over graphs, which differ far more than runs do, if at all.

        That is never wrong, so a function is taken to ignore its seed only where graphs are few.
        """
        if self.maker and self.maker.specimen:
            differ = self.maker.specimen.varies or len({row.moments for row in rows}) > 1
            return differ or len(rows) >= standing.FEWEST_SAMPLES
        return FAMILIES[self.network].random


def planned_series(settings: ScalingSettings) -> list[Series]:
    found: list[Series] = []
    rules: Any = (
        [None] if settings.rule == NODE.name else TOGETHER.get(settings.rule, [settings.rule])
    )
    start = settings.start()
    is_few = start.is_mutant or bool(start.up_nodes) or (start.flips and start.density in (0, 1))
    for network in settings.networks():
        options = () if is_made(network) else FAMILIES[network].options
        ranges = [getattr(settings, n) if n in options else [None] for n in ("nu", "dim", "mixing")]
        drift = -1 if is_few else 0
        found += [
            Series(network=network, nu=nu, dim=dim, mixing=mixing, rule=rule, start_drift=drift)
            for nu, dim, mixing, rule in product(*ranges, rules)
        ]
    return found


def cells(settings: ScalingSettings) -> list[Cell]:
    found = []
    for size in sorted(settings.sizes):
        a = int(np.clip(round(size * settings.a / (settings.a + settings.b)), 1, size - 1))
        for number, series in enumerate(planned_series(settings)):
            own = {"size": size, "a": a, "b": size - a, "nu": series.nu, "dim": series.dim}
            own |= {"mixing": series.mixing, "rule": series.rule or NODE.name}
            maker = settings.makers.get(series.network)
            found.append(Cell(number, series.network, size, settings.values() | own, maker))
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
    moments: tuple[float, ...]  # enough to tell most graphs apart
    leeway: float | None  # of the predicted chance
    warnings: list[str]
    tally: Tally


def _row(outcome: Outcome, cell: Cell, variant: Variant) -> _Row:
    if "row" not in outcome.derived:
        rule, own = cell.options["rule"], cell.options | {"network": cell.network}
        network, tally = outcome.network, outcome.tallies[0]
        time, pair = sum(tally.times) / len(tally.times), predictions.pair_correction(network)
        predicted = predictions.predicted_time(network, rule, tally.conserved(rule), variant)
        pair_time = predicted and pair and predicted * pair
        graph = Graph(
            mean_time=time,
            predicted_time=predicted,
            pair_time=pair_time,
            exit_probability=None
            if own["method"] == "dual" or tally.cut_off
            else tally.ups / len(tally.times),
            predicted_exit_probability=tally.outlook.chance
            if tally.outlook
            else tally.conserved(rule),
        )
        sizes = network.nodes, network.dropped_nodes
        assumed = standing.of_time(network, own, predicted) if predicted else None
        minority = 0.5 - abs(tally.conserved(rule) - 0.5) if variant.opinions == 2 else 0.5
        moments = network.nodes, network.mu1, network.mu2, tally.omega
        leeway = tally.outlook.leeway if tally.outlook else None
        warnings = [note for note in outcome.notes if kind_of(note) == "warning"]
        outcome.derived["row"] = _Row(
            graph,
            time,
            predicted,
            tally.times,
            *sizes,
            assumed,
            minority,
            moments,
            leeway,
            warnings,
            tally,
        )
    return outcome.derived["row"]


def _point(cell: Cell, rows: list[_Row], method: str, variant: Variant) -> Point:
    graphs, means, predicted, times, nodes, _, standings, minorities, *_ = zip(*rows, strict=True)
    runs = [time for own in times for time in own]
    chance = None if not variant.is_neutral else float(np.mean(minorities))
    grade, reason = (None, "") if None in standings else standing.pooled(standings, means)
    if varies := cell.varies(rows):
        time = statistics.mean(means)
    elif method == "exact":
        time = Estimate(means[0], 0.0)
    else:
        time = statistics.mean(runs)
    point = Point(
        size=cell.size,
        nodes=sum(nodes) / len(rows),
        mean_time=time.value,
        stderr=time.stderr,
        predicted_time=None if None in predicted else sum(predicted) / len(rows),
        predicted_time_standing=grade,
        predicted_time_reason=reason,
        graphs=list(graphs),
        samples=len(graphs if varies else runs),
        # Graphs alone scatter widely too, so only a lopsided start is held against a point.
        rests_on_few=method != "exact"
        and min(minorities) < 0.05
        and confessions.rests_on_few(runs, chance),
    )
    if method != "dual":
        point.count_wins(len(runs) if method == "direct" else 0, varies)
    if variant.conforms:
        point.count_endings(len(runs) if method == "direct" else 0, [row.tally for row in rows])
    else:
        point.predict_wins([row.leeway for row in rows], variant)
    return point


def _drift(points: list[Point], minorities: list[float]) -> float:
    shares = [Estimate(share, 0) for share in minorities]
    slope = statistics.log_slope([point.nodes for point in points], shares)
    return slope.value if slope else 0


def _conformity_notes(points: list[Point]) -> list[str]:
    notes: list[str] = [predictions.CONFORMING]
    if any(point.frozen_probability or point.frozen for point in points):
        frozen = "Runs can freeze here, with no winner. Their time is that of their last flip."
        notes.append(Note(frozen, "theory"))
    if cut := sum(point.cut_off for point in points):
        sizes = ", ".join(f"{n:,}" for n in sorted({p.size for p in points if p.cut_off}))
        runs, were = sum(point.runs for point in points), "was" if cut == 1 else "were"
        text = (
            f"{cut:,} of {runs:,} runs {were} cut off, at N = {sizes}. The mean time is only "
            "bounded there, so those points are left out of the slopes. Raise max-time."
        )
        notes.append(Note(text, "warning"))
    return notes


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
    specimens = own_networks.try_out(settings)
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
        by_cell, dropped, variant = defaultdict(list), 0, firsts[0].variant
        for number in sorted(outputs):
            row = _row(outputs[number], points[number % len(points)], variant)
            by_cell[number % len(points)].append(row)
            dropped = max(dropped, row.dropped_nodes)
        series, minorities = planned_series(settings), defaultdict(list)
        for number, cell in enumerate(points):
            if rows := by_cell[number]:
                series[cell.series].points.append(_point(cell, rows, settings.method, variant))
                minorities[cell.series].append(float(np.mean([row.minority for row in rows])))
        for number, item in enumerate(series):
            if len(item.points) > 1 and not item.ignores_size:
                item.start_drift = _drift(item.points, minorities[number])
        notes: list[str] = [*confessions.drawn_once(settings.values())]
        if rare := sorted({p.size for item in series for p in item.points if p.rests_on_few}):
            notes.append(confessions.rare_runs(f" at N = {', '.join(f'{n:,}' for n in rare)}"))
        if variant.conforms:
            notes += _conformity_notes([point for item in series for point in item.points])
        if dropped:
            notes.append(
                "Some graphs fell into pieces, and only the largest piece of each was run. That "
                f"left out at most {dropped:,} node{'s' * (dropped > 1)} of any one graph."
            )
        for number, item in enumerate(series):
            if maker := settings.makers.get(item.network):
                own = [i for i, cell in enumerate(points) if cell.series == number]
                rows = [row for i in own for row in by_cell[i]]
                pieces = [(row.nodes, row.dropped_nodes) for row in rows]
                found = [*own_networks.notes(maker, item, pieces)]
                found += next((row.warnings for row in rows if row.warnings), [])
                notes += [note for note in found if note not in notes]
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
    return Plan(settings, cost, tasks, summarise, specimens)
