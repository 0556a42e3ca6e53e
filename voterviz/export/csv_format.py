"""A result's table as CSV, for spreadsheets and pandas."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from voterviz.compute.work import Work, finish
from voterviz.experiments.result import Result

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_BYTE_ORDER_MARK = "\ufeff"


def to_csv(result: Result, table: str | None = None) -> str:
    """A header and the rows of ``result.to_dataframe(table)``, to be written as UTF-8."""
    return finish(csv_in_slices(result.pages_of(table)))


def rows_to_csv(rows: list[dict[str, Any]]) -> str:
    return finish(csv_in_slices([rows]))


def csv_in_slices(pages: Iterable[list[dict[str, Any]]]) -> Work[str]:
    columns: list[str] = []
    parts: list[str] = []
    for rows in pages:
        out = io.StringIO()
        writer = csv.writer(out)
        if not parts:
            columns = list(dict.fromkeys(name for row in rows for name in row))
            writer.writerow(map(_cell, columns))
        writer.writerows([_cell(row.get(name)) for name in columns] for row in rows)
        parts.append(out.getvalue())
        yield
    text = "".join(parts)
    # Excel needs the mark to see UTF-8, but some readers would glue it to the first column's name.
    return text if text.isascii() else _BYTE_ORDER_MARK + text


def _cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if not isinstance(value, str):
        return value
    text = value if value.isprintable() else "".join(c if c.isprintable() else " " for c in value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
