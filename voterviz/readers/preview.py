"""How a table was understood, for showing to whoever opened it. A refused table has one too."""

from dataclasses import dataclass, field
from typing import NamedTuple

from voterviz.errors import InputError

ROWS, COLUMNS, LONGEST_CELL = 6, 24, 40


class Choice(NamedTuple):
    """Another way to read the table."""

    options: dict[str, str]
    #: Such as "16 nodes and 28 links".
    extent: str

    def __str__(self) -> str:
        settings = " and ".join(f"{name} to {value}" for name, value in self.options.items())
        return f"{settings} for {self.extent}"


@dataclass
class Preview:
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    #: The number, from 1, that options give the first of these columns.
    first_column: int = 1
    #: What the columns in use were taken for, by index.
    marks: dict[int, str] = field(default_factory=dict)
    choices: list[Choice] = field(default_factory=list)

    def show(self, header: list[str], rows: list[tuple[int, list[str]]]) -> None:
        self.header, *self.rows = (
            [cell[:LONGEST_CELL] for cell in cells[:COLUMNS]]
            for cells in (header, *(cells for _, cells in rows[:ROWS]))
        )

    def ask(self, doubt: str, choices: list[Choice], hint: str = "") -> InputError:
        """The refusal of a table that can be read in several ways, the likeliest first."""
        self.choices = choices
        return InputError(
            f"{doubt}. Set {', or '.join(map(str, choices))}.{hint}", choices[0].options
        )
