"""One run: its pace, its samples and their replay."""

import numpy as np
import pytest
from agreement import assert_mean
from hypothesis import given
from hypothesis import strategies as st

import voterviz
from voterviz.compute.rng import derive
from voterviz.compute.work import finish
from voterviz.engine.direct import DirectRun
from voterviz.experiments import trajectory
from voterviz.experiments.pace import DIFFUSION_SECONDS, SAMPLES_A_SECOND, Pace
from voterviz.model.theory import CONVECTION_TIME
from voterviz.settings import RunSettings


def sample_times(pace, last_update):
    updates = [0]
    while updates[-1] < last_update:
        updates.append(pace.next_sample(updates[-1]))
    return np.array(updates, float) / pace.size


@given(st.integers(2, 10**7), st.floats(DIFFUSION_SECONDS, 1e12))
def test_the_longest_run_has_few_samples_and_an_unthinned_transient(size, timescale):
    t = sample_times(Pace(size, timescale), 2**63)
    steps = np.diff(t)
    assert len(t) < 3_000
    assert steps.min() > 0
    assert steps[t[:-1] < CONVECTION_TIME].max() <= 1 / SAMPLES_A_SECOND + 1 / size


@given(st.integers(1_000, 10**6), st.floats(50, 1e5))
def test_each_stage_gets_several_seconds(size, timescale):
    t = sample_times(Pace(size, timescale), size * timescale)
    convection = np.sum(t < CONVECTION_TIME) / SAMPLES_A_SECOND
    assert convection == pytest.approx(5, abs=0.2)
    assert 8 < len(t) / SAMPLES_A_SECOND - convection < 15


def test_a_run_ends_on_the_very_update_of_consensus():
    settings = {"size": 400, "initial": "hubs-down", "seed": 3}
    whole = voterviz.run("gnr", **settings)
    assert whole.time == whole.updates / 400 == whole.series["t"][-1]
    assert whole.series["rho"][-1] == whole.series["omega"][-1] == (whole.outcome == "up")
    short = voterviz.run("gnr", max_time=(whole.updates - 1) / 400, **settings)
    assert (short.outcome, short.updates) == (None, whole.updates - 1)
    assert abs(short.series["rho"][-1] - whole.series["rho"][-1]) == pytest.approx(1 / 400)


def test_recorded_runs_take_the_exact_time_on_average():
    runs = [voterviz.run("star", size=101, initial="opposite", seed=seed) for seed in range(60)]
    assert_mean([run.time for run in runs], 5.1360)


def test_figure_2_starts_in_opposite_corners_and_meets_the_diagonal():
    run = voterviz.run("mr", size=200_000, nu=3, initial="hubs-down", max_time=10, seed=1)
    omega, rho_6, rho_11 = (run.series[name] for name in ("omega", "rho_6", "rho_11"))
    assert (rho_6[0], rho_11[0]) == (1, 0)
    assert run.predicted_exit_probability == omega[0]
    assert [rho_6[-1], rho_11[-1]] == pytest.approx([omega[-1]] * 2, abs=0.05)


@pytest.mark.parametrize("rule", ["node", "link"])
@given(share=st.floats(0, 1))
def test_replay_finds_the_spins_after_any_update(rule, share):
    settings = RunSettings(network="gnr", size=203, rule=rule, seed=4)
    (task,) = trajectory.plan(settings, pictured=True).tasks()
    recording = finish(task())
    updates = round(share * recording.samples[-1].updates)
    network, spins = recording.picture.network, recording.replay(0)[1].spins
    from_the_start = DirectRun(network, spins, derive(4, "run"), rule)
    from_the_start.advance(updates)

    sample, replayed = recording.replay(updates)
    assert (sample.updates, sample.outcome) == (updates, from_the_start.outcome)
    assert np.array_equal(replayed.spins, from_the_start.spins)
    assert sample.densities[1] == pytest.approx(replayed.spins.mean())
