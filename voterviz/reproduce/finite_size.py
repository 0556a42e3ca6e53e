"""Eq. (15), and what the paper says of its own fits. All on the Molloy–Reed points of Figure 3."""

from collections.abc import Iterator

import numpy as np

from voterviz.experiments import statistics
from voterviz.experiments.scaling import Series
from voterviz.experiments.statistics import Estimate
from voterviz.reproduce import readings, slopes
from voterviz.reproduce.lab import Lab
from voterviz.reproduce.verdicts import Claim, above, below, between, difference, judge, near

TITLE = "Finite size, Eq. (15)"
DROPPED = 2  # the smallest sizes, left out of the narrower fit

SIGNS = (
    "Expanding N μ₁²/μ₂ with the paper's own cut-off gives Eq. (15) with a = −1 and "
    "b = −(3−ν)/(2ν−4), so each term has the opposite sign to the printed one. The paper does "
    "not say that a and b are positive, and its own fits show that they are not: they lie above "
    "the limit at ν = 2.3 and below it at ν = 2.7."
)


def claims(lab: Lab) -> Iterator[Claim]:
    sweep = slopes.figure_3(lab)
    sweep = sweep.model_copy(update={"series": [s for s in sweep.series if s.network == "mr"]})
    lab.draw("local-slope", sweep, "local-slope")
    low, middle, high = sweep.series

    for name, size in zip("ab", coefficients(low, high), strict=True):
        signed = f"{name} = {size.value:+.2f}".replace("-", "−")
        quantity = f"its size, solved from the slopes at ν = 2.3 and 2.7: {signed}"
        magnitude = Estimate(abs(size.value), size.stderr)
        yield judge(f"{name} is of order 1", quantity, "about 1", magnitude, between(0.1, 10))
    for claim, series, paper, criterion in (
        ("With a > 0, the slope nears its limit from below", low, "< 0", below(0)),
        ("With b > 0, it nears it from above", high, "> 0", above(0)),
    ):
        quantity = f"slope minus its limit, ν = {series.nu:g}"
        yield judge(claim, quantity, paper, _excess(series), criterion, SIGNS)

    narrower = f"change in the slope when the fit starts at N = {lab.effort.sizes[DROPPED]:,}"
    for claim, series, paper, criterion in (
        ("Dropping small sizes lowers the slope at ν = 2.3", low, "−0.05", below(0)),
        ("It barely moves it at ν = 2.5", middle, "−0.009", near(-0.009, margin=0.03)),
        ("Or at ν = 2.7", high, "−0.02 to 0.02", near(-0.02, 0.02, margin=0.03)),
    ):
        yield judge(claim, narrower, paper, change_on_dropping(series), criterion)

    narrowed = sweep.refit(fit_min=lab.effort.sizes[DROPPED]).series
    at_low, at_middle, at_high = (Estimate(abs(e.value), e.stderr) for e in map(_excess, narrowed))
    yield judge(
        "The correction is smallest at ν = 2.5",
        "the narrower fit's distance from its limit, minus the smaller of the other two",
        "< 0",
        difference(at_middle, min(at_low, at_high)),
        below(0),
    )
    yield judge(
        "And largest at ν = 2.7",
        "the same distance, minus the larger of the other two",
        "> 0",
        difference(at_high, max(at_low, at_middle)),
        above(0),
    )


def _excess(series: Series) -> Estimate:
    return difference(readings.slope(series), Estimate(series.law.slope, 0))


def change_on_dropping(series: Series) -> Estimate:
    """The two fits share points, so the error comes from the difference of their weights."""
    nodes = readings.nodes(series)
    weights = -statistics.slope_weights(nodes)
    weights[DROPPED:] += statistics.slope_weights(nodes[DROPPED:])
    return statistics.log_combination(weights, [point.time for point in series.points])


def coefficients(*two: Series) -> list[Estimate]:
    """The a and b for which Eq. (15), fitted as our points were, gives both measured slopes."""

    def terms(series: Series) -> list[float]:
        nu, nodes = series.nu or 0, readings.nodes(series)
        p, q = (2 - nu) / (nu - 1), (nu - 3) / (nu - 1)
        integrals = (-(nodes**p) / p, nodes**q / q)  # of each term of the slope, over ln N
        return [series.law.slope * readings.slope_of(series, term) for term in integrals]

    inverse = np.linalg.inv([terms(series) for series in two])
    excesses, stderrs = np.array([_excess(series) for series in two]).T
    return [Estimate(row @ excesses, float(np.linalg.norm(row * stderrs))) for row in inverse]
