"""A film of the run on screen. It is made on the pool, frame by frame, and can be stopped."""

import time
from typing import NamedTuple

from voterviz import export
from voterviz.compute.jobs import Job
from voterviz.compute.work import Work
from voterviz.dashboard.files.downloads import as_base64
from voterviz.dashboard.frame.services import Services
from voterviz.errors import InputError
from voterviz.experiments.recording import Recording
from voterviz.experiments.trajectory import Trajectory
from voterviz.export import film
from voterviz.plots import screenplay
from voterviz.web.wire import FilmView

_REPORT_SECONDS = 0.4
FASTEST = 4  # stands in for the page's speed "max", at which there would be nothing to see


class Footage(NamedTuple):
    run: Trajectory  # as far as it has been played
    recording: Recording
    speed: float


class Films:
    """One at a time, so a second click makes no second film."""

    def __init__(self, services: Services) -> None:
        self._bridge, _, self._visitor = services
        self._job: Job | None = None
        self._offer = ""

    def offer(self, footage: Footage | None) -> None:
        """Say in the export dialog what a film would show. Only a run has one."""
        self._offer = ""
        if footage and footage.run.updates:
            run, recording, speed = footage
            moments = screenplay.moments_of(recording, len(run.series["t"]))
            seconds = screenplay.length(moments, speed)
            what = "The whole run" if run.complete else "The run as far as you have played it"
            pace = "" if speed == 1 or seconds == screenplay.LONGEST else f", at {speed:g} ×"
            self._offer = f"{what}{pace}, in {seconds:.0f} seconds"

    @property
    def _is_busy(self) -> bool:
        return bool(self._job and not self._job.ended)

    def make(self, kind: str, footage: Footage | None, dark: bool) -> None:
        suffix = f".{kind}"
        if not footage or suffix not in film.FILMS:
            raise InputError("That run is no longer on screen. Open Export again.")
        if suffix == ".mp4" and not film.can_make_mp4():
            raise InputError(f"On this server, {film.NO_ENCODER}")
        if self._is_busy:
            return
        run, recording, speed = footage
        name, next_report = export.file_stem(run) + suffix, 0.0

        def make() -> Work[str]:
            return as_base64(film.film(run, recording, suffix, speed, dark))

        def report(_job: Job) -> None:
            nonlocal next_report
            if time.monotonic() >= next_report:
                next_report = time.monotonic() + _REPORT_SECONDS
                self._visitor.in_turn()

        def deliver(data: str) -> None:
            self._bridge.tell("download", {"name": name, "data": data})

        self._job = self._visitor.in_background(
            make, deliver, film.NBYTES[suffix], meanwhile=report
        )

    def stop(self) -> None:
        if self._job:
            self._job.stop()

    def view(self) -> FilmView:
        percent = int(100 * (self._job.partial or 0)) if self._job and self._is_busy else None
        return {"offer": self._offer, "hasMp4": film.can_make_mp4(), "percent": percent}
