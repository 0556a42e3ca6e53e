"""The page: its frame, its tabs, and what each of the visitor's requests does."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import panel as pn
from bokeh.models import Div

from voterviz.dashboard import lesson_view, links
from voterviz.dashboard.bridge import Bridge
from voterviz.dashboard.downloads import Downloads
from voterviz.dashboard.lessons import library
from voterviz.dashboard.live_tab import SPEEDS, LiveTab
from voterviz.dashboard.look import Look
from voterviz.dashboard.shell import Shell
from voterviz.dashboard.study_tab import StudyTab
from voterviz.dashboard.tab import Tab
from voterviz.dashboard.tabs import FIRST_TAB, TABS
from voterviz.dashboard.uploads import Uploads
from voterviz.dashboard.visitor import Visitor
from voterviz.errors import InputError
from voterviz.experiments.result import Result
from voterviz.fields import as_text
from voterviz.networks.network import Network
from voterviz.networks.registry import OWN
from voterviz.rng import new_seed

CONTENTS = "all"  # the "lesson" that lists the others
_MOST_REQUESTS = 100  # waiting at once; more pile up only if the client has stopped reading
_TAKE_A_FILE = ("stages", "consensus", "exit", "averages")


def create_page() -> pn.Template:
    """A new visitor's page, set up as the URL asks."""
    pn.extension()  # naming none keeps the scripts of every extension off the page
    pn.config.reconnect = True
    return Page(pn.state.curdoc, pn.state.session_args or {}).shell


class Page:
    def __init__(self, document: Any, arguments: Mapping[str, Sequence[bytes]]) -> None:
        self._document = document
        self._requests: list[Callable[[], None]] = []
        self.bridge = Bridge(self._act)
        self.visitor = Visitor(document, self.complain)
        self.uploads, self._downloads = Uploads(self), Downloads(self)
        self.network: Network | None = None  # the visitor's own
        self._tabs: dict[str, Tab] = {}
        self._main = pn.Column(margin=0, css_classes=["tabs"])
        self._lesson_pane = Div(margin=0, css_classes=["lesson"])
        self._remedy: Callable[[], None] | None = None
        self._identity = secrets.token_hex(4)  # tells the browser if it has a new session

        choices = {"tab": TABS, "lesson": [CONTENTS, *library().lessons], "speed": SPEEDS}
        link = links.Link.read(
            arguments, choices | {"theme": ("light", "dark"), "projector": ("0", "1")}
        )
        self._theme = link.page.get("theme")  # unset, it follows the browser
        self.look = Look(self._theme == "dark", link.page.get("projector") == "1")
        self._seed = link.values.get("seed", new_seed())
        self._lesson = ""
        self._follow(link)
        self.shell = Shell(self.bridge, self._lesson_pane, self._main)

    def _follow(self, link: links.Link) -> None:
        lesson = link.page.get("lesson", "")
        stands_alone = lesson in library().lessons and "tab" not in link.page and not link.values
        with self.visitor.guard():
            if stands_alone:
                self._open_lesson(lesson)
            else:
                self._show_lesson(lesson)
                self._show_tab(link.page.get("tab", FIRST_TAB), link.values)
        if "speed" in link.page and isinstance(self.tab, LiveTab):
            self.tab.speed.value = link.page["speed"]
        if link.complaints:
            own = self.bridge.notice.get("text", "")
            self._notify(" ".join(["From the link:", *link.complaints[:8], own]), "error")
        self._publish()

    def handle(self, action: Callable[..., None], *arguments: Any) -> None:
        """Do what the visitor asked, in place of any earlier message."""
        self._in_turn(partial(self._notify, "", ""), partial(action, *arguments))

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
        remedy = self._remedy
        requests: dict[str, Callable[[], None]] = {
            "tab": lambda: self._show_tab(text) if text in TABS else None,
            "command": lambda: self.tab.command(text),
            "example": lambda: self._run_example(text),
            "lesson": lambda: self._open_lesson(text),
            "experiment": lambda: self._run_experiment(text),
            "remedy": remedy or (lambda: None),
            "dismiss": lambda: None,
            "copied": self._report_link,
            "export": self._downloads.offer,
            "download": lambda: self._downloads.send(value),
            "upload": lambda: self.uploads.receive(value),
        }
        if action in requests:
            self.handle(requests[action])
        elif action in quiet:  # these leave the message where it is
            self._in_turn(quiet[action])

    # Messages

    def inform(self, text: str) -> None:
        self._notify(text, "info")

    def complain(
        self, refusal: InputError, label: str = "", remedy: Callable[[], None] | None = None
    ) -> None:
        changes = {n: v for n, v in refusal.remedy.items() if n in self.tab.settings.names()}
        if changes and remedy is None:
            label, remedy = _describe(changes), partial(self._apply_remedy, changes)
        self._notify(str(refusal), "error", label, remedy)

    def _notify(
        self, text: str, kind: str, label: str = "", remedy: Callable[[], None] | None = None
    ) -> None:
        self._remedy = remedy
        self.bridge.notice = {"text": text, "kind": kind, "remedy": label} if text else {}

    def _apply_remedy(self, changes: Mapping[str, Any]) -> None:
        self.tab.form.set(changes)
        self.tab.changed()

    def _report_link(self) -> None:
        own = getattr(self.tab.settings, "network", None) == OWN
        self.inform(
            f"Link copied. {links.FILE_STAYS if own else 'It opens these same settings and seed.'}"
        )

    def _publish(self) -> None:
        """Tell the browser's frame and address bar how things stand."""
        tab = self.tab
        state = {
            "tab": tab.spec.key,
            "lesson": self._lesson,
            "theme": self._theme,
            "projector": "1" if self.look.projector else "",
        }
        speed = tab.speed.value if isinstance(tab, LiveTab) and tab.speed.value != "1" else ""
        named = {key: value for key, value in (state | {"speed": speed}).items() if value}
        self.bridge.frame = state | {"identity": self._identity}
        self.bridge.query = links.query(named, tab.settings, tab.spec.base)

    # Looks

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

    # Tabs

    def _turn_to(self, key: str, values: Mapping[str, Any] | None = None) -> bool:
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
            self._main.append(self._tabs[key])
        self.tab = self._tabs[key]
        for tab in self._tabs.values():
            tab.set_in_view(tab is self.tab)
        return is_new

    def _show_tab(self, key: str, values: Mapping[str, Any] | None = None) -> None:
        if self._turn_to(key, values):
            self.tab.reset()

    def _run_example(self, name: str) -> None:
        if name in self.tab.spec.examples:
            self.tab.set_up(self.tab.spec.examples[name])
            self.tab.restart()

    def use_network(self, network: Network) -> None:
        """Make an uploaded network the one that every tab that can will use."""
        self.network = network
        self._turn_to(self.tab.spec.key if self.tab.spec.key in _TAKE_A_FILE else "consensus")
        self.inform(f"Opened {network.name}. {' '.join(network.notes)}")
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
        self._turn_to(keys[0])
        self.tab.form.set(self.tab.spec.settings(**result.settings).everything())
        self.tab.open(result)
        self.inform(f"Opened a saved result: seed {result.seed}, voterviz {result.version}.")
        self._publish()

    # Lessons

    def _show_lesson(self, key: str) -> None:
        lessons = library().lessons
        self._lesson = key if key in lessons or key == CONTENTS else ""
        if key in lessons:
            self._lesson_pane.text = lesson_view.lesson(key, library())
        else:
            self._lesson_pane.text = lesson_view.contents(library()) if self._lesson else ""

    def _open_lesson(self, key: str) -> None:
        self._show_lesson(key)
        if key in library().lessons:
            self._set_up_experiment("")
            self.tab.reset()

    def _set_up_experiment(self, name: str) -> None:
        experiment = library().lessons[self._lesson].experiments[name]
        self._turn_to(experiment.tab)
        self.tab.set_up(experiment.settings)
        if isinstance(self.tab, LiveTab):
            self.tab.speed.value = experiment.speed

    def _run_experiment(self, name: str) -> None:
        lesson = library().lessons.get(self._lesson)
        if lesson and name in lesson.experiments:
            self._set_up_experiment(name)
            self.tab.restart(stepping=lesson.experiments[name].step)


def _describe(changes: Mapping[str, Any]) -> str:
    name, value = next(iter(changes.items()))
    if name in ("network", "method"):
        return f"Use the {value} {name}"
    if name == "initial":
        return f"Use a {value} start"
    words = name.replace("_", " ")
    return f"Set {words} to {as_text(value)}" if as_text(value) else f"Clear {words}"
