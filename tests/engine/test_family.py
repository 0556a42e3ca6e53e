"""Every rule and variant, on plain, directed and weighted networks, against exact values."""

import networkx as nx
import numpy as np
import pytest
import twin
from building import build
from hypothesis import given
from hypothesis import strategies as st

import voterviz
from voterviz.compute.work import finish
from voterviz.engine.direct import DirectRun
from voterviz.engine.pairs import Wiring
from voterviz.errors import InputError
from voterviz.model.initial import Start
from voterviz.model.rules import RULES
from voterviz.model.variant import Variant
from voterviz.networks.graphs import from_networkx

KITE, HOUSE = nx.krackhardt_kite_graph(), nx.house_graph()
ARCS = nx.DiGraph()
ARCS.add_weighted_edges_from(zip("abccdeae", "bcadeadc", (2, 1, 1, 3, 1, 0.5, 1, 2), strict=True))
RUNS, ROUNDING = 4_000, 6e-5


def each_rule(*values):
    return list(zip(RULES, values, strict=True))


def assert_time(expected, network, methods=("exact", "direct", "dual"), **settings):
    for method in methods:
        runs = {} if method == "exact" else {"runs": RUNS}
        found = voterviz.consensus(network, method=method, seed=1, **runs, **settings)
        assert found.mean_time == pytest.approx(expected, abs=4 * found.stderr + ROUNDING), method


def assert_wins(expected, network, **settings):
    exact = voterviz.consensus(network, method="exact", **settings)
    direct = voterviz.consensus(network, method="direct", runs=RUNS, seed=1, **settings)
    assert exact.exit_probability == pytest.approx(expected, abs=ROUNDING)
    assert direct.exit_probability == pytest.approx(
        expected, abs=4 * (expected * (1 - expected) / RUNS) ** 0.5
    )


@pytest.mark.parametrize(
    ("rule", "fitness", "random", "hubs_down", "wins", "mutant"),
    [
        ("invasion", 1, 12.3426, 13.4551, 0.7009, 0.1),
        ("node", 1.5, 6.8182, 8.5904, 0.7244, 0.3010),
        ("node", 0.8, 7.1260, 7.8614, 0.1554, 0.0376),
        ("link", 1, 10.1880, 12.0007, 0.5, 0.1),
        ("link", 1.5, 9.7058, 8.7999, 0.8836, 0.3392),
        ("invasion", 1.5, 11.6574, 8.0286, 0.9639, 0.3490),
    ],
)
def test_the_kite(rule, fitness, random, hubs_down, wins, mutant):
    model, methods = (
        {"rule": rule, "fitness": fitness},
        ("exact", "direct", "dual")[: 2 + (fitness == 1)],
    )
    assert_time(random, KITE, methods, **model)
    assert_time(hubs_down, KITE, methods, initial="hubs-down", **model)
    assert_wins(wins, KITE, initial="hubs-down", **model)
    assert_wins(mutant, KITE, initial="mutant", **model)
    if fitness == 1 or rule == "link":  # there the theory is exact
        found = voterviz.consensus(KITE, method="exact", initial="hubs-down", **model)
        assert found.predicted_exit_probability == pytest.approx(wins, abs=ROUNDING)


@pytest.mark.parametrize(("rule", "fixes"), each_rule(0.1598, 0.3392, 0.4741))
def test_the_star_suppresses_and_amplifies_selection(rule, fixes):
    assert_wins(fixes, "star", size=10, initial="mutant", fitness=1.5, rule=rule)
    assert_wins(fixes, nx.star_graph(9), initial="mutant", fitness=1.5, rule=rule)


ZEALOTS = {"up_zealots": [3], "down_zealots": [9]}


@pytest.mark.parametrize(
    ("settings", "quantity", "values"),
    [
        ({"noise": 0.1}, "var_rho", (0.12615, 0.11811, 0.11061)),
        (ZEALOTS, "mean_rho", (0.77273, 0.77273, 0.63325)),
        (ZEALOTS, "var_rho", (0.02171, 0.02173, 0.03653)),
        (ZEALOTS | {"noise": 0.1}, "mean_rho", (0.68004, 0.68004, 0.58435)),
    ],
)
def test_the_kite_s_steady_state(settings, quantity, values):
    for rule, expected in each_rule(*values):
        exact = voterviz.steady(KITE, rule=rule, method="exact", **settings)
        found = voterviz.steady(KITE, rule=rule, seed=1, **settings)
        assert getattr(exact, quantity) == pytest.approx(expected, abs=6e-6)
        assert getattr(found, quantity) == pytest.approx(
            expected, abs=4 * getattr(found, f"{quantity}_stderr")
        )
        assert np.mean(exact.nodes.exact) == pytest.approx(exact.mean_rho)


@pytest.mark.parametrize(
    "settings",
    [
        {"noise": 0.05, "fitness": 1.4, "up_zealots": "1 2", "down_zealots": "3"},
        {"noise": 0.2, "opinions": 3},
    ],
)
def test_the_complete_graph_s_law_is_that_of_the_whole_chain(settings):
    twice = nx.complete_graph(6)
    nx.set_edge_attributes(twice, 2, "weight")  # the same model, but not known to be complete
    short = voterviz.steady("complete", size=6, method="exact", **settings)
    whole = voterviz.steady(twice, link_weights="weight", method="exact", **settings)
    assert short.histogram.rho == pytest.approx(whole.histogram.rho)


@pytest.mark.parametrize(
    "network", [{"network": "annealed"}, {"network": "bipartite"}, {"size": 2000}]
)
def test_a_large_network_s_mean_opinion_is_one_linear_solve(network):
    zealots = {
        "up_zealots": "hubs:3",
        "down_zealots": "random:20",
        "noise": 0.02,
        "rule": "invasion",
    }
    found = voterviz.steady(**network, **zealots, runs=20, max_time=300, seed=1)
    assert found.mean_rho == pytest.approx(found.exact_mean_rho, abs=4 * found.mean_rho_stderr)


@pytest.mark.parametrize(
    ("opinions", "times"), [(3, (2.6867, 2.8728, 3.1308)), ("all", (3.5524, 3.8145, 4.1960))]
)
def test_many_opinions_on_the_house(opinions, times):
    for rule, expected in each_rule(*times):
        assert_time(expected, HOUSE, opinions=opinions, rule=rule)


@pytest.mark.parametrize(
    ("options", "times", "shares"),
    [
        (
            {"direction": "ignore", "link_weights": "weight"},
            (2.0699, 2.3576, 2.6622),
            (0.1957, 0.2, 0.1877),
        ),
        ({"direction": "forward"}, (2.0130, 2.2306, 2.3089), (0.2222, 0.1667, 0.2273)),
        (
            {"direction": "forward", "link_weights": "weight"},
            (1.9851, 2.2814, 2.3803),
            (0.1525, 0.1890, 0.3783),
        ),
    ],
)
def test_directions_and_weights_from_networkx_and_from_files(options, times, shares, tmp_path):
    nx.to_pandas_edgelist(ARCS).to_csv(tmp_path / "arcs.csv", index=False)
    nx.to_pandas_adjacency(ARCS).to_csv(tmp_path / "matrix.csv")
    for suffix in ("gml", "graphml", "gexf", "pajek"):
        getattr(nx, f"write_{suffix}")(ARCS, tmp_path / f"arcs.{suffix}")
    for rule, (time, share) in each_rule(*zip(times, shares, strict=True)):
        assert_time(time, ARCS, rule=rule, **options)
        for source in (ARCS, *tmp_path.iterdir()):
            found = voterviz.influence(source, rule=rule, **options)
            assert found.influence[found.names.index("a")] == pytest.approx(share, abs=ROUNDING), (
                source
            )


def test_reverse_turns_every_link_round():
    forward = voterviz.influence(ARCS.reverse(), direction="forward")
    assert voterviz.influence(ARCS, direction="reverse").influence == pytest.approx(
        forward.influence
    )


@st.composite
def digraphs(draw):
    size = draw(st.integers(2, 6))
    graph, node = nx.cycle_graph(size, nx.DiGraph), st.integers(0, size - 1)
    graph.add_edges_from(draw(st.lists(st.tuples(node, node), max_size=8)))
    for *_, own in graph.edges(data=True):
        own["weight"] = draw(st.sampled_from([0.5, 1, 3]))
    return graph


@given(digraphs(), st.sampled_from(list(RULES)), st.data())
def test_on_any_small_digraph_the_methods_agree_and_influence_predicts_the_winner(
    graph, rule, data
):
    ups = data.draw(
        st.lists(st.sampled_from(list(graph)), min_size=1, max_size=len(graph) - 1, unique=True)
    )
    model = {"rule": rule, "direction": "forward", "link_weights": "weight", "workers": 1}
    exact = voterviz.consensus(graph, method="exact", up_nodes=ups, **model)
    shares = voterviz.influence(graph, **model).influence
    assert exact.exit_probability == pytest.approx(sum(shares[node] for node in ups))
    assert exact.predicted_exit_probability == pytest.approx(exact.exit_probability)
    for method in ("direct", "dual"):
        found = voterviz.consensus(graph, method=method, up_nodes=ups, runs=300, seed=1, **model)
        assert found.mean_time == pytest.approx(exact.mean_time, abs=5 * found.stderr + 1e-9)


@pytest.mark.parametrize("rule", ["link", "invasion"])
@pytest.mark.parametrize(
    "network", [{"network": "annealed", "size": 9}, {"network": "bipartite", "a": 3, "b": 7}]
)
def test_networks_that_list_no_links(network, rule):
    exact = voterviz.consensus(**network, rule=rule, method="exact", seed=1)
    for method in ("direct", "dual"):
        found = voterviz.consensus(**network, rule=rule, method=method, runs=RUNS, seed=1)
        assert found.mean_time == pytest.approx(exact.mean_time, abs=4 * found.stderr)


def test_each_rule_has_its_own_effective_size():
    k = np.array([degree for _, degree in KITE.degree])
    sizes = 10 * k.mean() ** 2 / (k**2).mean(), 10, 10 * k.mean() * (1 / k).mean()
    for rule, size in each_rule(*sizes):
        assert voterviz.consensus(KITE, rule=rule, method="exact").predicted_time == pytest.approx(
            size * np.log(2)
        )


VARIANTS = st.builds(
    Variant,
    fitness=st.sampled_from([1, 0.5, 1.5]),
    noise=st.sampled_from([0, 0.1, 1]),
    up_zealots=st.sampled_from([(), ("hubs:1",)]),
    down_zealots=st.sampled_from([(), ("leaves:2",)]),
) | st.builds(Variant, noise=st.sampled_from([0, 0.1]), opinions=st.sampled_from([3, "all"]))


@given(
    st.sampled_from(["mr", "annealed", "arcs"]),
    st.sampled_from([12, 300]),
    st.sampled_from(list(RULES)),
    VARIANTS,
    st.integers(0, 2**64 - 1),
    st.lists(st.integers(0, 700), min_size=1, max_size=3),
)
def test_the_engine_takes_the_steps_of_its_twin_however_it_is_paused(
    family, size, rule, variant, key, pieces
):
    weighted = from_networkx(ARCS, direction="forward", link_weights="weight")
    network = finish(weighted) if family == "arcs" else build(family, size=size)
    start = Start(opinions=variant.opinions)
    spins = variant.impose(network, start.draw(start.probabilities(network), np.uint64(key)))
    table = None if network.is_plain else Wiring.of(network, RULES[rule])
    expected = twin.family(network, key, rule, spins.tolist(), sum(pieces), variant, table)
    run = DirectRun(network, spins, np.uint64(key), rule, 0, variant)
    for piece in pieces:
        run.advance(piece)
    assert (run.spins.tolist(), run.updates) == expected


@pytest.mark.parametrize(
    ("verb", "settings", "cause"),
    [
        ("consensus", {"noise": 0.1}, "no consensus lasts"),
        ("exit_probability", {"up_zealots": "hubs:1"}, "Zealots forbid"),
        ("consensus", {"fitness": 2, "method": "dual"}, "does not hold with fitness"),
        ("run", {"fitness": 2, "opinions": 3}, "just two opinions"),
        ("run", {"opinions": 99}, "more than the 30 nodes"),
        ("ensemble", {"opinions": 3}, "two opinions"),
        ("steady", {}, "no steady state"),
        ("steady", {"noise": 0.1, "method": "exact"}, "exact method can solve"),
        ("run", {"up_zealots": "3", "down_zealots": "3"}, "both up and down"),
        ("run", {"up_nodes": "Ann"}, "numbered 0 to 29"),
        ("run", {"up_nodes": "hubs:31"}, "only 30 nodes"),
    ],
)
def test_what_means_nothing_is_refused_with_a_remedy_that_works(verb, settings, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        getattr(voterviz, verb)("ba", size=30, seed=1, **settings)
    assert getattr(voterviz, verb)(
        "ba", size=30, seed=1, **settings | refusal.value.remedy
    ).complete


def test_a_run_that_cannot_end_has_a_time_limit_and_says_so():
    run = voterviz.run("complete", size=20, noise=0.01, density=0, seed=1)
    assert (run.time, run.outcome, run.complete) == (100, None, True)
    assert "stops at t = 100" in run.notes[-1]


def test_opinions_only_die_out_and_their_shares_add_up():
    run = voterviz.run("lattice", size=100, opinions=4, seed=1)
    assert (np.diff(run.series["surviving"]) <= 0).all() and run.series["surviving"][-1] == 1
    assert np.sum([run.series[f"share_{i}"] for i in range(4)], axis=0) == pytest.approx(1)
    assert run.series[f"share_{run.outcome.split()[1]}"][-1] == 1


@pytest.mark.parametrize(
    ("cell", "cause"), [("-1", "not negative"), ("", "has no weight"), ("heavy", "'heavy'")]
)
def test_a_bad_weight_is_named_with_its_line(tmp_path, cell, cause):
    (path := tmp_path / "w.csv").write_text(f"from,to,w\na,b,1\nb,c,{cell}\nc,a,2\n")
    with pytest.raises(InputError, match=f"line 3.*{cause}"):
        voterviz.info(path, link_weights="w")


def test_what_was_dropped_is_said(tmp_path):
    (path := tmp_path / "w.csv").write_text("from,to,w\na,b,1\nb,a,2\nb,c,1\nc,a,0\n")
    notes = " ".join(voterviz.info(path, link_weights="w", direction="forward").notes)
    assert "weight 0" in notes and "strongly connected component: dropped 1 of 3" in notes
    with pytest.raises(InputError, match="no two nodes"):
        voterviz.info(nx.path_graph(4, nx.DiGraph), direction="forward")


def test_nodes_are_named_as_in_the_graph_and_survive_a_file(tmp_path):
    graph = nx.relabel_nodes(nx.star_graph(3), {0: 'Jo "Hub", Jr', 1: "3", 3: "0"})
    run = voterviz.run(graph, up_nodes=['Jo "Hub", Jr'], down_zealots="3", seed=1)
    assert run.series["omega"][0] == 0.5
    assert voterviz.load(run.save(tmp_path / "run.json")) == run


def test_a_sweep_of_all_rules_with_many_opinions_resumes_from_its_checkpoint(tmp_path):
    settings = {"nu": 2.5, "sizes": [30, 60], "graphs": 2, "rule": "all", "opinions": 3, "seed": 1}
    whole = voterviz.scaling(**settings, checkpoint=tmp_path / "sweep")
    assert voterviz.scaling(**settings, checkpoint=tmp_path / "sweep") == whole
    assert [series.rule for series in whole.series] == list(RULES)
