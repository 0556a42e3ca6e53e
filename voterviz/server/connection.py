"""One page's websocket. It tells a closed tab from a dropped connection, and notices silence."""

import contextlib
import logging
import time
from typing import Any

from bokeh.util.token import get_session_id
from panel.io.server import WSHandler
from tornado.iostream import IOStream
from tornado.websocket import WebSocketClosedError

from voterviz.config import Config
from voterviz.errors import quoted
from voterviz.server.door import Door
from voterviz.server.network import origin_is_allowed
from voterviz.server.places import Places

log = logging.getLogger("voterviz")

PING_SECONDS = 10.0
#: A page that leaves more pings unanswered has lost its network, or has stopped reading. They are
#: counted, not timed, so that a stall of the server is not held against its pages.
UNANSWERED_PINGS = 4

_TAB_CLOSED = (1000, 1001)
_RESTARTING, _TRY_LATER = 1012, 1013


def _is_news(record: logging.LogRecord) -> bool:
    """A page may leave at any moment, with a message on its way."""
    return "connection was closed" not in record.getMessage()


for _sender in ("bokeh.server.views.ws", "panel.io.document"):
    logging.getLogger(_sender).addFilter(_is_news)


def _read_to_the_end(stream: IOStream) -> None:
    """Tornado hangs up when a write fails, and so would miss a closed tab's unread goodbye."""
    write = stream.write_to_fd

    def write_or_discard(data: memoryview) -> int:
        size = len(data)
        try:
            return write(data)
        except ConnectionError:
            return size

    stream.write_to_fd = write_or_discard  # type: ignore[method-assign]


class Connection(WSHandler):
    _session_id = ""
    _pinged_at, _unanswered = 0.0, 0

    def initialize(
        self, config: Config, door: Door, places: Places, peers: set["Connection"], **bokeh: Any
    ) -> None:
        super().initialize(**bokeh)
        self._config, self._door, self._places, self._peers = config, door, places, peers

    @property
    def _is_open(self) -> bool:
        return self.ws_connection is not None and not self.ws_connection.is_closing()

    async def prepare(self) -> None:
        if self._door.is_open_to(self):
            await super().prepare()
        else:
            self.send_error(403)

    def check_origin(self, origin: str) -> bool:
        allowed = origin_is_allowed(origin, self.request.host, self._config)
        if not allowed:
            log.warning("A page at %s was refused. Add it to VOTERVIZ_ORIGINS.", quoted(origin))
        return allowed

    async def _async_open(self, token: str) -> None:
        places, self._session_id = self._places, get_session_id(token)
        for other in list(self._peers):
            if other._session_id == self._session_id:
                other.cut()  # the page knows that it was lost before we do
        has_place = places.is_held_by(self._session_id)
        if not (has_place or places.make_room()):
            self.close(_TRY_LATER, "The server is full")
            return
        if not self._is_open:
            return
        self.set_nodelay(True)
        _read_to_the_end(self.ws_connection.stream)
        with contextlib.nullcontext() if has_place else places.entering():
            await super()._async_open(token)
        if self.connection is not None:
            self._pinged_at = time.monotonic()
            self._peers.add(self)
            places.arrive(self.connection.session)
            if self.ws_connection is None:  # it closed while the page was being built
                self.on_close()

    async def on_message(self, message: str | bytes) -> None:
        if self._is_open:  # a last click may be read after the page has gone
            await super().on_message(message)

    def on_pong(self, data: bytes) -> None:
        self._unanswered = 0

    def check_pulse(self) -> None:
        now = time.monotonic()
        if self._unanswered > UNANSWERED_PINGS:
            self.cut()
        elif now - self._pinged_at > PING_SECONDS:
            self._pinged_at, self._unanswered = now, self._unanswered + 1
            with contextlib.suppress(WebSocketClosedError):
                self.ping()

    def say_goodbye(self) -> None:
        self.close(_RESTARTING, "The server is stopping")

    def cut(self) -> None:
        """Drop it with no closing handshake, which would wait behind all that is unsent."""
        if self.ws_connection is not None:
            self.ws_connection.stream.close()
        self.on_close()

    def on_close(self) -> None:
        if self in self._peers:
            self._peers.remove(self)
            if self.close_code in _TAB_CLOSED:
                self.connection.session.request_expiration()
            super().on_close()
