"""Predict: a question goes to the phones, and the votes stay hidden until Reveal."""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any, ClassVar

from pydantic import PrivateAttr

from voterviz.classroom.activity import Activity, Button, Slide
from voterviz.errors import InputError
from voterviz.lessons import prose
from voterviz.lessons.experiment import Experiment
from voterviz.lessons.library import Lesson
from voterviz.lessons.opening import Pictures, pictures_of, scene_of
from voterviz.lessons.poll import LETTERS, Poll
from voterviz.lessons.question import Choice

FEWEST_CHOICES, MOST_CHOICES = 2, 5  # in a question that is asked on the spot
LONGEST_TEXT = 300
_IMAGE = re.compile(r"<img [^>]*>")
_IMAGES_ON_A_PHONE = 20_000  # characters, of all its text


class Predict(Activity):
    kind = "predict"
    title = "Predict"
    stages: ClassVar[dict[str, str]] = Activity.stages | {"answered": "Show the answer"}

    prompt: str  # HTML, as are the choices and the set-up
    choices: list[Choice]
    setup: str = ""
    scene: dict[str, Any] = {}  # the settings of the run whose start is pictured
    #: When it is asked again: the votes of the round before, and that round's number.
    earlier: list[int] = []
    follows: int | None = None
    #: The projector is in full view, so the right choice is marked only after the vote.
    is_on_the_spot: bool = False
    #: The seats that have been shown the answer, and so can vote no more.
    told: list[int] = []
    _pictures: Pictures | None = PrivateAttr(None)
    _is_drawing: bool = PrivateAttr(False)

    @classmethod
    def of(cls, lesson: Lesson | None) -> "Predict":
        if not (lesson and lesson.poll):
            raise InputError("There is no question to ask. Open one of the Lessons first.")
        return cls.asking(lesson.poll, lesson)

    @classmethod
    def asking(cls, poll: Poll, pictured: Experiment | None) -> "Predict":
        scene = scene_of(pictured.full_settings()) if pictured else {}
        activity = cls(prompt=poll.prompt, choices=poll.choices, setup=poll.setup, scene=scene)
        activity._graph = pictured.graph if pictured and scene else None
        return activity

    @classmethod
    def on_the_spot(cls, prompt: str, choices: list[str]) -> "Predict":
        """An empty choice is just its letter."""
        if not FEWEST_CHOICES <= len(choices) <= MOST_CHOICES:
            raise InputError(
                f"A question needs {FEWEST_CHOICES} to {MOST_CHOICES} choices. Write them, or "
                "leave them all empty for just letters."
            )
        if max(map(len, [prompt, *choices])) > LONGEST_TEXT:
            raise InputError(f"A question or a choice can have {LONGEST_TEXT} letters. Shorten it.")
        return cls(
            prompt=prose.line(prompt) or "Choose a letter",
            choices=[Choice(prose.line(text), False, "") for text in choices],
            is_on_the_spot=True,
            heading="A question",
        )

    def again(self) -> "Predict":
        kept = self.model_dump(exclude={"number", "seed", "stage", "origin", "told"})
        return self.model_validate(kept | {"earlier": self.votes, "follows": self.number})

    def attend(self) -> None:
        if self.scene and not self._is_drawing:
            self._is_drawing = True
            self._order(partial(pictures_of, self.scene, self._graph), self._keep_pictures)

    def _keep_pictures(self, pictures: Pictures | InputError) -> None:
        self._pictures = pictures if isinstance(pictures, Pictures) else None
        self._desk.refresh()

    @property
    def buttons(self) -> int:
        return len(self.choices)

    @property
    def votes(self) -> list[int]:
        counts = Counter(self.entries.values())
        return [counts[choice] for choice in range(self.buttons)]

    @property
    def has_answer(self) -> bool:
        return any(choice.is_right for choice in self.choices)

    @property
    def _is_revealed(self) -> bool:
        return self.stage in ("revealed", "answered")

    def set_stage(self, stage: Any) -> None:
        if self.stage == "answered" and self.entries:  # with none, the lecturer had looked ahead
            self.told = sorted({*self.told, *self._desk.seat_numbers(), *self.entries})
        super().set_stage(stage)

    def _accept(self, seat: int, value: int) -> None:
        if seat not in self.told:
            self.enter(seat, value)

    def steps(self) -> dict[str, str]:
        # The votes come before the answer, so that the room can discuss them and vote again.
        if self.stage == "revealed" and self.has_answer:
            return {"answered": self.stages["answered"]}
        return super().steps()

    def stage_buttons(self) -> list[Button]:
        *first, answer = super().stage_buttons()
        marks = [
            Button(f"It is {letter}", "mark", str(choice), self._is_revealed)
            for choice, letter in enumerate(LETTERS[: self.buttons])
        ]
        again = Button("Ask again", "again", "", self.stage != "open")
        return [*first, again, *(marks if self.is_on_the_spot else [answer])]

    def deeds(self) -> dict[str, Callable[[str], None]]:
        return super().deeds() | {"again": self._ask_again, "mark": self._mark}

    def _ask_again(self, _value: str) -> None:
        if self.stage != "open":
            self._desk.start(self.again())

    def _mark(self, value: str) -> None:
        choices = [own._replace(is_right=str(i) == value) for i, own in enumerate(self.choices)]
        if self.is_on_the_spot and self._is_revealed and any(own.is_right for own in choices):
            self._change(choices=choices, stage="answered")

    def bot_choice(self, chance: Random) -> int:
        weights = [1 + choice.is_right * 3 * bool(self.earlier) for choice in self.choices]
        return chance.choices(range(self.buttons), weights)[0]

    @property
    def subject(self) -> str:
        return _IMAGE.sub("", self.prompt) + " (again)" * bool(self.earlier)

    @property
    def poll(self) -> Poll:
        return Poll(self.setup, self.prompt, self.choices)

    def on_phone(self, seat: int) -> dict[str, Any]:
        poll = self.poll
        texts = [poll.setup, poll.prompt, *(own.text + own.reply for own in poll.choices)]
        if sum(map(len, texts)) > _IMAGES_ON_A_PHONE:
            light = partial(_IMAGE.sub, "<i>(See the picture on the projector.)</i>")
            choices = [Choice(light(c.text), c.is_right, light(c.reply)) for c in poll.choices]
            poll = Poll(light(poll.setup), light(poll.prompt), choices)
        own = {"chosen": self.entries.get(seat), "is_told": seat in self.told}
        return {"poll": poll, "votes": self.votes if self._is_revealed else [], **own}

    def phone_picture(self, seat: int) -> str:
        return self._pictures.small if self._pictures else ""

    def on_projector(self) -> Slide:
        before = None if self.follows is None else self._desk.activities[self.follows]
        earlier = before.votes if isinstance(before, Predict) else self.earlier
        rounds = [votes for votes in (earlier, self.votes) if votes and self._is_revealed]
        seats = len(set(self._desk.seat_numbers()).union(self.entries))
        picture = self._pictures.large if self._pictures else ""
        status = f"{len(self.entries)} of {seats} have answered{' again' * bool(self.earlier)}"
        status += ". Voting has closed" * (self.stage == "closed")
        return Slide(status, {"rounds": rounds, "picture": picture})

    def _choice_text(self, choice: int) -> str:
        return prose.as_text(self.choices[choice].text) or LETTERS[choice]

    def row(self, seat: int) -> dict[str, Any]:
        choice = self.entries[seat]
        return {
            "answer": self._choice_text(choice),
            "right": self.choices[choice].is_right if self.has_answer else None,
            "question": prose.as_text(self.prompt),
        }

    def summary(self) -> dict[str, Any]:
        return {
            "setup": prose.as_text(self.setup),
            "question": prose.as_text(self.prompt),
            "choices": [self._choice_text(choice) for choice in range(self.buttons)],
            "votes": self.votes,
        }
