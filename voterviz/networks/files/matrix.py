"""Adjacency matrices, with or without names along the top and down the side."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from voterviz.errors import InputError, quoted
from voterviz.networks.files.cells import MISSING, are_numbers, is_whole, node_id, number
from voterviz.networks.files.draft import Draft, counted
from voterviz.networks.files.edgelist import TWO_MODE_NOTE
from voterviz.networks.files.headings import find_named_header
from voterviz.networks.files.options import AUTO
from voterviz.networks.files.table import MOST_HEADINGS, Row, Table
from voterviz.work import Work

_MARKS = dict.fromkeys([*MISSING, "false", "no"], 0.0) | dict.fromkeys(["true", "yes", "x"], 1.0)
_TOTALS = {"total", "totals", "sum", "all", "grand total", "degree"}
#: How many rows and columns, at the top left, are examined to recognise a matrix.
CORNER = 60
#: Edge lists seldom have more columns than this.
NARROW = 4


@dataclass
class Layout:
    """One way to see a table as a matrix."""

    #: The names above the columns of entries; empty if there are none.
    names: list[str]
    #: Whether each row begins with its name.
    labelled: bool
    #: The sampled rows of entries.
    rows: list[Row]

    def __post_init__(self) -> None:
        skip = int(self.labelled)
        self.size = len(self.names) or max(len(cells) for _, cells in self.rows) - skip
        self.labels = [node_id(cells[0]) for _, cells in self.rows[:CORNER] if self.labelled]
        self.corner = [cells[skip : skip + CORNER] for _, cells in self.rows[:CORNER]]
        self.values = {cell: _value(cell) for cell in set().union(*self.corner)}

    def entry(self, row: int, column: int) -> float | None:
        cells = self.corner[row]
        return self.values[cells[column]] if column < len(cells) else 0

    @property
    def misfits(self) -> int:
        """How many of the entries in the corner are not numbers."""
        words = {cell for cell, value in self.values.items() if value is None}
        return sum(cell in words for cells in self.corner for cell in cells) if words else 0

    @property
    def is_possible(self) -> bool:
        widest = max(len(cells) for _, cells in self.rows[:CORNER])
        return widest <= self.size + self.labelled and all(
            map(_could_name, (self.names, self.labels))
        )

    @property
    def is_square(self) -> bool:
        return len(self.rows) == self.size or MOST_HEADINGS < len(self.rows) < self.size

    @property
    def is_symmetric(self) -> bool:
        span = range(min(len(self.corner), self.size))
        return all(self.entry(i, j) == self.entry(j, i) for i, j in product(span, span))

    @property
    def is_evident(self) -> bool:
        """Whether no edge list would look like this."""
        if len(self.rows) < 2 or self.size < 3:
            return False
        has_numbers_for_names = any(
            are_numbers(cells) for cells in (self.names, self.labels) if cells
        )
        is_small = self.size <= NARROW
        if set(self.values.values()) <= {0, 1, None}:
            return self.is_square or not (is_small and has_numbers_for_names)
        if len(self.rows) > self.size or (is_small and not self.is_square):
            return False
        has_no_loops = not any(self.entry(i, i) for i in range(len(self.corner)))
        has_fractions = any(value % 1 for i in (0, 1) if (value := self.entry(i, 1 - i)))
        return (
            (has_no_loops and (self.is_square or len(self.rows) > 2))
            or (self.is_square and has_fractions and not self.labelled)
            or (self.is_symmetric and not is_small and len(self.rows) > 2)
        )


def find_matrix(table: Table, draft: Draft) -> Layout | None:
    """The table's layout if it is a matrix, and None if it is an edge list."""
    options = draft.options
    if options.format == "edgelist" or (options.format != "matrix" and options.ends):
        return None
    possible = [layout for layout in _layouts(table.sample, options.header) if layout.is_possible]
    layouts = [layout for layout in possible if not layout.misfits]
    # A matrix with a slip in it must be refused as a matrix, not read as an edge list.
    flawed = [layout for layout in possible if 0 < layout.misfits < min(3, len(layout.rows) - 1)]
    has_ends = options.format != "matrix" and find_named_header(table.sample) is not None
    for candidates in layouts, flawed:
        if named := [layout for layout in candidates if _is_named_twice(layout, table)]:
            return named[0]
        evident = [layout for layout in candidates if layout.is_evident]
        if evident := [layout for layout in evident if layout.size > NARROW or not has_ends]:
            return max(evident, key=lambda layout: layout.is_square)
    if has_ends:
        return None
    square = [layout for layout in layouts if layout.is_square]
    if options.format == "matrix":
        return next(iter(square + layouts), None) or Layout([], False, table.sample)
    for layout in square if options.format == AUTO else []:
        is_plain = not layout.labelled and not any(map(is_whole, layout.names))
        if layout.size > NARROW or (is_plain and layout.size > 2 and layout.is_symmetric):
            raise InputError(
                f"its {layout.size} columns of numbers could be a matrix, or an edge list with "
                "extra columns. Set format to matrix or edgelist.",
                {"format": "matrix"},
            )
        if is_plain and layout.size > 2:
            draft.note("The table is square; if it is a matrix, set format to matrix.")
    return None


def _layouts(sample: list[Row], header: str) -> Iterator[Layout]:
    for top, (_, first) in enumerate(sample[:MOST_HEADINGS]):
        below = sample[top + 1 :]
        if header != "yes":
            yield from (Layout([], labelled, sample[top:]) for labelled in (False, True))
        if header != "no" and below and len(first) > 1:
            names = list(map(node_id, first))
            yield Layout(names[1:], True, below)
            if first[0]:  # no names down the side, or no cell above them
                yield from (Layout(names, labelled, below) for labelled in (False, True))
        is_title = _value(first[0]) is None and (len(first) == 1 or not are_numbers(first[1:]))
        if not is_title and sum(map(bool, first)) > 1:
            return


def _is_named_twice(layout: Layout, table: Table) -> bool:
    """Whether the names down the side are those along the top."""
    corner = table.sample[-len(layout.rows) - 1][1][0] if layout.names else ""
    return (
        len(set(layout.labels)) == len(layout.labels) > 1
        and set(layout.labels) <= set(layout.names)
        and (layout.size > NARROW or (layout.is_square and not is_whole(corner)) or not corner)
    )


def read_matrix(table: Table, layout: Layout, draft: Draft) -> Work[None]:
    two_mode = draft.options.format == "bipartite"
    draft.format = "an adjacency matrix"
    draft.is_matrix = not two_mode
    names, size = layout.names, layout.size
    has_totals = bool(names) and names[-1].lower() in _TOTALS
    if has_totals:
        draft.note(f"Left out the sums, named {quoted(names[-1])}.")
    columns = [
        draft.add_node(f"column {index}", names[index] if names else str(index + 1))
        for index in range(size - has_totals)
    ]
    # Rows may be sorted otherwise than columns, so names count for more than positions.
    by_name = dict(zip(names, columns, strict=False))
    labels = {label for label in layout.labels if label.lower() not in _TOTALS}
    match_names = len(by_name) == len(columns) and labels <= set(by_name)
    if two_mode:
        draft.note(TWO_MODE_NOTE)
    elif names and layout.labelled and not match_names:
        draft.note(
            "The names of the rows and columns do not pair off, so they were matched by position; "
            "if they are two sets of nodes, set format to bipartite."
        )
    spells_out_zeros = any(number(cell) == 0 for cell in layout.values)
    index = line = 0
    for batch in table.batches(layout.rows[0][0]):
        for line, cells in batch:
            label = node_id(cells.pop(0)) if layout.labelled else ""
            if label.lower() in _TOTALS and label not in by_name and index >= len(columns):
                continue
            is_triangular = len(cells) in (index, index + 1)
            if len(cells) > size or (len(cells) < size and spells_out_zeros and not is_triangular):
                raise InputError(
                    f"{table.place(line)} has {len(cells):,} entries, but the matrix has {size:,} "
                    "columns. Mend it, or fetch the file again if it is cut off."
                )
            if two_mode:
                node = draft.add_node(f"row {index}", label or f"row {index + 1}")
            elif index >= len(columns):
                raise _not_square(f"more rows, from {table.place(line)} on,", len(columns))
            elif label and match_names:
                node = _named_row(by_name, label, table.place(line))
            else:
                node = draft.add_node(
                    f"column {index}", None if names and is_whole(label) else label
                )
            for linked in linked_columns(cells[: len(columns)], table.place(line), draft):
                draft.ends.extend((node, columns[linked]))
            index += 1
        yield
    if index < len(columns) and not two_mode:
        raise _not_square(f"{counted(index, 'row')}, ending at {table.place(line)},", len(columns))


def _named_row(unused: dict[str, int], label: str, place: str) -> int:
    if label not in unused:
        raise InputError(
            f"{place} is named {quoted(label)}, which no column is, or an earlier row is too. "
            "Give each node one row and one column."
        )
    return unused.pop(label)


def linked_columns(cells: list[str], place: str, draft: Draft) -> list[int]:
    """The indices of the entries that are not zero."""
    values = {cell: _value(cell) for cell in dict.fromkeys(cells)}
    for cell, value in values.items():
        if value is None:
            raise InputError(f"{place} has {quoted(cell)} where a number should be. Mend it.")
        draft.weighted |= value not in (0, 1)
    return [index for index, cell in enumerate(cells) if values[cell]]


def _could_name(cells: list[str]) -> bool:
    """Two people may share a name, but two nodes never share a number."""
    repeats = len(cells) - len(set(cells))
    return not repeats or (2 * repeats < len(cells) and not are_numbers(cells))


def _value(cell: str) -> float | None:
    return _MARKS.get(cell.lower(), number(cell))


def _not_square(rows: str, columns: int) -> InputError:
    return InputError(
        f"it looks like a matrix, but has {rows} for {counted(columns, 'column')}. Fetch it again "
        "if it is cut off. If rows and columns are two sets of nodes, set format to bipartite; "
        "if it is an edge list, set format to edgelist."
    )
