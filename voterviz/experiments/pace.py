"""When to sample a run, and how fast to play it to people.

Convection takes about five sweeps and diffusion thousands. Samples are evenly spaced in screen
time, at a speed that rises from one sweep a second to a tenth of the consensus time a second. Once
a run has outlasted that time the speed keeps rising, so fast that even an endless run has a
bounded number of samples. None ever needs to be thinned away.
"""

import math
from dataclasses import dataclass

from voterviz.model.rules import RULES
from voterviz.model.theory import CONVECTION_TIME
from voterviz.networks.network import Network

SAMPLES_A_SECOND = 40
DIFFUSION_SECONDS = 10
#: What the speed can be multiplied by, under the names that links have.
SPEEDS = {"0.1": 0.1, "0.25": 0.25, "0.5": 0.5, "1": 1.0, "2": 2.0, "4": 4.0, "max": math.inf}


@dataclass(frozen=True)
class Pace:
    size: int
    timescale: float  # roughly the consensus time, in sweeps

    @classmethod
    def of(
        cls, network: Network, rule: str, rule_size: float | None = None, fitness: float = 1
    ) -> "Pace":
        """``rule_size`` is N_eff under invasion, or with directions or weights."""
        sizes = {"omega": network.effective_size, "rho": network.size}
        own = sizes.get(RULES[rule].column) if network.is_plain else None
        timescale = 0.8 * (own or rule_size or network.size)
        if network.shape and len(network.shape) < 3:  # mean field is far too short for these
            timescale = network.size**2 / 10 if len(network.shape) == 1 else 1.5 * network.size
        if fitness != 1:  # selection ends a run sooner
            timescale = min(timescale, 4 * math.log(network.size) / abs(math.log(fitness)))
        return cls(network.size, max(timescale, DIFFUSION_SECONDS))

    def speed(self, t: float) -> float:
        """Sweeps a second, at time t."""
        gathering = 1 + 3 * max(t - CONVECTION_TIME, 0)
        overtime = max(t / self.timescale, 1) ** 1.5
        return min(gathering, self.timescale / DIFFUSION_SECONDS * overtime)

    def seconds(self, updates: int, later: int) -> float:
        """The screen time from one sample to the next."""
        return (later - updates) / self.size / self.speed(updates / self.size)

    def next_sample(self, updates: int) -> int:
        """The update at which to take the sample after this one."""
        sweeps = self.speed(updates / self.size) / SAMPLES_A_SECOND
        return updates + max(1, round(sweeps * self.size))
