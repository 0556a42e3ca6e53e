"""What every tab has: settings with their form, examples, pins, and a board of charts."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from voterviz.compute.rng import new_seed
from voterviz.dashboard.frame.services import Services
from voterviz.dashboard.tabs.form import Form, tab_html
from voterviz.errors import InputError
from voterviz.experiments.catalogue import prepare
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Result
from voterviz.lessons.experiment import Experiment
from voterviz.lessons.presets import TabSpec
from voterviz.networks.network import Network
from voterviz.networks.picking import is_group
from voterviz.networks.registry import OWN
from voterviz.plots.chart import Chart
from voterviz.plots.compare import MOST_PINS, Pin
from voterviz.settings import NODE_LISTS, ModelSettings, ScalingSettings, Settings
from voterviz.web.look import Look
from voterviz.web.picture import Where
from voterviz.web.wire import ToolbarView, View, encode

NOTHING_YET = "There is no result yet. Press Run first."
SETTINGS_CHANGED = "The settings have changed. Press Run to use them."
_RENUMBERS_NODES = ("network", "size", "a", "b", "dim", "blocks")


class Tab:
    def __init__(self, services: Services, spec: TabSpec, settings: Settings) -> None:
        self.bridge, self.notices, self.visitor = services
        self.spec, self.settings = spec, settings
        self.form = Form(spec.key, settings)
        self.pins: list[Pin] = []
        #: The keys of the charts that a lesson or an example is about, which go first.
        self.leading: Sequence[str] = ()
        self._boards: dict[Look, View] = {}  # as last drawn
        #: What the toolbar's buttons and the keyboard can ask for.
        self.commands: dict[str, Callable[[], None]] = {
            "Run": self.run,
            "New seed": self.reseed,
            "Pin": self.pin,
            "Clear pins": self.clear_pins,
        }

    def view(self, look: Look) -> View:
        if look not in self._boards:
            self._boards[look] = self.draw(look)
        toolbar = self.toolbar()
        toolbar["pinned"] = bool(self.pins)
        own = {"tab": tab_html(self.spec.key), "form": self.form.view(), "toolbar": toolbar}
        return {name: encode(piece) for name, piece in own.items()} | self._boards[look]

    def redraw(self) -> None:
        """Have the board drawn afresh, when it is next in view."""
        self._boards.clear()

    def edit(self, name: str, raw: Any) -> None:
        if name not in self.settings.names():
            return  # it was typed on the tab before
        self.form.accept(name, raw)
        if name in _RENUMBERS_NODES:
            self.forget_nodes()
        if name in ("mean_degree", "min_degree") and getattr(self.settings, name) is not None:
            self.form.set({"min_degree" if name == "mean_degree" else "mean_degree": None})
        if name in _RENUMBERS_NODES:
            self.suit_start()
        if getattr(self.settings, "network", None) == OWN and self.settings.graph is None:
            self.notices.inform("Choose a network file, or drop one anywhere on the page.")
        else:
            self.changed()

    def forget_nodes(self) -> None:
        """In another network, the nodes that were named are other nodes. Groups still apply."""
        for name in {"flips", "up_nodes", "up_zealots", "down_zealots"} & set(
            self.settings.names()
        ):
            self.form.set(
                {name: [own for own in getattr(self.settings, name) if is_group(str(own))]}
            )

    def move_to(self, network: Network) -> list[str]:
        """Use an uploaded network. Returns the names of the chosen nodes that it does not have.

        Nodes keep their parts when the same file is read again, and in any other file they do not.
        """
        old, lost = self.settings.graph, []
        is_same = old and old.name == network.name and self.settings.network == OWN
        chosen = {name: getattr(self.settings, name, []) for name in ("flips", *NODE_LISTS)}
        self.settings.graph = network
        self.form.set({"network": OWN})
        self.forget_nodes()
        for setting, nodes in chosen.items() if is_same and any(chosen.values()) else ():
            assert old
            numbers = {name: node for node, name in enumerate(network.names)}
            if setting == "flips":
                nodes = [old.label(node) for node in nodes if node < old.size]
            kept = [name for name in nodes if name in numbers or is_group(name)]
            lost += [name for name in nodes if name not in kept]
            if kept:
                self.form.set({setting: [numbers[n] for n in kept] if setting == "flips" else kept})
        return lost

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
        self.leading = leading
        self.redraw()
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
        self.redraw()
        self.notices.inform("Pinned. Change a setting and press Run to compare.")

    def clear_pins(self) -> None:
        self.pins = []
        self.redraw()

    def checked_plan(self, **options: Any) -> Plan[Any]:
        """The form's experiment, within the server's limits and with a seed that can be seen."""
        if fault := self.form.fault:
            raise InputError(fault.message)
        if self.settings.seed is None:
            self.form.set({"seed": new_seed()})
        plan = prepare(self.settings, **options)
        self.visitor.check(plan)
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

    def perform(self, experiment: Experiment) -> None:
        """Run it from the beginning, as an example or a lesson does. Its settings are in place."""
        raise NotImplementedError

    def rest(self) -> None:
        """Something else has taken the screen."""
        raise NotImplementedError

    def tap(self, where: Where) -> None:
        """The picture of the network has been clicked."""

    def on_screen(self) -> Result | None:
        """The result as it stands before the visitor, if it is that of the form's settings."""
        raise NotImplementedError

    def reset(self) -> None:
        """Drop the result, and show what the present settings predict."""
        raise NotImplementedError

    def changed(self) -> None:
        """Respond to new settings, leaving any result on screen."""
        raise NotImplementedError

    def open(self, result: Result) -> None:
        """Show a saved result."""
        raise NotImplementedError

    def catch_up(self) -> None:
        """Take in what the workers have done since the last turn."""
        raise NotImplementedError

    def draw(self, look: Look) -> View:
        raise NotImplementedError

    def toolbar(self) -> ToolbarView:
        raise NotImplementedError
