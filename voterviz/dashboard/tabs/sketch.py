"""A study's network, drawn as its runs start. A lesson asks for it with ``show: [network]``."""

from collections.abc import Callable
from dataclasses import replace

from voterviz.compute.jobs import Job
from voterviz.compute.work import Work
from voterviz.dashboard.charts import picture
from voterviz.dashboard.charts.layers import Part
from voterviz.dashboard.charts.look import Look
from voterviz.dashboard.frame.visitor import Visitor
from voterviz.experiments.recording import Picture
from voterviz.experiments.trajectory import first_spins
from voterviz.model.initial import Spins
from voterviz.networks.layout import LARGEST_DRAWN
from voterviz.plots.chart import Chart
from voterviz.plots.extent import drawable
from voterviz.plots.network import picture_chart
from voterviz.settings import ModelSettings, Settings


def _draw(settings: ModelSettings) -> Work[tuple[Picture, Spins, Chart]]:
    network = yield from settings.recipe().network()
    drawn, spins = (yield from Picture.of(network)), first_spins(settings, network)
    chances, chart = settings.start().probabilities(network), picture_chart(drawn, spins)
    is_random = ((chances > 0) & (chances < 1)).any()
    count = f"Up: {spins.sum():,} of the {network.size:,} nodes"
    caption = f"{count}{', in this draw' * int(is_random)}. {chart.caption}"
    return drawn, spins, drawable(replace(chart, title="The start", caption=caption))


class Sketch:
    def __init__(self, visitor: Visitor, redraw: Callable[[], None]) -> None:
        self._visitor, self._redraw = visitor, redraw
        self._subject = ""
        self._job: Job | None = None
        self._drawn: tuple[Picture, Spins, Chart] | None = None
        self._parts: dict[Look, list[Part]] = {}

    @property
    def chart(self) -> Chart | None:
        return self._drawn[2] if self._drawn else None

    def parts(self, look: Look) -> dict[str, list[Part]]:
        if not self._drawn:
            return {}
        if look not in self._parts:
            drawn, spins, chart = self._drawn
            self._parts[look] = picture.parts(drawn, chart, look, spins)
        return {"network": self._parts[look]}

    def follow(self, settings: Settings, is_wanted: bool) -> None:
        """Draw the network of these checked settings, if they have just one and it is small."""
        own = (
            settings if isinstance(settings, ModelSettings) and "size" in settings.names() else None
        )
        if not (own and is_wanted and own.recipe().extent.nodes <= LARGEST_DRAWN):
            own = None
        subject = repr((own.recipe(), own.start(), own.seed)) if own else ""
        if subject == self._subject:
            return
        if self._job:
            self._job.stop()
        self._subject = subject
        self._show(subject, None)
        if own:
            self._job = self._visitor.in_background(
                lambda: _draw(own), lambda drawn: self._show(subject, drawn)
            )

    def _show(self, subject: str, drawn: tuple[Picture, Spins, Chart] | None) -> None:
        if subject == self._subject:
            self._drawn, self._parts = drawn, {}
            self._redraw()
