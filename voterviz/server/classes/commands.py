"""What a lecturer's buttons do to their room."""

import base64
import json
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qs

from voterviz.classroom.living_network import LivingNetwork
from voterviz.classroom.predict import Predict
from voterviz.classroom.room import Room
from voterviz.classroom.runs import EveryoneRuns
from voterviz.dashboard.frame import links
from voterviz.errors import InputError
from voterviz.export.csv_format import rows_to_csv
from voterviz.lessons.library import library
from voterviz.lessons.presets import FIRST_TAB, TABS


def as_number(value: str) -> int:
    """A button's value. One that is not a number matches no choice and no seat."""
    return int(value[:9]) if value.isdecimal() else -1


def _read(query: str) -> links.Link:
    """The lecturer's page may be on another replica, so the room is given its link."""
    parts, lessons = parse_qs(query, keep_blank_values=True), library().lessons
    arguments = {
        key: [text.encode(errors="replace") for text in texts] for key, texts in parts.items()
    }
    return links.Link.read(arguments, links.choices(lessons), lessons)


def _everyone_runs(link: links.Link) -> EveryoneRuns:
    if links.FILE_STAYS in link.complaints:
        raise InputError(
            "A class cannot use an uploaded network. Name its file in a lesson instead."
        )
    if link.complaints:
        raise InputError(link.complaints[0])
    spec = TABS[link.page.get("tab", FIRST_TAB)]
    settings = spec.settings(link.graph, **{**spec.base, **link.values})
    return EveryoneRuns.of(settings, (link.page.get("lesson", ""), spec.key))


def _export(room: Room, suffix: str) -> dict[str, Any]:
    if not room.rows():
        raise InputError("There are no results yet. Start an activity first.")
    text = rows_to_csv(room.rows()) if suffix == "csv" else json.dumps(room.results(), indent=1)
    name = f"voterviz-class.{'csv' if suffix == 'csv' else 'json'}"
    return {"download": {"name": name, "data": base64.b64encode(text.encode()).decode()}}


def obey(room: Room, action: str, value: str, query: str) -> dict[str, Any]:
    """``query`` is the address of the lecturer's page. Returns any answer for them alone."""
    activity = room.activity
    deeds: dict[str, Callable[[], Any]] = {
        "predict": lambda: room.start(
            Predict.of(library().lessons.get(_read(query).page.get("lesson", "")))
        ),
        "runs": lambda: room.start(_everyone_runs(_read(query))),
        "network": lambda: room.start(LivingNetwork.of(value, len(room.seat_numbers()))),
        "lobby": room.show_lobby,
        "lock": lambda: room.lock(value == "1"),
        "rehearse": lambda: room.rehearse(value == "1"),
        "remove": lambda: room.remove(as_number(value)),
        "export": lambda: _export(room, value),
    }
    if activity:
        deeds["stage"] = lambda: activity.go_to(value)
    if isinstance(activity, Predict) and activity.stage != "open":
        deeds["again"] = lambda: room.start(activity.again())
    return (deeds[action]() if action in deeds else None) or {}
