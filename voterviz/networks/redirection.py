"""The growing network with redirection (GNR) of Krapivsky and Redner (2001).

Each new node sends out four links. Each link picks an earlier node at random and, with probability
r = 1/(ν−1), is redirected to one of that node's own four targets. This gives n_k ∝ k^−ν with
μ1 = 8, and correlated degrees.
"""

import numpy as np

from voterviz.compute.jit import AHEAD, kernel, prefetch
from voterviz.compute.rng import below, draw, leftover, uniform
from voterviz.compute.work import SLICE, Work, slices
from voterviz.errors import InputError
from voterviz.networks.assemble import assemble
from voterviz.networks.family import Extent, Family
from voterviz.networks.growth import scale_free_law
from voterviz.networks.molloy_reed import require_finite_mean
from voterviz.networks.network import Indices, Network

OUT_DEGREE = 4
FOUNDERS = OUT_DEGREE + 1  # the first nodes, which all link to each other


def check(size: int, nu: float) -> Extent:
    require_finite_mean("GNR", nu, "the chance of redirection, 1/(ν−1), must stay below 1")
    if size <= FOUNDERS:
        raise InputError(f"GNR grows from {FOUNDERS} nodes, so N = {size} is too few. Raise N.")
    return Extent(size, OUT_DEGREE * size)


def build(size: int, nu: float, key: np.uint64) -> Work[Network]:
    links = np.empty((size, OUT_DEGREE, 2), np.uint32)
    for start, stop in slices(size, SLICE // OUT_DEGREE):
        _grow(links, start, stop, 1 / (nu - 1), key)
        yield
    return (yield from assemble(f"GNR, ν = {nu:g}", size, links, is_connected=True))


@kernel
def _grow(links: Indices, start: int, stop: int, redirection: float, key: np.uint64) -> None:
    for node in range(start, stop):
        for link in range(OUT_DEGREE):
            if node < FOUNDERS:
                target = np.uint32((node + 1 + link) % FOUNDERS)
            else:
                i = 2 * (node * OUT_DEGREE + link)
                prefetch(links, below(draw(key, i + 2 * AHEAD), node + AHEAD // OUT_DEGREE))
                bits = draw(key, i)
                # Column 0 of a node's links is the node itself, and column 1 holds its targets.
                column = np.uint8(uniform(draw(key, i + 1)) < redirection)
                target = links[below(bits, node), below(leftover(bits, node), OUT_DEGREE), column]
            links[node, link, 0] = node
            links[node, link, 1] = target


GNR = Family("GNR", ("size", "nu"), check, build, lambda nu, **_: scale_free_law(nu), random=True)
