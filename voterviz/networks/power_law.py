"""Degrees from the discrete law n_k ∝ k^−ν, for Molloy–Reed and annealed networks."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import zeta

from voterviz.errors import InputError
from voterviz.jit import kernel
from voterviz.networks.network import Floats
from voterviz.rng import draw, uniform
from voterviz.work import SLICE, Work, slices

DEFAULT_MEAN_DEGREE = 8.0


class PowerLaw(NamedTuple):
    """A node draws from k ≥ ``lowest``, or with probability ``thinning`` from k ≥ lowest + 1."""

    nu: float
    lowest: int
    thinning: float = 0.0

    @property
    def mean(self) -> float:
        low, high = _mean(self.nu, self.lowest), _mean(self.nu, self.lowest + 1)
        return low + self.thinning * (high - low) if self.nu > 2 else math.inf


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


def _mean(nu: float, lowest: int) -> float:
    return float(zeta(nu - 1, lowest) / zeta(nu, lowest)) if nu > 2 else math.inf


def draw_degrees(law: PowerLaw, size: int, highest: float, key: np.uint64) -> Work[Floats]:
    """Draw ``size`` independent degrees, none above ``highest``."""
    degrees = np.empty(size)
    drawn = 0
    for start, stop in slices(size, SLICE // 4):
        drawn = _draw(degrees[start:stop], *law, highest, key, drawn)
        yield
    return degrees


@kernel
def _draw(
    degrees: Floats, nu: float, lowest: int, thinning: float, highest: float, key: np.uint64, i: int
) -> int:
    """Round a continuous Pareto draw down, then reject just enough to make the law exact."""

    def excess(k: float) -> float:  # how much too often rounding down gives k; it rises with k
        return -k * math.expm1((1 - nu) * math.log1p(1 / k))

    least_excess = (excess(lowest), excess(lowest + 1))
    for node in range(len(degrees)):
        raised = int(uniform(draw(key, i)) < thinning)
        i += 1
        while True:
            k = np.floor((lowest + raised) * (1 - uniform(draw(key, i))) ** (-1 / (nu - 1)))
            needed = least_excess[raised] / uniform(draw(key, i + 1))
            i += 2
            # The excess never passes ν − 1, which mostly saves working it out.
            if k <= highest and (needed > nu - 1 or needed > excess(k)):
                break
        degrees[node] = k
    return i
