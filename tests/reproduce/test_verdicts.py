"""Verdicts follow from the numbers, and the numbers' errors are carried through rightly."""

import numpy as np
import pytest
from agreement import assert_within

from voterviz.experiments.scaling import Graph, Point, Series
from voterviz.experiments.statistics import Estimate
from voterviz.reproduce import finite_size, readings, verdicts
from voterviz.reproduce.report import Section
from voterviz.reproduce.verdicts import above, below, clearly_above, close_to, exactly, judge, near

SIZES = np.geomspace(100, 100_000, 7)
DRAWS = 1_000


@pytest.mark.parametrize(
    ("criterion", "value", "stderr", "verdict"),
    [
        (exactly(0.5), 0.529, 0.01, "yes"),
        (exactly(0.5), 0.469, 0.01, "no"),
        (clearly_above(1), 1.029, 0.01, "no"),
        (clearly_above(1), 1.031, 0.01, "yes"),
        (near(0.48, 0.53), 0.555, 0.01, "yes"),
        (near(0.48, 0.53), 0.575, 0.01, "yes, marginally"),
        (near(0.48, 0.53), 0.425, 0.01, "no, marginally"),
        (near(0), 0.08, 0.01, "no"),
        (close_to(200), 219, 0, "yes"),
        (close_to(200), 179, 0, "no"),
        (above(50), 49, None, "no"),
        (below(0), -1, 0.1, "yes"),
    ],
)
def test_verdicts(criterion, value, stderr, verdict):
    assert judge("", "", "", Estimate(value, stderr), criterion).verdict == verdict


def test_a_miss_stands_out_and_a_shared_remark_is_given_once():
    claims = [judge("c", "q", "p", Estimate(x, 0.1), above(0), "Because.") for x in (-1, 1)]
    text = Section(title="Part", claims=claims).markdown()
    assert "| c | q | p | −1.00 ± 0.10 | above 0 | **no** (note 1) |" in text
    assert text.count("1. Because.") == 1


def series_of(nu, times):
    points = [
        Point(size=round(n), nodes=n, mean_time=t, stderr=0.02 * t, predicted_time=t, graphs=[])
        for n, t in zip(SIZES, times, strict=True)
    ]
    series = Series(network="mr", nu=nu, points=points)
    series.slope = np.polyfit(np.log(SIZES), np.log(times), 1)[0]
    series.slope_stderr = 0.02 / np.log(SIZES).std() / np.sqrt(len(SIZES))
    return series


def by_equation_15(nu, a, b):
    p, q = (2 - nu) / (nu - 1), (nu - 3) / (nu - 1)
    return np.exp(-2 * p * (np.log(SIZES) - a * SIZES**p / p + b * SIZES**q / q))


def assert_honest(estimates, exact):
    values, stderrs = np.transpose(estimates)
    assert_within(values.mean(), exact, values.std() / np.sqrt(DRAWS))
    assert_within(values.std() / stderrs.mean(), 1, 1 / np.sqrt(2 * DRAWS))


def test_the_coefficients_of_equation_15_are_recovered():
    noise = np.exp(np.random.default_rng(1).normal(0, 0.02, (DRAWS, 2, len(SIZES))))
    pairs = [
        [series_of(nu, by_equation_15(nu, 0.8, -1.5) * row[i]) for i, nu in enumerate((2.3, 2.7))]
        for row in noise
    ]
    a, b = zip(*(finite_size.coefficients(*pair) for pair in pairs), strict=True)
    assert_honest(a, 0.8)
    assert_honest(b, -1.5)


def test_the_change_between_two_fits_allows_for_their_shared_points():
    noise = np.exp(np.random.default_rng(1).normal(0, 0.02, (DRAWS, len(SIZES))))
    x, y = np.log(SIZES), np.log(SIZES + 500)
    exact = np.polyfit(x[2:], y[2:], 1)[0] - np.polyfit(x, y, 1)[0]
    found = [finite_size.change_on_dropping(series_of(2.5, np.exp(y) * row)) for row in noise]
    assert_honest(found, exact)


def test_ratios_and_differences():
    draws = np.random.default_rng(1).normal([30, 10], [0.3, 0.1], (DRAWS, 2))
    pairs = [(Estimate(x, 0.3), Estimate(y, 0.1)) for x, y in draws]
    assert_honest([verdicts.ratio(*pair) for pair in pairs], 3)
    assert_honest([verdicts.difference(*pair) for pair in pairs], 20)


def test_the_scatter_of_the_prediction_cancels_from_the_ratio_to_it():
    generator = np.random.default_rng(1)

    def graphs():
        predicted = generator.uniform(1, 1_000, 100)
        times = predicted * generator.normal(1.2, 0.1, 100)
        pairs = zip(times, predicted, strict=True)
        return [Graph(mean_time=t, predicted_time=p, pair_time=None) for t, p in pairs]

    assert_honest([readings.over_formula(graphs()) for _ in range(DRAWS)], 1.2)
