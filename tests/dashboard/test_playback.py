import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import voterviz
from voterviz.compute.work import finish
from voterviz.dashboard.tabs.playback import Playback, SavedRecording
from voterviz.experiments.catalogue import prepare
from voterviz.plots import trajectory
from voterviz.settings import RunSettings


def playback(**values):
    plan = prepare(RunSettings(**{"initial": "hubs-down", "seed": 1} | values), pictured=True)
    return Playback(finish(plan.tasks()[0]()), plan.settings)


def test_each_stage_gets_several_seconds_on_screen():
    run, seconds = playback(), {True: 0.0, False: 0.0}
    while not run.ended:
        seconds[run.t < 5] += 0.1
        run.play(0.1)
    assert seconds[True] == pytest.approx(5, abs=0.2)
    assert 2 < seconds[False] < 40


@given(st.lists(st.floats(0, 2), max_size=12))
def test_the_frame_rate_changes_nothing(frames):
    choppy, smooth = playback(size=500), playback(size=500)
    for seconds in frames:
        choppy.play(seconds)
    smooth.play(sum(frames))
    assert abs(choppy.index - smooth.index) <= 1  # rounding may fall either side of a sample


def test_single_updates_follow_the_rule_and_rejoin_the_recording():
    run = playback(size=400)
    network, samples = run.recording.picture.network, run.recording.samples
    for _ in range(samples[3].updates):
        expected = run.spins()
        run.step()
        copier, model, changed = run.last_update
        assert model in network.neighbours_of(copier)
        assert changed == (expected[copier] != expected[model])
        expected[copier] = expected[model]
        assert np.array_equal(run.spins(), expected)
    assert run.now is samples[3]


def test_the_settings_of_a_paused_run_repeat_just_that_much():
    run = playback(size=3000)
    run.play(5.5)
    shown = run.result()
    assert not shown.complete
    assert voterviz.run(**shown.settings).series == shown.series


def test_a_saved_run_plays_back_whole():
    saved = voterviz.run("bipartite", a=5, b=9, initial="opposite", seed=2)
    run = Playback(SavedRecording(saved), RunSettings(**saved.settings))
    run.play(np.inf)
    assert run.result() == saved


def test_streamed_columns_equal_the_whole():
    series = voterviz.run(size=3000, initial="hubs-down", seed=1, max_time=8).series
    whole = trajectory.columns(series)
    for cut in range(190, 210):
        rest = {name: column[cut:] for name, column in series.items()}
        for name, column in trajectory.columns(rest, series["t"][cut - 1]).items():
            np.testing.assert_array_equal(column, whole[name][cut:])
