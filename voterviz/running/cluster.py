"""Running a sweep's tasks on a Dask cluster.

A task is a recipe and a seed, so the workers build their own graphs and only numbers come back.
Dask runs a lost worker's tasks again elsewhere, and being seeded they give the same numbers.
"""

import logging
import queue
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from voterviz.compute.jobs import Task
from voterviz.compute.limits import Cost, Limits
from voterviz.errors import InputError, quoted
from voterviz.version import __version__

log = logging.getLogger("voterviz")

CONNECT_SECONDS = 3
IN_FLIGHT = 2_000  # tasks that the scheduler holds at once: enough for a thousand cores


class ClusterJob:
    """Reads like a :class:`voterviz.compute.jobs.Job`, but moves on only while it is waited for."""

    partial = None

    def __init__(self, client: Any, tasks: list[Task], done: Mapping[int, Any]) -> None:
        self.outputs = dict(done)
        self.total = len(tasks)
        self._client = client
        self._waiting = ((i, task) for i, task in enumerate(tasks) if i not in done)
        self._numbers: dict[Any, int] = {}  # of the futures in flight
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def wait(self, seconds: float) -> bool:
        """Send tasks and collect outputs for about this long. True once all are in."""
        if len(self.outputs) < self.total:
            with _plain_errors():
                self._send()
                time.sleep(seconds)
                self._collect()
        return len(self.outputs) == self.total

    def _send(self) -> None:
        if self._client.status != "running":
            raise ConnectionError("the scheduler has gone")
        if batch := dict(islice(self._waiting, IN_FLIGHT - len(self._numbers))):
            futures = self._client.map(_perform, list(batch.values()), pure=False)
            self._numbers.update(zip(futures, batch, strict=True))
            for future in futures:
                future.add_done_callback(self._finished.put)

    def _collect(self) -> None:
        futures = [self._finished.get() for _ in range(self._finished.qsize())]
        # An output that died with its worker is being made again, and gathering would wait for it.
        ready = [future for future in futures if future.done()]
        for future in set(futures).difference(ready):
            future.add_done_callback(self._finished.put)
        for future, output in zip(ready, self._client.gather(ready), strict=True):
            self.outputs[self._numbers.pop(future)] = output


@contextmanager
def running(
    address: str, tasks: list[Task], cost: Cost, done: Mapping[int, Any]
) -> Iterator[ClusterJob]:
    """Run the tasks not yet ``done``. Leaving the block takes the rest off the cluster."""
    Limits().check(cost._replace(nbytes=0))  # it is the workers' memory that counts
    with _no_tracebacks(), _connect(address) as client:
        with _plain_errors():
            checked = client.run(_check_worker, __version__, cost)
        if not checked:
            log.warning("The scheduler at %s has no workers yet. Waiting for some.", address)
        yield ClusterJob(client, tasks, done)


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "A scheduler needs Dask, which is not installed. Install the extra with "
            "pip install 'voterviz[dask]', or leave the scheduler out."
        ) from None
    if isinstance(address, str) and address.strip():  # given none, Dask would start a cluster
        with suppress(Exception):  # it has many ways to fail, and they all have one remedy
            return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    raise InputError(
        f"No Dask scheduler answered at {quoted(address)}. Start one with 'dask scheduler', "
        "and give the address that it prints, such as tcp://127.0.0.1:8786."
    )


@contextmanager
def _no_tracebacks() -> Iterator[None]:
    """Dask's client logs one when it loses the scheduler, which we report in plain words."""

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    dask_log = logging.getLogger("distributed.client")
    dask_log.addFilter(is_plain)
    try:
        yield
    finally:
        dask_log.removeFilter(is_plain)


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = getattr(error, "reason", None) or f"{type(error).__name__}: {error}"
        raise InputError(
            f"The cluster could not go on: {quoted(cause, 200)}. "
            f"Check that the scheduler and the workers are up, have voterviz {__version__} "
            "installed and enough memory, and then run the sweep again."
        ) from error


def _check_worker(version: str, cost: Cost, dask_worker: Any) -> None:
    if version != __version__:
        raise InputError(
            f"The worker at {dask_worker.address} has voterviz {__version__}, and this machine has "
            f"{version}. Install the same version on both."
        )
    Limits(nbytes=dask_worker.memory_manager.memory_limit or float("inf")).check(
        cost, dask_worker.state.nthreads
    )


def _perform(task: Task) -> Any:
    """Runs on a worker. Dask cannot stop a thread, so look between slices whether to give up."""
    from distributed import get_worker

    worker = get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    work = task()
    while state.state != "cancelled":
        try:
            next(work)
        except StopIteration as finished:
            return finished.value
    work.close()
    raise InterruptedError("nobody is waiting for this task any more")
