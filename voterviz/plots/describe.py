"""A chart in words, for someone who cannot see it. ``listing.py`` has its numbers.

While a run plays, only the browser knows the moment on screen. There a number is left as a blank,
such as ``{omega:last}``, which ``assets/scripts/blanks.js`` fills in.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from voterviz.plots.chart import Axis, Chart, Series
from voterviz.plots.notation import number

_FLAT = 0.02  # of the span of all the chart's values: a smaller change would not be seen


class Sentence(NamedTuple):
    text: str
    about: Series | None = None  # which, if it is hidden, takes the sentence with it
    has_blanks: bool = False


def description(chart: Chart) -> str:
    """Its axes, its series and what they do."""
    return " ".join(sentence.text for sentence in sentences(chart.as_seen()))


def sentences(chart: Chart, is_playing: bool = False) -> Iterator[Sentence]:
    if chart.nodes:
        yield Sentence(chart.nodes.summary)
        if is_playing:
            yield Sentence("{opinions:census}.", has_blanks=True)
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
        if what := _moving(series) if is_moving else _course(series, chart, least_change):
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


def _moving(series: Series) -> str:
    assert series.columns
    across, up = series.columns
    if not across and series.style != "markers":
        return f"level at {{{up}:last}}"
    if not across:
        return f"{len(series.x)} points, now between {{{up}:least}} and {{{up}:most}}"
    return (
        f"starts at {{{up}:first}}, and is now {{{up}:last}} at {{{across}:last}} across. "
        f"It has been between {{{up}:least}} and {{{up}:most}}"
    )


def _course(series: Series, chart: Chart, least_change: float) -> str:
    """What it does, by the first of a few shapes that fits."""
    top = series.high if series.style == "band" else series.y
    x, y = np.asarray(series.x, float), np.asarray(top, float)
    is_drawn = np.isfinite(x) & np.isfinite(y)
    x, y = x[is_drawn], y[is_drawn]
    if not len(x):
        return ""

    def at(point: int) -> str:
        return f"{figure(y[point])} at {place(chart.x, x[point])}"

    if series.style == "band":
        reach = f"from {place(chart.x, x.min())} to {place(chart.x, x.max())}"
        return f"a shaded area {reach}, whose top is {at(int(y.argmax()))}"
    if len(x) == 1:
        return f"one point, {at(0)}"
    if x.min() == x.max() and series.style != "markers":
        return f"an upright line at {place(chart.x, x[0])}"
    points = ""
    if series.style == "markers":
        order = np.argsort(x, kind="stable")
        x, y, points = x[order], y[order], f"{len(x)} points; "
    if (np.diff(x) < 0).any():
        return f"a path from {at(0)} to {at(-1)}, between {figure(y.min())} and {figure(y.max())}"
    if y.min() == y.max():
        return f"{points}level at {figure(y[0])}"
    peak, dip = int(y.argmax()), int(y.argmin())
    if np.ptp(y) <= least_change:
        return f"{points}nearly level, between {figure(y[dip])} and {figure(y[peak])}"
    if _rises(y, least_change) or _rises(-y, least_change):
        return f"{points}{'rises' if y[-1] > y[0] else 'falls'} from {at(0)} to {at(-1)}"
    if _rises(y[: peak + 1], least_change) and _rises(-y[peak:], least_change):
        return f"{points}rises from {at(0)} to {at(peak)}, and then falls to {at(-1)}"
    if _rises(-y[: dip + 1], least_change) and _rises(y[dip:], least_change):
        return f"{points}falls from {at(0)} to {at(dip)}, and then rises to {at(-1)}"
    return (
        f"{points}goes up and down from {at(0)} to {at(-1)}; lowest {at(dip)}, highest {at(peak)}"
    )


def _rises(values: np.ndarray, least_change: float) -> bool:
    """It ends higher, and never drops visibly on the way."""
    drop = (np.maximum.accumulate(values) - values).max()
    return bool(values[-1] > values[0] and drop <= min(least_change, 0.1 * np.ptp(values)))
