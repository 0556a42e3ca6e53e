"""Links that each exist with the same small chance, drawn without visiting every pair."""

from collections.abc import Iterator

import numpy as np

from voterviz.compute.work import SLICE


def picked(generator: np.random.Generator, total: int, chance: float) -> Iterator[np.ndarray]:
    """Each number below ``total`` with this chance, a slice at a time, by geometric gaps."""
    last, batch = -1, min(SLICE // 2, round(total * chance / 2) + 1)
    while last < total and chance:
        numbers = last + np.cumsum(generator.geometric(chance, batch).clip(max=total + 1))
        last = numbers[-1]
        yield numbers[numbers < total]


def numbered_pairs(numbers: np.ndarray) -> np.ndarray:
    """The pairs x > y that have these numbers, when all are listed in a row.

    >>> numbered_pairs(np.arange(4)).tolist()
    [[1, 0], [2, 0], [2, 1], [3, 0]]
    """
    x = ((1 + np.sqrt(1 + 8.0 * numbers)) / 2).astype(np.int64)
    x -= x * (x - 1) // 2 > numbers  # the square root may have rounded up
    return np.column_stack([x, numbers - x * (x - 1) // 2])
