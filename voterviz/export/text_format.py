"""A result as plain text, for a terminal."""

import textwrap
from collections.abc import Sequence
from unicodedata import category

from voterviz.experiments.result import Result
from voterviz.plots.present import present
from voterviz.plots.trust import spelt_out

UNFINISHED = "This result is unfinished: it holds the work that was done when it was stopped."


def to_text(result: Result) -> str:
    """The title, facts and tables, in aligned columns."""
    shown = present(result)
    facts = [
        *((label, spelt_out(text)) for label, text in shown.facts.items()),
        ("Seed", str(result.seed)),
    ]
    blocks = [[shown.title, *_aligned(facts)]]
    blocks += [[table.title, *_aligned([table.columns, *table.rows])] for table in shown.tables]
    blocks += [textwrap.wrap(shown.verdict, 80)] if shown.verdict else []
    blocks += [textwrap.wrap(note, 80) for note in shown.notes if note not in result.notes]
    blocks += [] if result.complete else [[UNFINISHED]]
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks)


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def printable(text: str) -> str:
    r"""The text without the control characters that would act on a terminal.

    >>> printable("a\x1b[2Jb\n×\xa01")
    'a?[2Jb?× 1'
    """
    return "".join(c if c.isprintable() else " " if category(c) == "Zs" else "?" for c in text)
