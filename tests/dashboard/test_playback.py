from base64 import b64decode
from itertools import accumulate

import numpy as np
import pytest
from browsing import Browsing
from hypothesis import given
from hypothesis import strategies as st

import voterviz
from voterviz.compute.cache import CACHE
from voterviz.compute.work import finish
from voterviz.dashboard.tabs.feed import HEAD_START
from voterviz.experiments.catalogue import prepare
from voterviz.experiments.pace import SAMPLES_A_SECOND
from voterviz.experiments.replay import SavedRecording
from voterviz.plots.presenters import trajectory
from voterviz.settings import RunSettings
from voterviz.web.playback import Playback
from voterviz.web.samples import batch


def playback(**values):
    plan = prepare(RunSettings(**{"initial": "hubs-down", "seed": 1} | values), pictured=True)
    return Playback(finish(plan.tasks()[0]()), plan.settings)


def column(page, name):
    packed = b"".join(b64decode(own["columns"][name]["float32"]) for own in page.told("samples"))
    return np.frombuffer(packed, "<f4").tolist()


def test_each_stage_gets_several_seconds_on_screen():
    recording = playback().recording
    whole = batch(recording, recording.samples[0], recording.samples)
    early = whole["columns"]["t"] <= 5
    assert whole["seconds"][early].sum() == pytest.approx(5, abs=0.2)
    assert 2 < whole["seconds"][~early].sum() < 40


@given(st.lists(st.integers(1, 400), max_size=6))
def test_however_it_is_ordered_the_browser_gets_the_same_run(orders):
    run = voterviz.run(size=3000, initial="hubs-down", seed=1)
    CACHE.clear()
    with Browsing(size=3000, seed=1) as page:
        page.place = {"run": page.until(lambda: page.run)["name"]}
        for count in [*accumulate(orders), 10**6]:
            page.ask("want", [count, 0])
            page.until(lambda: page.run["length"] or len(column(page, "omega")) >= count)  # noqa: B023
    for name, values in run.series.items():
        assert column(page, name) == np.float32(values).tolist()


def test_the_engine_rests_once_it_is_far_enough_ahead():
    with Browsing(network="regular", size=5000, initial="random", seed=1) as page:
        page.place = {"run": page.until(lambda: page.run)["name"]}
        [job] = page.page.visitor.jobs
        for count in (HEAD_START, 300):
            page.ask("want", [count, 0])
            page.until(lambda: job.paused and len(column(page, "t")) >= count)  # noqa: B023
            assert len(job.partial.samples) < count + 2 * SAMPLES_A_SECOND


def test_images_that_are_computed_already_are_sent_only_as_they_are_ordered():
    values = {"network": "lattice", "size": 3_600, "initial": "random", "max_time": 500, "seed": 1}
    with Browsing(**values) as first:
        first.place = {"run": first.until(lambda: first.run)["name"]}
        first.ask("want", [10**6, 0])
        length = first.until(lambda: first.run["length"])
    with Browsing(**values) as page:
        page.place = {"run": page.until(lambda: page.run)["name"]}
        assert len(column(page, "t")) == 5 * page.run["samplesASecond"] < 70 < length
        for count in 70, length:
            page.ask("want", [count, 0])
            page.until(lambda: len(column(page, "t")) == count)  # noqa: B023
        assert page.run["length"] == length


def test_single_updates_follow_the_rule_and_rejoin_the_recording():
    run = playback(size=400)
    network, samples = run.recording.picture.network, run.recording.samples
    for _ in range(samples[3].updates):
        expected = run.spins()
        copier, model, changed = run.step()
        assert model in network.neighbours_of(copier)
        assert changed == (expected[copier] != expected[model])
        expected[copier] = expected[model]
        assert np.array_equal(run.spins(), expected)
    assert run.now is samples[3]


def test_the_settings_of_a_paused_run_repeat_just_that_much():
    run = playback(size=3000)
    run.seek(0, furthest=220)
    shown = run.result()
    assert not shown.complete
    assert voterviz.run(**shown.settings).series == shown.series


def test_a_saved_run_plays_back_whole():
    saved = voterviz.run("bipartite", a=5, b=9, initial="opposite", seed=2)
    run = Playback(SavedRecording(saved), RunSettings(**saved.settings))
    run.seek(saved.updates, furthest=10**6)
    assert run.result() == saved


def test_streamed_columns_equal_the_whole():
    series = voterviz.run(size=3000, initial="hubs-down", seed=1, max_time=8).series
    whole = trajectory.columns(series)
    for cut in range(190, 210):
        rest = {name: column[cut:] for name, column in series.items()}
        for name, column in trajectory.columns(rest, series["t"][cut - 1]).items():
            np.testing.assert_array_equal(column, whole[name][cut:])
