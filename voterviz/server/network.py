"""Where the server listens, and whose pages may connect to it."""

import errno
import ipaddress
import socket
from urllib.parse import urlsplit

from tornado.netutil import bind_sockets

from voterviz.config import Config, without_usual_port
from voterviz.errors import InputError, quoted

_BACKLOG = 1024  # a whole class may knock at once


def listen(settings: Config) -> list[socket.socket]:
    port, address = settings.port, settings.address
    try:
        return bind_sockets(port, address, backlog=_BACKLOG)
    except (OSError, UnicodeError) as fault:
        causes = {
            errno.EADDRINUSE: f"Port {port} is in use. Stop the program that has it, or choose "
            "another with --port.",
            errno.EACCES: f"Port {port} needs privileges. Choose one above 1023 with --port.",
        }
        raise InputError(
            causes.get(getattr(fault, "errno", 0))
            or f"{quoted(address)} is not an address of this machine. Use 127.0.0.1, or 0.0.0.0 "
            "to let others connect."
        ) from None


def public_url(settings: Config, listener: socket.socket) -> str:
    address, port = listener.getsockname()[:2]
    if address in ("127.0.0.1", "0.0.0.0", "::"):
        address = "localhost"
    host = f"[{address}]" if ":" in address else address
    return f"http://{host}:{port}{settings.prefix}/app"


def is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost"


def origin_is_allowed(origin: str, host: str, settings: Config) -> bool:
    """Whether a page from ``origin`` may open the websocket that it asked for at ``host``."""
    try:
        page, site = urlsplit(origin.lower()), urlsplit(f"//{host.lower()}")
        if is_loopback(page.hostname or "") and is_loopback(site.hostname or ""):
            return page.port == site.port or _is_listed(page.netloc, settings)
    except ValueError:
        return False
    if settings.origins or is_loopback(settings.address):
        # Any site can point its own name at 127.0.0.1, so there a matching name proves nothing.
        return _is_listed(page.netloc, settings)
    return without_usual_port(page.netloc) == without_usual_port(site.netloc)


def _is_listed(host: str, settings: Config) -> bool:
    return "*" in settings.origins or without_usual_port(host) in settings.origins
