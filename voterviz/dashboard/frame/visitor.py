"""One open page's share of the server: its jobs, its animation, and its messages."""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from bokeh.document import Document

from voterviz.compute.cache import CACHE
from voterviz.compute.jobs import Job, Pool, Task
from voterviz.config import MEGABYTE, OWNER_SHARE, config
from voterviz.errors import InputError
from voterviz.experiments.plan import Plan

log = logging.getLogger("voterviz")

#: Draws a frame, given the seconds since the last one. Returns whether it wants another.
Animation = Callable[[float], bool]

SMOOTH_FRAME, SLOWEST_FRAME = 0.07, 0.38  # seconds
FRAME_SHARE = 0.03  # each animated page lengthens everyone's frame by this much
WORKER_NICENESS = 10


@cache
def shared_pool() -> Pool:
    """The one pool that does all the computing of this process."""
    CACHE.budget = config().cache_mb * MEGABYTE
    return Pool(config().workers, config().max_memory_mb * MEGABYTE, _give_way, OWNER_SHARE)


def _give_way() -> None:
    """Let clicks and frames come before computing. Only on Linux has a thread its own priority."""
    if sys.platform == "linux":
        os.nice(WORKER_NICENESS)


class Visitor:
    animated: set["Visitor"] = set()

    def __init__(self, document: Document, complain: Callable[[InputError], None]) -> None:
        self._document = document
        self._complain = complain
        self._animations: list[Animation] = []
        self._held: list[Job] = []
        self._last_frame = 0.0
        self._patience = 0.0  # frames follow a request closely, and then slow to the common pace
        self._frame_is_due = False
        self._connected = True
        #: What the browser needs to find this session again, and until when it can.
        self.ticket: dict[str, Any] = {}
        if context := document.session_context:
            with suppress(AssertionError, AttributeError, KeyError):  # a warm-up has no token
                expires = context.token_payload["session_expiry"]
                self.ticket = {"session": context.id, "expires": expires}
        document.on_event("connection_lost", self._lose_connection)
        document.on_session_destroyed(self._leave)

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Turn any failure inside into a message for this visitor, and log those that are ours."""
        # Unless changes are held, Panel sends its own at once, ahead of those to the plots.
        self._document.hold("collect")
        try:
            yield
        except InputError as refusal:
            self._complain(refusal)
        except Exception:
            log.exception("A visitor's request failed")
            self._complain(InputError(_APOLOGY))
        finally:
            self._document.unhold()

    def check(self, plan: Plan[Any]) -> None:
        """Refuse an experiment that is past the server's limits."""
        config().limits.check(plan.cost, shared_pool().workers)

    def start(
        self, plan: Plan[Any], replacing: Job | None = None, done: Mapping[int, Any] | None = None
    ) -> Job:
        """Run an experiment. If it is refused, the job that it was to replace goes on."""
        self.check(plan)
        pool = shared_pool()
        freed = replacing.nbytes if replacing and not replacing.ended else 0
        nbytes = plan.cost.memory(pool.workers)
        job = pool.submit(plan.tasks(), id(self), nbytes - freed, done)
        job.nbytes = nbytes
        if replacing:
            replacing.stop()
        return job

    def in_background(
        self,
        task: Task,
        then: Callable[[Any], None],
        nbytes: int = 0,
        otherwise: Callable[[InputError], None] | None = None,
    ) -> Job:
        """Run one task on the pool, and pass its output on unless it is stopped first."""
        job = shared_pool().submit([task], id(self), nbytes)

        def watch(_seconds: float) -> bool:
            if not job.ended:
                return True
            if job.error:
                (otherwise or self._complain)(failure(job))
            elif job.outputs:
                then(job.outputs.pop(0))
            return False

        self.animate(watch)
        return job

    def animate(self, animation: Animation) -> None:
        """Call this for every frame until it returns False. An idle page has no timer."""
        if animation not in self._animations:
            self._animations.append(animation)
        if self not in self.animated:
            self._last_frame = time.monotonic()
        self._patience = SMOOTH_FRAME / 2
        self._schedule(0.02)

    @property
    def _period(self) -> float:
        return min(SMOOTH_FRAME + FRAME_SHARE * (len(self.animated) - 1), SLOWEST_FRAME)

    @property
    def is_crowded(self) -> bool:
        """Whether frames are as slow as they may be, so that each should be made cheaply."""
        return self._period == SLOWEST_FRAME

    def _schedule(self, seconds: float) -> None:
        # The next frame needs the document's lock, which is held until this one has been sent.
        # So a client that stops reading stops its frames, and nothing piles up.
        if self._connected and self._animations:
            self.animated.add(self)
            if not self._frame_is_due:
                self._frame_is_due = True
                self._document.add_timeout_callback(self._frame, round(1000 * seconds))
        else:
            self.animated.discard(self)

    def _frame(self) -> None:
        began = time.monotonic()
        seconds, self._last_frame = min(began - self._last_frame, 1.0), began
        for animation in list(self._animations) if self._connected else []:
            self._animations.remove(animation)
            with self.guard():
                if animation(seconds) and animation not in self._animations:
                    self._animations.append(animation)
        self._frame_is_due = False
        self._patience = min(2 * self._patience, self._period)
        self._schedule(max(self._patience - (time.monotonic() - began), 0.02))

    def _jobs(self) -> list[Job]:
        return [job for job in shared_pool().jobs if job.owner == id(self)]

    def _lose_connection(self, _event: object) -> None:
        self._document.add_next_tick_callback(self._hold)  # by when Bokeh has counted it out

    def _hold(self) -> None:
        if self._document.session_context.session.connection_count:
            return  # the page was back before its old connection was found dead
        self._connected = False
        self.animated.discard(self)
        self._held += [job for job in self._jobs() if not job.paused]
        for job in self._held:
            job.pause()

    def come_back(self) -> None:
        """Go on from where a dropped connection left things."""
        self._connected = True
        while self._held:
            self._held.pop().resume()
        self._last_frame = time.monotonic()
        self._schedule(0.02)

    def _leave(self, _context: object) -> None:
        self._connected = False
        self._animations.clear()
        self.animated.discard(self)
        for job in self._jobs():
            job.stop()


_APOLOGY = (
    "Something went wrong on the server, and it has been logged. Your results are unchanged; "
    "try again, or try other settings."
)


def failure(job: Job) -> InputError:
    """A failed job's error, in words fit for its owner."""
    return job.error if isinstance(job.error, InputError) else InputError(_APOLOGY)
