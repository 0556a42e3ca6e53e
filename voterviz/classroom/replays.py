"""A class's start, replayed many times: was its one run luck?"""

from dataclasses import replace
from typing import Any

import numpy as np

from voterviz.compute.work import Work
from voterviz.experiments import consensus, predictions, standing, statistics
from voterviz.experiments.catalogue import prepare
from voterviz.experiments.result import Moments
from voterviz.networks.network import Network
from voterviz.plots.chart import Chart, Series
from voterviz.plots.notation import number
from voterviz.plots.presenters.consensus import tally_chart, times_chart
from voterviz.settings import ExitSettings

REPLAYS = 1_000

Replays = dict[str, Any]


def replay(settings: ExitSettings) -> Work[Replays]:
    times: list[float] = []
    tally = [(0, 0)]
    for task in prepare(settings).tasks():
        [batch] = (yield from task()).tallies
        times += batch.times
        tally.append((len(times), tally[-1][1] + int(batch.ups)))
    return {"times": times, "tally": tally[1:], "ups": tally[-1][1]}


def comparison(replays: Replays, time: float) -> str:
    sooner = int(np.less(replays["times"], time).sum())
    return (
        f"The class took {number(time)} sweeps, longer than {sooner:,} of {REPLAYS:,} replays. "
        f"Up won {replays['ups']:,} of them"
    )


def charts(
    replays: Replays, network: Network, family: str, time: float, chance: float
) -> list[Chart]:
    times = replays["times"]
    moments, mean = Moments.of(network), statistics.mean(times)
    predicted = predictions.predicted_time(moments, "node", chance) or 0
    assumed = standing.of_time(moments, {"network": family, "rule": "node"}, predicted)
    found = standing.weigh(assumed, standing.TIME, predicted, mean)
    chart = times_chart(consensus.histogram(times), mean.value, predicted, standing=found)
    ours = Series("the class", [time] * 2, chart.series[1].y, "line", "red", "star", weight=1.4)
    return [
        replace(chart, title="How long the replays took", series=[*chart.series, ours]),
        replace(tally_chart(replays["tally"], REPLAYS, chance), title="Who won the replays"),
    ]
