"""Comparisons of random results with exact values, sound for any stream of random numbers."""

import numpy as np
from scipy import stats

SIGMAS = 4
#: How often a correct result lies beyond that many standard errors: 6 times in 100,000.
FALSE_ALARM = 2 * stats.norm.sf(SIGMAS)


def assert_within(value, exact, stderr):
    miss = np.abs(np.subtract(value, exact))
    assert np.all(miss <= SIGMAS * np.asarray(stderr) + 1e-12), f"{value} ± {stderr}, not {exact}"


def assert_mean(samples, exact):
    assert_within(np.mean(samples), exact, stats.sem(samples))


def assert_share(share, trials, chance):
    p_value = stats.binomtest(round(share * trials), trials, chance).pvalue
    assert p_value > FALSE_ALARM, f"{share} of {trials} trials, not {chance}"


def assert_counts(counts, chances):
    """Chi-square. Cells that expect under 20 are pooled with whatever ``chances`` leaves out."""
    counts, chances = np.asarray(counts), np.asarray(chances)
    total = counts.sum()
    full = np.flatnonzero(chances * total >= 20)
    observed, expected = counts[full], chances[full] * total
    observed[-1] += total - observed.sum()
    expected[-1] += total - expected.sum()
    assert len(full) > 1
    assert stats.chisquare(observed, expected).pvalue > FALSE_ALARM, (observed, expected.round())
