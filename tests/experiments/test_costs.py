"""Estimates of memory against what is allocated, and work that must come in slices."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest
from building import build

import voterviz
from voterviz import api
from voterviz.compute import linear
from voterviz.compute.cache import CACHE
from voterviz.compute.work import SLICE, finish
from voterviz.engine import long_run
from voterviz.experiments import scaling
from voterviz.experiments.catalogue import EXPERIMENTS, prepare
from voterviz.model import rules
from voterviz.model.variant import Variant
from voterviz.networks.alias import neighbour_table
from voterviz.networks.weighted import assemble_weighted


def upload(direction, size=6_000, degree=30):
    rng = np.random.default_rng(1)
    links, names = rng.integers(size, size=(size * degree, 2)), list(map(str, range(size)))
    return finish(assemble_weighted("", names, links, rng.uniform(1, 2, len(links)), direction))


@pytest.mark.parametrize(
    ("kind", "direction", "values"),
    [
        ("consensus", None, {"size": 30_000, "mean_degree": 30, "rule": "invasion", "runs": 1}),
        ("consensus", None, {"network": "ba", "size": 14, "method": "exact"}),
        ("exit", None, {"network": "bipartite", "a": 150, "b": 150, "method": "exact"}),
        ("steady", None, {"network": "ba", "size": 14, "method": "exact", "noise": 0.1}),
        ("steady", None, {"size": 1_300, "noise": 0.5, "runs": 2}),
        ("correlations", None, {"size": 100, "graphs": 300, "runs": 1}),
        ("scaling", None, {"sizes": [20, 30], "nu": 2.5, "graphs": 500, "runs": 1}),
        ("run", "ignore", {"rule": "link", "max_time": 1}),
        ("run", "forward", {"max_time": 1}),
        ("ensemble", "ignore", {"rule": "all", "max_time": 1, "runs": 1}),
    ],
)
def test_the_peak_is_within_half_as_much_again_as_the_estimate(kind, direction, values):
    for _ in ("compiling", "measuring"):
        own = {"graph": upload(direction), "network": "file"} if direction else {}
        plan = prepare(EXPERIMENTS[kind].settings(seed=1, **own, **values))
        CACHE.clear()
        tracemalloc.start()
        try:
            plan.summarise(dict(enumerate(finish(task()) for task in plan.tasks())))
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
    assert peak < 1.5 * plan.cost.nbytes


def test_each_worker_on_a_shared_graph_is_counted():
    cost = api.plan("consensus", size=10**6, runs=100).cost
    assert cost.memory(1) + 31 * 13 * 10**6 < cost.memory(32) < 32 * cost.memory(1)


@pytest.mark.parametrize("rule", list(rules.RULES.values()))
def test_the_table_of_choices_is_made_in_pieces_that_join_up(rule, monkeypatch):
    network, pieces = upload("ignore", 20_000), []

    def counted(spans, neighbours, weights):
        pieces.append(len(neighbours))
        return neighbour_table(spans, neighbours, weights)

    monkeypatch.setattr(rules, "neighbour_table", counted)
    pauses = sum(1 for _ in rule.prepare(network))
    assert pauses > len(pieces) > 1 and max(pieces) < SLICE < sum(pieces)
    whole = neighbour_table(network.spans, network.neighbours, finish(rule.chances(network)))
    assert np.array_equal(finish(rule.choices(network)), whole)


def test_tasks_under_way_together_solve_for_the_influence_once(monkeypatch):
    solves, stationary = [], linear.stationary
    monkeypatch.setattr(linear, "stationary", lambda own: solves.append(1) or stationary(own))
    network = upload("forward", 2_000, 5)
    first, second = rules.NODE.influence(network), rules.NODE.influence(network)
    next(first), next(second)
    assert finish(second).effective_size == finish(first).effective_size
    assert solves == [1]


def test_a_sweep_does_no_work_for_each_graph_outside_its_tasks(monkeypatch):
    plan = api.plan("scaling", sizes=[20, 30], nu=2.5, graphs=20, runs=1, seed=1)
    with monkeypatch.context() as patch:
        patch.delattr(scaling, "Recipe")
        tasks = plan.tasks()
    outputs = dict(enumerate(finish(task()) for task in tasks))
    monkeypatch.delattr(scaling.predictions, "predicted_time")
    assert [len(point.graphs) for point in plan.summarise(outputs).series[0].points] == [20, 20]


def test_only_a_truly_complete_graph_has_its_law():
    square = nx.MultiGraph([*nx.cycle_graph(16).edges] * 7 + [(i, i + 8) for i in range(8)])
    assert set(build(square).degrees) == {15}
    assert finish(long_run.law(build(square), "node", Variant(noise=0.1))) is None
    law = finish(long_run.law(build(nx.complete_graph(16)), "node", Variant(noise=2 / 17)))
    assert law.chances == pytest.approx(np.full(17, 1 / 17))


def test_the_exact_method_on_a_large_bipartite_graph_conserves_omega():
    settings = {"initial": "threshold", "low_density": 0.9, "high_density": 0.3}
    found = voterviz.consensus("bipartite", a=100, b=300, method="exact", **settings)
    assert found.exit_probability == pytest.approx(0.6, abs=1e-10)
