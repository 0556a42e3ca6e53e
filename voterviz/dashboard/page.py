"""The page: its frame, its tabs, and what each of the visitor's requests does."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import panel as pn

from voterviz.compute.rng import new_seed
from voterviz.dashboard.charts.look import Look
from voterviz.dashboard.files.downloads import Downloads
from voterviz.dashboard.files.uploads import Uploads
from voterviz.dashboard.frame import links
from voterviz.dashboard.frame.bridge import Bridge
from voterviz.dashboard.frame.notices import Notices, Remedy, describe
from voterviz.dashboard.frame.shell import Shell
from voterviz.dashboard.frame.visitor import Visitor
from voterviz.dashboard.lesson_panel import CONTENTS, LessonPanel
from voterviz.dashboard.tabs.base import Tab
from voterviz.dashboard.tabs.live import LiveTab
from voterviz.dashboard.tabs.study import StudyTab
from voterviz.errors import InputError
from voterviz.experiments.result import Result
from voterviz.lessons.library import library
from voterviz.lessons.presets import FIRST_TAB, SPEEDS, TABS
from voterviz.networks.network import Network
from voterviz.networks.registry import OWN

_MOST_REQUESTS = 100  # waiting at once; more pile up only if the client has stopped reading
_LOOKS = {"theme": ("light", "dark"), "projector": ("0", "1")}
_TAKE_A_FILE = ("stages", "consensus", "exit", "averages")


def create_page() -> pn.Template:
    """A new visitor's page, set up as the URL asks."""
    pn.extension()  # naming none keeps the scripts of every extension off the page
    return Page(pn.state.curdoc, pn.state.session_args or {}).shell


class Page:
    def __init__(self, document: Any, arguments: Mapping[str, Sequence[bytes]]) -> None:
        self._document = document
        self._requests: list[Callable[[], None]] = []
        self.bridge = Bridge(self._act)
        self.notices = Notices(self.bridge)
        self.visitor = Visitor(document, self.complain)
        self.uploads, self._downloads = Uploads(self), Downloads(self)
        self.network: Network | None = None  # the visitor's own
        self._tabs: dict[str, Tab] = {}
        self._main = pn.Column(margin=0, css_classes=["tabs"])
        self.lesson = LessonPanel(self)

        lessons = library().lessons
        choices = {"tab": TABS, "lesson": [CONTENTS, *lessons], "speed": SPEEDS} | _LOOKS
        link = links.Link.read(arguments, choices, {k: own.tab for k, own in lessons.items()})
        self._theme = link.page.get("theme")  # unset, it follows the browser
        self.look = Look(self._theme == "dark", link.page.get("projector") == "1")
        self._seed = link.values.get("seed", new_seed())
        self._follow(link)
        self.shell = Shell(self.bridge, self.lesson.view, self._main)

    def _follow(self, link: links.Link) -> None:
        lesson = link.page.get("lesson", "")
        with self.visitor.guard():
            if lesson in library().lessons and "tab" not in link.page:
                self.lesson.open(lesson, link.values)
            else:
                self.lesson.show(lesson)
                self._show_tab(link.page.get("tab", FIRST_TAB), link.values)
        if "speed" in link.page and isinstance(self.tab, LiveTab):
            self.tab.speed.value = link.page["speed"]
        if link.complaints:
            parts = ["From the link:", *link.complaints[:8], self.notices.text]
            self.notices.refuse("\n".join(parts).strip(), self.notices.remedy)
        self._publish()

    def handle(self, action: Callable[..., None], *arguments: Any) -> None:
        """Do what the visitor asked, in place of any earlier message."""
        self._in_turn(self.notices.clear, partial(action, *arguments))

    def refresh_link(self) -> None:
        self._in_turn(self._publish)

    def _in_turn(self, *steps: Callable[[], None]) -> None:
        # Panel may call us without the document's lock, which changing a plot needs.
        if not self._requests:
            self._document.add_next_tick_callback(self._serve_requests)
        if len(self._requests) < _MOST_REQUESTS:
            self._requests += steps

    def _serve_requests(self) -> None:
        steps, self._requests = self._requests, []
        for step in steps:
            with self.visitor.guard():
                step()
        self._publish()

    def _act(self, action: str, value: Any) -> None:
        text = str(value)
        quiet: dict[str, Callable[[], None]] = {
            "hello": lambda: self._greet(value is True),
            "theme": lambda: self._set_theme(text),
            "projector": lambda: self._restyle(self.look._replace(projector=value is True)),
        }
        remedy = self.notices.remedy
        requests: dict[str, Callable[[], None]] = {
            "tab": lambda: self._show_tab(text) if text in TABS else None,
            "command": lambda: self.tab.command(text),
            "example": lambda: self._run_example(text),
            "lesson": lambda: self.lesson.open(text),
            "lesson-text": lambda: self.lesson.show(text),
            "experiment": lambda: self.lesson.run(text),
            "remedy": remedy.apply if remedy else lambda: None,
            "dismiss": lambda: None,
            "copied": self._confirm_link,
            "export": self._downloads.offer,
            "download": lambda: self._downloads.send(value),
            "upload": lambda: self.uploads.receive(value),
        }
        if action in requests:
            self.handle(requests[action])
        elif action in quiet:  # these leave the message where it is
            self._in_turn(quiet[action])

    def complain(self, refusal: InputError) -> None:
        changes = {n: v for n, v in refusal.remedy.items() if n in self.tab.settings.names()}
        remedy = Remedy(describe(changes), partial(self.tab.amend, changes)) if changes else None
        self.notices.refuse(str(refusal), remedy)

    def _confirm_link(self) -> None:
        self._publish()
        self.bridge.tell("link", query=self.bridge.query)  # an edit may have been on its way
        own = getattr(self.tab.settings, "network", None) == OWN
        more = links.FILE_STAYS if own else "It opens these same settings and seed."
        self.notices.inform(f"Link copied. {more}")

    def _publish(self) -> None:
        """Tell the browser's frame and address bar how things stand."""
        tab = self.tab
        state = {
            "tab": tab.spec.key,
            "lesson": self.lesson.key,
            "theme": self._theme,
            "projector": "1" if self.look.projector else "",
        }
        speed = tab.speed.value if isinstance(tab, LiveTab) and tab.speed.value != "1" else ""
        named = {key: value for key, value in (state | {"speed": speed}).items() if value}
        self.bridge.frame = state | self.visitor.ticket
        self.bridge.query = links.query(named, tab.settings, tab.spec.base)

    def _greet(self, prefers_dark: bool) -> None:
        self.visitor.come_back()
        if self._theme is None:
            self._restyle(self.look._replace(dark=prefers_dark))

    def _set_theme(self, theme: str) -> None:
        self._theme = "dark" if theme == "dark" else "light"
        self._restyle(self.look._replace(dark=theme == "dark"))

    def _restyle(self, look: Look) -> None:
        if look != self.look:
            self.look = look
            for tab in self._tabs.values():
                tab.redraw()

    def turn_to(self, key: str, values: Mapping[str, Any] | None = None) -> bool:
        """Show a tab, building it if this is its first opening. Returns whether it is new."""
        is_new = key not in self._tabs
        if is_new:
            spec = TABS[key]
            settings = spec.settings(self.network, seed=self._seed, **{**spec.base, **spec.opening})
            if self.network and key in _TAKE_A_FILE:
                settings.network = OWN
            if values and "density" in values:
                settings.initial = "random"  # the only start that has a density
            settings.apply(values or {})
            self._tabs[key] = (LiveTab if key == FIRST_TAB else StudyTab)(self, spec, settings)
            if "initial" not in (values or {}):
                self._tabs[key].suit_start()
        self.tab = self._tabs[key]
        for tab in self._tabs.values():
            tab.set_in_view(tab is self.tab)
        if is_new:
            self._main.append(self.tab)
        return is_new

    def _show_tab(self, key: str, values: Mapping[str, Any] | None = None) -> None:
        if self.turn_to(key, values):
            self.tab.reset()

    def _run_example(self, name: str) -> None:
        if name in self.tab.spec.examples:
            self.tab.set_up(self.tab.spec.examples[name], self.tab.spec.leading.get(name, ()))
            self.tab.restart()

    def use_network(self, network: Network) -> None:
        """Make an uploaded network the one that every tab that can will use."""
        self.network = network
        self.turn_to(self.tab.spec.key if self.tab.spec.key in _TAKE_A_FILE else "consensus")
        notes = () if isinstance(self.tab, LiveTab) else network.notes  # that tab shows them itself
        self.notices.inform(" ".join([f"Opened {network.name}.", *notes]))
        for key, tab in self._tabs.items():
            if key in _TAKE_A_FILE:
                tab.settings.graph = network
                tab.form.set({"network": OWN, "flips": []})
                tab.suit_start()
                tab.reset()
        self._publish()

    def show_file_options(self) -> None:
        if self.tab.spec.key not in _TAKE_A_FILE:
            self._show_tab("consensus")
        self.tab.form.set({"network": OWN})
        self.uploads.unfold()
        self.bridge.tell("show-controls")

    def open_result(self, result: Result) -> None:
        keys = [key for key, spec in TABS.items() if spec.settings.kind == result.kind]
        if not keys:
            raise InputError(
                f"No tab shows results of '{result.kind}'. Open the file with voterviz.load()."
            )
        self.turn_to(keys[0])
        self.tab.form.set(self.tab.spec.settings(**result.settings).everything())
        self.tab.open(result)
        self.notices.inform(
            f"Opened a saved result: seed {result.seed}, voterviz {result.version}."
        )
        self._publish()
