"""Choosing a node in proportion to its degree in constant time: Walker's alias method."""

import numpy as np

from voterviz.compute.jit import inline, kernel, prefetch
from voterviz.compute.rng import below, leftover

_WHOLE = 2**32 - 1


def alias_table(degrees: np.ndarray) -> np.ndarray:
    """Rows (share, other): row x gives x with probability share / 2³², and otherwise ``other``."""
    load = degrees * (len(degrees) / degrees.sum())
    table = np.empty((len(degrees), 2), np.uint32)
    table[:, 0] = _WHOLE
    table[:, 1] = np.arange(len(degrees))
    _level(table, load, np.flatnonzero(load < 1), np.flatnonzero(load >= 1))
    return table


@kernel
def _level(table: np.ndarray, load: np.ndarray, light: np.ndarray, heavy: np.ndarray) -> None:
    """Fill up each light node's row from a heavy node."""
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


@kernel
def neighbour_table(spans: np.ndarray, neighbours: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """An alias table for each node's neighbours, with rows (share, one neighbour, another)."""
    table = np.empty((len(neighbours), 3), np.uint32)
    for node in range(len(spans)):
        first, last = spans[node, 0], spans[node, 0] + spans[node, 1]
        load = weights[first:last] * (spans[node, 1] / weights[first:last].sum())
        own = np.empty((len(load), 2), np.uint32)
        for i in range(len(load)):
            own[i, 0], own[i, 1] = _WHOLE, i
        _level(own, load, np.flatnonzero(load < 1), np.flatnonzero(load >= 1))
        for i in range(len(load)):
            row = table[first + i]
            row[0], row[1], row[2] = own[i, 0], neighbours[first + i], neighbours[first + own[i, 1]]
    return table


@inline
def from_row(table: np.ndarray, row: int, bits: np.uint64) -> np.uint32:
    """One of the two neighbours in a row of a ``neighbour_table``."""
    return table[row, np.uint64(1) + np.uint64(bits >> np.uint64(32) >= table[row, 0])]


@inline
def by_degree(table: np.ndarray, bits: np.uint64) -> np.uint64:
    row = below(bits, len(table))
    coin = leftover(bits, len(table)) >> np.uint64(32)
    stays = np.uint32((coin - np.uint64(table[row, 0])) >> np.uint64(32))  # all ones, or none
    return np.uint64((row & stays) | (table[row, 1] & ~stays))  # a branch would be guessed wrong


@inline
def pick_by_degree(table: np.ndarray, bits: np.ndarray, nodes: np.ndarray) -> None:
    """Fill ``nodes``, each from its own bits, with the reads of the table overlapped."""
    for i in range(len(nodes)):
        prefetch(table, below(bits[i], len(table)))
    for i in range(len(nodes)):
        nodes[i] = by_degree(table, bits[i])
