"""The growing network with redirection (GNR) of Krapivsky and Redner (2001).

Each new node sends out four links. Each link picks an earlier node at random and, with probability
r = 1/(ν−1), is redirected to one of that node's own four targets. This gives n_k ∝ k^−ν with
μ1 = 8, and correlated degrees.
"""

import numpy as np

from voterviz.compute.jit import kernel, prefetch
from voterviz.compute.rng import below_in_bulk, draw, uniform
from voterviz.compute.work import Work, slices
from voterviz.errors import InputError
from voterviz.networks.assemble import assemble
from voterviz.networks.family import Extent, Family
from voterviz.networks.growth import scale_free_law
from voterviz.networks.molloy_reed import require_finite_mean
from voterviz.networks.network import Indices, Network

OUT_DEGREE = 4
FOUNDERS = OUT_DEGREE + 1  # the first nodes, which all link to each other
_BLOCK = 128  # links whose draws are made together


def check(size: int, nu: float) -> Extent:
    require_finite_mean("GNR", nu, "the chance of redirection, 1/(ν−1), must stay below 1")
    if size <= FOUNDERS:
        raise InputError(f"GNR grows from {FOUNDERS} nodes, so N = {size} is too few. Raise N.")
    return Extent(size, OUT_DEGREE * size)


def build(size: int, nu: float, key: np.uint64) -> Work[Network]:
    ends = np.empty(2 * OUT_DEGREE * size, np.uint32)
    founding = [(x, (x + 1 + i) % FOUNDERS) for x in range(FOUNDERS) for i in range(OUT_DEGREE)]
    ends[: 2 * len(founding)] = np.ravel(founding)
    for start, stop in slices(OUT_DEGREE * size):
        _grow(ends, max(start, len(founding)), stop, 1 / (nu - 1), key)
        yield
    return (yield from assemble(f"GNR, ν = {nu:g}", size, ends, is_connected=True))


@kernel
def _grow(ends: Indices, start: int, stop: int, redirection: float, key: np.uint64) -> None:
    """A new link picks one of an earlier node's, and goes to its source or else to its target."""
    places = np.empty(_BLOCK, np.uint64)
    for first in range(start, stop, _BLOCK):
        count = min(_BLOCK, stop - first)
        for i in range(count):
            link = first + i
            earlier = below_in_bulk(draw(key, 2 * link), link - link % OUT_DEGREE)
            is_redirected = uniform(draw(key, 2 * link + 1)) < redirection
            places[i] = earlier + earlier + np.uint64(is_redirected)
        for i in range(count):
            prefetch(ends, places[i])
        for i in range(count):
            ends[np.uint64(2 * (first + i))] = (first + i) // OUT_DEGREE
            ends[np.uint64(2 * (first + i) + 1)] = ends[places[i]]


GNR = Family("GNR", ("size", "nu"), check, build, lambda nu, **_: scale_free_law(nu), random=True)
