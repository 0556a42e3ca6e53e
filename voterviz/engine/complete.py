"""Exact answers on a complete graph, where all rules are one and only numbers of nodes matter."""

import numpy as np

from voterviz.compute.line import Line
from voterviz.compute.work import SLICE, Work, slices
from voterviz.engine import exact_law
from voterviz.engine.chains import Answer, mean_if, ups_distribution
from voterviz.model.initial import Start
from voterviz.model.variant import ALL, Variant
from voterviz.networks.family import Extent
from voterviz.networks.network import Floats, Network

_ONE_BY_ONE = 256


def may_be_complete(extent: Extent) -> bool:
    """Before it is built. The family stores no links, and a given graph has all of them."""
    links = (0, extent.nodes * (extent.nodes - 1) // 2)
    return extent.regular and not extent.sides and extent.stored_links in links


def is_complete(network: Network) -> Work[bool]:
    size = network.size
    if network.annealed or not (network.is_plain and (network.degrees == size - 1).all()):
        return False
    for start, stop in slices(size, SLICE // size + 1) if network.lists_links else ():
        rows = network.neighbours.reshape(size, -1)[start:stop]
        with_itself = np.column_stack([rows, np.arange(start, stop)])
        if (np.sort(with_itself) != np.arange(size)).any():  # a loop, or a repeated link
            return False
        yield
    return True


def answers(
    network: Network, starts: list[Floats | Start], variant: Variant, whole: bool
) -> Work[list[Answer]]:
    """State n − 1 has n nodes with the fitter opinion."""
    size = network.size
    if variant.opinions != 2:
        return [(yield from _with_opinions(size, variant.opinions, whole))] * len(starts)
    holders = np.arange(1.0, size)
    rises = holders * (size - holders) / (size - 1)
    falls = rises * (1 - variant.resistance)
    if variant.conforms:  # up and down are alike, so a fall mirrors a rise
        rises = (size - holders) * variant.flip_chance(holders / (size - 1))
        falls = rises[::-1].copy()
    yield
    line = Line(rises, falls, np.zeros(size - 1))
    times = np.pad((yield from line.solve(np.ones(size - 1))), 1)
    wins = np.pad((yield from line.solve(rises * (holders == size - 1))), 1, constant_values=(0, 1))
    losses = np.pad((yield from line.solve(falls * (holders == 1))), 1, constant_values=(1, 0))
    winning_times = np.pad((yield from line.solve(wins[1:-1])), 1)

    found: list[Answer] = []
    for start in starts:
        yield
        chances = start.probabilities(network) if isinstance(start, Start) else start
        is_mutant = isinstance(start, Start) and start.is_mutant
        yield
        weights = _holders(chances, is_mutant, variant.favoured)
        chance = (weights * (wins if variant.favoured else losses)).sum()
        answer = Answer(float((weights * times).sum()), min(float(chance), 1.0))
        if whole:
            # The weaker opinion may win too seldom for a float. But when it does, it runs just as
            # the fitter one would, from starts tilted by how likely each is to have led there.
            yield
            tilt = (1 - variant.resistance) ** (1 if variant.favoured else -1)
            tilted = tilt * chances / (tilt * chances + 1 - chances)
            weaker = _holders(tilted, is_mutant, 1 - variant.favoured)
            by_side = [mean_if(own, wins, winning_times) for own in (weights, weaker)]
            if_up, if_down = by_side if variant.favoured else by_side[::-1]
            answer = answer._replace(time_if_up=if_up, time_if_down=if_down)
        if whole and not found:
            law = yield from exact_law.survival(line, weights[1:-1], times[1:-1], size, _ONE_BY_ONE)
            answer = answer._replace(law=law)
        found.append(answer)
    return found


def _holders(chances: Floats, is_mutant: bool, opinion: int) -> Floats:
    """The law of the number of nodes that start with this opinion."""
    ups = np.eye(1, len(chances) + 1, 1)[0] if is_mutant else ups_distribution(chances)
    return ups if opinion else ups[::-1].copy()


def _with_opinions(size: int, opinions: int | str, whole: bool) -> Work[Answer]:
    """From the dual. State n − 2 has n walkers, who disagree; all pairs meet equally often."""
    walkers = np.arange(1.0, size + 1)
    disagree = 1.0 * (walkers > 1) if opinions == ALL else 1 - float(opinions) ** (1 - walkers)
    merging = (walkers * (walkers - 1) / (size - 1))[1:]
    times = (disagree[1:] / merging).cumsum()
    time = float(times[-1])
    answer = Answer(time, 1 / (size if opinions == ALL else int(opinions)))
    if not whole:
        return answer
    yield
    falls = merging * disagree[:-1] / disagree[1:]
    line, start = Line(0 * falls, falls, merging - falls), disagree[1:] * (walkers[1:] == size)
    law = yield from exact_law.survival(line, start, times / disagree[1:], size, _ONE_BY_ONE)
    return answer._replace(time_if_up=time, time_if_down=time, law=law)  # all opinions are alike
