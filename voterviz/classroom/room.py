"""One room: its seats, its lock, and its activities. It lives on one thread's event loop."""

import asyncio
import hashlib
import hmac
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from random import Random
from typing import Any, NamedTuple

from voterviz.classroom.activity import Activity
from voterviz.classroom.living_network import LivingNetwork
from voterviz.classroom.names import seat_name
from voterviz.classroom.predict import Predict
from voterviz.classroom.runs import EveryoneRuns
from voterviz.classroom.store import RoomMovedError, Store
from voterviz.compute.jobs import Job, Pool, Task
from voterviz.errors import InputError
from voterviz.settings.fields import as_text

ACTIVITIES: dict[str, type[Activity]] = {
    own.kind: own for own in (Predict, EveryoneRuns, LivingNetwork)
}
MOST_ACTIVITIES = 100
BOTS = 40
_BOT_HASTE = 0.2  # the chance that a bot acts at each tick


def digest(secret: str) -> str:
    """Tokens and secrets are kept only as these, so the data folder holds no key to a room."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Seat(NamedTuple):
    key: str  # the digest of its token; empty for a bot
    is_removed: bool = False


class Room:
    def __init__(
        self, code: str, store: Store, pool: Pool, most_seats: int, records: dict[str, Any]
    ) -> None:
        self.code, self._store, self._pool, self._most_seats = code, store, pool, most_seats
        self._state = records["room"]
        self.seats: list[Seat] = []  # by number
        self.activities: list[Activity] = []
        #: The seats that have news. None stands for the projector.
        self.stale: set[int | None] = set()
        self._waiting: deque[tuple[Task, Callable[[Any], None]]] = deque()
        self._jobs: set[Job] = set()
        for key, value in records.items():
            kind, *numbers = key.split("/")
            if kind == "seat":
                self.seats.append(Seat(*value))
            elif kind == "activity":
                self.activities.append(ACTIVITIES[value.pop("kind")].model_validate(value))
            elif kind == "entry" and value is not None:
                self.activities[int(numbers[0])].entries[int(numbers[1])] = value
        self._by_key = {seat.key: number for number, seat in enumerate(self.seats)}
        for activity in self.activities:
            activity.begin(self)

    @staticmethod
    def first_state(secret: str) -> dict[str, Any]:
        return {"lecturer": digest(secret), "locked": False, "shown": None}

    def is_led_by(self, secret: str) -> bool:
        return hmac.compare_digest(digest(secret), self._state["lecturer"])

    @property
    def is_locked(self) -> bool:
        return self._state["locked"]

    @property
    def activity(self) -> Activity | None:
        return None if self._state["shown"] is None else self.activities[self._state["shown"]]

    def _change(self, **news: Any) -> None:
        self.save("room", self._state | news)
        self._state |= news
        self.refresh(None if "shown" in news else [])

    def save(self, key: str, value: Any) -> None:
        self._store.write(self.code, key, value)

    def refresh(self, seats: Iterable[int] | None = None) -> None:
        self.stale.update(range(len(self.seats)) if seats is None else seats, [None])

    def seat_numbers(self) -> list[int]:
        return [number for number, seat in enumerate(self.seats) if not seat.is_removed]

    @property
    def bots(self) -> list[int]:
        return [number for number in self.seat_numbers() if not self.seats[number].key]

    def seat_of(self, token: str) -> int | None:
        return self._by_key.get(digest(token))

    def join(self, token: str) -> int:
        """The phone makes up its token, so to join twice is to find the same seat."""
        if (number := self.seat_of(token)) is not None:
            return number
        if self.is_locked:
            raise InputError("This class is locked. Ask the lecturer to unlock it.")
        return self._add(digest(token))

    def _add(self, key: str) -> int:
        number = len(self.seats)
        if len(self.seat_numbers()) >= self._most_seats or number >= 3 * self._most_seats + BOTS:
            raise InputError(f"This class is full, with {self._most_seats} seats. Share a phone.")
        self.save(f"seat/{number}", Seat(key))
        self.seats.append(Seat(key))
        self._by_key[key] = number
        if self.activity:
            self.activity.welcome(number)
        self.refresh([number])
        return number

    def answer(self, seat: int, activity: int, value: int) -> None:
        if self.seats[seat].is_removed or not self.activity or self.activity.number != activity:
            raise InputError("That came too late: the class has moved on.")
        self.activity.take(seat, value)

    def lock(self, is_locked: bool) -> None:
        self._change(locked=is_locked)

    def remove(self, number: int) -> None:
        if number in self.seat_numbers():
            self.save(f"seat/{number}", gone := self.seats[number]._replace(is_removed=True))
            self.seats[number] = gone
            if self.activity and self.activity.stage == "open":
                self.activity.enter(number, None)
            self.refresh([number])

    def rehearse(self, has_bots: bool) -> None:
        for number in [] if has_bots else self.bots:
            self.remove(number)
        room = self._most_seats - len(self.seat_numbers())
        for _ in range(min(BOTS - len(self.bots), room) * has_bots):
            self._add("")

    def start(self, activity: Activity) -> None:
        if len(self.activities) >= MOST_ACTIVITIES:
            raise InputError(
                f"A class can hold {MOST_ACTIVITIES} activities. Export it, and start another."
            )
        activity.number = len(self.activities)
        activity.begin(self)
        activity.save()
        self.activities.append(activity)
        self._change(shown=activity.number)

    def show_lobby(self) -> None:
        self._change(shown=None)

    def tick(self, chance: Random) -> None:
        if activity := self.activity:
            for bot in self.bots if activity.stage == "open" else []:
                if bot not in activity.entries and chance.random() < _BOT_HASTE:
                    activity.take(bot, activity.bot_choice(chance))
            activity.tick()

    def compute(self, task: Task, then: Callable[[Any], None]) -> None:
        """In the order of asking, and few at a time, since each holds a graph."""
        self._waiting.append((task, then))
        self._start_jobs()

    def _start_jobs(self) -> None:
        loop = asyncio.get_running_loop()
        while self._waiting and len(self._jobs) < 2 * self._pool.workers:
            task, then = self._waiting.popleft()

            def watch(job: Job, then: Callable[[Any], None] = then) -> None:
                if job.ended and not loop.is_closed():
                    loop.call_soon_threadsafe(self._hand_over, job, then)

            self._jobs.add(self._pool.submit([task], self.code, watcher=watch))

    def _hand_over(self, job: Job, then: Callable[[Any], None]) -> None:
        if job in self._jobs and (job.outputs or job.error):
            self._jobs.remove(job)
            failure = (
                job.error if isinstance(job.error, InputError) else InputError("The server failed.")
            )
            with suppress(RoomMovedError):  # its new owner computes it again
                then(job.outputs.get(0, failure))
            self._start_jobs()

    def close(self) -> None:
        self._waiting.clear()
        while self._jobs:
            self._jobs.pop().stop()

    def results(self) -> dict[str, Any]:
        """All that the room has done. A seat is only its made-up name."""
        activities = [
            {"activity": own.number + 1, "kind": own.kind}
            | own.summary()
            | {"seats": [self._row(own, seat) for seat in own.entries]}
            for own in self.activities
        ]
        return {"format": "voterviz-class", "format_version": 1, "activities": activities}

    def _row(self, activity: Activity, seat: int) -> dict[str, Any]:
        return {"seat": seat_name(seat), "bot": not self.seats[seat].key} | activity.row(seat)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"activity": own.number + 1, "kind": own.kind}
            | {
                name: as_text(v) if isinstance(v, list) else v
                for name, v in self._row(own, seat).items()
            }
            for own in self.activities
            for seat in own.entries
        ]
