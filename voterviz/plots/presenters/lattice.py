"""A lattice's domains: its picture, a ring's history, and the share of active links."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from voterviz.experiments import predictions
from voterviz.experiments.pace import lattice_timescale
from voterviz.experiments.recording import MOST_SHARES
from voterviz.experiments.trajectory import Trajectory
from voterviz.experiments.window import COLOURS, Window
from voterviz.model.coarsening import active_links
from voterviz.model.variant import ALL, MAJORITY, PLAIN
from voterviz.networks.network import Floats
from voterviz.plots import palette, trust
from voterviz.plots.chart import Axis, Chart, Series
from voterviz.plots.roll import Regions

#: A history starts at this time and has so many columns to a decade, as in ``raster.js``.
FIRST_TIME, COLUMNS_A_DECADE = 0.05, 80
#: Before a run, a time axis ends at about this many updates: some minutes of computing.
_WITHIN_REACH = 1e11
_FROZEN_BY = 50  # sweeps, roughly, under the majority rule
_MOST_RINGS = 300
_LAWS = (
    "On a long ring their mean share falls as 1 / √t",
    "On a large square their mean share falls only as 1 / ln t",
    "In a large cube their mean share levels off",
)


def _keys(opinions: int) -> list[Series]:
    """The legend of an image."""
    names = {1: "Up", 0: "Down"}
    if opinions != 2:
        names = {i: f"opinion {i}" for i in range(opinions if opinions <= MOST_SHARES else 0)}
    return [Series(name, style="band", colour=palette.MANY[i]) for i, name in names.items()]


def _rings(x: Floats, y: Floats) -> list[Series]:
    if not 0 < len(x) <= _MOST_RINGS:
        return []
    size = 1.2 if len(x) <= 30 else 0.6
    return [Series("Zealot", x, y, "markers", "red", "circle", hollow=True, weight=size)]


def _remarks(window: Window) -> str:
    seen, remarks = len(window.zealots_in_view()[0]), ""
    if window.opinions > COLOURS:
        remarks += f" The colours repeat every {COLOURS} opinions."
    if seen > _MOST_RINGS:
        remarks += f" Its {seen:,} zealots are too many to ring."
    elif seen < len(window.zealots):
        remarks += f" Zealots in view: {seen:,} of {len(window.zealots):,}."
    return remarks


def lattice_chart(window: Window, colours: np.ndarray) -> Chart:
    """A square, or a layer of a cube. ``colours`` are those of the window's nodes."""
    side, whole = window.shape[0], " × ".join(f"{side:,}" for side in window.lattice)
    title, what = "The lattice", f"the {whole} lattice"
    caption = "Each tile is a node, linked to the four beside it. Opposite edges join."
    if len(window.lattice) == 3:
        title, what = "A slice of the cube", f"one layer of {what}"
        caption = f"Each tile is a node of {what}, linked to four here and two out of sight."
    elif side < window.lattice[0]:
        title, what = "A corner of the lattice", f"a {side} × {side} corner of {what}"
        caption = f"Each tile is a node, linked to the four beside it, in {what}."
    rows, columns = window.zealots_in_view()
    image, frame = colours.reshape(window.shape), Axis("", limits=(0, side))
    return Chart(
        "lattice",
        title,
        caption + _remarks(window),
        frame,
        frame,
        [*_keys(window.opinions), *_rings(columns + 0.5, rows + 0.5)],
        square=True,
        raster=(image, side),
        nodes=Regions(f"A picture of {what}, with a tile for each node.", image, window.opinions),
    )


def history_times(t: float) -> Floats:
    """The right edges of a history's columns. The start has a strip of its own, to be seen by."""
    decades = math.log10(max(t / FIRST_TIME, 2))
    columns = np.arange(math.ceil(COLUMNS_A_DECADE * decades)) + 1
    return FIRST_TIME * 10 ** (columns / COLUMNS_A_DECADE)


def history_chart(
    t: Floats, spins: np.ndarray, nodes: int, timescale: float, window: Window | None = None
) -> Chart:
    """``spins`` has a row for each of the times ``t``, in the order of the ring.

    They are those of the ``window``, if there is one. The axis reaches ``timescale`` at least.
    """
    window = window or Window((nodes,))
    edges, count = history_times(t[-1]), spins.shape[1]
    image = spins[np.searchsorted(t, edges, "right") - 1].T % COLOURS
    caption = "Each row is a node, in its place round the ring."
    if count < nodes:
        caption = f"Each row is a node: these are {count} neighbours, of the ring's {nodes:,}."
    places = window.zealots_in_view()[1] + 0.5
    summary = (
        f"A picture with time across, and {count:,} nodes of the ring upwards. At the last time:"
    )
    return Chart(
        "history",
        "The ring through time",
        f"{caption} Copying changes opinions only at a border.{_remarks(window)}",
        Axis("time t (sweeps)", log=True, limits=(FIRST_TIME, max(edges[-1], timescale))),
        Axis("place on the ring", limits=(0, count)),
        [*_keys(window.opinions), *_rings(np.full(len(places), 1.4 * FIRST_TIME), places)],
        raster=(image, edges[-1]),
        nodes=Regions(summary, spins[-1:] % COLOURS, window.opinions),
    )


def time_axis(run: Trajectory) -> Axis:
    """All the charts of a lattice's run share it."""
    return Axis("time t (sweeps)", log=True, limits=(FIRST_TIME, last_time(run)))


def last_time(run: Trajectory) -> float:
    expected = min(3 * lattice_timescale(tuple(run.lattice)), _WITHIN_REACH / run.network.nodes)
    if run.settings.get("conformity") == MAJORITY and "noise" not in run.settings:
        expected = _FROZEN_BY
    planned = min(expected, 1.2 * (run.settings.get("max_time") or math.inf))
    return max(planned, 1.2 * run.time, 10 * FIRST_TIME)


def exact_links(settings: Mapping[str, Any], shape: Sequence[int], t: Floats) -> Floats | None:
    """The mean share of active links, if opinions start independent and are only copied or lost."""
    variant = predictions.variant_of(settings)
    if replace(variant, noise=0, opinions=2) != PLAIN:
        return None
    opinions = variant.opinion_count(math.prod(shape))
    if opinions != 2:
        start = 1.0 if variant.opinions == ALL else 1 - 1 / opinions
    elif settings.get("initial") == "random" and not settings.get("flips"):
        start = 2 * settings["density"] * (1 - settings["density"])
    else:
        return None
    return active_links(tuple(shape), t, start, variant.noise, opinions)


def exact_curve(run: Trajectory) -> tuple[Floats, Floats] | None:
    """It goes on past the axis, which a long run extends."""
    last = 20 * lattice_timescale(tuple(run.lattice))
    t = np.geomspace(max(FIRST_TIME, 2 / run.network.nodes), last, 70)
    mean = exact_links(run.settings, run.lattice, t)
    return None if mean is None else (t, mean)


def active_chart(table: Mapping[str, np.ndarray], run: Trajectory) -> Chart:
    shares, caption = table["active"], "A link is active if its ends disagree."
    own = Series("This run", table["t"], shares, "line", "red", "circle", columns=("t", "active"))
    series = [replace(own, weight=0.7)]  # thin, so that the dashes show beside it
    # Two straight borders across the lattice leave 2 / (d L) of its links active.
    lowest = min(1 / (len(run.lattice) * run.lattice[0]), (shares[0] or 1 / run.network.nodes) / 3)
    if curve := exact_curve(run):
        t, mean = curve
        seen = max(np.count_nonzero(mean > lowest / 10), 2)
        series.insert(0, Series("Exact mean", t[:seen], mean[:seen], "theory", "ink", weight=1.5))
        law = f"{_LAWS[len(run.lattice) - 1]}, until the lattice's size tells"
        caption += f" {'Noise keeps making new ones' if 'noise' in run.settings else law}."
        if "noise" not in run.settings:  # so that the fall, however slow, fills the chart
            at_the_end = float(np.interp(last_time(run), t, mean))
            lowest = max(lowest, at_the_end / 4, mean[0] / 16 if len(run.lattice) > 1 else 0)
    elif "conformity" in run.settings:
        copying = run.model_copy(update={"settings": run.settings | {"conformity": 1}})
        if curve := exact_curve(copying):
            t, mean = (own[curve[1] > lowest / 10] for own in curve)
            series.insert(0, Series(trust.CONTRAST, t, mean, "theory", "muted"))
    return Chart(
        "active-links",
        "Active links",
        caption,
        time_axis(run),
        Axis("share of the links", log=True, limits=(lowest, 1.15)),
        series,
    )
