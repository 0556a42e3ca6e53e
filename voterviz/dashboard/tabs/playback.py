"""The browser's place in a recorded run, and what only the engine can say of that moment."""

from typing import NamedTuple

import numpy as np

from voterviz.experiments import predictions
from voterviz.experiments.pace import DIFFUSION_SECONDS, Pace
from voterviz.experiments.predictions import Outlook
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
            run.settings["max_time"] = max(run.time, 0.001)
        return run


class SavedRecording(Recording):
    """A run from a file, which has its samples but not its network."""

    def __init__(self, run: Trajectory) -> None:
        self.moments, self.distribution = run.network, run.distribution
        self.notes = run.notes
        self.variant = predictions.variant_of(run.settings)
        self.opinions = self.variant.opinion_count(run.network.nodes)
        chance, leeway = run.predicted_exit_probability, run.predicted_exit_probability_leeway
        self.outlook = Outlook(chance, chance, 0.0, leeway)
        self.columns = [name for name in run.series if name != "t"]
        self.bin_degrees = run.bin_degrees
        self.pace = Pace(run.network.nodes, max(run.time, DIFFUSION_SECONDS))
        self.picture, self.crowd, self.is_ring, self.finished = None, None, False, True
        densities = np.transpose([run.series[column] for column in self.columns])
        self.samples = [
            Sample(round(t * run.network.nodes), row, np.array(bins), None)
            for t, row, bins in zip(run.series["t"], densities, run.bin_densities, strict=True)
        ]
        self.samples[-1] = self.samples[-1]._replace(outcome=run.outcome)
