"""Reading one number, with its error, off a result."""

from collections.abc import Sequence

import numpy as np

from voterviz.experiments import statistics
from voterviz.experiments.consensus import Measurement
from voterviz.experiments.ensemble import Averages
from voterviz.experiments.scaling import Graph, Series
from voterviz.experiments.statistics import Estimate
from voterviz.model import theory
from voterviz.plots.notation import with_error
from voterviz.reproduce.verdicts import Claim, judge, near


def mean_at(of: Averages, column: str, sample: int = -1) -> Estimate:
    return Estimate(of.mean[column][sample], of.stderr[column][sample])


def drift(of: Averages, column: str) -> Estimate:
    """How far an ensemble mean has moved from a fixed start."""
    end = mean_at(of, column)
    return Estimate(end.value - of.mean[column][0], end.stderr)


def time(of: Measurement) -> Estimate:
    return Estimate(of.mean_time or 0.0, of.stderr)


def wins(of: Measurement) -> Estimate:
    share = of.exit_probability or 0.0
    return Estimate(share, np.sqrt(share * (1 - share) / of.runs))


def slope(series: Series) -> Estimate:
    return Estimate(series.slope or 0.0, series.slope_stderr)


def slope_of(series: Series, values: Sequence[float] | np.ndarray) -> float:
    """The slope against ln N that the same fit would find in these values, one for each point."""
    return float((statistics.slope_weights(nodes(series)) * values).sum())


def formula_slope(series: Series) -> float:
    """The slope of Eq. (13) on the same graphs."""
    return slope_of(series, np.log([point.predicted_time or 1 for point in series.points]))


def slope_range(series: Series) -> str:
    return f"slope, N = {series.points[0].size:,} to {series.points[-1].size:,}"


def nodes(series: Series) -> np.ndarray:
    return np.array([point.nodes for point in series.points])


def over_formula(graphs: Sequence[Graph], formula: str = "predicted_time") -> Estimate:
    """The mean measured time over the mean predicted one.

    A mean of ratios would be ruled by the rare graph whose giant hub makes the prediction tiny.
    """
    measured, predicted = np.transpose([(g.mean_time, getattr(g, formula)) for g in graphs])
    value = measured.mean() / predicted.mean()
    misses = (measured - value * predicted) / predicted.mean()
    return Estimate(value, statistics.mean(misses).stderr)


def growth_claim(where: str, series: Series, remark: str = "") -> Claim:
    """Does the fitted slope match the slope that the law itself has over the same sizes?"""
    expected = slope_of(series, np.log(series.law.curve(nodes(series))))
    return judge(
        f"T_N ~ {series.law.label} {where}",
        slope_range(series),
        f"{expected:.3f}",
        slope(series),
        near(expected),
        remark,
    )


def floor_remark(series: Series) -> str:
    """What the formula leaves out where it predicts a short time."""
    formula, last = f"{formula_slope(series):z.2f}".replace("-", "−"), series.points[-1]
    return (
        f"{series.label}: the formula counts diffusion alone, and its own slope on these graphs is "
        f"{formula}. But every node that starts on the losing side must update, "
        f"which takes about ln N sweeps. At N = {last.size:,} the formula gives "
        f"{last.predicted_time:.1f}, that floor is {theory.update_floor(last.size):.1f}, and we "
        f"measure {with_error(*last.time)}."
    )
