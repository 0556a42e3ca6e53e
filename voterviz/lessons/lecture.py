"""A lecture: a YAML file with a list of steps, which Next and Back follow.

Each step says all that is to be on screen, so a page or a room can go to any step from any other.
"""

import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from voterviz.errors import InputError, quoted
from voterviz.lessons import files, prose
from voterviz.lessons.experiment import Experiment
from voterviz.lessons.lesson import Lesson
from voterviz.lessons.poll import Poll
from voterviz.lessons.shares import SHAPES, shape_values, shares_of

MOST_STEPS = 200
_NODES_ALONE = 30  # in the network that stands in for a room


@dataclass(frozen=True)
class Step:
    """All its text is HTML."""

    kind: Literal["text", "join", "show", "predict", "runs", "network"]
    label: str  # for the presenter: what this step does
    title: str = ""
    text: str = ""
    notes: str = ""
    minutes: float = 0
    #: What is shown, run, or pictured beside a question; for a network, what plays with no room.
    experiment: Experiment | None = None
    poll: Poll | None = None
    lesson: str = ""
    shape: str = ""
    #: Names the activity, which several steps share. ``earlier`` names the vote before this one.
    activity: str = ""
    earlier: str = ""
    stage: str = "open"
    #: The question that has been asked, and not yet answered.
    pending: Poll | None = None
    has_theory: bool = True

    @property
    def hides_theory(self) -> bool:
        is_early = self.stage != "revealed" if self.activity else bool(self.pending)
        return is_early or not self.has_theory


class Lecture(NamedTuple):
    title: str
    summary: str
    steps: list[Step]

    @property
    def minutes(self) -> float:
        return sum(step.minutes for step in self.steps)


class _Head(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    title: str
    summary: str = ""
    steps: list[Any] = Field(min_length=1, max_length=MOST_STEPS)


class _Margin(BaseModel):
    """What any step may have beside its verb."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    title: str = ""
    notes: str = ""
    minutes: float = Field(0, ge=0, le=600)
    charts: list[str] = Field([], max_length=2)
    picture: Any = None
    theory: bool = True


class _Reader:
    """Takes the steps in turn, and knows what a reveal or an answer would refer to."""

    def __init__(self, folder: Path, lessons: Mapping[str, Lesson]) -> None:
        self._folder, self._lessons = folder, lessons
        self.steps: list[Step] = []
        self._verbs: dict[str, Callable[[Any, _Margin], list[Step]]] = {
            "text": self._text,
            "join": self._join,
            "show": self._show,
            "ask": self._ask,
            "reveal": self._reveal,
            "ask again": self._ask_again,
            "answer": self._answer,
            "everyone runs": self._everyone_runs,
            "you are the network": self._network,
        }

    def read(self, written: Any) -> None:
        entry = dict(written) if isinstance(written, dict) else {str(written): None}
        verbs = [key for key in entry if key in self._verbs]
        if len(verbs) != 1:
            has = ", ".join(map(quoted, verbs or entry))
            raise InputError(f"It needs just one of {', '.join(self._verbs)}; but it has {has}.")
        value = entry.pop(verbs[0])
        margin = files.checked(_Margin, entry, self._folder)
        steps = self._verbs[verbs[0]](value, margin)
        pending = self.steps[-1].pending if self.steps else None
        for step in steps:
            if step.poll:
                pending = None if step.stage == "answered" else step.poll
            own = {
                "title": prose.line(margin.title) or step.title,
                "notes": self._prose(margin.notes),
                "minutes": margin.minutes / len(steps),
                "has_theory": margin.theory,
            }
            self.steps.append(replace(step, pending=pending, **own))  # type: ignore[arg-type]

    def _prose(self, markdown: str) -> str:
        return prose.paragraphs(files.with_images(markdown, self._folder))

    def _name(self, *content: Any) -> str:
        """If the file is edited in mid-class, a changed step gets a new activity."""
        return f"{len(self.steps)}-{hashlib.sha256(repr(content).encode()).hexdigest()[:8]}"

    def _lesson(self, key: str) -> Lesson:
        if key not in self._lessons:
            raise InputError(f"There is no lesson {quoted(key)}. Use {', '.join(self._lessons)}.")
        return self._lessons[key]

    def _experiment(self, value: Any, charts: list[str]) -> tuple[str, Experiment]:
        """One that is written out, or a lesson's, as ``star`` or ``star/many``."""
        if isinstance(value, dict):
            key, found = "", files.checked(Experiment, value, self._folder)
        else:
            key, _, name = str(value or "").partition("/")
            known = self._lesson(key).experiments
            if name not in known:
                names = ", ".join(f"{key}/{own}".rstrip("/") for own in known)
                raise InputError(f"There is no experiment {quoted(value)}. Use {names}.")
            found = known[name]
        return key, found.model_copy(update={"show": charts or found.show[:2]})

    def _latest(self, kinds: tuple[str, ...], missing: str, value: Any) -> Step:
        if value not in (None, True):
            raise InputError(f"It takes nothing after its colon, but has {quoted(value)}.")
        for step in reversed(self.steps):
            if step.kind in kinds:
                return step
        raise InputError(f"There is {missing}. Put an 'ask' before it.")

    def _text(self, value: Any, _: _Margin) -> list[Step]:
        if value is None or isinstance(value, dict | list):
            raise InputError("It needs some text. Begin that on the next line, after 'text: |'.")
        return [Step("text", "Text", text=self._prose(str(value)))]

    def _join(self, value: Any, margin: _Margin) -> list[Step]:
        [step] = self._text(value or "", margin)
        return [replace(step, kind="join", label="Join")]

    def _show(self, value: Any, margin: _Margin) -> list[Step]:
        key, experiment = self._experiment(value, margin.charts)
        title = prose.line(self._lessons[key].title) if key else ""
        return [Step("show", "Show", title, experiment=experiment)]

    def _ask(self, value: Any, margin: _Margin) -> list[Step]:
        text, key, picture = str(value or ""), "", None
        if re.fullmatch(r"[^\n?]*", text):
            key, picture = text, self._lesson(text)
            poll = picture.poll
        else:
            poll = Poll.of(files.with_images(text, self._folder), is_strict=True)
        if not poll or len(poll.choices) < 2:
            raise InputError(
                "It has no question. Write one after 'ask: |', over two or more lines that begin "
                "'- [ ]' or '- [x]'."
            )
        shown = self._experiment(margin.picture, [])[1] if margin.picture else picture
        step = Step("predict", "Ask", "Predict", experiment=shown, poll=poll, lesson=key)
        return [replace(step, activity=self._name(poll))]

    def _ask_again(self, value: Any, _: _Margin) -> list[Step]:
        vote = self._latest(("predict",), "no question to ask again", value)
        names = {"activity": self._name(vote.poll), "earlier": vote.activity}
        return [replace(vote, label="Ask again", stage="open", **names)]  # type: ignore[arg-type]

    def _reveal(self, value: Any, _: _Margin) -> list[Step]:
        step = self._latest(("predict", "runs", "network"), "nothing to reveal", value)
        if step.stage in ("revealed", "answered"):
            raise InputError("The activity before it has been revealed already. Leave it out.")
        what = {"predict": "the votes", "runs": "the theory", "network": "the replays"}[step.kind]
        return [replace(step, label=f"Reveal {what}", stage="revealed")]

    def _answer(self, value: Any, _: _Margin) -> list[Step]:
        vote = self._latest(("predict",), "no question to answer", value)
        if not (vote.poll and any(choice.is_right for choice in vote.poll.choices)):
            raise InputError("Its question has no right choice. Mark one with [x].")
        return [replace(vote, label="Give the answer", stage="answered")]

    def _everyone_runs(self, value: Any, margin: _Margin) -> list[Step]:
        key, experiment = self._experiment(value, margin.charts)
        name = self._name(shares_of(experiment.full_settings()))
        step = Step("runs", "Everyone runs", "Everyone runs", experiment=experiment, lesson=key)
        return [replace(step, activity=name)]

    def _network(self, value: Any, _: _Margin) -> list[Step]:
        shape = str(value or next(iter(SHAPES)))
        settings = shape_values(shape, _NODES_ALONE) | {"seed": 1}
        alone = Experiment(settings=settings, show=["network", "time"], speed="0.5")
        choosing = Step("network", "Choose opinions", "You are the network", experiment=alone)
        choosing = replace(choosing, shape=shape, activity=self._name(shape))
        return [choosing, replace(choosing, label="Start the network", stage="closed")]


def read_lecture(path: Path, lessons: Mapping[str, Lesson]) -> Lecture:
    """Read one lecture file, or raise an InputError that says what is wrong with it."""
    head = files.checked(_Head, files.from_yaml(files.text_of(path), "It"), path.parent)
    reader = _Reader(path.parent, lessons)
    for number, written in enumerate(head.steps, 1):
        try:
            reader.read(written)
        except InputError as fault:
            raise InputError(f"Step {number}: {fault}") from None
    return Lecture(head.title, head.summary, reader.steps)
