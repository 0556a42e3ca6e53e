"""The paper's own model on a graph that fits in the cache, which is what a class runs.

Nothing needs prefetching, so one short kernel makes the whole run. It is also quick to compile,
which is what the first visitor waits for. The pairs are those of ``pairs.py``.
"""

from typing import NamedTuple

import numpy as np

from voterviz.compute.jit import CACHE_BYTES, HAS_WIDE_VECTORS, kernel, specialised
from voterviz.compute.rng import below, below_in_bulk, draw, leftover
from voterviz.model.initial import Spins
from voterviz.networks.network import Indices

_BLOCK = 512
_LANES = 16  # draws that the vector units make at once
_ONE = np.uint64(1)


class Scratch(NamedTuple):
    """Room for a block of draws. It is empty where they are quicker made one by one."""

    nodes: Indices
    bits: np.ndarray

    @classmethod
    def of(cls, narrow: np.ndarray) -> "Scratch":
        in_bulk = HAS_WIDE_VECTORS or narrow.nbytes > CACHE_BYTES // 2  # more reads overlap
        return cls(np.empty(_BLOCK * in_bulk, np.uint32), np.empty(_BLOCK * in_bulk, np.uint64))


@specialised
def _neighbour(starts: Indices, narrow: np.ndarray, node: np.uint64, bits: np.uint64) -> np.uint16:
    return narrow[starts[node] + below(bits, starts[node + _ONE] - starts[node])]


@kernel
def _one_by_one(
    starts: Indices, narrow: np.ndarray, key: np.uint64, spins: Spins, first: int, last: int
) -> None:
    """Each copy is made a step late, by when its model has come from the cache.

    As a kernel of its own, the loop has all the registers to itself.
    """
    size = len(spins)
    copier = model = np.uint64(0)
    for i in range(first, last):
        both = draw(key, i)
        node = below(both, size)
        other = np.uint64(_neighbour(starts, narrow, node, leftover(both, size)))
        spins[copier] = spins[model]
        copier, model = node, other
    spins[copier] = spins[model]


@kernel
def run_through(
    starts: Indices,
    narrow: np.ndarray,
    nodes: Indices,
    bits: np.ndarray,
    key: np.uint64,
    spins: Spins,
    progress: np.ndarray,
    stops: np.ndarray,
    rows: Spins,
) -> int:
    """Copy the spins at each stop into its row, if it has one. Returns the stops made.

    Consensus is the last stop, and its update is written into ``stops``. ``progress`` has the
    updates made and the number of up spins, and is kept up to date.
    """
    size, first, ups = len(spins), progress[0], progress[1]
    shortest = 16 + size // 64  # of the stretches that are worth a count of the spins
    for row in range(len(stops)):
        while first < stops[row] and 0 < ups < size:
            # With m nodes in the minority, consensus is at least m updates away.
            minority = ups if 2 * ups < size else size - ups
            last = first + minority if first + minority < stops[row] else stops[row]
            if last - first < shortest:  # then count as it goes, for a block
                last = first + _BLOCK if first + _BLOCK < stops[row] else stops[row]
                for i in range(first, last):
                    both = draw(key, i)
                    node = below(both, size)
                    new = spins[_neighbour(starts, narrow, node, leftover(both, size))]
                    ups += np.int64(new) - np.int64(spins[node])
                    spins[node] = new
                    if np.uint64(ups - 1) >= np.uint64(size - 1):  # one test for both 0 and N
                        last = i + 1
                        break
                first = last
                continue
            while len(nodes) and first < last:
                count = _BLOCK if last - first > _BLOCK else last - first
                for i in range((count + _LANES - 1) & -_LANES):  # spare draws cost next to nothing
                    both = draw(key, first + i)
                    nodes[i], bits[i] = below_in_bulk(both, size), leftover(both, size)
                for i in range(count):
                    start, end = starts[nodes[i]], starts[nodes[i] + _ONE]
                    spins[nodes[i]] = spins[narrow[start + below(bits[i], end - start)]]
                first += count
            if first < last:
                _one_by_one(starts, narrow, key, spins, first, last)
            total = np.uint16(0)  # the narrower the sum, the more spins a vector adds at once
            for i in range(size):
                total = np.uint16(total + spins[i])
            first, ups = last, np.int64(total)
        stops[row] = progress[0] = first
        progress[1] = ups
        for i in range(size if row < len(rows) else 0):
            rows[row, i] = spins[i]
        if not 0 < ups < size:
            return row + 1
    return len(stops)
