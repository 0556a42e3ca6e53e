"""How the runs from one start ended: each one's time and winner, and what follows from them.

A run is *over* once nothing more can change, whether or not it has a winner. With none it is
*frozen*, which only conformity brings about. One that its time limit stopped first is *cut off*.
It still counts, as a run that lasts longer, and whatever its missing end would bias is withheld.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ConfigDict, Field, model_validator

from voterviz.engine.clock import Falls
from voterviz.engine.exact import Answer
from voterviz.errors import InputError, LackingError
from voterviz.experiments import statistics, survival
from voterviz.experiments.result import Record
from voterviz.experiments.survival import Law
from voterviz.model.variant import Variant
from voterviz.networks.network import Floats

T = TypeVar("T")

_NO_RUNS = {
    "dual": "The dual method follows walkers, and makes no run that has a time or a winner.",
    "exact": "The exact method makes no runs.",
}
_SAVED_EARLIER = "This result was saved by an earlier release, which did not keep {}. {}"


@dataclass
class Details:
    """What a batch keeps besides the times, if it is asked for the whole law."""

    nodes: int
    winners: list[str | None] = field(default_factory=list)
    cut_off: list[int] = field(default_factory=list)  # the places of those runs in the lists
    falls: Falls | None = None
    answer: Answer | None = None

    @property
    def nbytes(self) -> int:
        law = self.answer.law if self.answer else None
        arrays = [*(self.falls or ()), *([] if law is None else [law])]
        return 8 * len(self.winners) + 40 * len(self.cut_off) + sum(own.nbytes for own in arrays)

    @classmethod
    def joined(cls, parts: Sequence["Details"]) -> "Details":
        whole = cls(parts[0].nodes, answer=parts[0].answer)
        for part in parts:
            whole.cut_off += [len(whole.winners) + place for place in part.cut_off]
            whole.winners += part.winners
        if falls := [part.falls for part in parts if part.falls]:
            whole.falls = Falls.joined(falls)
        return whole


class Endings(Record):
    """The fields named ``kept_…`` are read through properties, which say why one is missing."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    #: None in a result that an earlier release saved.
    method: str | None = Field(None, repr=False)
    nodes: int | None = Field(None, ge=2, repr=False)
    kept_times: list[float] | None = Field(None, alias="times", repr=False)
    kept_winners: list[str | None] | None = Field(None, alias="winners", repr=False)
    cut_off: int = Field(0, ge=0)  # how many runs were
    cut_off_runs: list[int] = Field([], repr=False)  # and which, counted from 0
    #: Where runs were cut off, the mean of the times as they stand, in place of the mean time.
    mean_time_at_least: float | None = Field(None, repr=False)
    mean_time_at_least_stderr: float | None = Field(None, repr=False)
    kept_time_if_up: float | None = Field(None, alias="time_if_up", repr=False)
    time_if_up_stderr: float | None = Field(None, repr=False)
    kept_time_if_down: float | None = Field(None, alias="time_if_down", repr=False)
    time_if_down_stderr: float | None = Field(None, repr=False)
    time_limit: float | None = Field(None, repr=False)  # at which direct runs were to be cut off
    frozen: int = Field(0, ge=0, repr=False)  # how many runs were
    #: With conformity, the chance of freezing, and the mean time to it.
    frozen_probability: float | None = Field(None, repr=False)
    time_if_frozen: float | None = Field(None, repr=False)
    time_if_frozen_stderr: float | None = Field(None, repr=False)
    #: From the dual and exact methods, for the chosen start.
    law: Law | None = Field(None, repr=False)

    @model_validator(mode="after")
    def _check_runs(self) -> Self:
        runs, places = len(self.kept_times or ()), self.cut_off_runs
        if len(self.kept_winners or ()) != runs or len(places) != self.cut_off:
            raise ValueError("its lists of runs differ in length")
        if places and not 0 <= min(places) <= max(places) < runs:
            raise ValueError("it cuts off a run that it does not have")
        if (runs or self.law) and not self.nodes:
            raise ValueError("it lacks the number of nodes")
        return self

    @property
    def times(self) -> list[float]:
        """Each direct run's T. For a run that was cut off, it is the time at which it was."""
        return self._of_runs(self.kept_times)

    @property
    def winners(self) -> list[str | None]:
        """Each direct run's ``"up"``, ``"down"`` or ``"opinion 3"``; None if it has no winner."""
        return self._of_runs(self.kept_winners)

    @property
    def time_if_up(self) -> float | None:
        """The mean T of the runs that up wins. None if it never does, or if any were cut off."""
        return self._by_winner(self.kept_time_if_up)

    @property
    def time_if_down(self) -> float | None:
        """The same for down."""
        return self._by_winner(self.kept_time_if_down)

    @property
    def has_law(self) -> bool:
        return bool(self.law or self.kept_times)

    @property
    def cut_off_at(self) -> float | None:
        """The time at which runs were cut off, if any were."""
        return self.times[self.cut_off_runs[0]] if self.cut_off else None

    def survival(self, t: ArrayLike) -> Any:
        """The chance that a run is not over after t sweeps: a number, or an array shaped like t."""
        return self.survival_with_stderr(t)[0]

    def survival_stderr(self, t: ArrayLike) -> Any:
        """Its standard error. Neighbouring times share their runs, and so their errors."""
        return self.survival_with_stderr(t)[1]

    def survival_with_stderr(self, t: ArrayLike) -> tuple[Any, Any]:
        times = survival.sweeps(t)
        if not (self.has_law and self.nodes):
            raise LackingError(self._why_no_law())
        found = self.law.at(times, self.nodes) if self.law else self._outlasting(times, self.nodes)
        chance, stderr = (own if times.ndim else float(own) for own in found)
        return chance, stderr

    def recorded_survival(self) -> tuple[Floats, Floats, Floats]:
        """t, S and its error: wherever a direct run ended, or at the times of the law."""
        t = np.array(self.law.t) if self.law else np.union1d(0, self.kept_times or [])
        return t, *self.survival_with_stderr(t)

    def _outlasting(self, t: Floats, nodes: int) -> tuple[Floats, Floats]:
        last = self.cut_off_at
        if last and (survival.updates_by(t, nodes) > round(last * nodes)).any():
            raise InputError(
                f"The chance of lasting {t.max():g} sweeps is not known, since {self.cut_off:,} of "
                f"the runs were cut off at {last:g}. Ask for no later time, or raise max_time."
            )
        return survival.of_runs(np.delete(self.times, self.cut_off_runs), len(self.times), t, nodes)

    def _of_runs(self, values: T | None) -> T:
        if values is not None:
            return values
        if self.method is None:
            again = "Run it again, with the same seed and the direct method."
            raise LackingError(_SAVED_EARLIER.format("each run's time and winner", again))
        raise LackingError(f"{_NO_RUNS.get(self.method)} Use the direct method.")

    def _by_winner(self, value: float | None) -> float | None:
        if self.method is None:
            again = "Run it again, with the same seed and the direct or exact method."
            raise LackingError(_SAVED_EARLIER.format("the times by winner", again))
        if self.method == "dual":
            raise LackingError(f"{_NO_RUNS['dual']} Use the direct method, or the exact one.")
        return value

    def _why_no_law(self) -> str:
        if self.method is None:
            return _SAVED_EARLIER.format("the law of T", "Run it again, with the same seed.")
        return (
            f"The {self.method} method keeps the law of T for the chosen start alone. "
            "Choose this start, or use the direct method."
        )


def fields_of(
    times: list[float], details: Details, method: str, variant: Variant
) -> dict[str, Any]:
    """Those of ``Endings``."""
    found: dict[str, Any] = {"method": method, "nodes": details.nodes}
    if details.falls and (moments := details.falls.moments(len(times))):
        stderr = survival.errors_of_walks(*moments, len(times))
        found["law"] = Law.of(moments[0], stderr, details.nodes)
    if answer := details.answer:
        found["law"] = None if answer.law is None else Law.of(answer.law, None, details.nodes)
        for name, time in (
            ("time_if_up", answer.time_if_up),
            ("time_if_down", answer.time_if_down),
            ("time_if_frozen", answer.time_if_frozen),
        ):
            found |= {name: time, f"{name}_stderr": None if time is None else 0.0}
        found["frozen_probability"] = answer.frozen if variant.conforms else None
    if method != "direct":
        return found
    found |= {"times": times, "winners": details.winners}
    found["frozen"] = details.winners.count(None) - len(details.cut_off)
    if details.cut_off:
        found["mean_time_at_least"], found["mean_time_at_least_stderr"] = statistics.mean(times)
        return found | {"cut_off": len(details.cut_off), "cut_off_runs": details.cut_off}
    lengths, winners = np.array(times), np.array(details.winners, object)
    found["frozen_probability"] = found["frozen"] / len(times) if variant.conforms else None
    endings = {"up": variant.name_of(1), "down": variant.name_of(0), "frozen": None}
    for ending, winner in endings.items():
        if len(won := lengths[winners == winner]):
            name = f"time_if_{ending}"
            found[name], found[f"{name}_stderr"] = statistics.mean(won)
    return found
