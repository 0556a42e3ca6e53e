"""The browser's place in a recorded run, and what only the engine can say of that moment."""

import itertools
from typing import NamedTuple

from voterviz.experiments.recording import Recording, Sample
from voterviz.experiments.trajectory import Trajectory
from voterviz.model.initial import Spins
from voterviz.settings import RunSettings


class Update(NamedTuple):
    copier: int
    model: int
    changed: bool


class Playback:
    def __init__(self, recording: Recording, settings: RunSettings) -> None:
        self.recording, self.settings = recording, settings
        self.updates = 0  # made by the moment on screen
        self.furthest = 0  # the last sample that has been shown

    def seek(self, updates: int, furthest: int = 0) -> None:
        samples = self.recording.samples
        self.updates = min(max(updates, 0), samples[-1].updates)
        self.furthest = min(max(self.furthest, furthest), len(samples) - 1)

    @property
    def now(self) -> Sample:
        """Single updates, in a network that is drawn, can end between two samples."""
        before = self.recording.samples[self.recording.index_at(self.updates)]
        if before.updates == self.updates or not self.recording.picture:
            return before
        return self.recording.replay(self.updates)[0]

    def step(self) -> Update:
        """Make one update, in a network that is drawn."""
        before = self.spins()
        self.seek(self.updates + 1)
        run = self.recording.replay(self.updates)[1]
        copier, model = run.pair(self.updates - 1)
        return Update(copier, model, bool(before[copier] != run.spins[copier]))

    def spins(self) -> Spins:
        return self.recording.spins(self.now)

    def result(self) -> Trajectory:
        """The run as far as it has been shown, with settings that repeat just that much."""
        run = Trajectory.of(self.recording, self.settings, self.furthest + 1)
        if not run.complete and run.time:
            run.settings["max_time"] = max(_shortest_time(run.updates, run.network.nodes), 0.001)
        return run


def _shortest_time(updates: int, nodes: int) -> float:
    """With as few decimals as still mean that update.

    >>> _shortest_time(136, 45)
    3.02
    """
    times = (round(updates / nodes, places) for places in itertools.count())
    return next(time for time in times if abs(time * nodes - updates) < 0.25)
