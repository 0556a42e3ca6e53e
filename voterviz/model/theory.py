"""The closed forms of Sood and Redner (2005), and the corrections that they need.

Equation numbers are the paper's. Times are in sweeps: N updates, or one for each node on average.
"""

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import ArrayLike
from scipy.special import entr, exprel

#: By this time convection has shrunk ρ_k − ω to e⁻⁵, under 1 % of its start.
CONVECTION_TIME = 5.0
_MOST_TERMS = 2_000  # enough for times down to 10⁻⁵ N_eff

#: The range of slopes that the paper fitted to its Figure 3, by ν.
PAPER_SLOPES = {2.3: (0.48, 0.53), 2.5: (0.671, 0.680), 2.7: (0.77, 0.79)}


def entropy(omega: ArrayLike) -> np.ndarray:
    """H(ω) = −ω ln ω − (1−ω) ln(1−ω)."""
    omega = np.clip(omega, 0.0, 1.0)
    return entr(omega) + entr(1 - omega)


def consensus_time(effective_size: float, omega: ArrayLike) -> np.ndarray:
    """Eq. (13): T_N = N μ1²/μ2 · H(ω). On K_{a,b}, N μ1²/μ2 = 4ab/(a+b), which is Eq. (7).

    >>> float(consensus_time(100, 0.5).round(1))
    69.3
    """
    return effective_size * entropy(omega)


def relaxation(start: float, omega: float, t: ArrayLike, bipartite: bool = False) -> np.ndarray:
    """The mean density of a degree class during convection; for K_{a,b} this is Eq. (2)."""
    rate = 2.0 if bipartite else 1.0
    return omega + (start - omega) * np.exp(-rate * np.asarray(t))


def pair_correction(mu1: float) -> float | None:
    """The factor (μ1−1)/(μ1−2) by which agreeing neighbours slow a fixed sparse graph down.

    This is the pair approximation of Vazquez and Eguíluz (2008). The density of active links is
    2ω(1−ω) divided by the same factor. It has no answer for μ1 ≤ 2.
    """
    return (mu1 - 1) / (mu1 - 2) if mu1 > 2 else None


def update_floor(size: ArrayLike) -> np.ndarray:
    """ln(N/2) + γ: the mean time until every node of one half has updated at least once.

    From an even split, the losing half must all change their minds, so Eq. (13) cannot hold below
    about this time.
    """
    return np.log(np.asarray(size) / 2) + np.euler_gamma


def finite_size_slope(nu: float, size: ArrayLike) -> np.ndarray:
    """Eq. (15) before it is expanded: the local slope of N μ1²/μ2 at finite N, for any ν.

    The moments are integrals of k^(m−ν) up to k_max/k_min = N^(1/(ν−1)). For 2 < ν < 3 the first
    order is Eq. (15) with a = −1 and b = −(3−ν)/(2ν−4).

    >>> float(finite_size_slope(3, 4000).round(3))
    0.895
    """
    log_size = np.log(size)

    def moment_slope(order: int) -> np.ndarray:
        return 1 / (log_size * exprel(-(order + 1 - nu) / (nu - 1) * log_size))

    return 1 + 2 * moment_slope(1) - moment_slope(2)


def entropy_of_many(opinions: int) -> float:
    """−Σ (1−p) ln(1−p) for equal shares p, which takes the place of H. It rises from ln 2 to 1.

    >>> round(entropy_of_many(2), 4), round(entropy_of_many(10**6), 4)
    (0.6931, 1.0)
    """
    return float(-(opinions - 1) * np.log1p(-1 / opinions))


def survival(effective_size: float, density: float, t: ArrayLike, opinions: int = 2) -> np.ndarray:
    """Mean field's chance of no consensus after t sweeps. The area under it is N_eff · H.

    This is Kimura's series for a density that diffuses, summed over the opinions; more than two
    start with equal shares. With two, it soon decays as 6x(1−x) · exp(−2t / N_eff).

    >>> survival(100, 0.5, [0, 100]).round(4).tolist()
    [1.0, 0.203]
    """
    tau = np.asarray(t, float) / effective_size
    shares, each = ([density, 1 - density], 1) if opinions == 2 else ([1 / opinions], opinions)
    shortest = tau[tau > 0].min(initial=1)
    orders = np.arange(1, int(min((30 / shortest) ** 0.5, _MOST_TERMS)) + 2)
    legendre = legvander(1 - 2 * np.array(shares), orders[-1] + 1).sum(axis=0)
    weights = each / 2 * (-1.0) ** (orders + 1) * (legendre[:-2] - legendre[2:])
    decays = np.exp(-np.multiply.outer(tau, orders * (orders + 1.0)))
    return np.where(tau > 0, (decays * weights).sum(axis=-1).clip(0, 1), 1.0)


def fixation(strength: float, density: ArrayLike) -> np.ndarray:
    """The chance that up takes over from a conserved density x: (1 − e^−cx) / (1 − e^−c).

    ``strength`` is c: the logarithm of the fitness, times the size on which selection acts.

    >>> float(fixation(10 * np.log(1.5), 0.1).round(4)), float(fixation(0, 0.1))
    (0.3392, 0.1)
    """
    x = np.asarray(density, float)
    if strength < 0:
        return 1 - fixation(-strength, 1 - x)
    return np.expm1(-strength * x) / np.expm1(-strength) if strength else x


def takeover(pulls: np.ndarray, ups: np.ndarray, is_mutant: bool = False) -> float:
    """The chance that up takes over, if the mean of exp(−Σ pull · η) never changes.

    ``ups`` has each node's chance of starting up: independently, or as the one mutant. The curve
    is averaged over those starts, which is not the curve at their mean.

    >>> round(takeover(np.full(10, np.log(2)), np.full(10, 0.5)), 4)
    0.9446
    """
    whole = float(pulls.sum())
    if is_mutant:
        return float((ups * fixation(whole, pulls / whole)).sum())
    if whole < 0:
        return 1 - takeover(-pulls, 1 - ups)
    with np.errstate(divide="ignore"):  # a hub that starts up can make it certain
        logarithm = np.log1p(ups * np.expm1(-pulls)).sum()
    return min(float(np.expm1(logarithm) / np.expm1(-whole)), 1.0)


def two_sided_pulls(fitness: float, odds: float) -> tuple[float, float]:
    """The pulls that make ``takeover`` exact on K_{a,b}, for a node of each side.

    A node of side a copies a given node of side b ``odds`` times as often as the reverse. Asking
    that neither kind of disagreeing link change the mean gives two equations, and these solve them.
    """
    on_a = np.log((odds + fitness) / (odds + 1 / fitness))
    return float(on_a), float(2 * np.log(fitness) - on_a)


def mixed_noisy_variance(
    counts: np.ndarray, rates: np.ndarray, heard: np.ndarray, noise: float
) -> float:
    """The long-run variance of ρ, if whom a node copies is drawn afresh each time.

    Class i has ``counts[i]`` nodes. Each copies at ``rates[i]``, and is the one copied with chance
    ``heard[i]``. With u its covariance with the opinion that is copied, two nodes have the
    covariance (1 − noise)(c_x u_y + c_y u_x) / (c_x + c_y). That is linear in the u.
    """
    weight = (1 - noise) * rates[:, None] / np.add.outer(rates, rates)  # of u_y, for x and y
    others = counts - np.eye(len(counts))
    among = others * heard
    matrix = np.diag(1 - (among * weight.T).sum(axis=1)) - among * weight
    u = np.linalg.solve(matrix, heard / 4)
    covariances = weight * u + (weight * u).T
    size = counts.sum()
    return float(size / 4 + (counts[:, None] * others * covariances).sum()) / float(size) ** 2


def noisy_variance(size: float, noise: ArrayLike) -> np.ndarray:
    """The long-run variance of ρ on a complete graph, whose law is then beta-binomial."""
    pull, copying = np.asarray(noise) * (size - 1), 1 - np.asarray(noise)
    return (pull / size + copying) / (4 * (pull + copying))
