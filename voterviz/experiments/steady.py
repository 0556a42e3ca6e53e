"""The steady state that noise and zealots keep up, beside its exact law where that is known.

A node's memory time is the mean time back to the whim or the zealot that its opinion came from.
Each run discards ten of the longest, and errors are taken over independent runs.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from voterviz.compute.cache import CACHE
from voterviz.compute.rng import derive
from voterviz.compute.work import SLICE, Work, slices
from voterviz.engine import exact, long_run
from voterviz.engine.direct import DirectRun
from voterviz.errors import InputError, LackingError
from voterviz.experiments import confessions, predictions, settling, standing, statistics
from voterviz.experiments.drawing import Drawing
from voterviz.experiments.info import cost_of, tally_bytes
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Moments, NodeNames, Pages, Record, Result, names_of, paged
from voterviz.experiments.standing import Grade, Standing
from voterviz.model.initial import Start
from voterviz.model.rules import RULES
from voterviz.model.variant import MAJORITY, Variant
from voterviz.networks.network import IDLE, Floats, Network
from voterviz.networks.recipe import Recipe
from voterviz.networks.registry import FAMILIES
from voterviz.settings import SteadySettings

SAMPLES = 1_000  # in a run
_BURN_IN, _MEASURED = 10, 20  # memory times
_LEAST_UPDATES = 100_000  # measured in a run; so few cost nothing
_MOST_BINS = 51
_BATCHES = 10
_ROUNDING = 1e-15  # in a mean of squares
_CHECKED_RUNS = 3  # these many of the first are followed by a pair from all up and all down

NO_NODES = (
    "An earlier release saved this result, so it lacks each node's mean. Run it again to get them."
)
_NO_NODES_YET = "This result is unfinished, and lacks each node's mean. Let it run to its end."


class Level(Record):
    """The long-run share of up nodes at one noise. The exact values are None where unknown."""

    noise: float
    runs: int
    mean_rho: float
    mean_rho_stderr: float | None
    var_rho: float
    var_rho_stderr: float | None
    exact_mean_rho: float | None
    exact_var_rho: float | None
    #: Mean-field theory, for noise alone.
    predicted_var_rho: float | None = None
    predicted_var_rho_standing: Grade | None = None
    predicted_var_rho_reason: str = ""
    #: How far apart runs from all up and from all down still were, while they were measured.
    start_gap: float | None = None

    @property
    def variance_standing(self) -> Standing | None:
        return Standing.saved(self.predicted_var_rho_standing, self.predicted_var_rho_reason)

    @property
    def is_settled(self) -> bool:
        return (self.start_gap or 0) <= max(self.mean_rho_stderr or 0, settling.HARMLESS_GAP)


class Histogram(Record):
    """The share of the time spent in each bin. All but the last are ``bin_width`` nodes wide."""

    rho: list[float] = Field(min_length=2)
    omega: list[float] = Field(min_length=2)


class Nodes(Record):
    """Each node's share of the time spent up."""

    names: NodeNames
    mean: list[float]
    stderr: list[float] | None
    exact: list[float] | None
    zealots: list[int]
    drawing: Drawing | None  # of a network small enough to draw

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        columns = self.names, self.mean, self.stderr, self.exact
        if len({len(column) for column in columns if column is not None}) > 1:
            raise ValueError("the columns differ in length")
        return self


class Steady(Level, Result):
    network: Moments
    burn_in: float  # sweeps
    measured: float
    histogram: Histogram = Field(repr=False)
    exact_histogram: Histogram | None = Field(repr=False)
    nodes: Nodes | None = Field(repr=False)  # earlier releases kept none for a large network
    others: list[Level] = Field(repr=False)
    #: The predicted variance between the noises that were run, as (noise, variance).
    variance_curve: list[tuple[float, float]] = Field([], repr=False)

    def by_node(self) -> dict[Any, float]:
        """Each node's share of the time spent up, under the graph's own nodes or their names."""
        nodes = self._kept_nodes()
        return self._by_node(nodes.names, nodes.mean)

    def _kept_nodes(self) -> Nodes:
        if not self.nodes:
            raise LackingError(NO_NODES if self.complete else _NO_NODES_YET)
        return self.nodes

    def _further_tables(self) -> dict[str, Callable[[], Pages]]:
        return {"nodes": self._node_pages}

    def _node_pages(self) -> Pages:
        nodes = self._kept_nodes()
        unknown = [None] * len(nodes.mean)
        known = {"stderr": nodes.stderr or unknown, "exact": nodes.exact or unknown}
        return paged({"node": nodes.names, "mean": nodes.mean, **known})

    def rows(self) -> list[dict[str, Any]]:
        columns = set(Level.model_fields) - {"predicted_var_rho_reason"}
        return [level.model_dump(include=columns) for level in (self, *self.others)]


class _Theory(NamedTuple):
    moments: Moments
    notes: tuple[str, ...]
    law: long_run.Law | None
    means: Floats | None
    memory: float  # sweeps
    nodes: dict[str, Any] | None  # the fields of Nodes that need no runs
    mixture: predictions.Mixture | None

    @property
    def nbytes(self) -> int:
        each = 16 if not self.nodes else 300 if self.nodes["drawing"] else 120
        return each * self.moments.nodes + (32 * len(self.law.chances) if self.law else 0)


@dataclass(frozen=True)
class _Runs:
    theory: _Theory
    sweeps: tuple[float, float]  # discarded, and measured
    moments: Floats  # a row for each run: the means of ρ and ρ²
    counts: Floats  # the samples in each bin, of ρ and of ω
    #: For each node, the sum over the runs of the samples at which it was up, and of their square.
    sums: np.ndarray
    gaps: tuple[float, ...] = ()

    @property
    def nbytes(self) -> int:
        return 2_000 + self.moments.nbytes + self.sums.nbytes


def _binned(size: int, densities: Sequence[Floats], weights: Floats | None = None) -> Floats:
    """Each bin holds equally many values of ρ, or the histogram would be a comb."""
    stride = bin_width(size)
    places = (np.round(own * size).astype(int) // stride for own in densities)
    return np.array([np.bincount(own, weights, size // stride + 1) for own in places], float)


def bin_width(size: int) -> int:
    return size // _MOST_BINS + 1


def _histogram(counts: Floats) -> Histogram:
    rho, omega = (counts / counts.sum(axis=1, keepdims=True)).tolist()
    return Histogram(rho=rho, omega=omega)


@dataclass(frozen=True)
class _Batch:
    recipe: Recipe
    start: Start
    rule: str
    variant: Variant
    sweeps: tuple[float | None, float | None]
    seed: int
    runs: range  # empty for the exact method
    follows_nodes: bool  # only at the chosen noise

    def __call__(self) -> Work[_Runs]:
        return CACHE.once(repr(self), self._measure)

    def _theory(self, network: Network) -> Work[_Theory]:
        self._require_forgetting(network)
        law = yield from long_run.law(network, self.rule, self.variant)
        means, memory = yield from long_run.ancestry(network, self.rule, self.variant)
        is_copied = self.variant.fitness == 1 and not self.variant.conforms
        known = means if is_copied else law.node_means if law else None
        nodes = None
        if self.follows_nodes:
            names, drawing = (yield from names_of(network)), (yield from Drawing.of(network))
            zealots = np.sort(np.concatenate(self.variant.zealots(network))).astype(int).tolist()
            nodes = {"names": names, "zealots": zealots, "drawing": drawing}
        moments = yield from predictions.moments_under(network, self.rule)
        mixture = predictions.Mixture.of(network, self.rule, self.variant)
        return _Theory(moments, network.notes, law, known, memory, nodes, mixture)

    def _require_forgetting(self, network: Network) -> None:
        """A source that neither a zealot nor a whim reaches keeps what it started with."""
        zealots = {node for side in self.variant.zealots(network) for node in side}
        has_whims = self.variant.noise * RULES[self.rule].rates(network) > math.sqrt(IDLE)
        if stuck := [
            own for own in network.sources if zealots.isdisjoint(own) and not has_whims[own].any()
        ]:
            raise InputError(
                f"Nothing can sway {network.name_sources(stuck)}, so the long run depends on the "
                "start. Put a zealot in each such source, or use noise with the node rule."
            )

    def _measure(self) -> Work[_Runs]:
        network = yield from self.recipe.network()
        key = repr(("steady", self.recipe, self.rule, self.variant, self.follows_nodes))
        theory, size = (yield from CACHE.once(key, lambda: self._theory(network))), network.size
        if not (self.runs or theory.law):
            exact.check_size(size, None, self.variant.opinion_count(size))
            raise InputError(
                "With conformity this network changes sides too seldom for its equations to be "
                "solved. Add noise, or use a network of up to 10 nodes."
            )
        burn_in = _BURN_IN * theory.memory if self.sweeps[0] is None else self.sweeps[0]
        measured = self.sweeps[1] or max(_MEASURED * theory.memory, _LEAST_UPDATES / size)
        stops = np.round(size * (burn_in + np.linspace(0, measured, SAMPLES))).astype(np.int64)
        yield from RULES[self.rule].prepare(network)  # the theory may have come from the cache
        chances = self.start.probabilities(network, may_agree=True)
        moments, counts = [], _binned(size, np.empty((2, 0)))  # type: ignore[arg-type]
        whole_numbers = np.min_scalar_type(SAMPLES**2 * len(self.runs))
        sums = np.zeros((2, size if self.follows_nodes else 0), whole_numbers)
        for number in self.runs:
            spins = self.start.draw(chances, derive(self.seed, "start", number))
            key_ = derive(self.seed, "steady", self.variant.noise, number)  # type: ignore[arg-type]
            run = DirectRun(
                network, self.variant.impose(network, spins), key_, self.rule, 0, self.variant
            )
            rho, omega, ups = yield from _sample(network, run, stops)
            moments.append((rho.mean(), np.square(rho).mean()))
            counts += _binned(size, (rho, omega))
            if self.follows_nodes:
                sums += np.array([ups, ups**2], whole_numbers)
        gaps = []
        for number in [own for own in self.runs if own < _CHECKED_RUNS]:
            key_ = derive(self.seed, "settling", number)
            gaps.append((yield from settling.gap(network, self.rule, self.variant, key_, stops)))
        tables = np.array(moments), counts, sums
        return _Runs(theory, (burn_in, measured), *tables, tuple(gaps))


def _sample(
    network: Network, run: DirectRun, stops: np.ndarray
) -> Work[tuple[Floats, Floats, Floats]]:
    """ρ and ω at each stop, and the number of stops at which each node was up."""
    rho, omega, ups = [], [], np.zeros(network.size)
    at_once = max(SLICE // (network.size + int(stops[1] - stops[0])), 1)
    for first, last in slices(len(stops), at_once):
        yield from run.until(stops[first])
        rows = run.snapshots(stops[first:last].tolist())[1] == 1
        rho.append(rows.mean(axis=1))
        omega.append((rows * network.degrees).sum(axis=1) / network.total_degree)
        ups += rows.sum(axis=0)
        yield
    return np.concatenate(rho), np.concatenate(omega), ups


def _level(noise: float, batches: list[_Runs], settings: Mapping[str, Any]) -> Level:
    theory, rows = batches[0].theory, np.concatenate([batch.moments for batch in batches])
    law = theory.law
    known = law.mean if law else None if theory.means is None else float(theory.means.mean())
    if law and not len(rows):
        mean, variance = statistics.Estimate(law.mean, 0.0), statistics.Estimate(law.variance, 0.0)
    else:
        mean = statistics.mean(rows[:, 0])
        # Each run's scatter about the pooled mean. That mean's own error would bias it low.
        scatter = statistics.mean(rows[:, 1] - 2 * mean.value * rows[:, 0] + mean.value**2)
        variance = scatter._replace(value=scatter.value + (mean.stderr or 0) ** 2)
        if variance.value < _ROUNDING:  # nothing moves
            variance = statistics.Estimate(0.0, 0.0)
    gaps = [gap for batch in batches for gap in batch.gaps]
    level = Level(
        noise=noise,
        runs=len(rows),
        mean_rho=mean.value,
        mean_rho_stderr=mean.stderr,
        var_rho=variance.value,
        var_rho_stderr=variance.stderr,
        exact_mean_rho=known,
        exact_var_rho=law.variance if law else None,
        start_gap=float(np.mean(gaps)) if gaps else None,
    )
    if theory.mixture and noise:
        level.predicted_var_rho = predicted = theory.mixture.variance(noise)
        is_sure = level.is_settled and len(rows) >= standing.FEWEST_SAMPLES
        evidence = statistics.Estimate(law.variance, 0) if law else variance if is_sure else None
        assumed = standing.of_variance(theory.moments, settings, noise)
        found = standing.weigh(assumed, standing.VARIANCE, predicted, evidence)
        level.predicted_var_rho_standing, level.predicted_var_rho_reason = found
    return level


def _curve(theory: _Theory, noises: Sequence[float]) -> list[tuple[float, float]]:
    if not theory.mixture or len(noises := [noise for noise in noises if noise]) < 2:
        return []
    between = np.geomspace(min(noises), max(noises), 40).tolist()
    return [(noise, theory.mixture.variance(noise)) for noise in between]


def _nodes(batches: list[_Runs]) -> Nodes | None:
    theory, runs = batches[0].theory, sum(len(batch.moments) for batch in batches)
    if not theory.nodes:
        return None
    known = None if theory.means is None else theory.means.tolist()
    if not runs:
        return Nodes(mean=known, stderr=None, exact=known, **theory.nodes)  # type: ignore[arg-type]
    mean, square = sum((batch.sums for batch in batches), np.zeros((2, 1))) / runs
    stderr = None
    if runs > 1:
        stderr = (np.sqrt((square - mean**2).clip(0) / (runs - 1)) / SAMPLES).tolist()
    return Nodes(mean=(mean / SAMPLES).tolist(), stderr=stderr, exact=known, **theory.nodes)


def plan(settings: SteadySettings) -> Plan[Steady]:
    variant, recipe = settings.variant(), settings.recipe()
    if variant.conformity == MAJORITY and not variant.noise:
        raise InputError(
            "Under the majority rule a run freezes, in a state that depends on its start, so it "
            "has no steady state to measure. Add noise.",
            {"noise": 0.01},
        )
    if not (variant.noise or (variant.up_zealots and variant.down_zealots)):
        raise InputError(
            "This model ends in consensus, so it has no steady state to measure. Add noise, or "
            "zealots on both sides.",
            {"noise": 0.01},
        )
    variant.opinion_count(recipe.extent.nodes)
    settings.start().check(recipe, may_agree=True)
    noises = list(dict.fromkeys([variant.noise, *sorted(settings.noises)]))
    runs = settings.runs * (settings.method == "direct")
    cuts = list(slices(runs, -(-runs // _BATCHES))) if runs else [(0, 0)]

    def tasks() -> list[Any]:
        common = settings.recipe(), settings.start(), settings.rule
        sweeps = settings.burn_in, settings.max_time
        return [
            _Batch(*common, own, sweeps, settings.seed, range(*cut), own.noise == variant.noise)
            for cut in cuts
            for own in (replace(variant, noise=noise) for noise in noises)
        ]

    def summarise(outputs: Mapping[int, _Runs]) -> Steady:
        groups = {
            noise: group
            for i, noise in enumerate(noises)
            if (group := [outputs[n] for n in sorted(outputs) if n % len(noises) == i])
        }
        (chosen, *others), batches = (
            [_level(*item, settings.values()) for item in groups.items()],
            next(iter(groups.values())),
        )
        theory, law = batches[0].theory, batches[0].theory.law
        known = law and _histogram(_binned(theory.moments.nodes, (law.rho, law.omega), law.chances))
        return Steady(
            **Result.provenance(settings),
            **chosen.model_dump(),
            complete=len(outputs) == len(cuts) * len(noises),
            notes=[
                *theory.notes,
                *confessions.drawn_once(settings.values()),
                *(
                    settling.warning(own.start_gap or 0, own.noise if others else None)
                    for own in (chosen, *others)
                    if not own.is_settled
                ),
            ],
            variance_curve=_curve(theory, list(groups)),
            network=theory.moments,
            burn_in=batches[0].sweeps[0],
            measured=batches[0].sweeps[1],
            histogram=known
            if known and not runs
            else _histogram(np.sum([b.counts for b in batches], axis=0)),
            exact_histogram=known,
            nodes=_nodes(batches),
            others=others,
        )

    nodes, links = recipe.extent.nodes, recipe.extent.stored_links
    well_mixed = settings.network in FAMILIES and FAMILIES[settings.network].well_mixed
    solving = long_run.nbytes(nodes, 2 * links, replace(variant, noise=min(noises)), well_mixed)
    sampling = 40 * nodes + 10 * min(SAMPLES * nodes, SLICE) + 3 * tally_bytes(recipe, variant)
    kept = 32 * len(noises) * nodes
    # The nodes' names and sums, the result's columns, and those of the result before it.
    listing = (320 + 8 * len(cuts)) * nodes
    each = max(sampling, solving) if len(noises) > 1 else sampling  # a noise is solved just once
    cost = cost_of(recipe, runs * len(noises), max(sampling + listing, solving) + kept, each)
    return Plan(settings, cost._replace(graphs=len(cuts) * len(noises)), tasks, summarise)
