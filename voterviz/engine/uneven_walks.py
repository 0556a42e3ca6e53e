"""The dual's walkers where nodes copy at different rates, or prefer some neighbours.

The next to move is chosen in proportion to its node's rate c, from a tree of partial sums, and goes
to y in proportion to P(x, y). The move takes 1 / Σ c of a sweep on average.
"""

import numpy as np

from voterviz.compute.jit import inline, kernel
from voterviz.compute.rng import below, draw, leftover, uniform
from voterviz.compute.work import SLICE, Work
from voterviz.engine.clock import OFF, Clock, disagreement, read, wait
from voterviz.engine.neighbours import pick_neighbour, tables
from voterviz.engine.pairs import NO_CHOICES
from voterviz.model.initial import Spins
from voterviz.model.rules import Rule
from voterviz.networks.alias import alias_table, from_row
from voterviz.networks.network import Floats, Indices, Network

_MOVES_A_SLICE = SLICE // 16


def _ways(network: Network, rule: Rule) -> Work[tuple[Indices, Indices, Indices, Indices]]:
    """Nodes that share a list of neighbours, as on K_{a,b}, find them all equally likely."""
    spans, neighbours, alias = tables(network)
    if network.annealed and rule.speaking:
        alias = alias_table(np.ones(network.size))
    has_favourites = not network.is_plain or (rule.speaking and network.lists_links)
    choices = (yield from rule.choices(network)) if has_favourites else NO_CHOICES
    return spans, neighbours, alias, choices


def coalesce(
    network: Network, rule: Rule, key: np.uint64, spins: Spins | None, clock: Clock = OFF
) -> Work[Floats]:
    ways = yield from _ways(network, rule)
    yield
    size, rates = network.size, rule.rates(network)
    tree, times = _planted(rates), np.zeros(size + 1)
    marks = np.empty(0, np.uint8) if spins is None else spins
    state = size, int(np.count_nonzero(marks)), 0
    while state[0] > 1:
        yield
        state = _walk(*ways, rates, key, marks, tree, times, clock, *state)
    return times


@kernel
def _planted(rates: Floats) -> Floats:
    """Entry N + x is the rate of the walker at x, or 0. Entry i is the sum of 2i and 2i + 1."""
    tree = np.concatenate((rates, rates))
    for i in range(len(rates) - 1, 0, -1):
        tree[i] = tree[2 * i] + tree[2 * i + 1]
    return tree


@inline
def _set(tree: Floats, node: int, rate: float) -> None:
    i = len(tree) // 2 + node
    tree[i] = rate
    while i > 1:
        i //= 2
        tree[i] = tree[2 * i] + tree[2 * i + 1]


@inline
def _choose(tree: Floats, chance: float) -> int:
    i, rest, size = 1, chance * tree[1], len(tree) // 2
    while i < size:
        goes_right = (rest >= tree[2 * i]) & (tree[2 * i + 1] > 0)  # rounding must not find a gap
        rest -= goes_right * tree[2 * i]
        i = 2 * i + goes_right
    return i - size


@kernel
def _walk(
    spans: Indices,
    neighbours: Indices,
    alias: Indices,
    table: Indices,
    rates: Floats,
    key: np.uint64,
    spins: Spins,
    tree: Floats,
    times: Floats,
    clock: Clock,
    left: int,
    ups: int,
    move: int,
) -> tuple[int, int, int]:
    stop = move + _MOVES_A_SLICE
    while left > 1 and move < stop:
        if len(spins) == 0 or 0 < ups < left:
            times[left] += 1 / tree[1]
        if clock.is_on:
            wait(clock, move + 1, tree[1], len(rates))
        here, bits = _choose(tree, uniform(draw(key, 2 * move))), draw(key, 2 * move + 1)
        if len(table):
            row = spans[here, 0] + below(bits, spans[here, 1])
            there = np.int64(from_row(table, row, leftover(bits, spans[here, 1])))
        else:
            there = np.int64(pick_neighbour(spans, neighbours, alias, here, bits))
        _set(tree, here, 0.0)
        merges = tree[len(rates) + there] > 0
        _set(tree, there, rates[there])
        if len(spins):
            ups += int(spins[there] > 0 and not merges) - int(spins[here] > 0)
        left, move = left - merges, move + 1
        if clock.is_on:
            value = 1.0 * (0 < ups < left) if len(spins) else disagreement(clock, left)
            if value != clock.value:
                read(clock, value)
    return left, ups, move
