"""The step that both engines share: from a node to one of its neighbours at random."""

import numpy as np

from voterviz.compute.jit import CACHE_BYTES, inline, prefetch
from voterviz.compute.rng import below
from voterviz.model.rules import RULES
from voterviz.networks.alias import by_degree, pick_by_degree
from voterviz.networks.network import Indices, Network

_NO_TABLE = np.empty((0, 2), np.uint32)


def tables(network: Network, rule: str = "node") -> tuple[Indices, Indices, Indices]:
    """A network as the kernels take it. Its alias table is made only where it is needed."""
    is_by_degree = not (RULES[rule].listening or RULES[rule].speaking)
    alias = network.alias if network.annealed or is_by_degree else _NO_TABLE
    return network.spans, network.neighbours, alias


@inline
def pick_neighbour(
    spans: Indices, neighbours: Indices, alias: Indices, node: int, bits: np.uint64
) -> np.uint32:
    if len(neighbours) == 0:
        return np.uint32(by_degree(alias, bits))
    return neighbours[spans[node, 0] + below(bits, spans[node, 1])]


@inline
def pick_neighbours(
    spans: Indices,
    neighbours: Indices,
    alias: Indices,
    nodes: Indices,
    bits: np.ndarray,
    picked: Indices,
) -> None:
    """The same for a block of nodes. Each loop asks for the memory that the next will read."""
    count = len(nodes)
    if len(neighbours) == 0:
        pick_by_degree(alias, bits, picked[:count])
    elif neighbours.nbytes <= CACHE_BYTES:  # there are no waits to overlap
        for i in range(count):
            picked[i] = spans[nodes[i], 0] + below(bits[i], spans[nodes[i], 1])
        for i in range(count):
            picked[i] = neighbours[picked[i]]
    else:
        for i in range(count):
            prefetch(spans, nodes[i])
        for i in range(count):
            place = spans[nodes[i], 0] + below(bits[i], spans[nodes[i], 1])
            prefetch(neighbours, place)
            picked[i] = place
        for i in range(count):
            picked[i] = neighbours[picked[i]]
