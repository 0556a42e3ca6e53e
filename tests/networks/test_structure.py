"""The arrays of a network say what the graph says."""

import networkx as nx
import numpy as np
import pytest
from building import adjacency, build, connected_graphs
from hypothesis import given
from hypothesis import strategies as st

import voterviz
from voterviz.errors import InputError
from voterviz.networks.classes import Classes, neighbour_mean
from voterviz.networks.registry import FAMILIES


@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "annealed"])
def test_every_family_is_undirected_and_connected(family):
    network = build(family, size=200)
    links = adjacency(network)
    assert np.array_equal(links, links.T)
    assert np.array_equal(links.sum(axis=1), network.degrees)
    assert nx.is_connected(nx.from_numpy_array(links))
    assert neighbour_mean(network, network.degrees) == pytest.approx(
        links @ network.degrees / network.degrees
    )


@pytest.mark.parametrize(
    ("family", "options", "graph"),
    [
        ("complete", {"size": 7}, nx.complete_graph(7)),
        ("bipartite", {"a": 3, "b": 5}, nx.complete_bipartite_graph(3, 5)),
        ("star", {"size": 6}, nx.complete_bipartite_graph(5, 1)),
        ("lattice", {"size": 9, "dim": 1}, nx.cycle_graph(9)),
        ("lattice", {"size": 25, "dim": 2}, nx.grid_graph([5, 5], periodic=True)),
        ("lattice", {"size": 64, "dim": 3}, nx.grid_graph([4, 4, 4], periodic=True)),
    ],
)
def test_fixed_families_equal_those_of_networkx(family, options, graph):
    assert np.array_equal(
        adjacency(build(family, **options)), nx.to_numpy_array(graph, sorted(graph))
    )


@pytest.mark.parametrize("family", ["complete", "bipartite"])
def test_dense_families_take_linear_memory(family):
    network = build(family, size=100_000, a=50_000, b=50_000)
    assert network.edges > 10**9
    assert network.nbytes < 50 * network.size


def test_a_lattice_says_when_it_rounds_the_size():
    network = build("lattice", size=1_000, dim=2)
    assert network.size == 1_024
    assert "rounded to 1,024" in network.notes[0]


@given(st.lists(st.tuples(st.integers(0, 14), st.integers(0, 14)), max_size=20))
def test_the_largest_component_is_kept(links):
    graph = nx.MultiGraph([(0, 1), *links])
    graph.add_nodes_from(range(15))
    network = build(graph)
    components = list(nx.connected_components(graph))
    kept = [int(label) for label in network.labels]
    assert set(kept) in components
    assert network.size == max(map(len, components)) == 15 - network.dropped_nodes
    expected = nx.to_numpy_array(graph, kept)
    assert np.array_equal(adjacency(network), expected + np.diag(expected.diagonal()))
    assert any("dropped" in note for note in network.notes) == (len(components) > 1)


def test_moments_are_those_of_the_component():
    info = voterviz.info(nx.disjoint_union(nx.path_graph(2), nx.star_graph(4)))
    assert (info.nodes, info.edges, info.dropped_nodes) == (5, 4, 2)
    assert (info.mu1, info.mu2) == pytest.approx((8 / 5, 20 / 5))


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.DiGraph([(0, 1)]), "to_undirected"),
        (nx.Graph(), "no link"),
        (nx.empty_graph(3), "no link"),
        (nx.Graph([(0, 0)]), "no link"),
    ],
)
def test_graphs_without_a_voter_model_are_refused(graph, cause):
    with pytest.raises(InputError, match=cause):
        voterviz.info(graph)


def test_a_network_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        build("karate").neighbours[0] = 0


@given(connected_graphs(12), st.data())
def test_class_densities_are_plain_averages(graph, data):
    network = build(graph)
    spins = np.array([data.draw(st.integers(0, 1)) for _ in graph], np.uint8)
    classes = Classes(network)
    followed, notes = classes.follow([2, 1_000])
    rho_k = [spins[network.degrees == int(k)].mean() for k in followed]
    expected = [np.average(spins, weights=network.degrees), spins.mean(), *rho_k]
    assert classes.densities(classes.total(spins), followed) == pytest.approx(expected)
    assert "1000" in notes[0]


@pytest.mark.parametrize("height", [1, 7, 8, 9, 40])
@pytest.mark.parametrize("density", [0.5, 1])
def test_counting_rows_of_spins_together_equals_summing_each(height, density):
    classes = Classes(network := build("mr", size=3000))
    rows = (np.random.default_rng(0).random((height, network.size)) < density).astype(np.uint8)
    expected = [rows[:, network.degrees == k].sum(axis=1) for k in classes.degrees]
    np.testing.assert_array_equal(classes.count(rows).T, expected)
