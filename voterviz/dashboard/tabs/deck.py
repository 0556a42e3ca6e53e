"""One visitor's tabs, each built when it is first opened, and which of them is in view."""

from collections.abc import Collection, Mapping
from typing import Any

from voterviz.dashboard.frame.services import Services
from voterviz.dashboard.tabs import handover
from voterviz.dashboard.tabs.base import Tab
from voterviz.dashboard.tabs.live import LiveTab
from voterviz.dashboard.tabs.study import StudyTab
from voterviz.errors import InputError, listing
from voterviz.experiments.result import Result
from voterviz.lessons.experiment import PLAINLY, Experiment
from voterviz.lessons.presets import FIRST_TAB, TABS
from voterviz.networks.network import Network
from voterviz.networks.registry import OWN


class Deck:
    tab: Tab

    def __init__(self, services: Services, seed: int) -> None:
        self._services, self._seed = services, seed
        self._tabs: dict[str, Tab] = {}
        self.network: Network | None = None  # the visitor's own
        #: What each tab last took up from each other, by their keys.
        self._taken_up: dict[tuple[str, str], handover.Handover] = {}

    @property
    def live(self) -> LiveTab | None:
        """The tab that plays a run, once it has been opened."""
        tab = self._tabs.get(FIRST_TAB)
        return tab if isinstance(tab, LiveTab) else None

    def turn_to(self, key: str, values: Mapping[str, Any] | None = None) -> bool:
        """Bring a tab into view. Returns whether this is its first opening."""
        is_new, values = key not in self._tabs, values or {}
        if is_new:
            spec = TABS[key]
            settings = spec.settings(self.network, seed=self._seed, **{**spec.base, **spec.opening})
            if self.network and not settings.is_survey:
                settings.network = OWN
            if "density" in values:
                settings.initial = "random"  # the only start that has a density
            settings.apply(values)
            self._tabs[key] = (LiveTab if key == FIRST_TAB else StudyTab)(
                self._services, spec, settings
            )
            if "initial" not in values:
                self._tabs[key].suit_start()
        self.tab = self._tabs[key]
        return is_new

    def show(self, key: str, values: Mapping[str, Any] | None = None) -> None:
        if key not in TABS:
            return
        source = getattr(self, "tab", None)
        is_new = self.turn_to(key, values)
        if source and source is not self.tab and self._take_up(source):
            return
        if is_new:
            self.tab.reset()
            if self.tab.spec.runs_at_once:
                self.tab.run()

    def _take_up(self, source: Tab) -> bool:
        """Give the tab in view the network and the model of this one, if it follows on from it.

        What it was given last time is not given again, so that the visitor can go to and fro.
        """
        tab, route = self.tab, (source.spec.key, self.tab.spec.key)
        explains = source.spec.key in tab.spec.explains
        is_on_screen = explains and source.on_screen() is not None
        is_chosen = (explains or tab.spec.is_beyond) and not handover.is_untouched(source)
        if not (is_on_screen or is_chosen):
            return False
        given = handover.between(source, tab)
        if given == self._taken_up.get(route):
            self._services.notices.inform(given.remark)
            return False
        self._taken_up[route] = given
        remark = f"{given.remark} {given.apply(tab)}".strip()
        self._services.notices.inform(remark)
        try:
            tab.changed() if tab.on_screen() else tab.reset()
            if tab.spec.runs_at_once or (is_on_screen and source.has_result):
                tab.run()
        except InputError as refusal:
            raise InputError(f"{remark} {refusal}".strip(), refusal.remedy) from None
        return True

    def set_up(self, experiment: Experiment) -> None:
        self.turn_to(experiment.tab)
        self.tab.settings.graph = experiment.graph or self.network
        self.tab.set_up(experiment.settings, experiment.show)

    def clear_pins(self, keys: Collection[str]) -> None:
        for key in self._tabs.keys() & keys:
            self._tabs[key].clear_pins()

    def run_example(self, name: str) -> None:
        if name in self.tab.spec.examples:
            self.tab.set_up(self.tab.spec.examples[name], self.tab.spec.leading.get(name, ()))
            self.tab.perform(PLAINLY)

    def open(self, opened: Network | Result) -> None:
        self._open_result(opened) if isinstance(opened, Result) else self._use_network(opened)

    def _use_network(self, network: Network) -> None:
        """Make an uploaded network the one that every tab that can will use."""
        self.network = network
        self.turn_to("consensus" if self.tab.settings.is_survey else self.tab.spec.key)
        tabs = [tab for tab in self._tabs.values() if not tab.settings.is_survey]
        lost = sorted({name for tab in tabs for name in tab.move_to(network)})
        news = [f"Opened {network.name}.", *network.notes[:1]]
        news += [f"It no longer has {listing(lost, 5)}, which you had chosen."] if lost else []
        self._services.notices.inform(" ".join(news))
        for tab in tabs:
            tab.suit_start()
            tab.reset()

    def _open_result(self, result: Result) -> None:
        keys = [key for key, spec in TABS.items() if spec.settings.kind == result.kind]
        if not keys:
            raise InputError(
                f"No tab shows results of '{result.kind}'. Open the file with voterviz.load()."
            )
        self.turn_to(keys[0])
        self.tab.form.set(self.tab.spec.settings(**result.settings).everything())
        self.tab.open(result)
        self._services.notices.inform(
            f"Opened a saved result: seed {result.seed}, voterviz {result.version}."
        )

    def show_file_options(self) -> None:
        if self.tab.settings.is_survey:
            self.show("consensus")
        self.tab.form.set({"network": OWN})
        self._services.bridge.tell("show-file-options")
