"""Serving under a path. It is taken off each request at the start, so no route needs to know it.

Bokeh's own prefix is a pattern, in which the dot of /user/jane.doe would match anything, and it
takes ``@`` and ``%40`` for different paths.
"""

from typing import Any
from urllib.parse import quote, unquote_to_bytes

from bokeh.server.tornado import BokehTornado
from tornado.httputil import HTTPMessageDelegate, HTTPServerRequest
from tornado.web import ErrorHandler

from voterviz.config import PATH_MARKS

#: These answer outside the prefix too: for a bare address, and for a health check.
_AT_THE_TOP = ("/", "/liveness")


class PrefixedApplication(BokehTornado):
    def __init__(self, *applications: Any, under: str, **options: Any) -> None:
        super().__init__(*applications, **options)
        self._under = under

    def find_handler(self, request: HTTPServerRequest, **options: Any) -> HTTPMessageDelegate:
        if (inner := path_under(self._under, request.path)) is not None:
            request.path = inner
        elif request.path not in _AT_THE_TOP:
            return self.get_handler_delegate(request, ErrorHandler, {"status_code": 404})
        return super().find_handler(request, **options)


def path_under(prefix: str, path: str) -> str | None:
    """What follows the prefix, however that is escaped; or None if the path is elsewhere."""
    wanted, given = prefix.split("/"), path.split("/")
    if [*map(unquote_to_bytes, wanted)] != [*map(unquote_to_bytes, given[: len(wanted)])]:
        return None
    return "/" + "/".join(given[len(wanted) :])


def prefix_as_spelled(request: HTTPServerRequest) -> str:
    """A browser returns a cookie only to a path that is escaped just as the cookie's is."""
    whole = (request.uri or "").partition("?")[0]
    return quote(whole.removesuffix(request.path), safe=f"/%{PATH_MARKS}")
