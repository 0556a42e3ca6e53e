"""What every tab has: settings with their form, examples, pins, and a board of charts."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import panel as pn
from bokeh import models

from voterviz.compute.rng import new_seed
from voterviz.dashboard.charts import markup
from voterviz.dashboard.charts.board import Board
from voterviz.dashboard.charts.card import text
from voterviz.dashboard.tabs import widgets
from voterviz.dashboard.tabs.form import Form
from voterviz.errors import InputError
from voterviz.experiments.catalogue import prepare
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Result
from voterviz.lessons.article import action_button
from voterviz.lessons.presets import TabSpec
from voterviz.networks.registry import OWN
from voterviz.plots.chart import Chart
from voterviz.plots.compare import MOST_PINS, Pin
from voterviz.settings import ModelSettings, RunSettings, ScalingSettings, Settings

if TYPE_CHECKING:
    from voterviz.dashboard.page import Page

_RENUMBERS_NODES = ("network", "size", "a", "b", "dim")


class Tab(pn.viewable.Viewer):
    def __init__(self, page: "Page", spec: TabSpec, settings: Settings) -> None:
        super().__init__()
        self.page, self.spec, self.settings = page, spec, settings
        self.pins: list[Pin] = []
        self.board = Board(spec.layout)
        self.facts, self.notes, self.status = text("readout"), text("readout"), text("report")
        self._own_file: list[Any] = []
        self.form = Form(settings, spec, self._guarded(self._edit), self._extras)
        self.buttons: dict[str, pn.widgets.Button] = {}
        #: What the toolbar's buttons and the keyboard can ask for.
        self.commands: dict[str, Callable[[], None]] = {
            "Run": self.run,
            "New seed": self.reseed,
            "Pin": self.pin,
            "Clear pins": self.clear_pins,
        }

    def lay_out(self, labels: list[str], *more: Any) -> None:
        for label in labels:
            css = {"Run": "primary", "Pause": "plain pause"}.get(label, "plain")
            self.buttons[label] = widgets.button(label, self._guarded(self.command, label), css)
        self.buttons["Clear pins"].visible = False
        examples = "".join(
            action_button(name, "example", name, "chip") for name in self.spec.examples
        )
        intro = f'<p class="intro">{self.spec.intro}</p><div class="chips">{examples}</div>'
        parts = [self.facts, self.notes, self.board.view]
        stage = models.Column(children=parts, css_classes=["stage"])
        self._layout = pn.Column(
            pn.Column(text("readout", intro), self.form, css_classes=["controls"]),
            pn.Row(*self.buttons.values(), *more, self.status, css_classes=["toolbar"]),
            pn.pane.Bokeh(stage, margin=0),
            css_classes=["tab"],
        )

    def __panel__(self) -> pn.Column:
        return self._layout

    def set_in_view(self, in_view: bool) -> None:
        self._layout.css_classes = ["tab"] if in_view else ["tab", "away"]

    def _guarded(self, action: Callable[..., None], *given: Any) -> Callable[..., None]:
        return partial(self.page.handle, action, *given)

    def command(self, label: str) -> None:
        if label in self.commands:
            self.commands[label]()
            if label in ("Run", "Step", "Toggle"):
                self.page.lesson.reach("started")

    def _extras(self, name: str) -> list[Any]:
        if name != "network" or self.settings.network != OWN:
            return []
        self._own_file = self._own_file or [self.page.uploads.panel()]
        return self._own_file

    def _edit(self, name: str, raw: Any) -> None:
        self.form.accept(name, raw)
        if name in _RENUMBERS_NODES and "flips" in self.settings.names():
            self.form.set({"flips": []})
        if name in ("mean_degree", "min_degree") and getattr(self.settings, name) is not None:
            self.form.set({"min_degree" if name == "mean_degree" else "mean_degree": None})
        if name in _RENUMBERS_NODES:
            self.suit_start()
        if getattr(self.settings, "network", None) == OWN and self.settings.graph is None:
            self.page.notices.inform("Choose a network file, or drop one anywhere on the page.")
        else:
            self.changed()

    def suit_start(self) -> None:
        """Fall back on a random start if this network has no hubs, or no sides, to set apart."""
        if not isinstance(self.settings, ModelSettings) or isinstance(
            self.settings, ScalingSettings
        ):
            return
        try:
            extent = self.settings.recipe().extent
        except InputError:
            return  # the network itself is the trouble, and that is reported when it is used
        initial = self.settings.initial
        if (initial == "opposite" and not extent.sides) or ("hubs" in initial and extent.regular):
            self.form.set({"initial": "random"})

    def set_up(self, values: Mapping[str, Any], leading: Sequence[str] = ()) -> None:
        """Start from the defaults, keep the seed, apply these values and put these charts first."""
        self.board.leading = leading
        fresh = self.spec.settings(seed=self.settings.seed, **self.spec.base)
        fresh.apply(values)
        self.form.set(fresh.everything())

    def amend(self, values: Mapping[str, Any]) -> None:
        self.form.set(values)
        self.changed()

    def reseed(self) -> None:
        self.form.set({"seed": new_seed()})
        self.run() if self.has_result else self.changed()

    def pin(self) -> None:
        pin = Pin(self.result().settings, self.charts(with_pins=False))
        self.pins = [*(old for old in self.pins if old.settings != pin.settings), pin][-MOST_PINS:]
        self.buttons["Clear pins"].visible = True
        self.redraw()
        self.page.notices.inform("Pinned. Change a setting and press Run to compare.")

    def clear_pins(self) -> None:
        self.pins = []
        self.buttons["Clear pins"].visible = False
        self.redraw()

    def show_notes(self, notes: Sequence[str]) -> None:
        # The legend names the classes followed, which is enough unless others were asked for.
        asked = getattr(self.settings, "degrees", None) != RunSettings.degrees
        kept = [note for note in notes if asked or not note.startswith("No node has degree")]
        self.notes.text = markup.notes(kept)

    def say(self, status: str = "", share: float | None = None) -> None:
        self.status.text = markup.progress(status, share) if status else ""

    def checked_plan(self, **options: Any) -> Plan[Any]:
        """The form's experiment, within the server's limits and with a seed that can be seen."""
        self.form.check()
        if self.settings.seed is None:
            self.form.set({"seed": new_seed()})
        plan = prepare(self.settings, **options)
        self.page.visitor.check(plan)
        return plan

    @property
    def has_result(self) -> bool:
        raise NotImplementedError

    def result(self) -> Result:
        """What is on screen, for pins and exports."""
        raise NotImplementedError

    def charts(self, with_pins: bool = True) -> list[Chart]:
        raise NotImplementedError

    def run(self) -> None:
        raise NotImplementedError

    def restart(self, stepping: bool = False) -> None:
        """Run from the beginning, as an example or a lesson does."""
        self.run()

    def reset(self) -> None:
        """Drop the result, and show what the present settings predict."""
        raise NotImplementedError

    def changed(self) -> None:
        """Respond to new settings, leaving any result on screen."""
        raise NotImplementedError

    def redraw(self) -> None:
        raise NotImplementedError

    def open(self, result: Result) -> None:
        """Show a saved result."""
        raise NotImplementedError


NOTHING_YET = "There is no result yet. Press Run first."
SETTINGS_CHANGED = "The settings have changed. Press Run to use them."
