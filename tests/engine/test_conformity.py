"""Conformity: the kernel against the plain rule, and both methods against exact values."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from agreement import assert_share, assert_within
from building import build, connected_graphs
from hypothesis import given, settings
from hypothesis import strategies as st

import voterviz
from voterviz.compute.work import finish
from voterviz.engine import rule
from voterviz.engine.direct import DirectRun
from voterviz.model.rules import NODE
from voterviz.model.variant import Variant

KITE = nx.krackhardt_kite_graph()
POWERS = st.sampled_from([1.3, 2, 7.5, "majority"])
keys = st.integers(0, 2**64 - 1)


def weighted(direction):
    """Node d hears 0.1 + 0.2 on one side and 0.3 on the other."""
    graph = nx.DiGraph()
    arcs = "ad1 bd2 cd3 ab5 bc7 ca2 de4 ea9 eb1"
    graph.add_weighted_edges_from((x, y, int(w) / 10) for x, y, w in arcs.split())
    return voterviz.read_network(graph, direction=direction, link_weights="weight")


NETWORKS = {
    "complete": lambda: build("complete", size=6),
    "bipartite": lambda: build("bipartite", a=2, b=4),
    "annealed": lambda: build("annealed", size=6),
    "weights": lambda: weighted("ignore"),
    "directions": lambda: weighted("forward"),
}


def by_hand(network, spins, key, conformity, updates):
    """The spins after each update."""
    rows = [list(spins)]
    for update in range(updates):
        rows.append(rows[-1].copy())
        rule.conform(network, rows[-1], rule.luck_of(key, update), conformity)
    return rows


def can_flip(network, spins, conformity):
    shares = [np.mean(spins[network.neighbours_of(x)] != spins[x]) for x in range(network.size)]
    return max(shares) > (0.5 if conformity == "majority" else 0)


@settings(max_examples=40)
@given(connected_graphs(), keys, POWERS, st.lists(st.integers(0, 25), min_size=1, max_size=4))
def test_the_kernel_is_the_plain_rule_and_ends_at_the_last_flip(graph, key, conformity, pieces):
    network = build(graph)
    spins = np.random.default_rng(key).integers(2, size=network.size, dtype=np.uint8)
    rows = by_hand(network, spins.tolist(), key, conformity, sum(pieces))
    run = DirectRun(network, spins, np.uint64(key), variant=Variant(conformity=conformity))
    for piece in pieces:
        run.advance(piece)
    assert spins.tolist() == rows[-1] and run.ups == sum(rows[-1])
    assert bool(run.ending) != can_flip(network, spins, conformity)
    flips = [i for i in range(1, len(rows)) if rows[i] != rows[i - 1]]
    assert run.updates == (max(flips, default=0) if run.ending else sum(pieces))


@pytest.mark.parametrize(("family", "size"), [("complete", 9), ("star", 9), ("mr", 70_000)])
@pytest.mark.parametrize("conformity", [1.5, "majority"])
def test_shared_tallies_and_those_beyond_the_cache(family, size, conformity):
    network = build(family, size=size)
    spins = np.arange(network.size, dtype=np.uint8) % 2
    expected = spins.tolist()
    for update in range(600):
        rule.conform(network, expected, rule.luck_of(5, update), conformity)
    finish(
        DirectRun(network, spins, np.uint64(5), variant=Variant(conformity=conformity)).until(600)
    )
    assert spins.tolist() == expected


@pytest.mark.parametrize(
    ("conformity", "start", "time", "up", "down"),
    [
        (1, {"density": 0.3}, 5.8495, 0.3, 0.7),
        (2, {"density": 0.3}, 5.6451, 0.2132, 0.7868),
        (3.5, {"density": 0.3}, 8.6575, 0.1732, 0.8268),
        ("majority", {"density": 0.3}, 1.6907, 0.0514, 0.6359),
        (2, {"initial": "hubs-down"}, 9.7692, 0.1064, 0.8936),
        (3.5, {"initial": "hubs-down"}, 18.6866, 0.0160, 0.9840),
        ("majority", {"initial": "hubs-down"}, 1.8333, 0, 0),
    ],
)
def test_the_kite(conformity, start, time, up, down):
    exact = voterviz.consensus(KITE, conformity=conformity, method="exact", **start)
    frozen = exact.frozen_probability or 0
    found = exact.mean_time, exact.exit_probability, 1 - exact.exit_probability - frozen
    assert found == pytest.approx((time, up, down), abs=6e-5)
    runs = voterviz.consensus(
        KITE, conformity=conformity, method="direct", runs=600, seed=1, **start
    )
    assert_agree(runs, exact)


def assert_agree(runs, exact):
    assert_within(runs.mean_time, exact.mean_time, runs.stderr)
    assert_share(runs.exit_probability, runs.runs, exact.exit_probability)
    assert_share(runs.frozen / runs.runs, runs.runs, min(exact.frozen_probability or 0, 1))
    assert_within(runs.survival(1.5), exact.survival(1.5), runs.survival_stderr(1.5))
    if runs.frozen > 30:
        assert_within(runs.time_if_frozen, exact.time_if_frozen, runs.time_if_frozen_stderr)


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("conformity", [1.7, "majority"])
def test_runs_agree_with_the_chain_on_every_kind_of_network(name, conformity):
    network, model = NETWORKS[name](), {"conformity": conformity, "density": 0.45}
    exact = voterviz.consensus(network, method="exact", **model)
    assert_agree(voterviz.consensus(network, runs=600, seed=2, **model), exact)


def test_weights_that_balance_but_for_rounding_are_a_tie():
    simulation = voterviz.Simulation(weighted("forward"), conformity="majority", seed=1,
                                     up_zealots="a b", down_zealots="c")  # fmt: skip
    for opinion in (0, 1):
        assert simulation.set({"d": opinion}).advance().by_node()["d"] == opinion


def without_subtraction(rates, right):
    """The sums of ``right`` over time until the chain ends, by dense elimination."""
    rates, right = rates.copy(), right.copy()
    inner = np.flatnonzero(rates.sum(axis=1))
    for state in inner:
        rates[state, state] = 0
        total = rates[state].sum()
        rates[state], right[state] = rates[state] / total, right[state] / total
        into, rates[:, state] = rates[:, state].copy(), 0
        rates += np.outer(into, rates[state])
        right += np.outer(into, right[state])
    return right


@pytest.mark.parametrize(
    ("graph", "power"),
    [
        (nx.barbell_graph(4, 0), 20),
        (nx.barbell_graph(4, 0), 100),
        (nx.complete_bipartite_graph(3, 4), 60),
    ],
)
def test_a_high_power_is_solved_although_its_rates_span_many_decades(graph, power):
    network, size = build(graph), len(graph)
    states = np.array(list(product((0, 1), repeat=size)))
    heard, rates = NODE.matrix(network).toarray(), np.zeros((len(states),) * 2)
    for number, spins in enumerate(states):
        for node in range(size):
            against = heard[node] @ (spins != spins[node])
            rates[number, number ^ 1 << size - 1 - node] = against**power
    right = np.column_stack([rates.any(axis=1), rates[:, -1]])
    weights = np.where(states, 0.3, 0.7).prod(axis=1)
    time, up = weights @ without_subtraction(rates, right) + [0, weights[-1]]
    found = voterviz.consensus(graph, conformity=power, method="exact", density=0.3)
    assert (found.mean_time, found.exit_probability) == pytest.approx((time, up), rel=1e-6)


@pytest.mark.parametrize(
    ("family", "options"), [("complete", {"size": 31}), ("bipartite", {"a": 16, "b": 20})]
)
@pytest.mark.parametrize("conformity", [1.2, "majority"])
def test_the_chains_that_only_count_nodes(family, options, conformity):
    model = {"conformity": conformity, "density": 0.45, **options}
    exact = voterviz.consensus(family, method="exact", **model)
    runs = voterviz.consensus(family, runs=600, seed=3, **model)
    assert_agree(runs, exact)
    assert_within(runs.time_if_up, exact.time_if_up, runs.time_if_up_stderr)


@pytest.mark.parametrize(
    ("network", "model"),
    [
        (KITE, {"conformity": "majority", "noise": 0.3, "up_zealots": [3]}),
        (KITE, {"conformity": 1.5, "up_zealots": [3], "down_zealots": [9]}),
        ("complete", {"size": 20, "conformity": 2, "noise": 0.4, "up_zealots": [0]}),
        ("complete", {"size": 20, "conformity": 1.1, "up_zealots": "0 1 2", "down_zealots": "3 4"}),
    ],
)
def test_noise_and_zealots_keep_up_the_exact_steady_state(network, model):
    found = voterviz.steady(network, seed=1, runs=20, max_time=1000, **model)
    assert_within(found.mean_rho, found.exact_mean_rho, found.mean_rho_stderr)
    assert_within(found.var_rho, found.exact_var_rho, found.var_rho_stderr)
    assert found.predicted_var_rho is None and found.is_settled


def test_a_steady_state_that_seldom_changes_sides_is_still_even():
    found = voterviz.steady(nx.barbell_graph(4, 1), conformity=9, noise=1e-6, method="exact")
    assert found.mean_rho == pytest.approx(0.5, abs=1e-9)


@given(keys, POWERS)
@settings(max_examples=20)
def test_a_run_that_starts_above_another_stays_above_it(key, conformity):
    network, variant = build(KITE), Variant(conformity=conformity, noise=0.2)
    upper, lower = (
        DirectRun(network, np.full(10, spin, np.uint8), np.uint64(key), variant=variant)
        for spin in (1, 0)
    )
    assert (upper.snapshots(range(1, 200))[1] >= lower.snapshots(range(1, 200))[1]).all()
