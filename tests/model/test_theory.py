import numpy as np
import pytest
from building import build
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from voterviz.model import theory
from voterviz.networks import growth


def test_entropy_at_the_ends_and_the_middle():
    assert theory.entropy([0, 0.5, 1, 1 + 1e-16]) == pytest.approx([0, np.log(2), 0, 0])


@given(st.floats(0.05, 0.95), st.floats(2, 1e6))
def test_the_time_solves_the_backward_equation(omega, size):
    step = 1e-4
    before, at, after = theory.consensus_time(size, [omega - step, omega, omega + step])
    curvature = (before - 2 * at + after) / step**2
    assert omega * (1 - omega) / size * curvature == pytest.approx(-1, abs=1e-5)


@given(st.integers(1, 500), st.integers(1, 500))
def test_the_central_law_is_equation_7_on_bipartite_graphs(a, b):
    assert build("bipartite", a=a, b=b).effective_size == pytest.approx(4 * a * b / (a + b))


@given(st.floats(0, 1), st.floats(0, 1), st.floats(0, 9))
def test_bipartite_relaxation_is_equation_2(rho_a, rho_b, t):
    expected = (rho_a - rho_b) / 2 * np.exp(-2 * t) + (rho_a + rho_b) / 2
    assert theory.relaxation(rho_a, (rho_a + rho_b) / 2, t, True) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("nu", "slope"), [(1.5, 0), (2, 0), (2.3, 0.462), (2.5, 0.667), (2.7, 0.824), (3, 1), (4, 1)]
)
def test_limiting_slopes(nu, slope):
    assert growth.scale_free_law(nu).slope == pytest.approx(slope, abs=5e-4)


def test_marginal_laws_are_curves():
    n = np.exp([2.0, 5.0])
    assert growth.scale_free_law(2).curve(n) == pytest.approx([4, 25])
    assert growth.scale_free_law(3).curve(n) == pytest.approx(n / [2, 5])
    assert np.array([growth.lattice_law(d).curve(n) / n for d in (1, 2, 3)]) == pytest.approx(
        np.array([n, [2, 5], [1, 1]])
    )


@given(st.sampled_from([2.0, 3.0]) | st.floats(1.5, 5), st.floats(5, 16))
def test_the_finite_size_slope_is_that_of_the_truncated_moments(nu, log_size):
    def log_time(log_n):
        mu1, mu2 = (
            quad(lambda u, m=m: np.exp((m + 1 - nu) * u), 0, log_n / (nu - 1))[0] for m in (1, 2)
        )
        return log_n + np.log(mu1**2 / mu2)

    slope = (log_time(log_size + 1e-3) - log_time(log_size - 1e-3)) / 2e-3
    assert theory.finite_size_slope(nu, np.exp(log_size)) == pytest.approx(slope, abs=1e-6)


@pytest.mark.parametrize("nu", [2.3, 2.5, 2.7])
def test_its_first_order_is_equation_15_with_negative_coefficients(nu):
    n, limit = 1e20, growth.scale_free_law(nu).slope
    a, b = -1, -(3 - nu) / (2 * nu - 4)
    correction = -a * n ** ((2 - nu) / (nu - 1)) + b * n ** ((nu - 3) / (nu - 1))
    assert theory.finite_size_slope(nu, n) / limit - 1 == pytest.approx(correction, rel=1e-3)


def test_the_pair_correction_needs_more_than_two_neighbours():
    assert [theory.pair_correction(mu1) for mu1 in (1.9, 2, 3, 8)] == [None, None, 2, 7 / 6]


def test_the_floor_is_the_mean_of_the_last_first_update():
    assert theory.update_floor(2_000) == pytest.approx((1 / np.arange(1, 1_001)).sum(), abs=1e-3)
