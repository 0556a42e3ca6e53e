import networkx as nx
import numpy as np
import pytest
from agreement import assert_share
from building import build, connected_graphs
from hypothesis import given
from hypothesis import strategies as st

from voterviz.compute.rng import derive
from voterviz.errors import InputError
from voterviz.model.initial import Start


def spins_of(start, network, seed=1):
    return start.draw(start.probabilities(network), derive(seed))


@pytest.mark.parametrize("density", [0.02, 0.5, 0.9])
def test_random_spins_are_independent_at_their_density(density):
    spins = spins_of(Start("random", density), build("complete", size=100_000))
    assert_share(spins.mean(), 100_000, density)
    assert_share((spins[::2] & spins[1::2]).mean(), 50_000, density**2)


def test_a_node_of_exactly_the_mean_degree_is_no_hub():
    network = build(nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3)]))  # degrees 2, 2, 3, 1
    assert spins_of(Start("hubs-down"), network).tolist() == [1, 1, 0, 1]
    assert spins_of(Start("hubs-up"), network).tolist() == [0, 0, 1, 0]


def test_opposite_puts_side_a_up():
    assert spins_of(Start("opposite"), build("bipartite", a=2, b=3)).tolist() == [1, 1, 0, 0, 0]


@pytest.mark.parametrize("threshold", [None, 5])
def test_each_side_of_a_threshold_has_its_own_density(threshold):
    network = build("gnr", size=30_000)
    start = Start("threshold", threshold=threshold, low_density=0.7, high_density=0.1)
    spins, is_high = spins_of(start, network), network.degrees > (threshold or 8)
    assert_share(spins[is_high].mean(), is_high.sum(), 0.1)
    assert_share(spins[~is_high].mean(), (~is_high).sum(), 0.7)


@given(connected_graphs(12), st.sampled_from(["top-up", "bottom-up"]), st.floats(0, 1))
def test_ranked_starts_come_as_near_their_weight_as_they_can(graph, kind, weight):
    network = build(graph)
    up = spins_of(Start(kind, weight=weight), network) == 1
    rank = network.degrees * (-1 if kind == "top-up" else 1)
    assert rank[up].max() <= rank[~up].min()
    reachable = np.cumsum(np.abs(np.sort(rank)))[:-1] / network.total_degree
    omega = network.degrees[up].sum() / network.total_degree
    assert abs(omega - weight) == pytest.approx(np.abs(reachable - weight).min())


@given(st.sampled_from(["random", "hubs-down"]), st.sets(st.integers(0, 33), max_size=5))
def test_flips_reverse_those_nodes_alone(kind, flips):
    network = build("karate")
    plain, flipped = (spins_of(Start(kind, 0.3, flips=f), network) for f in ((), tuple(flips)))
    assert set(np.flatnonzero(plain != flipped)) == flips


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (Start("hubs-down"), "already at consensus"),
        (Start("threshold", low_density=0, high_density=0.5), "already at consensus"),
        (Start(flips=(5,)), "numbered 0 to 4"),
    ],
)
def test_what_only_the_built_network_shows_is_refused_then(start, cause):
    with pytest.raises(InputError, match=cause):
        start.probabilities(build(nx.cycle_graph(5)))


def test_flips_that_make_a_consensus_are_named_as_its_cause():
    with pytest.raises(InputError, match="after the flips"):
        Start("hubs-down", flips=(0,)).probabilities(build(nx.star_graph(4)))
