"""Sweeps on a real Dask cluster, on loopback.

Functions that go to the workers are nested in their tests, so that they are sent whole.
"""

import _thread
import logging
import pickle
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import psutil
import pytest
from distributed import Client, LocalCluster
from sweeps import TASKS, endless, intercepted, sweep, wait_until

from voterviz import api
from voterviz.errors import InputError
from voterviz.running import checkpoint, cluster, runner

LOOPBACK = {
    "host": "127.0.0.1",
    "protocol": "tcp",
    "dashboard_address": "127.0.0.1:0",  # the scheduler's health pages, which are always served
    "scheduler_kwargs": {"dashboard": False},
    "threads_per_worker": 1,
}


@pytest.fixture(scope="module")
def whole():
    return runner.execute(sweep())


@pytest.fixture(scope="module")
def address(whole):  # which compiles the kernels once, and not again on each worker
    with LocalCluster(n_workers=2, **LOOPBACK) as local:
        yield local.scheduler_address


def test_the_numbers_equal_the_threaded_run(address, whole, monkeypatch):
    monkeypatch.setattr(cluster, "IN_FLIGHT", 10)
    assert runner.execute(sweep(), scheduler=address) == whole


def test_a_lambda_makes_its_networks_on_the_workers(address):
    own = api.plan("scaling", lambda n, s: nx.barabasi_albert_graph(n, 2, s), sizes=20, graphs=2)
    assert runner.execute(own, scheduler=address) == runner.execute(own)


def test_no_graph_crosses_the_wire():
    assert len(pickle.dumps(sweep(sizes=[10**6]).tasks()[0])) < 2_000


def test_ctrl_c_frees_the_cluster_and_threads_can_finish(address, whole, tmp_path):
    path, busy = tmp_path / "sweep", tmp_path / "busy"

    def stall_one(number, task):
        if number == 0:
            busy.touch()
            return endless()
        return task()

    def press_ctrl_c():
        try:
            wait_until(lambda: busy.exists() and checkpoint.read(path).outputs)
        finally:
            _thread.interrupt_main()

    with ThreadPoolExecutor() as threads, pytest.raises(runner.Interrupted) as caught:
        threads.submit(press_ctrl_c)
        runner.execute(intercepted(sweep(), stall_one), scheduler=address, checkpoint=path)
    kept = sum(len(p.graphs) for series in caught.value.result.series for p in series.points)
    assert 0 < kept == len(checkpoint.read(path).outputs) < TASKS
    with Client(address, set_as_default=False) as client:
        wait_until(
            lambda: not any(client.run(lambda dask_worker: dask_worker.active_keys).values())
        )
    assert runner.execute(sweep(), checkpoint=path) == whole


def test_a_refusal_on_a_worker_reaches_the_user(address):
    with pytest.raises(InputError, match=r"^The start is already at consensus"):
        runner.execute(sweep(initial="threshold", threshold=1e9, low_density=1), scheduler=address)


def test_a_worker_of_another_version_is_refused(address, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.0")
    with pytest.raises(InputError, match=r"this machine has 0\.0\.0"):
        runner.execute(sweep(), scheduler=address)


def test_a_graph_too_large_for_the_workers_is_refused(address):
    plan = sweep()
    with pytest.raises(InputError, match="MB of memory"):
        runner.execute(replace(plan, cost=plan.cost._replace(nbytes=10**15)), scheduler=address)


def test_threads_and_a_scheduler_are_not_both_taken(address):
    with pytest.raises(InputError, match="Give only one"):
        runner.execute(sweep(), workers=2, scheduler=address)


def test_a_worker_killed_midway_changes_nothing(address, whole, tmp_path):
    killed = tmp_path / "killed"

    def kill_own_worker_once(number, task):
        if number == TASKS // 2 and not killed.exists():
            killed.touch()
            psutil.Process().kill()
        return task()

    assert runner.execute(intercepted(sweep(), kill_own_worker_once), scheduler=address) == whole
    assert killed.exists()


def test_a_sweep_waits_for_workers_but_not_for_a_lost_scheduler(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("distributed.client"), "handlers", [caplog.handler])
    with ThreadPoolExecutor() as threads:
        with LocalCluster(n_workers=0, **LOOPBACK) as empty:
            result = threads.submit(runner.execute, sweep(), scheduler=empty.scheduler_address)
            wait_until(lambda: len(empty.scheduler.tasks) == TASKS)
        with pytest.raises(InputError, match="The cluster could not go on"):
            result.result(60)
    assert "no workers yet" in caplog.text and "Traceback" not in caplog.text


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "nonsense://127.0.0.1:{}", " "])
def test_an_unreachable_scheduler_is_refused(form, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answered"):
            runner.execute(sweep(), scheduler=form.format(unanswered.getsockname()[1]))


def test_a_missing_extra_is_named(address, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"voterviz\[dask\]"):
        runner.execute(sweep(), scheduler=address)
