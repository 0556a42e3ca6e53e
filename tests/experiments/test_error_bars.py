"""Stated errors cover the exact value about as often as they claim."""

import networkx as nx
import numpy as np
import pytest
from agreement import assert_share, assert_within
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import voterviz
from voterviz import api
from voterviz.compute.work import finish
from voterviz.experiments import statistics
from voterviz.experiments.statistics import Estimate

REPEATS = 200


def repeat(kind, network, repeats=REPEATS, **settings):
    """The same experiment under many seeds, without the cost of starting threads for each."""
    plans = (api.plan(kind, network, seed=seed, **settings) for seed in range(repeats))
    return [p.summarise({i: finish(task()) for i, task in enumerate(p.tasks())}) for p in plans]


def assert_covers(estimates, exact):
    values, stderrs = np.transpose(estimates)
    scores = (values - exact) / stderrs
    assert_share(np.mean(np.abs(scores) < 1), len(scores), 0.683)
    assert_share(np.mean(np.abs(scores) < 1.96), len(scores), 0.95)
    # A sharper check on their size: the scores have unit spread.
    assert_within(scores.std(), 1, 1 / np.sqrt(2 * len(scores)))


@pytest.mark.parametrize("method", ["direct", "dual"])
def test_the_error_of_a_mean_time(method):
    kite = nx.krackhardt_kite_graph()
    results = repeat("consensus", kite, initial="hubs-down", method=method, runs=101)
    assert_covers([(result.mean_time, result.stderr) for result in results], 7.9010)
    if method == "direct":
        covered = [low < 1 / 3 < high for low, high in (r.exit_interval for r in results)]
        assert_share(np.mean(covered), REPEATS, 0.95)


def test_the_band_of_an_ensemble():
    settings = {"a": 5, "b": 15, "initial": "opposite", "rule": "node", "max_time": 0.1}
    results = repeat("ensemble", "bipartite", runs=81, **settings)
    ends = [(r.rules[0].mean["rho_b"][-1], r.rules[0].stderr["rho_b"][-1]) for r in results]
    assert_covers(ends, (1 - (1 - 2 / 20) ** 2) / 2)


def test_the_error_of_a_slope():
    settings = {"sizes": [4, 12, 40], "graphs": 2}
    (exact,) = voterviz.scaling("star", method="exact", **settings).series
    found = [result.series[0] for result in repeat("scaling", "star", runs=30, **settings)]
    assert_covers([(series.slope, series.slope_stderr) for series in found], exact.slope)


def test_errors_over_random_graphs_include_the_scatter_between_them():
    """No exact value is known here, so the mean of all the repeats stands in for it."""
    settings = {"nu": 2.5, "sizes": [30, 200], "graphs": 25, "runs": 4}
    found = [result.series[0] for result in repeat("scaling", "annealed", 120, **settings)]
    for estimates in (
        [(series.slope, series.slope_stderr) for series in found],
        [series.points[-1].time for series in found],
    ):
        assert_covers(estimates, np.mean(estimates, axis=0)[0])


@pytest.mark.parametrize("trials", [30, 400])
def test_binomial_intervals_cover_95_percent_on_average(trials):
    successes, chances = np.arange(trials + 1), np.linspace(0.02, 0.98, 97)[:, None]
    low, high = np.transpose([statistics.binomial_interval(k, trials) for k in successes])
    inside = (low <= chances) & (chances <= high)
    coverage = (stats.binom.pmf(successes, trials, chances) * inside).sum(axis=1)
    assert coverage.mean() == pytest.approx(0.95, abs=0.01)
    assert coverage.min() > 0.85  # counts are whole, so it cannot be 95 % at every chance


@given(st.integers(1, 10**6), st.floats(0, 1))
def test_binomial_intervals_are_those_of_scipy(trials, share):
    successes = round(share * trials)
    expected = stats.binomtest(successes, trials).proportion_ci(method="wilson")
    assert statistics.binomial_interval(successes, trials) == pytest.approx(expected, abs=1e-7)


@given(st.floats(-2, 2), st.lists(st.integers(2, 10**6), min_size=2, max_size=8, unique=True))
def test_a_pure_power_gives_its_exponent(exponent, sizes):
    times = [Estimate(3 * size**exponent, 0) for size in sizes]
    assert statistics.log_slope(sizes, times) == pytest.approx((exponent, 0), abs=1e-6)


def test_too_little_data_gives_no_error_and_no_slope():
    assert statistics.mean([4]) == (4, None)
    assert statistics.log_slope([9, 9], [Estimate(1, 1), Estimate(2, 1)]) is None
    assert statistics.log_slope([2, 4], [Estimate(0, 0), Estimate(2, 1)]) is None
    assert statistics.log_slope([2, 4], [Estimate(1, None), Estimate(2, 1)]).stderr is None


def test_a_steady_state_in_which_nothing_moves_has_no_variance():
    result = voterviz.steady("karate", up_zealots=[11], down_zealots=[0, 33], seed=1)
    assert result.var_rho == 0
    assert result.mean_rho == pytest.approx(1 / 34)
