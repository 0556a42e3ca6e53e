"""Molloy–Reed beside GNR: Figure 3."""

from collections.abc import Iterator

import numpy as np

from voterviz.experiments import statistics
from voterviz.experiments.scaling import Scaling, Series
from voterviz.experiments.statistics import Estimate
from voterviz.model.theory import PAPER_SLOPES
from voterviz.reproduce import readings
from voterviz.reproduce.lab import Lab
from voterviz.reproduce.verdicts import (
    Claim,
    below,
    clearly_above,
    close_to,
    difference,
    exactly,
    judge,
    near,
)

TITLE = "Simulations (Figure 3)"


def figure_3(lab: Lab) -> Scaling:
    settings = {"sizes": lab.effort.sizes, "graphs": lab.effort.graphs, "runs": 2}
    return lab.run("figure-3", "scaling", ["mr", "gnr"], nu=list(PAPER_SLOPES), **settings)


def claims(lab: Lab) -> Iterator[Claim]:
    sweep = figure_3(lab)
    lab.draw("figure-3", sweep, "scaling", "Figure 3: consensus time against size (dual method)")
    yield from map(_fitted_slope, sweep.series)
    steepest = max(map(readings.slope, sweep.series))
    yield judge("T_N grows sublinearly", "the largest of those slopes", "< 1", steepest, below(1))

    yield from _networks(lab)
    half = len(PAPER_SLOPES)
    for mr, gnr in zip(sweep.series[:half], sweep.series[half:], strict=True):
        yield from _compare(mr, gnr)


def _fitted_slope(series: Series) -> Claim:
    low, high = PAPER_SLOPES[series.nu or 0]
    claim = judge(
        f"The fitted slope, {series.label}",
        readings.slope_range(series),
        f"{low:g}–{high:g} (limit {series.law.slope:.3f})",
        readings.slope(series),
        near(low, high),
    )
    if not claim.agrees:
        claim.remark = (
            f"{series.label}: Eq. (13) has slope {readings.formula_slope(series):.3f} on these "
            "graphs. The transient adds most to the smallest sizes, which flattens the fit."
        )
    return claim


def _networks(lab: Lab) -> Iterator[Claim]:
    size = 5 * lab.effort.figure_2_size
    bins = lab.run("gnr-degrees", "info", "gnr", nu=2.5, size=size).distribution
    # A tail k^−ν thins by 10^(ν−1) over a decade.
    hubs, giants = (sum(b.count for b in bins if b.low >= least) for least in (32, 316))
    decade = np.log(316 / 32)
    yield judge(
        "GNR has ν = 1 + 1/r",
        f"tail exponent at r = 2/3, k = 32 to 316, N = {size:,}",
        "2.5",
        Estimate(1 + np.log(hubs / giants) / decade, np.sqrt(1 / giants - 1 / hubs) / decade),
        near(2.5, margin=0.1),
    )

    size = lab.effort.small_sizes[-1]
    result = lab.run("correlations", "correlations", size=size, graphs=lab.effort.graphs, runs=1)
    lab.draw("correlations", result, "neighbours")
    lab.draw("degrees", result, "degrees")
    mr, gnr = (
        next(Estimate(b.relative, b.relative_stderr) for b in side.bins if round(b.degree) == 4)
        for side in result.families
    )
    quantity = "mean neighbour degree at k = 4, over μ₂/μ₁"
    yield judge("Molloy–Reed has no degree correlations", quantity, "1", mr, exactly(1))
    yield judge("GNR has them", quantity, "not 1", gnr, clearly_above(1))


def _compare(mr: Series, gnr: Series) -> Iterator[Claim]:
    count = len(mr.points)
    times = [point.time for point in gnr.points + mr.points]
    weights = np.repeat([1, -1], count) / count
    log_ratio = statistics.log_combination(weights, times)
    value = np.exp(log_ratio.value)
    formulas = np.log([point.predicted_time or 1 for point in gnr.points + mr.points])
    moments = np.exp(weights @ formulas)
    closeness = judge(
        f"The two give nearly equal times at ν = {mr.nu:g}",
        "T_N on GNR over T_N on Molloy–Reed, geometric mean over sizes",
        "about 1",
        Estimate(value, value * (log_ratio.stderr or 0)),
        close_to(1),
    )
    if not closeness.agrees:
        closeness.remark = (
            f"Equal ν does not mean equal moments. At ν = {mr.nu:g}, Eq. (13), which knows nothing "
            f"of correlations, gives a ratio of {moments:.2f} for these graphs."
        )
    yield closeness
    yield judge(
        f"And the same dependence on N at ν = {mr.nu:g}",
        "slope on GNR minus slope on Molloy–Reed",
        "about 0",
        difference(readings.slope(gnr), readings.slope(mr)),
        near(0),
    )
