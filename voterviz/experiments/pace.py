"""When to sample a run, and how fast to play it to people.

Convection takes about five sweeps and diffusion thousands. Samples are evenly spaced in screen
time, at a speed that rises from one sweep a second to a tenth of the consensus time a second. Once
a run has outlasted that time the speed keeps rising, so fast that even an endless run has a
bounded number of samples. None ever needs to be thinned away.

A lattice has no convection, and its domains grow over many decades of time. It has the same
samples, but is played so that each decade gets some seconds.
"""

import math
from dataclasses import dataclass, replace

from voterviz.model.rules import RULES
from voterviz.model.theory import CONVECTION_TIME
from voterviz.model.variant import MAJORITY
from voterviz.networks.network import Network

SAMPLES_A_SECOND = 40
DIFFUSION_SECONDS = 10
#: Of a lattice that is kept as an image, at most. The browser dissolves each into the next.
IMAGES_A_SECOND = 10
_GROWTH_SECONDS = 2  # in which a lattice's time grows by a factor of e
#: What the speed can be multiplied by, under the names that links have.
SPEEDS = {"0.1": 0.1, "0.25": 0.25, "0.5": 0.5, "1": 1.0, "2": 2.0, "4": 4.0, "max": math.inf}


def lattice_timescale(shape: tuple[int, ...]) -> float:
    """Roughly the consensus time. Below three dimensions, mean field is far too short."""
    size = math.prod(shape)
    return (size**2 / 10, 1.5 * size, 0.8 * size)[len(shape) - 1]


@dataclass(frozen=True)
class Pace:
    size: int
    timescale: float  # roughly the consensus time, in sweeps
    coarsens: bool = False
    samples_a_second: int = SAMPLES_A_SECOND  # with fewer, some are passed over

    @classmethod
    def of(
        cls, network: Network, rule: str, rule_size: float | None = None, fitness: float = 1
    ) -> "Pace":
        """``rule_size`` is N_eff under invasion, or with directions or weights."""
        sizes = {"omega": network.effective_size, "rho": network.size}
        own = sizes.get(RULES[rule].column) if network.is_plain else None
        timescale = 0.8 * (own or rule_size or network.size)
        if network.shape:
            timescale = lattice_timescale(network.shape)
        if fitness != 1:  # selection ends a run sooner
            timescale = min(timescale, 4 * math.log(network.size) / abs(math.log(fitness)))
        return cls(network.size, max(timescale, DIFFUSION_SECONDS), bool(network.shape))

    def hurried_by(self, conformity: float | str) -> "Pace":
        """Where all are well mixed, conformity makes a lead grow exponentially."""
        growth = math.inf if conformity == MAJORITY else float(conformity) - 1
        timescale = min(self.timescale, math.log(self.size) / growth)
        return replace(self, timescale=max(timescale, 2 * DIFFUSION_SECONDS))

    def speed(self, t: float) -> float:
        """Sweeps a second, at time t."""
        if self.coarsens:
            return min(1 + t / _GROWTH_SECONDS, self._cruising_speed(t))
        return self._two_stage_speed(t)

    def _two_stage_speed(self, t: float) -> float:
        return min(1 + 3 * max(t - CONVECTION_TIME, 0), self._cruising_speed(t))

    def _cruising_speed(self, t: float) -> float:
        overtime = max(t / self.timescale, 1) ** 1.5
        return self.timescale / DIFFUSION_SECONDS * overtime

    def seconds(self, updates: int, later: int) -> float:
        """The screen time from one sample to the next."""
        return (later - updates) / self.size / self.speed(updates / self.size)

    def next_sample(self, updates: int) -> int:
        """The update at which to take the sample after this one."""
        later = self._next_of_all(updates)
        if self.samples_a_second < SAMPLES_A_SECOND:
            while self.seconds(updates, later) < 0.99 / self.samples_a_second:
                later = self._next_of_all(later)
        return later

    def _next_of_all(self, updates: int) -> int:
        sweeps = self._two_stage_speed(updates / self.size) / SAMPLES_A_SECOND
        return updates + max(1, round(sweeps * self.size))
