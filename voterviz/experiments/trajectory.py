"""One run, from its start to consensus: the paper's Figure 2."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pydantic import Field, PositiveInt, PrivateAttr, model_validator

from voterviz.compute.cache import CACHE
from voterviz.compute.rng import derive
from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.experiments import cut_off, predictions, standing
from voterviz.experiments.info import DegreeBin, cost_of, tally_bytes
from voterviz.experiments.judged import JudgedChance, JudgedTime
from voterviz.experiments.plan import Plan
from voterviz.experiments.recording import CROWD, MOST_HUBS, Recording, Sample
from voterviz.experiments.result import Moments, Result
from voterviz.experiments.window import Window
from voterviz.model.initial import Spins
from voterviz.model.variant import FROZEN
from voterviz.networks.family import Extent
from voterviz.networks.layout import LARGEST_DRAWN
from voterviz.networks.network import Network
from voterviz.settings import ModelSettings, RunSettings, Settings

if TYPE_CHECKING:
    from voterviz.export.player import Player

#: In the longest run that could be computed; and of a lattice that is kept as images.
_MOST_SAMPLES, MOST_IMAGES = 2_000, 600


@dataclass
class _Keepsake:
    """The user's own network. It is no part of a result's value, and is not pickled with it."""

    network: Network | None = field(default=None, compare=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Keepsake, ()


class Trajectory(JudgedTime, JudgedChance, Result):
    network: Moments
    time: float
    updates: int
    outcome: str | None = Field(pattern=r"^(up|down|opinion \d+)$")
    predicted_time: float | None
    predicted_exit_probability: float | None  # with conformity, none is known
    #: Whether it ended with no outcome, because conformity let no node flip.
    frozen: bool = False
    #: Columns t, omega, rho, rho_k for each class followed, and a lattice's share of active links.
    series: dict[str, list[float]] = Field(repr=False)
    distribution: list[DegreeBin] = Field(min_length=1, repr=False)
    #: The mean degree of each logarithmic bin, and for each sample the bins' densities.
    bin_degrees: list[float] = Field(min_length=1, repr=False)
    bin_densities: list[list[float]] = Field(min_length=1, repr=False)
    #: The side lengths, if the network is a periodic lattice.
    lattice: list[PositiveInt] = Field([], max_length=3, repr=False)
    _kept: _Keepsake = PrivateAttr(default_factory=_Keepsake)

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        lengths = {len(column) for column in self.series.values()}
        widths = {len(row) for row in self.bin_densities}
        if lengths != {len(self.bin_densities)} or widths != {len(self.bin_degrees)}:
            raise ValueError("the columns differ in length")
        if not {"t", "omega", "rho"} <= self.series.keys() or not 1 <= len(self.classes) <= 4:
            raise ValueError("columns are missing")
        if self.lattice and math.prod(self.lattice) != self.network.nodes:
            raise ValueError("the lattice does not hold the nodes")
        if self.lattice and "active" not in self.series:
            raise ValueError("the active links are missing")
        return self

    @model_validator(mode="after")
    def _judge(self) -> Self:
        """One run says little of a mean or a chance, so only the assumptions count."""
        if {"rule", "network"} <= self.settings.keys():
            time, variant = self.predicted_time, predictions.variant_of(self.settings)
            self.judge_time(standing.of_time(self.network, self.settings, time) if time else None)
            if self.predicted_exit_probability is not None:
                leeway = self.predicted_exit_probability_leeway
                self.judge_chance(standing.of_chance(variant, leeway))
        return self

    @property
    def ending(self) -> str | None:
        """The outcome, or ``"frozen"``. None if the run was stopped first."""
        return FROZEN if self.frozen else self.outcome

    @property
    def classes(self) -> list[str]:
        """The classes followed: degrees, or the sides a and b."""
        return [name.removeprefix("rho_") for name in self.series if name.startswith("rho_")]

    @property
    def own_network(self) -> Network | None:
        """The network that was given, if any. A result that was opened from a file has none."""
        return self._kept.network

    def player(self, theme: str = "auto", speed: float = 1) -> "Player":
        """It plays in a notebook with no kernel, and its ``save`` writes one HTML file."""
        from voterviz.export.player import Player  # late, as in Result.save

        return Player.of(self, theme, speed)

    def sampled_as(self, recording: Recording) -> Self:
        """With the samples of a recording of it. That has fewer where each holds an image."""
        if not recording.lattice:
            return self
        count = recording.index_at(self.updates) + 1
        return self.model_copy(update=_sampled(recording, recording.samples[:count]))

    def rows(self) -> list[dict[str, Any]]:
        samples = zip(*self.series.values(), strict=True)
        return [dict(zip(self.series, sample, strict=True)) for sample in samples]

    @classmethod
    def of(cls, recording: Recording, settings: RunSettings, count: int | None = None) -> Self:
        """The first ``count`` samples of a recording, or all that it has so far."""
        samples = recording.samples[:count]
        last = samples[-1]
        assert recording.outlook
        run = cls(
            **Result.provenance(settings),
            complete=recording.finished and len(samples) == len(recording.samples),
            notes=recording.notes
            + predictions.rule_notes(recording.moments, settings.rule, recording.variant),
            network=recording.moments,
            time=last.updates / recording.moments.nodes,
            updates=last.updates,
            outcome=None if last.outcome == FROZEN else last.outcome,
            frozen=last.outcome == FROZEN,
            predicted_time=predictions.predicted_time(
                recording.moments, settings.rule, recording.outlook.conserved, recording.variant
            ),
            predicted_exit_probability=recording.outlook.chance,
            predicted_exit_probability_leeway=recording.outlook.leeway,
            distribution=recording.distribution,
            bin_degrees=recording.bin_degrees,
            **_sampled(recording, samples),
        )
        run._kept.network = settings.graph
        return run


def _sampled(recording: Recording, samples: Sequence[Sample]) -> dict[str, Any]:
    table = np.array([sample.densities for sample in samples])
    t = [sample.updates / recording.moments.nodes for sample in samples]
    return {
        "series": {"t": t} | dict(zip(recording.columns, table.T.tolist(), strict=True)),
        "bin_densities": np.round([sample.bins for sample in samples], 4).tolist(),
        "lattice": list(recording.lattice),
    }


def first_spins(settings: ModelSettings, network: Network, may_agree: bool = False) -> Spins:
    start, variant = settings.start(), settings.variant()
    chances = start.probabilities(network, may_agree or variant.may_start_agreed)
    return variant.impose(network, start.draw(chances, derive(settings.seed, "start")))


def run_key(settings: Settings) -> np.uint64:
    return derive(settings.seed, "run")


def _record(settings: RunSettings, pictured: bool) -> Work[Recording]:
    network = yield from settings.recipe().network()
    spins = first_spins(settings, network)
    if spins.min() == spins.max() and not settings.noise:
        raise InputError(
            f"The start is already at consensus: with seed {settings.seed}, all {network.size:,} "
            "nodes begin with one opinion. Choose a new seed, or a density nearer 0.5."
        )
    yield
    return (yield from record(settings, network, spins, pictured))


def record(
    settings: RunSettings, network: Network, spins: Spins, pictured: bool = False
) -> Work[Recording]:
    rule, variant = settings.rule, settings.variant()
    moments = yield from predictions.moments_under(network, rule)
    recording = Recording(network, rule, run_key(settings), settings.degrees, variant, moments)
    recording.outlook = yield from predictions.outlook(network, rule, variant, spins == 1)
    sweeps = settings.max_time
    if sweeps is None and (variant.may_start_agreed or len(network.sources) > 1):
        sweeps = math.ceil(
            min(max(3 * recording.pace.timescale, 100), cut_off.ALONE / network.size)
        )
        why = (
            "Noise never lets this run end"
            if variant.noise
            else "Zealots may never let this run end"
            if variant.has_zealots
            else f"The sources {network.name_sources(network.sources)} may never agree"
        )
        recording.notes.append(
            f"{why}, so it stops at t = {sweeps:,}, unless you set a time to stop at."
        )
    elif sweeps is None and variant.conforms:
        sweeps = cut_off.sweeps(network, cut_off.ALONE)
        recording.notes.append(
            f"With conformity, a run that has not ended is cut off at t = {sweeps:,.0f}, unless "
            "you set a time to stop at."
        )
    if pictured:
        yield from recording.add_picture()
    limit = np.inf if sweeps is None else max(1, round(sweeps * network.size))
    return (yield from recording.run(spins, limit))


def _spin_bytes(extent: Extent, opinions: int) -> int:
    """Of all that a pictured run's samples keep."""
    if extent.shape and extent.nodes > LARGEST_DRAWN:
        return MOST_IMAGES * Window(extent.shape, opinions).nbytes
    watched = extent.nodes if extent.nodes <= LARGEST_DRAWN else CROWD + MOST_HUBS
    return _MOST_SAMPLES * (watched // 8 if opinions == 2 else 2 * watched)


def plan(settings: RunSettings, pictured: bool = False) -> Plan[Trajectory]:
    """``pictured`` also keeps spins at each sample: a small network's, a crowd's or a window's."""
    recipe = settings.recipe()
    opinions = settings.variant().opinion_count(recipe.extent.nodes)
    spins = _spin_bytes(recipe.extent, opinions) if pictured else 0
    settings.start().check(recipe, settings.variant().may_start_agreed)
    key = repr(("trajectory", recipe, settings.values(), pictured))

    def summarise(outputs: Mapping[int, Recording]) -> Trajectory:
        return Trajectory.of(outputs[0], settings)

    return Plan(
        settings,
        cost_of(recipe, 1, spins + tally_bytes(recipe, settings.variant())),
        lambda: [partial(CACHE.once, key, partial(_record, settings, pictured))],
        summarise,
    )
