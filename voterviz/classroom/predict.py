"""Predict: a lesson's question goes to the phones, and the votes stay hidden until Reveal."""

import html
import re
from collections import Counter
from html.entities import html5
from random import Random
from typing import Any

from voterviz.classroom.activity import Activity, Slide
from voterviz.errors import InputError
from voterviz.lessons import article, question
from voterviz.lessons.library import Lesson
from voterviz.lessons.question import Choice

_MATHS = re.compile(r'<span role="math"[^>]*><span [^>]*>(.*?)</span></span>', re.DOTALL)
_TEX_NAMES = {"infty": "infin", "cdot": "middot", "to": "rarr", "sqrt": "radic"}


def _lettered(tex: str) -> str:
    r"""Escaped TeX as plain HTML. A phone's page is too small to carry MathJax.

    >>> _lettered(r"n_k\propto k^{-2.5}, \frac{\mu_1}{2}")
    'n<sub>k</sub>∝ k<sup>−2.5</sup>, (μ<sub>1</sub>)/(2)'
    """

    def symbol(found: re.Match[str]) -> str:
        return html.escape(html5.get(f"{_TEX_NAMES.get(found[1], found[1])};", f" {found[1]} "))

    text = re.sub(r"\\[td]?frac\{(.*?)\}\{(.*?)\}", r"(\1)/(\2)", tex.replace("-", "−"))
    text = re.sub(r"\\(?:text|mathrm|left|right)\b|\\[,;! ]", "", text)
    text = re.sub(r"\\([A-Za-z]+)", symbol, text)
    for mark, tag in (("_", "sub"), (r"\^", "sup")):
        text = re.sub(rf"{mark}(?:\{{([^{{}}]*)\}}|(\w))", rf"<{tag}>\1\2</{tag}>", text)
    return re.sub("[{}]", "", text)


def _plain(markup: str) -> str:
    return html.unescape(re.sub("<[^>]*>", "", markup))


class Predict(Activity):
    kind = "predict"
    title = "Predict"

    prompt: str  # HTML, as are the choices
    choices: list[Choice]
    #: The votes of the round before, when it is asked again.
    earlier: list[int] = []

    @classmethod
    def of(cls, lesson: Lesson | None) -> "Predict":
        text = article.rendered(lesson.body if lesson else "")
        found = question.PATTERN.search(_MATHS.sub(lambda maths: _lettered(maths[1]), text))
        if not found:
            raise InputError("There is no question to ask. Open one of the Lessons first.")
        prompt, choices = question.Question.of(found)
        return cls(prompt=prompt or "What do you predict?", choices=choices)

    def again(self) -> "Predict":
        return Predict(prompt=self.prompt, choices=self.choices, earlier=self.votes)

    @property
    def buttons(self) -> int:
        return len(self.choices)

    @property
    def votes(self) -> list[int]:
        counts = Counter(self.entries.values())
        return [counts[choice] for choice in range(self.buttons)]

    def steps(self) -> dict[str, str]:
        # The votes come before the answer, so that the room can discuss them and vote again.
        return {"answered": "Show the answer"} if self.stage == "revealed" else super().steps()

    def bot_choice(self, chance: Random) -> int:
        weights = [1 + choice.is_right * 3 * bool(self.earlier) for choice in self.choices]
        return chance.choices(range(self.buttons), weights)[0]

    def on_phone(self, seat: int) -> dict[str, Any]:
        return {"chosen": self.entries.get(seat)}

    def on_projector(self) -> Slide:
        rounds = [votes for votes in (self.earlier, self.votes) if votes]
        is_shown = self.stage in ("revealed", "answered")
        status = f"{len(self.entries)} of {len(self._desk.seat_numbers())} have answered"
        return Slide(status, {"rounds": rounds if is_shown else []})

    def row(self, seat: int) -> dict[str, Any]:
        choice = self.choices[self.entries[seat]]
        return {"answer": _plain(choice.text), "right": choice.is_right}

    def summary(self) -> dict[str, Any]:
        choices = [_plain(choice.text) for choice in self.choices]
        return {"question": _plain(self.prompt), "choices": choices, "votes": self.votes}
