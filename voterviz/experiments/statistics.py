"""Estimates with their errors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

Z95 = 1.959964  # standard errors in a 95 % interval


class Estimate(NamedTuple):
    value: float
    stderr: float | None  # None where there is too little to tell


def mean(samples: ArrayLike) -> Estimate:
    """The mean of independent samples.

    >>> mean([1, 3])
    Estimate(value=2.0, stderr=1.0)
    """
    samples = np.asarray(samples, float)
    stderr = float(samples.std(ddof=1) / np.sqrt(samples.size)) if samples.size > 1 else None
    return Estimate(float(samples.mean()), stderr)


def ratio(above: Estimate, below: Estimate) -> Estimate:
    """The ratio of two independent, positive estimates.

    >>> ratio(Estimate(20, 6), Estimate(10, 4))
    Estimate(value=2.0, stderr=1.0)
    """
    value = above.value / below.value
    if above.stderr is None or below.stderr is None:
        return Estimate(value, None)
    return Estimate(value, float(np.hypot(above.stderr, value * below.stderr)) / below.value)


def binomial_interval(successes: float, trials: float) -> tuple[float, float]:
    """Wilson's 95 % interval, which stays honest near 0 and 1."""
    centre = (successes + Z95**2 / 2) / (trials + Z95**2)
    half = Z95 * np.sqrt(successes * (1 - successes / trials) + Z95**2 / 4) / (trials + Z95**2)
    share = successes / trials
    return float(np.clip(centre - half, 0, share)), float(np.clip(centre + half, share, 1))


def slope_weights(sizes: ArrayLike) -> np.ndarray:
    """The least-squares slope of any y against ln N is the sum of y times these."""
    x = np.log(sizes) - np.log(sizes).mean()
    return x / np.square(x).sum()


def log_combination(weights: ArrayLike, times: Sequence[Estimate]) -> Estimate:
    """The sum of weight · ln T over independent estimates, with their errors carried through."""
    weights = np.asarray(weights)
    total = float((weights * np.log([time.value for time in times])).sum())
    relative = [time.stderr / time.value for time in times if time.stderr is not None]
    known = len(relative) == len(times)
    return Estimate(total, float(np.sqrt(np.square(weights * relative).sum())) if known else None)


def log_slope(sizes: Sequence[float], times: Sequence[Estimate]) -> Estimate | None:
    """The least-squares slope of ln T against ln N, with the points' own errors carried through.

    The fit is unweighted: a point that happens to miss the rare large hubs has both a high mean
    and a small error, so weighting by the errors would bias it.
    """
    if len(set(sizes)) < 2 or min(time.value for time in times) <= 0:
        return None
    return log_combination(slope_weights(sizes), times)
