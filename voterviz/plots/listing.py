"""A chart's numbers as tables, thinned to be readable. Blanks are as in ``describe.py``."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from voterviz.plots.chart import Chart, Series, Table
from voterviz.plots.describe import Bar, bars_of, figure, name_of, place, span, with_data
from voterviz.plots.roll import Regions

#: Rows for a curve of theory, for one of measurements, and for markers.
_THEORY_ROWS, _LINE_ROWS, _MARKER_ROWS = 7, 13, 40
_RUN_ROWS = 21


class Listing(NamedTuple):
    table: Table
    about: Series | None = None  # which, if it is hidden, takes the table with it
    with_blanks: Sequence[int] = ()  # columns


def listings(chart: Chart, is_playing: bool = False) -> Iterator[Listing]:
    """A table for each series, or one of the nodes."""
    if chart.nodes:
        table = chart.nodes.table(is_playing)
        opinions = range(1, len(table.columns)) if isinstance(chart.nodes, Regions) else [1]
        yield Listing(table, with_blanks=list(opinions) if is_playing else [])
        return
    shown = with_data(chart)
    traces = [own for own in shown if is_playing and own.columns and own.columns[0]]
    if traces:
        table = _run_so_far(traces, chart)
        yield Listing(table, with_blanks=list(range(len(table.columns))))
    for series in shown:
        if not (is_playing and series.columns):
            yield Listing(_points(series, chart), series)
        elif not series.columns[0]:
            yield Listing(_points(series, chart, series.columns[1]), series, [1])


def _run_so_far(traces: Sequence[Series], chart: Chart) -> Table:
    """Evenly through the run as it has played, so that convection gets its share of the rows."""
    columns = {"t": "time t (sweeps)"}
    for trace in traces:
        assert trace.columns
        across, up = trace.columns
        columns |= {across: chart.x.label, up: name_of(trace)}
    shares = np.linspace(0, 100, _RUN_ROWS).round().astype(int)
    rows = [[f"{{{name}:{share}%}}" for name in columns] for share in shares]
    return Table("The run so far", list(columns.values()), rows)


def _points(series: Series, chart: Chart, moving: str = "") -> Table:
    """``moving`` is the run's column that has its heights, if they change."""
    if bars := bars_of(series):
        rows = [[span(chart.x, bar.left, bar.right), _height(bar)] for bar in bars]
        return Table(name_of(series), [chart.x.label, chart.y.label], rows)
    is_band = series.style == "band"
    x, y = np.asarray(series.x, float), np.asarray(series.high if is_band else series.y, float)
    drawn = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    if series.style == "markers":
        drawn = drawn[np.argsort(x[drawn], kind="stable")]
    elif len(drawn) == 2 and y[drawn[0]] == y[drawn[1]] and not is_band:
        rows = [["all across", f"{{{moving}:last}}" if moving else figure(y[drawn[0]])]]
        return Table(name_of(series), [chart.x.label, chart.y.label], rows)
    along_line = _THEORY_ROWS if series.is_theory else _LINE_ROWS
    kept = _thinned(drawn, _MARKER_ROWS if series.style == "markers" else along_line)
    columns = {
        chart.x.label: [place(chart.x, x[i]) for i in kept],
        chart.y.label: [figure(y[i]) for i in kept],
    }
    if moving:
        columns[chart.y.label] = [f"{{{moving}:{i}}}" for i in kept]
    low, high = _errors(series, chart)
    if low is not None and high is not None:
        columns["range shown"] = [f"{figure(low[i])} to {figure(high[i])}" for i in kept]
    if series.tips:
        columns["about"] = [series.tips[i] for i in kept]
    thinning = f" ({len(kept)} of {len(drawn):,} points)" if len(kept) < len(drawn) else ""
    return Table(
        name_of(series) + thinning, list(columns), list(zip(*columns.values(), strict=True))
    )


def _height(bar: Bar) -> str:
    return f"{figure(bar.foot)} to {figure(bar.top)}" if bar.foot else figure(bar.top)


def _errors(series: Series, chart: Chart) -> tuple[Sequence[float] | np.ndarray | None, ...]:
    """Its error bars, or the edges of the band that goes with it."""
    bands = (own for own in chart.series if own.style == "band" and not own.label)
    for band in bands if series.low is None else ():
        if band.entries == series.entries and np.array_equal(band.x, series.x):
            return band.low, band.high
    return series.low, series.high


def _thinned(points: np.ndarray, most: int) -> list[int]:
    """Evenly spaced, with both ends.

    >>> _thinned(np.arange(101), 5)
    [0, 25, 50, 75, 100]
    """
    return points[
        np.linspace(0, len(points) - 1, min(most, len(points))).round().astype(int)
    ].tolist()
