"""How long a class's runs will take, worked out before any of them is started.

The dual method gives the mean time to consensus for a small part of the cost of one run.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from voterviz.compute.work import Work
from voterviz.engine import dual
from voterviz.engine.direct import DirectRun
from voterviz.errors import InputError
from voterviz.experiments.pace import Pace
from voterviz.experiments.trajectory import first_spins, run_key
from voterviz.lessons.shares import Share
from voterviz.networks.network import Network
from voterviz.settings import RunSettings

T = TypeVar("T")

LONGEST_SECONDS = 60  # for the whole class
#: In the mean run. One in fifty lasts four times as long, and would then be cut off.
MOST_MEAN_UPDATES = 5 * 10**8
CUT_OFF_UPDATES = 4 * MOST_MEAN_UPDATES
_PILOTS, _PILOT_SLICES = 3, 25
_TIMED_UPDATES = 1_000_000
_RECORDING_SECONDS = 0.005
_SMALLEST = 10  # nodes


class Forecast(NamedTuple):
    seconds: float
    updates: float  # in the mean run of the slowest share

    @property
    def is_cut_off(self) -> bool:
        return self.updates > MOST_MEAN_UPDATES

    @property
    def fits(self) -> bool:
        return self.seconds <= LONGEST_SECONDS and not self.is_cut_off


class Advice(NamedTuple):
    forecast: Forecast
    #: Smaller settings that fit, with their own forecast.
    offer: tuple[list[Share], Forecast] | None = None


def _timed(work: Work[T], most_slices: float = np.inf) -> Work[tuple[T | None, float]]:
    """Its output, or None if it is not done in time; and the seconds of CPU that it took."""
    seconds, slices = 0.0, 0
    while slices < most_slices:
        began, slices = time.thread_time(), slices + 1
        try:
            next(work)
        except StopIteration as done:
            return done.value, seconds + time.thread_time() - began
        seconds += time.thread_time() - began
        yield
    work.close()
    return None, seconds


def _seconds_an_update(network: Network, settings: RunSettings) -> float:
    spins = (np.arange(network.size) % 2).astype(np.uint8)
    run = DirectRun(network, spins, run_key(settings), settings.rule, variant=settings.variant())
    run.advance(1)  # so that compiling is not timed
    began = time.thread_time()
    run.advance(_TIMED_UPDATES)
    return (time.thread_time() - began) / run.updates


def _one_seat(share: Share, graph: Network | None) -> Work[Forecast]:
    building, updates = [], []
    for seed in range(_PILOTS):
        settings = RunSettings(graph, seed=seed, **share)
        network, seconds = yield from _timed(settings.recipe().network())
        assert network
        building.append(seconds)
        spins = first_spins(settings, network)
        walk = dual.coalesce(network, run_key(settings), spins, settings.rule)
        times, _ = yield from _timed(walk, _PILOT_SLICES)
        sweeps = np.inf if times is None else times.sum()
        if settings.fitness != 1:  # selection ends a run sooner
            pace = Pace.of(network, settings.rule, fitness=settings.fitness)
            sweeps = min(sweeps, pace.timescale)
        updates.append(min(sweeps * network.size, CUT_OFF_UPDATES))
        if updates[-1] == CUT_OFF_UPDATES:
            break
    assert network
    mean = float(np.mean(updates))
    running = mean * _seconds_an_update(network, settings)
    # The first build may have had to compile its kernel.
    return Forecast(min(building) + running + _RECORDING_SECONDS, mean)


def forecast(
    shares: Sequence[Share], graph: Network | None, seats: int, workers: int
) -> Work[Forecast]:
    each = []
    for share in shares:
        each.append((yield from _one_seat(share, graph)))
    seconds = float(np.mean([own.seconds for own in each])) * max(seats / workers, 1)
    return Forecast(seconds, max(own.updates for own in each))


def _smaller(shares: Sequence[Share]) -> list[Share]:
    """A sweep loses its largest size while it can. Anything else is halved."""
    sizes = {share.get("size", 0) for share in shares}
    if len(sizes) > 2:
        return [share for share in shares if share["size"] < max(sizes)]

    def halved(share: Share) -> Share:
        names = share.keys() & {"size", "a", "b"}
        return share | {name: int(float(f"{share[name] // 2:.2g}")) or 1 for name in names}

    return [halved(share) for share in shares]


def advise(shares: list[Share], graph: Network | None, seats: int, workers: int) -> Work[Advice]:
    first = yield from forecast(shares, graph, seats, workers)
    while not first.fits and (smaller := _smaller(shares)) != shares:
        shares = smaller
        if min(share.get("size", _SMALLEST) for share in shares) < _SMALLEST:
            break
        try:
            found = yield from forecast(shares, graph, seats, workers)
        except InputError:  # its start, say, needs a larger network
            break
        if found.fits:
            return Advice(first, (shares, found))
    return Advice(first)
