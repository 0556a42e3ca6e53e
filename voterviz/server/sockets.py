"""An HTTP server that never runs out of open files. macOS may allow 256, and Windows 512."""

from contextlib import suppress
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.iostream import IOStream
from tornado.web import OutputTransform

from voterviz.server.door import door_page

#: A browser keeps up to six connections, and Tornado would leave them open for an hour.
IDLE_SECONDS = 20
#: More than deploy/nginx.conf passes on. Past it Tornado hangs up, as if the server had died.
LARGEST_HEADERS = 160_000
_OWN_FILES = 48  # the process needs some for itself
_PAGE_SOCKETS = 24  # kept free for pages that are still loading


class _LastAnswer(OutputTransform):
    """Asks the browser to close its connection, unless that has just become a websocket."""

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers.setdefault("Connection", "close")
        return status_code, headers, chunk


class FrugalServer(HTTPServer):
    def initialize(self, application: Any, files: int, **options: Any) -> None:  # type: ignore[override]
        super().initialize(
            application,
            idle_connection_timeout=IDLE_SECONDS,
            max_header_size=LARGEST_HEADERS,
            **options,
        )
        self._most = files - _OWN_FILES
        self._streams: list[IOStream] = []
        application.add_transform(self._closing_if_crowded)

    def _closing_if_crowded(self, request: HTTPServerRequest) -> OutputTransform:
        is_crowded = len(self._streams) > self._most / 3
        return (_LastAnswer if is_crowded else OutputTransform)(request)

    def _count(self) -> int:
        self._streams = [stream for stream in self._streams if not stream.closed()]
        return len(self._streams)

    def has_room(self) -> bool:
        """Whether another page could load and connect."""
        return self._count() < self._most - _PAGE_SOCKETS

    def handle_stream(self, stream: IOStream, address: tuple[Any, ...]) -> None:
        if self._count() >= self._most:
            _turn_away(stream)
        else:
            self._streams.append(stream)
            super().handle_stream(stream, address)


def _turn_away(stream: IOStream) -> None:
    """At once, since waiting for the request would hold the very file that is lacking."""
    body = door_page("full", "").encode()
    head = (
        "HTTP/1.1 503 Service Unavailable\r\nContent-Type: text/html; charset=utf-8\r\n"
        f"Retry-After: 15\r\nConnection: close\r\nContent-Length: {len(body)}\r\n\r\n"
    )
    with suppress(OSError):
        stream.socket.recv(1 << 16)  # closing with this unread would reset the connection
    with suppress(OSError):
        stream.socket.send(head.encode() + body)
    stream.close()
