"""Exact answers for the steady state that noise and zealots keep up."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from voterviz.compute import linear
from voterviz.compute.work import Work
from voterviz.engine import exact
from voterviz.model.rules import RULES
from voterviz.model.variant import Variant
from voterviz.networks.network import Floats, Network


class Law(NamedTuple):
    """The long-run chance of each of some states, and their densities."""

    chances: Floats
    rho: Floats
    omega: Floats
    node_means: Floats | None = None

    @property
    def mean(self) -> float:
        return float((self.chances * self.rho).sum())

    @property
    def variance(self) -> float:
        return float((self.chances * (self.rho - self.mean) ** 2).sum())


def law(network: Network, rule: str, variant: Variant) -> Work[Law | None]:
    """It is known on a complete graph, and on any network with few enough states."""
    if network.is_plain and not network.annealed and _is_complete(network):
        return _complete_law(network, variant)
    if not exact.fits(network.size, variant.opinion_count(network.size)):
        return None
    spins, rates = exact.node_chain(network, rule, variant)
    chances, ups = (yield from linear.stationary(rates)), spins == 1
    omega = (ups * network.degrees).sum(axis=1) / network.total_degree
    return Law(chances, ups.mean(axis=1), omega, (chances[:, None] * ups).sum(axis=0))


def _is_complete(network: Network) -> bool:
    if not (network.degrees == network.size - 1).all():
        return False
    return not network.lists_links or len(np.unique(network.links(), axis=0)) == network.edges


def _complete_law(network: Network, variant: Variant) -> Law:
    """The number of up nodes rises and falls by one. With no fitness, it is beta-binomial."""
    size, (ups, downs) = network.size, map(len, variant.zealots(network))
    free, whim = size - ups - downs, variant.noise / variant.opinion_count(size)
    rising, falling = (
        (1 - variant.noise) * (1 - variant.resistance * (own == variant.favoured)) / (size - 1)
        for own in (0, 1)
    )
    n = np.arange(free)  # free nodes that are up, before a rise
    rises = (free - n) * (rising * (n + ups) + whim)
    falls = (n + 1) * (falling * (size - n - 1 - ups) + variant.noise - whim)
    logs = np.append(0, np.cumsum(np.log(rises / falls)))
    chances, rho = np.exp(logs - logs.max()), (np.arange(free + 1) + ups) / size
    return Law(chances / chances.sum(), rho, rho)


class Ancestry(NamedTuple):
    """Traced back, an opinion comes from a zealot or from a whim. Fitness is left out."""

    means: Floats  # each node's long-run chance of being up
    longest: float  # sweeps: the longest of the nodes' mean times back to such an origin


def ancestry(network: Network, rule: str, variant: Variant) -> Work[Ancestry]:
    fixed = variant.impose(network, np.full(network.size, np.nan))
    is_free, rates = np.isnan(fixed), RULES[rule].rates(network)
    kept = is_free * (1 - variant.noise) / rates
    if network.lists_links:
        matrix = sparse.eye_array(network.size) - sparse.diags_array(kept) @ RULES[rule].matrix(
            network
        )
    else:
        pull = RULES[rule].pull(network)
        matrix = LinearOperator((network.size,) * 2, lambda v: v - kept * pull(v), dtype=float)
    whim, ones = variant.noise / variant.opinion_count(network.size), np.ones(network.size)
    means = yield from linear.solve(matrix, np.where(is_free, whim, fixed), ones)
    times = yield from linear.solve(matrix, is_free / rates, ones)
    return Ancestry(means.clip(0, 1), float(times.max()))
