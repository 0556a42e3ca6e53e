"""``/join/CODE``: a seat's page, and the websocket that both seats and projectors use.

All of a room's traffic has its code in the path, so a proxy can send it to one replica. For the
same reason the lecturer's browser chooses the code. docs/developing.md describes the messages.
"""

import asyncio
import json
import logging
import time
from contextlib import suppress
from functools import partial
from typing import Any

from pydantic import BaseModel, Field, HttpUrl, ValidationError
from tornado.escape import url_escape
from tornado.ioloop import IOLoop
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from voterviz.classroom.doorkeeper import WordNeededError
from voterviz.classroom.names import CODE
from voterviz.classroom.room import Room
from voterviz.classroom.store import RoomMovedError, StoreBusyError
from voterviz.config import Config
from voterviz.errors import InputError
from voterviz.server.classes import commands, views
from voterviz.server.classes.hall import ENDED, MOVED, REFUSED, Hall
from voterviz.server.classes.invitation import invite
from voterviz.server.door import Door, Guarded
from voterviz.server.network import origin_is_allowed
from voterviz.server.throttle import Bucket
from voterviz.web.look import Look
from voterviz.web.wire import View

log = logging.getLogger("voterviz")

LARGEST_MESSAGE = 16_000  # bytes
MESSAGES_A_SECOND, MESSAGE_BURST = 10, 40
MOST_LINES = 4  # to one seat, or to one room's projector; the oldest gives way
SILENCE_SECONDS = 50.0  # a page that is awake pings sooner than this
_TRY_LATER, _TOO_FAST = 1013, 1008


class SeatPage(Guarded):
    def initialize(self, door: Door, hall: Hall) -> None:
        self.door, self._hall = door, hall

    async def get(self, typed: str | None = None) -> None:
        address, throttle = self.request.remote_ip or "", self.door.throttle
        asked = typed or self.get_query_argument("code", "")
        code = "".join(filter(str.isalnum, asked.upper()))[:12]
        if self.stops_at_the_door():
            return
        if not code:
            self.turn_away(200, "code")
        elif code != typed:
            self.redirect(url_escape(code) if typed else f"join/{url_escape(code)}")
        elif not await throttle.admits(address):
            self.turn_away(429, "busy")
        elif not self._may_exist(code):
            throttle.count_miss(address)
            self.turn_away(429 if throttle.is_wary_of(address) else 404, "unknown")
        else:
            self.set_header("Cache-Control", "no-store")
            self.write(views.seat_page())

    def _may_exist(self, code: str) -> bool:
        try:
            return bool(self._hall.building.find(code))
        except StoreBusyError:  # the page will keep trying
            return True


class Message(BaseModel):
    """The first has a seat's token or a lecturer's secret. A later one with no action is a ping."""

    token: str = Field("", max_length=100)
    secret: str = Field("", max_length=100)
    password: str | None = None  # given, even if empty, to open a new room
    reclaim: bool = False  # with the password: lead a room that another browser opened
    word: str = Field("", max_length=100)
    base: HttpUrl | None = None  # the folder of the lecturer's page, as the browser sees it
    scheme: str = ""  # in place of ``base``, from a page of an earlier release
    gated: bool = False  # whether a login stands between a phone and this server
    farewell: bool = False  # to be told a closing code in a message, since some proxies drop it
    action: str = ""
    value: str = ""
    activity: int = -1
    query: str = ""
    dark: bool = False
    projector: bool = False
    slide: int = Field(0, ge=0, le=2)

    @property
    def look(self) -> Look:
        return Look(self.dark, self.projector, self.slide)


class Line(WebSocketHandler):
    seat: int | None = None
    _room: Room | None = None
    _wants_farewell = False

    def initialize(self, config: Config, door: Door, hall: Hall) -> None:
        self._config, self._door, self._hall = config, door, hall
        self._bucket = Bucket(MESSAGE_BURST, MESSAGES_A_SECOND)
        self.opened_at = self._heard_at = time.monotonic()
        self._look, self._shown = Look(), View()
        self._writing: asyncio.Future[None] | None = None
        self._is_behind = False
        self._pictured: int | None = None  # the activity whose picture this phone has

    @property
    def max_message_size(self) -> int:
        return LARGEST_MESSAGE

    def check_origin(self, origin: str) -> bool:
        return origin_is_allowed(origin, self.request.host, self._config)

    def open(self, *path: str, **_: str) -> None:
        self._code = path[0]
        self.set_nodelay(True)
        IOLoop.current().call_later(SILENCE_SECONDS, self._give_up_unless_greeted)
        if not self._door.is_open_to(self):
            self.close(REFUSED, "The course password is needed. Reload the page.")

    def close(self, code: int | None = None, reason: str | None = None) -> None:
        if self._wants_farewell and code in (ENDED, REFUSED):
            self._send({"farewell": {"code": code, "reason": reason or ""}})
        super().close(code, reason)

    def _give_up_unless_greeted(self) -> None:
        if self._room is None:
            self.close()

    async def on_message(self, text: str | bytes) -> None:
        self._heard_at = time.monotonic()
        if not self.ws_connection:  # it has been refused
            return
        is_luggage = self._room and self.seat is None and len(text) > LARGEST_MESSAGE // 2
        if not (is_luggage or self._bucket.take()):
            self.close(_TOO_FAST, f"Over {MESSAGES_A_SECOND} messages a second.")
            return
        if self._writing:  # a client that does not read is not listened to either
            await asyncio.wait([self._writing])
        try:
            message = Message.model_validate_json(text)
            self._send(
                self._serve(self._room, message) if self._room else await self._greet(message)
            )
        except ValidationError:
            self.close(REFUSED, "The server could not read this page's message. Reload the page.")
        except RoomMovedError:
            self.close(MOVED)
        except StoreBusyError:
            self.close(_TRY_LATER)
        except WordNeededError:
            self._ask_for_word()
        except InputError as refusal:
            self._send({"error": str(refusal)})
            if not self._room:
                self.close(REFUSED)
        except Exception:
            log.exception("A class's request failed")
            self._send({"error": "Something went wrong on the server, and it has been logged."})

    async def _greet(self, hello: Message) -> dict[str, Any]:
        self._wants_farewell = hello.farewell
        if len(hello.token or hello.secret) < 16:
            raise InputError("This page has no token. Reload it.")
        building, throttle, address = (
            self._hall.building,
            self._door.throttle,
            self.request.remote_ip or "",
        )
        room = building.rooms.get(self._code)
        is_seated = room and room.seat_of(hello.token) is not None and not hello.word
        is_known = is_seated or (room and room.is_led_by(hello.secret))
        if not (is_known or await throttle.admits(address)):
            self.close(_TRY_LATER)
        elif not (room := self._find(hello)):
            throttle.count_miss(address)
            self.close(ENDED)
        elif self.ws_connection:
            self._look = hello.look
            self._take_place(room, self._join(room, hello) if hello.token else None, hello)
        return {}

    def _join(self, room: Room, hello: Message) -> int:
        address = self.request.remote_ip or ""
        try:
            return room.join(hello.token, hello.word, address)
        except WordNeededError:
            if hello.word:
                self._door.throttle.count_miss(address)
            raise

    def _ask_for_word(self) -> None:
        self._send({"needs": "word"})
        self.close(REFUSED, "Type the word that is on the projector. If it has gone, reload.")

    def _find(self, hello: Message) -> Room | None:
        building = self._hall.building
        room = building.find(self._code) if CODE.fullmatch(self._code) else None
        if hello.token or (room and room.is_led_by(hello.secret)):
            return room
        if hello.password is None:
            return None
        if not self._door.lets_lead(hello.password):
            self._door.throttle.count_miss(self.request.remote_ip or "")
            raise InputError("That is not the lecturer's password. Try again.")
        if not hello.reclaim:
            return self._hall.open(self._code, hello.secret)
        if not self._door.guards_classes:  # or any student could take the class over
            raise InputError("This server has no lecturer's password. Use the lecturer's link.")
        if room:
            room.add_lecturer(hello.secret)
        return room

    def _take_place(self, room: Room, seat: int | None, hello: Message) -> None:
        self._room, self.seat = room, seat
        if seat is None:
            scheme = "https" if hello.scheme == "https:" else "http"
            base = str(hello.base or f"{scheme}://{self.request.host}{self._config.prefix}")
            self._invitation = invite(room.code, base, hello.gated, self.request, self._config)
            self._remote = commands.Remote(room, partial(self._hall.online, room))
            self._hall.building.keep_alive(room)
        twins = [line for line in self._hall.listeners(room) if line.seat == seat]
        if len(twins) >= MOST_LINES:
            oldest = min(twins, key=lambda line: line.opened_at)
            oldest.close(REFUSED, "This is open in too many tabs.")
            self._hall.leave(room, oldest)  # if it is dead, it will never answer
        self._hall.enter(room, self)
        room.stale -= {seat} - {None}
        self.update()

    def _serve(self, room: Room, message: Message) -> dict[str, Any]:
        if not message.action:
            return {"pong": True}
        if self.seat is not None:
            room.answer(self.seat, message.activity, commands.as_number(message.value))
            room.stale.discard(self.seat)
            for line in [own for own in self._hall.listeners(room) if own.seat == self.seat]:
                line.update()
            return {"taken": True}
        self._hall.building.keep_alive(room)
        self._look = message.look
        if message.action == "end":
            self._hall.end(room)
            return {}
        try:
            answer = self._remote.obey(
                message.action, message.value, message.query, message.activity
            )
        finally:  # a step that is refused has still been reached
            if message.action != "luggage":
                room.refresh([])
                self._hall.publish(room)
        return answer | {"taken": True}

    def update(self) -> None:
        """Send the room as it stands. A slow phone skips to the latest, so nothing piles up."""
        room, self._is_behind = self._room, self._writing is not None
        if room is None or self._is_behind:
            return
        if self.seat is None:
            present, trouble = self._hall.online(room), self._hall.building.trouble
            view = views.on_projector(room, present, self._invitation, self._look, trouble)
            news = [
                f'"{name}":{text}' for name, text in view.items() if self._shown.get(name) != text
            ]
            self._shown |= view
            if news:
                self._write(f'{{"view":{{{",".join(news)}}}}}')
        elif room.seats[self.seat].is_removed:
            self.close(REFUSED, "The lecturer has removed this seat.")
        elif room.seats[self.seat].is_aside:
            self._ask_for_word()
        else:
            self._send(views.on_phone(room, self.seat) | self._new_picture(room, self.seat))

    def _new_picture(self, room: Room, seat: int) -> dict[str, str]:
        """It is most of what a phone gets, so it goes only when it changes."""
        activity = room.activity
        if activity and activity.number == self._pictured:
            return {}
        picture = activity.phone_picture(seat) if activity else ""
        self._pictured = activity.number if activity and picture else None
        return {"picture": picture}

    def _send(self, message: dict[str, Any]) -> None:
        if message:
            self._write(json.dumps(message, ensure_ascii=False))

    def _write(self, text: str) -> None:
        with suppress(WebSocketClosedError):
            self._writing = self.write_message(text)
            self._writing.add_done_callback(self._catch_up)

    def _catch_up(self, written: "asyncio.Future[None]") -> None:
        has_failed = written.cancelled() or written.exception()
        if written is self._writing:
            self._writing = None
            if self._is_behind and not has_failed:
                self.update()

    def check_pulse(self) -> None:
        if time.monotonic() - self._heard_at > SILENCE_SECONDS:
            self.close()
            self.on_close()

    def on_close(self) -> None:
        if self._room:
            self._hall.leave(self._room, self)
