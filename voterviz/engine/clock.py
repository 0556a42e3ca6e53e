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
_NEVER = 1e-12  # a smaller chance of agreeing is not worth reading the clock for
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
        ("log_share", float),  # of the commonest opinion
        ("rung", np.int64),  # more walkers than are listed count as this many,
        ("rung_value", float),
        ("watched", np.int64),  # until they are down to this many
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
        log_share, agree = -math.inf, walkers == 1
    elif start.opinions != 2:
        log_share = -math.log(int(start.opinions))
        agree = float(start.opinions) ** (1 - walkers)
    else:
        density = start.uniform_density or 0.5
        log_share = math.log1p(-min(density, 1 - density))
        agree = density**walkers + (1 - density) ** walkers
    clock["is_on"], clock["log_share"] = True, log_share
    clock["disagree"][2:] = 1 - (agree * (agree > _NEVER))[1:]
    return clock


@kernel
def begin(clock: Clock, key: np.uint64, walkers: int, ups: int) -> None:
    """Set it going for a run. ``ups`` is negative if there are no spins."""
    if not clock.is_on:
        return
    clock.key = draw(key, _STREAM)
    clock.draws = clock.turn = 0
    clock.updates = clock.idle = 0.0
    rung = LISTED
    while ups < 0 and rung < walkers and rung * clock.log_share > math.log(_NEVER):
        rung *= 2
    _stand_on(clock, rung)
    clock.value = disagreement(clock, walkers) if ups < 0 else 1.0 * (0 < ups < walkers)


@kernel
def _stand_on(clock: Clock, rung: int) -> None:
    """Near a density of 0 or 1, thousands of walkers may agree: too many merges to read it at each.

    So their number is rounded up or down to a power of two. Where it drops to the next is drawn,
    in such a way that each number keeps its own chance of disagreeing, on average.
    """
    clock.rung, clock.rung_value, clock.watched = rung, clock.disagree[LISTED], 0
    if rung > LISTED:
        half = rung // 2
        further = math.log1p(chance(clock) * math.expm1(half * clock.log_share)) / clock.log_share
        clock.watched = half + int(min(further, half - 1))
        clock.rung_value = -math.expm1(rung * clock.log_share)


@inline
def disagreement(clock: Clock, walkers: int) -> float:
    """From a random start. Within a run, their number must never rise."""
    if walkers <= LISTED:
        return clock.disagree[walkers]
    while walkers <= clock.watched:
        _stand_on(clock, clock.rung // 2)
    return clock.rung_value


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
