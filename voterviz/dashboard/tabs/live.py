"""The "Two stages" tab: one run, played at a pace for people."""

import time
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from bokeh import models

from voterviz.compute.jobs import Job
from voterviz.dashboard.charts import markup
from voterviz.dashboard.frame.visitor import failure
from voterviz.dashboard.tabs import widgets
from voterviz.dashboard.tabs.base import NOTHING_YET, SETTINGS_CHANGED, Tab
from voterviz.dashboard.tabs.playback import Playback, SavedRecording
from voterviz.dashboard.tabs.run_view import RunView, charts_of
from voterviz.errors import InputError
from voterviz.experiments.recording import Recording
from voterviz.experiments.trajectory import Trajectory
from voterviz.lessons.presets import SPEEDS, TabSpec
from voterviz.plots import trajectory
from voterviz.plots.chart import Chart
from voterviz.settings import Settings

if TYPE_CHECKING:
    from voterviz.dashboard.page import Page


class LiveTab(Tab):
    def __init__(self, page: "Page", spec: TabSpec, settings: Settings) -> None:
        super().__init__(page, spec, settings)
        self.playing = False
        self._playback: Playback | None = None
        self._job: Job | None = None  # computes the run on screen, or the one about to replace it
        self._coming: Any = None  # the settings of that next run
        self._asked_at = 0.0
        self._steps_due = 0
        self._scrubbed_to: int | None = None
        self._view = RunView(self.board, self._guarded(self._flip))
        self.commands |= {
            "Pause": lambda: self._play(self._is_paused),
            "Step": self.step,
            "Replay": self.replay,
            "Reset": self.reset,
            "Toggle": lambda: self.pause() if self.playing else self.run(),
        }
        speeds = {"Instant" if name == "max" else f"{name} ×": name for name in SPEEDS}
        self.speed = widgets.select(
            "Speed", speeds, lambda _: page.refresh_link(), value="1", css_classes=["inline"]
        )
        self._scrubber = models.Slider(
            title="Look back", start=0, end=1, value=0, step=1, show_value=False, tooltips=False
        )
        self._scrubber.update(css_classes=["scrubber"], disabled=True, margin=0)
        self._scrubber.on_change("value", self._scrub)
        labels = ["Run", "Pause", "Step", "Replay", "Reset", "New seed", "Pin", "Clear pins"]
        self.lay_out(labels, self.speed, self._scrubber)
        self.board.show(trajectory.preview(), page.look)
        self._show_state()

    @property
    def has_result(self) -> bool:
        return bool(self._playback and (self._playback.furthest or self._playback.t))

    @property
    def _is_paused(self) -> bool:
        midway = self._playback and self._playback.t and not self._playback.ended
        return bool(midway) and not self.playing and not self._coming

    def result(self) -> Trajectory:
        if self._playback is None:
            raise InputError(NOTHING_YET)
        return self._playback.result()

    def charts(self, with_pins: bool = True) -> list[Chart]:
        run = self.result()
        return charts_of(self._playback, run, self.pins if with_pins else [])  # type: ignore[arg-type]

    def run(self) -> None:
        if not self._is_current():
            self._load()
        elif self._playback and self._playback.ended and not self._coming:
            self._playback.seek(0)
        self._play(True)

    def pause(self) -> None:
        self._play(False)

    def step(self) -> None:
        if not self._is_current():
            self._load()
        self._steps_due += 1
        self._play(False)

    def replay(self) -> None:
        """The run on screen again, whatever the settings have become."""
        if self._playback is None or self._coming:
            self.run()
            return
        self._playback.seek(0)
        self._draw()
        self._play(True)

    def reset(self) -> None:
        self._load()
        self._play(False)

    def set_up(self, values: Mapping[str, Any], leading: Sequence[str] = ()) -> None:
        super().set_up(values, leading)
        self.speed.value = "1"

    def restart(self, stepping: bool = False) -> None:
        self._load()
        self.step() if stepping else self._play(True)

    def set_in_view(self, in_view: bool) -> None:
        super().set_in_view(in_view)
        if self.playing and not in_view:
            self.pause()

    def changed(self) -> None:
        if not self.has_result and not self.playing:
            self.reset()
        elif not self._is_current():
            self.checked_plan()  # an impossible setting is reported now, not at the next Run
        self._show_state()

    def open(self, result: Any) -> None:
        self._drop_job()
        self._coming = None
        self._playback = Playback(SavedRecording(result), self.spec.settings(**result.settings))  # type: ignore[arg-type]
        self._playback.seek(len(result.bin_densities))
        self.redraw()
        self._play(False)

    def redraw(self) -> None:
        if self._playback is None:
            self.board.show(trajectory.preview(), self.page.look)
        else:
            self.show_notes(self._view.set_up(self._playback, self.page.look, self.pins))
            self._draw()

    def _is_current(self) -> bool:
        """Whether the run that is on screen, or on its way, has the settings in the form."""
        self.form.check()
        used = self._coming or (self._playback and self._playback.settings)
        if (
            not used
            or used.values() != self.settings.values()
            or used.graph is not self.settings.graph
        ):
            return False
        return bool(
            self._coming or self._job or (self._playback and self._playback.recording.finished)
        )

    def _load(self) -> None:
        """Start on the present settings. The old run stays until the new one has a sample."""
        plan = self.checked_plan(pictured=True)
        self._job = self.page.visitor.start(plan, replacing=self._job)
        self._coming, self._asked_at, self._steps_due = plan.settings, time.monotonic(), 0

    def _drop_job(self) -> None:
        if self._job:
            self._job.stop()
        self._job = None

    def _play(self, playing: bool) -> None:
        self.playing = playing
        self.page.visitor.animate(self._frame)
        self._show_state()

    def _frame(self, seconds: float) -> bool:
        if self._job and self._job.error:
            failed, self._job, self._coming, self.playing = self._job, None, None, False
            self._show_state()
            raise failure(failed)
        if self._coming:
            if not self._take_over():
                self._show_state()
                return True
            seconds = 0
        playback = self._playback
        if playback is None:
            return False
        before = playback.now
        if self._scrubbed_to is not None:
            playback.seek(self._scrubbed_to)
        if self.playing and seconds:
            playback.play(seconds * SPEEDS[self.speed.value])
        while self._steps_due and playback.ahead:
            playback.step()
            self._steps_due -= 1
        if playback.ended or not (playback.ahead or self._job):
            self.playing, self._steps_due = False, 0
        if playback.now is not before or (self._view.frames_behind and not self.playing):
            self._draw(hurried=self.playing and self.page.visitor.is_crowded)
            if playback.ended:
                self.page.lesson.reach("finished")
        self._scrubbed_to = None
        self._show_state()
        wants_more = self.playing or bool(self._steps_due)
        if self._job:  # the engine runs ahead of the playback, but only while that is moving
            self._job.resume() if wants_more else self._job.pause()
        return wants_more

    def _take_over(self) -> bool:
        """Put the coming run on screen, if its network is built."""
        recording = self._job and self._job.outputs.get(0, self._job.partial)
        if not isinstance(recording, Recording):
            return False
        self._playback, self._coming = Playback(recording, self._coming), None
        self.redraw()
        return True

    def _draw(self, hurried: bool = False) -> None:
        if self._playback:
            self.facts.text = markup.facts(self._view.draw(self._playback, hurried))

    def _show_state(self) -> None:
        playback, buttons = self._playback, self.buttons
        buttons["Pause"].label = "Resume" if self._is_paused else "Pause"
        buttons["Pause"].disabled = not (self.playing or self._is_paused)
        buttons["Replay"].disabled = buttons["Pin"].disabled = not self.has_result
        self._scrubber.disabled = self.playing or not self.has_result
        if playback and not self.playing:
            self._scrubber.update(end=max(playback.furthest, 1), value=playback.index)
        if self._coming:
            self.say("Preparing the run…" if time.monotonic() > self._asked_at + 0.5 else "")
        elif playback and not self.playing and playback.settings.values() != self.settings.values():
            self.say(SETTINGS_CHANGED)
        elif playback and playback.ended and not playback.now.outcome:
            self.say("The run stops here, before consensus.")
        else:
            self.say()

    def _scrub(self, _name: str, _old: float, index: float) -> None:
        playback = self._playback
        if playback and not self.playing and round(index) != playback.index:
            self._scrubbed_to = round(index)  # drawn at the next frame, however fast the drag
            self.page.visitor.animate(self._frame)

    def _flip(self, node: int) -> None:
        if self.playing or not self._playback or self._playback.t or not self._is_current():
            raise InputError("Nodes can be flipped before a run. Press Reset first.")
        spins = self._playback.spins()
        if not self._coming and (spins == spins[node]).sum() == 1:
            raise InputError("That is the last node of its opinion. Flip another one first.")
        flips = self.settings.flips
        self.form.set({"flips": sorted(set(flips) ^ {node})})
        self.reset()
