"""An update rule is P(x, y), the chance that one update has x copy y. All else follows from it.

With w(y→x) the weight of a link, which is 1 in a plain network,

    P(x, y) ∝ w(y→x) / (the weights into x)^listening / (the weights out of y)^speaking.

A node's rate c(x) = N Σ_y P(x, y) is how often it copies in a sweep. Its influence F(x) is the
chance that its opinion takes over, so the mean of Σ F(x) η(x) never changes.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from voterviz.compute import linear
from voterviz.compute.cache import Cache
from voterviz.compute.work import Work, finish, stretches
from voterviz.networks import growth
from voterviz.networks.alias import neighbour_table
from voterviz.networks.classes import neighbour_mean
from voterviz.networks.network import Floats, Indices, Network

#: It keeps nothing, but lets the tasks of one experiment share the work on their network's tables.
_UNDER_WAY = Cache(budget=0)
#: The exponents that the engines know: they start from the copier, from a link, or from the model.
_DRAWN = ((1, 0), (0, 0), (0, 1))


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

    def __post_init__(self) -> None:
        if (self.listening, self.speaking) not in _DRAWN:
            raise ValueError(
                f"The rule '{self.name}' has listening = {self.listening} and speaking = "
                f"{self.speaking}, but engine/pairs.py draws pairs only for {_DRAWN}."
            )

    def is_even_on(self, network: Network) -> bool:
        """Whether it is the paper's process here: all copy equally often, from any neighbour."""
        return network.is_plain and bool(self.listening or network.regular)

    def chances(self, network: Network) -> Work[Floats]:
        """N · P, entry for entry with ``neighbours``. The network must list its links."""
        if (key := ("chances", self.name)) in network.derived:
            return network.derived[key]
        into = out_of = network.degrees
        if network.weights is not None:
            yield
            weighted, ones = _as_matrix(network, network.weights, copy=False), np.ones(network.size)
            into = weighted @ ones
            yield
            out_of = ones @ weighted
            del weighted
        into, out_of = into**self.listening, out_of**self.speaking
        chances = np.empty(len(network.neighbours))
        for nodes, entries in _stretches(network):
            yield
            weights = 1.0 if network.weights is None else network.weights[entries]
            heard = weights / np.repeat(into[nodes], network.spans[nodes, 1])
            chances[entries] = heard / out_of[network.neighbours[entries]]
        chances *= network.size / chances.sum()
        return network.derived.setdefault(key, chances)

    def choices(self, network: Network) -> Work[Indices]:
        """The table from which each node picks whom to copy, in proportion to P."""
        if (key := ("choices", self.name)) not in network.derived:
            name = repr((id(network), key))
            network.derived[key] = yield from _UNDER_WAY.once(name, lambda: self._choices(network))
        return network.derived[key]

    def _choices(self, network: Network) -> Work[Indices]:
        chances = yield from self.chances(network)
        table = np.empty((len(chances), 3), np.uint32)
        for nodes, entries in _stretches(network):
            yield
            spans = network.spans[nodes] - np.array([entries.start, 0], np.uint32)
            table[entries] = neighbour_table(spans, network.neighbours[entries], chances[entries])
        return table

    def prepare(self, network: Network) -> Work[None]:
        """Make in slices the tables that a direct run would otherwise make in one go."""
        if not network.is_plain:
            yield from self.choices(network)
            yield
            self.rates(network)
            yield

    def matrix(self, network: Network, copy: bool = True) -> sparse.csr_array:
        """The ``chances`` as a matrix."""
        return _as_matrix(network, finish(self.chances(network)), copy)

    def pull(self, network: Network) -> Callable[[Floats], Floats]:
        """The product of N · P with a vector. It needs no list of links."""
        if not network.is_plain:
            return self.matrix(network, copy=False).dot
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
            name = repr((id(network), key))
            shares = yield from _UNDER_WAY.once(name, lambda: self._long_run(network))
        shares = shares / shares.sum()
        rates = self.rates(network) if network.directed else strengths ** (1 - self.listening)
        flow = shares * rates / rates.mean()
        effective_size = 1 / float((flow * shares).sum())
        found = Influence(shares, effective_size, effective_size * float(flow.sum()))
        return network.derived.setdefault(key, found)

    def _long_run(self, network: Network) -> Work[Floats]:
        """All influence lies with the sources. Of several, each gets an equal part."""
        yield from self.chances(network)
        matrix = self.matrix(network)
        if not network.sources:
            return (yield from linear.stationary(matrix))
        shares = np.zeros(network.size)
        for own in network.sources:
            shares[own] = (yield from linear.stationary(matrix[own][:, own])) if own[1:].size else 1
        return shares


def _starts(network: Network) -> np.ndarray:
    return np.append(0, network.spans[:, 1].cumsum(dtype=np.int64))


def _stretches(network: Network) -> Iterator[tuple[slice, slice]]:
    """A slice's worth of nodes at a time, and their part of ``neighbours``."""
    starts = _starts(network)
    for first, last in stretches(starts):
        yield slice(first, last), slice(starts[first], starts[last])


def _as_matrix(network: Network, values: Floats, copy: bool) -> sparse.csr_array:
    """SciPy may sort or merge entries in place. Only products and slices can do without a copy."""
    starts = _starts(network).astype(np.int32 if len(values) < 2**31 else np.int64)
    parts = values, network.neighbours.view(np.int32), starts
    return sparse.csr_array(parts, (network.size,) * 2, copy=copy)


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
