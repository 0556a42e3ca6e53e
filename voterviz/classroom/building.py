"""The rooms of one process."""

from voterviz.classroom.names import CODE
from voterviz.classroom.room import Room
from voterviz.classroom.store import Store
from voterviz.compute.jobs import Pool
from voterviz.config import Config
from voterviz.errors import InputError


class Building:
    def __init__(self, settings: Config, pool: Pool) -> None:
        self._settings, self._pool, self._store = settings, pool, Store(settings.data)
        self.rooms: dict[str, Room] = {}

    def open(self, code: str, secret: str) -> Room | None:
        """A new room, unless its code is taken."""
        if len(self.rooms) >= self._settings.max_rooms:
            raise InputError(
                f"This server has {len(self.rooms)} classes open, which is its limit. End one, or "
                "have VOTERVIZ_MAX_ROOMS raised."
            )
        if not (CODE.fullmatch(code) and self._store.create(code)):
            return None
        self._store.write(code, "room", Room.first_state(secret))
        return self.find(code)

    def find(self, code: str) -> Room | None:
        """A room from before a restart comes back when it is first asked for."""
        if code not in self.rooms and (records := self._store.claim(code)):
            self.rooms[code] = Room(
                code, self._store, self._pool, self._settings.max_seats, records
            )
        return self.rooms.get(code)

    def keep_alive(self, room: Room) -> None:
        self._store.touch(room.code)

    def end(self, room: Room) -> None:
        self._store.delete(room.code)
        self.rooms.pop(room.code, room).close()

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
