"""A chart's series as parts, which the browser gathers into the layers of its figure."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from voterviz.plots.chart import DASHES, Axis, Chart, Series
from voterviz.web.look import Look, lettered
from voterviz.web.wire import Part

#: An entry that no legend shows. A lesson switches it off until the student has predicted.
THEORY = "(theory)"
_HOVER_POINTS = 81


def part(layer: str, entries: tuple[str, ...] = (), **columns: Any) -> Part:
    """Rows for a layer, which are left out while any of the legend's ``entries`` is hidden.

    A line or a band is one row. Other parts have a row for each ``x``, and a single value serves
    them all. A value may also be :func:`moving`.
    """
    return {"layer": layer, "entries": entries, "columns": columns}


def moving(column: str, newest: bool = False) -> dict[str, Any]:
    """Stands for a column of the run as far as it has played, or for just its newest value."""
    return {"moving": column, "newest": newest}


def by_spin(choices: list[Any]) -> dict[str, Any]:
    """Stands for one of the choices at each node, as its spin is at that moment."""
    return moving("spins") | {"choices": choices}


def entries_of(series: Series) -> tuple[str, ...]:
    return (*series.entries, THEORY) if series.is_theory else series.entries


def parts(chart: Chart, look: Look) -> Iterator[Part]:
    """The chart must be ``drawable``."""
    for series in chart.series:
        if not len(series.x):
            continue
        if series.low is not None and series.high is not None:
            yield _spread(series, np.asarray(series.low), np.asarray(series.high), look)
        if series.style in DASHES and series.weight:
            yield _line(series, chart, look)
        if series.shape:
            yield _markers(series, look)
    if chart.tags:
        x, y, names, are_above = map(list, zip(*chart.tags, strict=True))
        baselines = ["bottom" if is_above else "top" for is_above in are_above]
        yield part("names", x=x, y=y, tip=names, baseline=baselines)


def _points(series: Series, newest: bool = False) -> list[Any]:
    pairs = zip(series.columns or ("", ""), (series.x, series.y), strict=True)
    return [
        moving(name, newest) if name else fixed[-1:] if newest else fixed for name, fixed in pairs
    ]


def _name(series: Series) -> str:
    return lettered(", ".join(series.entries))


def _spread(series: Series, low: np.ndarray, high: np.ndarray, look: Look) -> Part:
    """A band, or error bars as one broken line."""
    x, paint = np.asarray(series.x), {"colour": look.colour(series.colour), "alpha": series.opacity}
    if series.style == "band":
        xs, ys = np.append(x, x[::-1]), np.append(low, high[::-1])
        return part("bands", series.entries, xs=xs, ys=ys, **paint)
    xs, ys = np.repeat(x, 3), np.column_stack([low, high, np.full(len(x), np.nan)]).ravel()
    pen = {"width": 0.6 * look.line_width, "dash": [], "name": ""}
    return part("strokes", series.entries, xs=xs, ys=ys, **pen, **paint)


def _subdivided(ends: np.ndarray, axis: Axis) -> np.ndarray:
    """Hovering reads a line's nearest point, so a straight one needs more than its ends."""
    along = np.linspace(0, 1, _HOVER_POINTS)
    return (
        ends[0] * (ends[1] / ends[0]) ** along
        if axis.log
        else ends[0] + along * (ends[1] - ends[0])
    )


def _line(series: Series, chart: Chart, look: Look) -> Part:
    xs, ys = _points(series)
    if len(series.x) == 2 and series.is_theory and not series.columns:
        xs, ys = _subdivided(xs, chart.x), _subdivided(ys, chart.y)
    width = look.line_width * float(series.weight) * (0.75 if series.is_theory else 1)
    return part(
        "traces" if series.columns else "lines" if series.entries and chart.y.label else "strokes",
        entries_of(series),
        xs=xs,
        ys=ys,
        colour=look.colour(series.colour),
        alpha=series.opacity,
        width=width,
        dash=[max(round(length * width), 1) for length in DASHES[series.style]],
        name=_name(series),
    )


def _markers(series: Series, look: Look) -> Part:
    """A series of markers, or the one at the end of a line."""
    ends_line = series.style != "markers"
    is_head = ends_line and series.columns
    x, y = _points(series, newest=ends_line)
    scale = (1.2 if series.weight else 1.7) if is_head else 1 if ends_line else series.weight
    return part(
        "heads" if series.columns else "markers",
        series.entries,
        x=x,
        y=y,
        size=look.marker_size * scale * series.head,
        shape=series.shape,
        colour=look.colour(series.colour),
        edge=look.colour("paper" if is_head else series.colour),
        filling=0 if series.hollow else series.opacity,
        alpha=series.opacity,
        tip=[lettered(tip) for tip in series.tips] if series.tips else _name(series),
    )
