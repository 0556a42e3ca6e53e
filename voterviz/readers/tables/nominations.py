"""Recognise a survey: a row for each person, and several columns for the people whom they name."""

import re

from voterviz.readers.tables.roles import OCCASION, TELLING_ROWS, Column, Role
from voterviz.readers.tables.table import Row

_SERIES = re.compile(r"\d+|first|second|third|fourth|fifth", re.IGNORECASE)
NOMINEE = re.compile(
    r"friend|freund|ami|choice|pick|nom|alter|neighbo|advi|parent|boss|manager|partner|contact",
    re.IGNORECASE,
)
_RATING = re.compile(r"close|strength|rating|count|number|age|sex|gender|years", re.IGNORECASE)


def find_nominations(
    columns: list[Column], header: list[str], rows: list[Row], is_whole_table: bool
) -> tuple[int, ...]:
    """The column of those who answer, and then the columns of those named. Else nothing."""
    # In a long survey, most of those who are named have their rows below the sample.
    least = 0.5 if is_whole_table else 0
    for key in columns if len(rows) > 2 else ():
        if not key.is_key or len(key.cells) < len(rows):
            continue
        others = [column for column in columns if column is not key]
        if key.is_numeric and not header:
            chosen = others if key.index == 0 and _all_name_others(key, others, rows) else []
        elif key.is_numeric:
            chosen = _numbered_series(key, others, header, least)
        else:
            chosen = [column for column in others if column.shares(key, least)]
        if len(chosen) > 1:
            return key.index, *(column.index for column in chosen)
    return ()


def _all_name_others(key: Column, others: list[Column], rows: list[Row]) -> bool:
    """With no header: three columns or more of ids, and no id twice in a row."""
    are_ids = all(c.values <= key.values and c.role != Role.TIE for c in others)
    named = [[cell for cell in cells if cell in key.values] for _, cells in rows]
    are_apart = all(len(set(cells)) == len(cells) for cells in named)
    return len(others) > 2 and len(rows) >= TELLING_ROWS and are_ids and are_apart


def _numbered_series(
    key: Column, others: list[Column], header: list[str], least: float
) -> list[Column]:
    """Small numbers lie among the ids by chance, so the header must say "friend 1", and so on."""
    stems = [_SERIES.sub("#", column.name) for column in others]
    series = [
        column
        for column, stem in zip(others, stems, strict=True)
        if "#" in stem and stems.count(stem) > 1 and column.is_numeric
        if not OCCASION.fullmatch(stem.strip("#_ .-"))
    ]
    nominees = [
        c for c in others if c.is_numeric and NOMINEE.search(c.name) and not _RATING.search(c.name)
    ]
    if any(column in nominees for column in series):  # and not "closeness 1", beside "friend 1"
        series = nominees
    named = Column.of([(0, [cell]) for column in series for cell in column.cells], 0, [])
    is_id = key.name.lower() == "id"
    is_index = key.is_named_aside(header) and not is_id
    if is_index or named.role == Role.TIE or not named.shares(key, least):
        return []
    if len(series) == 2:  # as in "game, player 1, player 2"
        are_few = is_id and 2 * len(named.values) <= len(key.values)
        return series if NOMINEE.search(series[0].name) and not are_few else []
    return series


def may_number_links(columns: list[Column], nominations: tuple[int, ...]) -> bool:
    """As the first column of "id, friend 1, friend 2" may."""
    key = columns[nominations[0]]
    return len(nominations) == 3 and key.is_numeric and key.name.lower() in ("id", "")
