"""What the paper's model leaves out: fitness, noise, zealots, many opinions, and conformity."""

import math
from dataclasses import dataclass

import numpy as np

from voterviz.errors import InputError, quoted
from voterviz.networks.network import Floats, Network
from voterviz.networks.picking import pick

ALL = "all"  # as many opinions as there are nodes
MAJORITY = "majority"
#: A lead of less than 2^−32 of all that a node hears is a tie, so that 0.1 + 0.2 only equals 0.3.
TIE_BITS = 32
#: How a run ends in which nothing more can change, although the nodes disagree.
FROZEN = "frozen"


@dataclass(frozen=True)
class Variant:
    """Once the rule has chosen who copies whom:

    - a zealot keeps its opinion;
    - with chance ``noise``, any other node takes an opinion at random, its own included;
    - otherwise it copies, but if it holds the fitter opinion, only with chance 1 / the advantage.

    Up is opinion 1, and has the advantage ``fitness`` over down, which is opinion 0.

    With ``conformity`` other than 1 a node copies nobody in particular. It looks at all its
    neighbours, and flips with ``flip_chance`` of the share of them that disagree with it.
    """

    fitness: float = 1.0
    noise: float = 0.0
    opinions: int | str = 2
    up_zealots: tuple[str, ...] = ()
    down_zealots: tuple[str, ...] = ()
    seed: int = 0  # for zealots at random
    conformity: float | str = 1.0

    @property
    def conforms(self) -> bool:
        return self.conformity != 1

    def flip_chance(self, against: Floats) -> Floats:
        """
        >>> shares = np.array([0.25, 0.5, 0.75])
        >>> Variant(conformity=2).flip_chance(shares).tolist()
        [0.0625, 0.25, 0.5625]
        >>> Variant(conformity="majority").flip_chance(shares).tolist()
        [0.0, 0.0, 1.0]
        """
        if self.conformity == MAJORITY:
            return np.where(2 * against - 1 > 2.0**-TIE_BITS, 1.0, 0.0)
        return against ** float(self.conformity)

    @property
    def has_zealots(self) -> bool:
        return bool(self.up_zealots or self.down_zealots)

    @property
    def is_neutral(self) -> bool:
        """Whether opinions spread by copying alone, so that the rule conserves a density."""
        return self.fitness == 1 and not (self.noise or self.has_zealots or self.conforms)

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
