"""Who copies whom. It does not depend on the spins, so a whole block of pairs is drawn at once."""

from typing import NamedTuple

import numpy as np

from voterviz.compute.jit import kernel, prefetch
from voterviz.compute.rng import below, below_in_bulk, draw, leftover
from voterviz.engine.neighbours import pick_neighbours, tables
from voterviz.model.rules import Rule
from voterviz.networks.alias import alias_table, pick_by_degree
from voterviz.networks.network import Indices, Network

_NO_ARCS = np.empty((0, 2), np.uint32)


class Wiring(NamedTuple):
    """A rule on a network, as the kernels take it.

    In a plain network a pair is a node and any of its neighbours. Otherwise it is one of ``arcs``,
    drawn from an alias table of P.
    """

    spans: Indices
    neighbours: Indices
    narrow: np.ndarray
    alias: Indices
    arcs: Indices
    by_degree: bool  # whether the node is drawn in proportion to its degree
    is_copied: bool  # whether the node is copied by its neighbour

    @classmethod
    def of(cls, network: Network, rule: Rule) -> "Wiring":
        if (key := ("wiring", rule.name)) not in network.derived:
            (spans, neighbours, alias), arcs = tables(network, rule.name), _NO_ARCS
            if not network.is_plain:
                copiers = np.repeat(np.arange(network.size, dtype=np.uint32), spans[:, 1])
                alias, arcs = (
                    alias_table(rule.matrix(network).data),
                    np.column_stack([copiers, neighbours]),
                )
            way = not (rule.listening or rule.speaking), bool(rule.speaking)
            network.derived[key] = cls(
                spans, neighbours, network.narrow_neighbours, alias, arcs, *way
            )
        return network.derived[key]


@kernel
def draw_pairs(
    wiring: Wiring,
    key: np.uint64,
    size: int,
    first: int,
    copiers: Indices,
    models: Indices,
    bits: np.ndarray,
) -> None:
    """Fill in the updates from ``first`` on. Each loop asks for the memory that the next reads."""
    spans, neighbours, narrow, alias, arcs, by_degree, is_copied = wiring
    count = len(copiers)
    if len(arcs):
        for i in range(count):
            bits[i] = draw(key, first + i)
        pick_by_degree(alias, bits, copiers)
        for i in range(count):
            prefetch(arcs, copiers[i])
        for i in range(count):
            copiers[i], models[i] = arcs[copiers[i], 0], arcs[copiers[i], 1]
        return

    nodes, others = (models, copiers) if is_copied else (copiers, models)
    if len(alias):  # an alias draw uses up its bits, so the neighbour needs a draw of its own
        for i in range(count):
            bits[i] = draw(key, 2 * (first + i))
            nodes[i] = below_in_bulk(bits[i], size)
        if by_degree:
            pick_by_degree(alias, bits, nodes)
        for i in range(count):
            bits[i] = draw(key, 2 * (first + i) + 1)
    else:
        for i in range(count):
            both = draw(key, first + i)
            nodes[i], bits[i] = below_in_bulk(both, size), leftover(both, size)
    if len(narrow):  # it fits in the cache, so there are no waits to overlap
        for i in range(count):
            others[i] = spans[nodes[i], 0] + below(bits[i], spans[nodes[i], 1])
        for i in range(count):
            others[i] = narrow[others[i]]
    else:
        pick_neighbours(spans, neighbours, alias, nodes, bits, others)
