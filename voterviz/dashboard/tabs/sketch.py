"""A study's network, drawn as its runs start. A lesson asks for it with ``show: [network]``."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from voterviz.compute.jobs import Job
from voterviz.compute.work import Work
from voterviz.dashboard.frame.visitor import Visitor
from voterviz.experiments.recording import Picture
from voterviz.experiments.trajectory import first_spins
from voterviz.lessons.opening import census
from voterviz.model.initial import Spins
from voterviz.model.variant import Variant
from voterviz.networks.layout import LARGEST_DRAWN
from voterviz.plots.chart import Chart
from voterviz.plots.extent import drawable
from voterviz.plots.presenters.network import picture_chart
from voterviz.settings import ModelSettings, Settings
from voterviz.web import picture
from voterviz.web.look import Look
from voterviz.web.wire import Part


class Drawn(NamedTuple):
    picture: Picture
    spins: Spins
    chart: Chart
    variant: Variant


def _draw(settings: ModelSettings, hint: str) -> Work[Drawn]:
    network, variant = (yield from settings.recipe().network()), settings.variant()
    drawn, spins = (yield from Picture.of(network)), first_spins(settings, network)
    chart = picture_chart(drawn, spins, variant.opinion_count(network.size), variant)
    caption = hint or census(settings, network, spins) + chart.caption
    return Drawn(
        drawn, spins, drawable(replace(chart, title="The start", caption=caption)), variant
    )


class Sketch:
    def __init__(self, visitor: Visitor, redraw: Callable[[], None], hint: str = "") -> None:
        self._visitor, self._redraw, self._hint = visitor, redraw, hint
        self._subject = ""
        self._job: Job | None = None
        self.drawn: Drawn | None = None
        self._parts: dict[Look, list[Part]] = {}

    @property
    def chart(self) -> Chart | None:
        return self.drawn.chart if self.drawn else None

    def parts(self, look: Look) -> dict[str, list[Part]]:
        if not self.drawn:
            return {}
        if look not in self._parts:
            drawn, spins, chart, variant = self.drawn
            self._parts[look] = picture.parts(drawn, chart, look, spins, variant)
        return {"network": self._parts[look]}

    def follow(self, settings: Settings, is_wanted: bool) -> None:
        """Draw the network of these checked settings, if they have just one and it is small."""
        own = (
            settings if isinstance(settings, ModelSettings) and "size" in settings.names() else None
        )
        if not (own and is_wanted and own.recipe().extent.nodes <= LARGEST_DRAWN):
            own = None
        subject = repr((own.recipe(), own.start(), own.variant(), own.seed)) if own else ""
        if subject == self._subject:
            return
        if self._job:
            self._job.stop()
        if not (own and self._subject.startswith(f"({own.recipe()!r}")):
            self.drawn = None  # the same network stays on screen until it has been drawn afresh
        self._subject = subject
        self._redraw()
        if own:
            self._job = self._visitor.in_background(
                lambda: _draw(own, self._hint), lambda drawn: self._show(subject, drawn)
            )

    def _show(self, subject: str, drawn: Drawn | None) -> None:
        if subject == self._subject:
            self.drawn, self._parts = drawn, {}
            self._redraw()
