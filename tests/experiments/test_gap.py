import json
import os
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import voterviz
from voterviz.cli import main
from voterviz.plots.presenters.gap import verdict

#: Eq. (13), annealed, shuffled and itself, measured independently to about 2 %.
REFERENCE = {
    "polblogs": (285, 292, 296, 297),
    "facebook_combined": (1148, 1167, 1178, 2660),
    "euroroad": (586, 597, 1381, 3309),
    "power": (2361, 2364, 4313, 14_260),
}


def assert_ladder(gap, expected):
    assert [step.step for step in gap.steps] == ["formula", "annealed", "shuffled", "network"]
    assert gap.steps[0].mean_time == pytest.approx(expected[0], rel=0.003)
    for step, value in zip(gap.steps[1:], expected[1:], strict=True):
        assert step.mean_time == pytest.approx(value, abs=4 * np.hypot(step.stderr, 0.02 * value))


def test_a_giant_hub_is_named_and_geography_is_not():
    gap = voterviz.gap(size=1000, seed=1)
    assert_ladder(gap, (14.3, 31.7, 37.2, 37.1))
    assert gap.largest.step == "annealed"
    assert "21 % of all link ends" in verdict(gap) and "geography" not in verdict(gap)


@pytest.mark.parametrize("name", REFERENCE)
def test_real_networks(name):
    if not (folder := os.environ.get("VOTERVIZ_NETWORKS")):
        pytest.skip("VOTERVIZ_NETWORKS is not set")
    [path] = Path(folder).glob(f"real/*{name}*")
    gap = voterviz.gap(path, runs=400, seed=1)
    assert_ladder(gap, REFERENCE[name])
    largest = {"polblogs": None}.get(name, "network")
    if name != "euroroad":  # its last two steps are level
        assert (gap.largest and gap.largest.step) == largest


@pytest.mark.parametrize(("initial", "exact"), [("random", 13.9542), ("hubs-down", 21.5880)])
def test_the_last_step_is_the_exact_time(initial, exact):
    last = voterviz.gap(nx.lollipop_graph(6, 5), initial=initial, runs=4000, seed=1).steps[-1]
    assert last.mean_time == pytest.approx(exact, abs=4 * last.stderr)


def test_shuffling_a_shuffled_network_changes_nothing():
    gap = voterviz.gap("regular", size=400, mean_degree=3, initial="top-up", seed=1)
    factor = {rise.step: rise.factor for rise in gap.rises}
    assert factor["network"].value == pytest.approx(1, abs=4 * factor["network"].stderr)
    assert gap.largest.step == "shuffled" and "sparseness" in verdict(gap)


def test_where_the_formula_holds_no_cause_is_named():
    gap = voterviz.gap("complete", size=2000, runs=400, seed=1)
    assert [step.step for step in gap.steps] == ["formula", "annealed", "network"]
    assert "too many links to shuffle" in gap.notes[0]
    assert gap.largest is None and "No single step" in verdict(gap)


def test_an_annealed_network_has_a_short_ladder():
    gap = voterviz.gap("annealed", nu=1.5, size=1000, runs=200, seed=1)
    assert [step.step for step in gap.steps] == ["formula", "annealed"]
    assert "degrees alone" in verdict(gap)


@given(
    st.integers(2, 7), st.integers(0, 99), st.sampled_from(["random", "top-up"]), st.integers(1, 9)
)
def test_any_tiny_graph_gets_a_ladder_and_a_sentence(size, seed, initial, runs):
    graph = nx.MultiGraph(nx.random_labeled_tree(size, seed=seed))
    graph.add_edges_from([(0, 0), (0, 1)][: seed % 3])
    gap = voterviz.gap(graph, initial=initial, runs=runs, seed=seed, workers=1)
    assert gap.complete and len(gap.steps) == 4 and verdict(gap).endswith(".")


def test_the_command_prints_the_steps(capsys):
    assert main(["gap", "--network", "karate", "--seed", "3", "--json", "--quiet"]) == 0
    steps = json.loads(capsys.readouterr().out)["steps"]
    assert steps == voterviz.gap("karate", seed=3, workers=1).rows()
    assert set(steps[0]) == {"step", "mean_time", "stderr"}
