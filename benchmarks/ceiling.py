"""How fast this machine can make just the memory reads of the direct engine.

The addresses are worked out beforehand, so no read waits for another, and nothing is drawn,
written or tested.
"""

import time

import numpy as np

from voterviz.compute.jit import AHEAD, kernel, prefetch
from voterviz.networks.network import Indices, Network

UPDATES = 2_000_000


class Ceiling:
    def __init__(self, network: Network) -> None:
        generator = np.random.default_rng(1)
        copiers = generator.integers(network.size, size=UPDATES + AHEAD, dtype=np.uint32)
        first, count = network.spans[copiers].T
        places = first + generator.integers(count, dtype=np.uint32)
        spins = np.ones(network.size, np.uint8)
        models = network.neighbours[places]
        self._arrays = network.spans, network.neighbours, spins, copiers, places, models

    def rate(self) -> float:
        """Updates' worth of reads a second, with or without prefetching, whichever is faster."""
        seconds = []
        for prefetching in (False, True, False, True):
            began = time.thread_time()
            _read(*self._arrays, prefetching)
            seconds.append(time.thread_time() - began)
        return UPDATES / min(seconds)


@kernel
def _read(
    spans: Indices,
    neighbours: Indices,
    spins: np.ndarray,
    copiers: Indices,
    places: Indices,
    models: Indices,
    prefetching: bool,
) -> int:
    total = 0
    for i in range(UPDATES):
        if prefetching:
            prefetch(spans, copiers[i + AHEAD])
            prefetch(neighbours, places[i + AHEAD])
        total += spans[copiers[i], 0] + neighbours[places[i]] + spins[copiers[i]] + spins[models[i]]
    return total
