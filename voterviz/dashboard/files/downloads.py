"""Files for the visitor. They are made on the pool, since drawing a figure takes a while."""

import base64
from functools import partial
from typing import Any

from voterviz import export
from voterviz.compute.jobs import Job
from voterviz.compute.work import SLICE, Work, slices
from voterviz.dashboard.frame.services import Services
from voterviz.dashboard.tabs.base import Tab
from voterviz.dashboard.tabs.live import LiveTab
from voterviz.errors import InputError
from voterviz.experiments.result import Result
from voterviz.export import making, player
from voterviz.plots.chart import Chart
from voterviz.plots.notation import as_html

_MOST_AT_ONCE = 12


def as_base64(content: Work[bytes]) -> Work[str]:
    data = yield from content
    pieces = []
    for start, stop in slices(len(data), 3 * SLICE):  # three bytes make four letters
        yield
        pieces.append(base64.b64encode(data[start:stop]).decode())
    del data
    yield
    return "".join(pieces)


class Downloads:
    def __init__(self, services: Services) -> None:
        self._bridge, _, self._visitor = services
        self._jobs: list[Job] = []

    def offer(self, result: Result, shown: list[Chart]) -> None:
        """Open the export dialog on the result that is on screen."""
        figures = [{"key": chart.key, "title": as_html(chart.title)} for chart in shown]
        offer = {"figures": figures, "tables": result.tables, "python": export.snippet(result)}
        self._bridge.tell("offer", offer)

    def send(self, wanted: Any, result: Result, shown: list[Chart], dark: bool) -> None:
        """``wanted`` is csv, json or html; or TABLE.csv, CHART.png or CHART.svg."""
        charts = {chart.key: chart for chart in shown}
        key, _, suffix = str(wanted).rpartition(".")
        table = key if key and suffix == "csv" else None
        if table and table not in result.tables:
            raise InputError("The result on screen has no such table. Open Export again.")
        formats = ("png", "svg") if key in charts else ("csv", "json", "html")
        if not table and suffix not in formats:
            raise InputError("That figure is no longer on screen. Open Export again.")
        drawn = [charts[key]] if key in charts else list(charts.values())
        name = f"{export.file_stem(result)}{'-' + key if table or key in charts else ''}.{suffix}"
        work = making.content(result, f".{suffix}", drawn, dark, table)
        self._deliver(name, work, making.nbytes(result, f".{suffix}", drawn, table))

    def send_player(self, tab: Tab, dark: bool) -> None:
        """The run as far as it has been played, in the theme and at the speed on screen."""
        if not (isinstance(tab, LiveTab) and tab.recording):
            raise InputError("That run is no longer on screen. Open Export again.")
        run, speed = tab.result(), "1" if tab.speed == "max" else tab.speed
        page = player.player_page(run, tab.recording, "dark" if dark else "light", speed, tab.pins)
        self._deliver(f"{export.file_stem(run)}-player.html", page, player.nbytes(tab.recording))

    def _deliver(self, name: str, content: Work[bytes], nbytes: int) -> None:
        self._jobs = [job for job in self._jobs if not job.ended]
        if len(self._jobs) >= _MOST_AT_ONCE:
            raise InputError("Your earlier downloads are still being made. Try again in a moment.")

        def deliver(data: str) -> None:
            self._bridge.tell("download", {"name": name, "data": data})

        self._jobs.append(self._visitor.in_background(partial(as_base64, content), deliver, nbytes))
