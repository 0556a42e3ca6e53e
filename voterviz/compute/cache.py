"""Identical seeded work is done once, and its result shared."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any

from voterviz.compute.work import T, Work

_ENTRY_BYTES = 1_500  # a key and the objects round a small result


class _Shared:
    """Work under way. Whichever of its users has a turn takes it one slice further."""

    def __init__(self, work: Work[Any]) -> None:
        self.work = work
        self.lock = threading.Lock()
        self.users = 0
        self.done = False
        self.latest: Any = None  # the last partial result, and then the result
        self.error: Exception | None = None

    def advance(self) -> None:
        with self.lock:
            if not self.done and self.error is None:
                try:
                    partial = next(self.work)
                    self.latest = self.latest if partial is None else partial
                except StopIteration as finished:
                    self.latest, self.done = finished.value, True
                except Exception as error:
                    self.error = error
            if self.error is not None:
                raise self.error


class Cache:
    """Results by key, within a budget in bytes; the least recently used go first."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.nbytes = 0
        self._results: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._under_way: dict[str, _Shared] = {}
        self._lock = threading.RLock()  # the garbage collector may close work while we hold it

    def once(self, key: str, start: Callable[[], Work[T]]) -> Work[T]:
        """Return the stored result, join the same work under way, or else start it.

        The result must have ``nbytes``. Work that everyone has left is dropped.
        """
        with self._lock:
            if key in self._results:
                self._results.move_to_end(key)
                return self._results[key][0]
            shared = self._under_way.setdefault(key, _Shared(start()))
            shared.users += 1
        try:
            while True:
                shared.advance()
                if shared.done:
                    self._store(key, shared.latest)
                    return shared.latest
                yield shared.latest
        finally:
            with self._lock:
                shared.users -= 1
                if not shared.users:
                    del self._under_way[key]

    def clear(self) -> None:
        with self._lock:
            self._results.clear()
            self.nbytes = 0

    def _store(self, key: str, result: Any) -> None:
        nbytes = result.nbytes + _ENTRY_BYTES
        with self._lock:
            if key in self._results or nbytes > self.budget:
                return
            self._results[key] = result, nbytes
            self.nbytes += nbytes
            while self.nbytes > self.budget:
                self.nbytes -= self._results.popitem(last=False)[1][1]


CACHE = Cache(budget=48 * 2**20)
