"""``voterviz serve``. It loads no experiment, so that a busy port is reported at once."""

import argparse
from typing import Any

from voterviz.cli import interrupts
from voterviz.errors import InputError, quoted


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.description = "Start the dashboard. These flags override the VOTERVIZ_ variables."
    parser.add_argument("--port", metavar="N", help="the port to listen on (default: 5006)")
    parser.add_argument("--address", help="the address to listen on; 0.0.0.0 lets others connect")
    parser.add_argument("--prefix", help="a path to serve under, as behind a proxy")


def perform(given: dict[str, Any]) -> None:
    port = _port(given["port"]) if "port" in given else None
    from voterviz.server import serve

    interrupts.work_begins()
    serve(port=port, address=given.get("address"), prefix=given.get("prefix"))


def _port(text: str) -> int:
    if text.isdecimal() and len(text) <= 5 and int(text) <= 65_535:
        return int(text)
    raise InputError(f"port cannot be {quoted(text)}. It must be a whole number from 0 to 65535.")
