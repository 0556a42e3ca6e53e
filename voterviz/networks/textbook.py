"""The textbook random graphs: Erdős–Rényi, Barabási–Albert, random regular and Watts–Strogatz.

networkx builds the small ones. It takes seconds over a large one and cannot be stopped meanwhile,
so those are drawn as arrays.
"""

from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np

from voterviz.compute.jit import kernel
from voterviz.compute.rng import below, draw
from voterviz.compute.work import SLICE, Work, slices
from voterviz.errors import InputError
from voterviz.networks import growth
from voterviz.networks.assemble import assemble
from voterviz.networks.family import Extent, Family
from voterviz.networks.molloy_reed import pair_stubs
from voterviz.networks.network import Indices, Network
from voterviz.networks.power_law import DEFAULT_MEAN_DEGREE
from voterviz.networks.scatter import numbered_pairs, picked

NETWORKX_LINKS = 5_000  # about ten milliseconds of networkx


def _erdos_renyi(size: int, k: float, key: np.uint64) -> Work[np.ndarray]:
    parts = []
    for numbers in picked(np.random.default_rng(key), size * (size - 1) // 2, k / (size - 1)):
        parts.append(numbered_pairs(numbers).astype(np.uint32))
        yield
    return np.concatenate(parts)


def _barabasi_albert(size: int, k: float, key: np.uint64) -> Work[np.ndarray]:
    m = round(k / 2)
    ends = np.zeros(2 * m * (size - m), np.uint32)
    ends[1 : 2 * m : 2] = np.arange(1, m + 1)  # a star to start from, as in networkx
    drawn = 0
    for start, stop in slices(size - m - 1, SLICE // (m * m) + 1):
        drawn = _attach(ends, m, start + m + 1, stop + m + 1, key, drawn)
        yield
    return ends


@kernel
def _attach(ends: Indices, m: int, start: int, stop: int, key: np.uint64, drawn: int) -> int:
    """A random end of an earlier link is a node chosen in proportion to its degree."""
    for node in range(start, stop):
        first = filled = 2 * m * (node - m)
        while filled < first + 2 * m:
            target = ends[below(draw(key, drawn), first)]
            drawn += 1
            if target not in ends[first:filled]:
                ends[filled], ends[filled + 1] = node, target
                filled += 2
    return drawn


def _small_regular(size: int, k: float, seed: int) -> nx.Graph:
    """networkx all but never finishes a dense one, so draw the links that it lacks."""
    if k > size / 2:
        return nx.complement(nx.random_regular_graph(size - 1 - round(k), size, seed))
    return nx.random_regular_graph(round(k), size, seed)


def _random_regular(size: int, k: float, key: np.uint64) -> Work[np.ndarray]:
    links = yield from pair_stubs(np.full(size, round(k)), key)
    generator = np.random.default_rng(key)
    while len(faulty := (yield from _loops_and_repeats(links))):
        # One copy of a repeated link stays. Otherwise a dense graph gains faults as it loses them.
        pairs, first = np.unique(np.sort(links[faulty]), axis=0, return_index=True)
        faulty = np.delete(faulty, first[pairs[:, 0] != pairs[:, 1]])
        # Shuffling ends among the faulty links and as many others keeps every degree.
        chosen = np.union1d(faulty, generator.integers(len(links), size=len(faulty)))
        links[chosen, 1] = generator.permutation(links[chosen, 1])
    return links


def _watts_strogatz(size: int, k: float, key: np.uint64, rewiring: float) -> Work[np.ndarray]:
    generator, reach = np.random.default_rng(key), round(k / 2)
    links: np.ndarray = np.empty((reach, size, 2), np.uint32)
    moved = np.empty((reach, size), bool)
    for step in range(reach):
        links[step, :, 0] = np.arange(size)
        links[step, :, 1] = np.roll(links[step, :, 0], -step - 1)
        moved[step] = generator.random(size) < rewiring
        yield
    links = links.reshape(-1, 2)
    loose = np.flatnonzero(moved)
    while len(loose):
        links[loose, 1] = generator.integers(size, size=len(loose))
        loose = yield from _loops_and_repeats(links)
        loose = loose[moved.ravel()[loose]]
    return links


def _loops_and_repeats(links: np.ndarray) -> Work[np.ndarray]:
    """The rows that are loops, or that occur more than once."""
    codes = np.empty(len(links), np.int64)
    for start, stop in slices(len(links)):
        x, y = links[start:stop].astype(np.int64).T
        codes[start:stop] = np.where(x == y, -1, np.maximum(x, y) << 32 | np.minimum(x, y))
        yield
    ordered = np.sort(codes)
    faults = np.append(-1, ordered[1:][ordered[1:] == ordered[:-1]])
    found = np.empty(len(links), bool)
    for start, stop in slices(len(links)):
        yield
        found[start:stop] = np.isin(codes[start:stop], faults)
    return np.flatnonzero(found)


def _check(title: str, step: int, size: int, mean_degree: float | None, **_: float) -> Extent:
    """``step`` is what the mean degree must be a multiple of, or 0 if it may be anything."""
    k = mean_degree or DEFAULT_MEAN_DEGREE
    if step and (k % step or k < 2 or size * k % 2):
        need = "even" if step == 2 else "a whole number from 2 up, with N times it even"
        raise InputError(f"Mean degree {k:g} is impossible for {title} graphs: make it {need}.")
    links = round(size * k / 2)
    most = size - 1 if links <= NETWORKX_LINKS else size // 4
    if k > most:
        raise InputError(
            f"Mean degree {k:g} is too high for {title} graphs of {size:,} nodes. "
            f"Lower it to {most:,}, raise N, or use the complete graph."
        )
    return Extent(size, 2 * links, regular=step == 1)  # twice, for the working arrays


def _family(
    title: str,
    small: Callable[..., nx.Graph],
    large: Callable[..., Work[np.ndarray]],
    step: int,
    law: growth.Law = growth.LINEAR,
    extra_options: tuple[str, ...] = (),
    well_mixed: bool = True,
) -> Family:
    def build(
        size: int, mean_degree: float | None, key: np.uint64, **extra: float
    ) -> Work[Network]:
        k = mean_degree or DEFAULT_MEAN_DEGREE
        if size * k / 2 <= NETWORKX_LINKS:
            links = np.array(small(size, k, int(key), **extra).edges)
        else:
            links = yield from large(size, k, key, **extra)
        return (yield from assemble(title, size, links))

    options = ("size", "mean_degree", *extra_options)
    return Family(
        title, options, partial(_check, title, step), build, lambda **_: law, True, well_mixed
    )


ERDOS_RENYI = _family(
    "Erdős–Rényi",
    lambda n, k, seed: nx.fast_gnp_random_graph(n, k / (n - 1), seed),
    _erdos_renyi,
    step=0,
)
BARABASI_ALBERT = _family(
    "Barabási–Albert",
    lambda n, k, seed: nx.barabasi_albert_graph(n, round(k / 2), seed),
    _barabasi_albert,
    step=2,
    law=growth.NEARLY_LINEAR,
)
RANDOM_REGULAR = _family("Random regular", _small_regular, _random_regular, step=1)
WATTS_STROGATZ = _family(
    "Watts–Strogatz",
    lambda n, k, seed, rewiring: nx.watts_strogatz_graph(n, round(k), rewiring, seed),
    _watts_strogatz,
    step=2,
    extra_options=("rewiring",),
    well_mixed=False,
)
