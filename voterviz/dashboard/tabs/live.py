"""The "Two stages" tab: one run. The server computes it, and ``player.js`` plays it."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from voterviz.dashboard.charts import picture
from voterviz.dashboard.charts.board import board
from voterviz.dashboard.charts.figures import CORNERS
from voterviz.dashboard.charts.look import Look
from voterviz.dashboard.frame.bridge import Place, View
from voterviz.dashboard.frame.services import Services
from voterviz.dashboard.frame.visitor import failure
from voterviz.dashboard.tabs.base import NOTHING_YET, SETTINGS_CHANGED, Tab
from voterviz.dashboard.tabs.feed import Feed, batch
from voterviz.dashboard.tabs.playback import Playback, SavedRecording
from voterviz.errors import InputError
from voterviz.experiments.pace import SAMPLES_A_SECOND
from voterviz.experiments.trajectory import Trajectory
from voterviz.lessons.presets import TabSpec
from voterviz.plots import trajectory
from voterviz.plots.chart import Chart, Presentation
from voterviz.plots.compare import Pin, overlay
from voterviz.plots.network import picture_chart
from voterviz.plots.notation import as_html
from voterviz.settings import RunSettings, Settings

_CLICK_TO_FLIP = "Click a node to flip it, and watch the chance of up change."


def _charts(playback: Playback, run: Trajectory, pins: Sequence[Pin]) -> list[Chart]:
    """The run's charts, with the network or its degree bins as they stand at this moment."""
    stages, time, _, degrees = trajectory.present(run).charts
    recording, now = playback.recording, playback.now
    if recording.picture:
        charts = [stages, picture_chart(recording.picture, playback.spins()), time, degrees]
    else:
        bins = trajectory.bins_chart(recording.bin_degrees, now.bins, now.densities[0])
        charts = [stages, time, bins, degrees]
    return [overlay(chart, playback.settings.values(), pins) for chart in charts]


@cache
def _empty_board(look: Look) -> View:
    return board(Presentation("", {}, trajectory.preview()), "large-run", look)


class LiveTab(Tab):
    def __init__(self, services: Services, spec: TabSpec, settings: Settings) -> None:
        super().__init__(services, spec, settings)
        self.speed = "1"
        self._feed: Feed | None = None  # of the run on screen
        self._coming: Feed | None = None  # of the run that replaces it, once that has a sample
        self._playing = False
        self.commands |= {"Step": self.step, "Reset": self.reset}

    @property
    def _playback(self) -> Playback | None:
        return self._feed.playback if self._feed else None

    @property
    def has_result(self) -> bool:
        return bool(self._playback and (self._playback.furthest or self._playback.updates))

    def follow(self, place: Place) -> None:
        """Take note of where the browser has got to."""
        self._playing = place.playing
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
        return _charts(self._playback, self.result(), self.pins if with_pins else [])

    def run(self) -> None:
        self._cue("play", afresh=not self._is_current())

    def step(self) -> None:
        self._cue("step", afresh=not self._is_current())

    def reset(self) -> None:
        self._cue("pause", afresh=True)

    def restart(self, stepping: bool = False) -> None:
        self._cue("step" if stepping else "play", afresh=True)

    def _cue(self, cue: str, afresh: bool) -> None:
        if afresh:
            plan, last = self.checked_plan(pictured=True), self._coming or self._feed
            feed = Feed(plan.settings, self.visitor.in_turn)  # type: ignore[arg-type]
            feed.job = self.visitor.start(plan, feed.watch, replacing=last.job if last else None)
            self._coming = feed
        self._playing = cue == "play"
        self.bridge.tell("cue", cue)

    def set_up(self, values: Mapping[str, Any], leading: Sequence[str] = ()) -> None:
        super().set_up(values, leading)
        self.set_speed("1")

    def changed(self) -> None:
        if not self.has_result and not self._playing:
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
        end = {"updates": result.updates, "furthest": len(result.bin_densities) - 1}
        self.bridge.tell("seek", {"run": feed.name} | end)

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
            self.bridge.tell("samples", samples)
        if (feed := self._coming or self._feed) and feed.job and feed.job.error:
            failed, feed.job, self._coming = feed.job, None, None
            self._cue("pause", afresh=False)
            raise failure(failed)

    def draw(self, look: Look) -> View:
        playback = self._playback
        if playback is None:
            return _empty_board(look)
        start, drawn = (
            Trajectory.of(playback.recording, playback.settings, 1),
            playback.recording.picture,
        )
        charts, notes = _charts(playback, start, self.pins), self.worth_saying(start.notes)
        facts = trajectory.progress_facts(0, None) | trajectory.prediction_facts(start)
        shown = Presentation("", facts, charts, notes=notes)
        return board(shown, "small-run" if drawn else "large-run", look, self.leading, drawn)

    def toolbar(self) -> dict[str, Any]:
        feed, playback = self._feed, self._playback
        has_changed = feed and not self._coming and not self._has_these_settings(feed)
        run = (
            feed
            and playback
            and {
                "name": feed.name,
                "length": feed.length,
                "consensus": bool(feed.length and playback.recording.samples[-1].outcome),
                "nodes": playback.recording.moments.nodes if playback.recording.picture else 0,
                "corners": CORNERS,
                "samplesASecond": SAMPLES_A_SECOND,
                "opening": _CLICK_TO_FLIP,
            }
        )
        return {
            "status": SETTINGS_CHANGED if has_changed else "",
            "live": {"run": run, "coming": bool(self._coming), "current": self._is_current()},
        }

    def tell_of_next_update(self) -> None:
        """Who copies whom next. The samples do not say, so the engine looks it up."""
        feed, playback = self._feed, self._playback
        if not (feed and playback and (drawn := playback.recording.picture)):
            self.bridge.tell("update", None)
            return
        before, (copier, model, changed) = playback.now, playback.step()
        opinion = "up" if playback.spins()[copier] else "down"
        effect = f"turned {opinion}" if changed else f"stayed {opinion}: they already agreed"
        names = [picture.node_name(drawn.network, node) for node in (copier, model)]
        story = as_html(f"In this update {names[0]} copied {names[1]} and {effect}.")
        update = {
            "sample": {"run": feed.name} | batch(playback.recording, before, [playback.now]),
            "parts": picture.highlight(drawn, copier, model),
            "caption": f"<b>{story}</b>",
        }
        self.bridge.tell("update", update)

    def flip(self, x: float, y: float) -> None:
        """Reverse the first opinion of the node that was clicked, if any was."""
        playback = self._playback
        drawn = playback.recording.picture if playback else None
        if not (playback and drawn) or (node := picture.node_at(drawn, x, y)) is None:
            return
        if self._playing or playback.updates or not self._is_current():
            raise InputError("Nodes can be flipped before a run. Press Reset first.")
        spins = playback.spins()
        if not self._coming and (spins == spins[node]).sum() == 1:
            raise InputError("That is the last node of its opinion. Flip another one first.")
        self.form.set({"flips": sorted(set(self.settings.flips) ^ {node})})
        self.reset()
