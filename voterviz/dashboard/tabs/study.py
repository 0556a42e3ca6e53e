"""A tab whose experiment is many runs, so that its result sharpens as they arrive."""

import time
from typing import TYPE_CHECKING, Any

from voterviz.compute.jobs import Job
from voterviz.dashboard.charts import markup
from voterviz.dashboard.frame.visitor import failure
from voterviz.dashboard.tabs.base import NOTHING_YET, SETTINGS_CHANGED, Tab
from voterviz.errors import InputError
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Result
from voterviz.experiments.scaling import Scaling
from voterviz.lessons.presets import TabSpec
from voterviz.plots.chart import Chart
from voterviz.plots.compare import overlay
from voterviz.plots.present import present, preview
from voterviz.settings import Settings

if TYPE_CHECKING:
    from voterviz.dashboard.page import Page

BUSY_SHARE = 0.1  # redrawing a large sweep may take this share of the server's time
_FIT_RANGE = ("fit_min", "fit_max")


class StudyTab(Tab):
    def __init__(self, page: "Page", spec: TabSpec, settings: Settings) -> None:
        super().__init__(page, spec, settings)
        self._plan: Plan[Any] | None = None
        self._job: Job | None = None
        self._result: Result | None = None
        self._drawn = 0  # how many outputs the result on screen has
        self._next_redraw = 0.0
        self.commands |= {
            "Pause": self.pause,
            "Stop": self.stop,
            "Replay": self.run,
            "Toggle": lambda: self.pause() if self._working else self.run(),
        }
        self.lay_out(["Run", "Pause", "Stop", "New seed", "Pin", "Clear pins"])
        self._show_state()

    @property
    def has_result(self) -> bool:
        return self._result is not None

    @property
    def _working(self) -> bool:
        return self._job is not None and not self._job.ended

    def result(self) -> Result:
        if self._result is None:
            raise InputError(NOTHING_YET)
        return self._result

    def charts(self, with_pins: bool = True) -> list[Chart]:
        pins, result = self.pins if with_pins else [], self.result()
        return [overlay(chart, result.settings, pins) for chart in present(result).charts]

    def run(self) -> None:
        plan = self.checked_plan()
        if self._job and self._plan and self._same_work(self._plan.settings):
            if self._job.ended:  # take a stopped sweep up where it was left
                self._job = self.page.visitor.start(plan, done=self._job.outputs)
            self._job.resume()
        else:
            self._job = self.page.visitor.start(plan, replacing=self._job)
        self._plan, self._drawn, self._next_redraw = plan, 0, 0.0
        if self._result is None:
            self.redraw()  # the theory, until the first runs arrive
        self._watch()

    def pause(self) -> None:
        if self._job and self._working:
            self._job.resume() if self._job.paused else self._job.pause()
            self._watch()

    def stop(self) -> None:
        if self._job:
            self._job.stop()
            self._watch()

    def reset(self) -> None:
        self.stop()
        self._job = self._plan = self._result = None
        self.changed()

    def changed(self) -> None:
        try:
            plan = self.checked_plan()
            if isinstance(self._result, Scaling):  # a new fit range needs no new runs
                self._result = self._result.refit(*(getattr(self.settings, n) for n in _FIT_RANGE))
            if self._plan and self._same_work(self._plan.settings):
                self._plan = plan
        finally:
            self.redraw()
            self._show_state()

    def open(self, result: Result) -> None:
        self.stop()
        self._job, self._plan, self._result = None, None, result
        self.redraw()
        self._show_state()

    def redraw(self) -> None:
        shown = present(self._result) if self._result else preview(self.settings)
        used = self._result.settings if self._result else self.settings.values()
        charts = [overlay(chart, used, self.pins) for chart in shown.charts]
        self.board.show(charts, self.page.look, shown.tables)
        self.facts.text = markup.facts(shown.facts)
        self.show_notes(shown.notes)

    def _same_work(self, other: Settings) -> bool:
        ignored = dict.fromkeys(_FIT_RANGE)
        same_values = other.values() | ignored == self.settings.values() | ignored
        return same_values and other.graph is self.settings.graph

    def _watch(self) -> None:
        self.page.visitor.animate(self._frame)
        self._show_state()

    def _frame(self, _seconds: float) -> bool:
        job, now = self._job, time.monotonic()
        if job is None or self._plan is None:
            return False
        resting = job.ended or job.paused
        if resting or now >= self._next_redraw:
            outputs = dict(job.outputs)
            if len(outputs) > self._drawn:
                effort = time.thread_time()
                self._result, self._drawn = self._plan.summarise(outputs), len(outputs)
                self.redraw()
                effort = time.thread_time() - effort
                self._next_redraw = now + min(max(0.4, effort / BUSY_SHARE), 2.0)
        self._show_state()
        if job.error:
            raise failure(job)
        if self._drawn == job.total:
            self.page.lesson.reach("finished")
        return not resting

    def _show_state(self) -> None:
        job, working = self._job, self._working
        self.buttons["Pause"].label = "Resume" if job and working and job.paused else "Pause"
        self.buttons["Pause"].disabled = self.buttons["Stop"].disabled = not working
        self.buttons["Pin"].disabled = not self.has_result
        if job is None or self._plan is None:
            self.say(
                "A saved result." if self._result else "This is the theory. Press Run to test it."
            )
            return
        share = len(job.outputs) / job.total
        if working:
            self.say(f"{'Paused' if job.paused else 'Running'}: {int(100 * share)} %", share)
        elif not self._same_work(self._plan.settings):
            self.say(SETTINGS_CHANGED)
        elif share < 1:
            self.say(f"Stopped at {int(100 * share)} %. What is done is kept; Run goes on.", share)
        else:
            self.say("Finished." if self._drawn == job.total else "Drawing…", share)
