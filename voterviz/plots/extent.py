"""Which of a chart's values can be drawn, and how far its axes must reach to show them."""

from dataclasses import replace

import numpy as np

from voterviz.plots.chart import Axis, Chart, Series, Values

_LARGEST = 1e150  # beyond this, the arithmetic of laying out an axis overflows
_MARGIN = 0.05


def drawable(chart: Chart) -> Chart:
    """The chart with limits on both axes, and with NaN for each value that an axis cannot show."""
    series = [_masked(item, chart.x, chart.y) for item in chart.series]
    xs = [item.x for item in series]
    ys = [y for item in series for y in (item.y, item.low, item.high) if y is not None]
    x, y = _limited(chart.x, xs), _limited(chart.y, ys)
    stands_on_zero = any(item.style == "band" and not np.any(item.low) for item in series)
    if stands_on_zero and y.limits and not (chart.y.limits or y.log):  # as a histogram does
        y = y._replace(limits=(0, max(y.limits[1], 1e-9)))
    return replace(chart, x=x, y=y, series=series)


def log_steps(axis: Axis) -> tuple[float, ...]:
    """Where in each decade the ticks go: the shorter the axis, the more it needs.

    >>> log_steps(Axis("N", True, (100, 3000)))
    (1, 2, 5)
    """
    low, high = np.log10(axis.limits or (1, 10))
    return (1, 1.5, 2, 3, 5, 7) if high - low < 1 else (1, 2, 5) if high - low < 2.2 else (1,)


def _on(axis: Axis, values: Values) -> np.ndarray:
    values = np.asarray(values, float)
    fits = (values > (1 / _LARGEST if axis.log else -_LARGEST)) & (values < _LARGEST)
    return np.where(fits, values, np.nan)


def _masked(series: Series, x: Axis, y: Axis) -> Series:
    low, high = (None if edge is None else _on(y, edge) for edge in (series.low, series.high))
    return replace(series, x=_on(x, series.x), y=_on(y, series.y), low=low, high=high)


def _limited(axis: Axis, columns: list[Values]) -> Axis:
    """
    >>> _limited(Axis("count"), [[0, 10, np.nan]]).limits
    (-0.5, 10.5)
    """
    if axis.limits and np.less(*_on(axis, axis.limits)):
        return axis
    values = np.concatenate([[], *columns])
    values = values[~np.isnan(values)]
    values = np.log10(values) if axis.log else values
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    if axis.log:
        margin = max(_MARGIN * (high - low), (0.4 - (high - low)) / 2)  # room for a few ticks
        return axis._replace(limits=(10 ** (low - margin), 10 ** (high + margin)))
    is_flat = high - low <= 1e-9 * max(abs(high), 1)
    margin = 0.1 * max(abs(high), 1) if is_flat else _MARGIN * (high - low)
    return axis._replace(limits=(low - margin, high + margin))
