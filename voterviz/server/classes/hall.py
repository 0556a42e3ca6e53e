"""Who is connected to which room, and the clock that keeps them all up to date."""

import logging
from collections import defaultdict
from random import Random
from typing import Protocol

from tornado.ioloop import PeriodicCallback

from voterviz.classroom.building import Building
from voterviz.classroom.room import Room
from voterviz.classroom.store import RoomMovedError
from voterviz.config import Config
from voterviz.dashboard.frame.visitor import shared_pool

log = logging.getLogger("voterviz")

#: A node changes at most once a tick, which keeps a phone under three flashes a second.
TICK_SECONDS = 0.4
_TICKS_A_MINUTE = 150
#: Why a line is closed. After any other code, the page connects again.
ENDED, REFUSED, MOVED = 4000, 4001, 1012


class Listener(Protocol):
    seat: int | None  # None for a projector
    opened_at: float

    def update(self) -> None: ...

    def check_pulse(self) -> None: ...

    def close(self, code: int | None = None, reason: str | None = None) -> None: ...


class Hall:
    def __init__(self, settings: Config) -> None:
        self.building = Building(settings, shared_pool())
        self._listeners: dict[Room, set[Listener]] = defaultdict(set)
        self._chance, self._ticks = Random(), 0
        self._clock = PeriodicCallback(self._tick, 1000 * TICK_SECONDS)
        self._clock.start()

    def enter(self, room: Room, listener: Listener) -> None:
        self._listeners[room].add(listener)
        room.refresh([])

    def leave(self, room: Room, listener: Listener) -> None:
        self._listeners.get(room, set()).discard(listener)
        room.refresh([])

    def listeners(self, room: Room) -> set[Listener]:
        return self._listeners.get(room, set())

    def online(self, room: Room) -> set[int]:
        return {own.seat for own in self.listeners(room) if own.seat is not None}

    def open(self, code: str, secret: str) -> Room | None:
        attended = {room for room, listeners in self._listeners.items() if listeners}
        for room in self.building.make_room(attended):
            self._dismiss(room, ENDED)
        return self.building.open(code, secret)

    def publish(self, room: Room) -> None:
        """The phones come first: there are more people waiting at them."""
        stale, room.stale = room.stale, set()
        for listener in sorted(self.listeners(room), key=lambda own: own.seat is None):
            if listener.seat in stale:
                listener.update()

    def end(self, room: Room) -> None:
        self.building.end(room)
        self._dismiss(room, ENDED)

    def _dismiss(self, room: Room, code: int) -> None:
        for listener in self._listeners.pop(room, set()):
            listener.close(code)

    def _tick(self) -> None:
        self._ticks += 1
        self.building.catch_up()
        if not self.building.rooms and self._ticks % _TICKS_A_MINUTE:
            return  # but rooms that are only in the data folder must expire too
        for room in self.building.tidy():
            self._dismiss(room, MOVED)  # on their return, they learn whether it has ended
        for room in list(self.building.rooms.values()):
            try:
                room.tick(self._chance)
                self.publish(room)
            except RoomMovedError:
                pass
            except Exception:
                log.exception("A class failed")
            for listener in list(self.listeners(room)):
                listener.check_pulse()

    def close(self) -> None:
        self._clock.stop()
        for room in list(self._listeners):
            self._dismiss(room, MOVED)
        self.building.close()
