"""The voter model itself, update by update.

Node rule: a uniformly random node copies a uniformly random neighbour. Link rule: one end of a
uniformly random link copies the other, which is the same but for choosing the node in proportion
to its degree. Either way an update takes 1/N of a sweep, whether or not the spin changes.

Who copies whom does not depend on the spins. So the pairs are drawn a block at a time, which lets
their memory reads overlap on a large graph, and are then applied in order.
"""

from collections.abc import Sequence

import numpy as np

from voterviz.compute.jit import inline, kernel, prefetch
from voterviz.compute.rng import below, below_in_bulk, draw, leftover
from voterviz.compute.work import SLICE, Work
from voterviz.engine.neighbours import pick_neighbours, tables
from voterviz.model.initial import Spins
from voterviz.networks.alias import pick_by_degree
from voterviz.networks.network import Indices, Network

BLOCK = 512
CACHE_BYTES = 1 << 20  # about the size of a core's second-level cache


class DirectRun:
    """One realisation. Update i is fixed by the key and i, so pauses cannot change it.

    ``spins`` are changed in place. ``updates`` is the number that they have already been through.
    """

    def __init__(
        self, network: Network, spins: Spins, key: np.uint64, rule: str = "node", updates: int = 0
    ) -> None:
        self.spins = spins
        self.updates = updates
        self.ups = int(np.count_nonzero(spins))
        self._process = (*tables(network, rule), rule == "link", key)
        self._narrow = network.narrow_neighbours

    @property
    def time(self) -> float:
        return self.updates / len(self.spins)

    @property
    def outcome(self) -> str | None:
        """``"up"`` or ``"down"`` at consensus, and None before it."""
        return {0: "down", len(self.spins): "up"}.get(self.ups)

    def advance(self, count: int) -> None:
        """Make ``count`` updates, or fewer if consensus comes first."""
        if not self.outcome:
            stop = self.updates + count
            self.updates, self.ups = _run(
                self._narrow, *self._process, self.spins, self.ups, self.updates, stop
            )

    def until(self, updates: float = np.inf) -> Work[None]:
        """Run in slices to this update, or to consensus."""
        while self.updates < updates and not self.outcome:
            self.advance(int(min(updates - self.updates, 2 * SLICE)))
            yield

    def snapshots(self, stops: Sequence[int]) -> tuple[list[int], Spins]:
        """Run through these updates, or to consensus. Returns those reached, and the spins at each.

        It is one call of a kernel, since on a busy server each call ends in a wait for the GIL.
        """
        reached, rows = (
            np.array(stops, np.int64),
            np.empty((len(stops), len(self.spins)), self.spins.dtype),
        )
        count, self.ups = _snapshots(
            self._narrow, *self._process, self.spins, self.ups, self.updates, reached, rows
        )
        self.updates = int(reached[count - 1])
        return reached[:count].tolist(), rows[:count]

    def pair(self, update: int) -> tuple[int, int]:
        """Who copies whom in this update, counted from 0."""
        copiers, models = self.pairs(update, update + 1)
        return int(copiers[0]), int(models[0])

    def pairs(self, start: int, stop: int) -> tuple[Indices, Indices]:
        return _pairs(*self._process, len(self.spins), start, stop - start)


@kernel
def _draw_copiers(
    alias: Indices,
    link_rule: bool,
    key: np.uint64,
    size: int,
    first: int,
    copiers: Indices,
    bits: np.ndarray,
) -> None:
    """Who copies in the updates from ``first`` on, and the bits that choose whom each copies."""
    count = len(copiers)
    if len(alias):  # an alias draw uses up its bits, so the neighbour needs a draw of its own
        for i in range(count):
            bits[i] = draw(key, 2 * (first + i))
            copiers[i] = below_in_bulk(bits[i], size)
        if link_rule:
            pick_by_degree(alias, bits, copiers)
        for i in range(count):
            bits[i] = draw(key, 2 * (first + i) + 1)
    else:
        for i in range(count):
            both = draw(key, first + i)
            copiers[i], bits[i] = below_in_bulk(both, size), leftover(both, size)


@kernel
def _pairs(
    spans: Indices,
    neighbours: Indices,
    alias: Indices,
    link_rule: bool,
    key: np.uint64,
    size: int,
    first: int,
    count: int,
) -> tuple[Indices, Indices]:
    copiers, models = np.empty(count, np.uint32), np.empty(count, np.uint32)
    bits = np.empty(count, np.uint64)
    _draw_copiers(alias, link_rule, key, size, first, copiers, bits)
    pick_neighbours(spans, neighbours, alias, copiers, bits, models)
    return copiers, models


@inline
def _copy(spins: Spins, copier: int, model: int) -> np.int64:
    """One update. Returns the change in the number of up spins."""
    change = np.int64(spins[model]) - np.int64(spins[copier])
    spins[copier] = spins[model]
    return change


@kernel
def _run(
    narrow: np.ndarray,
    spans: Indices,
    neighbours: Indices,
    alias: Indices,
    link_rule: bool,
    key: np.uint64,
    spins: Spins,
    ups: int,
    start: int,
    stop: int,
) -> tuple[int, int]:
    size = len(spins)
    copiers, models = np.empty(BLOCK, np.uint32), np.empty(BLOCK, np.uint32)
    bits = np.empty(BLOCK, np.uint64)
    block = min(BLOCK, size * size)  # a tiny graph would not last through a whole block
    for first in range(start, stop, block):
        count = min(block, stop - first)
        _draw_copiers(alias, link_rule, key, size, first, copiers[:count], bits)
        if len(narrow):  # it fits in the cache, so there are no waits to overlap
            for i in range(count):
                models[i] = spans[copiers[i], 0] + below(bits[i], spans[copiers[i], 1])
            for i in range(count):
                models[i] = narrow[models[i]]
        else:
            pick_neighbours(spans, neighbours, alias, copiers[:count], bits, models)
        if size > CACHE_BYTES:
            for i in range(count):
                prefetch(spins, models[i])
                prefetch(spins, copiers[i])
        if count < ups < size - count:  # this block cannot reach consensus
            for i in range(count):
                ups += _copy(spins, copiers[i], models[i])
            continue
        for i in range(count):
            ups += _copy(spins, copiers[i], models[i])
            if np.uint64(ups - 1) >= np.uint64(size - 1):  # one test for both 0 and N
                return first + i + 1, ups
    return stop, ups


@kernel
def _snapshots(
    narrow: np.ndarray,
    spans: Indices,
    neighbours: Indices,
    alias: Indices,
    link_rule: bool,
    key: np.uint64,
    spins: Spins,
    ups: int,
    updates: int,
    stops: np.ndarray,
    rows: Spins,
) -> tuple[int, int]:
    for i in range(len(stops)):
        if 0 < ups < len(spins):
            updates, ups = _run(
                narrow, spans, neighbours, alias, link_rule, key, spins, ups, updates, stops[i]
            )
        stops[i] = updates
        for node in range(len(spins)):
            rows[i, node] = spins[node]
        if not 0 < ups < len(spins):
            return i + 1, ups
    return len(stops), ups
