"""How long consensus takes on one graph, and who wins, from one start or several."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self, TypeVar

import numpy as np
from pydantic import Field, model_validator

from voterviz.errors import InputError
from voterviz.experiments import confessions, endings, predictions, standing, statistics
from voterviz.experiments.endings import Endings
from voterviz.experiments.judged import JudgedChance, JudgedTime
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Moments, Pages, Record, Result, paged
from voterviz.experiments.trials import Outcome, Tally, Trials, merge
from voterviz.model.initial import Start
from voterviz.model.variant import PLAIN, Variant
from voterviz.notes import Note
from voterviz.settings import ConsensusSettings, ExitSettings

_MUTANT_RANKS = 6
_NO_LAW = (
    "This network is too uneven for the law of T to be found, although its mean was. "
    "Use the direct method for the law."
)


class Measurement(Endings, JudgedTime, JudgedChance):
    """What came of one start. Where runs were cut off, it has no mean time and no chance."""

    start: str
    omega: float
    rho: float
    runs: int
    mean_time: float | None
    stderr: float | None
    predicted_time: float | None
    exit_probability: float | None  # the dual method names no winner
    exit_interval: tuple[float, float] | None  # 95 %, whoever would have won the runs cut off
    predicted_exit_probability: float | None  # with conformity, none is known
    conserved: float | None = None  # the density that the rule conserves
    #: Whether the mean time owes much to runs too rare to have been sampled fairly.
    rests_on_few: bool = False

    def judge(self, network: Moments, settings: Mapping[str, Any]) -> None:
        is_sampled = self.runs >= standing.FEWEST_SAMPLES or settings["method"] == "exact"
        if time := self.predicted_time:
            assumed = standing.of_time(network, settings, time)
            is_fair = is_sampled and not self.rests_on_few
            self.judge_time(self._weighed(assumed, time) if is_fair else assumed)
        if (chance := self.predicted_exit_probability) is None:
            return
        wins = None
        if is_sampled and (share := self.exit_probability) is not None:
            low, high = self.exit_interval or (share, share)
            wins = statistics.Estimate(share, max(share - low, high - share) / statistics.Z95)
        variant = predictions.variant_of(settings)
        assumed = standing.of_chance(variant, self.predicted_exit_probability_leeway)
        self.judge_chance(standing.weigh(assumed, standing.CHANCE, chance, wins))

    def _weighed(self, assumed: standing.Standing, predicted: float) -> standing.Standing:
        """A mean that is only bounded from below can still show a prediction to be too short."""
        if self.mean_time is not None:
            measured = statistics.Estimate(self.mean_time, self.stderr)
            return standing.weigh(assumed, standing.TIME, predicted, measured)
        least = statistics.Estimate(self.mean_time_at_least or 0, self.mean_time_at_least_stderr)
        found = standing.weigh(assumed, standing.TIME, predicted, least)
        if least.value < predicted or assumed.is_unreliable or not found.is_unreliable:
            return assumed
        factor = least.value / predicted
        return found._replace(reason=f"The measurement is at least {factor:.2f} times as large.")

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
        kept = (
            endings.fields_of(tally.times, tally.details, method, variant) if tally.details else {}
        )
        cut_off, ups = kept.get("cut_off", 0), int(tally.ups)
        low, high = (statistics.binomial_interval(own, runs) for own in (ups, ups + cut_off))
        return Measurement(
            **kept,
            time_limit=tally.time_limit,
            start=start.label,
            omega=tally.omega,
            rho=tally.rho,
            runs=0 if method == "exact" else runs,
            mean_time=None if cut_off else time.value,
            stderr=0.0 if method == "exact" else None if cut_off else time.stderr,
            predicted_time=predictions.predicted_time(
                network, rule, tally.conserved(rule), variant
            ),
            exit_probability=None if method == "dual" or cut_off else tally.ups / runs,
            exit_interval=(low[0], high[1]) if method == "direct" else None,
            predicted_exit_probability=tally.outlook.chance
            if tally.outlook
            else tally.conserved(rule),
            predicted_exit_probability_leeway=tally.outlook.leeway if tally.outlook else None,
            conserved=tally.conserved(rule),
            rests_on_few=not cut_off and tally.rests_on_few(variant),
        )


class Bar(Record):
    low: float
    high: float
    count: int


class Consensus(Measurement, Result):
    """The chosen start's measurement, and those of any further starts."""

    network: Moments
    others: list[Measurement] = Field(repr=False)
    #: The times of the chosen start's direct runs, without those that were cut off.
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

    def _why_no_law(self) -> str:
        return _NO_LAW if self.method else super()._why_no_law()

    def _further_tables(self) -> dict[str, Callable[[], Pages]]:
        return {"runs": self._run_pages, "survival": self._survival_pages}

    def _run_pages(self) -> Pages:
        for item in self.measurements:
            runs, cut_off = range(len(item.times)), set(item.cut_off_runs)
            yield from paged(
                {
                    "start": [item.start] * len(runs),
                    "run": runs,
                    "time": item.times,
                    "winner": item.winners,
                    "cut_off": [run in cut_off for run in runs],
                }
            )

    def _survival_pages(self) -> Pages:
        t, chance, stderr = (column.tolist() for column in self.recorded_survival())
        return paged({"t": t, "survival": chance, "stderr": stderr})

    def rows(self) -> list[dict[str, Any]]:
        judged = {*JudgedTime.model_fields, *JudgedChance.model_fields, "rests_on_few"}
        plain = {*Measurement.model_fields} - {*Endings.model_fields, *judged}
        plain -= {"exit_interval", "conserved"}
        ended = {name for name in Endings.model_fields if "time_" in name} | {"cut_off"}
        conforming = {name for name in Endings.model_fields if "frozen" in name} | {"time_limit"}
        ended = ended | conforming if "conformity" in self.settings else ended - conforming
        return [
            item.model_dump(include=plain)
            | dict(zip(("exit_low", "exit_high"), item.exit_interval or (None, None), strict=True))
            | item.model_dump(include={name for name in judged if name.endswith("_standing")})
            | item.model_dump(include=ended)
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


def _cut_off_note(items: Sequence[Measurement], conforms: bool) -> list[Note]:
    if not (cut := [item for item in items if item.cut_off]):
        return []
    count, runs = sum(item.cut_off for item in cut), sum(item.runs for item in items)
    where = "" if len(cut) == len(items) else f", from {len(cut)} of those starts"
    over = f"Over all {len(items)} starts, " if len(items) > 1 else ""
    text = (
        f"{over}{count:,} of {runs:,} runs {'was' if count == 1 else 'were'} cut off at t = "
        f"{cut[0].cut_off_at:,g}{where}. So the mean time and the chance of up are only bounded"
        f"{' there' if where else ''}, and no time by winner is given. "
        f"Raise the cut-off (max-time){'' if conforms else ', or leave it unset'}."
    )
    return [Note(text, "warning")]


def _frozen_note(items: Sequence[Measurement]) -> list[Note]:
    if not any(item.frozen or item.frozen_probability for item in items):
        return []
    count, runs = sum(item.frozen for item in items), sum(item.runs for item in items)
    who = f"{count:,} of {runs:,} runs froze" if runs else "A run can freeze"
    if runs and len(items) > 1:
        who = f"Over all {len(items)} starts, {who}"
    text = (
        f"{who}: the nodes disagree, but none is outnumbered among its neighbours. "
        "Such a run has no winner, and its time is that of its last flip."
    )
    return [Note(text, "theory")]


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
        about = settings.recipe(), starts, rule, method, settings.seed, range(settings.runs)
        return Trials(*about, variant, whole=True, max_time=settings.values().get("max_time"))

    def summarise(outputs: Mapping[int, Outcome]) -> C:
        batches = [outputs[number] for number in sorted(outputs)]
        network, tallies = batches[0].network, list(merge(batches))
        chosen, *others = (
            Measurement.of(start, tally, network, rule, method, variant)
            for start, tally in zip(starts, tallies, strict=True)
        )
        over = np.delete(chosen.kept_times or [], chosen.cut_off_runs).tolist()
        return kind(
            **Result.provenance(settings),
            **dict(chosen),
            complete=method == "exact" or chosen.runs == settings.runs,
            notes=[
                *batches[0].notes,
                *confessions.drawn_once(settings.values()),
                *[confessions.rare_runs()] * chosen.rests_on_few,
                *_cut_off_note([chosen, *others], variant.conforms),
                *_frozen_note([chosen, *others]),
                *([predictions.CONFORMING] if variant.conforms else []),
                *([] if chosen.has_law else [_NO_LAW]),
            ],
            selection=tallies[0].outlook.selection if tallies[0].outlook else 0.0,
            network=network,
            others=_by_degree(others, network) if starts[0].is_mutant and kind is Exit else others,
            histogram=histogram(over) if over else [],
            tally=_tally(batches) if method == "direct" else [],
        )

    trials().check()
    runs = 0 if method == "exact" else settings.runs * len(starts)
    cost = trials().cost(runs, extra_bytes=(160 if method == "direct" else 80) * runs)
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
