"""The voter model itself, update by update.

An update takes 1/N of a sweep, whether or not a spin changes. The pairs are drawn a block at a
time, which lets their memory reads overlap on a large graph, and are then applied in order.

One kernel makes every variant, and hands the easy stretches to ``sprint``. For the paper's model
``odds`` is None, and numba compiles the rest away; on a small graph, ``compact`` takes its place.
Under conformity there are no pairs, and ``conformity`` makes the updates.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from voterviz.compute.jit import CACHE_BYTES, inline, kernel, prefetch, specialised
from voterviz.compute.rng import draw, numbered_keys
from voterviz.compute.work import SLICE, Work
from voterviz.engine import compact, conformity
from voterviz.engine.pairs import Wiring, draw_pairs
from voterviz.engine.sprint import sprint_far, worthwhile
from voterviz.model.initial import Spins
from voterviz.model.rules import RULES
from voterviz.model.variant import FROZEN, PLAIN, Variant
from voterviz.networks.network import Indices, Network

BLOCK = 512
_NO_LUCK = np.uint64(2**64 - 1)
_NO_ROWS = np.empty((0, 0), np.uint8)


class Odds(NamedTuple):
    """A variant, as the kernel takes it.

    Each update draws 64 bits of luck. Below ``noise`` it is a whim, and from there up to
    ``eventful`` the fitter opinion stands its ground.
    """

    noise: np.uint64
    eventful: np.uint64
    opinions: np.uint64
    favoured: int

    @classmethod
    def of(cls, variant: Variant, nodes: int) -> "Odds":
        chances = variant.noise, variant.noise + (1 - variant.noise) * variant.resistance
        noise, eventful = (np.uint64(min(round(p * 2**64), 2**64 - 1)) for p in chances)
        return cls(noise, eventful, np.uint64(variant.opinion_count(nodes)), variant.favoured)


class DirectRun:
    """One realisation. Update i is fixed by the key and i, so pauses cannot change it.

    ``spins`` are changed in place. ``updates`` is the number that they have already been through.
    """

    def __init__(
        self,
        network: Network,
        spins: Spins,
        key: np.uint64,
        rule: str = "node",
        updates: int = 0,
        variant: Variant = PLAIN,
    ) -> None:
        self.spins, self.variant = spins, variant
        self._wiring, self._key = Wiring.of(network, RULES[rule]), key
        self._odds = None if variant.is_plain else Odds.of(variant, network.size)
        self._is_zealot = np.zeros(network.size * variant.has_zealots, bool)
        for zealots in variant.zealots(network) if variant.has_zealots else ():
            self._is_zealot[zealots] = True
        is_compact = variant.is_plain and len(self._wiring.starts) and len(self._wiring.narrow)
        self._scratch = compact.Scratch.of(self._wiring.narrow) if is_compact else None
        counts_ups = variant.is_plain or variant.conforms
        counted = 1 if counts_ups else int(spins[0])  # or else any opinion that survives
        held = np.count_nonzero(spins if counts_ups else spins == counted)
        #: The updates made, how many hold one opinion, and which. The kernels write it themselves,
        #: since Ctrl-C strikes just as a kernel returns, and would lose what it had returned.
        self._progress = np.array([updates, held, counted], np.int64)
        self._stop = np.empty(1, np.int64)  # made once: a small graph's whole run takes some µs
        self._tallies, self._slice = None, 2 * SLICE
        if variant.conforms:
            self._tallies = conformity.Tallies(network, variant, self._is_zealot)
            self._slice = int(SLICE / max(self._tallies.audience.breadth / 8, 1))
            self._tallies.count(spins)
            self._go_to(updates)  # it may be frozen already

    @property
    def updates(self) -> int:
        return self._progress.item(0)

    @property
    def ups(self) -> int:
        if self._odds is None or self._tallies:
            return self._progress.item(1)
        return int(np.count_nonzero(self.spins == 1))

    @property
    def time(self) -> float:
        return self.updates / len(self.spins)

    @property
    def outcome(self) -> str | None:
        """``"up"``, ``"down"`` or ``"opinion 3"`` at consensus. With noise, none ever lasts."""
        if 0 < self._progress.item(1) < len(self.spins) or self.variant.noise:
            return None
        return self.variant.name_of(int(self.spins[0]))

    @property
    def ending(self) -> str | None:
        """The outcome; or ``"frozen"``, if conformity lets no node flip although they disagree."""
        return self.outcome or (FROZEN if self._tallies and self._tallies.are_at_rest else None)

    def advance(self, count: int) -> None:
        """Make ``count`` updates, or fewer if the run ends first."""
        if not self.ending:
            self._go_to(self.updates + count)

    def until(self, updates: float = np.inf) -> Work[None]:
        """Run in slices to this update, or to the end."""
        while not self.ending and (reached := self._progress.item(0)) < updates:
            self._go_to(int(min(updates, reached + self._slice)))
            yield

    def _go_to(self, update: int) -> None:
        if self._scratch or self._tallies:
            self._stop[0] = update
            self._run_through(self._stop, _NO_ROWS)
        else:
            state = self._key, self.spins, self._progress
            _run(self._wiring, self._odds, self._is_zealot, *state, update)

    def snapshots(self, stops: Sequence[int]) -> tuple[list[int], Spins]:
        """Run through these updates, or to the end. Returns those reached, and the spins at each.

        It is one call of a kernel, since on a busy server each call ends in a wait for the GIL.
        """
        if list(stops) == [self.updates]:  # so the start is on screen before the kernel is compiled
            return [self.updates], self.spins[np.newaxis].copy()
        reached = np.array(stops, np.int64)
        rows = np.empty((len(stops), len(self.spins)), self.spins.dtype)
        count = self._run_through(reached, rows)
        return reached[:count].tolist(), rows[:count]

    def _run_through(self, stops: np.ndarray, rows: Spins) -> int:
        wiring, state = self._wiring, (self._key, self.spins, self._progress, stops, rows)
        if self._tallies:
            return self._tallies.run_through(*state)
        if self._scratch:
            return compact.run_through(wiring.starts, wiring.narrow, *self._scratch, *state)
        return _snapshots(wiring, self._odds, self._is_zealot, *state)

    def pair(self, update: int) -> tuple[int, int]:
        """Who is to copy whom in this update, counted from 0. A conformist names itself."""
        if self._tallies:
            node, _ = conformity.luck_of(self._key, update, len(self.spins))
            return node, node
        copiers, models = self.pairs(update, update + 1)
        return int(copiers[0]), int(models[0])

    def pairs(self, start: int, stop: int) -> tuple[Indices, Indices]:
        copiers, models = np.empty((2, stop - start), np.uint32)
        bits = np.empty(stop - start, np.uint64)
        draw_pairs(self._wiring, self._key, len(self.spins), start, copiers, models, bits)
        return copiers, models

    def is_noisy(self, update: int) -> bool:
        """Whether this update takes an opinion at random, in place of copying."""
        if self._tallies:
            return conformity.luck_of(self._key, update, len(self.spins))[1] < self.variant.noise
        luck = numbered_keys(~self._key, update, update + 1)[0]
        return self._odds is not None and bool(luck < self._odds.noise)


@specialised
def _update(
    spins: Spins, copier: int, model: int, odds: Odds | None, luck: np.uint64, counted: int
) -> np.int64:
    """Returns the change in the number that hold the opinion ``counted``."""
    old, new = np.int64(spins[copier]), np.int64(spins[model])
    if odds is None:
        spins[copier] = new
        return new - old
    if luck < odds.eventful:
        if luck < odds.noise:
            new = np.int64(luck % odds.opinions)
        elif old == odds.favoured:
            new = old
    spins[copier] = new
    return np.int64(new == counted) - np.int64(old == counted)


@inline
def _recount(spins: Spins) -> tuple[np.int64, int]:
    """The first node's opinion, and how many hold it. Consensus is when that is everyone."""
    held = 0
    for spin in spins:
        held += spin == spins[0]
    return np.int64(spins[0]), held


@specialised
def _has_ended(odds: Odds | None, held: int, size: int) -> bool | np.bool_:
    if odds is None:
        return np.uint64(held - 1) >= np.uint64(size - 1)  # one test for both 0 and N
    return held == size and odds.noise == 0


@kernel
def _run(
    wiring: Wiring,
    odds: Odds | None,
    is_zealot: np.ndarray,
    key: np.uint64,
    spins: Spins,
    progress: np.ndarray,
    stop: int,
) -> None:
    size, reached, held, counted = len(spins), progress[0], progress[1], progress[2]
    copiers, models = np.empty(BLOCK, np.uint32), np.empty(BLOCK, np.uint32)
    bits = np.empty(BLOCK, np.uint64)
    block = min(BLOCK, size * size)  # a tiny graph would not last through a whole block
    shortest = worthwhile(size)
    while reached < stop:
        if odds is None:  # noqa: SIM102 - numba drops a branch only if it tests just this
            if len(wiring.starts) and min(held, size - held, stop - reached) > shortest:
                tables = wiring.starts, wiring.neighbours
                reached, held = sprint_far(*tables, key, spins, held, reached, stop)
        first, count = reached, min(block, stop - reached)
        reached += count
        draw_pairs(wiring, key, size, first, copiers[:count], models[:count], bits)
        if spins.nbytes > CACHE_BYTES:
            for i in range(count):
                prefetch(spins, models[i])
                prefetch(spins, copiers[i])
        is_safe = count < held < size - count  # from consensus, for this block
        if odds is not None:
            is_safe = is_safe or bool(odds.noise)
            for i in range(count if odds.eventful else 0):
                bits[i] = draw(~key, first + i)
            for i in range(count if len(is_zealot) else 0):
                if is_zealot[copiers[i]]:  # it copies itself, and has no whim
                    models[i], bits[i] = copiers[i], _NO_LUCK
        if is_safe:
            for i in range(count):
                held += _update(spins, copiers[i], models[i], odds, bits[i], counted)
            continue
        for i in range(count):
            held += _update(spins, copiers[i], models[i], odds, bits[i], counted)
            if odds is not None:  # noqa: SIM102
                if held == 0:
                    counted, held = _recount(spins)
            if _has_ended(odds, held, size):
                reached = stop = first + i + 1
                break
    progress[0], progress[1], progress[2] = reached, held, counted


@kernel
def _snapshots(
    wiring: Wiring,
    odds: Odds | None,
    is_zealot: np.ndarray,
    key: np.uint64,
    spins: Spins,
    progress: np.ndarray,
    stops: np.ndarray,
    rows: Spins,
) -> int:
    for i in range(len(stops)):
        if not _has_ended(odds, progress[1], len(spins)):
            _run(wiring, odds, is_zealot, key, spins, progress, stops[i])
        stops[i] = progress[0]
        for node in range(len(spins)):
            rows[i, node] = spins[node]
        if _has_ended(odds, progress[1], len(spins)):
            return i + 1
    return len(stops)
