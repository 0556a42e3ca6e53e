"""A bounded pool of threads that takes everyone's work in turns."""

import logging
import math
import threading
import time
from collections import OrderedDict, deque
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from voterviz.compute.machine import available_cores, reuse_freed_memory
from voterviz.compute.work import Work
from voterviz.errors import InputError

log = logging.getLogger("voterviz")

TURN_SECONDS = 0.02
#: How many turns of others a job may take for being due sooner. A huge run is always overdue.
MOST_BORROWED = 50

Task = Callable[[], Work[Any]]
#: Called on a worker after each slice of a job's work, and when the job has finished or failed.
Watcher = Callable[["Job"], None]


class Job:
    """Tasks submitted together. ``outputs`` fills, by task number, as they finish."""

    def __init__(
        self, pool: "Pool", owner: Hashable, tasks: Iterable[Task], done: Mapping[int, Any]
    ) -> None:
        self.owner = owner
        self.outputs = dict(done)
        self.partial: Any = None  # the last partial result that any task yielded
        self.error: Exception | None = None
        self.paused = False
        self.nbytes = 0
        #: When its next output is needed, by ``time.monotonic``, if someone is waiting on a clock.
        self.due: float | None = None
        self._borrowed = 0  # turns
        self._allowance = math.inf  # how many more tasks may start
        self._places = math.inf  # how many more may be under way at once
        self.watcher: Watcher = lambda _job: None
        self._pool = pool
        self._ended = threading.Event()
        self._waiting = deque((i, task) for i, task in enumerate(tasks) if i not in done)
        self._suspended: deque[tuple[int, Work[Any]]] = deque()
        self.total = len(self._waiting) + len(done)

    @property
    def ended(self) -> bool:
        """Whether it has finished, failed or been stopped."""
        return self._ended.is_set()

    def wait(self, seconds: float | None = None) -> bool:
        return self._ended.wait(seconds)

    def pause(self) -> None:
        self.paused = True

    def resume(self) -> None:
        with self._pool._changed:
            self.paused = False
            self._pool._changed.notify_all()

    def allow(self, tasks: float) -> None:
        """Let this many more tasks start, in a job that was submitted as ``gated``."""
        with self._pool._changed:
            self._allowance += tasks
            self._pool._changed.notify_all()

    def stop(self) -> None:
        """Drop the unfinished tasks and their memory; the outputs so far are kept."""
        with self._pool._changed:
            self._ended.set()
            self._waiting.clear()
            dropped, self._suspended = self._suspended, deque()
            self._pool._forget(self)
        for _, work in dropped:
            work.close()

    def _can_go(self) -> bool:
        return not self.paused and bool(
            self._suspended or (self._waiting and min(self._allowance, self._places) >= 1)
        )

    def _take(self) -> tuple[int, Work[Any]]:
        """Go on with a started task before starting another, so few are in memory at once."""
        if self._suspended:
            return self._suspended.popleft()
        number, task = self._waiting.popleft()
        self._allowance -= 1
        self._places -= 1
        return number, _started_lazily(task)


def _started_lazily(task: Task) -> Work[Any]:
    return (yield from task())


class Pool:
    """Owners take turns, and each owner's jobs share that owner's turns.

    So one huge sweep gets no more of the machine than one live run. A job that has a ``due`` time
    lends its turn to the one that is due soonest, so none runs ahead while another falls behind.

    ``memory`` bounds what the unfinished jobs may reserve between them, and one owner may reserve
    ``owner_share`` of what the others have left. ``prepare_thread`` runs first on each thread.
    """

    def __init__(
        self,
        workers: int | None = None,
        memory: float = float("inf"),
        prepare_thread: Callable[[], None] = lambda: None,
        owner_share: float = 1.0,
    ) -> None:
        reuse_freed_memory()
        self.workers = int(workers or available_cores())
        self.memory, self.owner_share = memory, owner_share
        self._prepare_thread = prepare_thread
        self._queues: OrderedDict[Hashable, deque[Job]] = OrderedDict()
        self._changed = threading.Condition()
        self._closed = False
        for _ in range(self.workers):
            threading.Thread(target=self._serve, name="voterviz-worker", daemon=True).start()

    @property
    def jobs(self) -> list[Job]:
        """The jobs that have not ended."""
        with self._changed:
            return [job for queue in self._queues.values() for job in queue]

    def submit(
        self,
        tasks: Iterable[Task],
        owner: Hashable = None,
        nbytes: int = 0,
        done: Mapping[int, Any] | None = None,
        watcher: Watcher | None = None,
        gated: bool = False,
        at_once: float = math.inf,
    ) -> Job:
        """Queue the tasks, except those whose outputs are already in ``done``."""
        job = Job(self, owner, tasks, done or {})
        job.nbytes, job.watcher = nbytes, watcher or job.watcher
        job._allowance, job._places = 0 if gated else math.inf, at_once
        with self._changed:
            self._check_room(owner, nbytes)
            self._queues.setdefault(owner, deque()).append(job)
            self._changed.notify_all()
        if len(job.outputs) == job.total:
            job.stop()
        return job

    def close(self) -> None:
        """Stop every job and let the threads end."""
        for job in self.jobs:
            job.stop()
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _share_of(self, owner: Hashable) -> tuple[float, float]:
        """The memory that an owner has reserved, and the most that they may."""
        jobs = self.jobs
        own = sum(job.nbytes for job in jobs if job.owner == owner)
        return own, self.owner_share * (self.memory - sum(job.nbytes for job in jobs) + own)

    def room_for(self, owner: Hashable) -> float:
        own, share = self._share_of(owner)
        return share - own

    def _check_room(self, owner: Hashable, nbytes: int) -> None:
        own, room = self._share_of(owner)
        if nbytes <= 0 or own + nbytes <= room:
            return
        if nbytes <= room:
            raise InputError(
                "Your share of the memory is taken up by your other runs. "
                "Stop those on other tabs, or lower N."
            )
        raise InputError(
            "The server's memory is taken up by other large runs just now. "
            "Lower N, or try again in a minute."
        )

    def _forget(self, job: Job) -> None:
        queue = self._queues.get(job.owner, deque())
        if job in queue:
            queue.remove(job)
            if not queue:
                del self._queues[job.owner]

    def _serve(self) -> None:
        self._prepare_thread()
        while self._take_a_turn():
            pass

    def _next_in_line(self) -> tuple[Job, int, Work[Any]] | None:
        for owner, queue in self._queues.items():
            for job in queue:
                if job._can_go():
                    queue.remove(job)
                    queue.append(job)
                    self._queues.move_to_end(owner)
                    taker = self._due_soonest(job)
                    return taker, *taker._take()
        return None

    def _due_soonest(self, lender: Job) -> Job:
        taker, soonest = lender, lender.due
        if soonest is not None:
            for job in self.jobs:
                may_borrow = job._borrowed < MOST_BORROWED
                if job.due is not None and job.due < soonest and may_borrow and job._can_go():
                    taker, soonest = job, job.due
            taker._borrowed += taker is not lender
        return taker

    def _take_a_turn(self) -> bool:
        with self._changed:
            while not (turn := self._next_in_line()):
                if self._closed:
                    return False
                self._changed.wait()
        job, number, work = turn
        deadline = time.perf_counter() + TURN_SECONDS
        try:
            while time.perf_counter() < deadline and not (job.ended or job.paused):
                partial = next(work)
                job.partial = job.partial if partial is None else partial
                job.watcher(job)
        except StopIteration as finished:
            with self._changed:
                if not job.ended:
                    job.outputs[number] = finished.value
                if job._places < 1:
                    self._changed.notify()
                job._places += 1
            if len(job.outputs) == job.total:
                job.stop()
        except Exception as error:
            job.error = _fit_to_show(error)
            job.stop()
        else:
            with self._changed:
                if not job.ended:
                    job._suspended.append((number, work))
                    self._changed.notify()
                    return True
            work.close()
        job.watcher(job)
        return True


def _fit_to_show(error: Exception) -> Exception:
    """Log a fault of ours. Keep no traceback of the others, which would hold a graph in memory."""
    if isinstance(error, InputError):
        return InputError(str(error), error.remedy)
    if isinstance(error, MemoryError):
        log.error("A job ran out of memory")
        return InputError("The machine ran out of memory. Lower N or the mean degree.")
    log.error("A job failed", exc_info=error)
    return error
