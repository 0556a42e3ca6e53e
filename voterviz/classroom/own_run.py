"""A seat's own run, as its phone plots it."""

import numpy as np

from voterviz.classroom.pooling import Run
from voterviz.plots import trust
from voterviz.plots.chart import UNIT, Axis, Chart, Series
from voterviz.plots.svg import Figure


def trace(run: Run, has_theory: bool) -> str:
    if not run.times:  # the store's first format does not say when each point was taken
        return ""
    series = [Series("", run.times, np.divide(run.trace, 100), colour="blue")]
    if has_theory and run.predicted_time:
        mark = Series("predicted mean time", [run.predicted_time] * 2, [0, 1], "theory")
        series.append(trust.line(mark, run.time_standing))
    axes = Axis("time t (sweeps)"), Axis("share of nodes up, ρ", limits=UNIT)
    return Figure(Chart("own", "Your run", "", *axes, series)).html()
