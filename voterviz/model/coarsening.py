"""How the domains of a periodic lattice grow: the mean share of active links, exactly.

Trace two neighbours back in time. They agree for certain if their walkers meet, and otherwise as
two nodes of the start do. On a torus the walkers' difference is one walker that moves twice a
sweep. Its modes decay at the rates λ = 2 − (2/d) Σ cos k, and the Laplace transform of the chance
that it has not reached the origin is a ratio of two sums over them. Noise ends either walk early.
"""

from functools import lru_cache

import numpy as np

from voterviz.networks.network import Floats

#: Rates within this share of each other count as one, which changes the curve by under 10⁻⁴ of it.
_RESOLUTION = 0.02
_CONTOUR_POINTS = 24
_FIRST_MODES = 4_096  # along one side; past them a few hundred stand for the rest


def active_links(
    shape: tuple[int, ...], t: Floats, start: float, noise: float = 0, opinions: int = 2
) -> Floats:
    """At the times ``t`` > 0, from independent opinions of which two differ with chance ``start``.

    >>> active_links((256, 256), np.array([1, 1000]), 0.5).round(4)
    array([0.3781, 0.1504])
    """
    rates, weights = _modes(shape)
    z, step = _contour()
    s = z / t[:, None]
    apart = np.empty_like(s)
    for row, points in enumerate(s):
        returns = weights / (points[:, None] + 2 * noise + (1 - noise) * rates)
        apart[row] = (returns * rates / 2).sum(axis=1) / returns.sum(axis=1)
    # From a neighbour, the transform of the meeting time is 1 − apart.
    at_random = 1 - 1 / opinions
    transform = apart * (at_random / s + (start - at_random) / (s + 2 * noise))
    # A sweep is N updates, not a continuous flow. This is the difference, up to terms in 1/N².
    clock = 1 - z**2 / (2 * np.prod(shape) * t[:, None])
    return (np.exp(z) * clock * transform * step).imag.sum(axis=1) / (np.pi * t)


def _contour() -> tuple[np.ndarray, np.ndarray]:
    """The upper half of a parabola round the negative axis, and its steps: to invert transforms."""
    width = 2 * np.pi / _CONTOUR_POINTS
    angle = (np.arange(_CONTOUR_POINTS // 2) + 0.5) * width
    z = _CONTOUR_POINTS * (0.13 - 0.12 * angle**2 + 0.25j * angle)
    return z, _CONTOUR_POINTS * (-0.24 * angle + 0.25j) * width


@lru_cache(maxsize=16)
def _modes(shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    """The rates λ and how many modes have each. However large the lattice, there are few."""
    rates, weights = np.zeros(1), np.ones(1)
    for side in shape:
        own, counts = _merged(*_modes_along(side))
        sums = np.add.outer(rates, own / len(shape)).ravel()
        rates, weights = _merged(sums, np.outer(weights, counts).ravel())
    return rates, weights


def _modes_along(side: int) -> tuple[Floats, Floats]:
    """Waves that run opposite ways decay alike, so each stands for two."""
    end = side // 2 + 1
    coarse = np.geomspace(min(_FIRST_MODES, end), end, 2_000).round()
    edges = np.union1d(np.arange(min(_FIRST_MODES, end)), coarse)
    numbers = (edges[:-1] + edges[1:] - 1) / 2
    counts = 2 * np.diff(edges)
    counts[0] -= 1
    counts[-1] -= side % 2 == 0
    return 4 * np.sin(np.pi * numbers / side) ** 2, counts


def _merged(rates: Floats, weights: Floats) -> tuple[Floats, Floats]:
    rungs = (np.log(rates.clip(1e-30) / 1e-30) / _RESOLUTION).astype(np.intp)
    totals, sums = np.bincount(rungs, weights), np.bincount(rungs, weights * rates)
    counts = totals[totals > 0].astype(float)
    return sums[totals > 0] / counts, counts
