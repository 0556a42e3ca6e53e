"""The paper's own model on a large graph, while it is too far from consensus to get there.

An update changes one spin at most. So with m nodes in the minority, m − 1 updates need no test and
no count, and the spins are simply counted afterwards. The pairs are those of ``pairs.py``.
"""

import numpy as np

from voterviz.compute.jit import inline, kernel, prefetch
from voterviz.compute.rng import below, below_in_bulk, draw, leftover
from voterviz.model.initial import Spins
from voterviz.networks.network import Indices

_BLOCK = 512


@inline
def worthwhile(size: int) -> int:
    """The shortest stretch of updates that is worth a count of the spins."""
    return max(size // 64, 16)


@kernel
def sprint_far(
    starts: Indices,
    neighbours: Indices,
    key: np.uint64,
    spins: Spins,
    ups: int,
    first: int,
    stop: int,
) -> tuple[int, int]:
    """Go towards update ``stop`` while it pays. Returns the update reached, and ``ups``."""
    size, one = len(spins), np.uint64(1)
    shortest = worthwhile(size)
    nodes, places = np.empty(_BLOCK, np.uint32), np.empty(_BLOCK, np.uint32)
    bits = np.empty(_BLOCK, np.uint64)
    while True:
        safe = min(ups - 1, size - ups - 1, stop - first)
        if safe < shortest:
            return first, ups
        for block in range(first, first + safe, _BLOCK):
            count = min(_BLOCK, first + safe - block)
            for i in range(count):
                both = draw(key, block + i)
                nodes[i], bits[i] = below_in_bulk(both, size), leftover(both, size)
            for i in range(count):
                prefetch(starts, nodes[i])
            for i in range(count):
                start, end = starts[nodes[i]], starts[nodes[i] + one]
                places[i] = start + below(bits[i], end - start)
                prefetch(neighbours, places[i])
            for i in range(count):
                places[i] = neighbours[places[i]]
            for i in range(count):
                spins[nodes[i]] = spins[places[i]]
        total = np.uint32(0)
        for node in range(size):
            total = np.uint32(total + spins[node])
        first, ups = first + safe, int(np.int64(total))


def sprint(
    starts: Indices,
    neighbours: Indices,
    narrow: np.ndarray,
    key: np.uint64,
    spins: Spins,
    ups: int,
    first: int,
    stop: int,
) -> tuple[int, int]:
    """``sprint_far``, for programs that also pass ``narrow``. It changes no result."""
    return sprint_far(starts, neighbours, key, spins, ups, first, stop)
