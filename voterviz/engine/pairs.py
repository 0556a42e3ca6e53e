"""Who copies whom. It does not depend on the spins, so a whole block of pairs is drawn at once."""

from typing import NamedTuple

import numpy as np

from voterviz.compute.jit import kernel, prefetch
from voterviz.compute.rng import below, below_in_bulk, draw, leftover
from voterviz.compute.work import finish
from voterviz.engine.neighbours import pick_neighbours, tables
from voterviz.model.rules import Rule
from voterviz.networks.alias import alias_table, from_row, pick_by_degree
from voterviz.networks.network import Indices, Network

NO_CHOICES = np.empty((0, 3), np.uint32)
_LARGEST_SPRINT = 2_000_000  # nodes; beyond that the spins too must be prefetched


def choices(network: Network, rule: Rule) -> Indices:
    """``Rule.choices``, in one go."""
    return finish(rule.choices(network))


def _starts(network: Network) -> Indices:
    """Where each node's neighbours begin, if they follow on: half the memory of the spans."""
    firsts, counts = network.spans.T
    follow_on = network.lists_links and np.array_equal(firsts[1:], (firsts + counts)[:-1])
    return np.append(firsts, firsts[-1] + counts[-1]) if follow_on else firsts[:0].copy()


class Wiring(NamedTuple):
    """A rule on a network, as the kernels take it. A pair is a node and one of its neighbours."""

    spans: Indices
    neighbours: Indices
    narrow: np.ndarray
    alias: Indices
    starts: Indices  # for ``sprint`` and ``compact``, and empty where they do not apply
    choices: Indices  # empty if all neighbours are equally likely
    by_alias: bool  # whether some nodes are drawn more often than others
    is_copied: bool  # whether the node is copied by its neighbour

    @classmethod
    def of(cls, network: Network, rule: Rule) -> "Wiring":
        if (key := ("wiring", rule.name)) not in network.derived:
            spans, neighbours, alias = tables(network, rule.name)
            way = NO_CHOICES, not (rule.listening or rule.speaking), bool(rule.speaking)
            if not network.is_plain:
                alias = alias if rule.listening else alias_table(rule.rates(network))
                way = finish(rule.choices(network)), not rule.listening, False
            is_papers = network.is_plain and rule.listening and network.size <= _LARGEST_SPRINT
            starts = _starts(network) if is_papers else spans[:0, 0].copy()
            network.derived[key] = cls(
                spans, neighbours, network.narrow_neighbours, alias, starts, *way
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
    spans, neighbours, narrow, alias, _, choices, by_alias, is_copied = wiring
    count = len(copiers)
    nodes, others = (models, copiers) if is_copied else (copiers, models)
    if len(alias):  # an alias draw uses up its bits, so the neighbour needs a draw of its own
        for i in range(count):
            bits[i] = draw(key, 2 * (first + i))
            nodes[i] = below_in_bulk(bits[i], size)
        if by_alias:
            pick_by_degree(alias, bits, nodes)
        for i in range(count):
            bits[i] = draw(key, 2 * (first + i) + 1)
    else:
        for i in range(count):
            both = draw(key, first + i)
            nodes[i], bits[i] = below_in_bulk(both, size), leftover(both, size)
    if len(choices):
        for i in range(count):
            prefetch(spans, nodes[i])
        for i in range(count):
            others[i] = spans[nodes[i], 0] + below(bits[i], spans[nodes[i], 1])
            bits[i] = leftover(bits[i], spans[nodes[i], 1])
            prefetch(choices, others[i])
        for i in range(count):
            others[i] = from_row(choices, others[i], bits[i])
    elif len(narrow):  # it fits in the cache, so there are no waits to overlap
        for i in range(count):
            others[i] = spans[nodes[i], 0] + below(bits[i], spans[nodes[i], 1])
        for i in range(count):
            others[i] = narrow[others[i]]
    else:
        pick_neighbours(spans, neighbours, alias, nodes, bits, others)
