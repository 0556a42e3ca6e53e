"""The voter model as a Markov chain of all its states, and the chance of starting in each.

A small network with q opinions has q^N states. On K_{a,b} with two opinions, only the number of up
nodes on each side matters, which leaves (a+1)(b+1).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from voterviz.model.initial import Start
from voterviz.model.rules import RULES
from voterviz.model.variant import ALL, Variant
from voterviz.networks.network import Floats, Network

#: The change in the state's number, and its rate a sweep from each state.
Move = tuple[int | np.ndarray, Floats]


class Answer(NamedTuple):
    """What comes of one start."""

    time: float
    chance: float  # that up wins
    time_if_up: float | None = None
    time_if_down: float | None = None
    law: Floats | None = None  # S at the first places of the timetable
    frozen: float = 0.0  # the chance of ending with no winner
    time_if_frozen: float | None = None


def mean_if(weights: Floats, chances: Floats, winning_times: Floats) -> float | None:
    """θ / E over the starts. None if that opinion never wins, as far as a float can tell."""
    chance = (weights * chances).sum()
    return float((weights * winning_times).sum() / chance) if chance > 1e-270 else None


class Chain(NamedTuple):
    spins: np.ndarray  # a row for each state; on K_{a,b}, the share of each side that is up
    rates: sparse.csr_array  # from row to column, in a sweep

    @classmethod
    def of(cls, spins: np.ndarray, moves: Sequence[Move]) -> "Chain":
        states = np.arange(len(spins))
        rates = np.concatenate([rate for _, rate in moves])
        sources, targets = (
            np.tile(states, len(moves)),
            np.concatenate([states + step for step, _ in moves]),
        )
        real = (rates > 0) & (sources != targets)
        return cls(
            spins,
            sparse.csr_array((rates[real], (sources[real], targets[real])), (len(states),) * 2),
        )


def node_chain(network: Network, rule: str, variant: Variant) -> Chain:
    """Digit i of a state's number is the opinion of the i-th node that is no zealot."""
    size, opinions, pull = (
        network.size,
        variant.opinion_count(network.size),
        RULES[rule].pull(network),
    )
    copying = np.column_stack([pull(unit) for unit in np.eye(size)])
    fixed = variant.impose(network, np.full(size, -1))
    free = np.flatnonzero(fixed < 0)
    places = opinions ** np.arange(len(free))
    spins = np.tile(fixed, (opinions ** len(free), 1))
    spins[:, free] = np.arange(len(spins))[:, None] // places % opinions
    moves: list[Move] = [(0, np.zeros(len(spins)))]
    for node, place in zip(free, places, strict=True):
        own, noise = spins[:, node], variant.noise * copying[node].sum() / opinions
        willing = (1 - variant.noise) * (1 - variant.resistance * (own == variant.favoured))
        for opinion in range(opinions):
            seen = ((spins == opinion) * copying[node]).sum(axis=1)
            if variant.conforms:  # under the node rule, ``seen`` is a share of the neighbours
                seen = variant.flip_chance(seen)
            moves.append(((opinion - own) * place, willing * seen + noise))
    return Chain.of(spins, moves)


def side_chain(network: Network, rule: str, variant: Variant) -> Chain:
    """A state's number is N_a · (b+1) + N_b."""
    (a, b), rates = network.sides or (0, 0), RULES[rule].rates(network)
    ups_a, ups_b = np.divmod(np.arange((a + 1) * (b + 1)), b + 1)
    rising, falling = (1 - variant.resistance * (own == variant.favoured) for own in (0, 1))
    moves: list[Move] = [
        (b + 1, rising * rates[0] * (a - ups_a) * ups_b / b),
        (-b - 1, falling * rates[0] * ups_a * (1 - ups_b / b)),
        (1, rising * rates[-1] * (b - ups_b) * ups_a / a),
        (-1, falling * rates[-1] * ups_b * (1 - ups_a / a)),
    ]
    if variant.conforms:
        moves = [
            (b + 1, (a - ups_a) * variant.flip_chance(ups_b / b)),
            (-b - 1, ups_a * variant.flip_chance((b - ups_b) / b)),
            (1, (b - ups_b) * variant.flip_chance(ups_a / a)),
            (-1, ups_b * variant.flip_chance((a - ups_a) / a)),
        ]
    return Chain.of(np.column_stack([ups_a / a, ups_b / b]), moves)


def state_weights(
    network: Network, start: Floats | Start, spins: np.ndarray, by_sides: bool
) -> Floats:
    """The probability of starting in each state."""
    chances = start.probabilities(network) if isinstance(start, Start) else start
    a, b = network.sides or (0, 0)
    if isinstance(start, Start) and start.is_mutant:
        states = np.repeat([b + 1, 1], [a, b]) if by_sides else 2 ** np.arange(network.size)
        return np.bincount(states, chances, len(spins)).astype(float)
    if isinstance(start, Start) and start.opinions == ALL and not by_sides:
        return (spins == np.arange(network.size)).all(axis=1) * 1.0
    if by_sides:
        return np.outer(ups_distribution(chances[:a]), ups_distribution(chances[a:])).ravel()
    if spins.max() > 1:
        return np.full(len(spins), 1 / len(spins))
    return np.where(spins, chances, 1 - chances).prod(axis=1)


def ups_distribution(chances: Floats) -> Floats:
    """Of the number of nodes that start up: a binomial for each chance, on top of the certain."""
    uncertain, law = chances[(chances > 0) & (chances < 1)], np.ones(1)
    least = int((chances >= 1).sum())
    for chance, count in zip(*np.unique(uncertain, return_counts=True), strict=True):
        ups = np.arange(count)
        steps = np.log((count - ups) / (ups + 1)) + np.log(chance) - np.log1p(-chance)
        logs = np.append(0, steps.cumsum())
        binomial = np.exp(logs - logs.max())
        first, last = np.flatnonzero(binomial)[[0, -1]]  # of a million, few are likely at all
        law = np.convolve(law, binomial[first : last + 1])
        least += first
    return np.pad(law / law.sum(), (least, len(chances) + 1 - least - len(law)))
