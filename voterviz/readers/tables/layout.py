"""Tell an adjacency matrix from an edge list, and find its names and its entries."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import isclose

from voterviz.errors import InputError
from voterviz.notes import Note
from voterviz.readers.cells import TOTALS, are_numbers, entry, is_number, is_whole, node_id
from voterviz.readers.draft import Draft
from voterviz.readers.options import AUTO
from voterviz.readers.tables.headings import find_named_header
from voterviz.readers.tables.table import MOST_HEADINGS, Row, Table, column, usual_width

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
    #: Whether a cell above the names of the rows is blank or a word.
    has_heading: bool = False

    def __post_init__(self) -> None:
        skip = int(self.labelled)
        #: The name of a last column that is no node, if there is one.
        self.spare = self.names[-1] if self.names and self._has_spare_column() else ""
        self.names = self.names[: len(self.names) - bool(self.spare)]
        last = self.rows[-1][1][0]
        if last.lower() in TOTALS and last not in self.names and len(self.rows) > 1:
            self.rows = self.rows[:-1]
        self.size = len(self.names) or max(len(cells) for _, cells in self.rows) - skip
        top = [cells for _, cells in self.rows[:CORNER]]
        self.labels = [node_id(cells[0]) for cells in top if self.labelled]
        self._respell_names()
        self.corner = [cells[skip : skip + min(CORNER, self.size)] for cells in top]
        self.values = {cell: entry(cell) for cell in set().union(*self.corner)}

    def _respell_names(self) -> None:
        """R writes "Ann.Lee" along the top, and people write headers in capitals."""
        if not (self.labelled and self.names) or set(self.labels) <= set(self.names):
            return
        spellings = {_bare(cells[0]): cells[0] for _, cells in self.rows if not is_number(cells[0])}
        if len(set(map(_bare, self.names))) == len(self.names):
            self.names = [spellings.get(_bare(name), name) for name in self.names]

    def _has_spare_column(self) -> bool:
        """Whether the last column holds remarks or sums."""
        last = len(self.names) - 1 + self.labelled
        if self.names[-1].lower() in TOTALS:
            rows = [[entry(c) or 0 for c in cells[self.labelled :]] for _, cells in self.rows[:3]]
            return all(isclose(sum(row[:-1]), sum(row[-1:])) for row in rows)
        values = set(map(entry, column(self.rows[:CORNER], last)))
        return len(self.names) > 3 and values == {None}

    def at(self, row: int, index: int) -> float | None:
        cells = self.corner[row]
        return self.values[cells[index]] if index < len(cells) else 0

    @property
    def misfits(self) -> int:
        """How many of the entries in the corner are not numbers."""
        words = {cell for cell, value in self.values.items() if value is None}
        return sum(cell in words for cells in self.corner for cell in cells) if words else 0

    @property
    def is_possible(self) -> bool:
        widest = max(len(cells) for _, cells in self.rows[:CORNER])
        return widest <= self.size + self.labelled + bool(self.spare) and all(
            map(_could_name, (self.names, self.labels))
        )

    @property
    def is_square(self) -> bool:
        return len(self.rows) == self.size or MOST_HEADINGS < len(self.rows) < self.size

    @property
    def is_symmetric(self) -> bool:
        span = range(min(len(self.corner), self.size))
        return all(self.at(i, j) == self.at(j, i) for i, j in product(span, span))

    @property
    def is_named_twice(self) -> bool:
        """Whether the names down the side are those along the top, or many of them are."""
        labels, are_words = set(self.labels), not any(map(is_whole, self.names))
        shared = len(labels.intersection(self.names))
        # In a narrow table of numbers this happens by chance.
        is_telling = self.has_heading or self.size > NARROW or are_words
        overlaps = self.has_heading and (are_words or self.size > NARROW)
        enough = max(2, min(len(labels), self.size) / 4) if overlaps else len(labels)
        return len(labels) == len(self.labels) > 1 and shared >= enough and is_telling

    @property
    def is_evident(self) -> bool:
        """Whether no edge list would look like this."""
        if len(self.rows) < 2 or self.size < 3:
            return False
        if "0" in self.values and 1 < len(self.rows[0][1]) - self.labelled < self.size:
            return False  # zeros are written out, so the row is too short for these names
        has_numbers_for_names = any(
            are_numbers(cells) for cells in (self.names, self.labels) if cells
        )
        is_small = self.size <= NARROW
        if set(self.values.values()) <= {0, 1, None}:
            return self.is_square or not (is_small and has_numbers_for_names)
        is_ragged = len(self.rows[0][1]) < self.size + self.labelled and "0" not in self.values
        if len(self.rows) > self.size or (is_small and (is_ragged or not self.is_square)):
            return False
        has_no_loops = not any(self.at(i, i) for i in range(len(self.corner)))
        has_fractions = any(value % 1 for i in (0, 1) if (value := self.at(i, 1 - i)))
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
        if named := [layout for layout in candidates if layout.is_named_twice]:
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
            sentence = "The table is square; if it is a matrix, set format to matrix."
            draft.note(Note(sentence, remedy={"format": "matrix"}))
    if options.format == AUTO:
        _refuse_broken_matrix(table.sample)
    return None


def names_put_first(table: Table, draft: Draft) -> Table:
    """The table turned, if it is a matrix with the names of its rows in the last column."""
    width, options = usual_width(table.sample), draft.options
    if options.format == "edgelist" or options.ends or width < 4:
        return table
    body = [cells for _, cells in table.sample[:CORNER] if len(cells) == width]
    body = body[len(body) // 2 :]  # below any titles
    if not body or any(entry(cells[-1]) is not None or entry(cells[0]) is None for cells in body):
        return table
    turned = table.with_last_column_first(width)
    is_matrix = any(
        layout.is_named_twice or (not layout.names and layout.is_square and layout.is_evident)
        for layout in _layouts(turned.sample, options.header)
        if layout.labelled and layout.is_possible and not layout.misfits
    )
    return turned if is_matrix else table


def _layouts(sample: list[Row], header: str) -> Iterator[Layout]:
    width = usual_width(sample)
    for top, (_, first) in enumerate(sample[:MOST_HEADINGS]):
        below = sample[top + 1 :]
        if header != "yes":
            yield from (Layout([], labelled, sample[top:]) for labelled in (False, True))
        if header != "no" and below and len(first) > 1:
            names = list(map(node_id, first))
            yield Layout(names[1:], True, below, not is_number(first[0]))
            if first[0]:  # no names down the side, or no cell above them
                yield from (Layout(names, labelled, below) for labelled in (False, True))
        # A title has words, and it is not the header: another follows, or it does not fit.
        words = [
            sum(entry(cell) is None for cell in cells[:CORNER]) for _, cells in sample[top:][:2]
        ]
        is_title = words[0] and (len(first) != width or words[-1] > 1)
        if not is_title and sum(map(bool, first)) > 1:
            return


def _refuse_broken_matrix(sample: list[Row]) -> None:
    """Stop a matrix of an unknown layout from passing for an edge list."""
    rows = sample[1:CORNER]
    if len(rows) < 3 or (width := usual_width(rows)) < NARROW:
        return
    columns = [set(column(rows, index)) for index in range(min(width, CORNER))]
    names = {cell for cell in sample[0][1] if entry(cell) is None}
    is_binary = [set(map(entry, cells)) <= {0, 1} for cells in columns]
    if any(len(names & cells) > 2 and 2 * len(names & cells) > len(cells) for cells in columns) or (
        is_binary[1] and 2 * sum(is_binary) > len(columns)
    ):
        raise InputError(
            "it looks like a matrix, but has more than names in its first row and column and "
            "numbers elsewhere. Delete the rest; or, if it is an edge list, set format to edgelist."
        )


@lru_cache(4096)  # each layout that is tried asks for the same names
def _bare(name: str) -> str:
    return re.sub(r"[\s._-]", "", name.casefold())


def _could_name(cells: list[str]) -> bool:
    """Two people may share a name, but two nodes never share a number."""
    repeats = len(cells) - len(set(cells))
    return not repeats or (2 * repeats < len(cells) and not are_numbers(cells))
