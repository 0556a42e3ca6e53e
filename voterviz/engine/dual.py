"""The mean consensus time under the node rule, from coalescing random walks.

Traced backwards, opinions are random walks that merge when they meet, and consensus holds at time
t just when all surviving walkers stand on nodes that began with one opinion. With n walkers left,
a move takes 1/n of a sweep on average. Adding that up over the moves made while the walkers
disagree estimates the mean of T_N without bias, in about 3N moves in place of N·T_N updates.

The total is not a sample of T_N, and names no winner.
"""

import math

import numpy as np

from voterviz.initial import Spins
from voterviz.jit import kernel
from voterviz.networks.alias import by_degree
from voterviz.networks.network import Floats, Indices, Network
from voterviz.rng import below, draw, leftover
from voterviz.work import SLICE, Work

_NO_TABLE = np.empty((0, 2), np.uint32)


def coalesce(network: Network, key: np.uint64, spins: Spins | None = None) -> Work[Floats]:
    """Start a walker on every node and merge them down to one.

    Entry n of the result is the time spent with n walkers, counting only the time for which
    ``spins`` disagree beneath them, if spins are given.
    """
    size = network.size
    walkers = np.arange(size, dtype=np.uint32)
    occupied = np.ones(size, np.uint8)
    times = np.zeros(size + 1)
    alias = network.alias if network.annealed else _NO_TABLE
    graph = (network.spans, network.neighbours, alias)
    ups = 0 if spins is None else int(np.count_nonzero(spins))
    left, moves = size, 0
    while left > 1:
        left, ups = _walk(*graph, key, spins, walkers, occupied, times, left, ups, moves)
        moves += SLICE
        yield
    return times


def time_at_density(times: Floats, density: float) -> float:
    """The estimate for a random start: n walkers disagree with chance 1 − ρⁿ − (1−ρ)ⁿ."""
    # Past this many walkers, agreement is too unlikely to show in a float.
    few = min(len(times), 2 + int(40 / -math.log1p(-max(min(density, 1 - density), 1e-300))))
    n = np.arange(few)
    return float(times.sum() - (times[:few] * (density**n + (1 - density) ** n)).sum())


@kernel
def _walk(
    spans: Indices,
    neighbours: Indices,
    alias: Indices,
    key: np.uint64,
    spins: Spins | None,
    walkers: Indices,
    occupied: np.ndarray,
    times: Floats,
    left: int,
    ups: int,
    first: int,
) -> tuple[int, int]:
    for move in range(first, first + SLICE):
        if spins is None or 0 < ups < left:
            times[left] += 1 / left
        bits = draw(key, move)
        walker, bits = below(bits, left), leftover(bits, left)
        here = walkers[walker]
        if len(alias):
            there = by_degree(alias, draw(~key, move))
        else:
            there = neighbours[spans[here, 0] + below(bits, spans[here, 1])]
        occupied[here] = 0
        merges = occupied[there]
        occupied[there] = 1
        if spins is not None:
            ups = ups - spins[here] + (0 if merges else spins[there])
        left -= merges
        walkers[walker] = walkers[left] if merges else there
        if left == 1:
            break
    return left, ups
