"""A survey: what is called exact is, and what is called approximate keeps its bound.

The standings are those of the assumptions alone, since a measurement would be its own witness.
"""

import itertools
import json
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import voterviz
from voterviz.errors import InputError
from voterviz.experiments import predictions, standing
from voterviz.experiments.statistics import Estimate
from voterviz.export import html_fragment, to_json
from voterviz.model import theory
from voterviz.plots.present import present

RULES = ("node", "link", "invasion")
STARTS = ({"density": 0.5}, {"density": 0.15}, {"initial": "hubs-up"}, {"initial": "mutant"})
SOLVED = [
    {"network": "complete", "size": 4},
    {"network": "complete", "size": 10},
    {"network": "star", "size": 7},
    {"network": "star", "size": 60},
    {"network": "bipartite", "a": 4, "b": 30},
    {"network": "bipartite", "a": 15, "b": 20},
    {"network": "lattice", "dim": 1, "size": 9},
    {"network": "ba", "size": 9, "mean_degree": 4},
    {"network": "er", "size": 9, "mean_degree": 5},
    {"network": "annealed", "size": 9},
    {"network": nx.lollipop_graph(5, 4)},
    {
        "network": nx.DiGraph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 0)]),
        "direction": "forward",
    },
]
WELL_MIXED = [
    {"network": "complete", "size": 100},
    {"network": "er", "size": 150, "mean_degree": 14},
    {"network": "regular", "size": 150, "mean_degree": 10},
    {"network": "annealed", "size": 300, "nu": 4},
]
SAMPLED = [
    *({"network": name, "size": 150, "nu": nu} for name in ("mr", "gnr") for nu in (2.3, 3)),
    {"network": "annealed", "size": 150, "nu": 1.9},
    {"network": "ba", "size": 120, "mean_degree": 6},
    {"network": "regular", "size": 80, "mean_degree": 3},
    {"network": "ws", "size": 100, "rewiring": 0.6},
    {"network": "karate"},
]


def name_of(network):
    return " ".join(map(str, network.values()))


def measure(network, *changes, **options):
    """For each mixture of the changes that makes sense on this network."""
    for mixture in itertools.product(*changes):
        values = {name: value for change in mixture for name, value in change.items()}
        try:
            yield voterviz.consensus(**network, **values, **options, seed=2005)
        except InputError as refusal:
            assert "already at consensus" in str(refusal)


def assert_time_holds(result):
    if result.predicted_time:
        assumed = standing.of_time(result.network, result.settings, result.predicted_time)
        low, high = standing.TIME.ends(result.predicted_time)
        is_inside = low - 3 * result.stderr <= result.mean_time <= high + 3 * result.stderr
        assert is_inside or assumed.is_unreliable, result.settings


def assert_chance_holds(result):
    variant, chance = predictions.variant_of(result.settings), result.predicted_exit_probability
    assumed = standing.of_chance(variant, result.predicted_exit_probability_leeway)
    noise = 4 * np.sqrt(max(chance * (1 - chance), 0.01) / result.runs) if result.runs else 1e-8
    bound = {"exact": 0, "approximate": 0.05, "unreliable": 1}[assumed.grade]
    assert abs(result.exit_probability - chance) <= bound + noise, result.settings


EACH_RULE = [{"rule": rule} for rule in RULES]


@pytest.mark.parametrize("network", SOLVED, ids=name_of)
def test_against_exact_values(network):
    fitnesses = [{"fitness": fitness} for fitness in (1, 0.85, 2)]
    results = list(measure(network, EACH_RULE, STARTS, fitnesses, method="exact"))
    for result in results:
        assert_time_holds(result)
        assert_chance_holds(result)
        ratio = result.mean_time / (result.predicted_time or result.mean_time)
        assert (result.predicted_time_standing == "unreliable") == (not 1 / 1.5 <= ratio <= 1.5)
    assert len(results) >= 27


@pytest.mark.parametrize("network", SAMPLED + WELL_MIXED, ids=name_of)
def test_against_many_runs(network):
    for result in measure(network, EACH_RULE, [*STARTS[::2], {"opinions": 3}], runs=150):
        assert_time_holds(result)
        if network in WELL_MIXED:
            run = voterviz.run(**network, rule=result.settings["rule"], seed=2005, max_time=1)
            assert run.predicted_time_standing == result.predicted_time_standing == "approximate"
    fitter = [{"fitness": 1.3, "initial": "mutant"}, {"fitness": 1.02, "density": 0.3}]
    for result in measure(network, EACH_RULE[::2], fitter, method="direct", runs=300):
        assert_chance_holds(result)
        if network in WELL_MIXED[:3]:
            assert result.predicted_exit_probability_standing != "unreliable"


@pytest.mark.parametrize(
    ("sweep", "is_well_mixed"),
    [
        ({"network": "complete"}, True),
        ({"network": "complete", "initial": "mutant", "runs": 400}, True),
        ({"network": "er"}, True),
        ({"network": "ba"}, True),
        ({"network": "mr", "nu": [2.3, 2.5, 2.7]}, True),
        ({"network": "mr", "nu": [2.5], "rule": "link"}, True),
        ({"network": "lattice", "dim": [1, 2], "sizes": [36, 100, 256]}, True),
        ({"network": "mr", "nu": [2.05, 2.95, 3, 4]}, False),
        ({"network": "annealed", "nu": [1.5, 2]}, False),
        ({"network": "mr", "nu": [2.5], "rule": "invasion", "sizes": [50, 400]}, False),
        ({"network": "star"}, False),
        ({"network": "star", "rule": "link", "initial": "opposite", "runs": 200}, False),
        ({"network": "complete", "sizes": [4, 8, 16]}, False),
        ({"network": "ws", "rewiring": 0.01, "sizes": [50, 300]}, False),
    ],
    ids=lambda own: name_of(own) if isinstance(own, dict) else "",
)
def test_slopes(sweep, is_well_mixed):
    result = voterviz.scaling(
        **{"sizes": [100, 400, 1600], "graphs": 30, "runs": 4} | sweep, seed=1
    )
    for series in result.series:
        judged, miss = series.predicted_slope_standing, abs(series.slope - series.predicted_slope)
        series.predict(result.settings, [point.nodes for point in series.points])
        if is_well_mixed:
            assert series.predicted_slope_standing == judged == "approximate", series.label
        if series.predicted_slope_standing == "approximate":
            assert miss <= 0.1 + 2 * series.slope_stderr, series.label


@pytest.mark.parametrize(
    "network", [*WELL_MIXED[1:3], SAMPLED[1], SAMPLED[2], SAMPLED[5], *SOLVED[3:6]], ids=name_of
)
@pytest.mark.parametrize("rule", RULES)
def test_variances(network, rule):
    result = voterviz.steady(
        **network, rule=rule, noise=0.02, noises=[0.3, 0.7, 1], runs=10, seed=1
    )
    for level in (result, *result.others):
        assumed = standing.of_variance(result.network, result.settings, level.noise)
        low, high = standing.VARIANCE.ends(level.predicted_var_rho)
        assert assumed.is_unreliable or low <= level.var_rho <= high
        assert level.is_settled and (network not in WELL_MIXED or not assumed.is_unreliable)
    assert result.others[-1].predicted_var_rho == pytest.approx(0.25 / result.network.nodes)


@pytest.mark.parametrize("rule", RULES)
def test_the_variance_is_exact_on_the_annealed_network_that_it_is_derived_for(rule):
    result = voterviz.steady("annealed", size=9, rule=rule, noise=0.1, method="exact", seed=3)
    assert result.predicted_var_rho == pytest.approx(result.exact_var_rho, rel=1e-3)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.integers(1, 6),
    st.integers(2, 9),
    st.sampled_from(RULES),
    st.floats(0.2, 5),
    st.floats(0.1, 0.9),
)
def test_the_chance_with_fitness_is_exact_on_two_sides(a, b, rule, fitness, density):
    values = {"a": a, "b": b, "rule": rule, "fitness": fitness, "density": density}
    result = voterviz.consensus("bipartite", **values, method="exact")
    assert result.predicted_exit_probability_standing == "exact"
    assert result.predicted_exit_probability == pytest.approx(result.exit_probability, abs=1e-7)


def test_a_strong_advantage_or_a_giant_hub_gives_no_overflow():
    for sign in (1, -1):
        chance = theory.takeover(sign * np.array([900.0, 1.0]), np.array([1.0, 0.0]))
        assert chance == pytest.approx(1 if sign > 0 else np.exp(-1))


@given(st.floats(1, 100), st.floats(0.01, 1000), st.floats(0, 50), st.booleans())
@settings(derandomize=True)
def test_a_measurement_changes_a_standing_only_towards_what_it_shows(
    predicted, value, error, doubts
):
    assumed = standing.UNJUDGED if doubts else standing.APPROXIMATE
    found = standing.weigh(assumed, standing.TIME, predicted, Estimate(value, error))
    is_inside = predicted / 1.5 <= value <= predicted * 1.5
    assert found == assumed or found.is_unreliable != is_inside


def test_every_medium_shows_an_unreliable_time_and_says_why():
    result = voterviz.consensus("star", size=100, rule="invasion", method="exact")
    shown, saved = present(result), json.loads(to_json(result))
    assert saved["predicted_time_standing"] == result.rows()[0]["predicted_time_standing"]
    assert shown.facts["Mean field"] == "136 (unreliable)"
    assert shown.charts[0].series[0].label.endswith("(unreliable)")
    for text in (" ".join(str(result).split()), html_fragment(result)):
        assert "136 (unreliable)" in text and saved["predicted_time_reason"] in text


def test_the_paper_s_own_figure_carries_no_doubt():
    shown = present(voterviz.run(size=200_000, initial="hubs-down", seed=1, max_time=1))
    assert shown.notes == [] and "(" not in "".join(shown.facts.values())


@pytest.mark.parametrize(
    ("change", "has_fits"),
    [
        ({}, True),
        ({"initial": "mutant"}, False),
        ({"mean_degree": 4}, False),
        ({"opinions": 3}, False),
    ],
)
def test_the_paper_s_fits_stand_only_beside_its_set_up(change, has_fits):
    result = voterviz.scaling(nu=2.5, sizes=[100, 200], graphs=2, runs=2, seed=1, **change)
    assert ("0.671" in str(result)) == has_fits


def said(result):
    return " ".join(result.notes)


def test_a_steady_state_that_remembers_its_start_says_so():
    model = {"size": 100, "fitness": 1.25, "noise": 1e-6, "down_zealots": "random:5", "seed": 1}
    with warnings.catch_warnings(action="ignore"):
        stuck = voterviz.steady("complete", **model, runs=4)
        hurried = voterviz.steady("complete", size=300, noise=1e-4, burn_in=1, max_time=5, seed=1)
    assert "not settled" in said(stuck) and "(not settled)" in str(stuck)
    assert "drawn once" in said(stuck) and not hurried.is_settled


@pytest.mark.parametrize("method", ["direct", "dual"])
def test_a_mean_that_rests_on_rare_runs_says_so(method):
    def notes(**values):
        return said(voterviz.consensus("complete", size=100, method=method, seed=1, **values))

    assert "rare, long runs" in notes(initial="mutant", runs=200)
    assert notes(initial="mutant", runs=5000) == notes(runs=200) == ""
    assert "drawn once" in notes(up_nodes="random:30", runs=20)


def test_a_side_that_cannot_win_has_no_rare_runs_to_miss():
    club = nx.DiGraph([("Boss", "Ann"), ("Ann", "Bo"), ("Bo", "Ann")])
    options = {"direction": "forward", "component": "whole", "up_nodes": ["Boss"]}
    result = voterviz.consensus(club, **options, method="direct", runs=200, seed=1)
    assert not result.rests_on_few and "No time is predicted" in " ".join(present(result).notes)


def test_words_that_misled():
    assert "?1." not in str(voterviz.gap("regular", size=60, mean_degree=3, seed=1))
    noisy = present(voterviz.run(size=100, noise=0.1, seed=1))
    assert "consensus" not in noisy.charts[0].title and "max-time" not in " ".join(noisy.notes)
