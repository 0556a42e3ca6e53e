"""Files for the visitor. They are made on the pool, since drawing a figure takes a while."""

import base64
from collections.abc import Callable
from typing import Any

from voterviz import export
from voterviz.compute.jobs import Job
from voterviz.compute.work import Work
from voterviz.dashboard.frame.services import Services
from voterviz.errors import InputError
from voterviz.experiments.result import Result
from voterviz.plots.chart import Chart
from voterviz.plots.notation import as_html

_MOST_AT_ONCE = 12


class Downloads:
    def __init__(self, services: Services) -> None:
        self._bridge, _, self._visitor = services
        self._jobs: list[Job] = []

    def offer(self, result: Result, shown: list[Chart]) -> None:
        """Open the export dialog on the result that is on screen."""
        figures = [{"key": chart.key, "title": as_html(chart.title)} for chart in shown]
        self._bridge.tell("offer", {"figures": figures, "python": export.snippet(result)})

    def send(self, wanted: Any, result: Result, shown: list[Chart], dark: bool) -> None:
        """``wanted`` is csv, json, html, or a chart's key with .png or .svg."""
        charts = {chart.key: chart for chart in shown}
        key, _, suffix = str(wanted).rpartition(".")
        makers: dict[str, Callable[[], str | bytes]] = {
            "csv": lambda: export.to_csv(result),
            "json": lambda: export.to_json(result),
            "html": lambda: export.report(result, list(charts.values())),
        }
        if key in charts:
            from voterviz.plots.image import render  # matplotlib is slow to import

            makers = {
                "png": lambda: render(charts[key], "png", dark),
                "svg": lambda: render(charts[key], "svg", dark),
            }
        if suffix not in makers:
            raise InputError("That figure is no longer on screen. Open Export again.")
        self._jobs = [job for job in self._jobs if not job.ended]
        if len(self._jobs) >= _MOST_AT_ONCE:
            raise InputError("Your earlier downloads are still being made. Try again in a moment.")
        name = f"{export.file_stem(result)}{'-' + key if key in charts else ''}.{suffix}"

        def make() -> Work[str]:
            yield
            content = makers[suffix]()
            data = content.encode() if isinstance(content, str) else content
            return base64.b64encode(data).decode()

        def deliver(data: str) -> None:
            self._bridge.tell("download", {"name": name, "data": data})

        self._jobs.append(self._visitor.in_background(make, deliver))
