"""What to show of any result."""

from collections.abc import Callable
from typing import Any

from voterviz.errors import InputError, quoted
from voterviz.experiments.result import Result
from voterviz.experiments.scaling import Scaling, planned_series
from voterviz.plots.chart import Chart, Presentation
from voterviz.plots.presenters import (
    consensus,
    correlations,
    ensemble,
    gap,
    influence,
    network,
    scaling,
    steady,
    trajectory,
)
from voterviz.settings import ScalingSettings, Settings

_PRESENTERS: dict[str, Callable[[Any], Presentation]] = {
    "info": network.present,
    "run": trajectory.present,
    "consensus": consensus.present,
    "gap": gap.present,
    "steady": steady.present,
    "influence": influence.present,
    "exit": consensus.present,
    "ensemble": ensemble.present,
    "scaling": scaling.present,
    "correlations": correlations.present,
}


def present(result: Result) -> Presentation:
    return _PRESENTERS[result.kind](result)


def preview(settings: Settings) -> Presentation:
    """The theory alone, for a page on which nothing has been run yet."""
    if isinstance(settings, ScalingSettings):
        values = Result.provenance(settings) | {"seed": 0, "series": planned_series(settings)}
        return present(Scaling.model_validate(values).refit(settings.fit_min, settings.fit_max))
    charts: dict[str, Callable[[], list[Chart]]] = {
        "info": list,
        "run": trajectory.preview,
        "consensus": lambda: consensus.preview_time(settings.rule),
        "exit": lambda: consensus.preview_exit(
            settings.rule, settings.runs * (settings.method == "direct"), settings.fitness != 1
        ),
        "gap": gap.preview,
        "steady": steady.preview,
        "influence": influence.preview,
        "ensemble": ensemble.preview,
        "correlations": lambda: correlations.charts([], settings.nu),
    }
    return Presentation("", {}, charts[settings.kind]())


def chart_named(result: Result, key: str | None) -> Chart:
    """One of a result's charts; by default, the first."""
    charts = {chart.key: chart for chart in present(result).charts}
    if key is not None and key not in charts:
        raise InputError(f"This result has no chart {quoted(key)}. Use {', '.join(charts)}.")
    return charts[key or next(iter(charts))]
