"""How long consensus takes on one graph, and who wins, from one start or several."""

from collections.abc import Mapping, Sequence
from typing import Any, Self, TypeVar

import numpy as np
from pydantic import Field, model_validator

from voterviz.errors import InputError
from voterviz.experiments import confessions, predictions, standing, statistics
from voterviz.experiments.judged import JudgedChance, JudgedTime
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Moments, Record, Result
from voterviz.experiments.trials import Outcome, Tally, Trials, merge
from voterviz.model.initial import Start
from voterviz.model.variant import PLAIN, Variant
from voterviz.settings import ConsensusSettings, ExitSettings

_MUTANT_RANKS = 6


class Measurement(JudgedTime, JudgedChance):
    """What came of one start."""

    start: str
    omega: float
    rho: float
    runs: int
    mean_time: float
    stderr: float | None
    predicted_time: float | None
    exit_probability: float | None  # the dual method names no winner
    exit_interval: tuple[float, float] | None  # 95 %
    predicted_exit_probability: float
    conserved: float | None = None  # the density that the rule conserves
    #: Whether the mean time owes much to runs too rare to have been sampled fairly.
    rests_on_few: bool = False

    def judge(self, network: Moments, settings: Mapping[str, Any]) -> None:
        is_sampled = self.runs >= standing.FEWEST_SAMPLES or settings["method"] == "exact"
        if time := self.predicted_time:
            measured = statistics.Estimate(self.mean_time, self.stderr)
            evidence = measured if is_sampled and not self.rests_on_few else None
            assumed = standing.of_time(network, settings, time)
            self.judge_time(standing.weigh(assumed, standing.TIME, time, evidence))
        wins = None
        if is_sampled and (share := self.exit_probability) is not None:
            low, high = self.exit_interval or (share, share)
            wins = statistics.Estimate(share, max(share - low, high - share) / statistics.Z95)
        variant, chance = predictions.variant_of(settings), self.predicted_exit_probability
        assumed = standing.of_chance(variant, self.predicted_exit_probability_leeway)
        self.judge_chance(standing.weigh(assumed, standing.CHANCE, chance, wins))

    @classmethod
    def of(
        cls,
        start: Start,
        tally: Tally,
        network: Moments,
        rule: str,
        method: str,
        variant: Variant = PLAIN,
    ) -> "Measurement":
        runs, time = len(tally.times), statistics.mean(tally.times)
        interval = statistics.binomial_interval(int(tally.ups), runs)
        return Measurement(
            start=start.label,
            omega=tally.omega,
            rho=tally.rho,
            runs=0 if method == "exact" else runs,
            mean_time=time.value,
            stderr=0.0 if method == "exact" else time.stderr,
            predicted_time=predictions.predicted_time(
                network, rule, tally.conserved(rule), variant
            ),
            exit_probability=None if method == "dual" else tally.ups / runs,
            exit_interval=interval if method == "direct" else None,
            predicted_exit_probability=tally.outlook.chance
            if tally.outlook
            else tally.conserved(rule),
            predicted_exit_probability_leeway=tally.outlook.leeway if tally.outlook else None,
            conserved=tally.conserved(rule),
            rests_on_few=tally.rests_on_few(variant),
        )


class Bar(Record):
    low: float
    high: float
    count: int


class Consensus(Measurement, Result):
    """The chosen start's measurement, and those of any further starts."""

    network: Moments
    others: list[Measurement] = Field(repr=False)
    #: The chosen start's consensus times. Only direct runs are samples of them.
    histogram: list[Bar] = Field(repr=False)
    #: From the chosen start, the numbers of direct runs and of wins for up, as they grew.
    tally: list[tuple[int, int]] = Field([], repr=False)
    #: With fitness, c in the theory's curve (1 − e^−cx) / (1 − e^−c).
    selection: float = 0.0

    @model_validator(mode="after")
    def _judge(self) -> Self:
        for item in self.measurements if {"rule", "network", "method"} <= {*self.settings} else []:
            item.judge(self.network, self.settings)
        return self

    @property
    def measurements(self) -> list[Measurement]:
        return [self, *self.others]

    def rows(self) -> list[dict[str, Any]]:
        judged = {*JudgedTime.model_fields, *JudgedChance.model_fields, "rests_on_few"}
        plain = set(Measurement.model_fields) - judged - {"exit_interval", "conserved"}
        return [
            item.model_dump(include=plain)
            | dict(zip(("exit_low", "exit_high"), item.exit_interval or (None, None), strict=True))
            | item.model_dump(include={name for name in judged if name.endswith("_standing")})
            for item in self.measurements
        ]


class Exit(Consensus):
    """The same measurements, on starts chosen to tell ω from ρ."""


C = TypeVar("C", bound=Consensus)


def histogram(times: Sequence[float]) -> list[Bar]:
    bars = int(np.clip(np.sqrt(len(times)), 5, 40))
    counts, edges = np.histogram(times, bars, range=(0, max(times) or 1))
    return [
        Bar(low=edges[i], high=edges[i + 1], count=count) for i, count in enumerate(counts.tolist())
    ]


def _tally(batches: Sequence[Outcome]) -> list[tuple[int, int]]:
    counts = [(len(batch.tallies[0].times), int(batch.tallies[0].ups)) for batch in batches]
    return [(runs, ups) for runs, ups in np.cumsum(counts, axis=0).tolist()]


def _by_degree(mutants: list[Measurement], network: Moments) -> list[Measurement]:
    """Several ranks may have found the same degree."""
    found = {round(item.omega * network.nodes * network.mu1): item for item in mutants}
    return [
        item.model_copy(update={"start": f"mutant of degree {k:,}"}) for k, item in found.items()
    ]


def _plan(kind: type[C], settings: ConsensusSettings | ExitSettings, more: list[Start]) -> Plan[C]:
    starts = tuple(dict.fromkeys([settings.start(), *(more if settings.opinions == 2 else [])]))
    rule, method, variant = settings.rule, settings.method, settings.variant()

    def trials() -> Trials:
        return Trials(
            settings.recipe(), starts, rule, method, settings.seed, range(settings.runs), variant
        )

    def summarise(outputs: Mapping[int, Outcome]) -> C:
        batches = [outputs[number] for number in sorted(outputs)]
        network, tallies = batches[0].network, list(merge(batches))
        chosen, *others = (
            Measurement.of(start, tally, network, rule, method, variant)
            for start, tally in zip(starts, tallies, strict=True)
        )
        return kind(
            **Result.provenance(settings),
            **chosen.model_dump(),
            complete=method == "exact" or chosen.runs == settings.runs,
            notes=[
                *batches[0].notes,
                *confessions.drawn_once(settings.values()),
                *[confessions.rare_runs()] * chosen.rests_on_few,
            ],
            selection=tallies[0].outlook.selection if tallies[0].outlook else 0.0,
            network=network,
            others=_by_degree(others, network) if starts[0].is_mutant and kind is Exit else others,
            histogram=histogram(tallies[0].times) if method == "direct" else [],
            tally=_tally(batches) if method == "direct" else [],
        )

    trials().check()
    runs = 0 if method == "exact" else settings.runs * len(starts)
    cost = trials().cost(runs, extra_bytes=80 * runs)
    return Plan(settings, cost, lambda: [*trials().batches()], summarise)


def plan(settings: ConsensusSettings) -> Plan[Consensus]:
    inside = [density for density in settings.densities if 0 < density < 1]  # T is 0 at the ends
    return _plan(Consensus, settings, [Start("random", density) for density in inside])


def plan_exit(settings: ExitSettings) -> Plan[Exit]:
    if settings.method == "dual":
        raise InputError(
            "The dual method names no winner, so it cannot measure an exit probability. "
            "Use the direct method, or the exact one on a small graph.",
            {"method": "direct"},
        )
    ladder = [Start(kind, weight=w) for kind in ("top-up", "bottom-up") for w in settings.weights]
    if settings.start().is_mutant:  # then what matters is its degree
        ladder = [Start("mutant", rank=rank) for rank in np.linspace(0, 1, _MUTANT_RANKS).tolist()]
    return _plan(Exit, settings, ladder)
