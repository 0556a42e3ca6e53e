"""The rooms of one process."""

import time
from collections.abc import Collection

from voterviz.classroom.names import CODE
from voterviz.classroom.room import Room
from voterviz.classroom.store import Store
from voterviz.compute.jobs import Pool
from voterviz.config import Config
from voterviz.errors import InputError

#: A projector that has waited this long for its first student may lose its room to another.
EMPTY_SECONDS = 30 * 60
_MOST_PUT_AWAY = 10  # times the rooms that may be open


class Building:
    def __init__(self, settings: Config, pool: Pool) -> None:
        self._settings, self._pool, self._store = settings, pool, Store(settings.data)
        self.rooms: dict[str, Room] = {}

    @property
    def trouble(self) -> str:
        """Why rooms are not being saved, if they are not."""
        return self._store.trouble

    def open(self, code: str, secret: str) -> Room | None:
        """A new room, unless its code is taken."""
        if len(self.rooms) >= self._settings.max_rooms:
            raise InputError(
                f"This server has {len(self.rooms)} classes in progress, which is its limit. Try "
                "again when one has finished, or have VOTERVIZ_MAX_ROOMS raised."
            )
        if not (CODE.fullmatch(code) and self._store.create(code)):
            return None
        self._store.write(code, "room", state := Room.first_state(secret))
        return self._furnish(code, {"room": state})

    def _furnish(self, code: str, records: dict[str, object]) -> Room:
        self.rooms[code] = Room(code, self._store, self._pool, self._settings.max_seats, records)
        return self.rooms[code]

    def find(self, code: str) -> Room | None:
        """A room from before a restart, or one that gave way, comes back when it is asked for."""
        if code not in self.rooms and (records := self._store.claim(code)):
            self._furnish(code, records)
        return self.rooms.get(code)

    def make_room(self, attended: Collection[Room]) -> list[Room]:
        """If it is full, the least used rooms give way. Only those with nothing in them are lost.

        ``attended`` has the rooms that somebody is connected to.
        """
        self.catch_up()
        gone, limit = [], self._settings.max_rooms
        for room in sorted(self.rooms.values(), key=lambda own: own.used_at):
            if len(self.rooms) < limit:
                break
            is_empty = not (room.seats or room.activities)
            if room in attended and not (
                is_empty and time.monotonic() - room.used_at > EMPTY_SECONDS
            ):
                continue
            if is_empty:
                self.end(room)
            elif self._store.is_behind or len(self._store.owned()) > _MOST_PUT_AWAY * limit:
                continue
            else:
                self.rooms.pop(room.code).close()
            gone.append(room)
        return gone

    def keep_alive(self, room: Room) -> None:
        room.used_at = time.monotonic()
        self._store.touch(room.code)

    def end(self, room: Room) -> None:
        self._store.delete(room.code)
        self.rooms.pop(room.code, room).close()

    def catch_up(self) -> None:
        """Write what the disk has not yet taken. Lecturers are told when that starts or stops."""
        before = self.trouble
        self._store.catch_up()
        for room in self.rooms.values() if self.trouble != before else []:
            room.refresh([])

    def tidy(self) -> list[Room]:
        """Let go of the rooms that have been idle too long, or that another replica has taken."""
        self._store.expire(60 * self._settings.room_idle_minutes)
        gone = [self.rooms.pop(code) for code in self.rooms.keys() - self._store.owned()]
        for room in gone:
            room.close()
        return gone

    def close(self) -> None:
        while self.rooms:
            self.rooms.popitem()[1].close()
        self._store.close()
