"""Figures of the nodes' influence."""

from dataclasses import replace

import numpy as np

from voterviz.experiments.drawing import Drawing
from voterviz.experiments.influence import Influence
from voterviz.plots import roll
from voterviz.plots.chart import Axis, Chart, Presentation, Series, Table
from voterviz.plots.notation import number
from voterviz.plots.presenters.network import DEGREE, backdrop, moment_facts, tags_of
from voterviz.settings import Settings

_MOST_DOTS, _MOST_ROWS = 2_000, 100


def _percent(share: float) -> str:
    return f"{number(100 * share)} %"


def _against_degree(series: list[Series]) -> Chart:
    caption = (
        "F is the chance that a node's opinion takes over. The F of all the nodes add up to 1."
    )
    return Chart(
        "influence-degree",
        "Influence against degree",
        caption,
        DEGREE,
        Axis("influence F", log=True),
        series,
    )


def _picture(result: Influence, drawing: Drawing) -> Chart:
    (links, frame), (x, y) = backdrop(drawing), np.transpose(drawing.positions)
    shares = np.array(result.influence)
    sizes = np.sqrt(shares * min(12 / shares.max(), 120))
    tips = [f"{name}: {_percent(share)}" for name, share in zip(result.names, shares, strict=True)]
    nodes = Series(
        "Influence", x, y, "markers", "orange", "circle", weight=sizes, opacity=0.85, tips=tips
    )
    idle = np.flatnonzero(shares < 1e-12)
    rings = Series("No influence", x[idle], y[idle], "markers", "muted", "circle", hollow=True)
    rings = replace(rings, weight=0.6, tips=[tips[node] for node in idle])
    caption = (
        "A node's area is its influence."
        + " An arrow points the way that opinions travel." * drawing.directed
    )
    return Chart(
        "influence",
        "Who decides",
        caption,
        frame,
        frame,
        [replace(links, part_of=("Influence",)), nodes, *[rings] * bool(len(idle))],
        square=True,
        nodes=roll.of_drawing(drawing, result.names, {"Influence F": list(map(_percent, shares))}),
        tags=tags_of(drawing, result.names, sizes.clip(0.6)),
    )


def preview(settings: Settings | None = None) -> list[Chart]:
    degrees = np.array([1.0, 100.0])
    return [
        _against_degree([Series("under the node rule, F ∝ k", degrees, degrees / 1000, "theory")])
    ]


def present(result: Influence) -> Presentation:
    shares = np.array(result.influence)
    order = np.argsort(-shares, kind="stable")
    ranked = shares[order]
    shown = (
        order[np.unique(np.geomspace(1, len(order), _MOST_DOTS).astype(int) - 1)]
        if len(order) > _MOST_DOTS
        else order
    )
    tips = [result.names[node] for node in shown]
    x, y = np.array([result.degrees[node] for node in shown]), shares[shown]
    series = [
        Series("an equal share", [x.min(), x.max()], [1 / len(order)] * 2, "theory", "muted"),
        Series("Nodes", x, y, "markers", "blue", "circle", weight=0.7, opacity=0.7, tips=tips),
    ]
    charts = [
        *([_picture(result, result.drawing)] if result.drawing else []),
        _against_degree(series),
    ]
    rows = [
        [result.names[node], f"{result.degrees[node]:,.0f}", _percent(result.influence[node])]
        for node in order[:_MOST_ROWS]
    ]
    title = (
        "Node by node"
        if len(rows) == len(order)
        else f"The first {len(rows)} nodes; the CSV has them all"
    )
    half = int(np.searchsorted(ranked.cumsum(), 0.5 - 1e-9)) + 1
    verdict = (
        f"Under the {result.settings['rule']} rule, “{rows[0][0]}” decides "
        f"{_percent(ranked[0])} of the outcomes, and no node more. It takes {half:,} of the "
        f"{len(order):,} nodes to decide half."
    )
    table = Table(title, ["Node", "Degree", "Influence F"], rows)
    return Presentation(
        f"Influence: {result.network.name}",
        moment_facts(result.network),
        charts,
        [table],
        result.notes,
        verdict,
    )
