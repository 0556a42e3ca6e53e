"""A question as a hall gets it: with its set-up, and with nothing that answers it."""

import re
from typing import NamedTuple

from voterviz.lessons import prose, question
from voterviz.lessons.question import Choice

LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_NOT_FOR_A_HALL = re.compile(r'<h\d>.*?</h\d>|<a href="run:[^"]*">.*?</a>', re.DOTALL)


class Poll(NamedTuple):
    """All its text is HTML."""

    setup: str
    prompt: str
    choices: list[Choice]

    @classmethod
    def of(cls, markdown: str, setup: str | None = None, is_strict: bool = False) -> "Poll | None":
        """The first question in a text. Unless it is given, the set-up is what stands before."""
        text = prose.paragraphs(markdown, is_strict)
        if not (found := question.PATTERN.search(text)):
            return None
        before = _NOT_FOR_A_HALL.sub("", question.FOLDED.sub("", text[: found.start()]))
        opening = before if setup is None else prose.paragraphs(setup, is_strict)
        prompt, choices = question.Question.of(found)
        opening = re.sub(r"<p>\s*</p>", "", opening).strip()
        return cls(opening, prompt or "What do you predict?", choices[: len(LETTERS)])
