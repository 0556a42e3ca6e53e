"""The voters of a network too large to draw."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from voterviz.experiments.recording import COLUMNS, CROWD, ROWS, Crowd
from voterviz.model.variant import Variant
from voterviz.networks.network import Floats
from voterviz.plots.chart import Axis, Chart
from voterviz.plots.presenters.lattice import history_chart as history_chart  # its first home
from voterviz.plots.presenters.network import opinion_markers
from voterviz.plots.roll import Roll

SEAT_RADIUS = 0.43  # seats are 1 apart
_ROWS_OF_EQUALS = 20
_LARGEST_RADIUS, _GAP = 3.1, 0.3
_WIDTH_OF_MARKERS = 44  # the columns of a figure in which a seat is a marker of the usual size


def seats(by_block: Sequence[int] = ()) -> tuple[Floats, Floats]:
    """Where each of a crowd sits: column by column, with an empty column after each block."""
    counts = [count for count in by_block if count] or [CROWD]
    stride = ROWS * (math.ceil(max(counts) / ROWS) + 1)
    places = [block * stride + np.arange(count) for block, count in enumerate(counts)]
    column, row = np.divmod(np.concatenate(places), ROWS)
    return column.astype(float), row.astype(float)


def _hub_places(crowd: Crowd) -> tuple[Floats, Floats, Floats]:
    """The hubs' x, y and radii. They stack up in columns, from x = 0 leftwards.

    Areas go as degrees. A seat stands for the mean degree, unless the largest would then not fit.
    """
    degrees = crowd.degrees[crowd.seated :]
    radii = SEAT_RADIUS * np.sqrt(degrees / crowd.degrees[: crowd.seated].mean())
    radii = (radii * min(1, _LARGEST_RADIUS / radii[0])).clip(SEAT_RADIUS)
    columns: list[list[float]] = [[]]
    for radius in radii.tolist():
        if sum(2 * own + _GAP for own in columns[-1]) + 2 * radius > ROWS:
            columns.append([])
        columns[-1].append(radius)
    x, y, right = [], [], 0.0
    for column in map(np.array, columns):
        spare = (ROWS - 2 * column.sum()) / len(column)
        y += [*(ROWS - 0.5 - np.cumsum(2 * column + spare) + column + spare / 2)]
        x += [right - column[0]] * len(column)
        right -= 2 * column[0] + _GAP
    return np.array(x), np.array(y), radii


def places(crowd: Crowd) -> tuple[Floats, Floats, Floats]:
    """Each node's x, y and radius: the seats, and to their right the hubs."""
    x, y = seats(crowd.shown_by_block)
    if not np.ptp(crowd.degrees) and not crowd.shown_by_block:  # it has a taller card
        x, y = (own.astype(float) for own in np.divmod(np.arange(len(x)), _ROWS_OF_EQUALS))
    radii = np.full(len(x), SEAT_RADIUS)
    if not crowd.hubs:
        return x, y, radii
    across, up, sizes = _hub_places(crowd)
    across += x.max() + 2.5 - (across - sizes).min()
    return np.append(x, across), np.append(y, up), np.append(radii, sizes)


def _degree_names(degrees: Floats) -> dict[int, str]:
    """A few columns are named by their middle voter's degree."""
    names: dict[int, str] = {}
    for column in np.linspace(0, COLUMNS - 1, 7).round().astype(int).tolist():
        degree = degrees[column * ROWS + ROWS // 2]
        name = f"{degree:{',.0f' if degree < 1e5 else '.0e'}}"
        if name not in names.values():
            names[column] = name
    return names


def _blocks(crowd: Crowd) -> np.ndarray:
    """The block of each seated node; empty if there are no blocks."""
    return np.repeat(np.arange(len(crowd.shown_by_block)), np.array(crowd.shown_by_block, int))


def _across(crowd: Crowd, x: Floats, radii: Floats) -> Axis:
    end, blocks = float((x + radii).max()) + 0.27, _blocks(crowd)
    margin = max(COLUMNS - 0.3 - end, 0) / 2
    limits = (-0.7 - margin, end + margin)
    if len(blocks):  # each one's middle column has its number
        middles = {own: np.median(x[: crowd.seated][blocks == own]) for own in np.unique(blocks)}
        label, names = "block", {int(middle): str(own) for own, middle in middles.items()}
    elif np.ptp(crowd.degrees):
        label, names = "degree k", _degree_names(crowd.degrees)
    else:
        return Axis("", limits=(-0.7, end))
    if crowd.hubs:
        middle = (x[crowd.seated - 1] + 3 + end) / 2
        names[round(middle)] = "hubs" if len(crowd.hubs) > 1 else "hub"
    return Axis(label, limits=limits, names=tuple(names.get(i, "") for i in range(max(names) + 1)))


def percent(share: float) -> str:
    """
    >>> percent(0.5), percent(0.01234), percent(2e-7)
    ('50%', '1.2%', '0.00002%')
    """
    return np.format_float_positional(100 * share, 2, fractional=False, trim="-") + "%"


def hubs_caption(crowd: Crowd) -> str:
    """Empty if there are none."""
    if len(crowd.hubs) < 2:
        return "".join(f"The hub holds {percent(hub.share)} of ω." for hub in crowd.hubs)
    most = percent(crowd.hubs[0].share)
    return f"The {len(crowd.hubs)} top hubs are sized by their shares of ω, up to {most}."


def crowd_order(crowd: Crowd) -> str:
    shown, blocks = np.count_nonzero(crowd.shown_by_block), len(crowd.shown_by_block)
    if shown < blocks:
        return f"from {shown} of the {blocks:,} blocks"
    if blocks:
        return "block by block"
    return "in order of degree" if np.ptp(crowd.degrees) else "evenly spaced among them"


def _roll(crowd: Crowd, spins: np.ndarray, nodes: int, opinions: int) -> Roll:
    def columns() -> dict[str, Sequence[str]]:
        numbers = map(str, crowd.nodes[: crowd.seated].tolist())
        found: dict[str, Sequence[str]] = {
            "Node": [*numbers, *(f"{hub.name[:80]} (hub)" for hub in crowd.hubs)],
            "Degree": [f"{k:,.0f}" for k in crowd.degrees.tolist()],
        }
        if crowd.hubs:
            each_link = crowd.hubs[0].share / crowd.degrees[crowd.seated]
            found["Share of ω"] = [percent(k * each_link) for k in crowd.degrees.tolist()]
        if crowd.shown_by_block:
            found["Block"] = [*map(str, _blocks(crowd).tolist()), *["—"] * len(crowd.hubs)]
        return found

    summary = f"A picture of {crowd.seated} of the {nodes:,} nodes, {crowd_order(crowd)}"
    if crowd.hubs:
        name, share = crowd.hubs[0]
        summary += f", and {len(crowd.hubs)} more that are its top hubs. "
        summary += f"The first hub, “{name[:80]}”, holds {percent(share)} of ω"
    variant = Variant(opinions=opinions)
    return Roll(f"{summary}.", columns, spins, variant, ROWS, foremost=len(crowd.hubs))


def crowd_chart(crowd: Crowd, spins: np.ndarray, nodes: int, opinions: int = 2) -> Chart:
    x, y, radii = places(crowd)
    sizes = radii / SEAT_RADIUS * min(1, _WIDTH_OF_MARKERS / (x + radii).max())
    # The seats have one size, and are quicker to draw apart from the hubs.
    seated, hubs = (
        opinion_markers(x[own], y[own], spins[own], opinions, sizes[own])
        for own in (slice(crowd.seated), slice(crowd.seated, None))
    )
    return Chart(
        "voters",
        "The voters",
        f"The same {crowd.seated} of the {nodes:,} nodes throughout, {crowd_order(crowd)}. "
        f"{hubs_caption(crowd)}".strip(),
        _across(crowd, x, radii),
        Axis("", limits=(-0.7, max(y.max() + 1, ROWS) - 0.3)),
        [*seated, *(replace(own, label="", part_of=own.entries) for own in hubs if len(own.x))],
        nodes=_roll(crowd, spins, nodes, opinions),
    )
