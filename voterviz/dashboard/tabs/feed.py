"""One run's samples on their way to the browser, which plays them by a clock of its own.

The browser says how many samples it wants, which is some seconds more than it has shown. The engine
runs until it has them. It also says how soon it needs them, and a busy pool goes by that.
"""

import secrets
import time
from collections.abc import Callable
from typing import NamedTuple

from voterviz.compute.jobs import Job
from voterviz.experiments.pace import SAMPLES_A_SECOND
from voterviz.experiments.recording import Recording
from voterviz.settings import RunSettings
from voterviz.web.playback import Playback
from voterviz.web.samples import batch, findings, run_view
from voterviz.web.wire import Batch, Findings, RunView

#: Samples that are made before Run is pressed, so that it has something to play at once. These are
#: convection's five sweeps, which cost little. A run with fewer samples a second has fewer.
HEAD_START = 5 * SAMPLES_A_SECOND
#: Samples go in one batch, unless the browser cannot wait for that. Then they go this often.
BATCH_SECONDS = 0.3
#: If they are slow to come, it gets this much playing time at once, and then others come first.
PORTION_SECONDS = 2.0
#: As in ``playback.js``: how far ahead an order reaches, and how early it wants each sample.
LEAD_SECONDS, MARGIN_SECONDS = 10, 1.5


class Order(NamedTuple):
    """When the browser needs each sample, by ``time.monotonic``."""

    first: int
    due: float  # of that sample
    interval: float  # between two

    def time_of(self, sample: int) -> float:
        return self.due + (sample - self.first) * self.interval


class Feed:
    def __init__(self, settings: RunSettings, wake: Callable[[], None]) -> None:
        self.name = secrets.token_hex(6)
        self.settings, self._wake = settings, wake
        self._job: Job | None = None
        self.playback: Playback | None = None  # once the network is built
        self.sent = 0
        self._found: Findings | None = None
        self.order(HEAD_START, -MARGIN_SECONDS)
        self._has_ordered = False  # the browser, that is

    @property
    def job(self) -> Job | None:
        return self._job

    @job.setter
    def job(self, job: Job | None) -> None:
        self._job = job
        if job:
            job.due = self._order.time_of(self.sent)

    def order(self, count: int, spare_seconds: float) -> None:
        """The browser wants this many samples in all, and can wait this long for the next."""
        now, last = time.monotonic(), LEAD_SECONDS - MARGIN_SECONDS
        spare = min(spare_seconds, last) if spare_seconds > -MARGIN_SECONDS else -MARGIN_SECONDS
        self._count, self._has_ordered, self._quiet_until = count, True, now + BATCH_SECONDS
        self._order = Order(self.sent, now + spare, (last - spare) / max(count - self.sent, 1))
        if job := self.job:
            job.due = self._order.due
            job.resume()
        if self.playback and self.sent < len(self.playback.recording.samples):
            self._wake()

    def _wanted(self, recording: Recording) -> int:
        if self._has_ordered:
            return self._count
        return HEAD_START * recording.pace.samples_a_second // SAMPLES_A_SECOND

    def watch(self, job: Job) -> None:
        """On a worker: rest once there is enough, and ask for a turn when there is news."""
        count = len(job.partial.samples) if isinstance(job.partial, Recording) else 0
        if count and count >= self._wanted(job.partial):
            job.pause()
        now, due, later = time.monotonic(), *map(self._order.time_of, (self.sent, count))
        is_time = now > self._quiet_until and (now > due or later - due > PORTION_SECONDS)
        if job.ended or job.paused or (count > self.sent and is_time):
            self._quiet_until, job.due = now + BATCH_SECONDS, later
            self._wake()

    def is_ready(self) -> bool:
        recording = self.job and self.job.outputs.get(0, self.job.partial)
        if self.playback is None and isinstance(recording, Recording):
            self.playback = Playback(recording, self.settings)
        return self.playback is not None

    @property
    def is_cut_short(self) -> bool:
        """Whether it was stopped, or failed, before its end."""
        has_ended = self.job is None or self.job.ended
        return has_ended and not (
            self.is_ready() and self.playback and self.playback.recording.finished
        )

    def take(self) -> Batch | None:
        """The samples that the browser lacks, if any. The engine goes on if more are wanted."""
        if self.playback is None:
            return None
        recording, first = self.playback.recording, self.sent
        if recording.finished and self.job:
            self.job.stop()  # another visitor, with the same seed, may have finished it for us
        # Images are large, so those that were computed for someone else also wait to be ordered.
        wanted = self._wanted(recording)
        fresh = recording.samples[first : wanted if recording.window else None]
        self.sent += len(fresh)
        if self.job and self.job.paused and self.sent < wanted:
            self.job.resume()
        if not fresh:
            return None
        return batch(recording, recording.samples[max(first - 1, 0)], fresh)

    @property
    def length(self) -> int | None:
        """The number of samples, once the browser has all that there will be."""
        recording = self.playback and self.playback.recording
        is_over = recording and (recording.finished or self.is_cut_short)
        return self.sent if recording and is_over and self.sent == len(recording.samples) else None

    def view(self) -> RunView:
        assert self.playback
        recording, length = self.playback.recording, self.length
        if self._found is None:
            self._found = findings(recording, self.settings, self.sent, bool(length))
        return run_view(recording, self.name, length, self._found)
