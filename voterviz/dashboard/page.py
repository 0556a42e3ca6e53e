"""The page: its parts, what each of the visitor's requests does, and how it all stands."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import urlencode

import panel as pn

from voterviz.classroom import luggage
from voterviz.compute.jit import COMPILER, COMPILING
from voterviz.compute.rng import new_seed
from voterviz.compute.work import Work
from voterviz.dashboard.files.downloads import Downloads
from voterviz.dashboard.files.films import FASTEST, Films, Footage
from voterviz.dashboard.files.uploads import Uploads
from voterviz.dashboard.frame import links
from voterviz.dashboard.frame.bridge import Bridge, Request
from voterviz.dashboard.frame.notices import Notices, Remedy, describe
from voterviz.dashboard.frame.services import Services
from voterviz.dashboard.frame.shell import page_template
from voterviz.dashboard.frame.visitor import Visitor
from voterviz.dashboard.tabs.deck import Deck
from voterviz.dashboard.tabs.lectern import Lectern
from voterviz.dashboard.tabs.lesson_panel import LessonPanel
from voterviz.errors import InputError
from voterviz.lessons.library import library
from voterviz.lessons.presets import FIRST_TAB, SPEEDS
from voterviz.networks.registry import OWN
from voterviz.web.look import Look
from voterviz.web.wire import FileView, FrameView, Hosting, encode

Actions = dict[str, Callable[[], None]]


def create_page(hosting: Hosting | None = None) -> Bridge:
    """A new visitor's page, set up as the URL asks. ``hosting`` is for a server with classes."""
    document = pn.state.curdoc
    document.template = page_template()  # a pn.Template would add a fifth to a visitor's cost
    pn.config.browser_info = False
    return Page(document, pn.state.session_args or {}, hosting).bridge


class Page:
    def __init__(
        self,
        document: Any,
        arguments: Mapping[str, Sequence[bytes]],
        hosting: Hosting | None = None,
    ) -> None:
        lessons = library().lessons
        link = links.Link.read(arguments, links.choices(lessons), lessons)
        self._hosting = hosting
        self._link: links.Link | None = link  # followed when the browser connects
        self._theme = link.page.get("theme")  # unset, it follows the browser
        self._look = Look(self._theme == "dark", link.page.get("projector") == "1")
        self._answered = 0

        self.bridge = Bridge(self._receive)
        self.notices = Notices()
        self.visitor = Visitor(document, self._complain, [self._catch_up, self._publish])
        services = Services(self.bridge, self.notices, self.visitor)
        self.deck = Deck(services, link.values.get("seed", new_seed()))
        self._lesson = LessonPanel(self.deck)
        self._lectern = Lectern(self.deck, self.visitor)
        self._uploads = Uploads(services, self.deck.open, self.deck.show_file_options)
        self._downloads = Downloads(services)
        self._films = Films(services)

    def _receive(self, request: Request) -> None:
        if request.action != "want":
            self.visitor.in_turn(partial(self._serve, request))
        elif live := self.deck.live:  # the commonest request changes nothing on the page
            with suppress(TypeError, ValueError):
                live.want(request.place.run, *request.value)

    def _serve(self, request: Request) -> None:
        action, value = request.action, request.value
        self._answered = request.number
        if action == "hello":
            self._greet(prefers_dark=value is True)
        if self._link:
            return
        if live := self.deck.live:
            live.follow(request.place)
        if deed := self._deeds(value, request.place.clicked).get(action):
            self.notices.clear()
            deed()
        elif aside := self._asides(value).get(action):
            aside()

    def _deeds(self, value: Any, clicked: list[str]) -> Actions:
        """What the visitor can ask for, in place of any earlier message."""
        text, deck, tab, remedy = str(value), self.deck, self.deck.tab, self.notices.remedy
        return {
            "tab": lambda: deck.show(text),
            "edit": lambda: tab.edit(*value),
            "command": tab.commands.get(text, lambda: None),
            "tap": lambda: tab.tap(value),
            "example": lambda: deck.run_example(text),
            "lesson": lambda: self._lesson.open(text),
            "return": lambda: self._return_to(text),
            "experiment": lambda: self._lesson.run(text),
            "experiment-at-once": lambda: self._lesson.run(text, is_paced=False),
            "lecture": lambda: self._open_lecture(text),
            "lecture-step": lambda: self._lectern.go(*value),
            "luggage": self._pack_network,
            "remedy": remedy.apply if remedy else lambda: None,
            "dismiss": lambda: None,
            "copied": self._confirm_link,
            "embed": self._offer_embed_code,
            "export": self._offer_exports,
            "player": lambda: self._downloads.send_player(tab, self._look.dark),
            "film": lambda: self._films.make(text, self._footage(), self._look.dark),
            "stop-film": self._films.stop,
            "download": lambda: self._downloads.send(
                text, tab.result(), [c.as_seen(clicked) for c in tab.charts()], self._look.dark
            ),
            "upload": lambda: self._uploads.receive(value),
            "reading": lambda: self._uploads.show_reading(text == "show"),
            "reading-column": lambda: self._uploads.pick_column(text),
            "reading-choice": lambda: self._uploads.choose_reading(text),
            "reading-options": deck.show_file_options,
            "reading-option": lambda: self._uploads.change_options(dict([value])),
        }

    def _asides(self, value: Any) -> Actions:
        """Requests that leave the message where it is."""
        asides: Actions = {
            "reading-done": lambda: self._uploads.show_reading(False),
            "theme": lambda: self._set_theme(dark=value == "dark"),
            "projector": lambda: setattr(
                self, "_look", self._look._replace(projector=value is True)
            ),
            "slide": lambda: setattr(
                self, "_look", self._look._replace(slide=value if value in (1, 2) else 0)
            ),
        }
        if live := self.deck.live:
            asides |= {
                "update": partial(live.tell_of, "update"),
                "trail": partial(live.tell_of, "trail"),
                "speed": lambda: setattr(live, "speed", value if value in SPEEDS else "1"),
            }
        return asides

    def _greet(self, prefers_dark: bool) -> None:
        self.visitor.greet()
        self.bridge.start_afresh()
        if self._theme is None:
            self._look = self._look._replace(dark=prefers_dark)
        if link := self._link:
            self._link = None
            self._follow(link)
        elif self.deck.live:
            self.deck.live.start_afresh()

    def _follow(self, link: links.Link) -> None:
        lesson = link.page.get("lesson", "")
        if link.lecture:
            self.deck.turn_to(FIRST_TAB)
            self.visitor.attempt(partial(self._lectern.open, *link.lecture))
            if not self._lectern.key:
                self.deck.tab.reset()
        elif lesson in library().lessons and "tab" not in link.page:
            self.visitor.attempt(partial(self._lesson.open, lesson, link.values))
        else:
            self._lesson.show(lesson)
            self.deck.network = link.graph
            self.visitor.attempt(
                partial(self.deck.show, link.page.get("tab", FIRST_TAB), link.values)
            )
        self._lesson.resume()
        if "speed" in link.page and self.deck.live:
            self.deck.live.set_speed(link.page["speed"])
        if link.complaints:
            parts = ["From the link:", *link.complaints[:8], self.notices.text]
            self.notices.refuse("\n".join(parts).strip(), self.notices.remedy)

    def _return_to(self, query: str) -> None:
        """The browser's Back and Forward."""
        link, lessons = links.read_query(query), library().lessons
        tab, lesson = link.page.get("tab", FIRST_TAB), link.page.get("lesson", "")
        if lesson in lessons and lesson != self._lesson.key and not link.complaints:
            self._lesson.reopen(lesson, tab, link.values)
            if (live := self.deck.live) and live is self.deck.tab:
                live.set_speed(link.page.get("speed", "1"))
        else:
            self.deck.show(tab)
            self._lesson.show(lesson)

    def _open_lecture(self, key: str) -> None:
        """With no key, leave it."""
        was_open = self._lectern.key
        self._lectern.open(key)
        if key:
            self._lesson.show("")
        elif was_open and not self.deck.tab.has_result:
            self.deck.tab.reset()

    def _offer_exports(self) -> None:
        self._downloads.offer(self.deck.tab.result(), self.deck.tab.charts())
        self._films.offer(self._footage())

    def _footage(self) -> Footage | None:
        live = self.deck.live
        if not (live and live is self.deck.tab and live.recording):
            return None
        return Footage(live.result(), live.recording, min(SPEEDS[live.speed], FASTEST))

    def _pack_network(self) -> None:
        """For the browser to carry to its class."""
        if (network := self.deck.tab.settings.graph) is None:
            raise InputError(links.FILE_IS_GONE)

        def pack() -> Work[str]:
            yield
            return luggage.pack(network)

        self.visitor.in_background(pack, partial(self.bridge.tell, "luggage"))

    def _set_theme(self, dark: bool) -> None:
        self._theme, self._look = "dark" if dark else "light", self._look._replace(dark=dark)

    def _complain(self, refusal: InputError) -> None:
        tab = self.deck.tab
        changes = {n: v for n, v in refusal.remedy.items() if n in tab.settings.names()}
        remedy = Remedy(describe(changes), partial(tab.amend, changes)) if changes else None
        self.notices.refuse(str(refusal), remedy)

    def _confirm_link(self) -> None:
        self.bridge.tell("link", self._frame()["query"])  # an edit may have been on its way
        more = links.FILE_STAYS if self._has_upload() else "It opens these same settings and seed."
        embed = Remedy("Embed code", self._offer_embed_code)
        self.notices.inform(f"Link copied. {more}", embed)

    def _offer_embed_code(self) -> None:
        about = {"hasUpload": self._has_upload(), "isHosted": self._hosting is not None}
        self.bridge.tell("embed", about)

    def _has_upload(self) -> bool:
        settings, lesson = self.deck.tab.settings, self._lesson.lesson
        in_lesson = lesson and settings.graph is lesson.graph_on(self.deck.tab.spec.key)
        return getattr(settings, "network", None) == OWN and not in_lesson

    def _frame(self) -> FrameView:
        """What the header and the address bar show."""
        tab, live = self.deck.tab, self.deck.live
        state = {
            "tab": tab.spec.key,
            "lesson": self._lesson.key,
            "theme": self._theme or "",
            "projector": "1" if self._look.projector else "",
            "speed": live.speed if live and tab is live and live.speed != "1" else "",
        }
        named = {key: value for key, value in state.items() if value}
        query = link = links.query(named, tab.settings, tab.spec.base)
        if self._lectern.key:
            query = urlencode(self._lectern.place | {k: named[k] for k in named.keys() & {"theme"}})
        return {
            "tab": state["tab"],
            "lesson": state["lesson"],
            "theme": state["theme"],
            "projector": state["projector"],
            "query": query,
            "link": link,
            "session": self.visitor.ticket.get("session", ""),
            "expires": self.visitor.ticket.get("expires", 0),
        }

    def _catch_up(self) -> None:
        self.deck.tab.catch_up()

    def _publish(self) -> None:
        view: dict[str, str] = {}
        self.visitor.attempt(lambda: view.update(self._lesson.view()))
        self.visitor.attempt(lambda: view.update(self._lectern.view()))
        self.visitor.attempt(lambda: view.update(self.deck.tab.view(self._look)))
        file: FileView = {
            "name": graph.name
            if (graph := self.deck.tab.settings.graph or self.deck.network)
            else "",
            "options": self._uploads.options,
        }
        own: dict[str, Any] = {"frame": self._frame(), "notice": self.notices.view(), "file": file}
        own |= {"hosting": self._hosting, "reading": self._uploads.reading_html()}
        own["film"] = self._films.view()
        own["compiling"] = COMPILING * COMPILER.is_busy
        self.bridge.publish(
            view | {name: encode(piece) for name, piece in own.items()}, self._answered
        )
