"""A place in a recorded run, which can move on in screen time, step, or jump."""

from typing import NamedTuple

import numpy as np

from voterviz.experiments.pace import DIFFUSION_SECONDS, Pace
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
        self.index = 0  # of the last sample passed
        self.furthest = 0
        self.now: Sample = recording.samples[0]  # between two samples, after single updates
        self.last_update: Update | None = None
        self._unspent = 0.0  # screen time towards the next sample

    @property
    def t(self) -> float:
        return self.now.updates / self.recording.moments.nodes

    @property
    def ahead(self) -> int:
        """How many samples are computed but not yet shown."""
        return len(self.recording.samples) - 1 - self.index

    @property
    def ended(self) -> bool:
        return self.recording.finished and not self.ahead

    @property
    def between_samples(self) -> bool:
        return self.now is not self.recording.samples[self.index]

    def seek(self, index: int) -> None:
        self.index = int(np.clip(index, 0, len(self.recording.samples) - 1))
        self.furthest = max(self.furthest, self.index)
        self.now, self.last_update, self._unspent = self.recording.samples[self.index], None, 0.0

    def play(self, seconds: float) -> None:
        """Move on by this much screen time, or as far as the engine has got."""
        samples, pace, index = self.recording.samples, self.recording.pace, self.index
        seconds += self._unspent
        while index + 1 < len(samples):
            start, stop = samples[index].updates / pace.size, samples[index + 1].updates / pace.size
            if (needed := (stop - start) / pace.speed(start)) > seconds:
                break
            index, seconds = index + 1, seconds - needed
        if index > self.index:
            self.seek(index)
        self._unspent = seconds if self.ahead else 0.0

    def step(self) -> None:
        """One update where the network is drawn; elsewhere one would not show, so one sample."""
        if not self.recording.picture:
            self.seek(self.index + 1)
            return
        updates, before = self.now.updates + 1, self.spins()
        sample, run = self.recording.replay(updates)
        self.seek(self.recording.index_at(updates))
        self.now = self.now if self.now.updates == updates else sample
        copier, model = run.pair(updates - 1)
        self.last_update = Update(copier, model, bool(before[copier] != run.spins[copier]))

    def spins(self) -> Spins:
        if self.now.packed_spins is None:
            return self.recording.replay(self.now.updates)[1].spins
        packed = np.frombuffer(self.now.packed_spins, np.uint8)
        return np.unpackbits(packed, count=self.recording.moments.nodes)

    def series(self, start: int = 0) -> dict[str, np.ndarray]:
        """The columns from sample number ``start`` up to now."""
        samples = self.recording.samples[start : self.index + 1] + [self.now] * self.between_samples
        t = np.array([sample.updates for sample in samples]) / self.recording.moments.nodes
        densities = np.transpose([sample.densities for sample in samples])
        return {"t": t} | dict(zip(self.recording.columns, densities, strict=True))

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
        self.columns = ["omega", "rho", *(f"rho_{name}" for name in run.classes)]
        self.bin_degrees = run.bin_degrees
        self.pace = Pace(run.network.nodes, max(run.time, DIFFUSION_SECONDS))
        self.picture, self.finished = None, True
        densities = np.transpose([run.series[column] for column in self.columns])
        self.samples = [
            Sample(round(t * run.network.nodes), row, np.array(bins), None)
            for t, row, bins in zip(run.series["t"], densities, run.bin_densities, strict=True)
        ]
        self.samples[-1] = self.samples[-1]._replace(outcome=run.outcome)
