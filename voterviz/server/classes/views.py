"""A room as its phones and its projector get it: pieces of HTML, and for the projector a board."""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import segno

from voterviz.classroom.living_network import SHAPES
from voterviz.classroom.names import seat_name
from voterviz.classroom.room import Room
from voterviz.dashboard.charts import picture
from voterviz.dashboard.charts.board import board
from voterviz.dashboard.charts.look import Look
from voterviz.dashboard.frame.bridge import View, encode
from voterviz.dashboard.frame.shell import TEMPLATES, page_parts
from voterviz.plots.extent import drawable
from voterviz.plots.notation import number


class Invitation(NamedTuple):
    address: str
    warning: str


@cache
def seat_page() -> str:
    parts = page_parts(("page", "seat"), ("seat", "line", "storage", "dom"))
    return TEMPLATES.get_template("seat.html").render(parts)


@cache
def _macros(name: str) -> Any:
    return TEMPLATES.get_template(name, globals={"number": number}).module


def on_phone(room: Room, seat: int) -> dict[str, Any]:
    """The seat's whole state, so that a phone that has missed anything needs only the latest."""
    activity, macros = room.activity, _macros("phone.html")
    values = activity.on_phone(seat) if activity else {}
    return {
        "name": seat_name(seat),
        "activity": activity and activity.number,
        "spin": values.get("spin"),
        "html": getattr(macros, activity.kind)(activity, **values) if activity else macros.lobby(),
    }


@lru_cache(maxsize=64)
def _qr_code(address: str) -> str:
    return segno.make(address, micro=False).svg_inline(omitsize=True, light="#fff", border=3)


def on_projector(room: Room, present: set[int], invitation: Invitation, look: Look) -> View:
    """``present`` has the seats whose phones are connected."""
    activity, macros, seats = room.activity, _macros("projector.html"), room.seat_numbers()
    slide, present = activity.on_projector() if activity else None, present.union(room.bots)
    qr = _qr_code(invitation.address)
    pieces = {
        "invitation": macros.invitation(room.code, *invitation, qr),
        "count": macros.count(len(seats), len(set(seats) - present)),
        "starters": macros.starters(SHAPES),
        "controls": macros.controls(activity),
        "status": slide.status if slide else "",
        "slide": getattr(macros, activity.kind)(activity, **slide.values)
        if activity and slide
        else "",
        "house": macros.house(room.is_locked, bool(room.bots)),
        "roster": macros.roster([(seat, seat_name(seat)) for seat in seats]),
    }
    view = {f"html {name}": encode(str(text)) for name, text in pieces.items()}
    view["activity"] = encode(activity and activity.number)
    if not (slide and slide.shown):
        return view | {"board": "null"}
    pictures = {}
    if slide.network:
        drawn, spins = slide.network
        pictures["network"] = picture.parts(drawn, drawable(slide.shown.charts[0]), look, spins)
    return view | board(slide.shown, "sweep" if slide.shown.tables else "study", look, (), pictures)
