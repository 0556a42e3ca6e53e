"""Figures of a network: its degrees, and the network itself."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import zeta

from voterviz.experiments.info import DegreeBin, Info
from voterviz.experiments.recording import Picture
from voterviz.experiments.result import Moments
from voterviz.networks.layout import is_tiled
from voterviz.networks.network import Network
from voterviz.plots import palette
from voterviz.plots.chart import Axis, Chart, Presentation, Series
from voterviz.plots.notation import number

DEGREE = Axis("degree k", log=True)
SHARE = Axis("share n_k", log=True)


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


def degree_chart(bins: Sequence[DegreeBin], settings: Mapping[str, Any]) -> Chart:
    tips = [f"{b.count:,} nodes with k from {b.low:,.0f} to {b.high - 1:,.0f}" for b in bins]
    k, shares = [b.degree for b in bins], [b.n_k for b in bins]
    series = [
        Series("This network", k, shares, "markers", "blue", "circle", weight=0.75, tips=tips)
    ]
    caption = "The wider the degrees spread, the larger μ₂, and the sooner consensus comes."
    nu = 3 if settings.get("network") == "ba" else settings.get("nu")
    if nu and len(bins) > 2:
        tail = bins[min(len(bins) - 2, 5) :]  # the lowest degrees need not follow the law
        share = sum(b.count for b in tail) / sum(b.count for b in bins)
        law = power_law(
            nu, bins[0].low, k[-1], share * zeta(nu, bins[0].low) / zeta(nu, tail[0].low)
        )
        series.insert(0, law)
        caption = "A few hubs make μ₂ large, and that speeds consensus up."
        if bins[-1].low > sum(b.count for b in bins):
            caption = "Repeated links count, so a hub can have more links than there are nodes."
    return Chart("degrees", "Degree distribution", caption, DEGREE, SHARE, series)


def is_named(network: Network) -> bool:
    """Whether there is room to write each node's name under it."""
    return bool(network.labels) and network.size <= 40


def node_radii(picture: Picture) -> np.ndarray:
    """Radii whose areas grow with degree, within what the picture has room for."""
    network = picture.network
    if is_tiled(network):
        return np.full(network.size, 0.69 * abs(picture.positions[1, 0] - picture.positions[0, 0]))
    typical = min(0.24 / network.size**0.4, 0.06)
    radii = np.minimum(typical * np.sqrt(network.degrees / network.mu1).clip(0.6), 0.06 + typical)
    if network.sides and 1 not in network.sides:  # each row must hold its nodes
        radii = np.minimum(radii, np.repeat(0.95 / np.array(network.sides), network.sides))
    return radii.clip(0.006)


def link_path(picture: Picture) -> np.ndarray:
    """All the links as one line, broken by NaN: a row of x and a row of y."""
    gaps = np.full((len(picture.links), 1, 2), np.nan)
    return np.concatenate([picture.positions[picture.links], gaps], axis=1).reshape(-1, 2).T


def picture_chart(picture: Picture, spins: np.ndarray) -> Chart:
    opacity = min((max(len(picture.links), 1) / 12) ** -0.33, 0.7)  # many links, each fainter
    x, y = link_path(picture)
    series = [Series("", x, y, "line", "muted", weight=0.5, opacity=opacity)]
    for label, spin, colour in (("Up", 1, palette.UP), ("Down", 0, palette.DOWN)):
        x, y = picture.positions[spins == spin].T
        weights = 29 * node_radii(picture)[spins == spin]
        shape = "circle" if spin and not is_tiled(picture.network) else "square"
        series.append(Series(label, x, y, "markers", colour, shape, weight=weights))
    caption = "Larger nodes have more links, and their opinions are copied more often."
    if picture.network.regular:
        caption = "Every node has the same degree, so each opinion is copied equally often."
    if not len(picture.links) and not is_tiled(picture.network):
        why = "change at every update" if picture.network.annealed else "are too many to draw"
        caption = f"The links {why}. {caption}"
    reach = 1.25 if is_named(picture.network) else 1.12
    frame = Axis("", limits=(-reach, reach))
    return Chart("network", "The network", caption, frame, frame, series, square=True)


def present(info: Info) -> Presentation:
    k = [b.degree for b in info.distribution]
    seen = [b.neighbour_degree or np.nan for b in info.distribution]
    uncorrelated = [info.mu2 / info.mu1] * 2
    neighbours = Chart(
        "neighbours",
        "Degree correlations",
        "Without correlations, nodes of every degree see the same neighbours.",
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
    charts = [degree_chart(info.distribution, info.settings), neighbours]
    return Presentation(info.name, facts, charts, notes=info.notes)
