"""Where the server listens, and whose pages may connect to it."""

import errno
import ipaddress
import socket
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from tornado import netutil
from tornado.netutil import bind_sockets

from voterviz.config import Config, without_usual_port
from voterviz.errors import InputError, quoted

_BACKLOG = 1024  # a whole class may knock at once
_VIRTUAL = ("docker", "br-", "virbr", "veth", "vEthernet", "vmnet", "vbox", "bridge")
_CONTAINER_MARKS = ("/.dockerenv", "/run/.containerenv")


def listen(settings: Config) -> list[socket.socket]:
    if settings.socket:
        return [_listen_privately(settings.socket)]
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


def _listen_privately(file: Path) -> socket.socket:
    """A Unix socket that only this user can open. One that a dead server left is replaced."""
    if not hasattr(netutil, "bind_unix_socket"):
        raise InputError("This system has no Unix sockets. Choose a port with --port.")
    try:
        with socket.socket(socket.AF_UNIX) as caller:
            caller.setblocking(False)
            is_in_use = caller.connect_ex(str(file)) in (0, errno.EAGAIN)
        if not is_in_use:
            return netutil.bind_unix_socket(str(file), mode=0o600, backlog=_BACKLOG)
        cause = "another server is listening there"
    except ValueError:
        cause = "a file of that name is in the way"
    except OSError as fault:
        cause = (fault.strerror or "its path is too long").lower()
    raise InputError(
        f"The socket {quoted(str(file))} cannot be made: {cause}. Choose another with --socket."
    )


def public_url(settings: Config, listener: socket.socket) -> str:
    if settings.socket:
        return f"{settings.prefix}/app on the socket {settings.socket}"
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
    if settings.origins or (is_loopback(settings.address) and not settings.socket):
        # Any site can point its own name at 127.0.0.1, so there a matching name proves nothing.
        return _is_listed(page.netloc, settings)
    return without_usual_port(page.netloc) == without_usual_port(site.netloc)


def _is_listed(host: str, settings: Config) -> bool:
    return "*" in settings.origins or without_usual_port(host) in settings.origins


def reachable_host(host: str, is_proxied: bool, settings: Config) -> tuple[str, str]:
    """The host for phones, where the lecturer's browser says ``host``; and any warning."""
    site = urlsplit(f"//{host}")
    name = site.hostname or ""
    if not (is_loopback(name) or name.endswith(".localhost") or name in ("0.0.0.0", "::")):
        return host, ""
    if is_loopback(settings.address) and not is_proxied:
        return host, (
            "Phones cannot reach this server, which listens on this machine only. Start it with: "
            "voterviz serve --address 0.0.0.0"
        )
    if is_proxied or any(
        Path(mark).exists() for mark in _CONTAINER_MARKS
    ):  # our address is not theirs
        return (
            host,
            f"Phones cannot reach “{name}”. Open this page by your machine's name or address.",
        )
    if not (address := _own_address()):
        return (
            host,
            "Phones cannot reach this machine, which is on no network. Join the room's Wi-Fi.",
        )
    return f"{address}:{site.port or 80}", ""


def _own_address() -> str | None:
    """Wi-Fi and Ethernet come before tunnels, which cannot broadcast, and containers' bridges."""
    states = psutil.net_if_stats()
    found = [
        (name.startswith(_VIRTUAL), not own.broadcast, own.address)
        for name, addresses in psutil.net_if_addrs().items()
        for own in addresses
        if own.family == socket.AF_INET and name in states and states[name].isup
        if not own.address.startswith(("127.", "169.254."))
    ]
    return min(found)[2] if found else None
