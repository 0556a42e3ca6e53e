"""What the paper's model leaves out: fitness, noise, zealots, and more than two opinions."""

import math
from dataclasses import dataclass

import numpy as np

from voterviz.errors import InputError, quoted
from voterviz.networks.network import Network
from voterviz.networks.picking import pick

ALL = "all"  # as many opinions as there are nodes


@dataclass(frozen=True)
class Variant:
    """Once the rule has chosen who copies whom:

    - a zealot keeps its opinion;
    - with chance ``noise``, any other node takes an opinion at random, its own included;
    - otherwise it copies, but if it holds the fitter opinion, only with chance 1 / the advantage.

    Up is opinion 1, and has the advantage ``fitness`` over down, which is opinion 0.
    """

    fitness: float = 1.0
    noise: float = 0.0
    opinions: int | str = 2
    up_zealots: tuple[str, ...] = ()
    down_zealots: tuple[str, ...] = ()
    seed: int = 0  # for zealots at random

    @property
    def has_zealots(self) -> bool:
        return bool(self.up_zealots or self.down_zealots)

    @property
    def is_neutral(self) -> bool:
        """Whether opinions spread by copying alone, so that the rule conserves a density."""
        return self.fitness == 1 and not self.noise and not self.has_zealots

    @property
    def is_plain(self) -> bool:
        return self.is_neutral and self.opinions == 2

    @property
    def may_start_agreed(self) -> bool:
        """Whether a run from unanimity has anywhere to go. It also may never end."""
        return bool(self.noise) or self.has_zealots

    @property
    def favoured(self) -> int:
        return int(self.fitness > 1)

    @property
    def resistance(self) -> float:
        """The chance that a node with the fitter opinion declines to copy."""
        return 1 - math.exp(-abs(math.log(self.fitness)))

    def opinion_count(self, nodes: int) -> int:
        if self.opinions != ALL and int(self.opinions) > nodes:
            raise InputError(
                f"{self.opinions:,} opinions are more than the {nodes:,} nodes can hold. "
                "Use fewer, or all for one each.",
                {"opinions": ALL},
            )
        return nodes if self.opinions == ALL else int(self.opinions)

    def name_of(self, opinion: int) -> str:
        return ("down", "up")[opinion] if self.opinions == 2 else f"opinion {opinion}"

    def zealots(self, network: Network) -> tuple[list[int], list[int]]:
        """The nodes that stay up, and those that stay down."""
        if not self.has_zealots:
            return [], []
        if (key := (self.up_zealots, self.down_zealots, self.seed)) not in network.derived:
            ups = pick(network, self.up_zealots, "up_zealots", self.seed)
            downs = pick(network, self.down_zealots, "down_zealots", self.seed, ups)
            if both := set(ups) & set(downs):
                raise InputError(
                    f"The node {quoted(network.label(min(both)))} cannot be a zealot for both up "
                    "and down. Take it off one list.",
                    {"down_zealots": []},
                )
            network.derived[key] = ups, downs
        return network.derived[key]

    def impose(self, network: Network, values: np.ndarray) -> np.ndarray:
        """Give the zealots their opinions, among spins or chances of being up."""
        ups, downs = self.zealots(network)
        values[ups], values[downs] = 1, 0
        return values

    def require_consensus(self) -> None:
        """Refuse to time a consensus that does not come, or whose winner is fixed."""
        if self.noise:
            raise InputError(
                "With noise no consensus lasts, so it has no time and no winner. Set the noise to "
                "0, or measure the steady state.",
                {"noise": 0},
            )
        if self.has_zealots:
            raise InputError(
                "Zealots forbid consensus, or settle who wins it. Clear them, follow a single run, "
                "or measure the steady state.",
                {"up_zealots": [], "down_zealots": []},
            )


PLAIN = Variant()
