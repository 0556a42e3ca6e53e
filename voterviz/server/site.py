"""Panel's server, put together with our own routes."""

import asyncio
from socket import socket
from typing import Any

from bokeh.embed.bundle import extension_dirs
from bokeh.server.server import BaseServer
from bokeh.util.paths import static_path
from panel.io.application import build_applications
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.web import ErrorHandler

from voterviz.classroom.names import CODE_LETTERS
from voterviz.compute.machine import allow_many_files
from voterviz.config import MEGABYTE, Config
from voterviz.dashboard import create_page
from voterviz.dashboard.frame.visitor import shared_pool
from voterviz.server.classes.hall import Hall
from voterviz.server.classes.handlers import Line, SeatPage
from voterviz.server.connection import Connection
from voterviz.server.door import Door
from voterviz.server.memory import Sweeper
from voterviz.server.pages import Dashboard, Liveness, ToDashboard
from voterviz.server.places import Places
from voterviz.server.prefix import PrefixedApplication
from voterviz.server.scripts import Script
from voterviz.server.sockets import FrugalServer
from voterviz.web.wire import Hosting

#: A page can reconnect for this long after it was opened. Bokeh's default is five minutes.
TOKEN_SECONDS = 7 * 24 * 3600
ROUND_MILLISECONDS = 1000
LARGEST_MESSAGE = 4 * MEGABYTE  # uploads come in pieces well under this


class Site:
    """Serves on the running event loop, from now until it is closed."""

    def __init__(self, settings: Config, sockets: list[socket]) -> None:
        if not settings.socket:  # the port may have been left to the system
            settings = settings.model_copy(update={"port": sockets[0].getsockname()[1]})
        self.door = Door(settings)
        self.connections: set[Connection] = set()
        self.hall = Hall(settings)
        hosting: Hosting = {"letters": CODE_LETTERS, "needsPassword": self.door.guards_classes}
        application = PrefixedApplication(
            build_applications(
                {"/app": lambda: create_page(hosting)}, title="voterviz", location=False
            ),
            under=settings.prefix,
            use_index=False,
            include_headers=[],  # they would be copied into the page
            include_cookies=[],
            keep_alive_milliseconds=0,  # Connection does this, and minds the answers
            session_token_expiration=TOKEN_SECONDS,
            check_unused_sessions_milliseconds=ROUND_MILLISECONDS,
            unused_session_lifetime_milliseconds=max(1, round(60_000 * settings.away_minutes)),
            websocket_max_message_size_bytes=LARGEST_MESSAGE,
            cookie_secret=self.door.key,
        )
        self._http = FrugalServer(
            application, xheaders=True, max_body_size=MEGABYTE // 10, files=allow_many_files()
        )
        context = application.applications["/app"]
        self.places = Places(context, settings.max_visitors, self._http.has_room)
        session = {"application_context": context, "bokeh_websocket_path": "/app/ws"}
        session |= {"door": self.door, "places": self.places}
        classes: dict[str, Any] = {"door": self.door, "hall": self.hall}
        routes = [
            ("/app", Dashboard, session),
            ("/app/ws", Connection, session | {"config": settings, "peers": self.connections}),
            ("/|/app/", ToDashboard, {"prefix": settings.prefix}),
            (
                "/liveness|/join/liveness",  # by the second, a projector tries the phones' way in
                Liveness,
                {"places": self.places, "building": self.hall.building},
            ),
            (r"/join(?:/([^/]+))?", SeatPage, classes),
            (r"/join/(\w+)/ws", Line, classes | {"config": settings}),
            (r"/static/(js/.*\.js)", Script, {"root": {"js": static_path() / "js"}}),
            (r"/static/extensions/(.*\.js)", Script, {"root": extension_dirs}),
            ("/app/.*", ErrorHandler, {"status_code": 404}),  # Bokeh's other ways in
        ]
        application.add_handlers(".*", [(f"(?:{path})", *rest) for path, *rest in routes])
        self._http.add_sockets(sockets)
        self._server = BaseServer(IOLoop.current(), application, self._http)
        self._server.start()
        self._sweeper = Sweeper()
        self._rounds = PeriodicCallback(self._make_a_round, ROUND_MILLISECONDS)
        self._rounds.start()

    def _make_a_round(self) -> None:
        self.places.drop_no_shows()
        self._sweeper.notice(len(self.places.taken))
        for connection in list(self.connections):
            connection.check_pulse()

    async def close(self) -> None:
        self._rounds.stop()
        self._http.stop()
        self.hall.close()
        for job in shared_pool().jobs:
            job.stop()
        for connection in list(self.connections):
            connection.say_goodbye()
        await asyncio.sleep(0.1)  # for the goodbyes to be sent
        for connection in list(self.connections):
            connection.cut()
        await self._http.close_all_connections()
        self._server.stop()
