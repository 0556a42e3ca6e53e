"""The "Two stages" tab: one run. The server computes it, and ``playback.js`` plays it."""

from functools import cache
from typing import Any, Literal

from voterviz.dashboard.frame.services import Services
from voterviz.dashboard.frame.visitor import failure
from voterviz.dashboard.tabs.base import NOTHING_YET, SETTINGS_CHANGED, Tab
from voterviz.dashboard.tabs.feed import Feed
from voterviz.errors import InputError
from voterviz.experiments.recording import Recording
from voterviz.experiments.replay import SavedRecording
from voterviz.experiments.trajectory import Trajectory
from voterviz.lessons.experiment import Experiment
from voterviz.lessons.presets import TabSpec
from voterviz.plots.chart import Chart, Presentation
from voterviz.plots.presenters import trajectory
from voterviz.settings import RunSettings, Settings
from voterviz.web import moments, picture
from voterviz.web.board import board
from voterviz.web.look import Look
from voterviz.web.picture import Where
from voterviz.web.playback import Playback
from voterviz.web.run_board import run_board, run_charts
from voterviz.web.samples import is_traceable
from voterviz.web.wire import (
    Place,
    SamplesEvent,
    SeekEvent,
    ToolbarView,
    TrailEvent,
    UpdateEvent,
    View,
)


@cache
def _empty_board(look: Look) -> View:
    return board(Presentation("", {}, trajectory.preview()), "large-run", look)


class LiveTab(Tab):
    def __init__(self, services: Services, spec: TabSpec, settings: Settings) -> None:
        super().__init__(services, spec, settings)
        self.speed = "1"
        self._feed: Feed | None = None  # of the run on screen
        self._coming: Feed | None = None  # of the run that replaces it, once that has a sample
        self.is_playing = False
        self.commands |= {"Step": self.step, "Reset": self.reset}

    @property
    def _playback(self) -> Playback | None:
        return self._feed.playback if self._feed else None

    @property
    def recording(self) -> Recording | None:
        return self._playback.recording if self._playback else None

    @property
    def has_result(self) -> bool:
        return bool(self._playback and (self._playback.furthest or self._playback.updates))

    def follow(self, place: Place) -> None:
        """Take note of where the browser has got to."""
        self.is_playing = place.playing
        if self._feed and self._playback and place.run == self._feed.name:
            self._playback.seek(place.updates, place.furthest)

    def want(self, run: str, count: int, spare_seconds: float) -> None:
        """Any thread may call this."""
        if (feed := self._feed) and feed.name == run:
            feed.order(int(count), float(spare_seconds))

    def start_afresh(self) -> None:
        """A newly loaded page has no samples, and does not know the speed."""
        if self._feed:
            self._feed.sent = 0
        self.set_speed(self.speed)

    def set_speed(self, speed: str) -> None:
        self.speed = speed
        self.bridge.tell("speed", speed)

    def result(self) -> Trajectory:
        if self._playback is None:
            raise InputError(NOTHING_YET)
        return self._playback.result()

    def charts(self, with_pins: bool = True) -> list[Chart]:
        if self._playback is None:
            raise InputError(NOTHING_YET)
        return run_charts(self._playback, self.result(), self.pins if with_pins else [])

    def run(self) -> None:
        self._cue("play", afresh=not self._is_current())

    def step(self) -> None:
        self._cue("step", afresh=not self._is_current())

    def reset(self) -> None:
        self._cue("pause", afresh=True)

    def rest(self) -> None:
        self._cue("pause", afresh=False)

    def perform(self, experiment: Experiment) -> None:
        self.set_speed(experiment.speed)
        playback, cue = self._playback, experiment.cue
        is_over = playback and playback.now.outcome
        self._cue(cue, afresh=not (cue == "step" and self._is_current() and not is_over))

    def on_screen(self) -> Trajectory | None:
        playback = self._playback
        if not playback or self._coming or not self._is_current():
            return None
        count = playback.recording.index_at(playback.updates) + 1
        return Trajectory.of(playback.recording, playback.settings, count)

    def _cue(self, cue: str, afresh: bool) -> None:
        if afresh:
            plan, last = self.checked_plan(pictured=True), self._coming or self._feed
            feed = Feed(plan.settings, self.visitor.in_turn)  # type: ignore[arg-type]
            feed.job = self.visitor.start(plan, feed.watch, replacing=last.job if last else None)
            self._coming = feed
        self.is_playing = cue == "play"
        self.bridge.tell("cue", cue)

    def changed(self) -> None:
        if not self.has_result and not self.is_playing:
            self.reset()
        elif not self._is_current():
            self.checked_plan()  # an impossible setting is reported now, not at the next Run

    def open(self, result: Any) -> None:
        if (last := self._coming or self._feed) and last.job:
            last.job.stop()
        self._coming = feed = Feed(RunSettings(**result.settings), self.visitor.in_turn)
        feed.playback = Playback(SavedRecording(result), feed.settings)
        self._cue("pause", afresh=False)
        self.catch_up()
        end = len(result.bin_densities) - 1
        self.bridge.tell("seek", SeekEvent(run=feed.name, updates=result.updates, furthest=end))

    def _has_these_settings(self, feed: Feed) -> bool:
        used = feed.settings
        return used.values() == self.settings.values() and used.graph is self.settings.graph

    def _is_current(self) -> bool:
        """Whether the run that is on screen, or on its way, has the settings in the form."""
        feed = self._coming or self._feed
        return bool(
            feed and not (self.form.fault or feed.is_cut_short) and self._has_these_settings(feed)
        )

    def catch_up(self) -> None:
        if self._coming and self._coming.is_ready():
            self._feed, self._coming = self._coming, None
            self.redraw()
        if self._feed and (samples := self._feed.take()):
            self.bridge.tell("samples", SamplesEvent(run=self._feed.name, **samples))
        if (feed := self._coming or self._feed) and feed.job and feed.job.error:
            failed, feed.job, self._coming = feed.job, None, None
            self._cue("pause", afresh=False)
            raise failure(failed)

    def draw(self, look: Look) -> View:
        playback = self._playback
        if playback is None:
            return _empty_board(look)
        can_flip = playback.recording.variant.opinions == 2
        return run_board(playback, look, self.pins, self.leading, can_flip)

    def toolbar(self) -> ToolbarView:
        feed = self._feed
        has_changed = feed and not self._coming and not self._has_these_settings(feed)
        run = feed.view() if feed else None
        return {
            "status": SETTINGS_CHANGED if has_changed else "",
            "live": {"run": run, "coming": bool(self._coming), "current": self._is_current()},
        }

    def tell_of(self, event: Literal["update", "trail"]) -> None:
        """The next update, or the way back to the start."""
        feed, playback = self._feed, self._playback
        drawn = playback.recording.picture if playback else None
        if not (feed and playback and drawn):
            self.bridge.tell(event, None)
        elif event == "update":
            self.bridge.tell(
                event, UpdateEvent(run=feed.name, **moments.next_update(playback, drawn))
            )
        elif is_traceable(playback.recording):
            self.bridge.tell(event, TrailEvent(run=feed.name, moves=moments.trail(playback, drawn)))

    def tap(self, where: Where) -> None:
        """Reverse the first opinion of the node that was clicked, if any was."""
        playback = self._playback
        drawn = playback.recording.picture if playback else None
        if not (playback and drawn) or (node := picture.node_at(drawn, where)) is None:
            return
        if self.settings.opinions != 2:
            return
        if self.is_playing or playback.updates or not self._is_current():
            raise InputError("Nodes can be flipped before a run. Press Reset first.")
        spins = playback.spins()
        if not self._coming and (spins == spins[node]).sum() == 1:
            raise InputError("That is the last node of its opinion. Flip another one first.")
        self.form.set({"flips": sorted(set(self.settings.flips) ^ {node})})
        self.reset()
