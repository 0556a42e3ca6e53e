"""``voterviz serve``. It loads no experiment, so that a busy port is reported at once."""

import argparse
import os
import sys
from typing import Any

from voterviz.cli import interrupts
from voterviz.errors import InputError, quoted


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.description = "Start the dashboard. These flags override the VOTERVIZ_ variables."
    parser.add_argument("--port", metavar="N", help="the port to listen on (default: 5006)")
    parser.add_argument("--address", help="the address to listen on; 0.0.0.0 lets others connect")
    parser.add_argument(
        "--socket", metavar="FILE", help="listen on a Unix socket, which only you can reach"
    )
    parser.add_argument("--prefix", help="a path to serve under, as behind a proxy")
    parser.add_argument("--no-browser", action="store_true", help="do not open the page")


def perform(given: dict[str, Any]) -> None:
    port = _port(given["port"]) if "port" in given else None
    from voterviz.server import serve

    interrupts.work_begins()
    open_browser = not given.get("no_browser") and _is_at_a_desk()
    place = {name: given.get(name) for name in ("address", "prefix", "socket")}
    serve(port=port, open_browser=open_browser, **place)


def _is_at_a_desk() -> bool:
    """Without a screen, Python would start a text browser in this very terminal."""
    has_screen = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    return sys.stdout.isatty() and (has_screen or sys.platform in ("darwin", "win32"))


def _port(text: str) -> int:
    if text.isdecimal() and len(text) <= 5 and int(text) <= 65_535:
        return int(text)
    raise InputError(f"port cannot be {quoted(text)}. It must be a whole number from 0 to 65535.")
