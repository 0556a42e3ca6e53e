"""The degree laws of the Molloy–Reed, annealed and redirection networks."""

import math
from collections import Counter

import numpy as np
import pytest
from agreement import assert_counts, assert_mean, assert_share, assert_within
from building import adjacency, build
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import zeta

from voterviz.compute.rng import derive
from voterviz.compute.work import finish
from voterviz.networks.molloy_reed import pair_stubs
from voterviz.networks.power_law import PowerLaw, choose_law, draw_degrees

K = np.arange(1, 2_000)


def discrete_law(nu, lowest, k=K):
    return np.where(k >= lowest, k**-nu / zeta(nu, lowest), 0)


def mixture(law, k=K):
    low, high = (discrete_law(law.nu, lowest, k) for lowest in (law.lowest, law.lowest + 1))
    return low + law.thinning * (high - low)


def counted(degrees):
    """The counts of the degrees in K, and then of all higher ones."""
    return np.bincount(np.minimum(degrees, K[-1] + 1).astype(int), minlength=K[-1] + 2)[1:]


@pytest.mark.parametrize(
    ("network", "nu", "lowest"),
    [
        ("annealed", 1.5, 1),
        ("annealed", 2.0, 1),
        ("annealed", 4.0, 2),
        ("mr", 2.3, 3),
        ("mr", 2.5, 3),
        ("mr", 3.0, 5),
    ],
)
def test_degrees_follow_the_discrete_law(network, nu, lowest):
    degrees = build(network, size=100_000, nu=nu, min_degree=lowest).degrees
    assert degrees.min() == lowest
    assert_counts(counted(degrees), discrete_law(nu, lowest))


@pytest.mark.parametrize("nu", [2.5, 2.7, 4.0])
def test_the_default_thins_out_the_lowest_degree(nu):
    degrees = build("mr", size=100_000, nu=nu).degrees
    assert_counts(counted(degrees), mixture(choose_law(nu, None, None)))


@given(st.floats(2.15, 8), st.none() | st.floats(6, 200))
def test_the_law_has_the_mean_asked_for(nu, mean_degree):
    law = choose_law(nu, mean_degree, None)
    k = np.arange(1, 20_000)
    shares = mixture(law, k)
    tail = shares[-1] * k[-1] ** nu * zeta(nu - 1, k[-1] + 1)
    assert (k * shares).sum() + tail == pytest.approx(mean_degree or 8)
    assert 0 <= law.thinning < 1


def test_the_drawn_mean_is_eight():
    assert_mean(build("mr", size=100_000, nu=4.5).degrees, 8)


def test_a_bound_on_the_tail_leaves_the_rest_in_proportion():
    degrees = finish(draw_degrees(PowerLaw(1.5, 1), 50_000, 30, derive(1)))
    shares = discrete_law(1.5, 1)[:30]
    assert degrees.max() == 30
    assert_counts(counted(degrees), shares / shares.sum())


def test_annealed_degrees_are_not_capped_at_the_size():
    assert build("annealed", size=10_000, nu=1.5).degrees.max() > 10_000


def test_all_fifteen_pairings_of_six_stubs_are_equally_likely():
    def pairing(seed):
        return frozenset(map(frozenset, finish(pair_stubs(np.ones(6), derive(seed))).tolist()))

    counts = Counter(map(pairing, range(3_000)))
    assert len(counts) == 15
    assert_counts(list(counts.values()), np.full(15, 1 / 15))


def test_molloy_reed_keeps_loops_and_repeated_links():
    links = adjacency(build("mr", size=500, nu=2.2, min_degree=3))
    assert np.trace(links) > 0
    assert np.triu(links, 1).max() > 1


def redirection_law(nu):
    """The rate equation's solution, for a node that gains links at 4(1−r) + r(k−4)."""
    r = 1 / (nu - 1)
    gain = 4 * (1 - r) + r * (K[3:] - 4)
    return np.append([0, 0, 0], np.cumprod(np.append(1, gain[:-1]) / (1 + gain)))


@pytest.mark.parametrize("nu", [2.3, 2.5, 3.0])
def test_redirection_has_its_law_and_its_tail(nu):
    network, law = build("gnr", size=300_000, nu=nu), redirection_law(nu)
    assert network.mu1 == 8
    assert math.log2(law[799] / law[1599]) == pytest.approx(nu, abs=0.01)
    # Attachment ties the degrees together, so they vary less than independent draws would.
    assert_counts(counted(network.degrees), law)
    assert_share(np.mean(network.degrees > 200), network.size, 1 - law[:200].sum())


def test_the_largest_degree_grows_as_the_paper_says():
    def log_largest(size):
        return [np.log(build("mr", seed, size=size).degrees.max()) for seed in range(150)]

    small, large = log_largest(100), log_largest(5_000)
    stderr = np.sqrt((np.var(small) + np.var(large)) / 150)
    assert_within(np.mean(large) - np.mean(small), np.log(50) / 1.5, stderr)
