"""Adjacency matrices, with or without names along the top and down the side."""

from voterviz.compute.work import Work
from voterviz.errors import InputError, quoted
from voterviz.readers.cells import TOTALS, entry, is_number, is_whole, node_id, number
from voterviz.readers.draft import TWO_MODE_NOTE, Draft, counted
from voterviz.readers.options import AUTO
from voterviz.readers.tables.layout import Layout
from voterviz.readers.tables.matching import matches_by_name
from voterviz.readers.tables.table import Table


def read_matrix(table: Table, layout: Layout, draft: Draft) -> Work[None]:
    two_mode = draft.options.format == "bipartite"
    draft.format = "an adjacency matrix"
    draft.is_matrix = not two_mode
    draft.first_end = "its row, to the node in its column"
    names, size = layout.names, layout.size
    if layout.spare:
        draft.note(f"Ignored the last column, {quoted(layout.spare)}.")
    columns = [
        draft.add_node(f"column {index}", names[index] if names else str(index + 1))
        for index in range(size)
    ]
    draft.preview.show([""] * layout.labelled + names if names else [], layout.rows)
    is_told = draft.options.format != AUTO
    match_names = not two_mode and matches_by_name(layout, is_told)
    by_name = dict(zip(names, columns, strict=False))
    named_rows: dict[str, None] = {}
    if two_mode:
        draft.note(TWO_MODE_NOTE)
    elif names and layout.labelled and not match_names:
        draft.note(
            "The names of the rows and columns do not pair off, so they were matched by position; "
            "if they are two sets of nodes, set format to bipartite."
        )
    spells_out_zeros = any(number(cell) == 0 for cell in layout.values)
    index = line = 0
    halves: set[bool] = set()  # whether anything is written above the diagonal, and below it
    for batch in table.batches(layout.rows[0][0]):
        for line, cells in batch:
            label = node_id(cells.pop(0)) if layout.labelled else ""
            if label.lower() in TOTALS and label not in by_name and index >= len(layout.rows):
                draft.note(f"Ignored the row of sums, {quoted(label)}.")
                continue
            if layout.spare:
                del cells[size : size + 1]
            is_triangular = len(cells) in (index, index + 1)
            if len(cells) > size or (len(cells) < size and spells_out_zeros and not is_triangular):
                raise InputError(
                    f"{table.place(line)} has {len(cells):,} entries, but the matrix has {size:,} "
                    "columns. Mend it, or fetch the file again if it is cut off."
                )
            if two_mode:
                node = draft.add_node(f"row {index}", label or f"row {index + 1}")
            elif label and match_names:
                _check_new(named_rows, label, table.place(line))
                node = by_name[label] if label in by_name else draft.add_node(f"row {index}", label)
            elif index >= size:
                raise _not_square(f"more rows, from {table.place(line)} on,", size)
            else:
                node = draft.add_node(
                    f"column {index}", None if names and is_whole(label) else label
                )
            for linked in linked_columns(cells, table.place(line), draft):
                draft.ends.extend((node, columns[linked]))
            if len(halves) < 2:
                halves |= {i > node for i, cell in enumerate(cells) if cell and i != node}
            index += 1
        yield
    # Where a blank is 0, a triangle may as well be a hierarchy.
    draft.orient(False if len(halves) == 1 and spells_out_zeros and not two_mode else None)
    # A cross-table has rows only for those who name someone; a cut-off matrix lacks the last ones.
    is_cross_table = match_names and (is_told or list(named_rows) != names[:index])
    if index < size and not (two_mode or is_cross_table):
        raise _not_square(f"{counted(index, 'row')}, ending at {table.place(line)},", size)
    if match_names and named_rows.keys() != by_name.keys():
        draft.note(
            "The rows and columns have partly different names, and were matched by name; "
            "if they are two sets of nodes, set format to bipartite."
        )


def _check_new(named_rows: dict[str, None], label: str, place: str) -> None:
    if label in named_rows:
        raise InputError(
            f"{place} is named {quoted(label)}, which an earlier row is too. "
            "Give each node one row and one column."
        )
    named_rows[label] = None


def linked_columns(cells: list[str], place: str, draft: Draft) -> list[int]:
    """The indices of the entries that are not zero."""
    values = {cell: entry(cell) for cell in dict.fromkeys(cells)}
    for cell, value in values.items():
        if value is None:
            raise InputError(f"{place} has {quoted(cell)} where a number should be. Mend it.")
        draft.weights.are_present |= value not in (0, 1)
    linked = [index for index, cell in enumerate(cells) if values[cell]]
    for index in linked if draft.weights.name else []:
        draft.weights.add(cells[index] if is_number(cells[index]) else 1, place)
    return linked


def _not_square(rows: str, columns: int) -> InputError:
    return InputError(
        f"it looks like a matrix, but has {rows} for {counted(columns, 'column')}. If rows and "
        "columns are two sets of nodes, set format to bipartite; if it is an edge list, set format "
        "to edgelist; if it is cut off, fetch it again."
    )
