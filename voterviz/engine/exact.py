"""Exact answers, from the Markov chain of all the states.

A small network with q opinions has q^N states. On K_{a,b} with two opinions, only the number of up
nodes on each side matters, which leaves (a+1)(b+1).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from voterviz.compute import linear
from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.model.initial import Start
from voterviz.model.rules import RULES
from voterviz.model.variant import ALL, PLAIN, Variant
from voterviz.networks.network import Floats, Network

MOST_NODES = 14
MOST_STATES = 160_801  # K_{400,400}, which takes a few seconds

#: The change in the state's number, and its rate a sweep from each state.
Move = tuple[int | np.ndarray, Floats]


def fits(nodes: int, opinions: int = 2) -> bool:
    return nodes <= MOST_NODES and opinions**nodes <= 2**MOST_NODES


def check_size(nodes: int, sides: tuple[int, int] | None, opinions: int = 2) -> None:
    """Refuse a network whose chain is too large to solve."""
    sides = sides if opinions == 2 else None
    if sides and (sides[0] + 1) * (sides[1] + 1) > MOST_STATES:
        cause = f"K({sides[0]}, {sides[1]}) has more than the {MOST_STATES:,} states"
    elif not sides and not fits(nodes, opinions):
        cause = f"{nodes:,} nodes have {opinions}^{nodes} states, more than the 2^{MOST_NODES}"
    else:
        return
    raise InputError(
        f"{cause} that the exact method can solve. Use a graph of up to {MOST_NODES} nodes, "
        "a smaller bipartite one, or the direct or dual method.",
        {"method": "direct"},
    )


def nbytes(nodes: int, sides: tuple[int, int] | None, opinions: int, may_stall: bool) -> int:
    """The memory that making and solving the chain takes, if it is small enough to be tried."""
    if sides and opinions == 2:
        states = (sides[0] + 1) * (sides[1] + 1)
        return 300 * states + linear.nbytes(states, 5 * states, is_grid=True)
    if not fits(nodes, opinions):
        return 0
    states = opinions**nodes
    entries = states * nodes * (opinions - 1)
    return 100 * entries + linear.nbytes(states, entries, may_stall)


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
            moves.append(((opinion - own) * place, willing * seen + noise))
    return Chain.of(spins, moves)


def _side_chain(network: Network, rule: str, variant: Variant) -> Chain:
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
    return Chain.of(np.column_stack([ups_a / a, ups_b / b]), moves)


def solve(
    network: Network, rule: str, starts: Sequence[Floats | Start], variant: Variant = PLAIN
) -> Work[list[tuple[float, float]]]:
    """(Mean time, exit probability) for each start, or for every node's chance of being up."""
    opinions = variant.opinion_count(network.size)
    check_size(network.size, network.sides, opinions)
    by_sides = bool(network.sides) and opinions == 2
    spins, rates = (_side_chain if by_sides else node_chain)(network, rule, variant)
    yield
    leaving, all_up = rates.sum(axis=1), (spins == 1).all(axis=1) * 1.0
    inner = np.flatnonzero(leaving)
    # Short of consensus, −G·T = 1 and −G·E = the rate of stepping into "all up".
    matrix = sparse.csr_array(sparse.diags_array(leaving) - rates)[inner][:, inner]
    time, exit_up = np.zeros(len(spins)), all_up.copy()
    yield
    system = linear.System(matrix, is_grid=by_sides)
    for answer, right in (time, np.ones(len(inner))), (exit_up, (rates @ all_up)[inner]):
        answer[inner] = yield from system.solve(right)
    answers = []
    for start in starts:
        yield
        weights = _state_weights(network, start, spins, by_sides)
        answers.append((float((weights * time).sum()), float((weights * exit_up).sum())))
    return answers


def _state_weights(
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
        return np.outer(_ups_distribution(chances[:a]), _ups_distribution(chances[a:])).ravel()
    if spins.max() > 1:
        return np.full(len(spins), 1 / len(spins))
    return np.where(spins, chances, 1 - chances).prod(axis=1)


def _ups_distribution(chances: Floats) -> Floats:
    """Of the number of nodes that start up: a binomial for each chance, on top of the certain."""
    uncertain, law = chances[(chances > 0) & (chances < 1)], np.ones(1)
    for chance, count in zip(*np.unique(uncertain, return_counts=True), strict=True):
        ups = np.arange(count)
        steps = np.log((count - ups) / (ups + 1)) + np.log(chance) - np.log1p(-chance)
        logs = np.append(0, steps.cumsum())
        law = np.convolve(law, np.exp(logs - logs.max()))
    return np.pad(law / law.sum(), (int((chances >= 1).sum()), int((chances <= 0).sum())))
