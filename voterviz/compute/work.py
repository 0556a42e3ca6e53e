"""Long computations as generators that pause between short slices.

A function that returns ``Work[T]`` yields every few milliseconds and finally returns a ``T``.
Whoever drives it can therefore pause it, drop it, or share a thread among many. It may yield a
partial result; ``None`` means "nothing new".
"""

from collections.abc import Generator, Iterator
from itertools import pairwise
from typing import Any, TypeAlias, TypeVar

import numpy as np

T = TypeVar("T")
Work: TypeAlias = Generator[Any, None, T]

#: Elementary steps in one slice: some tens of milliseconds, even when each misses the cache.
SLICE = 1 << 20


def finish(work: Work[T]) -> T:
    """Run the work to its end on this thread."""
    while True:
        try:
            next(work)
        except StopIteration as done:
            return done.value


def slices(total: int, length: int = SLICE) -> Iterator[tuple[int, int]]:
    """Cut ``range(total)`` into (start, stop) pairs.

    >>> list(slices(5, 2))
    [(0, 2), (2, 4), (4, 5)]
    """
    for start in range(0, total, length):
        yield start, min(start + length, total)


def stretches(starts: np.ndarray, length: int = SLICE // 4) -> Iterator[tuple[int, int]]:
    """Cut rows into (start, stop) pairs of about so many entries. ``starts`` ends with their total.

    >>> list(stretches(np.array([0, 1, 2, 9, 10]), 2))
    [(0, 2), (2, 3), (3, 4)]
    """
    cuts = np.searchsorted(starts, np.arange(length, starts[-1], length))
    return pairwise(sorted({0, *cuts.tolist(), len(starts) - 1}))
