"""Conformity: a random node looks at all its neighbours. ``rule.conform`` is the plain version.

It need not count them. A tally keeps the weight that it hears for each opinion, and a node that
flips corrects the tallies that hear it. Most updates flip nothing, and so cost one look-up.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from voterviz.compute.jit import CACHE_BYTES, inline, kernel, prefetch
from voterviz.compute.rng import below_in_bulk, draw, leftover, numbered_keys, uniform
from voterviz.model.initial import Spins
from voterviz.model.rules import NODE
from voterviz.model.variant import MAJORITY, TIE_BITS, Variant
from voterviz.networks.network import Floats, Indices, Network

Whole = NDArray[np.int64]

_BLOCK = 256
_STEPS = 1024  # of the table of chances
_UNITS = 2.0**52  # in all that a node hears. Whole numbers can be added for ever without drift
_NONE = np.empty(0, np.uint32)
_ALL_ONE = np.empty(0, np.int64)


class Audience(NamedTuple):
    """Node x is heard by the tallies ``hearers[first:first + count]``, for ``spans[x]``."""

    spans: Indices
    hearers: Indices
    weights: Whole  # entry for entry; empty if all are 1
    #: Where nodes hear the same crowd, the tally that each reads. Empty if each has its own.
    shared: Indices
    #: The weight that a node has in its own tally, and is not to count.
    itself: int

    @classmethod
    def of(cls, network: Network) -> "Audience":
        if "audience" not in network.derived:
            found = _by_links(network) if network.lists_links else _by_crowds(network)
            for table in found[:2]:
                table.flags.writeable = False  # like a network's, so one kernel serves for all
            network.derived["audience"] = found
        return network.derived["audience"]

    @property
    def breadth(self) -> float:
        """How many tallies a flip corrects, on average."""
        return len(self.hearers) / len(self.spans)


def _by_links(network: Network) -> Audience:
    if network.is_plain:
        return Audience(network.spans, network.neighbours, _ALL_ONE, _NONE, 0)
    heard = NODE.matrix(network).tocsc()
    spans = np.column_stack([heard.indptr[:-1], np.diff(heard.indptr)]).astype(np.uint32)
    return Audience(spans, heard.indices.astype(np.uint32), _in_units(heard.data), _NONE, 0)


def _by_crowds(network: Network) -> Audience:
    """All hear everyone, on a complete or an annealed network, or else the other side."""
    nodes = np.arange(network.size, dtype=np.uint32)
    spans, side = np.column_stack([nodes, np.ones_like(nodes)]), np.zeros_like(nodes)
    if network.annealed:
        return Audience(
            spans, side.copy(), _in_units(network.degrees / network.total_degree), side, 0
        )
    if network.sides:
        side[network.sides[0] :] = 1
        return Audience(spans, 1 - side, _ALL_ONE, side, 0)
    return Audience(spans, side.copy(), _ALL_ONE, side, 1)


def _in_units(shares: Floats) -> Whole:
    return np.round(shares * _UNITS).clip(1).astype(np.int64)


class Temper(NamedTuple):
    """A variant, as the kernel takes it."""

    power: float  # 0 for the majority rule
    chances: Floats  # of a flip, at evenly spaced shares. They nearly always spare taking a power
    noise: float

    @staticmethod
    @lru_cache(maxsize=16)
    def of(conformity: float | str, noise: float) -> "Temper":
        power = 0.0 if conformity == MAJORITY else float(conformity)
        return Temper(power, (np.arange(_STEPS + 2) / _STEPS) ** power, float(noise))


class Tallies:
    """What the nodes of one run hear."""

    def __init__(self, network: Network, variant: Variant, is_zealot: np.ndarray) -> None:
        self.audience = Audience.of(network)
        count = 2 if len(self.audience.shared) else network.size
        #: A row for each tally: the weight that it hears for down, and for up.
        self._heard = np.zeros((count, 2), np.int64)
        self._rules = Temper.of(variant.conformity, variant.noise), is_zealot
        #: A node that can still flip, which shows that the run is not over; −1 if there is none.
        self._restless = np.zeros(1, np.int64)

    @property
    def are_at_rest(self) -> bool:
        return self._restless.item() < 0

    def count(self, spins: Spins) -> None:
        _count(self.audience, spins, self._heard)

    def run_through(self, key: np.uint64, *state: np.ndarray) -> int:
        """As ``compact.run_through``. It also stops at the flip after which none can follow."""
        return _run_through(self.audience, self._heard, self._restless, *self._rules, key, *state)


def luck_of(key: np.uint64, update: int, size: int) -> tuple[int, float]:
    """Whose turn it is, and the number in [0, 1) that decides what comes of it."""
    node, rest = divmod(int(numbered_keys(key, update, update + 1)[0]) * size, 2**64)
    return node, (rest >> 11) * 2.0**-53


@kernel
def _count(audience: Audience, spins: Spins, heard: Whole) -> None:
    spans, hearers, weights, _, _ = audience
    for node in range(len(spins)):
        first, spin = np.uint64(spans[node, 0]), spins[node]
        for entry in range(first, first + spans[node, 1]):
            heard[hearers[entry], spin] += weights[entry] if len(weights) else 1


@inline
def _is_outnumbered(against: int, alike: int) -> bool:
    return against - alike > (against + alike) >> TIE_BITS


@kernel
def _run_through(
    audience: Audience,
    heard: Whole,
    restless: Whole,
    temper: Temper,
    is_zealot: np.ndarray,
    key: np.uint64,
    spins: Spins,
    progress: np.ndarray,
    stops: np.ndarray,
    rows: Spins,
) -> int:
    spans, hearers, weights, shared, itself = audience
    power, chances, noise = temper
    size, reached, ups, witness = len(spins), progress[0], progress[1], restless[0]
    nodes, lucks = np.empty(_BLOCK, np.uint32), np.empty(_BLOCK, np.float64)
    is_far, stretch, last_flip = heard.nbytes > CACHE_BYTES, 1 / (1 - noise), reached
    for row in range(len(stops)):
        while witness >= 0:
            count = min(_BLOCK, stops[row] - reached)
            for i in range(count):
                both = draw(key, reached + i)
                nodes[i], lucks[i] = below_in_bulk(both, size), uniform(leftover(both, size))
            for i in range(count if is_far else 0):
                prefetch(heard, nodes[i])
                prefetch(spans, nodes[i])
            for i in range(count if is_far else 0):
                prefetch(hearers, spans[nodes[i], 0])
            for i in range(count):
                node, luck = nodes[i], lucks[i]
                own, tally = np.uint64(spins[node]), shared[node] if len(shared) else node
                other = own ^ np.uint64(1)
                against, alike = heard[tally, other], heard[tally, own] - itself
                if luck < noise:
                    flips = (luck < noise / 2) != own
                elif not power:
                    flips = _is_outnumbered(against, alike)
                else:
                    # An up node reads its luck from the far end. Then a run that starts above
                    # another with the same key stays above it, which ``settling`` relies on.
                    luck = abs(own - (luck - noise) * stretch)
                    share = against / (against + alike)
                    step = np.uint64(np.int64(share * _STEPS))
                    flips = luck < chances[step + np.uint64(1)] and (
                        luck < chances[step] or luck < share**power
                    )
                if not flips or (len(is_zealot) and is_zealot[node]):
                    continue
                spins[node] = other
                ups += 2 * np.int64(other) - 1
                last_flip = reached + i + 1
                first = np.uint64(spans[node, 0])
                for entry in range(first, first + spans[node, 1]):
                    weight = weights[entry] if len(weights) else 1
                    heard[hearers[entry], own] -= weight
                    heard[hearers[entry], other] += weight
            reached += max(count, 0)
            # The last witness is usually restless still, so this search is rarely a long one.
            for _ in range(0 if noise else size):
                own = np.uint64(spins[witness])
                place = np.int64(shared[witness]) if len(shared) else witness
                against, alike = heard[place, own ^ np.uint64(1)], heard[place, own] - itself
                is_swayed = against > 0 if power else _is_outnumbered(against, alike)
                if is_swayed and not (len(is_zealot) and is_zealot[witness]):
                    break
                witness = witness + 1 if witness + 1 < size else 0
            else:
                if not noise:
                    witness, reached = -1, last_flip
            if reached >= stops[row]:
                break
        stops[row] = progress[0] = reached
        progress[1], restless[0] = ups, witness
        for i in range(size if row < len(rows) else 0):
            rows[row, i] = spins[i]
        if witness < 0:
            return row + 1
    return len(stops)
