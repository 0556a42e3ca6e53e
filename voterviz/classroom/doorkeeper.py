"""Telling intruders from the class, when both may come from the campus's one address.

It only picks whom to ask. Whoever can read the word on the projector gets their seat back.
"""

import secrets
import time
from collections import defaultdict
from collections.abc import Collection

from voterviz.classroom.names import CODE_LETTERS

#: More than this in a second from one address is a program: 600 students take half a minute.
RUSH = 40
WORD_LENGTH = 4


class WordNeededError(Exception):
    """The phone must give the word that is on the projector."""


def new_word() -> str:
    return "".join(secrets.choice(CODE_LETTERS) for _ in range(WORD_LENGTH))


class Doorkeeper:
    """It keeps addresses in memory alone."""

    def __init__(self) -> None:
        self._arrivals: dict[str, list[tuple[float, int]]] = defaultdict(list)

    def note(self, seat: int, address: str) -> None:
        self._arrivals[address].append((time.monotonic(), seat))

    def _rushed(self) -> set[int]:
        found: set[int] = set()
        for arrivals in self._arrivals.values():
            for last in range(RUSH, len(arrivals)):
                if arrivals[last][0] - arrivals[last - RUSH][0] < 1:
                    found.update(seat for _, seat in arrivals[last - RUSH : last + 1])
        return found

    def suspects(self, seats: Collection[int], idle: Collection[int]) -> list[int]:
        """Those who came in a rush, or are ``idle``."""
        marked = self._rushed().union(idle)
        self._arrivals.clear()
        return [seat for seat in seats if seat in marked]
