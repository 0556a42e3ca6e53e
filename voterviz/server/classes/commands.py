"""What a lecturer's buttons do to their room."""

import base64
import json
from collections.abc import Callable, Collection
from typing import Any

from pydantic import BaseModel, ValidationError

from voterviz.classroom import luggage, script
from voterviz.classroom.activity import Activity
from voterviz.classroom.living_network import LivingNetwork
from voterviz.classroom.predict import Predict
from voterviz.classroom.room import Room
from voterviz.classroom.runs import EveryoneRuns
from voterviz.dashboard.frame import links
from voterviz.errors import InputError
from voterviz.export.csv_format import rows_to_csv
from voterviz.lessons.library import library
from voterviz.lessons.presets import FIRST_TAB, TABS
from voterviz.networks.network import Network


def as_number(value: str) -> int:
    """A button's value. One that is not a number matches no choice and no seat."""
    return int(value[:9]) if value.isdecimal() else -1


def _everyone_runs(link: links.Link) -> EveryoneRuns:
    """The lecturer's page may be on another replica, so the room is given its link."""
    if links.FILE_STAYS in link.complaints:
        raise InputError(links.FILE_IS_GONE)
    if link.complaints:
        raise InputError(link.complaints[0])
    spec = TABS[link.page.get("tab", FIRST_TAB)]
    settings = spec.settings(link.graph, **{**spec.base, **link.values})
    return EveryoneRuns.of(settings, (link.page.get("lesson", ""), spec.key))


def _predict(lesson: str) -> Predict:
    activity = Predict.of(library().lessons.get(lesson))
    activity.lesson = lesson
    return activity


class _Question(BaseModel):
    prompt: str = ""
    choices: list[str]


def _question(value: str) -> Predict:
    try:
        asked = _Question.model_validate_json(value)
    except ValidationError:
        raise InputError("The question could not be read. Reload the page.") from None
    return Predict.on_the_spot(asked.prompt, asked.choices)


def _export(room: Room, suffix: str) -> dict[str, Any]:
    aside = len(room.seats_aside)
    missing = f"Seats set aside are left out: {aside}. “Let them all back” counts them again."
    if not room.rows():
        raise InputError(missing if aside else "There are no results yet. Start an activity first.")
    text = rows_to_csv(room.rows()) if suffix == "csv" else json.dumps(room.results(), indent=1)
    name = f"voterviz-class.{'csv' if suffix == 'csv' else 'json'}"
    download = {"name": name, "data": base64.b64encode(text.encode()).decode()}
    return {"download": download} | ({"notice": missing} if aside else {})


class Remote:
    """One lecturer's buttons. ``online`` gives the seats whose phones are connected."""

    def __init__(self, room: Room, online: Callable[[], Collection[int]]) -> None:
        self._room, self._online = room, online
        self._luggage = ""

    def obey(self, action: str, value: str, query: str, number: int = -1) -> dict[str, Any]:
        """Returns any answer for this lecturer alone.

        ``query`` is the link of their page, and ``number`` the activity that was on their screen.
        """
        room, activity = self._room, self._room.activity
        if activity and (deed := activity.deeds().get(action)):
            if number in (-1, activity.number):  # if not, the first click has moved the room on
                deed(value)
            return {}
        deeds: dict[str, Callable[[], Any]] = {
            "predict": lambda: self._start(
                _predict(value or links.read_query(query).page.get("lesson", ""))
            ),
            "question": lambda: self._start(_question(value)),
            "runs": lambda: self._start(
                _everyone_runs(links.read_query(query, self._unpack(value)))
            ),
            "network": lambda: self._start(LivingNetwork.of(value, len(room.seat_numbers()))),
            "luggage": lambda: self._take_luggage(value),
            "step": lambda: script.follow(room, query, as_number(value)),
            "afresh": lambda: room.release(room.activities),
            "show": lambda: self._show(as_number(value)),
            "lobby": lambda: self._show(None),
            "lock": lambda: room.lock(value == "1"),
            "rehearse": lambda: room.rehearse(value == "1"),
            "remove": lambda: room.remove(as_number(value)),
            "clear-out": lambda: self._clear_out(value),
            "check-all": lambda: self._clear_out(value, room.students),
            "readmit": room.readmit,
            "export": lambda: _export(room, value),
        }
        return (deeds[action]() if action in deeds else None) or {}

    def _start(self, activity: Activity) -> None:
        self._room.start(activity)
        self._room.take_detour()

    def _show(self, number: int | None) -> None:
        self._room.show(number)
        self._room.take_detour()

    def _clear_out(self, word: str, seats: list[int] | None = None) -> dict[str, Any]:
        """``word`` is the one that was on screen, so that a second click does nothing."""
        if word != self._room.word:
            return {}
        if not (seats := seats or self._room.suspects(self._online())):
            raise InputError(
                "No seat stands out as an intruder. To be sure, use “Ask everyone for the word”."
            )
        self._room.set_aside(seats)
        return {"notice": f"Seats set aside: {len(seats)}. The word on screen brings one back."}

    def _take_luggage(self, piece: str) -> None:
        """An empty piece starts again."""
        self._luggage = self._luggage + piece if piece else ""
        if len(self._luggage) > luggage.LONGEST:
            self._luggage = ""
            raise InputError("That network is too large for a class. Open a smaller one.")

    def _unpack(self, value: str) -> Network | None:
        text, self._luggage = self._luggage, ""
        return luggage.unpack(text) if value == "luggage" else None
