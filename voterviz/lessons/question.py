"""A lesson's prediction: a list of ``[ ]`` and ``[x]`` items, under the paragraph that asks.

A box that is not read as a choice would be printed, and so give the answer away. It is refused.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode as Node

from voterviz.errors import InputError, quoted

_TICK = "[xX×*✓✔☑☒✅]"
_BOX = rf"\\?\[\s*{_TICK}?\s*\\?\](?![(\[:])|[☐☑☒]"
_BULLET = r"(?:[-+•–—]\s*|\*\s+)?(?:\(?(?:\d+|[A-Za-z])\\?[.)]\s*)?"
_CHOICE = re.compile(rf"([ \t>]*)(?:{_BULLET}({_BOX})|[-*+]\s+(\([ xX*]\)))\s*(.*)")
_TIDY = re.compile(r"\[([ x])\] ")
_STRAY = re.compile(rf"^\W*(?:\w[.)]\s*)?(?:{_BOX})|\s\[{_TICK}\]$|\[ \].*\[{_TICK}\]")
_HOW = "Begin each choice on a line of its own with '- [ ] ', or '- [x] ' for the right one"

#: For programs: finds a tidily written question in ``article.rendered``. ``parse`` finds any.
PATTERN = re.compile(
    r"(?:<p>((?:(?!</p>).)*)</p>\n)?<ul>\n((?:<li>\[[ xX]\] (?:(?!</li>).)*</li>\n)+)</ul>",
    re.DOTALL,
)
_DRAWN_CHOICE = re.compile(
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
        """From a match of ``PATTERN``."""
        items = _DRAWN_CHOICE.findall(found[2])
        return cls(found[1] or "", [Choice(text, mark != " ", why) for mark, text, why in items])


def _tidied(markdown: str, reader: MarkdownIt) -> str:
    r"""With every choice written in the one way.

    >>> _tidied("1. []One\nb) [X ] Two", MarkdownIt())
    '- [ ] One\n- [x] Two'
    """
    verbatim = [
        t.map for t in reader.parse(markdown) if t.type in ("fence", "math_block") and t.map
    ]
    lines = markdown.split("\n")
    for number, line in enumerate(lines):
        found = _CHOICE.fullmatch(line.replace("\xa0", " "))
        if found and not any(first <= number < end for first, end in verbatim):
            mark = "x" if re.search(_TICK, found[2] or found[3]) else " "
            lines[number] = f"{found[1]}- [{mark}] {line[found.start(4) :]}"
    return "\n".join(lines)


def words(inline: Token) -> str:
    """A paragraph's or a heading's lines, with no emphasis, and a letter for code or maths."""
    shown = {"softbreak": "\n", "hardbreak": "\n"}
    return "".join(
        own.content if own.type == "text" else shown.get(own.type, "" if own.nesting else "z")
        for own in inline.children or []
    )


def _opening(node: Node) -> str:
    """Its first line, as it was written."""
    inline = next((token for token in node.to_tokens() if token.type == "inline"), None)
    return inline.content.partition("\n")[0] if inline else ""


def _is_choice(item: Node) -> bool:
    has_text = bool(item.children) and item.children[0].type == "paragraph"
    return has_text and bool(_TIDY.match(_opening(item)))


def _has_choices(node: Node) -> bool:
    return node.type == "bullet_list" and any(map(_is_choice, node.children))


def _follows_closely(quote: Node, choices: Node) -> bool:
    ends = [token.map[1] for token in choices.to_tokens() if token.type == "inline" and token.map]
    return bool(quote.map and quote.map[0] == ends[-1])


def _refuse_stray_boxes(tokens: Sequence[Token]) -> None:
    for token in tokens:
        text = {"inline": words(token), "code_block": token.content}.get(token.type, "")
        for line in text.splitlines():
            if _STRAY.search(line.strip()):
                raise InputError(
                    f"The line {quoted(line.strip())} would show its box to the students. "
                    f"{_HOW}, with no tab or indent before it."
                )


class _Finder:
    def __init__(self, reader: MarkdownIt, draw: Callable[[Question], str]) -> None:
        self._reader, self._draw = reader, draw

    def tokens(self, nodes: Sequence[Node]) -> list[Token]:
        """Those of these nodes, with one piece of HTML in place of each question."""
        found: list[Token] = []
        waiting = list(nodes)
        while waiting:
            node = waiting[0]
            asks = node.type == "paragraph" and len(waiting) > 1 and _has_choices(waiting[1])
            if asks or _has_choices(node):
                prompt = self._html([waiting.pop(0)]) if asks else ""
                drawn = self._draw(Question(prompt, self._take_choices(waiting)))
                found.append(Token("html_block", "", 0, content=drawn))
            elif (pair := waiting.pop(0).nester_tokens) is not None:
                found += [pair.opening, *self.tokens(node.children), pair.closing]
            else:
                found += node.to_tokens()
        return found

    def _take_choices(self, waiting: list[Node]) -> list[Choice]:
        """A reply that is not indented breaks the list, so the question may go on after it."""
        items: list[list[Node]] = []
        is_broken = False
        while waiting and _has_choices(waiting[0]):
            piece = waiting.pop(0)
            if others := [item for item in piece.children if not _is_choice(item)]:
                raise InputError(
                    f"{quoted(_opening(others[0]))} stands among choices, but is not one. {_HOW}."
                )
            items += [list(item.children) for item in piece.children]
            if waiting and waiting[0].type == "blockquote":
                is_broken |= len(waiting) > 1 and _has_choices(waiting[1])
                if is_broken or _follows_closely(waiting[0], piece):
                    items[-1].append(waiting.pop(0))
        if len(items) < 2:
            raise InputError(
                f"The choice {quoted(_opening(items[0][0]))} stands alone. Put two or more in one "
                "list, and begin each line of a reply with '  > '."
            )
        return [self._choice(*item) for item in items]

    def _choice(self, first: Node, *under: Node) -> Choice:
        mark, text = first.children[0].content[1], first.children[0].content[4:]
        if any(re.match(r"\s*>", line) for line in text.split("\n")[1:]):
            raise InputError(
                f"The reply to {quoted(_opening(first))} is indented too far. Use two spaces."
            )
        _refuse_stray_boxes(self._reader.parseInline(text))
        reply = [
            part for own in under for part in (own.children if own.type == "blockquote" else [own])
        ]
        return Choice(self._reader.renderInline(text), mark == "x", self._html(reply))

    def _html(self, nodes: Sequence[Node]) -> str:
        """Paragraphs become lines, since a legend or a phone's verdict cannot hold them."""
        parts = [
            (node.children[0] if node.type == "paragraph" else node).to_tokens() for node in nodes
        ]
        _refuse_stray_boxes([token for part in parts for token in part])
        render = self._reader.renderer.render
        return "<br>".join(render(part, self._reader.options, {}) for part in parts)


def parse(markdown: str, reader: MarkdownIt, draw: Callable[[Question], str]) -> list[Node]:
    """A text's blocks, in which each question has become the HTML that ``draw`` gives for it."""
    tree = Node(reader.parse(_tidied(markdown, reader)))
    tokens = _Finder(reader, draw).tokens(tree.children)
    _refuse_stray_boxes(tokens)
    return Node(tokens).children
