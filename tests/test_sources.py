"""Networks in which some nodes only speak, or only listen; and weights on oneself."""

from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import voterviz
from voterviz import InputError, ReadingWarning
from voterviz.classroom import luggage

FOLDER = Path(__file__).parent / "readers" / "directed"
WHOLE = {"direction": "forward", "component": "whole"}
#: Node 0 only speaks, and node 4 only listens.
ARCS = [(0, 1, 2.0), (1, 2, 1.0), (2, 3, 3.0), (3, 1, 1.0), (2, 4, 0.5), (0, 4, 1.0)]
FIRM = nx.DiGraph((a, b, {"weight": weight}) for a, b, weight in ARCS)


def time_by_definition(rule):
    """From a random start, by the chain of all 32 states. Every update takes 1/5 of a sweep."""
    weights = nx.to_numpy_array(FIRM, range(5))
    totals = {
        "node": 5 * weights.sum(0),
        "link": weights.sum(),
        "invasion": 5 * weights.sum(1)[:, None],
    }
    chances = np.divide(weights, totals[rule], out=np.zeros((5, 5)), where=weights > 0)
    leaving = np.zeros((32, 32))
    for state, (speaker, listener, _) in product(range(32), ARCS):
        after = state & ~(1 << listener) | (state >> speaker & 1) << listener
        leaving[state, state] += chances[speaker, listener]
        leaving[state, after] -= chances[speaker, listener]
    return np.linalg.solve(leaving[1:-1, 1:-1], np.full(30, 1 / 5)).sum() / 32


@pytest.mark.parametrize("rule", ["node", "link", "invasion"])
def test_every_method_gives_the_time_with_a_source_and_a_sink(rule):
    model, expected = WHOLE | {"link_weights": "weight", "rule": rule}, time_by_definition(rule)
    assert voterviz.consensus(FIRM, method="exact", **model).mean_time == pytest.approx(expected)
    for method in "dual", "direct":
        result = voterviz.consensus(FIRM, method=method, runs=2000, seed=1, **model)
        assert abs(result.mean_time - expected) < 4 * result.stderr
        assert result.predicted_time is None
    assert voterviz.influence(FIRM, **model).by_node() == {0: 1, 1: 0, 2: 0, 3: 0, 4: 0}


def test_the_whole_network_has_just_its_own_links():
    network = voterviz.read_network(FIRM, link_weights="weight", **WHOLE)
    assert sorted(network.to_networkx().edges(data="weight")) == sorted(ARCS)
    assert network.edges == len(network.first_links(9)) == len(network.links(True)) == 6
    assert luggage.unpack(luggage.pack(network)).links().tolist() == network.links().tolist()


def test_dropping_those_who_decide_warns_and_offers_to_keep_them():
    path = FOLDER / "upstream_source.csv"
    with pytest.warns(ReadingWarning, match="influence those that were kept: 'Boss'"):
        network = voterviz.read_network(path, direction="forward")
    options = {"direction": "forward", **network.notes[-1].remedy}
    time = voterviz.consensus(path, method="exact", **options).mean_time
    assert time == pytest.approx(6.2983, abs=5e-5)


@pytest.mark.filterwarnings("error")
def test_there_is_no_warning_for_mere_listeners_or_for_a_choice_that_was_made():
    assert voterviz.info(FOLDER / "upstream_source.csv", direction="reverse").nodes == 4
    assert voterviz.info(FIRM, direction="forward", component="core").nodes == 3
    assert voterviz.info(FOLDER / "self_weights.csv", link_weights="x", loops="drop").edges == 3
    assert voterviz.info([(1, 1, 0), (1, 2, 3)], link_weights="weight").edges == 1


def test_dropping_self_weights_warns():
    with pytest.warns(ReadingWarning, match="Dropped 2 loops.*set loops to keep"):
        voterviz.read_network(FOLDER / "self_weights.csv", link_weights="weight")


@pytest.mark.parametrize("weighting", [{}, {"link_weights": "weight"}])
def test_a_file_that_keeps_its_loops_is_its_graph(weighting):
    graph = nx.Graph()
    graph.add_weighted_edges_from([("a", "a", 2), ("a", "b", 1), ("b", "c", 3)])
    content = "\n".join(nx.generate_edgelist(graph)).encode()
    for loops in "keep", "drop":
        results = [
            voterviz.influence(file=own, loops=loops, **weighting) for own in (content, graph)
        ]
        assert results[0].by_node() == pytest.approx(results[1].by_node())
        assert results[0].network.edges == 2 + (loops == "keep")


def test_several_sources_have_no_consensus_time_but_a_run_and_a_steady_state():
    path = FOLDER / "source_zealots.csv"
    for verb in voterviz.consensus, voterviz.exit_probability, voterviz.influence:
        with pytest.raises(InputError, match=r"2 sources.*'TV', 'Paper'"):
            verb(path, **WHOLE)
    with pytest.raises(InputError, match="2 sources"):
        luggage.pack(voterviz.read_network(path, **WHOLE))
    run = voterviz.run(path, up_nodes="TV", seed=1, **WHOLE)
    assert (run.outcome, run.time, run.predicted_exit_probability) == (None, 100, 0)
    assert voterviz.steady(path, noise=0.2, method="exact", **WHOLE).mean_rho == pytest.approx(0.5)
    for model in {"up_zealots": "TV", "down_zealots": "Ben"}, {"noise": 0.2, "rule": "link"}:
        with pytest.raises(InputError, match=r"Nothing can sway .*'Paper'"):
            voterviz.steady(path, **model, **WHOLE)
