"""Find the two columns of an edge list that hold the ends of its links."""

import re
from itertools import combinations

from voterviz.errors import InputError, quoted
from voterviz.readers.draft import Draft
from voterviz.readers.tables.cells import are_numbers, is_whole, node_id
from voterviz.readers.tables.headings import named_ends
from voterviz.readers.tables.table import Row, Table, column, usual_width

WEIGHT = re.compile(r"weights?|w|value|count|strength|gewicht|poids|peso", re.IGNORECASE)
_OTHER = re.compile(
    r"|#|(edge|link|row)?[ _]?(index|no\.?|nr\.?)|(edge|link)[ _]?id|unnamed: 0"
    r"|t|time|timestamp|date|year|type|relation|interaction",
    re.IGNORECASE,
)


def find_ends(table: Table, header: list[str], rows: list[Row], draft: Draft) -> tuple[int, int]:
    """The indices of the two columns."""
    width, usual = max(len(cells) for _, cells in rows), usual_width(rows)
    if draft.options.ends:
        first, second = (chosen_column(end, header, width, table) for end in draft.options.ends)
        if first == second:
            raise InputError("columns names one column twice. Give two different columns.")
        return first, second
    if header and usual == len(header) + 1 and _counts_up(column(rows, 0)):
        # R leaves the row numbers without a name, but people leave the weights without one.
        raise _which("the header is one name short, and column 1 may number the rows", 1, 2, table)
    if ends := named_ends(header):
        return ends

    candidates = [
        index
        for index in range(min(width, 6))
        if index >= len(header) or not _is_side_column(header[index], column(rows, index))
    ]
    if draft.options.format == "auto" and width == 2 and "".join(header[1:]).lower() == "weight":
        raise _which("the second of the two holds weights", 0, 1, table)
    first, second, *others = candidates if len(candidates) > 1 else [0, 1]
    even = [row for row in rows if len(row[1]) == usual]
    ids = {index: set(map(node_id, column(even, index))) for index in (first, second, *others)}
    if draft.options.format == "auto" and ids[first].isdisjoint(ids[second]):
        for left, right in combinations(ids, 2):
            if left in (first, second) and _share_nodes(ids[left], ids[right]):
                raise _which(
                    f"columns {table.margin + first + 1} and {table.margin + second + 1} have no "
                    "node in common, but others have; if names hold spaces, put them in quotes",
                    left,
                    right,
                    table,
                )
    return first, second


def chosen_column(
    end: str, header: list[str], width: int, table: Table, option: str = "columns"
) -> int:
    names = [name.lstrip("#% ").casefold() for name in header]
    if end.isdecimal() and is_whole(end) and 0 < int(end) - table.margin <= width:
        return int(end) - table.margin - 1
    if end in header or end.casefold() in names:
        return header.index(end) if end in header else names.index(end.casefold())
    known = f", or names from {quoted(', '.join(header), 200)}" if header else ""
    raise InputError(
        f"it has no column {quoted(end)}. "
        f"Set {option} to numbers from {table.margin + 1} to {table.margin + width}{known}."
    )


def _is_side_column(name: str, cells: list[str]) -> bool:
    return bool(WEIGHT.fullmatch(name) or _OTHER.fullmatch(name)) or (
        name.lower() == "id" and _counts_up(cells)
    )


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(start + i) for i in range(len(cells))] for start in (0, 1))


def _share_nodes(left: set[str], right: set[str]) -> bool:
    shared = left & right
    if are_numbers(shared):  # small weights equal some ids by chance
        return len(shared) >= max(10, len(left | right) / 3)
    return True


def _which(cause: str, left: int, right: int, table: Table) -> InputError:
    guess = f"{table.margin + left + 1},{table.margin + right + 1}"
    return InputError(
        f"it is unclear which columns hold the links: {cause}. "
        f"Set columns to the two that do, perhaps {guess}.",
        {"columns": guess},
    )
