"""The answers to plain HTTP requests."""

from typing import Any

from bokeh.embed.util import RenderItem
from bokeh.server.session import ServerSession
from panel.io.resources import bundle_resources
from panel.io.server import DocHandler, html_page_for_render_items
from panel.io.state import set_curdoc
from tornado.web import RequestHandler

from voterviz.classroom.building import Building
from voterviz.dashboard.frame.visitor import shared_pool
from voterviz.server.door import Door, Guarded
from voterviz.server.places import Places


class Dashboard(Guarded, DocHandler):
    """Panel's page, for those who have the password, while there is room."""

    def initialize(self, door: Door, places: Places, **bokeh: Any) -> None:
        super().initialize(**bokeh)
        self.door, self._places = door, places

    async def get(self) -> None:
        is_back = self._keep_only_a_live_session()
        if self.stops_at_the_door():
            return
        if not (is_back or (self._places.has_sockets() and self._places.make_room())):
            self.turn_away(503, "full")
        else:
            with self._places.entering():
                session = await self.get_session()
            self.set_header("Cache-Control", "no-store")
            self.write(self._html(session))

    def _html(self, session: ServerSession) -> str:
        """Panel's own would look through all its models for scripts again, for every visitor."""
        document = session.document
        if "bundle" not in self.settings:
            with set_curdoc(document):
                self.settings["bundle"] = bundle_resources(
                    document.roots,
                    self.application.resources(),  # type: ignore[attr-defined]
                )
        item = RenderItem(token=session.token, roots=document.roots)
        return html_page_for_render_items(
            self.settings["bundle"], {}, [item], "", document.template
        )

    def _keep_only_a_live_session(self) -> bool:
        """A page that lost its connection names its session. Bokeh would make one of any name."""
        arguments = self.request.arguments
        named = arguments.get("bokeh-session-id", [b""])[-1]
        self.request.headers.pop("Bokeh-Session-Id", None)
        for name in [name for name in arguments if name.startswith("bokeh-")]:
            del arguments[name]
        if is_live := self._places.is_held_by(named.decode(errors="replace")):
            arguments["bokeh-session-id"] = [named]
        return is_live


class ToDashboard(RequestHandler):
    def initialize(self, prefix: str) -> None:
        self._prefix = prefix

    def get(self) -> None:
        # With no prefix, a proxy may have taken off a path of its own, which a relative one keeps.
        relative = "app" if self.request.path == "/" else "../app"
        self.redirect(_with_query(f"{self._prefix}/app" if self._prefix else relative, self))

    head = get


class Liveness(RequestHandler):
    """Panel's own can be asked to build a page, with no password."""

    def initialize(self, places: Places, building: Building) -> None:
        self._places, self._building = places, building

    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        rooms = self._building.rooms.values()
        pages = {"visitors": len(self._places.taken), "jobs": len(shared_pool().jobs)}
        self.write(
            pages | {"rooms": len(rooms), "seats": sum(len(r.seat_numbers()) for r in rooms)}
        )

    head = get


def _with_query(path: str, handler: RequestHandler) -> str:
    return f"{path}?{handler.request.query}" if handler.request.query else path
