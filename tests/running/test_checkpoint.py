import errno
import json
import os
import signal
import subprocess
import sys

import pytest
from driving import ROOT, posix_only
from hypothesis import given
from hypothesis import strategies as st
from sweeps import TASKS, sweep, wait_until, watched

from voterviz.compute.work import finish
from voterviz.errors import InputError
from voterviz.running import checkpoint, runner
from voterviz.running.checkpoint import Checkpoint


@pytest.fixture(scope="module")
def whole():
    return runner.execute(sweep())


@pytest.fixture(scope="module")
def outputs():
    return {number: finish(task()) for number, task in enumerate(sweep().tasks())}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.checkpoint"


def save(path, outputs):
    Checkpoint(path, sweep().settings).save(outputs)


def assert_resumes(path, done, whole):
    plan, started = watched(sweep(seed=runner.saved_seed(path)))
    assert runner.execute(plan, checkpoint=path) == whole
    assert sorted([*started, *done]) == list(range(TASKS))  # none lost, none repeated


def assert_refused(path, message, **changes):
    before = path.read_bytes() if os.path.isfile(path) else None  # noqa: PTH113 (it never raises)
    plan, started = watched(sweep(**changes))
    with pytest.raises(InputError, match=message):
        runner.execute(plan, checkpoint=path)
    assert not started
    assert before is None or path.read_bytes() == before


@given(done=st.sets(st.integers(0, TASKS - 1)))
def test_resuming_from_any_tasks_gives_the_whole(tmp_path_factory, whole, outputs, done):
    path = tmp_path_factory.mktemp("resume") / "sweep"
    save(path, {number: outputs[number] for number in done})
    assert_resumes(path, done, whole)
    assert checkpoint.read(path).outputs == outputs
    assert list(path.parent.iterdir()) == [path]


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_resuming_after_a_signal(path, whole, name):
    program = (
        "import sys, sweeps, voterviz.running.runner as runner\n"
        "runner.execute(sweeps.stalling(sweeps.sweep(), 10), checkpoint=sys.argv[1])"
    )
    command, tests = [sys.executable, "-c", program, path], ROOT / "tests"
    with subprocess.Popen(command, cwd=tests, stderr=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: (saved := checkpoint.read(path)) and len(saved.outputs) == 10)
            process.send_signal(getattr(signal, name))
            assert process.wait(60) != 0
        finally:
            process.kill()
    assert_resumes(path, range(10), whole)


def test_a_file_of_the_first_format_version_still_resumes(path, whole):
    path.write_bytes((ROOT / "tests" / "version_1.checkpoint").read_bytes())
    plan, started = watched(sweep())
    resumed = runner.execute(plan, checkpoint=path)
    assert sorted([*started, 1, 6]) == list(range(TASKS))
    assert resumed.rows() == [pytest.approx(row) for row in whole.rows()]


def test_there_is_no_seed_before_there_is_a_file(path):
    assert runner.saved_seed(path) is None and runner.saved_seed(None) is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seed": 6}, "seed was 5, and is now 6"),
        ({"graphs": 7, "runs": 3}, "graphs was 6, and is now 7; runs was 2, and is now 3"),
        ({"nu": [2.7, 2.5]}, "nu was 2.5 2.7, and is now 2.7 2.5"),
        ({"min_degree": 3}, "min-degree was unset, and is now 3"),
        ({"method": "direct"}, "method was dual, and is now direct"),
    ],
)
def test_other_settings_are_refused_by_name(path, outputs, changes, message):
    save(path, outputs)
    assert_refused(path, message, **changes)


def test_the_fit_range_may_change(path, outputs):
    save(path, outputs)
    plan, started = watched(sweep(fit_min=30))
    assert runner.execute(plan, checkpoint=path).settings["fit_min"] == 30
    assert not started


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:-40], "is damaged"),
        (lambda text: text.replace('"times": [', '"times": [1', 1), "is damaged"),
        (lambda text: text.replace('"format_version": 1', '"format_version": "x"'), "is damaged"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "newer"),
        (lambda _: "", "not a voterviz checkpoint"),
        (lambda _: "my thesis", "not a voterviz checkpoint"),
        (lambda _: json.dumps({"format": "voterviz"}), "not a voterviz checkpoint"),
    ],
)
def test_an_unusable_file_is_refused_and_kept(path, outputs, spoil, message):
    save(path, outputs)
    path.write_text(spoil(path.read_text()))
    assert_refused(path, message)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent/sweep", "cannot be written"),
        (".", "not a voterviz checkpoint"),
        ("x" * 5000, "The checkpoint"),
        ("a\0b", "The checkpoint"),
    ],
    ids=["no folder", "a folder", "too long", "a null"],
)
def test_an_unusable_path_fails_before_the_work(tmp_path, name, message):
    assert_refused(tmp_path / name, message)
    assert not list(tmp_path.iterdir())


def test_a_full_disk_warns_once_and_keeps_the_last_file(path, outputs, monkeypatch, caplog):
    def no_room(_):
        raise OSError(errno.ENOSPC, "No space left")

    saving = Checkpoint(path, sweep().settings)
    saving.save({0: outputs[0]})
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", no_room)
        saving.save(outputs)
        saving.save(outputs)
    assert caplog.text.count("No space left") == 1
    assert list(checkpoint.read(path).outputs) == [0] and list(path.parent.iterdir()) == [path]
    saving.save(outputs)
    assert checkpoint.read(path).outputs == outputs


@posix_only
def test_a_link_stays_a_link(path, outputs):
    link = path.with_name("link")
    link.symlink_to(path)
    save(link, outputs)
    assert link.is_symlink() and checkpoint.read(path).outputs == outputs
