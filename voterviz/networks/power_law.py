"""Degrees from the discrete law n_k ∝ k^−ν, for Molloy–Reed and annealed networks."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import zeta

from voterviz.compute.jit import kernel
from voterviz.compute.rng import draw, uniform
from voterviz.compute.work import SLICE, Work, slices
from voterviz.errors import InputError
from voterviz.networks.network import Floats

DEFAULT_MEAN_DEGREE = 8.0
TABULATED = 63  # the lowest degrees, which nearly all nodes have, are drawn from a table


class PowerLaw(NamedTuple):
    """A node draws from k ≥ ``lowest``, or with probability ``thinning`` from k ≥ lowest + 1."""

    nu: float
    lowest: int
    thinning: float = 0.0

    @property
    def mean(self) -> float:
        low, high = _mean(self.nu, self.lowest), _mean(self.nu, self.lowest + 1)
        return low + self.thinning * (high - low) if self.nu > 2 else math.inf


@lru_cache(256)  # a sweep asks for every graph
def choose_law(nu: float, mean_degree: float | None, min_degree: int | None) -> PowerLaw:
    """The law with this least or mean degree. With neither, the mean is 8 if ν allows it."""
    if min_degree is not None and mean_degree is not None:
        raise InputError(
            f"Mean degree {mean_degree:g} and minimum degree {min_degree} each fix the other. "
            "Give only one of them."
        )
    if min_degree is not None:
        return PowerLaw(nu, min_degree)
    target, least = mean_degree or DEFAULT_MEAN_DEGREE, _mean(nu, 1)
    if target < least:
        if mean_degree is None:
            return PowerLaw(nu, 1)
        reach = "diverges" if nu <= 2 else f"is at least {least:.3g}"
        raise InputError(
            f"Mean degree {mean_degree:g} is out of reach: at ν = {nu:g} the mean {reach}. "
            "Leave it unset, set the minimum degree instead, or raise ν.",
            {"mean_degree": None},
        )
    lowest = 1
    while _mean(nu, lowest + 1) <= target:
        lowest += 1
    low, high = _mean(nu, lowest), _mean(nu, lowest + 1)
    return PowerLaw(nu, lowest, (target - low) / (high - low))


@lru_cache(256)
def _mean(nu: float, lowest: int) -> float:
    return float(zeta(nu - 1, lowest) / zeta(nu, lowest)) if nu > 2 else math.inf


def draw_degrees(law: PowerLaw, size: int, highest: float, key: np.uint64) -> Work[Floats]:
    """Draw ``size`` independent degrees, none above ``highest``."""
    degrees, exceeds = np.empty(size), _chance_above(law, highest)
    drawn = 0
    for start, stop in slices(size, SLICE // 4):
        drawn = _draw(degrees[start:stop], exceeds, law.nu, law.lowest, highest, key, drawn)
        yield
    return degrees


@lru_cache(256)
def _chance_above(law: PowerLaw, highest: float) -> Floats:
    """The chance that a degree is above each of the lowest few."""
    beyond = zeta(law.nu, math.floor(highest) + 1.0) if math.isfinite(highest) else 0.0
    tails = np.maximum(zeta(law.nu, law.lowest + np.arange(TABULATED + 1.0)) - beyond, 0)
    raised = law.thinning and law.thinning / tails[1]
    return tails[1:] * ((1 - law.thinning) / tails[0] + raised)


@kernel
def _draw(
    degrees: Floats, exceeds: Floats, nu: float, lowest: int, highest: float, key: np.uint64, i: int
) -> int:
    for node in range(len(degrees)):
        chance, steps = uniform(draw(key, i)), 0
        i += 1
        for half in (32, 16, 8, 4, 2, 1):  # a binary search with no branch to guess wrong
            steps += half * (chance < exceeds[np.uint64(steps + half - 1)])
        degrees[node] = lowest + steps
        if steps == TABULATED:
            degrees[node], i = _draw_from_tail(nu, lowest + TABULATED, highest, key, i)
    return i


@kernel
def _draw_from_tail(
    nu: float, lowest: int, highest: float, key: np.uint64, i: int
) -> tuple[float, int]:
    """Round a continuous Pareto draw down, then reject just enough to make the law exact."""

    def excess(k: float) -> float:  # how much too often rounding down gives k; it rises with k
        return -k * math.expm1((1 - nu) * math.log1p(1 / k))

    while True:
        k = np.floor(lowest * (1 - uniform(draw(key, i))) ** (-1 / (nu - 1)))
        kept = k <= highest and uniform(draw(key, i + 1)) * excess(k) < excess(lowest)
        i += 2
        if kept:
            return k, i
