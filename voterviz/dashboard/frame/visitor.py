"""One open page's share of the server: its jobs, and its turns.

A page changes only in a turn, which holds the document's lock. Requests and workers, on whatever
thread, queue their steps for the next one. An idle page has no timer, and costs nothing.
"""

import logging
import os
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from typing import Any

from bokeh.document import Document

from voterviz.compute.cache import CACHE
from voterviz.compute.jit import COMPILER
from voterviz.compute.jobs import Job, Pool, Task, Watcher
from voterviz.compute.machine import allow_many_files, around_fork, free_memory
from voterviz.config import MEGABYTE, OWNER_SHARE, config
from voterviz.errors import InputError
from voterviz.experiments.plan import Plan

log = logging.getLogger("voterviz")

Step = Callable[[], None]

MOST_STEPS = 100  # waiting at once; more pile up only if the client has stopped reading
WORKER_NICENESS = 10
_BEAT_SECONDS = 0.42


@cache
def shared_pool() -> Pool:
    """The one pool that does all the computing of this process."""
    allow_many_files()
    CACHE.budget = config().cache_mb * MEGABYTE
    return Pool(config().workers, config().max_memory_mb * MEGABYTE, _give_way, OWNER_SHARE)


around_fork(after_in_child=shared_pool.cache_clear)


def _give_way() -> None:
    """Let visitors come before computing. Only on Linux has a thread its own priority."""
    if sys.platform == "linux":
        os.nice(WORKER_NICENESS)


class Visitor:
    """Each turn ends with ``closing``, whose steps take in the jobs' news and tell the browser."""

    def __init__(
        self, document: Document, complain: Callable[[InputError], None], closing: list[Step]
    ) -> None:
        self._document, self._complain, self._closing = document, complain, closing
        self._lock = threading.RLock()  # guards the next three
        self._steps: list[Step] = []
        self._turn_is_due = False
        self._has_left = False
        self._connected = False
        self._held: list[Job] = []
        #: What the browser needs to find this session again, and until when it can.
        self.ticket: dict[str, Any] = {}
        if context := document.session_context:
            with suppress(AssertionError, AttributeError, KeyError):  # a warm-up has no token
                expires = context.token_payload["session_expiry"]
                self.ticket = {"session": context.id, "expires": expires}
        document.on_event("connection_lost", lambda _event: self.in_turn(self._hold))
        document.on_session_destroyed(self._leave)
        COMPILER.watchers.add(self.in_turn)

    def in_turn(self, *steps: Step) -> None:
        """Ask for a turn, with these steps in it. Any thread may call this."""
        with self._lock:
            if self._has_left:
                return
            if len(self._steps) < MOST_STEPS:
                self._steps += steps
            if not self._turn_is_due:
                self._turn_is_due = True
                self._document.add_next_tick_callback(self._take_turn)

    def _take_turn(self) -> None:
        with self._lock:
            steps, self._steps, self._turn_is_due = self._steps, [], False
        # A held message is sent under the lock, which the next turn needs. So a client that stops
        # reading stops its turns, and nothing piles up.
        self._document.hold("collect")
        for step in steps:
            self.attempt(step)
        for step in self._closing if self._connected else []:
            self.attempt(step)
        with self._lock:  # or a worker's call for a turn could be held just too late, and be lost
            self._document.unhold()

    def attempt(self, step: Step) -> None:
        """Turn any failure into a message for this visitor, and log those that are ours."""
        try:
            step()
        except InputError as refusal:
            self._complain(refusal)
        except Exception:
            log.exception("A visitor's request failed")
            self._complain(InputError(_APOLOGY))

    def check(self, plan: Plan[Any]) -> None:
        """Refuse an experiment that is past the server's limits."""
        config().limits.check(plan.cost)

    def start(
        self,
        plan: Plan[Any],
        watcher: Watcher,
        replacing: Job | None = None,
        done: Mapping[int, Any] | None = None,
        seconds: float = 0,
    ) -> Job:
        """Run a checked experiment. If it is refused, the job that it was to replace goes on.

        It is spread over at least ``seconds``, for people to watch its result grow.
        """
        pool = shared_pool()
        freed = replacing.nbytes if replacing and not replacing.ended else 0
        room = min(config().limits.nbytes, free_memory(), pool.room_for(id(self)) + freed)
        workers = plan.cost.workers_within(room, pool.workers)
        nbytes = plan.cost.memory(workers)
        job = pool.submit(
            plan.tasks(), id(self), nbytes - freed, done, watcher, bool(seconds), workers
        )
        job.nbytes = nbytes
        if seconds:
            self._let_through(job, job.total * _BEAT_SECONDS / seconds)
        if replacing:
            replacing.stop()
        return job

    def _let_through(self, job: Job, tasks: float) -> None:
        if not job.ended:
            job.allow(0 if job.paused else tasks)
            again = partial(self.in_turn, partial(self._let_through, job, tasks))
            self._document.add_timeout_callback(again, 1000 * _BEAT_SECONDS)

    def in_background(
        self,
        task: Task,
        then: Callable[[Any], None],
        nbytes: int = 0,
        otherwise: Callable[[InputError], None] | None = None,
        meanwhile: Watcher = lambda _job: None,
    ) -> Job:
        """Run one task on the pool, and pass its output on unless it is stopped first."""

        def hand_over(job: Job) -> None:
            if job.error:
                (otherwise or self._complain)(failure(job))
            elif job.outputs:
                then(job.outputs.pop(0))

        def watch(job: Job) -> None:
            if job.ended:
                self.in_turn(partial(hand_over, job))
            else:
                meanwhile(job)

        return shared_pool().submit([task], id(self), nbytes, watcher=watch)

    @property
    def jobs(self) -> list[Job]:
        return [job for job in shared_pool().jobs if job.owner == id(self)]

    @staticmethod
    def crowd() -> int:
        """How many jobs the workers are sharing, all visitors' together."""
        return max(sum(not job.paused for job in shared_pool().jobs), 1)

    def _hold(self) -> None:
        if self._document.session_context.session.connection_count:
            return  # the page was back before its old connection was found dead
        self._connected = False
        self._held += [job for job in self.jobs if not job.paused]
        for job in self._held:
            job.pause()

    def greet(self) -> None:
        """The browser is here: for the first time, or after a dropped connection."""
        self._connected = True
        while self._held:
            self._held.pop().resume()

    def _leave(self, _context: object) -> None:
        with self._lock:
            self._has_left, self._steps = True, []
        COMPILER.watchers.discard(self.in_turn)
        for job in self.jobs:
            job.stop()


_APOLOGY = (
    "Something went wrong on the server, and it has been logged. Your results are unchanged; "
    "try again, or try other settings."
)


def failure(job: Job) -> InputError:
    """A failed job's error, in words fit for its owner."""
    return job.error if isinstance(job.error, InputError) else InputError(_APOLOGY)
