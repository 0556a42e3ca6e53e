"""What to show of any result.

An experiment's presenter is the module of the same name in ``presenters``. It has
``present(result)``, and ``preview(settings)`` for the charts that stand before any run.
"""

from dataclasses import replace
from importlib import import_module
from types import ModuleType

from voterviz.errors import InputError, quoted
from voterviz.experiments.catalogue import EXPERIMENTS, Experiment
from voterviz.experiments.result import Result
from voterviz.experiments.scaling import Scaling, planned_series
from voterviz.plots import presenters
from voterviz.plots.chart import Chart, Presentation, Series
from voterviz.plots.trust import CONTRAST
from voterviz.settings import ScalingSettings, Settings


def _presenter(experiment: Experiment) -> ModuleType:
    name = experiment.plan.__module__.rpartition(".")[2]
    return import_module(f"{presenters.__name__}.{name}")


PRESENTERS = {kind: _presenter(experiment) for kind, experiment in EXPERIMENTS.items()}


def present(result: Result) -> Presentation:
    return PRESENTERS[result.kind].present(result)


def preview(settings: Settings) -> Presentation:
    """The theory alone, for a page on which nothing has been run yet."""
    if isinstance(settings, ScalingSettings):  # an empty sweep has its tables too
        values = Result.provenance(settings) | {"seed": 0, "series": planned_series(settings)}
        return present(Scaling.model_validate(values).refit(settings.fit_min, settings.fit_max))
    charts = PRESENTERS[settings.kind].preview(settings)
    if getattr(settings, "conformity", 1) != 1:
        charts = list(map(_as_contrast, charts))
    return Presentation("", {}, charts)


def _as_contrast(chart: Chart) -> Chart:
    """Conformity has no theory here, so what stands in a preview is only the voter model's."""
    theory = [replace(own, label="", part_of=(CONTRAST,)) for own in chart.series if own.is_theory]
    if not theory:
        return chart
    caption = "The dashes show the voter model, whose theory does not hold with conformity."
    return replace(chart, caption=caption, series=[*theory, Series(CONTRAST, style="theory")])


def chart_named(result: Result, key: str | None) -> Chart:
    """One of a result's charts; by default, the first."""
    shown = present(result)
    charts = {chart.key: chart for chart in (*shown.charts, *shown.left_out)}
    if key is not None and key not in charts:
        raise InputError(f"This result has no chart {quoted(key)}. Use {', '.join(charts)}.")
    return charts[key or next(iter(charts))]
