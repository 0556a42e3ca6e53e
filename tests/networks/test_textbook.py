"""Each textbook family, built by networkx and as arrays."""

import numpy as np
import pytest
from agreement import assert_counts, assert_mean
from building import adjacency, build
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from voterviz.errors import InputError
from voterviz.networks.textbook import NETWORKX_LINKS

SMALL, LARGE = NETWORKX_LINKS // 4, 30_000  # nodes, at mean degree 8
both_paths = pytest.mark.parametrize("size", [SMALL, LARGE], ids=["networkx", "arrays"])
K = np.arange(400)


def degree_counts(family, size, **options):
    """Over enough graphs to hold LARGE nodes. A dropped node all but surely had no link."""
    networks = [build(family, seed, size=size, **options) for seed in range(LARGE // size)]
    counts = np.bincount(np.concatenate([n.degrees for n in networks]).astype(int), minlength=400)
    counts[0] += sum(network.dropped_nodes for network in networks)
    return counts


def assert_simple(network):
    links = network.links()
    assert len(links) == network.edges, "it has loops"
    assert len(np.unique(links[:, 0] * network.size + links[:, 1])) == len(links)


@both_paths
@pytest.mark.parametrize("family", ["er", "ba", "regular", "ws"])
def test_graphs_are_simple_and_fixed_by_the_seed(family, size):
    network = build(family, size=size)
    assert_simple(network)
    assert network.fingerprint != build(family, seed=2, size=size).fingerprint


@both_paths
def test_erdos_renyi_is_binomial(size):
    assert_counts(degree_counts("er", size), stats.binom.pmf(K, size - 1, 8 / (size - 1)))


def test_erdos_renyi_favours_no_node():
    degrees = build("er", size=LARGE, mean_degree=20).degrees
    for part in (degrees[:300], degrees[-300:]):
        assert_mean(part, 20)


@both_paths
def test_barabasi_albert_has_its_cubic_law(size):
    k = K[4:20]  # higher degrees feel the finite size
    law = 2 * 4 * 5 / (k * (k + 1) * (k + 2))
    assert_counts(degree_counts("ba", size)[4:], np.append(law, 1 - law.sum()))


@both_paths
def test_random_regular_has_one_degree_and_no_geography(size):
    network = build("regular", size=size)
    assert set(network.degrees) == {8}
    assert_mean(np.ptp(network.links(), axis=1), (size + 1) / 3)


@both_paths
def test_watts_strogatz_keeps_some_links_and_receives_others(size):
    kept, received = stats.binom.pmf(K[:5], 4, 0.7), stats.poisson.pmf(K[:40], 4 * 0.3)
    counts = degree_counts("ws", size, rewiring=0.3)
    assert counts[:4].sum() == 0
    assert_counts(counts[4:], np.convolve(kept, received))


@both_paths
def test_watts_strogatz_without_rewiring_is_a_ring(size):
    spans = np.ptp(build("ws", size=size, rewiring=0).links(), axis=1)
    assert np.bincount(np.minimum(spans, size - spans)).tolist() == [0, *[size] * 4]


@pytest.mark.parametrize(("size", "degree"), [(100, 90), (100, 99), (800, 200)])
def test_the_densest_regular_graphs_get_finished(size, degree):
    network = build("regular", size=size, mean_degree=degree)
    assert set(network.degrees) == {degree}
    assert_simple(network)


@given(st.sampled_from(["er", "ba", "regular", "ws"]), st.integers(2, 260), st.integers(1, 64))
def test_any_size_and_degree_is_built_or_refused(family, size, degree):
    try:
        network = build(family, size=size, mean_degree=degree)
    except InputError as error:
        assert f"Mean degree {degree}" in str(error) or "no link" in str(error)
    else:
        assert network.size + network.dropped_nodes == size
        assert np.array_equal(adjacency(network), adjacency(network).T)
        assert_simple(network)
