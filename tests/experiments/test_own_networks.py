"""A sweep over the user's own networks, the chance of fixation, and a seed for the graph alone."""

import random
import time
from functools import partial

import networkx as nx
import numpy as np
import pytest
from browsing import Browsing
from hypothesis import given
from hypothesis import strategies as st
from small_results import saved

import voterviz
from voterviz import InputError, NoEffectWarning, export
from voterviz.dashboard.frame import links
from voterviz.plots.present import present
from voterviz.settings import RunSettings

SMALL = {"sizes": [8, 16], "graphs": 3, "runs": 4, "seed": 1}


def star(size, seed):
    return nx.star_graph(size - 1)


def grown(size, seed):
    return nx.barabasi_albert_graph(size, 2, seed)


def points(sweep):
    return [series.points for series in sweep.series]


def test_a_mutant_on_a_star_fixes_as_is_known():
    model = {"initial": "mutant", "fitness": 1.5, "rule": "invasion", "graphs": 1, "seed": 1}
    [[exact]] = points(voterviz.scaling(star, sizes=10, method="exact", **model))
    [[direct]] = points(voterviz.scaling(star, sizes=10, runs=2000, **model))
    assert (exact.exit_probability, exact.exit_stderr) == (pytest.approx(0.4741, abs=5e-5), 0)
    assert abs(direct.exit_probability - exact.exit_probability) < 4 * direct.exit_stderr < 0.05
    assert abs(direct.mean_time - exact.mean_time) < 4 * direct.stderr


def test_the_exact_method_takes_a_function_that_makes_complete_graphs():
    alike = {"method": "exact", "sizes": [10, 40], "graphs": 1, "initial": "mutant"}
    own = voterviz.scaling(lambda size, seed: nx.complete_graph(size), **alike)
    assert [p.exit_probability for p in own.series[0].points] == pytest.approx([1 / 10, 1 / 40])


def test_the_interval_of_the_chance_counts_the_luck_of_the_graphs():
    def either(size, seed):  # node 0 is the hub, or a leaf
        return nx.relabel_nodes(star(size, seed), {0: 1, 1: 0} if seed % 2 else {})

    sweep = {"sizes": 20, "up_nodes": "0", "method": "direct", "graphs": 30, "runs": 40, "seed": 1}
    [[point]] = points(voterviz.scaling(either, **sweep))
    assert point.exit_stderr == pytest.approx((1 / 2 - 1 / 38) / 2 / np.sqrt(30), rel=0.25)
    assert np.ptp(point.exit_interval) == pytest.approx(2 * 1.96 * point.exit_stderr, rel=0.1)
    assert abs(point.exit_probability - point.predicted_exit_probability) < 4 * 0.5 / np.sqrt(1200)


@given(st.integers(1, 4), st.integers(2, 4), st.floats(0.01, 0.99), st.integers(0, 99))
def test_a_sampled_chance_never_passes_for_an_exact_one(runs, graphs, density, seed):
    model = {"runs": runs, "graphs": graphs, "density": density, "seed": seed}
    sweep = voterviz.scaling("ba", sizes=12, method="direct", **model)
    [[point]], [[_, _, shown, _]] = points(sweep), present(sweep).tables[-1].rows
    share = point.exit_probability
    assert point.exit_stderr >= np.sqrt(share * (1 - share) / (runs * graphs)) - 1e-12
    assert ("±" if 0 < share < 1 else " to ") in shown


def test_the_dual_method_predicts_the_chance_and_says_that_it_measures_none():
    sweep = voterviz.scaling(star, initial="hubs-up", **SMALL)
    row = sweep.rows()[0]
    assert (row["exit_probability"], row["predicted_exit_probability"]) == (None, 0.5)
    assert "names no winner" in str(sweep)
    assert "0.0625" in str(voterviz.scaling("complete", initial="mutant", **SMALL))


def test_a_sweep_from_an_earlier_release_says_what_it_lacks():
    assert "did not record the chance of fixation" in " ".join(str(saved("scaling")).split())
    assert saved("scaling").rows()[0]["exit_probability"] is None


def test_it_may_return_any_network_and_take_its_arguments_in_any_usual_way(tmp_path):
    def filed(size, seed):
        nx.write_gml(grown(size, seed), path := tmp_path / f"{size}-{seed}.gml")
        return path

    ways = {
        "matrix": lambda n, s: nx.to_scipy_sparse_array(grown(n, s)),
        "pairs": lambda seed, size: grown(size, seed).edges,
        "read": lambda n, *, seed: voterviz.read_network(grown(n, seed)),
        "file": filed,
    }
    sweep = voterviz.scaling(
        [grown, partial(nx.barabasi_albert_graph, m=2), ways], sizes=6, graphs=2, method="exact"
    )
    assert [own.label for own in sweep.series] == ["grown", "barabasi albert graph, m = 2", *ways]
    assert np.ptp([own.mean_time for [own] in points(sweep)]) < 1e-9


def test_reading_options_reach_its_graphs_and_its_program():
    def make_network(size, seed):
        return nx.cycle_graph(size, nx.DiGraph)

    with pytest.raises(InputError, match=r"for size 8 and seed \d+\. The graph is directed"):
        voterviz.scaling(make_network, **SMALL)
    sweep = voterviz.scaling(["star", {'<b>"$x_1': make_network}], direction="forward", **SMALL)
    loaded = export.from_json(export.to_json(sweep))
    exec(loaded.python(), space := {"make_network": make_network})
    assert space["result"] == loaded == sweep
    assert sweep.rows()[-1]["network"] == '<b>"$x_1' and "<b>" not in sweep._repr_html_()


def test_a_function_that_seeds_a_shared_generator_is_safe_on_threads():
    def shared(size, seed):
        random.seed(seed)
        time.sleep(0.001)
        return grown(size, random.randrange(10**6))

    one, four = (voterviz.scaling(shared, workers=count, **SMALL) for count in (1, 4))
    assert one == four


def test_lambdas_are_told_apart_within_a_sweep_and_between_sweeps():
    lambdas = [lambda n, seed: nx.path_graph(n), lambda n, seed: nx.complete_graph(n)]
    both = voterviz.scaling(lambdas, **SMALL)
    assert [own.label for own in both.series] == ["Your network#1", "Your network#2"]
    assert points(both) == [points(voterviz.scaling(own, **SMALL))[0] for own in lambdas]
    assert points(both)[0] != points(both)[1]


def test_a_checkpoint_keeps_the_work_through_a_fault_and_knows_its_function(tmp_path):
    calls, sweep = [], SMALL | {"checkpoint": tmp_path / "saved", "workers": 1}

    def counted(size, seed):
        calls.append(size)
        return grown(size, seed) if len(calls) != 8 else 1 / 0

    with pytest.raises(InputError, match=r"failed for size 8 and seed \d+, with ZeroDivisionError"):
        voterviz.scaling(counted, **sweep)
    resumed = voterviz.scaling(counted, **sweep)
    assert len(calls) == 8 + 3 + 2  # the specimens again, and the two graphs that were left
    assert points(resumed) == points(voterviz.scaling(grown, **SMALL))
    with pytest.raises(InputError, match="other networks than the function 'counted' gives now"):
        voterviz.scaling({"counted": star}, **sweep)


@pytest.mark.parametrize(
    ("function", "note", "has_slope"),
    [
        (lambda n, seed: nx.karate_club_graph(), "34 connected nodes whatever the size", False),
        (lambda n, seed: nx.grid_2d_graph(n, n), "256 connected nodes for size 16", True),
        (lambda n, seed: nx.caveman_graph(4, n // 4), "piece has only 2 of its 8 nodes", True),
        (lambda n, seed: grown(9 * n, None), "two networks for one seed", True),
    ],
)
def test_an_odd_function_gets_a_note(function, note, has_slope):
    sweep = voterviz.scaling(function, **SMALL)
    assert note in " ".join(sweep.notes)
    assert (sweep.series[0].slope is not None) == has_slope


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: voterviz.scaling(lambda n: nx.path_graph(n)), "must take just a size and a seed"),
        (lambda: voterviz.scaling(nx.barabasi_albert_graph), "must take just a size and a seed"),
        (lambda: voterviz.scaling(lambda n, p=0.1: nx.gnp_random_graph(n, p)), "called seed"),
        (lambda: voterviz.scaling(nx.cycle_graph), "called seed"),
        (lambda: voterviz.scaling(lambda n, seed: None), "returned None"),
        (lambda: voterviz.scaling(lambda n, seed: nx.empty_graph(n)), "no link"),
        (lambda: voterviz.scaling([star, nx.path_graph(3)]), "beside a function"),
        (lambda: voterviz.scaling(star, sizes=[5, 500], method="exact"), "exact"),
        (lambda: voterviz.scaling("function:star"), "Python function, which is not saved"),
        (lambda: voterviz.consensus(star), "Only 'scaling' takes a function"),
    ],
)
def test_a_bad_function_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_page_opens_such_a_sweep_and_says_why_it_cannot_run_it():
    sweep = voterviz.scaling(grown, method="direct", **SMALL)
    assert "fixation" in [chart.key for chart in present(sweep).charts]
    with Browsing() as visit:
        visit.page.deck._open_result(export.from_json(export.to_json(sweep)))
        assert visit.page.deck.tab.charts()
        with pytest.raises(InputError, match="came from a Python function"):
            visit.page.deck.tab.run()


def test_a_graph_seed_holds_the_graph_still_while_the_runs_vary():
    model = {"network": "mr", "size": 60, "runs": 5}
    usual = voterviz.consensus(**model, seed=0)
    same, other = (voterviz.consensus(**model, graph_seed=0, seed=seed) for seed in (0, 1))
    assert usual.network == other.network != voterviz.consensus(**model, seed=1).network
    assert usual.mean_time == same.mean_time != other.mean_time
    assert "graph_seed" not in usual.settings and "graph_seed=0" in other.python()
    assert export.from_json(export.to_json(other)) == other


@pytest.mark.parametrize("network", ["ba", grown])
def test_a_graph_seed_holds_every_graph_of_a_sweep(network, tmp_path):
    def graphs(**seeds):
        [[point]] = points(voterviz.scaling(network, sizes=30, graphs=3, **seeds))
        return [own.predicted_time for own in point.graphs], point.mean_time

    usual, held = graphs(seed=5), graphs(seed=6, graph_seed=5, checkpoint=tmp_path / "saved")
    assert usual[0] == held[0] and usual[1] != held[1] and len(set(held[0])) > 1
    with pytest.raises(InputError, match="graph-seed was 5, and is now unset"):
        graphs(seed=6, checkpoint=tmp_path / "saved")


def test_a_graph_seed_holds_the_graphs_that_are_compared():
    one, other = (
        voterviz.correlations(size=50, graphs=2, graph_seed=3, seed=seed).families[0]
        for seed in (1, 2)
    )
    assert one.bins == other.bins and one.mean_time != other.mean_time


def test_a_graph_seed_is_in_a_link_only_if_it_is_set_and_has_an_effect():
    def query(**values):
        return links.query({"tab": "stages"}, RunSettings(seed=1, **values), {})

    assert "graph-seed=0" in query(graph_seed=0)
    assert "graph" not in query() + query(network="star", graph_seed=4)
    with pytest.warns(NoEffectWarning, match="graph-seed has no effect on the network 'karate'"):
        voterviz.info("karate", graph_seed=4)
