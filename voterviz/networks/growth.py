"""How the consensus time grows with N, which each family of networks declares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Law:
    """How T_N grows with N, up to a constant factor."""

    label: str
    slope: float  # the limit of d ln T / d ln N
    curve: Callable[[np.ndarray], np.ndarray]

    def slope_over(self, sizes: Sequence[float]) -> float:
        """What a fit over these sizes would give. A law with a logarithm has no one slope.

        >>> round(LOGARITHMIC.slope_over([100, 300, 1000]), 2), LINEAR.slope_over([10, 20])
        (0.16, 1.0)
        """
        if "ln" not in self.label or len(set(sizes)) < 2:
            return self.slope
        return float(np.polyfit(np.log(sizes), np.log(self.curve(np.array(sizes, float))), 1)[0])


CONSTANT = Law("O(1)", 0.0, np.ones_like)
LOGARITHMIC = Law("ln N", 0.0, lambda n: np.log(n) + np.euler_gamma)
LOG_SQUARED = Law("(ln N)²", 0.0, lambda n: np.log(n) ** 2)
NEARLY_LINEAR = Law("N / ln N", 1.0, lambda n: n / np.log(n))
LINEAR = Law("N", 1.0, lambda n: n)


def _power(slope: float) -> Law:
    return Law(f"N^{slope:.3f}", slope, lambda n: n**slope)


def scale_free_law(nu: float) -> Law:
    """Eq. (14): the five regimes of a degree distribution n_k ∝ k^−ν.

    >>> [scale_free_law(nu).label for nu in (1.5, 2, 2.5, 3, 4)]
    ['O(1)', '(ln N)²', 'N^0.667', 'N / ln N', 'N']
    """
    if nu <= 2:
        return LOG_SQUARED if nu == 2 else CONSTANT
    if nu >= 3:
        return NEARLY_LINEAR if nu == 3 else LINEAR
    return _power((2 * nu - 4) / (nu - 1))


def lattice_law(dim: int) -> Law:
    """The growth of T_N on a periodic lattice."""
    laws = {1: Law("N²", 2.0, np.square), 2: Law("N ln N", 1.0, lambda n: n * np.log(n))}
    return laws.get(dim, LINEAR)


def from_a_few(law: Law) -> Law:
    """The growth when the minority starts as a few nodes, and so seldom lasts. H is then ln N / N.

    >>> [from_a_few(own).label for own in (LINEAR, *map(lattice_law, (1, 2)), NEARLY_LINEAR)]
    ['ln N', 'N', '(ln N)²', 'O(1)']
    """
    known = {"N": LOGARITHMIC, "N ln N": LOG_SQUARED, "N²": LINEAR}
    if law.label in known or law.slope <= 1:
        return known.get(law.label, CONSTANT)  # the few must at least update once
    power = law.slope - 1
    return Law(f"N^{power:.3f} ln N", power, lambda n: n**power * LOGARITHMIC.curve(n))


def invasion_law(node_law: Law, nu: float | None) -> Law:
    """The growth of N μ1 μ₋₁, for a family with this law under the node rule.

    >>> [invasion_law(scale_free_law(nu), nu).label for nu in (1.5, 2, 2.5)]
    ['N^2.000', 'N ln N', 'N']
    """
    if node_law is LOG_SQUARED:
        return lattice_law(2)
    return LINEAR if node_law is not CONSTANT else _power(1 / (nu - 1) if nu else 2)
