"""What a table's column holds, going by its values and by its name."""

import re
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

from voterviz.readers.cells import MISSING, entry, is_whole, node_id, number
from voterviz.readers.tables.table import Row, cell_at, column

WEIGHT = re.compile(r"weights?|w|value|count|strength|gewicht|poids|peso", re.IGNORECASE)
_SIDE_NAME = re.compile(
    r"|#|(edge|link|row)?[ _]?(index|no\.?|nr\.?)|(edge|link)[ _]?id|unnamed: 0"
    r"|t|time|timestamp|date|year|type|relation|interaction"
    r"|age|sex|gender|lat|latitude|lon|long|longitude|length|distance|duration",
    re.IGNORECASE,
)
#: Columns like "week1" and "week2" repeat a measurement.
OCCASION = re.compile(r"t|time|date|day|week|month|year|wave|round|score|count|weight", re.I)
_MOMENT = re.compile(
    r"(\d{4}-\d\d?-\d\d?|\d\d?[./]\d\d?[./]\d{4}|\d\d?:\d\d:\d\d)(?![\w.])|\S{10}T\d\d:"
)
#: In fewer rows than this, order and repetition are chance.
TELLING_ROWS = 8


class Role(StrEnum):
    NODE = "names"
    ROW_NUMBER = "row numbers"
    TIME = "times"
    WEIGHT = "measurements"
    TIE = "yes or no"
    CATEGORY = "a category"


@dataclass(frozen=True)
class Column:
    """A column of the sampled rows. Its role is a first guess: ids too may count up, or repeat."""

    index: int
    name: str
    cells: list[str]
    values: frozenset[str]
    role: Role
    is_numeric: bool

    @classmethod
    def of(cls, rows: list[Row], index: int, header: list[str]) -> "Column":
        cells = [node_id(cell) for cell in column(rows, index) if cell.lower() not in MISSING]
        values = frozenset(cells)
        is_numeric = None not in map(number, values)
        name = cell_at(header, index)
        return cls(index, name, cells, values, _role(cells, values, is_numeric), is_numeric)

    @property
    def is_key(self) -> bool:
        """Whether each row has its own value."""
        return len(self.values) == len(self.cells)

    @property
    def counts_up(self) -> bool:
        return any(
            self.cells == [str(start + i) for i in range(len(self.cells))] for start in (0, 1)
        )

    @property
    def is_numbering(self) -> bool:
        return self.role == Role.ROW_NUMBER or (len(self.cells) > 2 and self.counts_up)

    def shares(self, other: "Column", least: float = 0) -> bool:
        """Whether they have values in common: at least this share of the smaller set."""
        shared = len(self.values & other.values)
        return shared > 0 and shared >= least * min(len(self.values), len(other.values))

    def is_named_aside(self, header: list[str]) -> bool:
        """Whether the header says that it holds something other than nodes."""
        return self.index < len(header) and bool(
            WEIGHT.fullmatch(self.name)
            or _SIDE_NAME.fullmatch(self.name)
            or (self.name.lower() == "id" and self.counts_up)
        )


def _role(cells: list[str], values: frozenset[str], is_numeric: bool) -> Role:
    """
    >>> def role(text):
    ...     return Column.of([(0, [cell]) for cell in text.split()], 0, []).role.name
    >>> role("1 2 4 5 6 7 8 9"), role("20 20 40 60 80 80 90 99"), role("0.5 2 3"), role("a b a")
    ('ROW_NUMBER', 'TIME', 'WEIGHT', 'NODE')
    """
    if values and all(map(_MOMENT.match, values)):
        return Role.TIME
    if is_numeric and not all(is_whole(value.removeprefix("-")) for value in values):
        return Role.WEIGHT
    if len(cells) < TELLING_ROWS:
        return Role.NODE
    if {entry(value) for value in values} <= {0, 1}:
        return Role.TIE
    if is_numeric and len(values) > 2:
        steps = [float(b) - float(a) for a, b in pairwise(cells)]
        if min(steps) >= 0:  # so are the first ends of sorted links
            return Role.ROW_NUMBER if min(steps) else Role.TIME
    return Role.CATEGORY if len(values) <= min(12, len(cells) / 3) else Role.NODE
