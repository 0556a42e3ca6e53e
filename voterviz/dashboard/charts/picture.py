"""The network itself. Its links and positions are sent once, and a sample has one bit a node."""

from typing import Any

import numpy as np

from voterviz.dashboard.charts import layers
from voterviz.dashboard.charts.figures import CORNERS
from voterviz.dashboard.charts.layers import Part, moving, part
from voterviz.dashboard.charts.look import Look
from voterviz.experiments.recording import Picture
from voterviz.networks.layout import is_tiled
from voterviz.networks.network import Network
from voterviz.plots.chart import Chart
from voterviz.plots.network import is_named, node_radii


def node_name(network: Network, node: int) -> str:
    return f"“{network.labels[node][:80]}”" if network.labels else f"node {node}"


def parts(picture: Picture, chart: Chart, look: Look) -> list[Part]:
    network, (x, y), radius = picture.network, picture.positions.T, node_radii(picture)
    tiled = is_tiled(network)
    nodes: dict[str, Any] = {
        "x": x,
        "y": y,
        "radius": radius,
        "corners": moving("corners"),
        "sides": CORNERS[0] if tiled else moving("corners"),
        "outline": int(not tiled and network.size <= 500),
        "tip": [f"{node_name(network, i)}, degree {k:,.0f}" for i, k in enumerate(network.degrees)],
    }
    found = [own for own in layers.parts(chart, look) if own["layer"] == "strokes"]
    # The legend's entries each hide the nodes that hold one opinion.
    found.append(
        part("nodes", **nodes)
        | {"by": {"column": "corners", "entries": {CORNERS[0]: "Down", CORNERS[1]: "Up"}}}
    )
    if is_named(network):
        names = [network.label(node)[:14] for node in range(network.size)]
        found.append(part("names", x=x, y=y - radius - 0.01, tip=names))
    return found


def highlight(picture: Picture, copier: int, model: int) -> list[Part]:
    """Rings round both nodes, and the opinion's way from one to the other."""
    (x, y), radius = picture.positions[[model, copier]].T, node_radii(picture)[[model, copier]]
    found = [part("pair", x=x, y=y, radius=radius + 0.025)]
    if length := float(np.hypot(x[1] - x[0], y[1] - y[0])):
        along = np.minimum((radius + 0.03) / length, 0.3) * [1, -1] + [0, 1]
        xs, ys = (np.interp(along, [0, 1], ends).tolist() for ends in (x, y))
        found.append(part("arrow", x_start=xs[0], x_end=xs[1], y_start=ys[0], y_end=ys[1]))
    return found


def node_at(picture: Picture, x: float, y: float) -> int | None:
    gaps = np.hypot(*(picture.positions - [x, y]).T) - node_radii(picture)
    return int(gaps.argmin()) if gaps.min() < 0.03 else None
