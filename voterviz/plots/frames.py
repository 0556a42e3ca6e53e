"""A screenplay as frames of 16:9.

Whatever stands still is drawn once, and each frame draws only what moves on a copy of it.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from voterviz.compute.work import Work
from voterviz.plots import palette
from voterviz.plots.chart import Chart
from voterviz.plots.image import (
    DRAWING,
    draw_axes,
    draw_data,
    draw_tags,
    in_one_size,
    legend_key,
    lettering,
)
from voterviz.plots.screenplay import Screenplay, Shot

# Lengths are in inches, from the bottom left, and type sizes in points.
WIDTH, HEIGHT, MARGIN, GUTTER = 16, 9, 0.4, 0.45
TOP, MIDDLE, BOTTOM = 7.7, 3.7, 0.5  # of the charts
NARROW = 6.6  # the width of a column that holds a square
FACT_EDGES = (7.45, 9.7, 12.1)
HEADLINE, TITLE, LEGEND, SMALL = 32, 21, 16, 14
_MOST_LETTERS = 300  # more than any line has room for


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


def _boxes(shots: list[Shot]) -> list[Box]:
    """Two columns, of which one is narrow if it holds a square and the other does not."""
    if len(shots) == 1:
        return [Box(MARGIN, TOP, WIDTH - 2 * MARGIN, TOP - BOTTOM)]
    room = WIDTH - 2 * MARGIN - GUTTER
    edges = [TOP, BOTTOM] if len(shots) == 2 else [TOP, MIDDLE, BOTTOM]
    squares = shots[0].whole.square, shots[1].whole.square
    first = {(True, False): NARROW, (False, True): room - NARROW}.get(squares, room / 2)
    right = [
        Box(MARGIN + first + GUTTER, top, room - first, top - bottom)
        for top, bottom in pairwise(edges)
    ]
    return [Box(MARGIN, TOP, first, TOP - BOTTOM), *right]


class _Card(NamedTuple):
    shot: Shot
    axes: Axes
    caption: Text | None
    letters: int  # on a line of the caption
    still: set[int]  # the ids of the series that are part of the background


class Camera:
    """Call ``set_up``, and then ``frame`` for any sample."""

    def __init__(self, play: Screenplay, pixels_high: int, dark: bool = False) -> None:
        self._play, self._colours = play, palette.DARK if dark else palette.LIGHT
        self.figure = Figure((WIDTH, HEIGHT), pixels_high / HEIGHT)
        self.figure.set_facecolor(self._colours["paper"])
        self._canvas = FigureCanvasAgg(self.figure)
        self._cards: list[_Card] = []
        self._facts: list[Text] = []
        self._scene: list[Any] = []  # the captions and limits that the background has
        self._bare: Any = None  # the pixels of the headings and legends
        self._background: Any = None  # the same, with the axes and all that stands still

    def set_up(self) -> Work[None]:
        with DRAWING:
            self._add_heading()
        for shot, box in zip(self._play.shots, _boxes(self._play.shots), strict=True):
            yield
            with DRAWING:
                self._cards.append(self._add_card(shot, box))
        yield
        with DRAWING:
            self._canvas.draw()  # it leaves out what is animated
        self._bare = self._canvas.copy_from_bbox(self.figure.bbox)

    def frame(self, sample: int) -> Work[np.ndarray]:
        """Rows of RGBA pixels, which the next frame overwrites."""
        charts = [card.shot.at(sample) for card in self._cards]
        yield from self._start_with(charts)
        for card, chart in zip(self._cards, charts, strict=True):
            yield
            moving = [in_one_size(own) for own in chart.series if id(own) not in card.still]
            with DRAWING:
                self._paint_data(card.axes, replace(chart, series=moving))
        with DRAWING:
            for text, value in zip(self._facts, self._play.facts(sample).values(), strict=True):
                text.set_text(value)
            self._paint(self._facts)
        return np.asarray(self._canvas.buffer_rgba())

    def _paint(self, artists: Iterable[Artist]) -> None:
        for artist in artists:
            artist.draw(self._canvas.get_renderer())

    def _paint_data(self, axes: Axes, chart: Chart) -> None:
        """With the code that draws a still image, so a film can show whatever a chart can hold."""
        before = set(axes.get_children())
        draw_data(axes, chart, self._colours)
        added = [artist for artist in axes.get_children() if artist not in before]
        self._paint(sorted(added, key=lambda artist: artist.zorder))
        for artist in added:
            artist.remove()

    def _start_with(self, charts: list[Chart]) -> Work[None]:
        """Put the background in place. It is drawn afresh if a caption or an axis has changed."""
        scene = [(chart.caption, chart.x.limits, chart.y.limits) for chart in charts]
        if scene == self._scene:
            self._canvas.restore_region(self._background)
            return
        self._canvas.restore_region(self._bare)
        for card, (caption, across, up) in zip(self._cards, scene, strict=True):
            yield
            with DRAWING:
                card.axes.set(xlim=across, ylim=up)
                self._paint([card.axes])
                if card.caption:
                    muted = self._colours["muted"]
                    card.caption.set(**lettering(caption, SMALL, muted, card.letters, 2))
                    self._paint([card.caption])
        self._scene, self._background = scene, self._canvas.copy_from_bbox(self.figure.bbox)

    def _write(self, x: float, y: float, words: str, size: float, colour: str, **look: Any) -> Text:
        text = self.figure.text(x / WIDTH, y / HEIGHT, "", **look)
        text.set(**lettering(words, size, self._colours[colour], _MOST_LETTERS, lines=1))
        return text

    def _inches(self, artist: Artist) -> tuple[float, float]:
        box = artist.get_window_extent()
        return box.width / self.figure.dpi, box.height / self.figure.dpi

    def _write_within(
        self, width: float, x: float, y: float, words: str, *look: Any, **more: Any
    ) -> None:
        """In smaller type if that helps, and otherwise cut short."""
        words = words[:_MOST_LETTERS]
        text = self._write(x, y, words, *look, **more)
        size = float(text.get_fontsize())
        text.set_fontsize(
            max(size * min(0.97 * width / (self._inches(text)[0] or 1), 1), 0.7 * size)
        )
        while (excess := self._inches(text)[0] / width) > 1:
            words = words[: int(len(words) / excess) - 2] + "…"
            cut = lettering(words, size, "", _MOST_LETTERS, lines=1)
            text.set(text=cut["text"], parse_math=cut["parse_math"])

    def _add_heading(self) -> None:
        room, bold = FACT_EDGES[0] - MARGIN - GUTTER, {"fontweight": "bold"}
        self._write(MARGIN, 8.58, "The voter model", LEGEND, "muted")
        self._write_within(room, MARGIN, 8.07, self._play.title, HEADLINE, "ink", **bold)
        for x, label in zip(FACT_EDGES, self._play.facts(0), strict=True):
            self._write(x, 8.58, label, LEGEND, "muted")
            self._facts.append(self._write(x, 8.07, "", HEADLINE - 4, "ink", animated=True, **bold))
        across = [MARGIN / WIDTH, 1 - MARGIN / WIDTH]
        self.figure.add_artist(Line2D(across, [7.85 / HEIGHT] * 2, color=self._colours["faint"]))
        self._write_within(WIDTH - 2 * MARGIN, MARGIN, 0.2, self._play.small_print, SMALL, "muted")

    def _add_legend(self, chart: Chart, left: float, top: float, width: float) -> float:
        """In as few rows as fit. Returns its height."""
        entries = [series for series in chart.series if series.label]
        for rows in range(1, len(entries) + 1):
            legend = self.figure.legend(
                [
                    legend_key(replace(own, weight=np.max(own.weight, initial=0)), self._colours)
                    for own in entries
                ],
                [""] * len(entries),
                loc="upper left",
                bbox_to_anchor=(left / WIDTH, top / HEIGHT),
                ncols=-(-len(entries) // rows),
                fontsize=LEGEND - 1,
                frameon=False,
                handlelength=1.8 if any(own.style != "markers" for own in entries) else 1,
                handletextpad=0.35,
                columnspacing=0.9,
                labelspacing=0.2,
                borderpad=0,
                borderaxespad=0,
            )
            for text, series in zip(legend.get_texts(), entries, strict=True):
                text.set(**lettering(series.label, LEGEND - 1, self._colours["ink"], lines=1))
            across, down = self._inches(legend)
            if across <= width or rows == len(entries):
                return down + 0.12
            legend.remove()
        return 0

    def _add_card(self, shot: Shot, box: Box) -> _Card:
        chart, last = shot.whole, len(self._play.moments) - 1
        title = self._write(box.left, box.top - 0.33, chart.title, TITLE, "ink", fontweight="bold")
        top = box.top - 0.5
        if chart.y.label or sum(bool(own.label) for own in chart.series) > 3:
            top -= self._add_legend(chart, box.left, top, box.width)
        else:  # a picture's few entries fit beside its title
            beside = self._inches(title)[0] + 0.4
            self._add_legend(chart, box.left + beside, box.top - 0.135, box.width - beside)
        # Of two charts in a column, the one with the voters has to say who they are.
        is_low = box.height < TOP - BOTTOM
        lines = (0 if chart.y.label else 1) if is_low else 2
        bottom = box.top - box.height + (0, 0.36, 0.52)[lines]
        caption = self._write(box.left, bottom, "", SMALL, "muted", va="top", animated=True)
        left = box.left + (1.1 if chart.y.label else 0)
        bottom += (0.78 if is_low else 0.97) if chart.x.label else 0.05
        width, height = box.left + box.width - left - 0.1, top - bottom
        if chart.square:
            side = min(width, height)
            left += 0 if chart.y.label else (width - side) / 2
            bottom, width, height = top - side, side, side
        axes = self.figure.add_axes((left / WIDTH, bottom / HEIGHT, width / WIDTH, height / HEIGHT))
        axes.set_animated(True)
        draw_axes(axes, chart, self._colours)
        if is_low:
            for ruler in axes.xaxis, axes.yaxis:
                ruler.label.set_fontsize(LEGEND + 1)
                ruler.labelpad = 4
            fitting = 130 * height / max(len(chart.y.label), 1)
            axes.yaxis.label.set_fontsize(min(LEGEND + 1, fitting))
            few: dict[str, Any] = {"numticks" if chart.y.log else "nbins": 4}
            axes.locator_params("y", **few)

        first, final = shot.at(0), shot.at(last)
        still = [own for own in first.series if any(own is other for other in final.series)]
        draw_data(axes, Chart("", "", "", chart.x, chart.y, still), self._colours)
        draw_tags(axes, shot.whole, self._colours, SMALL - 3)
        return _Card(
            shot, axes, caption if lines else None, int(9.8 * box.width), set(map(id, still))
        )
