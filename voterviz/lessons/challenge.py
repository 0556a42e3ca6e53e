"""A task that the student does on the page, and that the page checks."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Self

from pydantic import Field, model_validator

from voterviz.errors import InputError, quoted
from voterviz.experiments.result import Result
from voterviz.lessons.experiment import Experiment
from voterviz.lessons.presets import TABS
from voterviz.model.variant import MAJORITY
from voterviz.settings import Settings


class Measure(NamedTuple):
    label: str
    #: How to read it off a result, by the result's kind. It may give None: not yet known.
    readers: Mapping[str, Callable[[Any], float | None]]
    #: Whether it follows a run from moment to moment, and so passes through many values.
    is_fleeting: bool = False


def _for(kinds: str, read: Callable[[Any], float | None]) -> dict[str, Any]:
    return dict.fromkeys(kinds.split(), read)


def _class_gap(run: Any) -> float:
    now = [run.series[f"rho_{name}"][-1] for name in run.classes]
    return max(now) - min(now)


def _up_zealots(steady: Any) -> int | None:
    nodes = steady.nodes
    return sum(nodes.mean[node] > 0.5 for node in nodes.zealots) if nodes else None


def _conformity(result: Any) -> float | None:
    """The majority rule is no power."""
    power = result.settings.get("conformity", 1)
    return None if power == MAJORITY else power


def _rise(step: str) -> dict[str, Any]:
    return {"gap": lambda gap: next((r.factor.value for r in gap.rises if r.step == step), None)}


_ONE_GRAPH, _STUDIES = "run consensus exit gap ensemble", "consensus exit"
MEASURES = {
    "nodes": Measure("Nodes", _for(_ONE_GRAPH, lambda r: r.network.nodes)),
    "flips": Measure("Nodes flipped", _for(_ONE_GRAPH, lambda r: len(r.settings["flips"]))),
    "ups": Measure(
        "Nodes that start up", {"run": lambda r: round(r.series["rho"][0] * r.network.nodes)}
    ),
    "chance": Measure(
        "Chance of up", _for(f"run {_STUDIES}", lambda r: r.predicted_exit_probability)
    ),
    "wins": Measure(
        "Up’s share of the wins",
        _for(_STUDIES, lambda r: r.exit_probability)
        | {"run": lambda r: {"up": 1, "down": 0}.get(r.outcome)},
    ),
    "time": Measure(
        "Time to consensus",
        _for(_STUDIES, lambda r: r.mean_time) | {"run": lambda r: r.time if r.outcome else None},
    ),
    "class_gap": Measure("Gap between the classes", {"run": _class_gap}, is_fleeting=True),
    "active": Measure(
        "Share of the links active at the end",
        {"ensemble": lambda r: r.rules[0].mean["active"][-1]},
    ),
    "slope": Measure(
        "Fitted slope", {"scaling": lambda r: r.series[0].slope if len(r.series) == 1 else None}
    ),
    "fitness": Measure("Fitness", _for(f"run {_STUDIES}", lambda r: r.settings.get("fitness", 1))),
    "conformity": Measure("Conformity", _for(f"run {_STUDIES}", _conformity)),
    "mean": Measure("The long-run share that is up", {"steady": lambda r: r.mean_rho}),
    "variance": Measure("The variance of ρ", {"steady": lambda r: r.var_rho}),
    "zealots": Measure("Zealots", {"steady": lambda r: len(r.nodes.zealots) if r.nodes else None}),
    "up_zealots": Measure("Zealots for up", {"steady": _up_zealots}),
    "annealed_step": Measure("The annealed step’s factor", _rise("annealed")),
    "shuffled_step": Measure("The shuffled step’s factor", _rise("shuffled")),
    "network_step": Measure("The last step’s factor", _rise("network")),
}

_NUMBER = r"((?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d+)?)"
_BOUND = re.compile(rf"(above |below |at least |at most |){_NUMBER}|{_NUMBER} to {_NUMBER}")
_ROUNDING = 1e-9


def holds(bound: str, value: float) -> bool:
    """
    >>> holds("above 0.5", 0.5), holds("at most 5", 5), holds("1 to 2", 1.5), holds("3", 3.1)
    (False, True, True, False)
    """
    if not (found := _BOUND.fullmatch(bound)):
        raise InputError(
            f"A goal cannot be {quoted(bound)}. Give a number, perhaps after above, below, "
            "at least or at most; or a range such as 1 to 2."
        )
    edge, first, last = (float((text or "0").replace(",", "")) for text in found.groups()[1:])
    low, high = {
        "above ": (edge + 2 * _ROUNDING, math.inf),
        "below ": (-math.inf, edge - 2 * _ROUNDING),
        "at least ": (edge, math.inf),
        "at most ": (-math.inf, edge),
        "": (edge, edge),
    }.get(found[1]) or (first, last)
    return low - _ROUNDING <= value <= high + _ROUNDING


class Check(NamedTuple):
    label: str
    bound: str
    value: float | None
    #: A run that is left to play must not meet a goal on its way.
    awaits_pause: bool = False

    @property
    def is_met(self) -> bool:
        return not self.awaits_pause and self.value is not None and holds(self.bound, self.value)


class Challenge(Experiment):
    #: The settings that the student may change.
    free: list[str] = []
    goal: dict[str, str] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_goal(self) -> Self:
        settings = TABS[self.tab].settings
        self.free = [name.replace("-", "_") for name in self.free]
        known = [name for name, measure in MEASURES.items() if settings.kind in measure.readers]
        for part, names, allowed in (
            ("free", self.free, settings.names()),
            ("goal", self.goal, known),
        ):
            if unknown := [name for name in names if name not in allowed]:
                raise InputError(
                    f"{part} cannot have {quoted(unknown[0])} on the tab {self.tab}. "
                    f"Use {', '.join(allowed) or 'another tab'}."
                )
        for bound in self.goal.values():
            holds(bound, 0)
        return self

    @property
    def cue(self) -> str:
        return "pause"

    def strays(self, settings: Settings) -> set[str]:
        """The settings that the student has changed, and may not."""
        own_seed = set() if "seed" in self.settings else {"seed"}
        return self.differences(settings) - set(self.free) - own_seed

    def checks(self, result: Result | None, is_playing: bool = False) -> list[Check]:
        """Many runs count only once they have all come in."""
        counts = result and (result.complete or result.kind == "run")
        return [
            Check(
                MEASURES[name].label,
                bound,
                MEASURES[name].readers[result.kind](result) if result and counts else None,
                is_playing and MEASURES[name].is_fleeting,
            )
            for name, bound in self.goal.items()
        ]
