"""The tuned engines take exactly the steps of their plain twin, however the work is cut up."""

from unittest.mock import patch

import numpy as np
import pytest
import twin
from building import build, connected_graphs
from hypothesis import given
from hypothesis import strategies as st

import voterviz
from voterviz.compute import rng
from voterviz.compute.jit import CACHE_BYTES
from voterviz.compute.work import finish
from voterviz.engine import compact, direct, dual
from voterviz.engine import rule as in_plain_python
from voterviz.engine.direct import DirectRun
from voterviz.networks.classes import degree_order
from voterviz.networks.registry import FAMILIES

KEY = 0xF00DFACE12345678
SIZE = 3 * dual.FEW  # enough walkers for the dual engine to look ahead
keys = st.integers(0, 2**64 - 1)
rules = st.sampled_from(["node", "link"])


def random_spins(network, seed=0):
    return np.random.default_rng(seed).integers(2, size=network.size, dtype=np.uint8)


def assert_direct_matches(network, key, rule, spins, updates):
    expected = twin.direct(network, key, rule, spins.tolist(), updates)
    run = DirectRun(network, spins, np.uint64(key), rule)
    finish(run.until(updates))
    assert (run.spins.tolist(), run.updates) == expected
    assert run.ups == sum(expected[0])
    assert run.pair(updates) == twin.pair(network, key, rule, updates)


def assert_dual_matches(network, key, spins):
    times = finish(dual.coalesce(network, np.uint64(key), spins))
    np.testing.assert_allclose(times, twin.dual(network, key, spins), rtol=1e-10)


@pytest.fixture(params=FAMILIES, scope="module")
def network(request):
    return build(request.param, size=SIZE, a=SIZE - 50, b=50)


@pytest.mark.parametrize("rule", ["node", "link"])
def test_direct_on_every_family(network, rule):
    assert_direct_matches(network, KEY, rule, random_spins(network), 5 * direct.BLOCK + 7)


@pytest.mark.parametrize("fixed_start", [False, True])
def test_dual_on_every_family(network, fixed_start):
    assert_dual_matches(network, KEY, random_spins(network) if fixed_start else None)


@given(connected_graphs(), keys, rules)
def test_both_on_graphs_with_loops_and_repeated_links(graph, key, rule):
    network = build(graph)
    assert_dual_matches(network, key, random_spins(network, key))
    assert_direct_matches(network, key, rule, random_spins(network, key), 300)


@given(keys)
def test_the_rule_in_plain_python_makes_the_kernels_run(key):
    network = build("mr", size=12, mean_degree=4)
    spins = random_spins(network)
    by_hand, run = spins.tolist(), DirectRun(network, spins, np.uint64(key))
    finish(run.until())
    assert (in_plain_python.run(network, by_hand, key), by_hand) == (run.time, spins.tolist())


def test_dual_with_full_blocks():
    assert_dual_matches(build("mr", size=10 * dual.BLOCK), KEY, None)


@pytest.mark.parametrize("rule", ["node", "link"])
@pytest.mark.parametrize(("family", "size"), [("mr", 80_000), ("complete", CACHE_BYTES + 1)])
def test_direct_on_graphs_too_large_for_the_cache(family, size, rule):
    network = build(family, size=size)
    assert_direct_matches(network, KEY, rule, random_spins(network), 3 * direct.BLOCK + 7)


def test_direct_through_several_sprints_on_a_graph_too_large_for_the_cache():
    network = build("mr", size=80_000)
    assert not len(network.narrow_neighbours)
    assert_direct_matches(network, KEY, "node", random_spins(network), 90_000)


@given(st.sampled_from(["mr", "complete", "star"]), keys)
def test_a_sprint_never_runs_past_consensus(family, key):
    network = build(family, size=60)
    assert_direct_matches(network, key, "node", random_spins(network, key), 20_000)


@pytest.mark.parametrize("in_bulk", [False, True])
@pytest.mark.parametrize(("size", "updates"), [(5000, 20_000), (150, 10**6)])
def test_a_compact_graph_with_either_kind_of_cpu(monkeypatch, in_bulk, size, updates):
    monkeypatch.setattr(compact, "HAS_WIDE_VECTORS", in_bulk)
    network = build("mr", size=size)
    assert_direct_matches(network, KEY, "node", random_spins(network), updates)


@pytest.mark.parametrize("size", [2**16 - 1, 2**16])
def test_consensus_is_seen_where_the_count_of_spins_fills_16_bits(size):
    network, spins = build("star", size=size), np.ones(size, np.uint8)
    spins[np.flatnonzero(network.degrees == 1)[:5000]] = 0
    run = DirectRun(network, spins, np.uint64(KEY))
    finish(run.until(40 * size))
    assert run.outcome and run.ups == run.spins.sum() == size * (run.outcome == "up")


@given(st.sampled_from(["mr", "annealed"]), keys, st.sets(st.integers(1, 9000), min_size=1))
def test_snapshots_are_the_twin_s_spins_and_end_at_consensus(family, key, stops):
    network, stops = build(family, size=60), sorted(stops)[:4]
    start = random_spins(network, key)
    reached, rows = DirectRun(network, start.copy(), np.uint64(key)).snapshots(stops)
    expected = {
        updates: spins
        for spins, updates in (twin.direct(network, key, "node", start.tolist(), s) for s in stops)
    }
    assert (reached, rows.tolist()) == (list(expected), list(expected.values()))


@given(st.sampled_from(["mr", "annealed"]), keys, rules, st.lists(st.integers(0, 1500), max_size=8))
def test_pausing_and_resuming_a_direct_run_changes_nothing(family, key, rule, pieces):
    network, key = build(family, size=100), np.uint64(key)
    whole = DirectRun(network, random_spins(network), key, rule)
    whole.advance(sum(pieces))
    run = DirectRun(network, random_spins(network), key, rule)
    for piece in pieces:
        run.advance(piece // 2)
        run = DirectRun(network, run.spins.copy(), key, rule, run.updates)
        run.advance(piece - piece // 2)
    assert (run.updates, run.outcome) == (whole.updates, whole.outcome)
    np.testing.assert_array_equal(run.spins, whole.spins)


@given(st.sampled_from(["mr", "annealed"]), keys, st.integers(1, 700), st.booleans())
def test_slicing_a_dual_run_changes_nothing(family, key, length, fixed_start):
    network = build(family, size=SIZE)
    arguments = network, np.uint64(key), random_spins(network) if fixed_start else None
    whole = finish(dual.coalesce(*arguments))
    with patch.object(dual, "SLICE", length):
        np.testing.assert_array_equal(finish(dual.coalesce(*arguments)), whole)


@given(st.sampled_from(["mr", "annealed"]), st.lists(keys, max_size=4), st.integers(1, 5_000))
def test_dual_runs_that_share_slices_equal_single_runs(family, keys, length):
    network, keys = build(family, size=SIZE), np.array(keys, np.uint64)
    densities = np.array([0.1, 0.5])
    singly = [finish(dual.coalesce(network, key)) for key in keys]
    with patch.object(dual, "SLICE", length):
        found = finish(dual.estimates(network, keys, densities))
    assert found.tolist() == [[dual.time_at_density(t, rho) for rho in densities] for t in singly]


@given(st.integers(2, 400), st.floats(0, 1))
def test_time_at_density_is_the_plain_sum(size, density):
    times, n = np.random.default_rng(size).random(size + 1), np.arange(size + 1)
    expected = (times * (1 - density**n - (1 - density) ** n))[2:].sum()
    assert dual.time_at_density(times, density) == pytest.approx(expected, abs=1e-10)


@given(keys, st.integers(1, 2**32 - 1))
def test_both_ways_to_a_bounded_number_are_exact(bits, bound):
    expected = twin.choose(bits, bound)[0]
    assert rng.below(np.uint64(bits), bound) == expected
    assert rng.below_in_bulk(np.uint64(bits), bound) == expected


@given(st.lists(st.sampled_from([1, 2, 65_534, 65_535, 65_536, 1e6, 1e30]), min_size=1))
def test_degree_order_is_a_stable_sort(degrees):
    degrees = np.array(degrees, float)
    np.testing.assert_array_equal(degree_order(degrees), np.argsort(degrees, kind="stable"))


# A shared link or a checkpoint must mean the same run in every later release. So these numbers
# are a promise, and a change that alters them is a fault even if its statistics are right.
@pytest.mark.parametrize(
    ("family", "rule", "edges", "updates", "outcome"),
    [
        ("mr", "node", 2638, 5164, "down"),
        ("mr", "link", 2638, 51486, "down"),
        ("gnr", "node", 2000, 91802, "up"),
        ("annealed", "node", 2638, 6532, "up"),
    ],
)
def test_seeded_runs_stay_as_released(family, rule, edges, updates, outcome):
    run = voterviz.run(family, size=500, rule=rule, seed=1)
    assert (run.network.edges, run.updates, run.outcome) == (edges, updates, outcome)


@pytest.mark.parametrize(
    ("method", "initial", "mean_time"),
    [
        ("dual", "random", 111.115597324),
        ("dual", "hubs-down", 121.170740156),
        ("direct", "random", 108.714333333),
    ],
)
def test_seeded_sweeps_stay_as_released(method, initial, mean_time):
    sweep = voterviz.scaling(nu=2.5, sizes=[500], graphs=3, method=method, initial=initial, seed=1)
    assert sweep.series[0].points[0].mean_time == pytest.approx(mean_time, rel=1e-9)
