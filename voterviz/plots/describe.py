"""A chart in words, for someone who cannot see it. ``listing.py`` has its numbers.

While a run plays, only the browser knows the moment on screen. There a number is left as a blank,
such as ``{omega:last}``, which ``assets/scripts/blanks.js`` fills in.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from voterviz.plots.chart import Axis, Chart, Series
from voterviz.plots.notation import number

#: As shares of the values' span: a change too small to be seen, and one that leaves a trend clear.
_FLAT, _UNEVEN = 0.02, 0.25


class Sentence(NamedTuple):
    text: str
    about: Series | None = None  # which, if it is hidden, takes the sentence with it
    has_blanks: bool = False


class Bar(NamedTuple):
    left: float
    right: float
    foot: float
    top: float


def description(chart: Chart) -> str:
    """Its axes, its series and what they do."""
    return " ".join(sentence.text for sentence in sentences(chart.as_seen()))


def sentences(chart: Chart, is_playing: bool = False) -> Iterator[Sentence]:
    if chart.nodes:
        yield Sentence(chart.nodes.summary)
        if is_playing:
            yield Sentence(chart.nodes.census_blank, has_blanks=True)
        else:
            yield Sentence(chart.nodes.census)
        return
    if chart.x.label and chart.y.label:
        yield Sentence(f"Across: {_axis(chart.x)}. Upwards: {_axis(chart.y)}.")
    shown = with_data(chart)
    values = np.concatenate([[], *(own.y for own in shown)])
    values = values[np.isfinite(values)]
    least_change = _FLAT * np.ptp(values) if len(values) and not chart.y.log else 0
    for series in shown:
        is_moving = is_playing and bool(series.columns)
        if what := _moving(series, chart.x) if is_moving else _course(series, chart, least_change):
            yield Sentence(f"{name_of(series)}: {what}.", series, is_moving)


def name_of(series: Series) -> str:
    name = ", ".join(series.entries)
    is_prediction = series.is_theory and not series.columns and "theory" not in name
    return f"{name}, in theory" if is_prediction else name


def with_data(chart: Chart) -> list[Series]:
    """Not the legend's keys, nor what only dresses another series: a track, or a band of errors."""
    labels = {own.label for own in chart.series if len(own.x)}

    def is_dressing(own: Series) -> bool:
        is_part = not own.label and not own.is_theory and own.part_of[0] in labels
        return is_part and (own.style != "markers" or bool(own.columns))

    named = [own for own in chart.series if own.entries and len(own.x)]
    return sorted((own for own in named if not is_dressing(own)), key=lambda own: own.is_theory)


def figure(value: float) -> str:
    """
    >>> figure(20.0), figure(0.5), figure(0.012345)
    ('20', '0.5', '0.0123')
    """
    text = number(float(value))
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def place(axis: Axis, value: float) -> str:
    """A value, or on an axis of names, the name that stands there."""
    return axis.names[round(value)] if 0 <= round(value) < len(axis.names) else figure(value)


def _axis(axis: Axis) -> str:
    if axis.names:
        return f"{axis.label} ({', '.join(filter(None, axis.names))})"
    return f"{axis.label}, on a logarithmic scale" if axis.log else axis.label


def _moving(series: Series, axis: Axis) -> str:
    assert series.columns
    across, up = series.columns
    if not across and series.style != "markers":
        return f"level at {{{up}:last}}"
    if not across:
        return f"{len(series.x)} points, now between {{{up}:least}} and {{{up}:most}}"
    return (
        f"starts at {{{up}:first}}, and is now {{{up}:last}} at {axis.label} {{{across}:last}}. "
        f"It has been between {{{up}:least}} and {{{up}:most}}"
    )


def bars_of(series: Series) -> list[Bar]:
    """Those of a histogram, whose outline has two corners for each, or the one that a band is."""
    x = np.asarray(series.x, float)
    tops = np.asarray(series.high if series.style == "band" else series.y, float)
    feet = np.asarray(series.low, float) if series.style == "band" else np.zeros(len(x))
    if len(x) % 2 or series.style == "markers" or (len(x) == 2 and series.style != "band"):
        return []
    if (tops[::2] != tops[1::2]).any() or not np.allclose(x[1:-1:2], x[2::2]):
        return []
    return list(map(Bar, x[::2], x[1::2], feet[::2], tops[::2]))


def span(axis: Axis, start: float, end: float) -> str:
    first, last = place(axis, start), place(axis, end)
    return first if first == last else f"{first} to {last}"


def _histogram(bars: list[Bar], across: Axis) -> str:
    highest = max(bars, key=lambda bar: bar.top)
    where = span(across, highest.left, highest.right)
    if len(bars) == 1:
        return f"a bar at {where}, from {figure(highest.foot)} up to {figure(highest.top)}"
    reach = span(across, bars[0].left, bars[-1].right)
    return f"{len(bars)} bars from {reach}; the highest is {figure(highest.top)}, at {where}"


def _course(series: Series, chart: Chart, least_change: float) -> str:
    """What it does, by the first of a few shapes that fits."""
    if bars := bars_of(series):
        return _histogram(bars, chart.x)
    top = series.high if series.style == "band" else series.y
    x, y = np.asarray(series.x, float), np.asarray(top, float)
    is_drawn = np.isfinite(x) & np.isfinite(y)
    x, y = x[is_drawn], y[is_drawn]
    if not len(x):
        return ""
    if series.style == "markers":
        order = np.argsort(x, kind="stable")
        x, y = x[order], y[order]

    def at(point: int) -> str:
        return f"{figure(y[point])} at {place(chart.x, x[point])}"

    if series.style == "band":
        reach = span(chart.x, x.min(), x.max())
        return f"a shaded area from {reach}, whose top is {at(int(y.argmax()))}"
    if len(x) == 1:
        return f"one point, {at(0)}"
    if x.min() == x.max() and series.style != "markers":
        return f"an upright line at {place(chart.x, x[0])}"
    if (np.diff(x) < 0).any():
        return f"a path from {at(0)} to {at(-1)}, between {figure(y.min())} and {figure(y.max())}"
    points = f"{len(x)} points; " if series.style == "markers" else ""
    if y.min() == y.max():
        return f"{points}level at {figure(y[0])}"
    if np.ptp(y) <= least_change:
        return f"{points}nearly level, between {figure(y.min())} and {figure(y.max())}"
    return points + _trend(np.log(y) if chart.y.log and y.min() > 0 else y, at)


def _trend(heights: np.ndarray, at: Callable[[int], str]) -> str:
    """``heights`` are as they are seen, and ``at`` gives one of them in words."""
    peak, dip = int(heights.argmax()), int(heights.argmin())
    way = "rises" if heights[-1] > heights[0] else "falls"
    setback = _setback(heights if way == "rises" else -heights)
    if setback <= _FLAT:
        return f"{way} from {at(0)} to {at(-1)}"
    if max(_setback(heights[: peak + 1]), _setback(-heights[peak:])) <= _FLAT:
        return f"rises from {at(0)} to {at(peak)}, and then falls to {at(-1)}"
    if max(_setback(-heights[: dip + 1]), _setback(heights[dip:])) <= _FLAT:
        return f"falls from {at(0)} to {at(dip)}, and then rises to {at(-1)}"
    if setback <= _UNEVEN:
        return f"{way} unevenly from {at(0)} to {at(-1)}"
    return f"goes up and down from {at(0)} to {at(-1)}; lowest {at(dip)}, highest {at(peak)}"


def _setback(values: np.ndarray) -> float:
    """The largest drop on the way, as a share of the values' span. If they never change, 1."""
    drop = (np.maximum.accumulate(values) - values).max()
    return float(drop / np.ptp(values)) if np.ptp(values) else 1.0
