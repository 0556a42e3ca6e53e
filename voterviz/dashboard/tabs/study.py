"""A tab whose experiment is many runs, so that its result sharpens as they arrive."""

import json
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from voterviz.compute.jobs import Job
from voterviz.dashboard.frame.services import Services
from voterviz.dashboard.frame.visitor import failure
from voterviz.dashboard.tabs.base import NOTHING_YET, SETTINGS_CHANGED, Tab
from voterviz.dashboard.tabs.sketch import Sketch
from voterviz.errors import InputError
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Result
from voterviz.experiments.scaling import Scaling
from voterviz.lessons.experiment import Experiment
from voterviz.lessons.presets import TABS, TabSpec
from voterviz.plots.chart import Chart, Presentation
from voterviz.plots.compare import Pin, overlay
from voterviz.plots.present import present, preview
from voterviz.settings import Settings
from voterviz.web.board import board
from voterviz.web.look import Look
from voterviz.web.picture import Where, node_at
from voterviz.web.wire import ToolbarView, View

#: Seconds between two redraws. Within these bounds, all pages' redraws together take BUSY_SHARE
#: of the server's time.
SOONEST, LATEST, BUSY_SHARE = 0.4, 5.0, 0.2
_ZEALOT_HINT = "Click a node to make it an up zealot, then a down zealot, and then free again."
_FIT_RANGE = ("fit_min", "fit_max")


def _pinned(shown: Presentation, used: dict[str, Any], pins: Sequence[Pin]) -> Presentation:
    return replace(shown, charts=[overlay(chart, used, pins) for chart in shown.charts])


@lru_cache(maxsize=64)
def _theory_board(tab: str, values: str, look: Look, leading: tuple[str, ...]) -> View:
    """The theory alone needs no seed, so a whole class shares it."""
    spec = TABS[tab]
    return board(preview(spec.settings(**json.loads(values))), spec.layout, look, leading)


class StudyTab(Tab):
    def __init__(self, services: Services, spec: TabSpec, settings: Settings) -> None:
        super().__init__(services, spec, settings)
        self._plan: Plan[Any] | None = None
        self._job: Job | None = None
        self._result: Result | None = None
        self._drawn = 0  # how many outputs the result on screen has
        self._next_redraw = 0.0
        self._has_called = False  # for a turn; out of view, once is enough
        self._seconds = 0.0  # over which a lesson spreads the work
        self._sketch = Sketch(self.visitor, self.redraw, _ZEALOT_HINT * spec.places_zealots)
        self._effort = 0.0  # seconds that the last redraw took
        self.commands |= {
            "Pause": self.pause,
            "Stop": self.stop,
            "Replay": self.run,
            "Toggle": lambda: self.pause() if self._working else self.run(),
        }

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
        result = self.result()
        shown = _pinned(present(result), result.settings, self.pins if with_pins else [])
        return [*shown.charts, *filter(None, [self._sketch.chart])]

    def on_screen(self) -> Result | None:
        if self.form.fault:
            return None
        return (
            self._result
            if self._plan and self._same_work(self._plan.settings) and self._drawn
            else None
        )

    @property
    def _is_sketched(self) -> bool:
        return self.spec.places_zealots or "network" in self.leading

    def tap(self, where: Where) -> None:
        drawn = self._sketch.drawn
        if (
            not (drawn and self.spec.places_zealots)
            or (node := node_at(drawn.picture, where)) is None
        ):
            return
        network = drawn.picture.network
        ups, downs = map(set, self.settings.variant().zealots(network))
        if node in ups:
            ups, downs = ups - {node}, downs | {node}
        else:
            ups, downs = ups | ({node} - downs), downs - {node}
        names = ([network.label(own) for own in sorted(side)] for side in (ups, downs))
        self.form.set(dict(zip(("up_zealots", "down_zealots"), names, strict=True)))
        self._sketch.follow(self.settings.copy(), True)
        self.run() if self.has_result else self.changed()

    def set_up(self, values: Mapping[str, Any], leading: Sequence[str] = ()) -> None:
        super().set_up(values, leading)
        self._seconds = 0

    def perform(self, experiment: Experiment) -> None:
        self._seconds = experiment.seconds
        if self._seconds:  # it is to be seen growing from nothing
            self.reset()
        self.run()

    def run(self) -> None:
        plan = self.checked_plan()
        self._sketch.follow(plan.settings, self._is_sketched)
        if self._job and self._plan and self._same_work(self._plan.settings):
            if self._job.ended:  # take a stopped sweep up where it was left
                self._job = self.visitor.start(plan, self._watch, done=self._job.outputs)
            self._job.resume()
        else:
            self._job = self.visitor.start(plan, self._watch, self._job, seconds=self._seconds)
            self.bridge.tell("unzoom")
        self._plan, self._drawn, self._next_redraw = plan, 0, 0.0
        if self._result is None:
            self.redraw()  # the theory, until the first runs arrive
        self.bridge.tell("lesson", "started")

    def pause(self) -> None:
        if self._job and self._working:
            self._job.resume() if self._job.paused else self._job.pause()

    def stop(self) -> None:
        if self._job:
            self._job.stop()

    def rest(self) -> None:
        self.stop()

    def reset(self) -> None:
        self.stop()
        self._job = self._plan = self._result = None
        self.changed()

    def changed(self) -> None:
        self.redraw()
        if self._result is None and self.settings.seed is not None:
            self._sketch.follow(self.settings.copy(), self._is_sketched)
        plan = self.checked_plan()
        if isinstance(self._result, Scaling):  # a new fit range needs no new runs
            self._result = self._result.refit(*(getattr(self.settings, n) for n in _FIT_RANGE))
        if self._plan and self._same_work(self._plan.settings):
            self._plan = plan

    def open(self, result: Result) -> None:
        self.stop()
        self._job, self._plan, self._result = None, None, result
        self._sketch.follow(self.settings, False)
        self.redraw()

    def _same_work(self, other: Settings) -> bool:
        ignored = dict.fromkeys(_FIT_RANGE)
        same_values = other.values() | ignored == self.settings.values() | ignored
        return same_values and other.graph is self.settings.graph

    def _has_news(self, job: Job) -> bool:
        is_due = job.ended or job.paused or time.monotonic() >= self._next_redraw
        return is_due and len(job.outputs) > self._drawn

    def _watch(self, job: Job) -> None:
        if job.ended or (self._has_news(job) and not self._has_called):
            self._has_called = True
            self.visitor.in_turn()

    def catch_up(self) -> None:
        job, self._has_called = self._job, False
        if job and self._plan and self._has_news(job):
            began, outputs = time.thread_time(), dict(job.outputs)
            self._result, self._drawn = self._plan.summarise(outputs), len(outputs)
            self.redraw()
            effort = (time.thread_time() - began + self._effort) * self.visitor.crowd()
            self._next_redraw = time.monotonic() + min(max(SOONEST, effort / BUSY_SHARE), LATEST)
            if self._drawn == job.total:
                self.bridge.tell("lesson", "finished")
        if job and job.error:
            refusal, job.error = failure(job), None  # it is reported once
            raise refusal

    def draw(self, look: Look) -> View:
        if not (self._result or self.pins or self._sketch.chart):
            values = json.dumps(self.settings.values() | {"seed": 0})
            return _theory_board(self.spec.key, values, look, tuple(self.leading))
        began = time.thread_time()
        shown = present(self._result) if self._result else preview(self.settings)
        used = self._result.settings if self._result else self.settings.values()
        shown = _pinned(shown, used, self.pins)
        shown = replace(shown, charts=[*shown.charts, *filter(None, [self._sketch.chart])])
        action, pictures = "Change" if self.spec.places_zealots else "", self._sketch.parts(look)
        drawn = board(shown, self.spec.layout, look, self.leading, pictures, action=action)
        self._effort = time.thread_time() - began
        return drawn

    def toolbar(self) -> ToolbarView:
        status, share = self._status()
        return {
            "status": status,
            "share": share,
            "working": self._working,
            "paused": bool(self._job and self._working and self._job.paused),
            "hasResult": self.has_result,
        }

    def _status(self) -> tuple[str, float | None]:
        job = self._job
        if job is None or self._plan is None:
            if self._result:
                return "A saved result.", None
            if getattr(self.settings, "conformity", 1) != 1:
                return "Press Run to see what conformity does.", None
            return "This is the theory. Press Run to test it.", None
        share = len(job.outputs) / job.total
        if not self._same_work(self._plan.settings):
            return SETTINGS_CHANGED, share if self._working else None
        if self._working:
            return f"{'Paused' if job.paused else 'Running'}: {int(100 * share)} %", share
        if share < 1:
            return f"Stopped at {int(100 * share)} %. What is done is kept; Run goes on.", share
        return "Finished." if self._drawn == job.total else "Drawing…", share
