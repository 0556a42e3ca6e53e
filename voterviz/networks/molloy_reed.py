"""The Molloy–Reed network: power-law degrees, with the link ends paired at random.

Loops and repeated links are kept. Erasing them trims the hubs and bends the slope of T_N.
"""

import math

import numpy as np

from voterviz.compute.jit import kernel, prefetch
from voterviz.compute.rng import below_in_bulk, derive, draw
from voterviz.compute.work import Work, slices
from voterviz.errors import InputError
from voterviz.networks.assemble import assemble
from voterviz.networks.family import Extent, Family
from voterviz.networks.growth import scale_free_law
from voterviz.networks.network import Indices, Network
from voterviz.networks.power_law import PowerLaw, choose_law, draw_degrees

#: Degrees stop at this multiple of the typical largest one. That bounds the memory, keeps the
#: exponents, and touches fewer than one graph in a hundred.
TAIL_BOUND = 100
_BLOCK = 128  # links whose draws are made together


def require_finite_mean(family: str, nu: float, cause: str) -> None:
    """Refuse ν ≤ 2, which no fixed graph can have, and offer the annealed network."""
    if nu <= 2:
        raise InputError(
            f"{family} needs ν > 2, and ν is {nu:g}: {cause}. "
            "Raise ν, or use the annealed network, which works for any ν.",
            {"network": "annealed"},
        )


def _highest_degree(law: PowerLaw, size: int) -> float:
    return TAIL_BOUND * (law.lowest + 1) * size ** (1 / (law.nu - 1))


def check(size: int, nu: float, mean_degree: float | None, min_degree: int | None) -> Extent:
    require_finite_mean("Molloy–Reed", nu, "the largest hub would have more links than nodes")
    law = choose_law(nu, mean_degree, min_degree)
    # Near ν = 2 the law's mean owes most to degrees past the bound, which are never drawn.
    highest = _highest_degree(law, size)
    mean = law.mean * (1 - (highest / law.lowest) ** (2 - nu))
    return Extent(size, round((size * mean + highest / 4) / 2))


def build(
    size: int, nu: float, mean_degree: float | None, min_degree: int | None, key: np.uint64
) -> Work[Network]:
    law = choose_law(nu, mean_degree, min_degree)
    degrees = yield from draw_degrees(law, size, _highest_degree(law, size), key)
    stubs = degrees.sum()
    degrees[-1] += stubs % 2  # link ends come in pairs
    if stubs + stubs % 2 >= 2**32:
        raise InputError(
            f"This graph drew {stubs / 2:,.0f} links, more than can be stored. "
            "Lower N, raise ν, or use the annealed network.",
            {"network": "annealed"},
        )
    links = yield from pair_stubs(degrees, derive(int(key), "pairing"))
    del degrees
    notes = []
    if mean_degree is None and min_degree is None and not math.isclose(law.mean, 8):
        notes = [
            f"At ν = {nu:g} degrees start at 1. The law's mean degree is then {law.mean:.3g}, but "
            "it rests on very rare hubs, so one graph's mean is usually lower."
        ]
    return (yield from assemble(f"Molloy–Reed, ν = {nu:g}", size, links, notes=notes))


def pair_stubs(degrees: np.ndarray, key: np.uint64) -> Work[Indices]:
    """Give each node as many link ends as its degree, and pair them all at random."""
    ends = np.cumsum(degrees, dtype=np.int64)
    stubs = np.empty(ends[-1], np.uint32)
    for start, stop in slices(len(stubs) // 2):
        _pair_in(stubs, ends, ends.searchsorted(2 * start, "right"), start, stop, key)
        yield
    return stubs.reshape(-1, 2)


@kernel
def _pair_in(
    stubs: Indices, ends: np.ndarray, node: int, start: int, stop: int, key: np.uint64
) -> None:
    """Add two stubs at a time, and swap the second with any earlier one.

    Link m has 2m + 1 choices, and each series of choices gives a different pairing. There are
    just 1 · 3 · 5 ⋯ pairings, so all are equally likely.
    """
    places, is_first = np.empty(_BLOCK, np.uint32), np.empty(2 * _BLOCK, np.uint32)
    for first in range(start, stop, _BLOCK):
        count, owner = min(_BLOCK, stop - first), np.uint32(node)
        for i in range(count):
            places[i] = below_in_bulk(draw(key, first + i), 2 * (first + i) + 1)
        for i in range(count):
            prefetch(stubs, places[i])
        is_first[:] = 0  # of the stubs of its node
        while ends[node] < 2 * (first + count):
            is_first[ends[node] - 2 * first] = 1
            node += 1
        for i in range(count):
            owner += is_first[2 * i]
            stubs[np.uint64(2 * (first + i))] = owner
            owner += is_first[2 * i + 1]
            stubs[np.uint64(2 * (first + i) + 1)] = stubs[places[i]]
            stubs[places[i]] = owner


MOLLOY_REED = Family(
    "Molloy–Reed",
    ("size", "nu", "mean_degree", "min_degree"),
    check,
    build,
    lambda nu, **_: scale_free_law(nu),
    random=True,
)
