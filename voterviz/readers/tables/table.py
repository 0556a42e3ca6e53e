"""Rows of cells, whether they come from delimited text or from a worksheet."""

from collections.abc import Callable, Iterator
from statistics import mode

from voterviz.compute.work import Work

#: A row's number in the file, and its cells without surrounding spaces.
Row = tuple[int, list[str]]
#: The number of the next row, or None at the end; and the columns of the rows before it.
Columns = tuple[int | None, list[list[str]]]

#: Few, so that rows are freed before the garbage collector takes an interest in them.
CELLS_PER_SLICE = 1000
SAMPLE_ROWS = 1000
SAMPLE_CELLS = 30_000
#: How many rows of titles may stand above the data.
MOST_HEADINGS = 20


class Table:
    """A table that can be read from the top any number of times."""

    def __init__(self, rows: Callable[[], Iterator[Row]], unit: str) -> None:
        self._rows = rows
        #: What messages call a row: "line" or "row".
        self.unit = unit
        #: The first rows that are not blank, to judge the table by.
        self.sample: list[Row] = []
        #: The number of blank columns to the left of the table. They are left out of the rows.
        self.margin = 0
        #: The comments at the top of the file.
        self.comments = ""
        #: What separates the cells of a text.
        self.delimiter = ""
        #: Whether the rows are two nodes and then, from a link's attributes, its weight.
        self.has_attributes = False
        self.is_sampled_whole = True

    def take_sample(self) -> Work[None]:
        sample: list[Row] = []
        size = 0
        for batch in self.batches():
            sample += [(n, cells[:SAMPLE_CELLS]) for n, cells in batch]
            size += sum(len(cells) for _, cells in batch)
            if len(sample) >= (2 * MOST_HEADINGS + 2 if size > SAMPLE_CELLS else SAMPLE_ROWS):
                self.is_sampled_whole = False
                break
            yield
        wide = [cells for _, cells in sample if sum(map(bool, cells)) > 1]
        self.margin = min((cells.index(next(filter(None, cells))) for cells in wide), default=0)
        self.sample = [(n, cells[self.margin :]) for n, cells in sample if cells[self.margin :]]

    def batches(self, start: int = 0) -> Iterator[list[Row]]:
        """The rows from number ``start`` on, without blank rows and trailing blank cells."""
        batch: list[Row] = []
        effort, margin = 0, self.margin
        for row in self._rows():
            number, cells = row
            effort += len(cells) + 1
            while cells and not cells[-1]:
                cells.pop()
            if margin:
                del cells[:margin]
            if cells and number >= start:
                batch.append(row)
            if effort > CELLS_PER_SLICE:
                yield batch
                batch, effort = [], 0
        yield batch

    def regular_columns(self, start: int, width: int) -> Iterator[Columns]:
        """A faster way to the rows from ``start`` on, for as long as they need no care."""
        return iter(())

    def with_last_column_first(self, width: int) -> "Table":
        def turned(row: Row) -> Row:
            number, cells = row
            return (number, cells[-1:] + cells[:-1]) if len(cells) == width else row

        table = Table(lambda: (turned(row) for rows in self.batches() for row in rows), self.unit)
        table.sample = list(map(turned, self.sample))
        return table

    def place(self, number: int) -> str:
        return f"{self.unit} {number:,}"


def usual_width(rows: list[Row]) -> int:
    """The commonest number of cells; in a tie that of the lower rows, since titles come first."""
    return mode(len(cells) for _, cells in reversed(rows))


def cell_at(cells: list[str], index: int) -> str:
    """Blank if the row is too short."""
    return cells[index] if index < len(cells) else ""


def column(rows: list[Row], index: int) -> list[str]:
    """The cells of a column that are not blank."""
    return [cells[index] for _, cells in rows if index < len(cells) and cells[index]]
