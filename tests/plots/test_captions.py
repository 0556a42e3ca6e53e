"""Every sentence under a plot is checked against the data drawn above it.

A caption either matches a claim here, whose test must pass, or only describes the chart or states
the theory as theory. A new caption fails until it is put in one list or the other.
"""

import re

import numpy as np
import pytest
from teaching import OFFERED, outcome

import voterviz
from voterviz.plots.present import present, preview
from voterviz.plots.presenters import trajectory
from voterviz.settings import SteadySettings

pytestmark = pytest.mark.xdist_group("teaching")

DESCRIPTIONS = (
    r"In theory .*",
    r"A link is active if its ends disagree\..*",  # its laws are in model/test_coarsening.py
    r"The dashes show the voter model, .*",
    r"Each (dot is a bin of degrees|marker is a class of nodes): .*",
    r"The (share|number) (of|that is) .*",
    r"(With fitness, no rule|The curve with fitness depends) .*",
    r"(F is the chance|A node's area is|The gold share of a disc) .*",
    r"The variance of the share of up nodes, at each noise\.( In theory .*)?",
    r"Each point is the (slope from one size|mean over the graphs) .*",
    r"The slope of ln T_N against ln N, for each degree exponent ν\.",
    r"The same degrees three ways: .*",
    r"The theory assumes .*",
    r"Both families are built .*",
    r"One run (says little about|cannot test) .*",
    r"Where runs were cut off, the bar allows .*",
    r"The \w+ rule .*, so the points (should|need not) lie on the diagonal\.",
)


def near(text, value):
    """Whether the text is the value, rounded."""
    places = len(text.partition(".")[2])
    return abs(float(text.replace(",", "")) - value) <= 0.51 * 10**-places


def drawn(chart, label):
    return next(series for series in chart.series if series.label.startswith(label))


def gaps(run):
    return np.abs([np.subtract(run.series[f"rho_{k}"], run.series["omega"]) for k in run.classes])


def upto(run, text):
    end = min(np.searchsorted(run.series["t"], 5), len(run.series["t"]) - 1)
    assert near(text, run.series["t"][end])
    return end


def drift(run, text):
    return np.abs(np.subtract(run.series["omega"], run.series["omega"][0]))[: upto(run, text) + 1]


def class_spread(chart):
    return np.ptp([s.y for s in chart.series if s.label.startswith("ρ_")], axis=0)


def on_diagonal(chart):
    starts = [s for s in chart.series if s.style == "markers"]
    return np.concatenate([(s.low - 1e-6 <= s.x) & (s.x <= s.high + 1e-6) for s in starts])


def meets_its_theory(chart, item):
    line, predicted = drawn(chart, "theory"), item.predicted_exit_probability
    x, y = (np.linspace(own[:-1], own[1:], 41) for own in (line.x, line.y))
    assert np.nanmin(np.hypot(x - item.conserved, y - predicted)) < 0.005  # it is drawn
    low, high = item.exit_interval or [item.exit_probability] * 2
    return low - 1e-6 <= predicted <= high + 1e-6


def share_inside(chart, low, high):
    ratios = np.concatenate([np.divide(s.y, s.x) for s in chart.series if s.style == "markers"])
    return np.mean((0.94 * float(low) <= ratios) & (ratios <= 1.06 * float(high)))


def misses(sweep):
    return [abs(s.slope - s.predicted_slope) for s in sweep.series if s.follows_eq_14]


def factor(result):
    return result.mean_time / result.predicted_time


def spread_of(chart, label):
    series = drawn(chart, label)
    common = np.array(series.y)[np.array(series.x) <= 100]
    return common.max() / common.min()


def crosses(result, text, level):
    """Whether the chance of no consensus comes down to the level then, to within the rounding."""
    t = float(text.replace(",", ""))
    margin = 0.51 * 10 ** -len(text.partition(".")[2]) + t / 100
    around = np.linspace(max(t - margin, 0), min(t + margin, result.cut_off_at or np.inf), 200)
    return result.survival(around).min() <= level < result.survival(around[0])


def on_the_diagonal(chart):
    dots = [own for own in chart.series if own.style == "markers"]
    x, low, high = (np.concatenate([getattr(own, n) for own in dots]) for n in ("x", "low", "high"))
    return [np.count_nonzero((low - 1e-6 <= x) & (x <= high + 1e-6)), len(x)]


N = r"([\d,.]*\d)"
CLAIMS = {
    "Conformity does not conserve [^.]*.": lambda r, c: r.settings["conformity"] != 1,
    f"Conformity does not .* the voter model’s line: {N} of {N}.": lambda r, c, met, count: (
        [int(met), int(count)] == on_the_diagonal(c)
    ),
    f"From your start, the last flip comes after {N} sweeps on average.": lambda r, c, time: near(
        time, r.mean_time
    ),
    f"At N = {N}, the mean time is {N} with a share of {N}, and {N} with a share of {N}.": (
        lambda r, c, size, quick, most, slow, least: all(
            near(time, dict(zip(own.x, own.y, strict=True))[float(share)])
            for own in [drawn(c, f"N = {size}")]
            for time, share in [(quick, most), (slow, least)]
        )
    ),
    "With equal degrees ρ = ω.*|Nothing drives the density.*": lambda r, c: r.network.regular,
    "The dashed curves are mean-field theory.*": lambda r, c: r.predicted_time is not None,
    "The classes start within 0.1 of the diagonal.*": lambda r, c: gaps(r)[:, 0].max() < 0.1,
    f"By t = {N} every class had come within 0.1 .*": lambda r, c, t: (
        gaps(r)[:, upto(r, t)].max() <= 0.1 < gaps(r)[:, 0].max()
    ),
    f"By t = {N} a class was still {N} .*": lambda r, c, t, gap: near(
        gap, gaps(r)[:, upto(r, t)].max()
    ),
    f"By t = {N} chance had moved ω by up to {N},.*": lambda r, c, t, most: near(
        most, drift(r, t).max()
    ),
    f"By t = {N}, ω had moved by no more than {N}.*": lambda r, c, t, most: (
        drift(r, t).max() <= float(most)
    ),
    f"Every node has degree {N}.": lambda r, c, k: r.network.regular and near(k, r.network.mu1),
    f"The spread of degrees makes μ₂ {N} times .*": lambda r, c, times: (
        near(times, r.network.nodes / r.network.effective_size) and not r.network.regular
    ),
    "Repeated links count, .*": lambda r, c: max(drawn(c, "This network").x) > r.network.nodes,
    "From your start, the time is within 5 % .*": lambda r, c: abs(factor(r) - 1) < 0.05,
    "From your start, the time is within two .*": lambda r, c: (
        abs(r.mean_time - r.predicted_time) < 2 * r.stderr
    ),
    f"From your start, consensus takes {N} .*": lambda r, c, time: near(time, r.mean_time),
    f"Your start takes {N} times as long as .*": lambda r, c, times: near(times, factor(r)),
    f"Your start takes {N} % longer .*": lambda r, c, share: near(share, 100 * factor(r) - 100),
    f"Your start takes {N} % less time .*": lambda r, c, share: near(share, 100 - 100 * factor(r)),
    f"The longest run took {N} sweeps, and the mean is {N}.": lambda r, c, longest, mean: (
        near(longest, max(drawn(c, "Direct").x)) and near(mean, drawn(c, "their mean").x[0])
    ),
    f"Half of all runs are over by .*?t = {N}, and nine in ten by .*?t = {N}.": lambda r, c, *t: (
        crosses(r, t[0], 0.5) and crosses(r, t[1], 0.1)
    ),
    f"Nine runs in ten are over by .*?t = {N}.": lambda r, c, t: crosses(r, t, 0.1),
    "At least nine runs in ten agree from the start.": lambda r, c: r.survival(0) <= 0.1,
    f"Still going when cut off at t = {N}: {N} of {N} runs.": lambda r, c, t, going, runs: (
        near(going, r.survival(float(t)) * r.runs) and near(runs, r.runs)
    ),
    f"A further {N} of the {N} runs had not ended by t = {N}.": lambda r, c, going, runs, t: (
        near(going, r.runs - drawn(c, "Direct").high[::2].sum()) and near(t, max(r.times))
    ),
    f"Runs were cut off. As far as they went, your start took {N} .*": lambda r, c, time: (
        r.cut_off and near(time, np.mean(r.times))
    ),
    f"Up has won {N} of {N} runs, and down {N}. The other {N} had no winner.": lambda r, c, *said: (
        all(map(near, said, [r.winners.count("up"), r.runs, r.winners.count("down")]))
        and near(said[3], r.cut_off + r.frozen)
    ),
    f"Up has won {N} of {N} runs, and down {N}.": lambda r, c, ups, runs, downs: (
        near(ups, drawn(c, "Up").y[-1])
        and near(downs, drawn(c, "Down").y[-1])
        and near(runs, drawn(c, "Up").x[-1])
    ),
    f"The .* the diagonal: {N} of {N}.": lambda r, c, met, count: (
        (int(met), int(count)) == (on_diagonal(c).sum(), len(on_diagonal(c)))
    ),
    f"The classes' means start {N} apart, and are within 0.1 .* t = {N} on.": lambda r, c, gap, t: (
        near(gap, class_spread(c)[0]) and class_spread(c)[np.array(r.t) >= float(t)].max() < 0.1
    ),
    f"The classes' means start {N} apart, and end {N} apart.": lambda r, c, first, last: (
        near(first, class_spread(c)[0]) and near(last, class_spread(c)[-1])
    ),
    "One class is followed.*": lambda r, c: not class_spread(c).any(),
    f"Over .* ω goes from {N} to {N}, and of ρ from {N} to {N}.": lambda r, c, *ends: all(
        map(near, ends, [drawn(c, name).y[i] for name in "ωρ" for i in (0, -1)])
    ),
    f"At t = .*, {N} % of the links disagree, .* expects {N} %.": lambda r, c, seen, expected: (
        near(seen, 100 * drawn(c, "Measured").y[-1])
        and near(expected, 100 * drawn(c, "mean field").y[-1])
    ),
    f".* (?:meet|lie on) the theory: {N} of {N}.": lambda r, c, met, count: (
        int(met) == sum(meets_its_theory(c, own) for own in r.measurements)
    ),
    f"Exact points within 0.05 of the theory: {N} of {N}.": lambda r, c, met, count: (
        int(met)
        == sum(
            abs(own.exit_probability - own.predicted_exit_probability) <= 0.05
            for own in r.measurements
        )
    ),
    f"Every node has degree {N}, and a mutant takes over {N} % .*": lambda r, c, k, wins: (
        near(k, r.network.mu1) and near(wins, 100 * drawn(c, "Measured").y[0])
    ),
    f"At degree {N} it takes over {N} % .* at degree {N}, {N} %.": lambda r, c, *said: all(
        map(near, said, [v for i in (0, -1) for v in (c.series[1].x[i], 100 * c.series[1].y[i])])
    ),
    f"The histogram of ρ is highest near {N}, and its mean is {N}.": lambda r, c, peak, mean: (
        abs(float(peak) - c.series[0].x[c.series[0].high.argmax()]) < 0.03
        and near(mean, r.mean_rho)
    ),
    f"No node's mean is further than {N} .*": lambda r, c, most: (
        np.abs(np.subtract(c.series[1].x, c.series[1].y)).max() <= float(most)
    ),
    "The theory gives only .* to meet its points.": lambda r, c: "sweeps" in c.y.label,
    "The theory gives only .* starts from 1.": lambda r, c: (
        "sweeps" not in c.y.label and all(s.y[0] == pytest.approx(1) for s in c.series if len(s.x))
    ),
    "Every fitted slope is within 0.05 .*": lambda r, c: max(misses(r)) < 0.05,
    f"The fit (?:is furthest|differs) .*: {N}, against {N} as .*": lambda r, c, fit, law: (
        abs(float(fit) - float(law)) == pytest.approx(max(misses(r)), abs=0.011)
    ),
    f"Each dot is one graph. Nine in ten take from {N} to {N} .*": lambda r, c, *ends: (
        share_inside(c, *ends) > 0.87
    ),
    f"Up to k = 100, .* factor of {N} on Molloy–Reed and {N} on GNR.": lambda r, c, *factors: all(
        map(near, factors, (spread_of(c, "Molloy"), spread_of(c, "GNR")))
    ),
}


def assert_true(result, charts):
    for chart in charts:
        if any(re.fullmatch(pattern, chart.caption) for pattern in DESCRIPTIONS):
            continue
        found = [(m, test) for p, test in CLAIMS.items() if (m := re.fullmatch(p, chart.caption))]
        assert len(found) == 1, chart.caption
        [(match, test)] = found
        assert test(result, chart, *match.groups()), chart.caption


@pytest.mark.parametrize("name", OFFERED)
def test_every_example_and_lesson(name):
    result, settings = outcome(name), OFFERED[name]
    assert_true(result, present(result).charts)
    if settings.kind != "run":
        assert_true(None, preview(settings).charts)


@pytest.mark.parametrize(
    "values",
    [
        {"max_time": 5},
        {"max_time": 30},
        {"max_time": 0.01},
        {"initial": "mutant", "max_time": 2},
        {"density": 0.01},
        {"density": 1e-9},
        {"runs": 1},
        {"conformity": "majority"},
        {"conformity": 3, "max_time": 20},
    ],
    ids=str,
)
def test_runs_that_are_cut_off_or_over_at_once(values):
    result = voterviz.exit_probability("karate", **{"runs": 50, "seed": 1} | values, workers=1)
    assert_true(result, present(result).charts)


@pytest.mark.parametrize("name", [name for name in OFFERED if OFFERED[name].kind == "run"])
def test_a_predicted_time_with_no_caveat_is_near_the_truth(name):
    run = outcome(name)
    if run.predicted_time is None:
        assert "Predicted mean T_N" not in present(run).facts
        return
    if run.predicted_time_standing == "unreliable":
        return
    shared = {k: v for k, v in run.settings.items() if k not in ("degrees", "max_time")}
    measured = voterviz.consensus(**shared, runs=100)
    assert 1 / 1.5 < measured.mean_time / run.predicted_time < 1.5


def test_a_ring_is_marked_as_unreliable_and_given_its_own_law():
    shown = present(voterviz.run("lattice", dim=1, size=100, seed=1))
    assert "unreliable" in shown.facts["Predicted mean T_N"]
    assert "grows as N²" in shown.notes[-1]
    assert not any("hub" in chart.caption for chart in shown.charts)


def test_a_run_says_nothing_of_convection_until_it_has_been_seen():
    run = voterviz.run(initial="hubs-down", seed=1, max_time=2)
    assert trajectory.captions(run)[0].startswith("In theory")


def test_figure_3_leaves_its_second_family_of_lines_for_a_click():
    chart = present(outcome("scaling: Figure 3")).charts[0]
    lines = [
        len([s for s in c.series if s.is_theory and len(s.x)])
        for c in (chart.as_seen(), chart.as_seen(["Eq. (13) for these graphs"]))
    ]
    assert lines == [3, 9]


def test_correlations_answers_its_question():
    result = outcome("limits/correlations")
    plain, gnr = (side.mean_time / side.predicted_time for side in result.families)
    said = re.search(f"Hardly: .* {N} ± {N} times", present(result).verdict)
    assert near(said[1], gnr / plain) and abs(gnr / plain - 1) + 2 * float(said[2]) < 0.2


def test_before_a_run_with_zealots_the_theory_is_theirs():
    zealots = {"up_zealots": ["random:3"], "down_zealots": ["0"]}
    [chart] = preview(SteadySettings(network="complete", size=50, **zealots)).charts
    [curve] = chart.series
    exact = voterviz.steady("complete", size=5000, method="exact", **zealots).mean_rho
    assert near(re.search(r"is (0\.\d+)", chart.caption)[1], exact)
    assert curve.y == pytest.approx(3 * curve.x**2)
    [chart] = preview(SteadySettings(noise=0.1, **zealots)).charts
    assert "noise alone" in chart.caption
