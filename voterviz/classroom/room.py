"""One room: its seats, its door, and its activities. It lives on one thread's event loop."""

import hashlib
import hmac
import time
from collections.abc import Callable, Collection, Iterable
from random import Random
from typing import Any, NamedTuple

from voterviz.classroom import luggage, report
from voterviz.classroom.activity import Activity
from voterviz.classroom.doorkeeper import Doorkeeper, WordNeededError, new_word
from voterviz.classroom.living_network import LivingNetwork
from voterviz.classroom.predict import Predict
from voterviz.classroom.runs import EveryoneRuns
from voterviz.classroom.store import Store
from voterviz.classroom.workshop import Workshop
from voterviz.compute.jobs import Pool, Task
from voterviz.errors import InputError
from voterviz.networks.network import Network

ACTIVITIES: dict[str, type[Activity]] = {
    own.kind: own for own in (Predict, EveryoneRuns, LivingNetwork)
}
MOST_ACTIVITIES, MOST_NETWORKS = 100, 8
BOTS = 40
_BOT_HASTE = 0.2  # the chance that a bot acts at each tick
_MOST_DEPUTIES = 8
#: What the first format of the store does not have.
_NEWER_STATE: dict[str, Any] = {"step": None, "detour": False, "word": "", "deputies": []}


def digest(secret: str) -> str:
    """Tokens and secrets are kept only as these, so the data folder holds no key to a room."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Seat(NamedTuple):
    key: str  # the digest of its token; empty for a bot
    is_removed: bool = False
    is_aside: bool = False  # until it gives the word


class Room:
    def __init__(
        self, code: str, store: Store, pool: Pool, most_seats: int, records: dict[str, Any]
    ) -> None:
        self.code, self._store, self._most_seats = code, store, most_seats
        self._state: dict[str, Any] = _NEWER_STATE | records["room"]
        self._workshop, self._doorkeeper = Workshop(pool, code), Doorkeeper()
        self.workers = pool.workers
        self.seats: list[Seat] = []  # by number
        self.activities: list[Activity] = []
        self._networks: dict[str, Network] = {}
        #: The seats that have news. None stands for the projector.
        self.stale: set[int | None] = set()
        self.used_at = time.monotonic()
        for key, value in records.items():
            kind, *names = key.split("/")
            if kind == "seat":
                self.seats.append(Seat(*value))
            elif kind == "network":
                self._networks[names[0]] = luggage.unpack(value)
            elif kind == "activity":
                self.activities.append(ACTIVITIES[value.pop("kind")].model_validate(value))
            elif kind == "entry" and value is not None:
                self.activities[int(names[0])].entries[int(names[1])] = value
        self._by_key = {seat.key: number for number, seat in enumerate(self.seats)}
        self._workshop.favour(self._state["shown"])
        for activity in self.activities:
            activity.shelve(self.seats_aside, True)
            activity.begin(self)
        if self.activity:
            self.activity.attend()

    @staticmethod
    def first_state(secret: str) -> dict[str, Any]:
        return {"lecturer": digest(secret), "locked": False, "shown": None}

    def _change(self, **news: Any) -> None:
        self.save("room", self._state | news)
        self._state |= news
        self.refresh(None if "shown" in news else [])

    def save(self, key: str, value: Any) -> None:
        self._store.write(self.code, key, value)

    def refresh(self, seats: Iterable[int] | None = None) -> None:
        self.stale.update(range(len(self.seats)) if seats is None else seats, [None])

    def close(self) -> None:
        self._workshop.close()

    # Who is in it

    def is_led_by(self, secret: str) -> bool:
        keys = [self._state["lecturer"], *self._state["deputies"]]
        return any(hmac.compare_digest(digest(secret), key) for key in keys)

    def add_lecturer(self, secret: str) -> None:
        self._change(deputies=[*self._state["deputies"], digest(secret)][-_MOST_DEPUTIES:])

    @property
    def is_locked(self) -> bool:
        return self._state["locked"]

    @property
    def word(self) -> str:
        """Once intruders have been cleared out, nobody gets in without it."""
        return self._state["word"]

    def seat_numbers(self) -> list[int]:
        return [n for n, seat in enumerate(self.seats) if not (seat.is_removed or seat.is_aside)]

    @property
    def seats_aside(self) -> list[int]:
        return [number for number, seat in enumerate(self.seats) if seat.is_aside]

    @property
    def bots(self) -> list[int]:
        return [number for number in self.seat_numbers() if not self.seats[number].key]

    def seat_of(self, token: str) -> int | None:
        return self._by_key.get(digest(token))

    def join(self, token: str, word: str = "", address: str = "") -> int:
        """The phone makes up its token, so to join twice is to find the same seat."""
        number = self.seat_of(token)
        if number is not None and not self.seats[number].is_aside:
            return number
        if number is None and self.is_locked:
            raise InputError("This class is locked. Ask the lecturer to unlock it.")
        if self.word and "".join(word.split()).upper() != self.word:
            raise WordNeededError
        number = self._seat(digest(token), number)
        if not word:
            self._doorkeeper.note(number, address)
        return number

    def _seat(self, key: str, returning: int | None = None) -> int:
        number = len(self.seats) if returning is None else returning
        if len(self.seat_numbers()) >= self._most_seats or number >= 5 * self._most_seats + BOTS:
            raise InputError(f"This class is full, with {self._most_seats} seats. Share a phone.")
        self._put_seat(number, Seat(key))
        self._by_key[key] = number
        for activity in self.activities if returning is not None else []:
            activity.shelve([number], False)
        if self.activity:
            self.activity.welcome(number)
        return number

    def _put_seat(self, number: int, seat: Seat) -> None:
        self.save(f"seat/{number}", seat)
        self.seats[number : number + 1] = [seat]
        self.refresh([number])

    def lock(self, is_locked: bool) -> None:
        self._change(locked=is_locked)

    def remove(self, number: int) -> None:
        if number in self.seat_numbers():
            self._put_seat(number, self.seats[number]._replace(is_removed=True))
            if self.activity and self.activity.stage == "open":
                self.activity.enter(number, None)

    @property
    def students(self) -> list[int]:
        return [number for number in self.seat_numbers() if self.seats[number].key]

    def suspects(self, online: Collection[int]) -> list[int]:
        heard = set(online).union(*(activity.entries for activity in self.activities))
        return self._doorkeeper.suspects(self.students, set(self.students) - heard)

    def set_aside(self, seats: list[int]) -> None:
        """With their answers, until each gives a new word."""
        self._change(word=new_word())
        self._move(seats, is_aside=True)

    def readmit(self) -> None:
        space = self._most_seats - len(self.seat_numbers())
        self._move(self.seats_aside[:space], is_aside=False)
        self._change(word=self.word if self.seats_aside else "")
        if self.activity:
            self.activity.attend()

    def _move(self, seats: list[int], is_aside: bool) -> None:
        for number in seats:
            self._put_seat(number, self.seats[number]._replace(is_aside=is_aside))
        for activity in self.activities:
            activity.shelve(seats, is_aside)

    def rehearse(self, has_bots: bool) -> None:
        if not has_bots:
            bots = self.bots
            self.release([own for own in self.activities if own.entries.keys() & bots])
            for number in bots:
                self.remove(number)
        room = self._most_seats - len(self.seat_numbers())
        for _ in range(min(BOTS - len(self.bots), room) * has_bots):
            self._seat("")

    # What it does

    @property
    def activity(self) -> Activity | None:
        return None if self._state["shown"] is None else self.activities[self._state["shown"]]

    @property
    def step(self) -> list[Any] | None:
        """The lecture that it follows, and the step that it has reached."""
        return self._state["step"]

    @property
    def is_on_detour(self) -> bool:
        """Whether the lecturer has put something else on screen in place of that step."""
        return self._state["detour"]

    def mark_step(self, lecture: str, number: int) -> None:
        self._change(step=[lecture, number], detour=False)

    def take_detour(self) -> None:
        self._change(detour=True)

    def release(self, activities: Iterable[Activity]) -> None:
        """A lecture that comes to their steps again starts new ones."""
        for activity in activities:
            activity.origin = ""
            activity.save()

    def start(self, activity: Activity) -> None:
        if len(self.activities) >= MOST_ACTIVITIES:
            raise InputError(
                f"A class can hold {MOST_ACTIVITIES} activities. Export it, and start another."
            )
        activity.number = len(self.activities)
        activity.begin(self)
        activity.save()
        self.activities.append(activity)
        self.show(activity.number)

    def show(self, number: int | None) -> None:
        """Put an activity on the projector and the phones, as it was left; or else the lobby."""
        if number != self._state["shown"] and number in (None, *range(len(self.activities))):
            self._change(shown=number)
            self._workshop.favour(number)
            if self.activity:
                self.activity.attend()

    def show_lobby(self) -> None:
        self.show(None)

    def answer(self, seat: int, activity: int, value: int) -> None:
        is_seated = not (self.seats[seat].is_removed or self.seats[seat].is_aside)
        if not (is_seated and self.activity and self.activity.number == activity):
            raise InputError("That came too late: the class has moved on.")
        self.activity.take(seat, value)

    def tick(self, chance: Random) -> None:
        if activity := self.activity:
            for bot in self.bots if activity.stage == "open" else []:
                if bot not in activity.entries and chance.random() < _BOT_HASTE:
                    activity.take(bot, activity.bot_choice(chance))
            activity.tick()

    def compute(self, task: Task, then: Callable[[Any], None], activity: int | None = None) -> None:
        self._workshop.order(task, then, activity)

    def stop_computing(self, activity: int) -> None:
        self._workshop.drop(activity)

    def keep_network(self, network: Network) -> str:
        """Returns its key. The activity then outlives the upload, or the lesson's file."""
        if (key := network.fingerprint) not in self._networks:
            if len(self._networks) >= MOST_NETWORKS:
                raise InputError(
                    f"A class can hold {MOST_NETWORKS} networks from files. Export it, and start "
                    "another."
                )
            self.save(f"network/{key}", luggage.pack(network))
            self._networks[key] = network
        return key

    def network(self, key: str) -> Network:
        return self._networks[key]

    def results(self) -> dict[str, Any]:
        return report.results(self.activities, self._all_bots())

    def rows(self) -> list[dict[str, Any]]:
        return report.rows(self.activities, self._all_bots())

    def _all_bots(self) -> set[int]:
        return {number for number, seat in enumerate(self.seats) if not seat.key}
