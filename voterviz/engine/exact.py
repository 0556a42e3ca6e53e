"""Exact answers, from the linear equations of the absorbing Markov chain.

With A the rates of leaving each state less those of moving to another, the mean time solves
A·T = 1, and an opinion's chance A·E = its rate of winning in one step. Then A·θ = E gives the mean
of T in the runs that it wins, as θ / E.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy import sparse

from voterviz.compute import linear
from voterviz.compute.work import SLICE, Work
from voterviz.engine import complete, exact_law
from voterviz.engine.chains import (
    Answer,
    Chain,
    Move,
    mean_if,
    node_chain,
    side_chain,
    state_weights,
)
from voterviz.errors import InputError
from voterviz.model.initial import Start
from voterviz.model.variant import PLAIN, Variant
from voterviz.networks.network import Floats, Network

__all__ = ["Answer", "Chain", "Move", "answers", "check_size", "fits", "node_chain", "solve"]

MOST_NODES = 14
MOST_STATES = 160_801  # K_{400,400}, which takes a few seconds
MOST_COMPLETE = 1_000_000
_RARE = 1e-4  # a solver's error counts beside a smaller chance
_MOST_SWEEPS = 5_000


def fits(nodes: int, opinions: int = 2) -> bool:
    return nodes <= MOST_NODES and opinions**nodes <= 2**MOST_NODES


def check_size(
    nodes: int, sides: tuple[int, int] | None, opinions: int = 2, is_complete: bool = False
) -> None:
    """Refuse a network whose chain is too large to solve."""
    sides = sides if opinions == 2 else None
    if sides and (sides[0] + 1) * (sides[1] + 1) > MOST_STATES:
        cause = f"K({sides[0]}, {sides[1]}) has more than the {MOST_STATES:,} states"
    elif is_complete and nodes > MOST_COMPLETE:
        cause = f"This complete graph has more than the {MOST_COMPLETE:,} nodes"
    elif not (sides or is_complete or fits(nodes, opinions)):
        cause = f"{nodes:,} nodes have {opinions}^{nodes} states, more than the 2^{MOST_NODES}"
    else:
        return
    raise InputError(
        f"{cause} that the exact method can solve. Use a graph of up to {MOST_NODES} nodes, "
        "a smaller one of the families bipartite and complete, or the direct method.",
        {"method": "direct"},
    )


def nbytes(
    nodes: int,
    sides: tuple[int, int] | None,
    opinions: int,
    may_stall: bool,
    is_complete: bool = False,
    whole: bool = False,
) -> int:
    """The memory that ``answers`` takes, if the chain is small enough to be tried."""
    if sides and opinions == 2:
        states = (sides[0] + 1) * (sides[1] + 1)
        chain, solving = 300 * states, linear.nbytes(states, 5 * states, is_grid=True)
    elif fits(nodes, opinions):
        states = opinions**nodes
        entries = states * nodes * (opinions - 1)
        chain, solving = 100 * entries, linear.nbytes(states, entries, may_stall)
    else:
        states = nodes if is_complete else 0
        chain, solving = 160 * states, 32 * states
    return chain + solving + (exact_law.nbytes(states) if whole else 0)


def solve(
    network: Network, rule: str, starts: Sequence[Floats | Start], variant: Variant = PLAIN
) -> Work[list[tuple[float, float]]]:
    """(Mean time, exit probability) for each start, or for every node's chance of being up."""
    return [(own.time, own.chance) for own in (yield from answers(network, rule, starts, variant))]


def answers(
    network: Network,
    rule: str,
    starts: Sequence[Floats | Start],
    variant: Variant = PLAIN,
    whole: bool = False,
) -> Work[list[Answer]]:
    """``whole`` adds the times by winner, and the law of T from the first start."""
    size, opinions = network.size, variant.opinion_count(network.size)
    is_complete = not fits(size, opinions) and (yield from complete.is_complete(network))
    check_size(size, network.sides, opinions, is_complete)
    if is_complete:
        return (yield from complete.answers(network, list(starts), variant, whole))
    by_sides = bool(network.sides) and opinions == 2
    spins, rates = (side_chain if by_sides else node_chain)(network, rule, variant)
    yield
    equations = _Equations(spins, rates, by_sides)
    times = yield from equations.times(may_be_stiff=variant.conforms)
    ups = yield from equations.chances(1)
    frozen = (yield from equations.chances(None)) if equations.can_freeze else None
    found, rarest = [], 1.0
    for start in starts:
        yield
        weights = state_weights(network, start, spins, by_sides)
        found.append(Answer(float((weights * times).sum()), float((weights * ups).sum())))
        if frozen is not None:
            found[-1] = found[-1]._replace(frozen=float((weights * frozen).sum()))
        rarest = min(rarest, found[-1].chance, 1 - found[-1].chance - found[-1].frozen)
    if not whole:
        return found

    sides = []
    for opinion in (1, 0):
        sides.append((yield from equations.winning(opinion, rarest < _RARE)))
    sides.append((yield from equations.winning(None, True)) if equations.can_freeze else None)
    for number, start in enumerate(starts):
        yield
        weights = state_weights(network, start, spins, by_sides)
        if_up, if_down, if_frozen = (side and mean_if(weights, *side) for side in sides)
        law = None if number else (yield from equations.law(weights, times, size))
        found[number] = found[number]._replace(
            time_if_up=if_up, time_if_down=if_down, time_if_frozen=if_frozen, law=law
        )
    return found


class _Equations:
    """Those of the states that can still change. Vectors have an entry for every state."""

    def __init__(self, spins: np.ndarray, rates: sparse.csr_array, is_grid: bool) -> None:
        self._spins, self._rates, self._is_grid = spins, rates, is_grid
        leaving = rates.sum(axis=1)
        self._inner = inner = np.flatnonzero(leaving)
        self._leaving = leaving[inner]
        self._is_frozen = (leaving == 0) & (np.ptp(spins, axis=1) > 0)
        if is_grid:  # two sides may be split alike
            self._is_frozen |= (leaving == 0) & (spins[:, 0] % 1 > 0)
        self.can_freeze = bool(self._is_frozen.any())
        matrix = sparse.csr_array(sparse.diags_array(leaving) - rates)[inner][:, inner]
        self._system = linear.System(matrix, is_grid=is_grid)
        self._stiff: linear.Stiff | None = None

    def times(self, may_be_stiff: bool) -> Work[Floats]:
        """The first thing to be solved for, which shows how the rest must be."""
        ones = np.ones(len(self._spins))
        try:
            return (yield from self.solve(ones))
        except InputError:
            if not may_be_stiff:
                raise
        rates, is_end = self._rates[self._inner], self._rates.sum(axis=1) == 0
        chain = rates[:, self._inner], rates @ (1.0 * is_end)
        self._stiff = yield from linear.Stiff.of(*chain, self._is_grid)
        if not self._stiff:
            raise InputError(
                "At this conformity the network can stay split for so long that its equations "
                "cannot be solved. Lower the power, or use a network of up to 10 nodes."
            )
        return (yield from self.solve(ones))

    def solve(self, right: Floats, is_delicate: bool = False) -> Work[Floats]:
        """``is_delicate`` asks for the tiny entries too to have all their digits."""
        yield
        answer, right = np.zeros(len(right)), right[self._inner]
        values = yield from (self._stiff or self._system).solve(right)
        if is_delicate and not self._stiff:
            values = yield from self._polished(values, right)
        answer[self._inner] = values
        return answer

    def _polished(self, values: Floats, right: Floats) -> Work[Floats]:
        """Jacobi's iteration builds each tiny entry up from its larger neighbours."""
        values = values.clip(0) if self._is_grid else values * (values > 1e-9 * values.max())
        at_once = max(SLICE // (self._rates.nnz + 10_000), 1)
        for sweep in range(_MOST_SWEEPS):
            change = (right - self._system.apply(values)) / self._leaving
            values += change
            if (np.abs(change) <= 1e-10 * values + 1e-290).all():
                return values
            if sweep % at_once == 0:
                yield
        raise InputError("The chance is too small to be solved for.")

    def chances(self, opinion: int | None, is_delicate: bool = False) -> Work[Floats]:
        """Of this winner, or of none."""
        won = 1.0 * (self._is_frozen if opinion is None else (self._spins == opinion).all(axis=1))
        return won + (yield from self.solve(self._rates @ won, is_delicate))

    def winning(self, opinion: int | None, is_delicate: bool) -> Work[tuple[Floats, Floats] | None]:
        """E and θ. If these cannot be had, the mean time and the chance still stand."""
        with suppress(InputError):
            chances = yield from self.chances(opinion, is_delicate)
            return chances, (yield from self.solve(chances, is_delicate))
        return None

    def law(self, weights: Floats, times: Floats, nodes: int) -> Work[Floats | None]:
        if self._stiff:
            return None
        # A grid's equations are quick to solve again. Iteration is not, but its nodes are few.
        one_by_one = 256 if self._is_grid else 16_384
        with suppress(InputError):
            about = self._system, weights[self._inner], times[self._inner], nodes, one_by_one
            return (yield from exact_law.survival(*about))
        return None
