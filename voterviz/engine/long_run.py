"""Exact answers for the steady state that noise and zealots keep up."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from voterviz.compute import linear
from voterviz.compute.work import SLICE, Work, stretches
from voterviz.engine import complete, exact
from voterviz.model.rules import RULES
from voterviz.model.variant import Variant
from voterviz.networks.network import Floats, Network

#: With this much noise, walks back are short, and iteration settles on any network.
_SETTLING_NOISE = 0.01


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
    if (yield from complete.is_complete(network)):
        return _complete_law(network, variant)
    if not exact.fits(network.size, variant.opinion_count(network.size)):
        return None
    spins, rates = exact.node_chain(network, rule, variant)
    solve = linear.stiff_stationary if variant.conforms else linear.stationary
    chances, ups = (yield from solve(rates)), spins == 1
    if chances is None:
        return None
    omega = (ups * network.degrees).sum(axis=1) / network.total_degree
    return Law(chances, ups.mean(axis=1), omega, (chances[:, None] * ups).sum(axis=0))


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
    if variant.conforms:
        steps = np.log((free - n) / (n + 1))
        steps += _log_conforming(variant, (n + ups) / (size - 1))
        steps -= _log_conforming(variant, (size - n - 1 - ups) / (size - 1))
    else:
        steps = np.log(rises / falls)
    logs = np.append(0, np.cumsum(steps))
    chances, rho = np.exp(logs - logs.max()), (np.arange(free + 1) + ups) / size
    chances /= chances.sum()
    each = (chances * np.arange(free + 1)).sum() / max(free, 1)  # the free nodes are all alike
    return Law(chances, rho, rho, variant.impose(network, np.full(size, each)))


def _log_conforming(variant: Variant, against: Floats) -> Floats:
    """Of the chance of a flip. With no noise to add to it, a high power may underflow."""
    if not variant.noise:
        return float(variant.conformity) * np.log(against)
    return np.log((1 - variant.noise) * variant.flip_chance(against) + variant.noise / 2)


class Ancestry(NamedTuple):
    """Traced back, an opinion comes from a zealot or from a whim. Copying alone counts."""

    means: Floats  # each node's long-run chance of being up
    longest: float  # sweeps: the longest of the nodes' mean times back to such an origin


def nbytes(nodes: int, entries: int, variant: Variant, well_mixed: bool) -> int:
    """The memory that ``law`` and ``ancestry`` take, on a network that lists so many neighbours."""
    is_quiet = variant.noise < _SETTLING_NOISE
    chain = exact.nbytes(nodes, None, variant.opinion_count(nodes), is_quiet)
    solving = linear.nbytes(nodes, entries + nodes, is_quiet and not well_mixed)
    return chain + 50 * nodes + 20 * entries + max(solving, 24 * entries)


def ancestry(network: Network, rule: str, variant: Variant) -> Work[Ancestry]:
    yield
    fixed = variant.impose(network, np.full(network.size, np.nan))
    yield from RULES[rule].prepare(network)
    is_free, rates = np.isnan(fixed), RULES[rule].rates(network)
    kept = is_free * (1 - variant.noise) / rates
    yield
    if network.lists_links:
        yield from RULES[rule].chances(network)
        matrix = yield from _less_kept(RULES[rule].matrix(network, copy=False), kept)
    else:
        pull = RULES[rule].pull(network)
        matrix = LinearOperator((network.size,) * 2, lambda v: v - kept * pull(v), dtype=float)
    whim, ones = variant.noise / variant.opinion_count(network.size), np.ones(network.size)
    system = linear.System(matrix, ones, may_stall=variant.noise < _SETTLING_NOISE)
    means = yield from system.solve(np.where(is_free, whim, fixed))
    times = yield from system.solve(is_free / rates)
    return Ancestry(means.clip(0, 1), float(times.max()))


def _less_kept(copying: sparse.csr_array, kept: Floats) -> Work[sparse.csr_array]:
    """The identity matrix, less each row of ``copying`` times its ``kept``."""
    parts = []
    for start, stop in stretches(copying.indptr, SLICE):
        yield
        scaled = sparse.diags_array(kept[start:stop]) @ copying[start:stop]
        parts.append(sparse.eye_array(stop - start, len(kept), k=start) - scaled)
    yield
    return sparse.vstack(parts, format="csr")
