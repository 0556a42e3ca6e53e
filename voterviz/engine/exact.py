"""The exact mean consensus time and exit probability, from the absorbing Markov chain.

A small graph has 2^N states. On K_{a,b} only the number of up spins on each side matters, which
leaves (a+1)(b+1). In both, the first state is all down and the last is all up.
"""

import threading
from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import gmres, splu
from threadpoolctl import ThreadpoolController

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.networks.network import Floats, Network

MOST_NODES = 14
MOST_STATES = 160_801  # K_{400,400}, which takes about a second

_SLICES = 10  # of the iteration, which nearly always ends in the first
_BLAS = ThreadpoolController().select(user_api="blas")
_SETTING_THREADS = threading.Lock()  # BLAS has one setting for the whole process

#: The change in the state's number, and its rate a sweep from each state.
Move = tuple[int, Floats]


def check_size(nodes: int, sides: tuple[int, int] | None) -> None:
    """Refuse a network whose chain is too large to solve."""
    if sides and (sides[0] + 1) * (sides[1] + 1) > MOST_STATES:
        cause = f"K({sides[0]}, {sides[1]}) has more than the {MOST_STATES:,} states"
    elif not sides and nodes > MOST_NODES:
        cause = f"{nodes:,} nodes have 2^{nodes} states, more than the 2^{MOST_NODES}"
    else:
        return
    raise InputError(
        f"{cause} that the exact method can solve. Use a graph of up to {MOST_NODES} nodes, "
        "a smaller bipartite one, or the direct or dual method.",
        {"method": "direct"},
    )


def solve(network: Network, rule: str, starts: Sequence[Floats]) -> Work[list[tuple[float, float]]]:
    """(Mean time, exit probability) for each start, given as every node's chance of being up."""
    check_size(network.size, network.sides)
    rates = network.degrees / network.mu1 if rule == "link" else np.ones(network.size)
    moves = _side_moves(network.sides, rates) if network.sides else _node_moves(network, rates)
    states = len(moves[0][1])
    generator = sum(
        sparse.diags_array(rate[max(-step, 0) : states - max(step, 0)], offsets=step)
        - sparse.diags_array(rate)
        for step, rate in moves
    )
    generator = sparse.csc_array(generator)
    # Between the two consensus states, −G·T = 1 and −G·E = the rate of stepping into "all up".
    matrix = -generator[1:-1, 1:-1]
    right_sides = [np.ones(states - 2), generator[1:-1, [-1]].toarray().ravel()]
    yield
    if network.sides:
        time, exit_up = map(splu(matrix).solve, right_sides)
    else:  # factorising a hypercube fills it in, but iteration converges in a few dozen steps
        time = yield from _iterate(matrix, right_sides[0])
        exit_up = yield from _iterate(matrix, right_sides[1])
    answers = []
    for chances in starts:
        yield
        weights = _state_weights(network, chances)
        inner = weights[1:-1]
        answers.append((float((inner * time).sum()), float((inner * exit_up).sum() + weights[-1])))
    return answers


def _iterate(matrix: sparse.csc_array, right: Floats) -> Work[Floats]:
    scaling, answer = sparse.diags_array(1 / matrix.diagonal()), None
    for _ in range(_SLICES):
        # On a busy machine BLAS's own threads wait for each other, a hundred times over.
        with _SETTING_THREADS, _BLAS.limit(limits=1):
            answer, failed = gmres(
                matrix, right, answer, rtol=1e-11, restart=100, maxiter=3, M=scaling
            )
        if not failed:
            return answer
        yield
    raise InputError(
        "This network's degrees are too uneven for the exact method to converge. "
        "Use the direct method.",
        {"method": "direct"},
    )


def _node_moves(network: Network, rates: Floats) -> list[Move]:
    """Bit x of a state's number is the spin of node x."""
    spins = (np.arange(2**network.size)[:, None] >> np.arange(network.size)) & 1
    moves = []
    for node, rate in enumerate(rates):
        if network.annealed:
            seen = np.average(spins, axis=1, weights=network.degrees)
        else:
            seen = spins[:, network.neighbours_of(node)].mean(axis=1)
        own = spins[:, node]
        moves += [(2**node, rate * (1 - own) * seen), (-(2**node), rate * own * (1 - seen))]
    return moves


def _side_moves(sides: tuple[int, int], rates: Floats) -> list[Move]:
    """A state's number is N_a · (b+1) + N_b."""
    a, b = sides
    ups_a, ups_b = np.divmod(np.arange((a + 1) * (b + 1)), b + 1)
    return [
        (b + 1, rates[0] * (a - ups_a) * ups_b / b),
        (-b - 1, rates[0] * ups_a * (1 - ups_b / b)),
        (1, rates[-1] * (b - ups_b) * ups_a / a),
        (-1, rates[-1] * ups_b * (1 - ups_a / a)),
    ]


def _state_weights(network: Network, chances: Floats) -> Floats:
    """The probability of starting in each state."""
    if network.sides:
        side_a, side_b = np.split(chances, [network.sides[0]])
        return np.outer(_ups_distribution(side_a), _ups_distribution(side_b)).ravel()
    return reduce(np.kron, [np.array([1 - chance, chance]) for chance in chances[::-1]])


def _ups_distribution(chances: Floats) -> Floats:
    from scipy.stats import binom  # slow to import, and needed nowhere else

    groups = zip(*np.unique(chances, return_counts=True), strict=True)
    return reduce(np.convolve, [binom.pmf(np.arange(n + 1), n, chance) for chance, n in groups])
