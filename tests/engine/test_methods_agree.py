"""The three methods on graphs that have no published answer: loops, repeats, annealed links."""

import networkx as nx
import numpy as np
import pytest
from agreement import assert_share, assert_within
from building import build, connected_graphs
from hypothesis import given
from hypothesis import strategies as st
from threadpoolctl import threadpool_info

import voterviz
from voterviz.compute import linear
from voterviz.compute.rng import derive
from voterviz.compute.work import finish
from voterviz.engine import dual, exact
from voterviz.engine.direct import DirectRun
from voterviz.errors import InputError
from voterviz.networks.network import Network

TANGLE = nx.MultiGraph([(0, 0), (0, 1), (0, 1), (0, 2), (2, 3), (3, 3), (3, 4), (0, 5)])
RULES = st.sampled_from(["node", "link"])


@pytest.mark.parametrize(
    ("method", "rule"), [("direct", "node"), ("direct", "link"), ("dual", "node")]
)
@pytest.mark.parametrize(
    "settings",
    [
        {"network": TANGLE, "initial": "hubs-up"},
        {"network": TANGLE, "density": 0.3, "flips": [0]},
        {"network": "annealed", "size": 9, "nu": 3.5, "initial": "top-up", "weight": 0.3},
        {"network": "bipartite", "a": 4, "b": 15, "initial": "threshold"},
    ],
)
def test_simulation_meets_the_exact_solution(settings, method, rule):
    known = voterviz.consensus(**settings, rule=rule, method="exact", seed=2)
    found = voterviz.consensus(**settings, rule=rule, method=method, runs=3_000, seed=2, workers=1)
    assert_within(found.mean_time, known.mean_time, found.stderr)
    if method == "direct":
        assert_share(found.exit_probability, found.runs, known.exit_probability)


@pytest.mark.parametrize("initial", ["random", "opposite"])
def test_many_walkers_meet_the_exact_solution(initial):
    """With two hubs the early merges are a good share of the time, so a bias in them shows."""
    settings = {"a": 2, "b": 1_000, "initial": initial}
    known = voterviz.consensus("bipartite", method="exact", **settings)
    found = voterviz.consensus("bipartite", runs=4_000, seed=1, **settings)
    assert_within(found.mean_time, known.mean_time, found.stderr)


@given(connected_graphs(), RULES, st.data())
def test_the_exit_probability_is_the_conserved_density(graph, rule, data):
    network = build(graph)
    chances = np.array([data.draw(st.floats(0, 1)) for _ in graph])
    (time, up), (mirrored, down) = finish(exact.solve(network, rule, [chances, 1 - chances]))
    weights = network.degrees if rule == "node" else None
    assert up == pytest.approx(np.average(chances, weights=weights), abs=1e-8)
    assert (mirrored, down) == pytest.approx((time, 1 - up), abs=1e-7)


@given(st.integers(1, 4), st.integers(1, 4), RULES, st.data())
def test_counting_sides_loses_nothing(a, b, rule, data):
    starts = [np.array([data.draw(st.floats(0, 1)) for _ in range(a + b)])]
    by_side = exact.solve(build("bipartite", a=a, b=b), rule, starts)
    by_node = exact.solve(build(nx.complete_bipartite_graph(a, b)), rule, starts)
    assert finish(by_side)[0] == pytest.approx(finish(by_node)[0], abs=1e-8)


@pytest.mark.parametrize("rule", ["node", "link"])
@pytest.mark.parametrize("graph", [nx.path_graph(14), nx.barbell_graph(6, 2), nx.star_graph(13)])
def test_the_exact_method_converges_on_its_largest_and_slowest_graphs(graph, rule):
    result = voterviz.consensus(graph, method="exact", rule=rule, initial="hubs-up")
    assert result.exit_probability == pytest.approx(result.predicted_exit_probability, abs=1e-8)


def test_the_exact_method_gives_no_answer_rather_than_a_wrong_one():
    nowhere = np.empty((0, 2), np.uint32), np.empty(0, np.uint32)
    annealed = Network("Stiff", np.geomspace(1, 1e18, 8), *nowhere)
    with pytest.raises(InputError, match="too uneven"):
        finish(exact.solve(annealed, "link", [np.full(8, 0.5)]))


def test_the_exact_method_uses_one_blas_thread_and_restores_the_setting(monkeypatch):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    seen, before, own = set(), threads(), linear.gcrotmk
    monkeypatch.setattr(linear, "gcrotmk", lambda *a, **k: seen.update(threads()) or own(*a, **k))
    finish(exact.solve(build(nx.path_graph(12)), "node", [np.full(12, 0.5)]))
    assert seen == {1 for _ in before}
    assert threads() == before


@given(RULES, st.lists(st.integers(1, 700), max_size=6), st.integers(0, 99))
def test_pauses_do_not_change_a_run(rule, steps, seed):
    network = build("mr", size=300)
    spins = (np.arange(network.size) % 2).astype(np.uint8)
    whole, cut = (DirectRun(network, spins.copy(), derive(seed), rule) for _ in range(2))
    whole.advance(sum(steps))
    for step in steps:
        cut.advance(step)
    assert (cut.updates, cut.ups) == (whole.updates, whole.spins.sum())
    assert np.array_equal(cut.spins, whole.spins)


@given(st.floats(0.001, 0.999))
def test_the_shortcut_for_a_random_start_drops_nothing(density):
    times = finish(dual.coalesce(build("complete", size=500), derive(1)))
    n = np.arange(len(times))
    in_full = (times * (1 - density**n - (1 - density) ** n)).sum()
    assert dual.time_at_density(times, density) == pytest.approx(in_full, rel=1e-9)
