"""The voter model in plain Python. The kernels beside it make just these updates, only faster.

>>> import voterviz
>>> ring = voterviz.read_network([(0, 1), (1, 2), (2, 3), (3, 0)])
>>> spins = [1, 1, 0, 0]
>>> sweeps = run(ring, spins, key=7)
>>> len(set(spins))
1
"""

import numpy as np

from voterviz.compute.rng import numbered_keys
from voterviz.model.variant import MAJORITY
from voterviz.networks.network import Network


def update(network: Network, spins: list[int], luck: int) -> None:
    """A random node copies a random neighbour."""
    node, luck = _choose(network.size, luck)
    neighbours = network.neighbours_of(node)
    place, _ = _choose(len(neighbours), luck)
    spins[node] = spins[neighbours[place]]


def conform(network: Network, spins: list[int], luck: int, conformity: float | str) -> None:
    """For contrast: a random node looks at all its neighbours. Conformity 1 is copying again."""
    node, luck = _choose(network.size, luck)
    against = np.mean([spins[other] != spins[node] for other in network.neighbours_of(node)])
    chance = against > 0.5 if conformity == MAJORITY else against ** float(conformity)
    if spins[node] == 0 and luck / 2**64 < chance:
        spins[node] = 1
    elif spins[node] == 1 and 1 - luck / 2**64 < chance:
        spins[node] = 0


def run(network: Network, spins: list[int], key: int) -> float:
    """Update until all agree. Returns the time in sweeps, which are N updates each."""
    updates = 0
    while len(set(spins)) > 1:
        update(network, spins, luck_of(key, updates))
        updates += 1
    return updates / network.size


def luck_of(key: int, number: int) -> int:
    """64 random bits, which the run's key and the update's number fix."""
    return int(numbered_keys(np.uint64(key), number, number + 1)[0])


def _choose(options: int, luck: int) -> tuple[int, int]:
    """One of so many options, and the luck left over for another choice."""
    return divmod(luck * options, 2**64)
