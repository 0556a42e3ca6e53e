"""What to show of any result."""

from collections.abc import Callable
from typing import Any

from voterviz.errors import InputError, quoted
from voterviz.experiments.result import Result
from voterviz.plots import consensus, correlations, ensemble, network, scaling, trajectory
from voterviz.plots.chart import Chart, Presentation

_PRESENTERS: dict[str, Callable[[Any], Presentation]] = {
    "info": network.present,
    "run": trajectory.present,
    "consensus": consensus.present,
    "exit": consensus.present,
    "ensemble": ensemble.present,
    "scaling": scaling.present,
    "correlations": correlations.present,
}


def present(result: Result) -> Presentation:
    return _PRESENTERS[result.kind](result)


def chart_named(result: Result, key: str | None) -> Chart:
    """One of a result's charts; by default, the first."""
    charts = {chart.key: chart for chart in present(result).charts}
    if key is not None and key not in charts:
        raise InputError(f"This result has no chart {quoted(key)}. Use {', '.join(charts)}.")
    return charts[key or next(iter(charts))]
