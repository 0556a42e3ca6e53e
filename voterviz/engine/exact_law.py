"""S(t), the chance of no consensus yet, from the equations of the absorbing Markov chain.

With A their matrix, one update is P = 1 − A/N, and S after k updates is w·Pᵏ·1, where w has the
chance of starting in each state. The first updates are made one by one. A large chain needs up to
10¹³ more, so it goes on in leaps. In each, Arnoldi's method on (1 + γA)⁻¹ reduces A to a few dozen
rows, and the leap goes as far as two such reductions agree.
"""

from contextlib import suppress

import numpy as np

from voterviz.compute.line import Line
from voterviz.compute.linear import System, one_thread
from voterviz.compute.work import SLICE, Work
from voterviz.engine.timetable import LENGTH, updates_at
from voterviz.errors import InputError
from voterviz.networks.network import Floats

TOLERANCE = 1e-8  # of S(0)
_NEGLIGIBLE = 1e-12  # the law is recorded until it has fallen so far
_ROWS = (16, 22, 30, 38, 44)  # the reduced sizes that are tried, each against the last
_MOST_LEAPS = 30
_UPDATES = updates_at(np.arange(LENGTH))


def nbytes(states: int) -> int:
    """Besides the equations."""
    return 8 * states * (_ROWS[-1] + 10) + 8_000_000


def survival(
    system: System | Line, weights: Floats, times: Floats, nodes: int, one_by_one: int
) -> Work[Floats | None]:
    """S at the first places of the timetable, or None if it does not settle.

    ``times`` has the mean time from each state, and ``one_by_one`` is a number of updates.
    """
    start = float(weights.sum())
    if not start:
        return np.zeros(1)
    weights, longest = weights / start, float(times.max())
    march = _March(system, weights, nodes, longest)
    yield from march.step(one_by_one)
    if not march.is_done:
        yield from march.leap_on()
    law = np.minimum.accumulate(np.clip(march.law, 0, 1))
    area, mean = (np.trapezoid(law, _UPDATES[: len(law)]) + 0.5) / nodes, _dot(weights, times)
    if not (march.is_done and abs(area - mean) < 1e-4 * mean + 10 * TOLERANCE * longest):
        return None  # the area under S is the mean time, which was found in another way
    return start * law[: np.count_nonzero(law >= _NEGLIGIBLE) + 1]


def _dot(left: Floats, right: Floats) -> float:
    return float(np.einsum("i,i", left, right))  # BLAS would start threads


class _March:
    def __init__(self, system: System | Line, weights: Floats, nodes: int, longest: float) -> None:
        self._system, self._weights, self._nodes, self._longest = system, weights, nodes, longest
        # Wherever a run stands, it outlasts e times the longest mean with a chance of 1/e at most.
        end = np.e * longest * nodes * (2 - np.log(_NEGLIGIBLE))
        self._updates = _UPDATES[: np.searchsorted(_UPDATES, end) + 1]
        self.law = [1.0]
        self._lasting = np.ones(len(weights))  # S from each state, at the law's last place

    @property
    def is_done(self) -> bool:
        return self.law[-1] < _NEGLIGIBLE or len(self.law) == len(self._updates)

    @property
    def _ahead(self) -> Floats:
        """The updates of the law's last place, and of those to come."""
        return self._updates[len(self.law) - 1 :]

    def step(self, most: int) -> Work[None]:
        at_once = max(SLICE // (10 * len(self._weights) + 2_000), 1)
        for made in range(1, most + 1):
            self._lasting -= self._system.apply(self._lasting) / self._nodes
            if made == self._ahead[1]:
                self.law.append(_dot(self._weights, self._lasting))
                if len(self.law) % 32 == 0:
                    self._finish_if_exponential()
            if self.is_done:
                return
            if made % at_once == 0:
                yield

    def _finish_if_exponential(self) -> None:
        """From here on, S decays no slower than the slowest state, nor faster than the fastest."""
        if self._lasting.min() > 0:
            losses = self._system.apply(self._lasting) / self._lasting / self._nodes
            if np.ptp(losses) * self.law[-1] < 0.01 * TOLERANCE * losses.min():
                later = self._ahead[1:] - self._ahead[0]
                self.law.extend(self.law[-1] * np.exp(later * np.log1p(-np.median(losses))))

    def leap_on(self) -> Work[None]:
        # Weighted by the time that is spent in each state, P shrinks every vector. So does its
        # reduction, which therefore cannot blow up. A trace of every start leaves no weight 0.
        starts = self._weights + 1e-6 / len(self._weights)
        spent = yield from self._system.solve(starts, transposed=True)
        self._system.forget()  # each leap solves equations of its own
        spent = (spent / spent.sum()).clip(1e-30)
        gamma = self._longest / 16  # with luck, one leap does it all
        for _ in range(_MOST_LEAPS):
            before, following = self._ahead[:2] / self._nodes
            with suppress(InputError):  # a smaller γ makes the equations easier
                yield from self._leap(spent, gamma)
            now = self._ahead[0] / self._nodes
            if self.is_done or gamma < (following - before) / 100:
                return
            # A leap reaches tens of γ where S falls steeply, and hundreds elsewhere.
            steep = max((now - before) / 20, gamma / 4)
            gamma = min(4 * now, self._longest / 16 if now > 8 * before else steep)

    def _leap(self, spent: Floats, gamma: float) -> Work[None]:
        shifted, scale = self._system.shifted(1 / gamma), _length(self._lasting, spent)
        basis = np.empty((_ROWS[-1] + 1, len(spent)))
        inverse = np.zeros((_ROWS[-1] + 1, _ROWS[-1]))  # (1 + γA)⁻¹ in that basis
        basis[0] = self._lasting / scale
        seen, path, found = [_dot(self._weights, basis[0])], np.empty((0, 0)), np.empty(0)
        for rows in range(1, _ROWS[-1] + 1):
            vector = yield from shifted.solve(basis[rows - 1] / gamma)
            for _ in range(2):  # the second pass mends the first one's rounding
                inverse[:rows, rows - 1] += yield from _take_out(basis[:rows], spent, vector)
            length = inverse[rows, rows - 1] = _length(vector, spent)
            is_whole = length < 1e-13  # the basis holds all that can happen
            if is_whole or rows in _ROWS:
                yield
                before = path
                path = scale * _path(inverse[:rows, :rows], gamma * self._nodes, self._ahead)
                found = self._agreed(path, path if is_whole else before, np.array(seen))
                if is_whole or (found < _NEGLIGIBLE).any() or len(found) == len(path):
                    break
            basis[rows] = vector / length
            seen.append(_dot(self._weights, basis[rows]))
        if len(found):
            self.law.extend(found)
            self._lasting = np.zeros(len(spent))
            for part, row in zip(path[len(found) - 1], basis, strict=False):
                self._lasting += part * row
                yield

    def _agreed(self, path: Floats, rougher: Floats, seen: Floats) -> Floats:
        """S at the next places, as far as both paths agree on it and on where it leads."""
        if not rougher.size:
            return np.empty(0)
        change = path - np.pad(rougher, [(0, 0), (0, len(seen) - rougher.shape[1])])
        law, is_sure = (path * seen).sum(axis=1), np.abs((change * seen).sum(axis=1)) < TOLERANCE
        # S never rises. So up to a place where it has not yet fallen, it is known.
        flat = np.flatnonzero(is_sure & (np.abs(law - self.law[-1]) < TOLERANCE))
        if len(flat):
            law[: flat[-1]], is_sure[: flat[-1]] = self.law[-1], True
        ends = np.logical_and.accumulate(is_sure) & (np.abs(change).max(axis=1) < TOLERANCE)
        return law[: np.flatnonzero(ends).max(initial=-1) + 1]


def _length(vector: Floats, spent: Floats) -> float:
    return _dot(spent * vector, vector) ** 0.5


def _take_out(basis: Floats, spent: Floats, vector: Floats) -> Work[Floats]:
    """Take the vector's parts along the basis out of it, and return them."""
    parts, weighted = np.empty(len(basis)), spent * vector
    at_once = max(8 * SLICE // len(vector), 1)
    for first in range(0, len(basis), at_once):
        yield
        rows = slice(first, first + at_once)
        with one_thread():
            parts[rows] = basis[rows] @ weighted
            vector -= parts[rows] @ basis[rows]
    return parts


def _path(inverse: Floats, gamma: float, updates: Floats) -> Floats:
    """Where the first vector of the basis has gone by each later update. γ is in updates too."""
    unit, path = np.eye(len(inverse)), np.empty((len(updates) - 1, len(inverse)))
    with one_thread(), np.errstate(over="ignore", invalid="ignore"):
        # P − 1 for 1, 2, 4, … updates at once. P itself would round a slow decay away.
        change, stride, state = (unit - np.linalg.inv(inverse)) / gamma, 1, unit[0]
        for place, gap in enumerate(np.diff(updates).tolist()):
            while stride < gap:
                change = 2 * change + change @ change
                stride *= 2
            state = path[place] = state + change @ state
    return path
