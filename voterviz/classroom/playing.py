"""One run on a class's network, played slowly enough to follow on a phone."""

from dataclasses import replace

import numpy as np

from voterviz.compute.work import finish
from voterviz.engine.direct import DirectRun
from voterviz.model.initial import Spins
from voterviz.networks.classes import Classes
from voterviz.networks.network import Network
from voterviz.plots import palette
from voterviz.plots.chart import UNIT, Axis, Chart, Series
from voterviz.plots.presenters import trajectory

_SLOWEST = 0.35  # updates a tick, at which each can be told
_GATHERING = 8  # ticks, in which the speed grows e-fold
_TICKS = 80  # in which the whole run would pass, at full speed


class Playing:
    """The run is known from the start, so that its pace can suit its length."""

    def __init__(self, network: Network, start: list[int], key: np.uint64) -> None:
        self._network, self._start, self._key = network, start, key
        self._classes = Classes(network)
        self._followed = self._classes.follow([])[0]
        self.whole = self.at(np.inf)
        self.run = self.at(0)
        self.copied = np.full(network.size, -1)  # whom each node copied last
        #: If the last advance was one update: who copied whom, and whether it changed anything.
        self.single: tuple[int, int, bool] | None = None
        self._track = [self._densities(0, self.run.spins)]
        self._owed = 0.0

    def at(self, updates: float) -> DirectRun:
        run = DirectRun(self._network, np.array(self._start, np.uint8), self._key)
        finish(run.until(updates))
        return run

    def _densities(self, time: float, spins: Spins) -> np.ndarray:
        return np.append(time, self._classes.densities(self._classes.total(spins), self._followed))

    def advance(self, updates: int) -> list[int]:
        """Returns the nodes that have updated."""
        first, ups = self.run.updates, self.run.ups
        self.run.advance(updates)
        copiers, models = self.run.pairs(first, self.run.updates)
        self.copied[copiers] = models  # the last of each stands
        is_single = len(copiers) == 1
        self.single = (int(copiers[0]), int(models[0]), self.run.ups != ups) if is_single else None
        self._track.append(self._densities(self.run.time, self.run.spins))
        return np.unique(copiers).tolist()

    def _speed(self) -> float:
        gathering = _SLOWEST + max(self.run.updates - 3, 0) / _GATHERING
        return max(min(gathering, self.whole.updates / _TICKS), _SLOWEST)

    def tick(self, pace: float) -> list[int]:
        due, self._owed = divmod(self._owed + pace * self._speed(), 1)
        return self.advance(int(due)) if due else []

    def hurry(self, updates: float = np.inf) -> None:
        """Go on to this update, or to the end, and leave the same kind of track."""
        while self.run.updates < updates and not self.run.outcome:
            self.advance(int(min(np.ceil(self._speed()), updates - self.run.updates)))

    def share(self) -> Chart:
        """For a class that has not yet met ω."""
        t, _, rho, *_ = np.transpose(self._track)
        line = Series("", t, rho, colour=palette.UP, shape="circle")
        time = Axis("time t (sweeps)", limits=(0, max(1.1 * t[-1], 1)))
        caption = "In one sweep, each node copies once on average."
        return Chart("share", "The share that is up", caption, time, Axis("ρ", limits=UNIT), [line])

    def road(self) -> Chart:
        names = ["t", "omega", "rho", *(f"rho_{name}" for name in self._followed)]
        table = trajectory.columns(dict(zip(names, np.transpose(self._track), strict=True)))
        caption = "Each marker is a class of nodes: the share of it that is up, against ω."
        chart = trajectory.phase_chart(table, list(self._followed), caption)
        still = [replace(s, columns=None, head=1.7 * s.head) for s in chart.series]
        return replace(chart, title="The road to consensus", series=still)
