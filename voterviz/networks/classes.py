"""Degree classes: the groups of nodes whose densities ρ_k the paper follows."""

from collections.abc import Mapping, Sequence

import numpy as np

from voterviz.compute.jit import kernel
from voterviz.networks.network import Floats, Indices, Network
from voterviz.notes import Note

FIGURE_2_DEGREES = (6, 11)
_HUB = 2**16 - 1
#: For each byte, the word whose byte i is its bit i.
_SPREAD = np.array([sum((byte >> i & 1) << 8 * i for i in range(8)) for byte in range(256)])


class Classes:
    """The nodes grouped by degree, lowest first; on K_{a,b}, by side."""

    def __init__(self, network: Network) -> None:
        self._network = network
        if network.sides:
            self.degrees = network.degrees[[0, -1]]
            self.counts = np.array(network.sides)
            self.members = np.arange(network.size, dtype=np.uint32)
        else:
            self.degrees, self.counts = np.unique(network.degrees, return_counts=True)
            self.members = degree_order(network.degrees)

    def total(self, values: np.ndarray) -> Floats:
        """Sum one value for each node over each class; or do so for each of several rows."""
        totals = _total(self.members, self.counts, np.atleast_2d(values))
        return totals if values.ndim > 1 else totals[0]

    def count(self, rows: np.ndarray) -> Floats:
        """The same for rows of zeros and ones, several times as fast."""
        totals, packed = np.zeros((len(rows), len(self.counts))), np.zeros(rows.shape[1], np.uint8)
        _count(self.members, self.counts, rows, _SPREAD, packed, totals)
        return totals

    def densities(self, ups: Floats, followed: Mapping[str, int]) -> Floats:
        """ω, ρ, and ρ_k for the classes followed, from each row of up spins by class."""
        omega = (ups * self.degrees).sum(axis=-1) / (self.counts * self.degrees).sum()
        rho_k = (ups[..., i] / self.counts[i] for i in followed.values())
        return np.array([omega, ups.sum(axis=-1) / self._network.size, *rho_k]).T

    def follow(self, wanted: Sequence[int]) -> tuple[dict[str, int], list[str]]:
        """The classes to follow, by name, and a note on any that had to be replaced.

        A degree that no node has gives way to the fullest class, on the side of μ1 that has fewer
        classes so far. With none wanted, there is one on each side: Figure 2's, if they will do.
        """
        if self._network.sides:
            return {"a": 0, "b": 1}, []
        if not wanted:
            low, high = FIGURE_2_DEGREES
            will_do = low <= self._network.mu1 < high
            return self.follow(FIGURE_2_DEGREES if will_do else (0, 0))[0], []
        chosen = np.flatnonzero(np.isin(self.degrees, wanted)).tolist()
        absent = [k for k in wanted if k not in self.degrees]
        is_hub = self.degrees > self._network.mu1
        for _ in range(min(len(absent), len(self.degrees) - len(chosen))):
            hub_is_due = 2 * is_hub[chosen].sum() < len(chosen)
            merit = self.counts + self._network.size * (is_hub == hub_is_due)
            merit[chosen] = -1
            chosen.append(int(merit.argmax()))
        followed = {f"{self.degrees[i]:.0f}": i for i in sorted(chosen)}
        note = (
            f"No node has degree {' or '.join(map(str, absent))}, "
            f"so the plots follow k = {' and '.join(followed)}."
        )
        return followed, [Note(note, "classes")] if absent else []

    def bins(self, most: int = 16) -> Indices:
        """The logarithmic bin of each class, numbered without gaps."""
        if len(self.degrees) <= most:
            return np.arange(len(self.degrees), dtype=np.uint32)
        edges = np.geomspace(self.degrees[0], self.degrees[-1], most + 1)[1:-1]
        return np.unique_inverse(np.searchsorted(edges, self.degrees)).inverse_indices.astype(
            np.uint32
        )


def degree_order(degrees: Floats) -> Indices:
    """The nodes from the lowest degree to the highest; those of one degree stay in order."""
    # numpy sorts 16-bit keys in linear time, which leaves only the few hubs to be compared.
    keys = np.minimum(degrees, _HUB).astype(np.uint16)
    order = np.argsort(keys, kind="stable").astype(np.uint32)
    hubs = order[np.count_nonzero(keys < _HUB) :]
    hubs[:] = hubs[np.argsort(degrees[hubs], kind="stable")]
    return order


@kernel
def _total(members: Indices, counts: np.ndarray, rows: np.ndarray) -> Floats:
    totals = np.empty((len(rows), len(counts)))
    for row in range(len(rows)):
        values, first = rows[row], 0
        for i in range(len(counts)):
            total = 0
            for node in members[first : first + counts[i]]:
                total += values[node]
            totals[row, i] = total
            first += counts[i]
    return totals


@kernel
def _count(
    members: Indices,
    counts: np.ndarray,
    rows: np.ndarray,
    spread: np.ndarray,
    packed: np.ndarray,
    totals: Floats,
) -> None:
    """Eight rows at once: they are the bits of a byte a node, and are summed in a word's bytes."""
    for top in range(0, len(rows), 8):
        height = 8 if top + 8 < len(rows) else len(rows) - top
        for row in range(top + height - 1, top - 1, -1):
            for node in range(len(packed)):
                packed[node] = 2 * packed[node] + rows[row, node]
        end = 0
        for i in range(len(counts)):
            start, end = end, end + counts[i]
            for first in range(start, end, 127):  # so that no byte overflows
                sums = 0
                for j in range(first, first + 127 if first + 127 < end else end):
                    sums += spread[packed[members[np.uint64(j)]]]
                for row in range(height):
                    totals[top + row, i] += sums >> 8 * row & 255


def neighbour_mean(network: Network, values: np.ndarray) -> Floats:
    """For each node, the mean of ``values`` over its neighbours."""
    if network.annealed:
        return np.full(network.size, (values * network.degrees).sum() / network.total_degree)
    means = _neighbour_mean(network.spans, network.neighbours, values)
    if not network.is_plain:  # a node that nobody hears is listed among its own neighbours
        idle = network.spans[:, 1] - network.degrees
        means += idle * (means - values) / network.degrees
    return means


@kernel
def _neighbour_mean(spans: Indices, neighbours: Indices, values: np.ndarray) -> Floats:
    """A sliding window, so that nodes which share a span do not each pay for it."""
    means = np.empty(len(spans))
    low, high, total = np.int64(0), np.int64(0), 0.0
    for node in range(len(spans)):
        first, count = np.int64(spans[node, 0]), np.int64(spans[node, 1])
        if not low <= first < high <= first + count:
            low, high, total = first, first, 0.0
        for i in range(low, first):
            total -= values[neighbours[i]]
        for i in range(high, first + count):
            total += values[neighbours[i]]
        low, high = first, first + count
        means[node] = total / count
    return means
