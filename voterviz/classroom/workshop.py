"""A room's computing. The activity on screen goes first, and the rest wait for a lull."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from voterviz.classroom.store import RoomMovedError
from voterviz.compute.jobs import Job, Pool, Task
from voterviz.errors import InputError


class _Order(NamedTuple):
    task: Task
    then: Callable[[Any], None]  # it is given the output, or an InputError
    activity: int | None


class Workshop:
    """It takes orders in turn, and few at a time, since each holds a graph."""

    def __init__(self, pool: Pool, owner: str) -> None:
        self._pool, self._owner = pool, owner
        self._waiting: dict[int | None, deque[_Order]] = {}  # by activity
        self._running: dict[Job, _Order] = {}
        self._shown: int | None = None

    def order(self, task: Task, then: Callable[[Any], None], activity: int | None) -> None:
        self._waiting.setdefault(activity, deque()).append(_Order(task, then, activity))
        self._arrange()

    def favour(self, activity: int | None) -> None:
        self._shown = activity
        self._arrange()

    def drop(self, activity: int) -> None:
        self._stop(lambda order: order.activity == activity)
        self._waiting.pop(activity, None)
        self._arrange()

    def close(self) -> None:
        self._stop(lambda _order: True)
        self._waiting.clear()

    def _stop(self, is_meant: Callable[[_Order], bool]) -> None:
        """The orders go back to the head of their queues. A seed gives the same run again."""
        for job, order in reversed(list(self._running.items())):
            if is_meant(order):
                del self._running[job]
                job.stop()
                self._waiting[order.activity].appendleft(order)

    def _arrange(self) -> None:
        queues = list(self._waiting.values())
        is_running = any(order.activity == self._shown for order in self._running.values())
        if is_running or self._waiting.get(self._shown):
            self._stop(lambda order: order.activity != self._shown)
            queues = [self._waiting[self._shown]]
        for queue in queues:
            while queue and len(self._running) < 2 * self._pool.workers:
                self._start(queue.popleft())

    def _start(self, order: _Order) -> None:
        loop = asyncio.get_running_loop()

        def watch(job: Job) -> None:
            if job.ended and not loop.is_closed():
                loop.call_soon_threadsafe(self._hand_over, job)

        self._running[self._pool.submit([order.task], self._owner, watcher=watch)] = order

    def _hand_over(self, job: Job) -> None:
        if job in self._running and (job.outputs or job.error):
            failure = (
                job.error if isinstance(job.error, InputError) else InputError("The server failed.")
            )
            with suppress(RoomMovedError):  # its new owner computes it again
                self._running.pop(job).then(job.outputs.get(0, failure))
            self._arrange()
