"""The address that a projector shows to the hall, or why phones cannot use it."""

from typing import NamedTuple
from urllib.parse import urlsplit

from tornado.httputil import HTTPServerRequest

from voterviz.config import Config
from voterviz.server.network import reachable_host
from voterviz.server.prefix import path_under

BEHIND_A_LOGIN = (
    "Phones cannot join: this address asks for a login first, as on JupyterHub and Binder. Unless "
    "your students have that login, lead the class from a server of your own."
)


class Invitation(NamedTuple):
    address: str
    warning: str
    needs_password: bool = False


def invite(
    code: str, base: str, is_gated: bool, request: HTTPServerRequest, settings: Config
) -> Invitation:
    """Only the lecturer's browser knows how it came, since a proxy may change host and path.

    ``base`` is the folder of its page. ``is_gated`` says that it was stopped on the way here when
    it asked with no cookies, as a phone would.
    """
    page = urlsplit(base.rstrip("/"))
    if is_gated:
        return Invitation(f"{page.geturl()}/join/{code}", BEHIND_A_LOGIN)
    is_direct = (
        "X-Forwarded-For" not in request.headers
        and not settings.socket
        and page.scheme == "http"
        and (page.port or 80) == settings.port
        and path_under(settings.prefix, page.path) == "/"
    )
    host, warning = reachable_host(page.netloc, not is_direct, settings)
    address = f"{page.scheme}://{host}{page.path}/join/{code}"
    return Invitation(address, warning, bool(settings.password))
