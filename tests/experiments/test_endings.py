"""Every run is kept, and a result says what it lacks."""

import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_results import fresh, saved

import voterviz
from voterviz import InputError
from voterviz.export import from_json, to_json
from voterviz.plots.describe import description, figure
from voterviz.plots.present import chart_named, present

KITE = nx.krackhardt_kite_graph()


def measured(method="direct", **values):
    runs = {} if method == "exact" else {"runs": 30}
    return voterviz.consensus(KITE, method=method, seed=1, workers=1, **runs | values)


@pytest.mark.parametrize(
    ("kind", "released"), [("consensus", 23.468137254901958), ("exit", 2.6145833333333335)]
)
def test_the_runs_are_those_behind_the_means_that_the_last_release_gave(kind, released):
    assert fresh(kind).mean_time == released
    written = json.loads(to_json(fresh(kind)))
    for now, keys in zip(fresh(kind).measurements, [written, *written["others"]], strict=True):
        assert now.mean_time == np.mean(now.times)
        assert now.winners.count("up") / now.runs == now.exit_probability
        assert (keys["times"], keys["winners"]) == (now.times, now.winners)
        won = np.array(now.times)[np.array(now.winners) == "down"]
        assert keys["time_if_down"] == now.time_if_down == won.mean()


@pytest.mark.parametrize(
    ("values", "released"),
    [
        ({"network": "mr", "size": 3_000}, 164.01365003953956),
        ({"network": "mr", "size": 3_000, "density": 0.001}, 5.236479478825801),
        ({"network": "mr", "size": 3_000, "initial": "hubs-down"}, 135.80174635825455),
        ({"network": "karate", "rule": "invasion"}, 106.90451793672847),
    ],
)
def test_the_clock_leaves_the_duals_seeded_means_as_they_were(values, released):
    result = voterviz.consensus(**values, runs=20, seed=1, workers=1)
    assert result.mean_time == pytest.approx(released, rel=1e-14)


@settings(max_examples=10)
@given(st.integers(1, 400))
def test_runs_that_are_cut_off_are_counted_and_bound_the_rest(updates):
    limit = updates / len(KITE)
    whole, cut = measured(), measured(max_time=limit)
    late = [number for number, time in enumerate(whole.times) if time > limit]
    assert (cut.runs, cut.cut_off, cut.cut_off_runs) == (30, len(late), late)
    assert cut.times == np.minimum(whole.times, limit).tolist()
    assert cut.winners == [None if n in late else own for n, own in enumerate(whole.winners)]
    t = np.linspace(0, limit, 9)
    assert cut.survival(t).tolist() == whole.survival(t).tolist()
    assert from_json(to_json(cut)) == cut
    if not late:
        assert cut.rows() == whole.rows()
        return
    assert {cut.mean_time, cut.exit_probability, cut.time_if_up, cut.time_if_down} == {None}
    assert cut.mean_time_at_least == np.mean(cut.times) < whole.mean_time
    low, high = cut.exit_interval
    assert low <= whole.exit_interval[0] < whole.exit_interval[1] <= high
    assert f"{len(late)} of 30 runs" in cut.notes[-1] and "at least" in str(cut)
    with pytest.raises(InputError, match="raise max_time"):
        cut.survival(limit + 0.1)


def test_a_limit_chooses_the_direct_method_or_is_said_to_be_idle():
    assert voterviz.consensus(KITE, max_time=1, runs=5).method == "direct"
    with pytest.warns(voterviz.NoEffectWarning, match="no runs to cut off"):
        assert measured("dual", max_time=1).mean_time == measured("dual").mean_time


def test_with_many_opinions_each_winner_is_named():
    assert set(measured(opinions=3).winners) == {"opinion 0", "opinion 1", "opinion 2"}


@pytest.mark.parametrize(
    ("method", "name"), [("dual", "times"), ("dual", "time_if_up"), ("exact", "winners")]
)
def test_a_method_says_what_it_cannot_give(method, name):
    assert not hasattr(measured(method), name)
    with pytest.raises(InputError, match=f"The {method} method.*Use the direct method"):
        getattr(measured(method), name)


@pytest.mark.parametrize("kind", ["consensus", "exit"])
def test_a_result_of_the_last_release_says_what_it_lacks(kind):
    for result in saved(kind), from_json(to_json(saved(kind))):
        for ask in lambda r: r.times, lambda r: r.time_if_up, lambda r: r.survival(1):
            with pytest.raises(InputError, match=r"earlier release.*Run it again"):
                ask(result)
        assert "lacks the law of T" in str(result)


@pytest.mark.parametrize("method", ["direct", "dual", "exact"])
def test_survival_takes_any_times_and_outlives_saving(method):
    result, t = measured(method), np.array([[0, 1.5], [40, np.inf]])
    assert type(result.survival(2)) is float
    assert result.survival(t).shape == result.survival_stderr(t).shape == (2, 2)
    assert result.survival(np.inf) == 0
    assert from_json(to_json(result)).survival(t).tolist() == result.survival(t).tolist()
    for wrong in -1, [1, np.nan], "soon", None:
        with pytest.raises(InputError, match="It is a time in sweeps"):
            result.survival(wrong)


@pytest.mark.parametrize("method", ["direct", "dual", "exact"])
def test_the_chart_draws_the_law_itself_beside_mean_field(method):
    result = measured(method)
    chart = chart_named(result, "survival")
    *bands, line, theory = chart.series
    assert line.y.tolist() == result.survival(line.x).tolist()
    assert len(bands) == (method != "exact") and theory.is_theory
    assert f"{line.label}: falls from {figure(result.survival(0))} at 0" in description(chart)
    assert "in theory: falls from 1 at 0" in description(chart)
    assert ("histogram" in [own.key for own in present(result).charts]) == (method == "direct")


def test_the_decay_is_marked_where_mean_field_fails():
    ring = voterviz.consensus("lattice", dim=1, size=100, runs=30, seed=1)
    assert "unreliable" in chart_named(ring, "survival").series[-1].label
