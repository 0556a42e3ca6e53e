"""The true times of the dual's moves, which turn its walks into the whole law of T.

S(t) is the chance that the walkers which stand at time t disagree. A turn that comes with chance p
at each update has a geometric wait, and m such turns take m updates and a Poisson number of idle
ones, whose mean is (1 − p)/p times a sum of m exponentials. So the clock adds up those means, and
is read only when the disagreement changes. Its numbers come from a stream of their own.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from voterviz.compute.jit import inline, kernel
from voterviz.compute.rng import draw
from voterviz.compute.variates import chance, gamma, poisson
from voterviz.engine.timetable import LENGTH, place_of
from voterviz.model.initial import Start
from voterviz.model.variant import ALL
from voterviz.networks.network import Floats

LISTED = 64  # up to so many walkers, the even dual has a seat for each
_STREAM = -1  # the one draw of a run's key that its walk does not use

#: A NumPy record, which kernels change in place.
Clock = Any
_FIELDS = np.dtype(
    [
        ("is_on", bool),
        ("key", np.uint64),
        ("draws", np.int64),
        ("turn", np.int64),  # the walk's turns that have been accounted for
        ("updates", float),
        ("idle", float),  # the mean of the further updates that are still to be drawn
        ("value", float),  # the chance that the walkers disagree now
        ("disagree", float, LISTED + 1),  # that chance from a random start, by their number
        ("largest_share", float),
        ("watched", np.int64),
        ("latest", np.int64),
        ("falls", float, (LENGTH, 2)),  # of the value and of its square, by place in the timetable
    ],
    align=True,
)
#: For walks that are to give only the mean.
OFF: Clock = np.zeros(1, _FIELDS)[0]


class Falls(NamedTuple):
    """What some runs have left on a clock."""

    places: np.ndarray
    sums: Floats

    @classmethod
    def on(cls, clock: Clock) -> "Falls":
        falls = clock["falls"][: clock["latest"] + 1]
        places = np.flatnonzero((falls[:, 0] != 0) | (falls[:, 1] != 0))
        return cls(places, falls[places])

    @classmethod
    def joined(cls, parts: list["Falls"]) -> "Falls":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def moments(self, runs: int) -> tuple[Floats, Floats] | None:
        """The mean value and its mean square at each place: all that is yet to fall."""
        if (self.places == LENGTH - 1).any():
            return None
        value, square = (np.bincount(self.places, own, 1)[:0:-1] / runs for own in self.sums.T)
        return np.append(value.cumsum()[::-1], 0).clip(0, 1), np.append(square.cumsum()[::-1], 0)


def new(start: Start) -> Clock:
    """For runs from this start. Unless it is dealt at random, the walk must be given its spins."""
    clock, walkers = np.zeros(1, _FIELDS)[0], np.arange(1, LISTED + 1)
    if start.opinions == ALL:
        largest, agree = 0.0, walkers == 1
    elif start.opinions != 2:
        largest = 1 / int(start.opinions)
        agree = largest ** (walkers - 1)
    else:
        density = start.uniform_density or 0.5
        largest, agree = max(density, 1 - density), density**walkers + (1 - density) ** walkers
    clock["is_on"], clock["largest_share"] = True, largest
    clock["disagree"][2:] = 1 - (agree * (agree > 1e-12))[1:]
    return clock


@kernel
def begin(clock: Clock, key: np.uint64, walkers: int, ups: int) -> None:
    """Set it going for a run. ``ups`` is negative if there are no spins.

    Near a density of 0 or 1 thousands of walkers may agree, and the clock would be read at each
    merge. So beyond those listed, the number that agree is drawn: that leaves the mean as it is.
    """
    if not clock.is_on:
        return
    clock.key = draw(key, _STREAM)
    clock.draws = clock.turn = clock.watched = 0
    clock.updates = clock.idle = 0.0
    if ups < 0 and clock.disagree[LISTED] < 1:
        further = math.log(chance(clock)) / math.log(clock.largest_share)
        clock.watched = LISTED + int(further if 0 <= further < walkers else walkers)
    clock.value = disagreement(clock, walkers) if ups < 0 else 1.0 * (0 < ups < walkers)


@inline
def disagreement(clock: Clock, walkers: int) -> float:
    """From a random start."""
    if walkers <= LISTED:
        return clock.disagree[walkers]
    return clock.disagree[LISTED] if walkers <= clock.watched else 1.0


@inline
def wait(clock: Clock, turn: int, rate: float, nodes: int) -> None:
    """Account for the turns up to this one, which came at this rate in a sweep."""
    turns = turn - clock.turn
    clock.turn = turn
    clock.updates += turns
    if turns and rate < nodes:
        clock.idle += gamma(clock, turns) * (nodes - rate) / rate


@kernel
def read(clock: Clock, value: float) -> None:
    """The chance of disagreeing has just become this."""
    clock.updates += poisson(clock, clock.idle)
    clock.idle = 0.0
    place = min(place_of(min(clock.updates, 1e300)), LENGTH - 1)
    clock.latest = max(clock.latest, place)
    clock.falls[place, 0] += clock.value - value
    clock.falls[place, 1] += clock.value**2 - value**2
    clock.value = value
