"""Matrix Market, including the broken banners and size lines of Network Repository.

SciPy's reader refuses those, and cannot pause.
"""

import re
from collections.abc import Iterator

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.readers.cells import is_whole, node_id, number
from voterviz.readers.containers.text import Text, unexpected
from voterviz.readers.draft import TWO_MODE_NOTE, Draft, counted
from voterviz.readers.tables.table import Row, Table


def read_matrix_market(text: Text, draft: Draft) -> Work[None]:
    draft.format = "a Matrix Market file"
    match = re.search(r"matrix ?market\s+matrix(.*)", text.head, re.IGNORECASE)
    banner = match[1].lower() if match else ""
    yield from _read_body(text, banner, draft)
    draft.orient(False if re.search("symmetric|hermitian", banner) else None)


def _read_body(text: Text, banner: str, draft: Draft) -> Work[None]:
    table = Table(lambda: _rows(text), "line")
    yield from table.take_sample()
    if not table.sample:
        return
    line, cells = table.sample[0]
    is_dense = "array" in banner
    if len(cells) == 2 and not is_dense:
        draft.note("The file has no size line, so there is no telling whether it is complete.")
        most = draft.limits.nodes
        yield from _read_entries(table, line, (most, most), draft)
        return
    if len(cells) != (2 if is_dense else 3) or not all(map(is_whole, cells)):
        raise unexpected(line, " ".join(cells), "the numbers of rows, columns and entries")
    rows, columns, *entries = (int(node_id(cell)) for cell in cells)
    draft.declared_size = rows if rows == columns else rows + columns
    draft.is_matrix = bool(banner) and rows == columns
    draft.check_limits()
    if rows != columns:
        draft.note(TWO_MODE_NOTE)
    if is_dense:
        yield from _read_array(
            table, line + 1, _positions(rows, columns, banner), rows != columns, draft
        )
        return
    found = yield from _read_entries(table, line + 1, (rows, columns), draft)
    mismatch = f"states {entries[0]:,} entries in line {line:,} but lists {found:,}"
    if found < entries[0]:
        raise InputError(
            f"it {mismatch}, so it seems cut off. Fetch it again, or set format to edgelist "
            "to read what is there.",
            {"format": "edgelist"},
        )
    if found > entries[0]:
        draft.note(f"The file {mismatch}; all were read.")


def _rows(text: Text) -> Iterator[Row]:
    for first, lines in text.blocks():
        for line_number, line in enumerate(lines, first):
            cells = line.split()
            if len(cells) == 1:
                cells = line.strip().split(",") if line.count(",") else cells
            is_comment = cells and (cells[0][:1] in "%#" or cells[0].lower() == "matrixmarket")
            yield line_number, [] if is_comment else cells


def _read_entries(table: Table, start: int, shape: tuple[int, int], draft: Draft) -> Work[int]:
    """Read rows of "row column value". Return how many there were."""
    two_mode = shape[0] != shape[1]
    add_link = draft.add_two_mode_link if two_mode else draft.add_link
    known, zeros = draft.numbers, 0
    for batch in table.batches(start):
        for line, cells in batch:
            if len(cells) < 2:
                raise unexpected(line, cells[0], "a row and a column")
            row, column = cells[0], cells[1]
            if row not in known:
                row = _index(row, shape[0], line)
            if column not in known:
                column = _index(column, shape[1], line)
            if _is_link(cells[2:], line, draft):
                add_link(row, column)
            else:
                zeros += 1
        yield
    if zeros:
        draft.note(f"Left out {counted(zeros, 'pair')} whose entry is 0.")
    return draft.listed + zeros


def _read_array(
    table: Table, start: int, positions: Iterator[tuple[int, int]], two_mode: bool, draft: Draft
) -> Work[None]:
    add_link = draft.add_two_mode_link if two_mode else draft.add_link
    line = start
    for batch in table.batches(start):
        for line, cells in batch:
            position = next(positions, None)
            if position is None or len(cells) > 2:
                raise unexpected(line, " ".join(cells), "one entry" if position else "the end")
            if _is_link(cells, line, draft):
                add_link(*map(str, position))
        yield
    if next(positions, None):
        raise InputError(f"it is cut off at line {line:,}, before its last entry. Fetch it again.")


def _positions(rows: int, columns: int, banner: str) -> Iterator[tuple[int, int]]:
    """Dense entries run down the columns; of a symmetric matrix, only the lower triangle."""
    is_whole_matrix = "general" in banner or rows != columns
    for column in range(1, columns + 1):
        top = 1 if is_whole_matrix else column + ("skew" in banner)
        yield from ((row, column) for row in range(top, rows + 1))


def _index(cell: str, size: int, line: int) -> str:
    # The format counts from 1, but some files count from 0.
    if not is_whole(cell) or (index := int(node_id(cell))) > size:
        raise unexpected(line, cell, f"a whole number up to {size:,}")
    return str(index)


def _is_link(parts: list[str], line: int, draft: Draft) -> bool:
    """Whether an entry, which has two parts if it is complex, differs from zero."""
    if not draft.weights.name and parts in ([], ["1"]):
        return True
    values = list(map(number, parts))
    if None in values:
        raise unexpected(line, " ".join(parts), "a number")
    if is_link := any(values) or not parts:
        draft.weights.add(parts[0] if parts else None, f"line {line:,}")
    return is_link
