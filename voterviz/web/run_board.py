"""The charts of a run that plays, with its voters."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from voterviz.experiments.recording import Recording
from voterviz.experiments.trajectory import Trajectory
from voterviz.experiments.window import Window
from voterviz.plots.chart import Chart, Presentation
from voterviz.plots.compare import Pin, overlay
from voterviz.plots.extent import drawable
from voterviz.plots.presenters import trajectory
from voterviz.plots.presenters.lattice import history_chart, last_time, lattice_chart
from voterviz.plots.presenters.network import moment_facts, picture_chart
from voterviz.plots.presenters.voters import crowd_chart
from voterviz.web import picture
from voterviz.web.board import board
from voterviz.web.look import Look
from voterviz.web.playback import Playback
from voterviz.web.wire import View


def run_charts(playback: Playback, run: Trajectory, pins: Sequence[Pin]) -> list[Chart]:
    """The run's charts, with its voters as they stand at this moment."""
    recording, now = playback.recording, playback.now
    charts = [chart for chart in trajectory.present(run).charts if chart.key != "classes"]
    if recording.picture:
        voters = picture_chart(
            recording.picture, playback.spins(), recording.opinions, recording.variant
        )
        tells_the_story = recording.opinions != 2 or recording.picture.network.block_sizes
        is_first = tells_the_story or trajectory.has_one_class(run.network)
        charts.insert(len(charts) if recording.is_ring else 0 if is_first else 1, voters)
    elif recording.opinions == 2 and not run.network.regular:
        charts.insert(2, trajectory.bins_chart(recording.bin_degrees, now.bins, now.densities[0]))
    if recording.crowd:
        crowd = crowd_chart(
            recording.crowd, playback.spins(), run.network.nodes, recording.opinions
        )
        charts.insert(1, crowd)
    if recording.is_ring:
        t = np.array(run.series["t"])
        spins = np.array([recording.spins(sample) for sample in recording.samples[: len(t)]])
        window = recording.window or Window(recording.lattice, recording.opinions)
        charts.insert(0, history_chart(t, spins, run.network.nodes, last_time(run), window))
    elif recording.window:
        charts.insert(0, lattice_chart(recording.window, playback.spins()))
    return [overlay(chart, playback.settings.values(), pins) for chart in charts]


def _layout(recording: Recording) -> str:
    if trajectory.has_one_class(recording.moments) and not (
        recording.is_ring and recording.picture
    ):
        return "led-run"
    return "small-run" if recording.picture else "large-run"


def run_board(
    playback: Playback,
    look: Look,
    pins: Sequence[Pin] = (),
    leading: Sequence[str] = (),
    can_flip: bool = False,
) -> View:
    """As it stands at the start. Only a server ``can_flip`` a node."""
    recording = playback.recording
    start = Trajectory.of(recording, playback.settings, 1)
    charts = {chart.key: chart for chart in run_charts(playback, start, pins)}
    pictures = {key: picture.raster_parts(own, look) for key, own in charts.items() if own.raster}
    if recording.crowd:
        pictures["voters"] = picture.crowd_parts(recording.crowd, recording.opinions)
    if recording.picture:
        own = charts["network"]
        hint = "Before a run, click a node to flip it." if can_flip else ""
        rings = "Zealots are ringed in red." if recording.variant.has_zealots else ""
        caption = " ".join(filter(None, [own.caption, hint, rings]))
        charts["network"] = replace(own, caption=caption)
        pictures["network"] = picture.parts(
            recording.picture, drawable(own), look, None, recording.variant
        )
    predicted = trajectory.prediction_facts(start)
    shown = Presentation(
        "",
        trajectory.progress_facts(0, None) | predicted,
        list(charts.values()),
        notes=trajectory.notes(start),
        telling=predicted.keys() - moment_facts(start.network).keys(),
    )
    layout = _layout(recording)
    return board(
        shown, layout, look, leading, pictures, is_playing=True, action="Flip" if can_flip else ""
    )
