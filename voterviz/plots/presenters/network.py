"""Figures of a network: its degrees, and the network itself."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from scipy.special import zeta

from voterviz.experiments.drawing import Drawing
from voterviz.experiments.info import DegreeBin, Info
from voterviz.experiments.recording import MOST_SHARES, Picture
from voterviz.experiments.result import Moments
from voterviz.model.variant import PLAIN, Variant
from voterviz.networks.layout import ROW, is_tiled
from voterviz.networks.network import Network
from voterviz.plots import naming, palette, roll
from voterviz.plots.chart import Axis, Chart, Presentation, Series, Table
from voterviz.plots.notation import number

DEGREE = Axis("degree k", log=True)
SHARE = Axis("share n_k", log=True)
MARKERS_A_RADIUS = 29  # the weight of a marker whose radius is 1, in a picture of a network


def moment_facts(network: Moments) -> dict[str, str]:
    return {
        "Nodes N": f"{network.nodes:,}",
        "Mean degree μ₁": number(network.mu1),
        "Second moment μ₂": number(network.mu2),
    }


def power_law(nu: float, lowest: float, highest: float, share: float = 1.0) -> Series:
    """n_k ∝ k^−ν, for a ``share`` of the nodes that have k ≥ ``lowest``."""
    k = np.array([lowest, max(highest, 2 * lowest)])
    return Series(f"k^−{nu:g}", k, share * k**-nu / zeta(nu, lowest), "theory", "ink")


def _spread(bins: Sequence[DegreeBin], network: Moments | None) -> str:
    if network is None or network.rule_size or not network.is_plain:
        return "The share of the nodes that have each degree."
    if network.regular:
        return f"Every node has degree {network.mu1:,.0f}."
    if bins[-1].low > network.nodes:
        return "Repeated links count, so a hub can have more links than there are nodes."
    factor = number(network.mu2 / network.mu1**2)
    return f"The spread of degrees makes μ₂ {factor} times μ₁², and Eq. (13) divides N by that."


def degree_chart(
    bins: Sequence[DegreeBin], settings: Mapping[str, Any], network: Moments | None = None
) -> Chart:
    tips = [f"{b.count:,} nodes with k from {b.low:,.0f} to {b.high - 1:,.0f}" for b in bins]
    k, shares = [b.degree for b in bins], [b.n_k for b in bins]
    series = [
        Series("This network", k, shares, "markers", "blue", "circle", weight=0.75, tips=tips)
    ]
    nu = 3 if settings.get("network") == "ba" else settings.get("nu")
    if nu and len(bins) > 2:
        tail = bins[min(len(bins) - 2, 5) :]  # the lowest degrees need not follow the law
        share = sum(b.count for b in tail) / sum(b.count for b in bins)
        law = power_law(
            nu, bins[0].low, k[-1], share * zeta(nu, bins[0].low) / zeta(nu, tail[0].low)
        )
        series.insert(0, law)
    caption = _spread(bins, None if "conformity" in settings else network)  # it cites Eq. (13)
    return Chart("degrees", "Degree distribution", caption, DEGREE, SHARE, series)


def is_named(network: Network) -> bool:
    """Whether there is room to write each node's name under it."""
    return bool(network.labels) and network.size <= naming.MOST_NAMED


def node_radii(picture: Picture) -> np.ndarray:
    """Radii whose areas grow with degree, within what the picture has room for."""
    network = picture.network
    if is_tiled(network):
        return np.full(network.size, 0.69 * abs(picture.positions[1, 0] - picture.positions[0, 0]))
    typical = min(0.24 / network.size**0.4, 0.06)
    if network.positions is not None or network.block_sizes:  # these have crowded places
        nearest = float(np.median(KDTree(picture.positions).query(picture.positions, 2)[0][:, 1]))
        room = 0.37 * nearest if network.block_sizes else max(0.5 * nearest, 0.6 * typical)
        typical = min(typical, room)
    radii = np.minimum(typical * np.sqrt(network.degrees / network.mu1).clip(0.6), 0.06 + typical)
    if network.sides and 1 not in network.sides:  # each row must hold its nodes
        radii = np.minimum(radii, np.repeat(0.8 / np.minimum(network.sides, ROW), network.sides))
    return radii.clip(0.006)


def _arrowheads(ends: np.ndarray, clearance: np.ndarray | float) -> np.ndarray:
    """A V near the second of each pair of points, which are complex numbers."""
    back = np.exp(1j * np.angle(ends[:, 0] - ends[:, 1]))[:, None]
    tip = ends[:, 1:] + back * (np.reshape(clearance, (-1, 1)) + 0.02)
    return (tip + back * [0.05 + 0.022j, 0, 0.05 - 0.022j, np.nan]).ravel()


def backdrop(drawing: Drawing) -> tuple[Series, Axis]:
    """A saved drawing's links, and the frame round them."""
    ends = (np.array(drawing.positions) @ [1, 1j])[np.array(drawing.links, int).reshape(-1, 2)]
    path = np.column_stack([ends, np.full(len(ends), complex(np.nan, np.nan))]).ravel()
    if drawing.directed:
        path = np.append(path, _arrowheads(ends[ends[:, 0] != ends[:, 1]], 0.06))
    opacity = min((max(len(ends), 1) / 12) ** -0.33, 0.7)
    links = Series("", path.real, path.imag, colour="muted", weight=0.5, opacity=opacity)
    reach = 1.3 if len(drawing.positions) <= naming.MOST_NAMED else 1.15
    return links, Axis("", limits=(-reach, reach))


def tags_of(drawing: Drawing, names: Sequence[str], sizes: np.ndarray) -> list[naming.Tag]:
    """For nodes that are drawn as markers of these sizes."""
    return naming.tags(names, np.array(drawing.positions), sizes / MARKERS_A_RADIUS)


def opinion_markers(
    x: np.ndarray,
    y: np.ndarray,
    spins: np.ndarray,
    opinions: int,
    sizes: np.ndarray,
    shape: str = "",
) -> list[Series]:
    """A series for each colour. Only a few opinions are named in the legend."""
    order = (1, 0) if opinions == 2 else range(min(opinions, len(palette.MANY)))
    series = []
    for spin in order:
        (colour, own_shape), held = (
            palette.opinion_cue(spin),
            spins.astype(int) % len(palette.MANY) == spin,
        )
        label = (
            ("Down", "Up")[spin] if opinions == 2 else f"opinion {spin}" * (opinions <= MOST_SHARES)
        )
        series.append(
            Series(
                label, x[held], y[held], "markers", colour, shape or own_shape, weight=sizes[held]
            )
        )
    return series


def link_path(picture: Picture) -> np.ndarray:
    """All the links as one line, broken by NaN: a row of x and a row of y.

    Repeated links bow apart, and loops are petals round their node.
    """
    points, radii = picture.positions @ [1, 1j], node_radii(picture)
    pairs, counts = np.unique(picture.links, axis=0, return_counts=True)
    is_plain = (counts == 1) & (pairs[:, 0] != pairs[:, 1])
    gap = complex(np.nan, np.nan)
    pieces = [np.pad(points[pairs[is_plain]], ((0, 0), (0, 1)), constant_values=gap).ravel()]
    along = np.append(np.linspace(0, 1, 13), np.nan)
    for (one, other), count in zip(pairs[~is_plain], counts[~is_plain], strict=True):
        start, copies = points[one], np.arange(count)[:, None]
        if one == other:
            heading = np.exp(1j * (np.angle(start) + 2 * np.pi * copies / max(count, 4)))
            way = heading * (0.6 * radii[one] + 0.035) * (1 - np.exp(2j * np.pi * along))
        else:
            bow = (copies - (count - 1) / 2) * min(0.7, 1.8 / count)
            way = (points[other] - start) * (along + 1j * bow * along * (1 - along))
        pieces.append((start + way).ravel())
    if picture.network.directed:
        pieces.append(_arrowheads(points[pairs[is_plain]], radii[pairs[is_plain, 1]]))
    path = np.concatenate(pieces)
    return np.array([path.real, path.imag])


def node_markers(
    picture: Picture, radii: np.ndarray, spins: np.ndarray, opinions: int
) -> list[Series]:
    x, y = picture.positions.T
    if is_tiled(picture.network):  # they just touch, so that no colour covers another
        return opinion_markers(x, y, spins, opinions, 0.86 * MARKERS_A_RADIUS * radii, "square")
    return opinion_markers(x, y, spins, opinions, MARKERS_A_RADIUS * radii)


def picture_chart(
    picture: Picture, spins: np.ndarray, opinions: int = 2, variant: Variant = PLAIN
) -> Chart:
    """``variant`` has the zealots, for its table."""
    opacity = min((max(len(picture.links), 1) / 12) ** -0.33, 0.7)  # many links, each fainter
    x, y = link_path(picture)
    series = [Series("", x, y, "line", "muted", weight=0.5, opacity=opacity)]
    series += node_markers(picture, node_radii(picture), spins, opinions)
    caption = "Larger nodes have more links."
    if picture.network.regular:
        caption = "Every node has the same number of links."
    if picture.network.block_sizes and len(picture.links):
        between = np.count_nonzero(np.diff(picture.network.blocks[picture.links]))
        joining = f"{between:,} of the {len(picture.links):,} links"
        caption += f" Each disc is a block, and blocks are joined by {joining}."
    if opinions > len(palette.MANY):
        caption += f" The colours repeat every {len(palette.MANY)} opinions."
    if picture.network.directed:
        caption += " An arrow points the way that opinions travel."
    if len(np.unique(picture.links, axis=0)) < len(picture.links):
        caption += " Bowed lines are repeated links."
    if not len(picture.links) and not is_tiled(picture.network):
        why = "change at every update" if picture.network.annealed else "are too many to draw"
        caption = f"The links {why}. {caption}"
    reach = 1.25 if is_named(picture.network) or not np.diff(picture.links).all() else 1.12
    frame = Axis("", limits=(-reach, reach))
    nodes = roll.of_network(picture.network, spins, replace(variant, opinions=opinions))
    chart = Chart("network", "The network", caption, frame, frame, series, square=True, nodes=nodes)
    if not is_named(picture.network):
        return chart
    names = [picture.network.label(node) for node in range(picture.network.size)]
    return replace(chart, tags=naming.tags(names, picture.positions, node_radii(picture)))


def present(info: Info) -> Presentation:
    k = [b.degree for b in info.distribution]
    seen = [b.neighbour_degree or np.nan for b in info.distribution]
    uncorrelated = [info.mu2 / info.mu1] * 2
    neighbours = Chart(
        "neighbours",
        "Degree correlations",
        "Without correlations, nodes of every degree would lie on the dashed line.",
        DEGREE,
        Axis("mean neighbour degree k_nn", log=True),
        [
            Series("Uncorrelated: μ₂/μ₁", [min(k), max(k)], uncorrelated, "theory"),
            Series("This network", k, seen, "markers", "blue", "circle"),
        ],
    )
    facts = moment_facts(info) | {
        "Links": f"{info.edges:,}",
        "N μ₁²/μ₂": number(info.effective_size),
        "Dropped nodes": f"{info.dropped_nodes:,}",
    }
    charts = [degree_chart(info.distribution, info.settings, info), neighbours]
    tables = [
        Table("First links", ["From", "To"], info.first_links),
        Table("Largest hubs", ["Node", "Links"], [(name, f"{k:,.0f}") for name, k in info.hubs]),
    ]
    return Presentation(info.name, facts, charts, [t for t in tables if t.rows], info.notes)
