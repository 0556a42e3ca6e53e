"""The class's network on a phone, laid out as on the projector, with one node ringed."""

from dataclasses import replace

import numpy as np

from voterviz.experiments.recording import Picture
from voterviz.plots.chart import Series
from voterviz.plots.presenters.network import node_radii, picture_chart
from voterviz.plots.svg import Figure


class NodeMap:
    """It shows no opinions, so it need be sent only once."""

    def __init__(self, picture: Picture) -> None:
        self._picture, self._sizes = picture, 29 * node_radii(picture)
        chart = picture_chart(picture, np.zeros(picture.network.size, np.uint8))
        x, y = picture.positions.T
        nodes = Series("", x, y, "markers", "muted", "circle", weight=self._sizes)
        caption = "It lies as on the projector."
        self._figure = Figure(
            replace(
                chart,
                title="Find your node",
                caption=caption,
                series=[chart.series[0], nodes],
                nodes=None,
            )
        )

    def html(self, node: int) -> str:
        here = self._picture.positions[node]
        others = self._picture.positions[self._picture.network.neighbours_of(node)]
        x, y = np.reshape([(here, there, (np.nan, np.nan)) for there in others], (-1, 2)).T
        links = Series("your links", x, y, colour="blue", weight=0.8)
        ring = Series("you", here[:1], here[1:], "markers", "red", "circle", hollow=True)
        ring = replace(ring, weight=float(self._sizes[node]) + 1.2)
        return self._figure.html([links, ring], self._words(node))

    def _words(self, node: int) -> str:
        network = self._picture.network
        degrees, own = network.degrees, network.degrees[node]
        return (
            f"A picture of {network.size:,} nodes and {network.edges:,} links. "
            f"Nodes with more links than yours: {(degrees > own).sum():,}. "
            f"With fewer: {(degrees < own).sum():,}."
        )
