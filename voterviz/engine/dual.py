"""The consensus time, from coalescing random walks.

Traced backwards, opinions are random walks that merge when they meet, and consensus holds at time
t just when all surviving walkers stand on nodes that began with one opinion. With n walkers left,
a move takes 1/n of a sweep on average. Adding that up over the moves made while the walkers
disagree estimates the mean of T_N without bias, in about 3N moves in place of N·T_N updates.

The total is not a sample of T, and names no winner. For the law of T, a ``clock`` draws the waits
themselves. The kernel here is for nodes that all copy equally often; ``uneven_walks`` has the one
for any other rule or network.
"""

import numpy as np

from voterviz.compute.jit import CACHE_BYTES, inline, kernel, prefetch
from voterviz.compute.rng import below_in_bulk, draw, leftover
from voterviz.compute.work import SLICE, Work
from voterviz.engine import uneven_walks
from voterviz.engine.clock import OFF, Clock, begin, disagreement, read, wait
from voterviz.engine.neighbours import pick_neighbour, pick_neighbours, tables
from voterviz.model.initial import Spins
from voterviz.model.rules import RULES
from voterviz.model.variant import ALL
from voterviz.networks.network import Floats, Indices, Network

BLOCK = 256
FEW = 128  # so few walkers move too often for a look ahead to hold


def coalesce(
    network: Network,
    key: np.uint64,
    spins: Spins | None = None,
    rule: str = "node",
    clock: Clock = OFF,
) -> Work[Floats]:
    """Start a walker on every node and merge them down to one.

    Entry n of the result is the time spent with n walkers, counting only the time for which
    ``spins`` disagree beneath them, if spins are given.
    """
    size, ups = network.size, 0 if spins is None else int(np.count_nonzero(spins))
    begin(clock, key, size, -1 if spins is None else ups)
    if not RULES[rule].is_even_on(network):
        return (yield from uneven_walks.coalesce(network, RULES[rule], key, spins, clock))
    walkers = np.arange(size, dtype=np.uint32)
    occupied = np.ones(size, np.uint8)
    times = np.zeros(size + 1)
    arrays = (*tables(network), key, spins, walkers, occupied, times, clock)
    left, turn = size, 0
    while left > 1:
        left, ups, turn = _walk(*arrays, left, ups, turn, turn + SLICE)
        yield
    return times


def estimates(
    network: Network, keys: np.ndarray, densities: Floats, rule: str = "node", clock: Clock = OFF
) -> Work[Floats]:
    """A row for each key's run: its estimates for random starts of these densities.

    Short runs share a slice, so that threads do not queue for the GIL between them.
    """
    size, found = network.size, np.empty((len(keys), len(densities)))
    if not RULES[rule].is_even_on(network):
        for row, key in zip(found, keys, strict=True):
            times = yield from coalesce(network, key, None, rule, clock)
            row[:] = [time_at_density(times, density) for density in densities]
        return found
    arrays = np.empty(size, np.uint32), np.empty(size, np.uint8), np.empty(size + 1), clock
    place = 0, size, 0  # the run, the walkers left in it, and its turn
    while place[0] < len(keys):
        place = _walk_many(*tables(network), keys, densities, found, *arrays, *place, SLICE)
        yield
    return found


def time_with_opinions(times: Floats, opinions: int | str) -> float:
    """The estimate for equal shares of q opinions: n walkers disagree with chance 1 − q^(1−n)."""
    walkers = np.arange(2, min(len(times), 64))  # more agree too seldom to show in a float
    agreeing = 0 if opinions == ALL else times[walkers] @ float(opinions) ** (1 - walkers)
    return float(times.sum() - agreeing)


@kernel
def time_at_density(times: Floats, density: float) -> float:
    """The estimate for a random start: n walkers disagree with chance 1 − ρⁿ − (1−ρ)ⁿ."""
    total, all_up, all_down, n = 0.0, density, 1.0 - density, 1
    while n + 1 < len(times) and all_up + all_down > 1e-18:
        all_up, all_down, n = all_up * density, all_down * (1 - density), n + 1
        total += times[n] * (1 - all_up - all_down)
    return total + times[n + 1 :].sum()  # more walkers agree too seldom to show in a float


@inline
def _seats(left: int) -> tuple[int, int]:
    """The number of walkers rounded up to six binary digits, and the next such number below.

    Each turn draws a seat, and is void if the seat is empty. So the walkers are equally likely,
    and yet the seats of many turns are known before the merges between them are.
    """
    step = 1
    while 64 * step < left:
        step *= 2
    fewer = (left - 1) & -step
    return fewer + step, fewer


@kernel
def _walk_many(
    spans: Indices,
    neighbours: Indices,
    alias: Indices,
    keys: np.ndarray,
    densities: Floats,
    found: Floats,
    walkers: Indices,
    occupied: np.ndarray,
    times: Floats,
    clock: Clock,
    run: int,
    left: int,
    turn: int,
    turns: int,
) -> tuple[int, int, int]:
    while turns > 0 and run < len(keys):
        if turn == 0:
            for node in range(left):
                walkers[node], occupied[node], times[node + 1] = node, 1, 0.0
            begin(clock, keys[run], left, -1)
        stop = turn + turns
        ways, state = (spans, neighbours, alias), (walkers, occupied, times, clock)
        left, _, turn = _walk(*ways, keys[run], None, *state, left, 0, turn, stop)
        turns = stop - turn - BLOCK  # starting a run has a cost of its own
        if left == 1:
            for i in range(len(densities)):
                found[run, i] = time_at_density(times, densities[i])
            run, left, turn = run + 1, len(walkers), 0
    return run, left, turn


@kernel
def _walk(
    spans: Indices,
    neighbours: Indices,
    alias: Indices,
    key: np.uint64,
    spins: Spins | None,
    walkers: Indices,
    occupied: np.ndarray,
    times: Floats,
    clock: Clock,
    left: int,
    ups: int,
    turn: int,
    stop: int,
) -> tuple[int, int, int]:
    """Take turns up to ``stop``. ``times[n]`` counts moves, until n walkers have become fewer."""
    chosen, origins, targets = np.empty((3, BLOCK), np.uint32)
    bits, is_large = np.empty(BLOCK, np.uint64), walkers.nbytes > CACHE_BYTES // 2
    size, is_timed = len(walkers), clock.is_on
    while left > 1 and turn < stop:
        seats, fewer = _seats(left)
        if fewer < clock.watched < left:
            fewer = clock.watched
        before, crowded = left, left > FEW
        count = min(BLOCK, max(left // 8, 16) if crowded else 64, stop - turn)
        for i in range(count):
            both = draw(key, turn + i)
            chosen[i], bits[i] = below_in_bulk(both, seats), leftover(both, seats)
        if len(alias):  # an alias draw needs all 64 bits
            for i in range(count):
                bits[i] = draw(~key, turn + i)

        if crowded:  # find where each walker would go from where it stands now
            for i in range(count if is_large else 0):
                prefetch(walkers, chosen[i])
            for i in range(count):
                origins[i] = walkers[min(chosen[i], np.uint32(left - 1))]
            pick_neighbours(spans, neighbours, alias, origins[:count], bits, targets)
            for i in range(count if is_large else 0):
                prefetch(occupied, origins[i])
                prefetch(occupied, targets[i])

        for i in range(count):
            turn += 1
            if chosen[i] >= left:
                if is_timed and chosen[i] >= size:  # a seat that no node ever had takes no time
                    clock.turn += 1
                continue
            here = walkers[chosen[i]]
            if crowded and here == origins[i]:
                there = targets[i]
            else:
                there = pick_neighbour(spans, neighbours, alias, here, bits[i])
                prefetch(spans, there)
            times[np.uint64(left)] += spins is None or 0 < ups < left
            occupied[here] = 0
            merges, occupied[there] = occupied[there], 1
            walkers[chosen[i]] = there
            if spins is not None:
                ups = ups - spins[here] + (spins[there] > merges)
            # In a crowd, merging is a toss-up, and arithmetic costs less than a wrong guess.
            if crowded or merges:
                last = np.int64(walkers[np.uint64(left - 1)])
                walkers[chosen[i]] += merges * (last - there)
                left -= merges
            if spins is not None:  # noqa: SIM102 - numba drops a branch only if it tests just this
                if is_timed and (0 < ups < left) != (clock.value > 0):
                    wait(clock, turn, seats, size)
                    read(clock, 1 - clock.value)
            if left == fewer:
                break
        if is_timed and left == fewer:
            wait(clock, turn, seats, size)
            if spins is None and disagreement(clock, left) != clock.value:
                read(clock, disagreement(clock, left))
        for n in range(left + 1, before + 1):
            times[np.uint64(n)] /= n
    return left, ups, turn
