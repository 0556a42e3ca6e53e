"""The network itself. Its links and positions are sent once, and a sample has one bit a node."""

from typing import Any

import numpy as np

from voterviz.experiments.recording import Crowd, Picture
from voterviz.model.initial import Spins
from voterviz.model.variant import PLAIN, Variant
from voterviz.networks.layout import is_tiled
from voterviz.networks.network import Floats, Network
from voterviz.plots import palette
from voterviz.plots.chart import Chart
from voterviz.plots.presenters.network import node_radii
from voterviz.plots.presenters.voters import percent, places
from voterviz.web import layers
from voterviz.web.figures import CORNERS
from voterviz.web.layers import by_spin, moving, part
from voterviz.web.look import Look
from voterviz.web.wire import Part

#: A row of the network's table, or an x and a y in its picture.
Where = int | list[float]

_CORNERS = (*CORNERS, 6)


def node_name(network: Network, node: int) -> str:
    return f"“{network.label(node)[:80]}”" if network.labels else f"node {node}"


def _nodes(
    x: Floats,
    y: Floats,
    radius: Any,
    spins: Spins | None,
    opinions: int,
    tiled: bool = False,
    **columns: Any,
) -> Part:
    """With no ``spins``, they are those of the run as it plays."""
    colours = range(min(opinions, len(palette.MANY)))

    def each(choices: list[Any]) -> Any:
        return (
            by_spin(choices)
            if spins is None
            else np.choose(spins.astype(int) % len(colours), choices)
        )

    corners = [_CORNERS[colour % len(_CORNERS)] for colour in colours]
    # A polygon reaches this much further from its centre than the circle of the same area.
    reach = [radius * (2 * np.pi / (n * np.sin(2 * np.pi / n))) ** 0.5 for n in corners]
    shape = (
        {"radius": radius, "sides": CORNERS[0]}
        if tiled
        else {"radius": each(reach), "sides": each(corners)}
    )
    # The legend's entries each hide the nodes that hold one opinion.
    names = ["Down", "Up"] if opinions == 2 else [f"opinion {colour}" for colour in colours]
    own = {"spin": each(list(colours)), "corners": each(corners)}
    nodes = part("nodes", x=x, y=y, **own, **shape, **columns)
    nodes["by"] = {"column": "spin", "entries": names}
    return nodes


def parts(
    picture: Picture, chart: Chart, look: Look, spins: Spins | None = None, variant: Variant = PLAIN
) -> list[Part]:
    network, (x, y), radius = picture.network, picture.positions.T, node_radii(picture)
    tiled, opinions = is_tiled(network), variant.opinion_count(network.size)
    tips = [
        f"{node_name(network, i)}, {f'node {i}, ' * bool(network.labels)}degree {k:,.0f}"
        for i, k in enumerate(network.degrees)
    ]
    outline = int(not tiled and network.size <= 500)
    found = [own for own in layers.parts(chart, look) if own["layer"] in ("strokes", "names")]
    if zealots := [node for side in variant.zealots(network) for node in side]:
        found.append(
            part("zealots", x=x[zealots], y=y[zealots], radius=1.3 * radius[zealots] + 0.015)
        )
    return [*found, _nodes(x, y, radius, spins, opinions, tiled, outline=outline, tip=tips)]


def crowd_parts(crowd: Crowd, opinions: int) -> list[Part]:
    tips = [f"degree {k:,.0f}" for k in crowd.degrees.tolist()]
    for place, (name, share) in enumerate(crowd.hubs, crowd.seated):
        tips[place] = f"hub {name[:80]}, {tips[place]}, {percent(share)} of ω"
    return [_nodes(*places(crowd), None, opinions, outline=0, tip=tips)]


def raster_parts(chart: Chart, look: Look) -> list[Part]:
    """A lattice as it stands, or a ring's history, with any rings round zealots."""
    assert chart.raster and chart.x.limits and chart.y.limits
    image, width = chart.raster
    pixels: dict[str, Any] = {"image": moving("spins") | {"shape": image.shape}, "width": width}
    if chart.key == "history":
        pixels = {"image": moving("history"), "width": moving("historyWidth")}
    rings = [
        part("zealots", own.entries, x=own.x, y=own.y, size=look.marker_size * own.weight)
        for own in chart.series
        if own.hollow
    ]
    return [part("raster", left=chart.x.limits[0], top=chart.y.limits[1], **pixels), *rings]


def walkers(picture: Picture, crowds: np.ndarray) -> Part:
    """As ``trail.js`` moves them. A walker's area grows with the crowd that it stands for."""
    radius = 0.65 * np.median(node_radii(picture)) * crowds**0.25
    return part("walkers", x=moving("walkerX"), y=moving("walkerY"), radius=radius)


def standing_walkers(picture: Picture, nodes: np.ndarray) -> Part:
    x, y = picture.positions[nodes].T
    return part("walkers", x=x, y=y, radius=0.6 * node_radii(picture)[nodes])


def highlight(picture: Picture, copier: int, model: int) -> list[Part]:
    """Rings round both nodes, and the opinion's way from one to the other."""
    (x, y), radius = picture.positions[[model, copier]].T, node_radii(picture)[[model, copier]]
    found = [part("pair", x=x, y=y, radius=radius + 0.025)]
    if length := float(np.hypot(x[1] - x[0], y[1] - y[0])):
        along = np.minimum((radius + 0.03) / length, 0.3) * [1, -1] + [0, 1]
        xs, ys = (np.interp(along, [0, 1], ends).tolist() for ends in (x, y))
        found.append(part("arrow", x_start=xs[0], x_end=xs[1], y_start=ys[0], y_end=ys[1]))
    return found


def node_at(picture: Picture, where: Where) -> int | None:
    if isinstance(where, int):
        return where if 0 <= where < picture.network.size else None
    x, y = where
    gaps = np.hypot(*(picture.positions - [x, y]).T) - node_radii(picture)
    return int(gaps.argmin()) if gaps.min() < 0.03 else None
