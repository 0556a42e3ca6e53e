import signal
import threading
from types import SimpleNamespace

import pytest
from sweeps import TASKS, endless, intercepted, sweep, wait_until

from voterviz import api
from voterviz.compute.jit import COMPILING
from voterviz.errors import InputError
from voterviz.running import checkpoint, runner


def ctrl_c():
    signal.raise_signal(signal.SIGINT)
    yield from endless()


def interrupt(plan, **options):
    with pytest.raises(KeyboardInterrupt) as caught:
        runner.execute(plan, workers=1, **options)
    return caught.value.result


def test_ctrl_c_keeps_the_graphs_that_are_done(tmp_path):
    plan = intercepted(sweep(), lambda number, task: task() if number < 8 else ctrl_c())
    result = interrupt(plan, checkpoint=tmp_path / "sweep")
    assert not result.complete
    assert result.series == runner.execute(sweep(graphs=2)).series
    assert list(checkpoint.read(tmp_path / "sweep").outputs) == list(range(8))


def test_ctrl_c_before_anything_is_done_has_no_result_and_leaves_no_thread():
    before = set(threading.enumerate())
    assert interrupt(intercepted(sweep(), lambda *_: ctrl_c())) is None
    started = [t for t in set(threading.enumerate()) - before if t.name == "voterviz-worker"]
    wait_until(lambda: not any(thread.is_alive() for thread in started))


def test_ctrl_c_keeps_the_start_of_a_trajectory():
    def stop_once_recording(_, task):
        for partial in task():
            yield partial
            if partial is not None:
                yield from ctrl_c()

    result = interrupt(intercepted(api.plan("run", size=300, seed=77), stop_once_recording))
    assert not result.complete and result.outcome is None and result.series["t"][0] == 0


def test_a_failed_task_is_raised_and_the_rest_is_saved(tmp_path):
    def fail_last(number, task):
        if number == TASKS - 1:
            raise InputError("No room.")
        return task()

    with pytest.raises(InputError, match="No room"):
        runner.execute(intercepted(sweep(), fail_last), workers=1, checkpoint=tmp_path / "sweep")
    assert len(checkpoint.read(tmp_path / "sweep").outputs) == TASKS - 1


@pytest.mark.parametrize("option", ["scheduler", "checkpoint"])
def test_only_sweeps_take_a_scheduler_or_a_checkpoint(option, tmp_path):
    with pytest.raises(InputError, match=f"Only 'scaling' can use a {option}"):
        runner.execute(api.plan("info"), **{option: str(tmp_path / "unused")})


@pytest.mark.parametrize("workers", [0, -1, 1.5, "2", 10**6])
def test_bad_workers_are_refused_before_a_checkpoint_is_made(workers, tmp_path):
    with pytest.raises(InputError, match="workers cannot be"):
        runner.execute(sweep(), workers, checkpoint=tmp_path / "sweep")
    assert not list(tmp_path.iterdir())


def test_a_stream_ends_with_the_whole_result():
    assert list(runner.stream(sweep(), seconds=0.001))[-1] == runner.execute(sweep())


def test_while_kernels_compile_it_says_so_in_place_of_no_progress(capsys, monkeypatch):
    said = []

    def once_explained(_, task):
        while COMPILING not in "".join(said):
            said.append(capsys.readouterr().err)
            yield
        return (yield from task())

    monkeypatch.setattr(runner, "COMPILER", SimpleNamespace(is_busy=True))
    runner.execute(intercepted(api.plan("run", size=30, seed=5), once_explained), progress=True)
    assert "".join(said).strip() == COMPILING
