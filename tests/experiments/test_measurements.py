"""What the consensus, exit, scaling, correlations and info experiments report."""

import math

import numpy as np
import pytest
from agreement import assert_share, assert_within
from building import build

import voterviz
from voterviz import api
from voterviz.compute.work import finish
from voterviz.engine import exact
from voterviz.model import theory


def test_the_curve_against_density_meets_the_exact_one():
    settings = {"a": 10, "b": 30, "densities": [0, 0.1, 0.5, 0.8, 1], "seed": 1}
    known = voterviz.consensus("bipartite", method="exact", **settings).measurements
    found = voterviz.consensus("bipartite", runs=2_000, **settings).measurements
    assert [item.omega for item in found] == pytest.approx([0.5, 0.1, 0.8])
    for item, truth in zip(found, known, strict=True):
        assert_within(item.mean_time, truth.mean_time, item.stderr)
        assert item.predicted_time == pytest.approx(30 * theory.entropy(item.omega))


@pytest.mark.parametrize(("rule", "conserved"), [("node", "omega"), ("link", "rho")])
def test_the_winner_follows_the_conserved_density(rule, conserved):
    result = voterviz.exit_probability("karate", rule=rule, weights=[0.5], runs=1_000, seed=1)
    assert all(abs(item.omega - item.rho) > 0.2 for item in result.others)
    for item in result.measurements:
        assert item.predicted_exit_probability == getattr(item, conserved)
        assert_share(item.exit_probability, 1_000, getattr(item, conserved))
    assert sum(bar.count for bar in result.histogram) == 1_000


def test_only_direct_runs_make_a_histogram():
    assert voterviz.consensus("karate", runs=20).histogram == []


@pytest.mark.parametrize("network", ["star", "complete"])
def test_the_link_rule_is_predicted_to_take_as_long_as_a_complete_graph(network):
    single = voterviz.consensus(network, size=20, rule="link", runs=3)
    sweep = voterviz.scaling(network, sizes=[10, 20], graphs=1, rule="link", runs=3)
    assert single.settings["method"] == "direct"
    assert single.predicted_time == pytest.approx(20 * math.log(2))
    assert sweep.series[0].predicted_slope == 1


@pytest.mark.parametrize(
    ("network", "options", "factor"),
    [("regular", {}, 7 / 6), ("annealed", {"nu": 3}, 1), ("bipartite", {"a": 98, "b": 2}, 1)],
)
def test_the_pair_correction_is_for_sparse_fixed_graphs(network, options, factor):
    result = voterviz.scaling(network, sizes=[100], graphs=1, runs=1, **options)
    (graph,) = result.series[0].points[0].graphs
    assert graph.pair_time == pytest.approx(factor * graph.predicted_time)


def test_a_sweep_solves_each_fixed_graph_once(monkeypatch):
    solved, solve = [], exact.answers
    monkeypatch.setattr(exact, "answers", lambda *given: solved.append(given) or solve(*given))
    result = voterviz.scaling("bipartite", sizes=[6, 100], method="exact")
    assert result.series[0].points[1].time == pytest.approx((67.9619, 0), abs=5e-5)
    assert (len(solved), result.complete) == (2, True)


def test_a_narrower_fit_uses_the_same_points():
    settings = {"nu": 2.5, "graphs": 4, "runs": 1, "seed": 1}
    whole = voterviz.scaling("mr", sizes=[50, 100, 400], **settings)
    (part,) = voterviz.scaling("mr", sizes=[100, 400], **settings).series
    (narrowed,) = whole.refit(fit_min=100).series
    assert narrowed.points[1:] == part.points
    assert (narrowed.slope, narrowed.slope_stderr) == (part.slope, part.slope_stderr)
    assert list(narrowed.local_slopes())[-1][1] == (part.slope, part.slope_stderr)


def test_a_partial_sweep_says_so():
    plan = api.plan("scaling", "gnr", nu=2.5, sizes=[50, 100], graphs=2, runs=1)
    result = plan.summarise({0: finish(plan.tasks()[0]())})
    assert not result.complete
    assert (len(result.series[0].points), result.series[0].slope) == (1, None)


def test_molloy_reed_is_uncorrelated_and_gnr_is_not():
    mr, gnr = voterviz.correlations(size=3_000, graphs=60, runs=1, seed=1).families
    for near in (4, 20):
        found = min(mr.bins, key=lambda b: abs(b.degree - near))
        assert_within(found.relative, 1, found.relative_stderr)
    assert gnr.bins[0].relative - 1 > 4 * gnr.bins[0].relative_stderr


def test_degree_bins_hold_every_node_once():
    degrees = build("mr", size=5_000).degrees
    bins = voterviz.info("mr", size=5_000, seed=1).distribution
    assert [b.count for b in bins] == [
        np.sum((b.low <= degrees) & (degrees < b.high)) for b in bins
    ]
    assert sum(b.n_k * (b.high - b.low) for b in bins) == pytest.approx(1)
