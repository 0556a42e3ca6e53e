"""The law of T and the times by winner, against chains that are solved apart from the package."""

import dense_chain
import networkx as nx
import numpy as np
import pytest
from agreement import assert_share, assert_within
from building import connected_graphs
from hypothesis import given, settings
from hypothesis import strategies as st

import voterviz
from voterviz.model import theory

KITE = nx.krackhardt_kite_graph()
# Rule and fitness; from one mutant T, T if up wins and T if down wins; at random S(2), S(5), S(20).
KITE_VALUES = [
    ("node", 1, (3.1569, 10.6163, 2.3281), (0.8005, 0.4947, 0.0423)),
    ("invasion", 1, (5.4056, 20.8343, 3.6913), (0.8333, 0.6089, 0.1993)),
    ("invasion", 1.5, (8.8979, 20.4241, 2.7179), (0.8467, 0.6031, 0.1747)),
]


def exact(network, **values):
    return voterviz.consensus(network, method="exact", seed=1, workers=1, **values)


def sampled(network, method, runs, **values):
    return voterviz.consensus(network, method=method, runs=runs, seed=1, workers=1, **values)


@pytest.mark.parametrize(("rule", "fitness", "times", "chances"), KITE_VALUES)
def test_the_kite(rule, fitness, times, chances):
    model = {"rule": rule, "fitness": fitness}
    solved = exact(KITE, initial="mutant", **model)
    found = solved.mean_time, solved.time_if_up, solved.time_if_down
    assert found == pytest.approx(times, abs=5e-5)
    assert solved.time_if_up_stderr == solved.time_if_down_stderr == 0
    assert exact(KITE, **model).survival([2, 5, 20]) == pytest.approx(chances, abs=5e-5)

    runs = sampled(KITE, "direct", 2_000, initial="mutant", **model)
    assert_within(runs.time_if_up, times[1], runs.time_if_up_stderr)
    assert_within(runs.time_if_down, times[2], runs.time_if_down_stderr)
    for t in 0, 0.1, 2, 20:
        assert_share(runs.survival(t), runs.runs, min(solved.survival(t), 1))


@settings(max_examples=15)
@given(
    connected_graphs(most=6).map(nx.Graph).filter(lambda g: not nx.number_of_selfloops(g)),
    st.sampled_from(["node", "link", "invasion"]),
    st.sampled_from([1, 0.05, 1.5]),
    st.sampled_from([0.5, 0.01, 0.9]),
)
def test_the_exact_method_on_any_small_graph(graph, rule, fitness, density):
    chain, states = dense_chain.of_graph(graph, rule, fitness)
    start, t = dense_chain.from_chances(states, density), [0, 0.2, 0.5, 1, 3.3, 10, 77.7]
    result = exact(graph, rule=rule, fitness=fitness, density=density)
    assert (result.time_if_up, result.time_if_down) == pytest.approx(chain.times_by_winner(start))
    assert result.survival(t) == pytest.approx(chain.survival(start, t), abs=1e-7)


@pytest.mark.parametrize(("fitness", "density"), [(1, 0.5), (1, None), (1.05, 0.1), (0.9, None)])
def test_a_complete_graph_beyond_fourteen_nodes(fitness, density):
    size, t = 150, [0, 0.5, 7, 33.3, 100, 456, 1_500]
    start = dense_chain.binomial(size, density) if density else np.eye(size + 1)[1]
    state = {"density": density} if density else {"initial": "mutant"}
    result = exact("complete", size=size, fitness=fitness, **state)
    chain = dense_chain.of_complete(size, fitness)
    assert (result.time_if_up, result.time_if_down) == pytest.approx(chain.times_by_winner(start))
    assert result.survival(t) == pytest.approx(chain.survival(start, t), abs=1e-7)


def test_a_large_complete_graph_has_morans_times_and_kimuras_decay():
    size = 20_000
    mutant = exact("complete", size=size, initial="mutant")
    assert mutant.time_if_up == pytest.approx((size - 1) ** 2 / size, rel=1e-9)
    assert mutant.mean_time == pytest.approx((size - 1) / size * (1 / np.arange(1, size)).sum())
    assert mutant.exit_probability == pytest.approx(1 / size, rel=1e-9)
    t = size * np.array([0.05, 0.2, 0.5, 2])
    even = exact("complete", size=size)
    assert even.survival(t) == pytest.approx(theory.survival(size, 0.5, t), abs=10 / size)


def test_a_hopeless_mutant_that_wins_is_as_quick_as_a_fit_one():
    """Its chance is 2^−2000, which no float holds."""
    weak, fit = (exact("complete", size=2_000, initial="mutant", fitness=r) for r in (0.5, 2))
    assert weak.exit_probability == 0
    assert weak.time_if_up == pytest.approx(fit.time_if_up)


def test_the_users_own_complete_graph_is_recognised_and_a_near_miss_is_not():
    graph = nx.complete_graph(30)
    assert exact(graph).mean_time == pytest.approx(exact("complete", size=30).mean_time)
    graph.remove_edge(0, 1)
    with pytest.raises(voterviz.InputError, match="up to 14 nodes"):
        exact(graph)


def test_invasion_on_a_large_star_is_solved_although_its_equations_are_stiff():
    result = exact("star", size=2_000, rule="invasion")
    assert result.mean_time == pytest.approx(2_766_441, rel=1e-5)  # as the last release found
    assert result.time_if_up == pytest.approx(result.mean_time)
    assert result.exit_probability == pytest.approx(0.5, abs=1e-9)
    assert result.survival(1e6) == pytest.approx(theory.survival(2_000**2, 0.5, 1e6), abs=0.002)


def test_many_opinions():
    chain, states = dense_chain.of_graph(nx.house_graph(), opinions=3)
    t = [0, 0.4, 1, 3, 9]
    known = chain.survival(np.full(len(states), 1 / len(states)), t)
    assert exact(nx.house_graph(), opinions=3).survival(t) == pytest.approx(known, abs=1e-7)
    walked = sampled(nx.house_graph(), "dual", 1_000, opinions=3)
    assert_within(walked.survival(t), known, walked.survival_stderr(t))


DUAL_CASES = {
    "few walkers": (KITE, {}),
    "given spins": (KITE, {"initial": "hubs-down"}),
    "uneven rates": (KITE, {"rule": "invasion"}),
    "uneven rates and a mutant": (KITE, {"rule": "link", "initial": "mutant"}),
    "void seats": ("complete", {"size": 301}),
    "a crowd that agrees": ("complete", {"size": 1_000, "density": 0.002}),
    "a crowd that all but always agrees": ("complete", {"size": 1_000, "density": 1 - 1e-6}),
    "a crowd with spins": ("bipartite", {"a": 7, "b": 150, "initial": "opposite"}),
    "all different": ("complete", {"size": 100, "opinions": "all"}),
}


@pytest.mark.parametrize("case", DUAL_CASES)
def test_the_dual_has_no_bias(case):
    network, values = DUAL_CASES[case]
    solved, walked = exact(network, **values), sampled(network, "dual", 4_000, **values)
    t = solved.mean_time / solved.survival(0) * np.array([0, 0.03, 0.2, 0.5, 1, 2, 3])
    assert walked.survival_stderr(t).max() < 0.008 * solved.survival(0)
    assert_within(walked.survival(t), solved.survival(t), walked.survival_stderr(t))


def test_a_crowd_that_agrees_at_uneven_rates():
    values = {"size": 200, "rule": "link", "density": 0.001}
    solved, walked = exact("star", **values), sampled("star", "dual", 500, **values)
    t = [0, 0.1, 0.5, 1, 3, 30]
    assert_within(walked.survival(t), solved.survival(t), walked.survival_stderr(t))


@pytest.mark.parametrize(("method", "density"), [("dual", 0.001), ("direct", 0.5)])
def test_the_error_is_the_scatter_between_seeds(method, density):
    seeds, values = 50, {"size": 20, "density": density, "method": method, "runs": 20}
    results = [voterviz.consensus("complete", seed=n, workers=1, **values) for n in range(seeds)]
    chances, errors = np.transpose([own.survival_with_stderr(12) for own in results])
    assert_within(np.log(chances.std(ddof=1) / errors.mean()), 0, (2 * seeds) ** -0.5)


@pytest.mark.parametrize(("density", "opinions"), [(0.5, 2), (0.1, 2), (0.25, 4)])
def test_the_area_under_the_mean_field_decay_is_its_mean_time(density, opinions):
    t = np.linspace(0, 8, 2_001)
    area = np.trapezoid(theory.survival(1, density, t, opinions), t)
    mean = theory.entropy(density) if opinions == 2 else theory.entropy_of_many(opinions)
    assert area == pytest.approx(mean, abs=1e-5)
