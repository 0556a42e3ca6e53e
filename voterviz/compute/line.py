"""The equations of a Markov chain whose states lie in a row.

It is elimination with no subtraction, as in ``elimination``. A library's tridiagonal solver
subtracts, and on a million states it would lose twelve digits.
"""

import numpy as np

from voterviz.compute.jit import kernel
from voterviz.compute.work import Work


class Line:
    """State i goes to i + 1 at the rate ``rises[i]`` and to i − 1 at ``falls[i]``.

    A step off either end leaves the chain, and so does a leak. The methods are ``linear.System``'s.
    """

    def __init__(self, rises: np.ndarray, falls: np.ndarray, leaks: np.ndarray) -> None:
        self._rises, self._falls, self._leaks = rises, falls, leaks
        self._pivots = _pivots(rises, falls, leaks)

    def shifted(self, leak: float) -> "Line":
        return Line(self._rises, self._falls, self._leaks + leak)

    def forget(self) -> None:
        """Its pivots are too small to be worth it."""

    def apply(self, values: np.ndarray) -> np.ndarray:
        return _apply(self._rises, self._falls, self._leaks, values)

    def solve(self, right: np.ndarray, transposed: bool = False) -> Work[np.ndarray]:
        yield
        above, below = self._rises[:-1], self._falls[1:]
        if transposed:
            above, below = below, above
        return _solve(above, below, self._pivots, right)


@kernel
def _pivots(rises: np.ndarray, falls: np.ndarray, leaks: np.ndarray) -> np.ndarray:
    """Each state's rate of leaving, once those below it have been taken out."""
    pivots = np.empty(len(rises))
    lost = 1.0  # the chance that a fall never comes back
    for i in range(len(rises)):
        leak = leaks[i] + falls[i] * lost
        pivots[i] = leak + rises[i]
        lost = leak / pivots[i]
    return pivots


@kernel
def _solve(
    above: np.ndarray, below: np.ndarray, pivots: np.ndarray, right: np.ndarray
) -> np.ndarray:
    values = right / pivots
    for i in range(len(below)):
        values[i + 1] += below[i] / pivots[i + 1] * values[i]
    for i in range(len(above) - 1, -1, -1):
        values[i] += above[i] / pivots[i] * values[i + 1]
    return values


@kernel
def _apply(
    rises: np.ndarray, falls: np.ndarray, leaks: np.ndarray, values: np.ndarray
) -> np.ndarray:
    found = np.empty(len(values))
    for i in range(len(values)):
        higher = values[i + 1] if i + 1 < len(values) else 0.0
        lower = values[i - 1] if i else 0.0
        own = values[i]
        found[i] = rises[i] * (own - higher) + falls[i] * (own - lower) + leaks[i] * own
    return found
