"""What a table's cell may mean."""

import re
from collections.abc import Iterable
from decimal import Decimal

_NUMBER = re.compile(r"[-+]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][-+]?\d++)?", re.ASCII)
#: Thousands set apart, as in 1,250.5 or 1.250,5 or 1 250, or India's 12,34,567.
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?:,\d\d(?=,))*+(?P<gap>[.,'\u2019 \xa0\u202f])\d{3}(?:(?P=gap)\d{3})*+"
    r"(?:(?!(?P=gap))(?P<mark>[.,])\d++)?",
    re.ASCII,
)
# Not 1.000 or 1,000, which may mean a thousand; and not 2310009E13, which is a gene.
_WHOLE_FLOAT = re.compile(r"-?\d{1,20}[.,](?!000$)0*|-?\d(?:[.,]\d{1,30})?[eE]\+\d\d?", re.ASCII)
#: How spreadsheets, R and pandas write a missing value, in lower case.
MISSING = {"", "na", "n/a", "nan", "null", "none", "#n/a", "#ref!", "#value!", "-", "."}
_MARKS = dict.fromkeys([*MISSING, "false", "no"], 0.0) | dict.fromkeys(["true", "yes", "x"], 1.0)
#: Yes and no, as R and spreadsheets in other languages write them.
_ANSWERS = dict.fromkeys(
    ("t", "y", "ja", "oui", "si", "sí", "sim", "wahr", "vrai", "verdadero"), 1.0
) | dict.fromkeys(("f", "n", "nein", "nee", "non", "não", "falsch", "faux", "falso"), 0.0)
#: What a spreadsheet shows for a formula that failed, in its commoner languages.
ERROR_VALUE = re.compile(
    r"#(?:[¡¿]?(?:NAME|NOM|NOME|NOMBRE|NAAM|ИМЯ|DIV/0|ДЕЛ/0|REF|BEZUG|ССЫЛКА|VALUE|WERT|VALEUR|VALOR"
    r"|ЗНАЧ|NULL|NUM|ZAHL|SPILL|CALC|FIELD|ERROR)[!?]|(?:N/A|N/D|N/B|NV|Н/Д)\b)"
)
#: What surveys put where nobody was named.
NOBODY = MISSING | {"0", "-1", "-9", "-99", "99", "999", "9999", "99999"}
#: What people call a row or a column of sums.
TOTALS = {
    *("total", "totals", "sum", "all", "grand total", "degree", "summe", "gesamt"),
    *("gesamtergebnis", "somme", "total général", "total general", "totale", "totaal"),
}


class Stored(str):
    """A cell that its source holds as a number, so that its point is surely a decimal one."""


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


def are_numbers(cells: Iterable[str]) -> bool:
    return all(map(is_number, set(cells)))


def is_whole(cell: str) -> bool:
    """Whether the cell is a count, such as "12" or "12.0"."""
    cell = node_id(cell)
    return cell.isascii() and cell.isdigit() and len(cell) <= 20


def readings(cell: str) -> dict[str, float]:
    """What number the cell may be, under the decimal mark that each reading implies.

    >>> readings("1,250"), readings("1.250,5"), readings("830"), readings("Ann")
    ({',': 1.25, '.': 1250.0}, {',': 1250.5}, {'': 830.0}, {})
    """
    found = {}
    if _NUMBER.fullmatch(cell):
        found["," if "," in cell else "." if "." in cell else ""] = float(cell.replace(",", "."))
    if grouped := _GROUPED.fullmatch(cell):
        mark = grouped["mark"] or {",": ".", ".": ","}.get(grouped["gap"], "")
        found[mark] = float(cell.replace(grouped["gap"], "").replace(",", "."))
    return found


def number(cell: str) -> float | None:
    """
    >>> number("0,5"), number("1e3"), number("Ann")
    (0.5, 1000.0, None)
    """
    return next(iter(readings(cell).values()), None)


def entry(cell: str) -> float | None:
    """The value of a matrix's cell, where people also write x for 1 and nothing for 0."""
    return _MARKS.get(cell.lower(), number(cell))


def answer(cell: str) -> float | None:
    """The same, in a column that is known to say yes or no."""
    return _ANSWERS.get(cell.lower(), entry(cell))


def node_id(cell: str) -> str:
    """One spelling for a whole number that a program wrote as a float.

    >>> [node_id(cell) for cell in ("7.0", "1e+05", "1.200e+01", "007", "1.10", "1.000")]
    ['7', '100000', '12', '007', '1.10', '1.000']
    """
    if cell.isdigit() or not _WHOLE_FLOAT.fullmatch(cell):
        return cell
    value = Decimal(cell.replace(",", "."))
    return str(int(value)) if value == int(value) else cell
