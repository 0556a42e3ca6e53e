"""An update rule is P(x, y), the chance that one update has x copy y. All else follows from it.

With w(y→x) the weight of a link, which is 1 in a plain network,

    P(x, y) ∝ w(y→x) / (the weights into x)^listening / (the weights out of y)^speaking.

A node's rate c(x) = N Σ_y P(x, y) is how often it copies in a sweep. Its influence F(x) is the
chance that its opinion takes over, so the mean of Σ F(x) η(x) never changes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from voterviz.compute import linear
from voterviz.compute.work import Work
from voterviz.networks import growth
from voterviz.networks.classes import neighbour_mean
from voterviz.networks.network import Floats, Network


class Influence(NamedTuple):
    shares: Floats  # F
    #: N_eff = 1 / Σ c F², the size of the complete graph that is as slow in mean field.
    effective_size: float
    #: The same for selection, which acts through Σ c F.
    selection_size: float


@dataclass(frozen=True)
class Rule:
    name: str
    title: str
    listening: int
    speaking: int
    #: The density that it conserves on a plain network: its column, and its symbol.
    column: str
    symbol: str
    size_formula: str
    #: How T_N grows with N where degrees differ, from its growth under the node rule, and ν.
    law: Callable[[growth.Law, float | None], growth.Law]

    def is_even_on(self, network: Network) -> bool:
        """Whether it is the paper's process here: all copy equally often, from any neighbour."""
        return network.is_plain and bool(self.listening or network.regular)

    def matrix(self, network: Network) -> sparse.csr_array:
        """N · P, entry for entry with ``neighbours``. The network must list its links."""
        if (key := ("matrix", self.name)) not in network.derived:
            size, counts, speakers = network.size, network.spans[:, 1], network.neighbours
            weights = np.ones(len(speakers)) if network.weights is None else network.weights
            listeners = np.repeat(np.arange(size), counts)
            into, out_of = (np.bincount(ends, weights, size) for ends in (listeners, speakers))
            chances = (
                weights / into[listeners] ** self.listening / out_of[speakers] ** self.speaking
            )
            parts = (
                chances * (size / chances.sum()),
                speakers.astype(np.int64),
                np.append(0, counts.cumsum()),
            )
            network.derived[key] = parts
        # SciPy may sort or merge entries in place, so each caller gets its own.
        return sparse.csr_array(network.derived[key], (network.size,) * 2, copy=True)

    def pull(self, network: Network) -> Callable[[Floats], Floats]:
        """The product of N · P with a vector. It needs no list of links."""
        if not network.is_plain:
            return self.matrix(network).dot
        into, out_of = network.degrees ** (1 - self.listening), network.degrees**-self.speaking
        into = into / (into * neighbour_mean(network, out_of)).mean()
        return lambda values: into * neighbour_mean(network, out_of * values)

    def rates(self, network: Network) -> Floats:
        if (key := ("rates", self.name)) not in network.derived:
            ones = np.ones(network.size)
            network.derived[key] = ones if self.is_even_on(network) else self.pull(network)(ones)
        return network.derived[key]

    def influence(self, network: Network) -> Work[Influence]:
        """Without directions the walk is reversible, and F is a power of a node's strength."""
        if (key := ("influence", self.name)) in network.derived:
            return network.derived[key]
        strengths = network.degrees
        if network.weights is not None:
            strengths = np.add.reduceat(network.weights, network.spans[:, 0].astype(np.int64))
        shares = strengths ** (self.listening - self.speaking)
        if network.directed:
            shares = yield from linear.stationary(self.matrix(network))
        shares = shares / shares.sum()
        rates = self.rates(network) if network.directed else strengths ** (1 - self.listening)
        flow = shares * rates / rates.mean()
        effective_size = 1 / float((flow * shares).sum())
        found = Influence(shares, effective_size, effective_size * float(flow.sum()))
        return network.derived.setdefault(key, found)


NODE = Rule(
    "node", "Node: a node copies a neighbour", 1, 0, "omega", "ω", "N μ₁²/μ₂", lambda law, _: law
)
LINK = Rule(
    "link", "Link: one end copies the other", 0, 0, "rho", "ρ", "N", lambda *_: growth.LINEAR
)
INVASION = Rule(
    "invasion",
    "Invasion: a node converts a neighbour",
    0,
    1,
    "conserved",
    "ω₋₁",
    "N μ₁ μ₋₁",
    growth.invasion_law,
)
RULES = {rule.name: rule for rule in (NODE, LINK, INVASION)}
#: Where an experiment can show several rules side by side.
TOGETHER = {"both": [NODE.name, LINK.name], "all": list(RULES)}
