"""A lesson's text as blocks of HTML, with the sections that give an answer away set apart."""

import re
from collections.abc import Callable
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode as Node

from voterviz.errors import InputError
from voterviz.lessons import prose, question
from voterviz.lessons.question import Question

_NAME = (
    r"[\W\d]*(?:(?P<outcome>what to notice(?P<where> .+)?)|"
    r"(?:(?:the|model|worked|correct|right|exercise \w+)\W+)*(?:answer|solution)s?"
    r"(?: key| [\d.]+| \(?\w\)?| (?:to|for) [^:]*)?)"
)
#: "Answer", "2. Solutions" and "Answer: 42", but not "Answer these questions".
_HEADING = re.compile(rf"{_NAME}(?P<rest>\s*[:.(—–-].*\w.*)?\W*", re.IGNORECASE)
#: A paragraph that stands in for such a heading.
_LABEL = re.compile(rf"{_NAME}(?P<rest>\s*[:.—–].*\w.*)?\W*", re.IGNORECASE)
_LATE_LABEL = re.compile(r"\n\W*((?:Answer|Solution)s?:)|(<details|<summary)")
_CODE_OR_COMMENT = re.compile(r"(`+).*?\1|<!--.*?-->", re.DOTALL)
#: A web page gives no-break spaces, after which "##" makes no heading.
_PASTED_MARKS = re.compile(r"^[#>\xa0 ]+", re.MULTILINE)
_BELOW_HEADINGS = 7
_UNDRAWN = prose.reader(lambda *_: "")


class Secret(NamedTuple):
    """A section that is folded away: an exercise's answer, or else what to notice."""

    is_answer: bool
    html: str


def _depth(block: Node) -> int:
    return int(block.tag[1]) if block.type == "heading" else _BELOW_HEADINGS


def _lines(block: Node) -> str:
    lines = [question.words(token) for token in block.to_tokens() if token.type == "inline"]
    return "\n".join(lines).replace("\xa0", " ")


def _secret_title(block: Node) -> re.Match[str] | None:
    if block.type == "heading":
        return _HEADING.fullmatch(_lines(block))
    is_prose = block.type in ("paragraph", "blockquote")
    return _LABEL.fullmatch(_lines(block).partition("\n")[0]) if is_prose else None


def _refuse_open_answer(block: Node) -> None:
    if found := _LATE_LABEL.search("\n" + _lines(block)):
        raise InputError(
            f"What follows '{found[1] or found[2] + '>'}' would be open to the students. "
            "Put it under a heading, '## Answer'."
        )


def blocks(
    markdown: str,
    reader: MarkdownIt,
    ask: Callable[[Question], str],
    fold: Callable[[Secret], str],
) -> list[str]:
    """``ask`` draws each question, and ``fold`` each secret, which is then one block."""

    def html(block: Node) -> str:
        return reader.renderer.render(block.to_tokens(), reader.options, {})

    def take(waiting: list[Node], depth: int = 0, is_hidden: bool = False) -> list[str]:
        """Up to the next heading that is no deeper than this."""
        found = []
        while waiting and not (waiting[0].type == "heading" and _depth(waiting[0]) <= depth):
            block = waiting.pop(0)
            if not is_hidden and (title := _secret_title(block)):
                is_answer = not title["outcome"]
                says_more = title["rest"] or title["where"] or "\n" in _lines(block)
                inside = [html(block)] if says_more else []
                inside += take(waiting, _depth(block), is_answer)
                found.append(fold(Secret(is_answer, "".join(inside))))
                continue
            if not is_hidden:
                _refuse_open_answer(block)
            found.append(html(block))
        return found

    text = _CODE_OR_COMMENT.sub(lambda found: found[0] if found[1] else "", markdown)
    text = _PASTED_MARKS.sub(lambda found: found[0].replace("\xa0", " "), text)
    return take(question.parse(prose.unbroken(text), reader, ask))


def check(markdown: str) -> None:
    """Raise an InputError if the text would give an answer away."""
    blocks(markdown, _UNDRAWN, lambda _: "", lambda _: "")
