"""When a run's samples are due, and when they are sent. The test turns the clock itself."""

import re
from types import SimpleNamespace

import pytest

from voterviz.compute.jobs import Pool
from voterviz.config import ASSETS
from voterviz.dashboard.tabs import feed
from voterviz.experiments.pace import Pace
from voterviz.experiments.recording import Recording
from voterviz.settings import RunSettings


@pytest.fixture
def run(monkeypatch):
    """At time 100 the browser has 200 samples, and orders 240 more, with 2.5 s to spare."""
    run = SimpleNamespace(now=100.0, batches=[])
    monkeypatch.setattr(feed, "time", SimpleNamespace(monotonic=lambda: run.now))
    recording, pool = Recording.__new__(Recording), Pool(1)
    recording.pace = Pace(100, 100)

    def send():
        run.feed.sent = len(recording.samples)
        run.batches.append(run.feed.sent)

    def reach(count, at):
        run.now, recording.samples = at, [None] * count
        run.feed.watch(run.job)

    run.feed, run.reach = feed.Feed(RunSettings(), send), reach
    run.feed.job = run.job = pool.submit([lambda: iter(())], gated=True)
    run.job.partial, run.first_due = recording, run.job.due
    reach(200, at=100)
    run.feed.order(440, 2.5)
    run.batches.clear()
    yield run
    pool.close()


def test_a_new_run_is_due_before_any_that_still_has_samples_to_play(run):
    assert run.first_due == 100 - feed.MARGIN_SECONDS
    assert run.job.due == 102.5


def test_an_idle_server_sends_an_order_in_one_batch(run):
    for count in range(240, 441, 40):
        run.reach(count, at=100.1)
    assert run.batches == [440] and run.job.paused


def test_a_busy_server_sends_a_portion_and_then_lets_others_go_first(run):
    run.reach(240, at=101)
    assert (run.batches, run.job.due) == ([], 102.5)
    run.reach(320, at=101.1)
    assert (run.batches, run.job.due) == ([320], pytest.approx(105.5))


def test_overdue_samples_are_sent_however_few_but_not_at_every_slice(run):
    for count, at in (201, 103), (202, 103.1), (203, 103.4):
        run.reach(count, at)
    assert run.batches == [201, 203]


@pytest.mark.parametrize("spare", [-1e9, float("-inf"), float("nan")])
def test_a_page_cannot_jump_the_queue_by_claiming_to_be_late(run, spare):
    run.feed.order(440, spare)
    assert run.job.due == run.first_due


@pytest.mark.parametrize("name", ["LEAD_SECONDS", "MARGIN_SECONDS"])
def test_the_server_and_the_player_agree(name):
    script = (ASSETS / "scripts" / "playback.js").read_text(encoding="utf-8")
    assert float(re.findall(rf"const {name} = ([\d.]+)", script)[0]) == getattr(feed, name)
