"""A lecturer's words on their way to a projector, a phone or a spreadsheet."""

import html
import re
from functools import partial
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from voterviz.errors import InputError
from voterviz.lessons.mathml import mathml

_MATHS = re.compile(r'<math [^>]*?alttext="([^"]*)".*?</math>', re.DOTALL)


def _formula(is_strict: bool, tex: str, options: dict[str, Any]) -> str:
    try:
        return mathml(tex, options["display_mode"])
    except InputError:
        if is_strict:
            raise
        return f"<code>${html.escape(tex)}$</code>"  # it means the same, if less prettily


def reader(draw_formula: Any) -> MarkdownIt:
    """Markdown with tables and maths, in which HTML is text."""
    options = {"allow_labels": False, "allow_digits": False, "double_inline": True}
    plain = MarkdownIt("commonmark", {"html": False}).enable("table")
    return plain.use(dollarmath_plugin, renderer=draw_formula, **options)


_LENIENT, _STRICT = reader(partial(_formula, False)), reader(partial(_formula, True))
_ONE_LINE = reader(partial(_formula, True)).disable(["image", "link", "autolink"])


def unbroken(text: str) -> str:
    return text.replace(" %", "\N{NO-BREAK SPACE}%")


def for_a_hall(is_strict: bool) -> MarkdownIt:
    """A formula that cannot be read is refused, or else is shown as it was typed."""
    return _STRICT if is_strict else _LENIENT


def paragraphs(markdown: str, is_strict: bool = True) -> str:
    return for_a_hall(is_strict).render(unbroken(markdown))


def line(markdown: str) -> str:
    return _ONE_LINE.renderInline(unbroken(markdown.strip()))


def as_text(markup: str) -> str:
    r"""Without its tags, and with the TeX that was written.

    >>> as_text(line(r"Is $10^{3}$ *less* than $\sqrt{N+1}$?"))
    'Is $10^{3}$ less than $\\sqrt{N+1}$?'
    >>> as_text("10<sup>3</sup>")  # as in the class store's first format
    '10^{3}'
    """
    text = _MATHS.sub(r"$\1$", markup)
    for tag, mark in (("sup", "^"), ("sub", "_")):
        text = text.replace(f"<{tag}>", mark + "{").replace(f"</{tag}>", "}")
    return " ".join(html.unescape(re.sub("<[^>]*>", "", text)).split())
