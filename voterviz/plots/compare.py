"""Pinned results, drawn behind the next ones and labelled by what differs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from voterviz.plots import palette
from voterviz.plots.chart import Axis, Chart, Series
from voterviz.settings import UNSAID
from voterviz.settings.fields import as_text

MOST_PINS = len(palette.PINS)
_SYMBOLS = {"nu": "ν", "size": "N", "dim": "d", "mean_degree": "μ₁"}
_NOT_OVERLAID = (
    "network",
    "voters",
    "history",
    "lattice",
    "classes",
    "opinions",
    "influence",
)  # one instant, or one run's nodes


class Pin(NamedTuple):
    settings: Mapping[str, Any]
    charts: Sequence[Chart]


def differences(runs: Sequence[Mapping[str, Any]]) -> list[str]:
    """For each run, those of its settings that the runs do not all share.

    >>> differences([{"nu": 2.5, "seed": 1}, {"nu": 3.0, "seed": 1}])
    ['ν = 2.5', 'ν = 3']
    """

    def differs(name: str) -> bool:
        if name == "max_time" and "method" not in runs[-1]:  # a paused run was pinned there
            return False
        return len({as_text(run[name]) for run in runs if name in run}) > 1

    def phrase(name: str, value: Any) -> str:
        text = f"{len(value)} nodes" if name == "flips" else as_text(value) or "auto"
        return f"{_SYMBOLS.get(name, name.replace('_', ' '))} = {text}"

    labels = [[phrase(n, v) for n, v in run.items() if differs(n)] for run in runs]
    return [", ".join(parts[:3] + ["…"] * (len(parts) > 3)) for parts in labels]


def _is_data(series: Series) -> bool:
    return bool(len(series.x)) and not series.is_theory and series.style != "band"


def _reaching(axis: Axis, others: Sequence[Axis]) -> Axis:
    """Fixed limits make room for those of the pinned charts."""
    if not axis.limits:
        return axis
    lows, highs = zip(axis.limits, *(own.limits for own in others if own.limits), strict=True)
    return axis._replace(limits=(min(lows), max(highs)))


def overlay(chart: Chart, settings: Mapping[str, Any], pins: Sequence[Pin]) -> Chart:
    """The chart of the run with these settings, over the data of the pinned ones."""
    if not pins or chart.key in _NOT_OVERLAID:
        return chart
    *labels, current = differences(
        [UNSAID | dict(own) for own in (*(p.settings for p in pins), settings)]
    )
    behind, entries = [], []
    up = _reaching(chart.y, [c.y for pin in pins for c in pin.charts if c.key == chart.key])
    for pin, label, colour in zip(pins, labels, palette.PINS, strict=False):
        own = [s for c in pin.charts if c.key == chart.key for s in c.series]
        data = list(filter(_is_data, own))
        entry = f"Pinned: {label or 'these settings'}"
        faded: dict[str, Any] = {"label": "", "colour": colour, "columns": None, "opacity": 0.6}
        behind += [replace(s, weight=0.75 * s.weight, part_of=(entry,), **faded) for s in data]
        if data:
            entries.append(Series(entry, colour=colour))
    series = chart.series
    if current and entries:
        now = f"Now: {current}"
        series = [s if s.is_theory else replace(s, part_of=(*s.part_of, now)) for s in series]
        first, *others = {s.colour for s in series if _is_data(s)} or {"ink"}
        entries.append(Series(now, colour=first, weight=not others))  # no one key fits several
    return replace(chart, y=up, series=behind + series + entries)
