"""The class's own Figure 3, from runs at several sizes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from voterviz.classroom.own_run import Run
from voterviz.experiments import scaling, standing, statistics
from voterviz.model.rules import NODE
from voterviz.plots import palette, trust
from voterviz.plots.chart import Axis, Chart, Series, Table
from voterviz.plots.notation import with_error
from voterviz.plots.presenters.scaling import SIZE, predicted_slope

TIME = Axis("consensus time T (sweeps)", log=True)

_SERIES_KEYS = ("network", "nu", "dim", "mixing")


class Line(NamedTuple):
    """One series of Figure 3."""

    series: scaling.Series
    runs: list[Run]
    fit: statistics.Estimate | None
    ends: tuple[list[float], list[float]]  # of the fitted line


def _line(series: scaling.Series, groups: list[list[Run]]) -> Line:
    """The fit goes through each size's mean, as a sweep's does."""
    sizes = [float(np.mean([run.nodes for run in group])) for group in groups]
    times = [statistics.mean([run.time for run in group]) for group in groups]
    fit, ends = statistics.log_slope(sizes, times) if groups else None, ([], [])  # type: ignore[var-annotated]
    if fit:
        x, heights = np.log([min(sizes), max(sizes)]), np.log([time.value for time in times])
        y = heights.mean() + fit.value * (x - np.log(sizes).mean())
        ends = np.exp(x).tolist(), np.exp(y).tolist()
    return Line(series, [run for group in groups for run in group], fit, ends)


@dataclass
class Sweep:
    shares: list[dict[str, Any]]
    groups: dict[int, list[Run]]  # by share
    waiting: int
    cut_off: int

    @cached_property
    def lines(self) -> list[Line]:
        by_series: dict[tuple[Any, ...], list[list[Run]]] = {}
        for number_, share in enumerate(self.shares):
            groups = by_series.setdefault(tuple(map(share.get, _SERIES_KEYS)), [])
            groups += filter(None, [self.groups.get(number_)])
        first = self.shares[0]
        is_few = first.get("initial") == "mutant" or bool(first.get("up_nodes"))
        rule = None if (own := self.shares[0]["rule"]) == NODE.name else own
        shared: dict[str, Any] = {"rule": rule, "start_drift": -is_few}
        return [
            _line(scaling.Series(**dict(zip(_SERIES_KEYS, key, strict=True)), **shared), groups)
            for key, groups in by_series.items()
        ]

    def _judged(self, line: Line) -> scaling.Series:
        """Its series, with the theory's slope over the sizes that the class has run."""
        series, sizes = line.series.model_copy(), [share["size"] for share in self.shares]
        is_sure = len(line.runs) >= standing.FEWEST_SAMPLES * len(set(sizes))
        fit = line.fit if is_sure and not (self.waiting or self.cut_off) else None
        series.predict(self.shares[0], sorted(set(sizes)), fit)
        return series

    def doubts(self) -> list[str]:
        standings = [self._judged(line).slope_standing for line in self.lines]
        return trust.notes("The theory's slope", standings)

    def chart(self, has_theory: bool) -> Chart:
        series, keys = [], {}
        for i, line in enumerate(self.lines):
            (colour, shape), label = palette.cue(i), line.series.label
            x, y = [run.nodes for run in line.runs], [run.time for run in line.runs]
            series.append(Series(label, x, y, "markers", colour, shape, weight=0.8, opacity=0.6))
            if not (has_theory and line.fit) or self.waiting:
                continue
            series.append(Series("", *line.ends, colour=colour, part_of=(label, "fitted")))
            keys["fitted"] = Series("fitted")
            if doubt := self._judged(line).slope_standing:
                law = line.series.law
                n = np.geomspace(line.ends[0][0], line.ends[0][1], 21)
                curve = law.curve(n) * np.sqrt(np.prod(line.ends[1])) / law.curve(n)[10]
                name = trust.flagged("theory", doubt)
                drawn = Series("", n, curve, "theory", part_of=(label, name))
                series.append(trust.line(drawn, doubt))
                keys[name] = Series(name, style="theory")
        sizes, caption = [share["size"] for share in self.shares], "Each dot is one seat's run."
        caption += " The fit is to the mean at each size." * ("fitted" in keys)
        caption += " The theory's line is moved up or down to meet it." * (len(keys) > 1)
        size = SIZE._replace(limits=(min(sizes) / 1.5, max(sizes) * 1.5))
        series += keys.values()
        return Chart("class-scaling", "The class's Figure 3", caption, size, TIME, series)

    def slopes(self) -> Table:
        rows = []
        for line in self.lines:
            slope = "not yet known" if self.waiting else with_error(*line.fit) if line.fit else "—"
            predicted = predicted_slope(self._judged(line))
            rows.append([line.series.label, str(len(line.runs)), slope, predicted])
        return Table("Slopes", ["Network", "Runs", "Fitted slope", "Theory"], rows)
