"""A lesson's prediction: a list of ``[ ]`` and ``[x]`` items, under the paragraph that asks."""

import re
from typing import NamedTuple

#: In a lesson's HTML. A quotation under an item is the reply to those who choose it.
PATTERN = re.compile(
    r"(?:<p>((?:(?!</p>).)*)</p>\n)?<ul>\n((?:<li>\[[ xX]\] (?:(?!</li>).)*</li>\n)+)</ul>",
    re.DOTALL,
)
#: Sections that give the answer away.
FOLDED = re.compile(
    r"<h[1-3]>((?:Answer|Solution)s?|What to notice)[:.]?</h[1-3]>(.*?)(?=<h[12]>|\Z)",
    re.DOTALL | re.IGNORECASE,
)
_CHOICE = re.compile(
    r"<li>\[([ xX])\] (.*?)\s*(?:<blockquote>\s*<p>(.*?)</p>\s*</blockquote>\s*)?</li>", re.DOTALL
)


class Choice(NamedTuple):
    text: str
    is_right: bool
    reply: str


class Question(NamedTuple):
    """All its text is HTML."""

    prompt: str
    choices: list[Choice]

    @classmethod
    def of(cls, found: re.Match[str]) -> "Question":
        choices = [
            Choice(text, mark != " ", reply) for mark, text, reply in _CHOICE.findall(found[2])
        ]
        return cls(found[1] or "", choices)
