"""The lecture that a page is giving: its step, and what that puts on the screen.

A class does the asking and the running if there is one. With none, the page stands in for it.
"""

from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import Any

from voterviz.compute.jobs import Job
from voterviz.dashboard.frame.shell import macros
from voterviz.dashboard.frame.visitor import Visitor
from voterviz.dashboard.tabs.deck import Deck
from voterviz.errors import InputError, quoted
from voterviz.lessons import prose
from voterviz.lessons.experiment import Experiment
from voterviz.lessons.lecture import Lecture, Step
from voterviz.lessons.library import library
from voterviz.lessons.opening import Pictures, pictures_of, scene_of
from voterviz.web.wire import Asides, LectureView, Screen, View, encode

#: What the room is told, when it has no phones.
_PROMPTS = {
    ("predict", "open"): "Choose a letter, and keep it to yourself",
    ("predict", "revealed"): "Hands up for each letter",
    ("network", "open"): "Click nodes to choose their first opinions",
    ("network", "revealed"): "Each opinion is traced back to the start",
}


def _find(key: str) -> Lecture:
    shelf = library()
    if key not in shelf.lectures:
        missing = f"There is no lecture {quoted(key)}. Use {', '.join(shelf.lectures)}."
        raise InputError(shelf.why_missing(key) or missing)
    return shelf.lectures[key]


def _with_no_class(step: Step) -> Step:
    """As it is to be labelled."""
    if step.stage == "revealed" and step.kind == "network":
        return replace(step, label="Trace back", title="Whose opinion was it?", has_theory=False)
    if step.stage == "revealed" and step.kind == "predict":
        return replace(step, label="Show of hands")
    return replace(step, label="Run it") if step.label == "Everyone runs" else step


class Lectern:
    def __init__(self, deck: Deck, visitor: Visitor) -> None:
        self._deck, self._visitor = deck, visitor
        self.key = ""  # empty while no lecture is being given
        self._lecture = Lecture("", "", [])
        self._numbers: dict[str, int] = {}  # the step that each lecture has reached, from 1
        self._is_presenter = self._has_class = False
        self._staged: Step | None = None  # None until the browser says whether it has a class
        self._pictured: Experiment | None = None
        self._picture = ""
        self._drawing: Job | None = None

    @property
    def place(self) -> dict[str, Any]:
        """As a link has it."""
        presenter = {"presenter": 1} if self._is_presenter else {}
        return {"lecture": self.key, "step": self._numbers[self.key]} | presenter

    def open(self, key: str, number: int | None = None, is_presenter: bool = False) -> None:
        if key != self.key:
            self.key, self._staged, self._is_presenter = "", None, is_presenter
        if key:
            self._turn(key, number or self._numbers.get(key, 1))

    def _turn(self, key: str, number: int) -> Step:
        self._lecture = _find(key)  # its file may have been edited
        self.key, self._numbers[key] = key, min(max(number, 1), len(self._lecture.steps))
        return self._lecture.steps[self._numbers[key] - 1]

    def go(self, number: int, has_class: bool) -> None:
        if not self.key:
            return
        step, before = self._turn(self.key, int(number)), self._staged
        if has_class != self._has_class and step.kind != "show":
            before = None
        self._staged, self._has_class = step, bool(has_class)
        if self._is_presenter or step is before:
            return
        if not self._plays(step):
            self._deck.tab.rest()
            self._draw(step.experiment if step.poll and not has_class else None)
        elif step.experiment:
            is_begun = bool(before and step.activity and before.activity == step.activity)
            self._play(step, step.experiment, is_begun)

    def _plays(self, step: Step | None) -> bool:
        """Whether this page runs its experiment."""
        kinds = ["show"] if self._has_class else ["show", "runs", "network"]
        return bool(step and step.kind in kinds)

    def _play(self, step: Step, experiment: Experiment, is_begun: bool) -> None:
        if not is_begun:
            self._deck.set_up(experiment)
            self._deck.tab.clear_pins()
        if step.kind == "runs" and is_begun:
            return  # only the veil is lifted
        self._deck.tab.reset()
        if step.kind != "network" or step.stage == "closed":
            self._deck.tab.perform(experiment)
        elif step.stage == "revealed":
            self._deck.tab.perform(experiment.model_copy(update={"trace": True, "speed": "1"}))

    def _draw(self, experiment: Experiment | None) -> None:
        if experiment is self._pictured:
            return
        if self._drawing:
            self._drawing.stop()
        self._pictured, self._picture = experiment, ""
        if experiment and (scene := scene_of(experiment.full_settings())):
            task = partial(pictures_of, scene, experiment.graph)
            self._drawing = self._visitor.in_background(task, partial(self._hang, experiment))

    def _hang(self, experiment: Experiment, pictures: Pictures) -> None:
        if experiment is self._pictured:
            self._picture = pictures.large

    def _steps(self) -> list[Step]:
        return [step if self._has_class else _with_no_class(step) for step in self._lecture.steps]

    def view(self) -> View:
        if not self.key:
            return {"lecture": "null"}
        steps, number = self._steps(), self._numbers[self.key]
        step, page = steps[number - 1], macros("lecture.html")
        is_hands = bool(step.poll and not self._has_class)
        screen: Screen = "slide" if is_hands or step.kind == "text" else "class"
        screen = "join" if step.kind == "join" else "tab" if self._plays(step) else screen
        prompt = "" if self._has_class else _PROMPTS.get((step.kind, step.stage), "")
        if is_hands and step.earlier and step.stage == "open":
            prompt = "Choose again, now that you have talked it over"
        slide = f'<div class="prose">{step.text}</div>'
        if is_hands:
            slide = page.question(step.poll, step.stage, self._picture)
        own: LectureView = {
            "key": self.key,
            "number": number,
            "labels": [own.label for own in steps],
            "isStaged": self._staged is not None,
            "hasClass": self._has_class,
            "screen": "presenter" if self._is_presenter else screen,
            "title": step.title,
            "status": prompt,
            "slide": "" if self._is_presenter else str(slide),
            "hidesTheory": step.hides_theory,
            **self._asides(number),
        }
        return {"lecture": encode(own), "steps": self._contents()}

    def _contents(self) -> str:
        """The title of a later slide of text may be an answer, so it is for the presenter alone."""
        steps, number = self._steps(), self._numbers[self.key]
        told = len(steps) if self._is_presenter else number
        titles = [
            prose.as_text(step.title) * (i < told or step.kind != "text")
            for i, step in enumerate(steps)
        ]
        return encode(str(macros("lecture.html").steps(steps, titles, number)))

    def _asides(self, number: int) -> Asides:
        """What only the presenter's window is sent."""
        if not self._is_presenter:
            return {}
        steps = self._steps()
        starts = [0, *accumulate(step.minutes for step in steps)]
        notes = macros("lecture.html").notes(steps[number - 1], *steps[number : number + 1])
        return {"notes": str(notes), "minutes": [*starts[number - 1 : number + 1], starts[-1]]}
