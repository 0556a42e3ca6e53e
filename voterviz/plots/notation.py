"""Symbols and numbers as people read them.

Labels are plain text in which ``T_N`` has a subscript and ``N^0.5`` a superscript. Only the model's
own symbols are treated so, which leaves a name like ``my_file.txt`` alone.
"""

import html
import math
import re
from collections.abc import Callable

_SCRIPTED = re.compile(
    r"(?<![\w.])(?:([TNρnk])_(nn|eff|[Nkab]|\d+)|([Nke])\^(−?[\d.]*\d|−2?t|−ν))(?![\w])"
)


def typeset(
    text: str, plain: Callable[[str], str], scripted: Callable[[str, str, str], str]
) -> str:
    """Pass ordinary text to ``plain``, and each (base, "_" or "^", script) to ``scripted``."""
    parts, position = [], 0
    for found in _SCRIPTED.finditer(text):
        symbol = (found[1], "_", found[2]) if found[1] else (found[3], "^", found[4])
        parts += [plain(text[position : found.start()]), scripted(*symbol)]
        position = found.end()
    return "".join([*parts, plain(text[position:])])


def as_html(text: str) -> str:
    """Escaped HTML.

    >>> as_html("T_N < N^0.5 in my_file")
    'T<sub>N</sub> &lt; N<sup>0.5</sup> in my_file'
    """
    tags = {"_": "sub", "^": "sup"}
    return typeset(text, html.escape, lambda b, kind, s: f"{b}<{tags[kind]}>{s}</{tags[kind]}>")


def number(value: float | None, digits: int = 3) -> str:
    """A number to a few significant digits, but never rounding its whole part.

    >>> number(12345.6), number(0.012345), number(5.0), number(None)
    ('12,346', '0.0123', '5.00', '—')
    """
    if value is None:
        return "—"
    if value == 0 or not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def times(factor: float) -> str:
    """How one time compares with another.

    >>> times(2.66), times(1.17), times(0.8)
    ('2.7 times as long as', '17 % longer than', '20 % less time than')
    """
    if factor >= 1.95:
        return f"{number(factor, 2)} times as long as"
    return f"{100 * abs(factor - 1):.0f} % {'longer' if factor > 1 else 'less time'} than"


def with_error(value: float | None, stderr: float | None) -> str:
    """A value and its error, to the error's second digit.

    >>> with_error(0.66712, 0.0213), with_error(1234.5, 56.7)
    ('0.667 ± 0.021', '1,234 ± 57')
    """
    if value is None or not stderr or stderr < 1e-9 * abs(value):
        return number(value, 3 if stderr is None else 6)
    places = max(1 - math.floor(math.log10(stderr)), 0)
    return f"{value:,.{places}f} ± {stderr:,.{places}f}"
