"""The voters of a network too large to draw."""

import math
from collections.abc import Sequence

import numpy as np

from voterviz.experiments.recording import COLUMNS, CROWD, ROWS, Crowd
from voterviz.model.variant import Variant
from voterviz.networks.network import Floats
from voterviz.plots.chart import Axis, Chart
from voterviz.plots.presenters.lattice import history_chart as history_chart  # its first home
from voterviz.plots.presenters.network import opinion_markers
from voterviz.plots.roll import Roll


def seats(by_block: Sequence[int] = ()) -> tuple[Floats, Floats]:
    """Where each of a crowd sits: column by column, with an empty column after each block."""
    counts = [count for count in by_block if count] or [CROWD]
    stride = ROWS * (math.ceil(max(counts) / ROWS) + 1)
    places = [block * stride + np.arange(count) for block, count in enumerate(counts)]
    column, row = np.divmod(np.concatenate(places), ROWS)
    return column.astype(float), row.astype(float)


def _degree_axis(crowd: Crowd) -> Axis:
    """A few columns are named by their middle voter's degree."""
    degrees, names = crowd.degrees[ROWS // 2 :: ROWS], [""] * COLUMNS
    for column in np.linspace(0, COLUMNS - 1, 10).round().astype(int):
        name = f"{degrees[column]:{',.0f' if degrees[column] < 1e5 else '.0e'}}"
        names[column] = "" if name in names else name
    return Axis("degree k", limits=(-0.7, COLUMNS - 0.3), names=tuple(names))


def _block_axis(columns: Floats, blocks: np.ndarray) -> Axis:
    """Each block's middle column has its number."""
    last = int(columns.max())
    names = [""] * (last + 1)
    for block in np.unique(blocks):
        names[int(np.median(columns[blocks == block]))] = str(block)
    margin = (COLUMNS - last) / 2 + 0.2
    return Axis("block", limits=(-margin, last + margin), names=tuple(names))


def crowd_order(crowd: Crowd) -> str:
    shown, blocks = np.count_nonzero(crowd.shown_by_block), len(crowd.shown_by_block)
    if shown < blocks:
        return f"from {shown} of the {blocks:,} blocks"
    if blocks:
        return "block by block"
    return "in order of degree" if np.ptp(crowd.degrees) else "evenly spaced among them"


def crowd_chart(crowd: Crowd, spins: np.ndarray, nodes: int, opinions: int = 2) -> Chart:
    (x, y), count, order = seats(crowd.shown_by_block), len(crowd.nodes), crowd_order(crowd)
    blocks = np.repeat(np.arange(len(crowd.shown_by_block)), np.array(crowd.shown_by_block, int))
    series = opinion_markers(x, y, spins, opinions, np.ones(count))
    caption = f"The same {count} of the {nodes:,} nodes throughout, {order}."
    columns = _block_axis(x, blocks) if len(blocks) else _degree_axis(crowd)
    rows = Axis("", limits=(-0.7, ROWS - 0.3))
    listed = Roll(
        f"A picture of {count} of the {nodes:,} nodes, {order}.",
        lambda: {
            "Node": list(map(str, crowd.nodes.tolist())),
            **({"Block": list(map(str, blocks.tolist()))} if len(blocks) else {}),
            "Degree": [f"{k:,.0f}" for k in crowd.degrees.tolist()],
        },
        spins,
        Variant(opinions=opinions),
        stride=ROWS,
    )
    return Chart("voters", "The voters", caption, columns, rows, series, nodes=listed)
