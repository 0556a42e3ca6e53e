"""The network itself, with opinions that change as the run goes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh import models
from bokeh.core.properties import value
from bokeh.transform import linear_cmap

from voterviz.dashboard.charts.card import Card
from voterviz.dashboard.charts.layers import floats, renderer
from voterviz.dashboard.charts.look import FONT, Look
from voterviz.experiments.recording import Picture
from voterviz.networks.layout import is_tiled
from voterviz.plots import palette
from voterviz.plots.chart import Chart
from voterviz.plots.network import is_named, node_radii
from voterviz.plots.notation import as_html

_CORNERS = np.array([4, 20], np.uint8)  # down is a square, and up is as good as a circle


class PictureCard(Card):
    """The links and positions are sent once; each frame sends one byte a node."""

    def __init__(self, chart: Chart, on_click: Callable[[int], None]) -> None:
        super().__init__(chart)
        self._picture: Picture | None = None
        self._on_click = on_click
        blank: dict[str, Any] = {name: [] for name in ("x", "y", "radius", "corners", "tip")}
        self._nodes = models.ColumnDataSource(blank, name="network nodes", syncable=False)
        self._pair = models.ColumnDataSource(blank.copy(), name="network pair", syncable=False)
        self._names = models.ColumnDataSource(blank.copy(), name="network names", syncable=False)
        self._lettering = models.Text(
            x="x",
            y="y",
            text="tip",
            text_align="center",
            text_baseline="top",
            text_font=value(FONT),
        )
        self._shape = models.Ngon(x="x", y="y", radius="radius", n="corners", angle=np.pi / 4)
        self._ring = models.Circle(x="x", y="y", radius="radius", fill_color=None, line_width=3)
        self._arrow = models.Arrow(end=models.VeeHead(size=16), line_width=4, visible=False)
        self._arrow.update(level="overlay", x_start=0, y_start=0, x_end=0, y_end=0)
        # The overlay has a canvas of its own, so a frame need not draw the links again.
        self._traces = [
            renderer(self._nodes, self._shape, level="overlay"),
            renderer(self._pair, self._ring, level="overlay"),
            renderer(self._names, self._lettering, level="overlay"),
        ]
        self._add_hover(self._traces[0], "@tip")
        self.plot.add_layout(self._arrow)
        self.plot.on_event("tap", self._click)

    def set_up(self, picture: Picture, chart: Chart, look: Look) -> None:
        if picture is self._picture and look == self._look:
            return
        links_only = [s if s.style == "line" else replace(s, x=()) for s in chart.series]
        self.show(replace(chart, series=links_only), look)
        self._picture, network = picture, picture.network
        self._nodes.data = {
            "x": floats(picture.positions[:, 0]),
            "y": floats(picture.positions[:, 1]),
            "radius": floats(node_radii(picture)),
            "corners": np.full(network.size, _CORNERS[0]),
            "tip": [f"{self._name(i)}, degree {k:,.0f}" for i, k in enumerate(network.degrees)],
        }
        named = network.size if is_named(network) else 0
        x, y, radius = (self._nodes.data[name][:named] for name in ("x", "y", "radius"))
        names = [network.label(node)[:14] for node in range(named)]
        self._names.data = {"x": x, "y": y - radius - 0.01, "tip": names}
        self._lettering.text_color = look.colour("ink")
        self._lettering.text_font_size = "13px" if look.projector else "11px"
        colours, ink = [look.colour(palette.DOWN), look.colour(palette.UP)], look.colour("ink")
        self._shape.fill_color = linear_cmap("corners", colours, *_CORNERS.tolist())
        tiled = is_tiled(network)
        self._shape.n = 4 if tiled else "corners"
        self._shape.line_color = None if tiled or network.size > 500 else look.colour("paper")
        self._ring.line_color = self._arrow.line_color = ink
        self._arrow.end.update(line_color=ink, fill_color=ink)

    def paint(self, spins: np.ndarray, caption: str) -> None:
        self._nodes.data.update(corners=_CORNERS[spins])
        self._caption.text = as_html(caption)
        if self._arrow.visible or len(self._pair.data["x"]):
            self._arrow.visible = False
            self._pair.data = {name: [] for name in self._pair.data}

    def highlight(self, copier: int, model: int, changed: bool) -> None:
        """Ring both nodes, and draw the opinion's way from one to the other."""
        nodes = self._nodes.data
        x, y, radius = (nodes[name][[model, copier]] for name in ("x", "y", "radius"))
        self._pair.data = {"x": x, "y": y, "radius": radius + 0.025}
        if length := float(np.hypot(x[1] - x[0], y[1] - y[0])):
            along = np.minimum((radius + 0.03) / length, 0.3) * [1, -1] + [0, 1]
            xs, ys = (np.interp(along, [0, 1], ends).tolist() for ends in (x, y))
            self._arrow.update(x_start=xs[0], x_end=xs[1], y_start=ys[0], y_end=ys[1], visible=True)
        opinion = "up" if nodes["corners"][copier] == _CORNERS[1] else "down"
        effect = f"turned {opinion}" if changed else f"stayed {opinion}: they already agreed"
        story = f"In this update {self._name(copier)} copied {self._name(model)} and {effect}."
        self._caption.text = f"<b>{as_html(story)}</b>"

    def _name(self, node: int) -> str:
        labels = self._picture and self._picture.network.labels
        return f"“{labels[node][:80]}”" if labels else f"node {node}"

    def _click(self, event: Any) -> None:
        nodes = self._nodes.data
        if len(nodes["x"]):
            gaps = np.hypot(nodes["x"] - event.x, nodes["y"] - event.y) - nodes["radius"]
            if gaps.min() < 0.03:
                self._on_click(int(gaps.argmin()))
