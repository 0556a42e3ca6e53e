"""Slowing down guesses at codes and passwords, without locking out a campus that shares an address.

An address may be wrong BURST times, and once a second after that. Past that, all its attempts wait,
and only so many may wait at once. So a right one is merely late, and guessing is slow.
"""

import asyncio
import time
from collections import Counter

BURST, DELAY_SECONDS, MOST_WAITING = 30, 2.0, 100
#: All addresses together get this many times as much, since a guesser can claim to be many.
_SCALE = 5
_MOST_ADDRESSES = 10_000


class Bucket:
    """An allowance that refills at a steady rate."""

    def __init__(self, burst: float, rate: float) -> None:
        self._burst, self._rate = burst, rate
        self._level, self._seen = burst, time.monotonic()

    @property
    def is_empty(self) -> bool:
        now = time.monotonic()
        self._level = min(self._level + self._rate * (now - self._seen), self._burst)
        self._seen = now
        return self._level < 1

    def take(self) -> bool:
        had_any = not self.is_empty
        self._level = max(self._level - 1, -self._burst)  # whoever keeps on stays in debt
        return had_any


class Throttle:
    def __init__(self) -> None:
        self._everyone = Bucket(_SCALE * BURST, _SCALE)
        self._buckets: dict[str, Bucket] = {}
        self._waiting: Counter[str] = Counter()

    def is_wary_of(self, address: str) -> bool:
        own = self._buckets.get(address)
        return self._everyone.is_empty or (own is not None and own.is_empty)

    async def admits(self, address: str) -> bool:
        """Call this before looking at an attempt. False means: come back in a moment."""
        if not self.is_wary_of(address):
            return True
        if self._waiting[address] >= MOST_WAITING or self._waiting.total() >= _SCALE * MOST_WAITING:
            return False
        self._waiting += Counter([address])
        try:
            await asyncio.sleep(DELAY_SECONDS)
        finally:
            self._waiting -= Counter([address])
        return True

    def count_miss(self, address: str) -> None:
        if len(self._buckets) >= _MOST_ADDRESSES:
            del self._buckets[next(iter(self._buckets))]
        self._buckets.setdefault(address, Bucket(BURST, 1)).take()
        self._everyone.take()
