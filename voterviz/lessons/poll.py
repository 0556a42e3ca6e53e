"""A question as a hall gets it: with its set-up, and with nothing that answers it."""

import re
from typing import NamedTuple

from voterviz.lessons import outline, prose
from voterviz.lessons.question import Choice, Question

LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_NOT_FOR_A_HALL = re.compile(r'<h\d>.*?</h\d>|<a href="run:[^"]*">.*?</a>', re.DOTALL)
_ASKED = "<!-- the question -->"  # a lecturer's own "<" is escaped


class Poll(NamedTuple):
    """All its text is HTML."""

    setup: str
    prompt: str
    choices: list[Choice]

    @classmethod
    def of(cls, markdown: str, setup: str | None = None, is_strict: bool = False) -> "Poll | None":
        """The first question in a text. Unless it is given, the set-up is what stands before."""
        questions: list[Question] = []

        def ask(found: Question) -> str:
            questions.append(found)
            return _ASKED

        def leave_out(secret: outline.Secret) -> str:
            return _ASKED if _ASKED in secret.html else ""

        text = "".join(outline.blocks(markdown, prose.for_a_hall(is_strict), ask, leave_out))
        if not questions:
            return None
        before = _NOT_FOR_A_HALL.sub("", text.partition(_ASKED)[0])
        opening = before if setup is None else prose.paragraphs(setup, is_strict)
        prompt, choices = questions[0]
        opening = re.sub(r"<p>\s*</p>", "", opening).strip()
        return cls(opening, prompt or "What do you predict?", choices[: len(LETTERS)])
