import numpy as np
import pytest
from agreement import FALSE_ALARM, assert_counts, assert_mean
from scipy import stats

from voterviz.compute import variates
from voterviz.engine import clock
from voterviz.model.initial import Start


def drawn(sampler, argument):
    stream = clock.new(Start("random", 0.5))
    return np.array([sampler(stream, argument) for _ in range(10_000)])


@pytest.mark.parametrize("count", [1, 3, 4, 50, 10**9])
def test_gamma(count):
    assert stats.kstest(drawn(variates.gamma, count), stats.gamma(count).cdf).pvalue > FALSE_ALARM


@pytest.mark.parametrize("mean", [0.3, 9.9, 10.0, 300.0])
def test_poisson(mean):
    counts = np.bincount(drawn(variates.poisson, mean).astype(int))
    assert_counts(counts, stats.poisson.pmf(np.arange(len(counts)), mean))


@pytest.mark.parametrize("mean", [1e6, 1e12, 1e18])
def test_a_huge_poisson_count_keeps_its_mean_and_variance(mean):
    scaled = (drawn(variates.poisson, mean) - mean) / mean**0.5
    assert_mean(scaled, 0)
    assert_mean(scaled**2, 1)
