"""Drawing a run as it plays. A frame streams the new samples to one source that all lines share."""

from collections.abc import Callable, Sequence

from bokeh import models

from voterviz.dashboard.charts.board import Board
from voterviz.dashboard.charts.layers import floats
from voterviz.dashboard.charts.look import Look
from voterviz.dashboard.charts.picture import PictureCard
from voterviz.dashboard.tabs.playback import Playback
from voterviz.experiments.trajectory import Trajectory
from voterviz.plots import trajectory
from voterviz.plots.chart import Chart
from voterviz.plots.compare import Pin, overlay
from voterviz.plots.network import picture_chart

_CLICK_TO_FLIP = "Click a node to flip it, and watch the chance of up change."


def charts_of(playback: Playback, run: Trajectory, pins: Sequence[Pin]) -> list[Chart]:
    """The run's charts, with the network or its degree bins as they stand at this moment."""
    stages, time, _, degrees = trajectory.present(run).charts
    charts = [stages, time, _bins(playback), degrees]
    if picture := playback.recording.picture:
        charts = [stages, picture_chart(picture, playback.spins()), time, degrees]
    return [overlay(chart, playback.settings.values(), pins) for chart in charts]


def _bins(playback: Playback) -> Chart:
    now = playback.now
    return trajectory.bins_chart(playback.recording.bin_degrees, now.bins, now.densities[0])


class RunView:
    def __init__(self, board: Board, on_click: Callable[[int], None]) -> None:
        self._board, self._on_click = board, on_click
        self._stream = models.ColumnDataSource()
        self._streamed: int | None = None  # the samples in the source, if it holds nothing else
        self._picture: PictureCard | None = None
        self._caption = ""
        self.frames_behind = 0  # of the degree bins
        self._look = Look()
        self._predictions: dict[str, str] = {}

    def set_up(self, playback: Playback, look: Look, pins: Sequence[Pin]) -> list[str]:
        """Draw all that stays the same during the run, and return the notes on it."""
        start = Trajectory.of(playback.recording, playback.settings, 1)
        self._predictions, self._look = trajectory.prediction_facts(start), look
        blank: dict[str, list[float]] = {name: [] for name in trajectory.columns(start.series)}
        if blank.keys() != self._stream.data.keys():  # other classes, so other lines
            self._stream.name = None
            self._stream = models.ColumnDataSource(blank, name="trajectory", syncable=False)
        self._streamed = None
        charts, picture = charts_of(playback, start, pins), playback.recording.picture
        for chart in charts:
            if chart.key == "network" and picture:
                self._picture = self._picture or PictureCard(chart, self._on_click)
                self._board.cards[chart.key] = self._picture
                self._picture.set_up(picture, chart, look)
                self._caption = chart.caption
            else:
                self._board.card(chart).show(chart, look, self._stream)
        self._board.view.css_classes = ["board", "small-run" if picture else "large-run"]
        self._board.arrange(charts)
        return list(dict.fromkeys(start.notes))

    def draw(self, playback: Playback, hurried: bool = False) -> dict[str, str]:
        """Draw the present moment, and return its read-outs.

        The degree bins are half the cost of a frame, so in a hurry they get every fourth.
        """
        self._extend_lines(playback)
        self.frames_behind = (self.frames_behind + 1) % 4 if hurried else 0
        if playback.recording.picture and self._picture:
            self._picture.paint(playback.spins(), self._caption if playback.t else _CLICK_TO_FLIP)
            if playback.last_update:
                self._picture.highlight(*playback.last_update)
        elif not self.frames_behind:
            chart = _bins(playback)
            self._board.card(chart).show(chart, self._look)
        return trajectory.progress_facts(playback.t, playback.now.outcome) | self._predictions

    def _extend_lines(self, playback: Playback) -> None:
        count, streamed = playback.index + 1, self._streamed
        if streamed is None or count < streamed or playback.between_samples:
            table = trajectory.columns(playback.series())
            self._stream.data = {name: floats(column) for name, column in table.items()}
        elif count > streamed:
            previous = playback.recording.samples[streamed - 1].updates
            table = trajectory.columns(
                playback.series(streamed), previous / playback.recording.pace.size
            )
            self._stream.stream({name: floats(column) for name, column in table.items()})
        self._streamed = None if playback.between_samples else count
