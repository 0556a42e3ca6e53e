"""From a run's result back to its recording, to play it or to film it.

A result keeps no spins, but its settings and seed make the same run again.
"""

import numpy as np

from voterviz.compute.limits import Limits
from voterviz.compute.work import Work
from voterviz.experiments import predictions, trajectory
from voterviz.experiments.pace import DIFFUSION_SECONDS, Pace
from voterviz.experiments.predictions import Outlook
from voterviz.experiments.recording import Recording, Sample
from voterviz.experiments.trajectory import Trajectory
from voterviz.networks.registry import OWN
from voterviz.settings import RunSettings


def replay(run: Trajectory) -> Work[Recording]:
    """The run with its voters; or its samples alone, if its network is not to be had."""
    settings = RunSettings(run.own_network, **run.settings)
    if settings.network == OWN and settings.graph is None:
        return SavedRecording(run)
    if not run.complete:
        settings.max_time = max(run.time, 0.001)
    plan = trajectory.plan(settings, pictured=True)
    Limits().check(plan.cost)
    recording = yield from plan.tasks()[0]()
    last = recording.samples[-1]
    is_same = last.updates == run.updates and np.isclose(last.densities[1], run.series["rho"][-1])
    return recording if is_same else SavedRecording(run)


class SavedRecording(Recording):
    """A run from a file, which has its samples but not its network."""

    def __init__(self, run: Trajectory) -> None:
        self.moments, self.distribution = run.network, run.distribution
        self.notes = run.notes
        self.variant = predictions.variant_of(run.settings)
        self.opinions = self.variant.opinion_count(run.network.nodes)
        chance, leeway = run.predicted_exit_probability, run.predicted_exit_probability_leeway
        self.outlook = Outlook(chance or 0.0, chance, 0.0, leeway)
        self.columns = [name for name in run.series if name != "t"]
        self.bin_degrees = run.bin_degrees
        self.lattice = tuple(run.lattice)
        self.pace = Pace(run.network.nodes, max(run.time, DIFFUSION_SECONDS), bool(run.lattice))
        self.picture, self.crowd, self.is_ring, self.finished = None, None, False, True
        densities = np.transpose([run.series[column] for column in self.columns])
        self.samples = [
            Sample(round(t * run.network.nodes), row, np.array(bins), None)
            for t, row, bins in zip(run.series["t"], densities, run.bin_densities, strict=True)
        ]
        self.samples[-1] = self.samples[-1]._replace(outcome=run.ending)
