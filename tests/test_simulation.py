"""One run in the user's hands is the run that ``voterviz.run`` makes."""

import _thread
import copy
import pickle
import threading
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sweeps import wait_until

import voterviz
from voterviz import InputError, NoEffectWarning, ReadingWarning, Simulation

ARROWS = nx.DiGraph((x, (x + d) % 9, {"w": 1 + x % 3}) for x in range(9) for d in (1, 4))
NETWORKS = [
    {"network": "mr", "size": 45},
    {"network": "annealed", "size": 25, "nu": 1.8},
    {"network": "complete", "size": 15},
    {"network": nx.grid_2d_graph(3, 5)},
    {"network": ARROWS, "direction": "forward", "link_weights": "w"},
]
VARIANTS = [
    {"initial": "mutant"},
    {"initial": "top-up"},
    {"fitness": 1.3, "initial": "top-up"},
    {"noise": 0.05},
    {"opinions": 4},
    {"opinions": "all"},
    {"up_zealots": "hubs:1", "down_zealots": "random:2"},
]


@given(
    st.sampled_from(NETWORKS),
    st.sampled_from(VARIANTS),
    st.sampled_from(["node", "link", "invasion"]),
    st.integers(0, 99),
    st.lists(st.integers(0, 30) | st.integers(0, 900), max_size=12),
)
def test_however_it_is_cut_up_it_is_the_same_run(network, variant, rule, seed, hundredths):
    settings, hundredths = {**network, **variant, "rule": rule, "seed": seed}, [*hundredths, 30]
    run = voterviz.run(**settings, max_time=sum(hundredths) / 100)
    stepped, whole = Simulation(**settings), Simulation(**settings).advance(sum(hundredths) / 100)
    for step in hundredths:
        stepped = stepped.advance(step / 100).copy()
        stepped.opinions = stepped.opinions
    assert (stepped.updates, stepped.time, stepped.outcome) == (run.updates, run.time, run.outcome)
    assert stepped.by_node() == whole.by_node()
    omega = np.average(stepped.opinions == 1, weights=stepped.network.degrees)
    assert omega == pytest.approx(run.series["omega"][-1])


def test_steps_shorter_than_an_update_add_up():
    simulation = Simulation("complete", size=10, noise=0.1, seed=1)
    for _ in range(300):
        simulation.advance(0.01)
    assert simulation.time == 3


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("number", [np.float16, np.float32, np.int8, np.uint64, Fraction])
def test_sweeps_may_be_any_kind_of_number(number):
    simulation = Simulation("karate", noise=0.1).advance(number(100))
    assert simulation.sample(np.mean, number(100), number(50)).times.tolist() == [100, 150, 200]


def test_a_setting_cannot_be_changed_in_vain():
    simulation = Simulation("karate", seed=1).advance(1)
    with pytest.raises(AttributeError, match=r"noise is fixed.*make a second one"):
        simulation.noise = 0.1
    second = Simulation(simulation.network, noise=0.1).set(simulation.opinions)
    assert second.by_node() == simulation.by_node()


def test_it_goes_on_as_the_same_run_after_pickling():
    simulation = pickle.loads(pickle.dumps(Simulation("karate", seed=1).advance(1)))
    assert simulation.advance().time == voterviz.run("karate", seed=1).time


def test_the_clock_stops_at_consensus_and_at_max_time():
    simulation, run = Simulation("karate", seed=2), voterviz.run("karate", seed=2)
    assert simulation.advance().time == simulation.advance(1e30).time == run.time
    assert set(simulation.opinions) == {int(run.outcome == "up")}
    assert Simulation("karate", noise=0.1, max_time=2).advance().advance(5).time == 2


def test_a_drawn_seed_repeats_the_run():
    first = Simulation("er", size=50).advance(3)
    assert Simulation(**first.settings).advance(3).by_node() == first.by_node()


def test_a_mutant_set_after_consensus_fixes_with_its_share_of_link_ends():
    simulation, wins, runs = Simulation(nx.star_graph(4), density=0, seed=1), 0, 1000
    for _ in range(runs):
        before = simulation.set([0] * 5).set({3: "up"}).time
        assert simulation.outcome is None
        wins += simulation.advance().outcome == "up"
        assert simulation.time > before
    assert abs(wins - runs / 8) < 4 * np.sqrt(runs * 7 / 64)


def test_the_nodes_are_the_graphs_own_in_its_order():
    graph = nx.Graph([((1, 0), "Ann"), ("Ann", 7), (7, frozenset("x")), ("far", "away")])
    with pytest.warns(ReadingWarning, match="leaves out 2") as caught:
        simulation = Simulation(graph, initial={7: 1})
    assert caught[0].filename == __file__
    assert list(simulation.nodes) == list(graph)[:4]
    simulation.set({(1, 0): True, "7": -1})
    assert simulation.by_node() == {(1, 0): 1, "Ann": 0, 7: 0, frozenset("x"): 0}
    with pytest.raises(InputError, match=r"'far' is not simulated\. Only the largest component"):
        simulation.set({"far": 1})


def test_a_series_sets_by_its_index():
    simulation = Simulation("complete", size=3).set(pd.Series([1, 0, 0], index=[2, 0, 1]))
    assert simulation.by_node() == {0: 0, 1: 0, 2: 1}


def test_the_opinions_are_a_copy_that_is_safe_to_compute_with():
    simulation = Simulation("complete", size=1000, seed=1)
    before = simulation.opinions
    kept = before.tolist()
    assert (2 * before - 1).min() == -1 and before @ before == sum(kept)
    with pytest.raises(ValueError, match="read-only"):
        before[0] = 1
    assert simulation.advance(1).opinions.tolist() != kept == before.tolist()


def test_many_opinions_are_set_by_number():
    simulation = Simulation("complete", size=300, opinions="all")
    assert simulation.set(np.full(300, 299)).outcome == "opinion 299"
    with pytest.raises(InputError, match="from 0 to 299"):
        simulation.set({0: -1})


def test_a_huge_complete_graph_needs_no_list_of_links_or_nodes():
    simulation = Simulation("complete", size=10**6, density=0).set({999_999: 1})
    assert simulation.nodes == range(10**6) and simulation.opinions.sum() == 1


def test_samples_come_at_even_times_and_leave_the_run_as_it_is():
    sampled, plain = (Simulation("karate", noise=0.1, seed=3).advance(1) for _ in range(2))
    times, rows = sampled.sample(lambda opinions: opinions[:20], sweeps=1.7, every=0.5)
    assert times.tolist() == [1, 1.5, 2, 2.5]
    assert rows.tolist() == [plain.advance(s).opinions[:20].tolist() for s in (0, 0.5, 0.5, 0.5)]
    assert sampled.updates == plain.advance(0.2).updates
    assert len(sampled.sample(np.mean, 0.3, 0.1).times) == 4


def test_samples_go_on_past_consensus_and_may_be_of_any_shape():
    simulation = Simulation("complete", size=6, opinions="all", seed=1)
    times, survivors = simulation.sample(np.unique, sweeps=200, every=50)
    assert times[-1] == 200 > simulation.time
    assert [len(own) for own in survivors] == [6, 1, 1, 1, 1]


def test_the_noisy_model_forgets_at_the_rate_of_its_noise():
    simulation = Simulation("karate", noise=0.2, seed=1).advance(50)
    degrees = simulation.network.degrees
    omega = simulation.sample(lambda opinions: opinions @ degrees, 15_000, every=3).values
    exact = (1 - 0.2 / 34) ** (3 * 34)
    stderr = np.sqrt((1 - exact**2) / len(omega))
    assert abs(np.corrcoef(omega[:-1], omega[1:])[0, 1] - exact) < 4 * stderr


def test_a_copy_has_the_same_future_unless_it_is_given_a_seed():
    first = Simulation("karate", noise=0.1, seed=1).advance(2)
    twins = [copy.copy(first), copy.deepcopy(first)]
    branch = first.copy(seed=1)
    assert branch.by_node() == first.by_node()
    first.advance(9)
    assert all(twin.advance(9).by_node() == first.by_node() for twin in twins)
    assert branch.advance(9).by_node() != first.by_node()


@pytest.mark.parametrize("model", [{"network": "lattice", "dim": 1}, {"noise": 0.1}])
def test_ctrl_c_stops_it_and_it_can_go_on(model):
    stopped = Simulation(size=20_000, seed=1, **model).advance(1)

    def interrupt():
        wait_until(lambda: stopped.time > 1)
        _thread.interrupt_main()

    with pytest.raises(KeyboardInterrupt):
        threading.Thread(target=interrupt).start()
        stopped.advance(1e12)
    time = stopped.time
    assert stopped.advance(1).time == pytest.approx(time + 1)
    unbroken = Simulation(size=20_000, seed=1, **model).advance(time + 1)
    assert np.array_equal(stopped.opinions, unbroken.opinions)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        *((lambda s, bad=bad: s.advance(bad), "sweeps cannot be") for bad in (-1, np.nan, "2")),
        (lambda s: s.advance(), "Zealots on both sides.*Give the number of sweeps"),
        (lambda s: s.set({5: 0, 0: 0}), "'0' is a zealot"),
        (lambda s: s.set(1 - s.opinions), "is a zealot"),
        (lambda s: s.set({5: 0, 34: 1}), "'34' is not simulated"),
        (lambda s: s.set([0, 1]), "one for each of the 34 nodes"),
        *((lambda s, bad=bad: s.set({5: bad}), "opinion cannot") for bad in (2, 0.5, None, "x")),
        (lambda s: s.sample(10, np.mean), "Give a function"),
        (lambda s: s.sample(np.mean, 1, every=0.01), "1/34 of a sweep"),
        (lambda s: s.sample(np.mean, 1e12), "Raise every"),
    ],
)
def test_a_bad_call_is_explained_and_changes_nothing(call, message):
    simulation = Simulation("karate", up_zealots=0, down_zealots=33, density=1)
    before = simulation.by_node()
    with pytest.raises(InputError, match=message):
        call(simulation)
    assert (simulation.time, simulation.by_node()) == (0, before)


def test_a_run_that_may_have_no_end_needs_a_number_of_sweeps():
    media = {"direction": "forward", "component": "whole", "up_nodes": "TV", "seed": 1}
    split = Simulation(nx.DiGraph([("TV", "Ann"), ("Paper", "Ann")]), **media)
    for endless in split, Simulation("karate", noise=0.1):
        with pytest.raises(InputError, match="Give the number of sweeps"):
            endless.advance()
    assert split.set({"Paper": 1}).advance().outcome == "up"
    assert Simulation("karate", down_zealots=0, seed=1).advance().outcome == "down"


def test_settings_are_checked_as_for_a_run():
    with pytest.raises(InputError, match="Did you mean noise"):
        Simulation(nois=0.1)
    with pytest.raises(InputError, match="too large"):
        Simulation(size=10**9)
    with pytest.warns(NoEffectWarning, match="degrees has no effect where no densities"):
        Simulation("karate", degrees=[2])
