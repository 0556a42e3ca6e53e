"""A room's results, for export. A seat is only its made-up name."""

from collections.abc import Collection, Sequence
from typing import Any

from voterviz.classroom.activity import Activity
from voterviz.classroom.names import seat_name
from voterviz.settings.fields import as_text

FORMAT_VERSION = 1


def _head(activity: Activity) -> dict[str, Any]:
    return {"activity": activity.number + 1, "kind": activity.kind}


def _seats(activity: Activity, bots: Collection[int]) -> list[dict[str, Any]]:
    return [
        {"seat": seat_name(seat), "bot": seat in bots} | activity.row(seat)
        for seat in activity.entries
    ]


def results(activities: Sequence[Activity], bots: Collection[int]) -> dict[str, Any]:
    found = [
        _head(own) | {"lesson": own.lesson} | own.summary() | {"seats": _seats(own, bots)}
        for own in activities
    ]
    return {"format": "voterviz-class", "format_version": FORMAT_VERSION, "activities": found}


def rows(activities: Sequence[Activity], bots: Collection[int]) -> list[dict[str, Any]]:
    return [
        _head(own)
        | {name: as_text(cell) if isinstance(cell, list) else cell for name, cell in row.items()}
        | {"lesson": own.lesson}
        for own in activities
        for row in _seats(own, bots)
    ]
