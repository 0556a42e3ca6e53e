"""The pool, with one slice a turn so that the order of events is fixed and no clock matters."""

import itertools
import threading
from functools import partial
from types import SimpleNamespace

import pytest

from voterviz.compute import jobs
from voterviz.compute.jobs import Pool
from voterviz.errors import InputError

PATIENCE = 60  # seconds; only a deadlock uses them


@pytest.fixture
def pool(monkeypatch):
    """One worker, which waits for ``pool.go()``."""
    clock = itertools.count(step=0.6 * jobs.TURN_SECONDS)
    monkeypatch.setattr(jobs, "time", SimpleNamespace(perf_counter=clock.__next__))
    gate = threading.Event()
    pool = Pool(1, memory=100, prepare_thread=gate.wait)
    pool.go = gate.set
    yield pool
    pool.close()
    gate.set()


def task(log, name, steps=3):
    try:
        for _ in range(steps):
            log.append(name)
            yield name
        return name
    except GeneratorExit:
        log.append("closed")
        raise


def tasks(log, names, steps=3):
    return [partial(task, log, name, steps) for name in names]


def let_others_run(pool):
    """Every job that may run gets some turns meanwhile."""
    job = pool.submit(tasks([], "x", 10), owner="bystander")
    pool.go()
    assert job.wait(PATIENCE)


def test_outputs_are_numbered_by_task_and_done_ones_are_skipped(pool):
    log = []
    job = pool.submit(tasks(log, "abc", 2), done={1: "kept"})
    let_others_run(pool)
    assert job.outputs == {0: "a", 1: "kept", 2: "c"}
    assert "".join(log) == "aacc"  # and a task is finished before the next is begun
    assert (job.ended, job.partial, job.error, pool.jobs) == (True, "c", None, [])


def test_a_job_with_nothing_to_do_ends_at_once(pool):
    assert pool.submit([]).ended
    assert pool.submit(tasks([], "a"), done={0: "a"}).ended


def test_an_owner_gains_nothing_by_submitting_more(pool):
    log = []
    for name in "ab":
        pool.submit(tasks(log, name * 50, 10), owner="greedy")
    modest = pool.submit(tasks(log, "M", 4), owner="modest")
    pool.go()
    assert modest.wait(PATIENCE)
    assert "".join(log[:8]) == "aMbMaMbM"


def due_at(pool, log, name, due, steps):
    job = pool.submit(tasks(log, name, steps), owner=name)
    job.due = due
    return job


def test_the_job_that_is_due_soonest_goes_first_and_a_sweep_keeps_its_share(pool):
    log = []
    late, *_ = (due_at(pool, log, *own, 4) for own in [("l", 9), ("S", None), ("u", 1)])
    pool.go()
    assert late.wait(PATIENCE)
    assert "".join(log[:6]) == "uSuuSu"


def test_a_paused_job_borrows_nothing_and_one_that_is_always_overdue_only_so_much(pool):
    log = []
    due_at(pool, log, "p", 0, 1000).pause()
    modest, _huge = due_at(pool, log, "m", 9, 3), due_at(pool, log, "H", 1, 1000)
    pool.go()
    assert modest.wait(PATIENCE)
    assert "".join(log).startswith("H" * 2 * jobs.MOST_BORROWED + "mHmHm")


def test_a_paused_job_stands_still_and_then_goes_on(pool):
    log = []

    def pausing():
        yield log.append("before")
        job.pause()
        yield
        yield log.append("after")

    job = pool.submit([pausing])
    let_others_run(pool)
    assert (log[-1], job.ended) == ("before", False)
    job.resume()
    assert job.wait(PATIENCE)
    assert log[-1] == "after"


def test_a_stop_keeps_what_is_done_and_frees_the_rest(pool):
    log = []
    job = pool.submit([*tasks(log, "a"), *tasks(log, "bc", 10**12)])
    let_others_run(pool)
    job.stop()
    let_others_run(pool)
    assert (job.outputs, job.ended, pool.jobs) == ({0: "a"}, True, [])
    assert log[-2:] == ["b", "closed"]


@pytest.mark.parametrize(
    ("error", "shown", "message"),
    [
        (InputError("too odd", {"nu": 3}), InputError, "too odd"),
        (MemoryError(), InputError, "Lower N"),
        (ZeroDivisionError("ours"), ZeroDivisionError, "ours"),
    ],
)
def test_a_failure_ends_its_own_job_alone(pool, caplog, error, shown, message):
    def failing():
        yield
        raise error

    log = []
    job = pool.submit([failing, *tasks(log, "a")])
    let_others_run(pool)
    assert (job.ended, type(job.error), log) == (True, shown, [])
    assert message in str(job.error)
    assert getattr(job.error, "remedy", {}) == getattr(error, "remedy", {})
    assert ("A job failed" in caplog.text) == (shown is not InputError)


def test_memory_is_reserved_until_a_job_ends(pool):
    first = pool.submit(tasks([], "a"), nbytes=60)
    second = pool.submit(tasks([], "b"), nbytes=40)
    with pytest.raises(InputError, match="memory is taken up"):
        pool.submit(tasks([], "c"), nbytes=1)
    first.stop()
    third = pool.submit(tasks([], "c"), nbytes=60)
    assert pool.jobs == [second, third]


def test_all_workers_are_used_and_closing_ends_them():
    pool, meeting = Pool(3), threading.Barrier(3)

    def meet():
        meeting.wait(PATIENCE)
        yield
        return threading.current_thread()

    job = pool.submit([meet] * 9)
    assert job.wait(PATIENCE)
    threads = set(job.outputs.values())
    endless = pool.submit(tasks([], "a", 10**12))
    pool.close()
    for thread in threads:
        thread.join(PATIENCE)
    assert len(threads) == 3
    assert endless.ended
    assert not any(thread.is_alive() for thread in threads)
