"""Choosing a node in proportion to its degree in constant time: Walker's alias method."""

import numpy as np

from voterviz.jit import inline, kernel
from voterviz.rng import below, leftover

_WHOLE = 2**32 - 1


@kernel
def alias_table(degrees: np.ndarray) -> np.ndarray:
    """Rows (share, other): row x gives x with probability share / 2³², and otherwise ``other``."""
    load = degrees * (len(degrees) / degrees.sum())
    table = np.empty((len(degrees), 2), np.uint32)
    table[:, 0] = _WHOLE
    table[:, 1] = np.arange(len(degrees))
    light, heavy = np.flatnonzero(load < 1), np.flatnonzero(load >= 1)
    giver = 0
    for node in light:
        # A giver that has become light is topped up at once, by the next giver.
        while giver < len(heavy):
            other = heavy[giver]
            table[node, 0], table[node, 1] = max(load[node], 0.0) * _WHOLE, other
            load[other] -= 1 - load[node]
            if load[other] >= 1:
                break
            node = other
            giver += 1
    return table


@inline
def by_degree(table: np.ndarray, bits: np.uint64) -> np.uint64:
    row = below(bits, len(table))
    stays = leftover(bits, len(table)) >> np.uint64(32) < table[row, 0]
    return row if stays else np.uint64(table[row, 1])
