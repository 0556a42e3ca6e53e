"""A room as its phones and its projector get it: pieces of HTML, and for the projector a board."""

from functools import cache, lru_cache
from typing import Any

import segno

from voterviz.classroom.activity import Activity, Button, Slide
from voterviz.classroom.living_network import SHAPES
from voterviz.classroom.names import seat_name
from voterviz.classroom.room import Room
from voterviz.dashboard.frame.shell import TEMPLATES, macros, page_parts
from voterviz.lessons.library import library
from voterviz.plots.extent import drawable
from voterviz.server.classes.invitation import Invitation
from voterviz.web import picture
from voterviz.web.assets import needed_by
from voterviz.web.board import board
from voterviz.web.look import Look
from voterviz.web.wire import RoomState, View, encode


@cache
def seat_page() -> str:
    parts = page_parts(("page", "controls", "figure", "maths", "seat"), needed_by("seat"))
    return TEMPLATES.get_template("seat.html").render(parts)


def on_phone(room: Room, seat: int) -> dict[str, Any]:
    """The seat's whole state, so that a phone that has missed anything needs only the latest."""
    activity, phone = room.activity, macros("phone.html")
    values = activity.on_phone(seat) if activity else {}
    return {
        "name": seat_name(seat),
        "activity": activity and activity.number,
        "spin": values.get("spin"),
        "html": getattr(phone, activity.kind)(activity, **values) if activity else phone.lobby(),
    }


@lru_cache(maxsize=64)
def _qr_code(address: str) -> str:
    return segno.make(address, micro=False).svg_inline(omitsize=True, light="#fff", border=3)


def _onward(room: Room) -> dict[str, Any]:
    """What Next and Back do when no lecture leads them. An ``interlude`` goes before both."""
    activity, lobby = room.activity, Button("The room", "lobby")
    if not activity:
        last = len(room.activities) - 1
        buttons = {"back": Button("The last activity", "show", str(last))} if last >= 0 else {}
    else:
        onward = [Button(label, "stage", stage) for stage, label in activity.steps().items()]
        before = activity.stage_before
        buttons = {
            "next": onward[-1] if onward else lobby,
            "back": Button("Back", "back", before) if before else lobby,
        }
        if interlude := activity.interlude():
            buttons["interlude"] = interlude
    return {way: button._asdict() for way, button in buttons.items()}


def _surroundings(room: Room, present: set[int], invitation: Invitation) -> dict[str, str]:
    page, seats = macros("projector.html"), room.seat_numbers()
    qr = _qr_code(invitation.address + f"?word={room.word}" * bool(room.word))
    lessons = {key: own.title for key, own in library().lessons.items() if own.poll}
    return {
        "invitation": page.invitation(room.code, room.word, *invitation, qr),
        "badge": page.badge(room.code, room.word, invitation.address, qr),
        "count": page.count(len(seats), len(set(seats) - present), len(room.seats_aside), room),
        "starters": page.starters(lessons, SHAPES),
        "house": page.house(room),
        "history": page.history(room.activities, room.activity),
        "roster": _roster(tuple(seats)),
    }


@lru_cache(maxsize=32)
def _roster(seats: tuple[int, ...]) -> str:
    return macros("projector.html").roster([(seat, seat_name(seat)) for seat in seats])


def _pieces(activity: Activity, slide: Slide) -> dict[str, str]:
    page = macros("projector.html")
    return {
        "heading": activity.heading or activity.title,
        "status": slide.status,
        "controls": page.controls(activity),
        "slide": getattr(page, activity.kind)(activity, **slide.values),
    }


def _board(slide: Slide | None, look: Look) -> View:
    if not (slide and slide.shown):
        return {"board": "null"}
    pictures = {}
    if slide.network:
        drawn, spins = slide.network
        parts = picture.parts(drawn, drawable(slide.shown.charts[0]), look, spins)
        parts += picture.highlight(drawn, *slide.pair) if slide.pair else []
        parts += [] if slide.walkers is None else [picture.standing_walkers(drawn, slide.walkers)]
        pictures["network"] = parts
    return board(slide.shown, "sweep" if slide.shown.tables else "study", look, (), pictures)


def on_projector(
    room: Room, present: set[int], invitation: Invitation, look: Look, trouble: str = ""
) -> View:
    """``present`` has the seats whose phones are connected, and ``trouble`` is the disk's."""
    activity, slide = room.activity, room.activity.on_projector() if room.activity else None
    pieces = _surroundings(room, present.union(room.bots), invitation)
    pieces |= dict.fromkeys(["heading", "status", "controls", "slide"], "")
    pieces |= _pieces(activity, slide) if activity and slide else {}
    pieces["trouble"] = macros("projector.html").trouble(trouble)
    state: RoomState = {
        "activity": activity.number if activity else None,
        "step": room.step,
        "detour": room.is_on_detour,
        "onward": _onward(room),
    }
    view = {f"html {name}": str(text) for name, text in pieces.items()} | state
    return {name: encode(piece) for name, piece in view.items()} | _board(slide, look)
