"""A seat's own run, and how its phone plots it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from voterviz.experiments.standing import Standing
from voterviz.plots import trust
from voterviz.plots.chart import UNIT, Axis, Chart, Series
from voterviz.plots.svg import Figure


class Run(NamedTuple):
    nodes: int
    time: float
    outcome: str | None  # None if it was cut off
    chance: float  # of up, from its own start
    predicted_time: float | None
    trace: list[int]  # the per cent of nodes that were up, as it went
    times: Sequence[float] = ()  # of those points
    time_standing: Standing | None = None
    chance_standing: Standing | None = None

    @classmethod
    def saved(cls, entry: dict[str, Any]) -> "Run":
        standings = {k: Standing(*v) for k, v in entry.items() if v and k.endswith("_standing")}
        values: dict[str, Any] = entry | standings
        return cls(**values)


def trace(run: Run, has_theory: bool) -> str:
    if not run.times:  # the store's first format does not say when each point was taken
        return ""
    series = [Series("share up", run.times, np.divide(run.trace, 100), colour="blue")]
    if has_theory and run.predicted_time:
        mark = Series("predicted mean time", [run.predicted_time] * 2, [0, 1], "theory")
        series.append(trust.line(mark, run.time_standing))
    axes = Axis("time t (sweeps)"), Axis("share of nodes up, ρ", limits=UNIT)
    return Figure(Chart("own", "Your run", "", *axes, series)).html()
