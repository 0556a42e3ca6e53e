"""The dashboard's tile in JupyterLab's launcher. jupyter-server-proxy finds it by entry point."""

import os
import sys
from typing import Any

from voterviz.config import ASSETS, variable

START_SECONDS = 180  # the first start compiles the engine, perhaps on a busy hub
AWAY_MINUTES = "3"  # the proxy makes a closed tab look like a dropped connection


def jupyter_server() -> dict[str, Any]:
    """How Jupyter starts the server. It takes its own path off each request, so there is no prefix.

    Any user of a shared host could reach a port, but the socket is in a folder of this user's own.
    """
    has_sockets = os.name == "posix"
    place = ["--socket={unix_socket}"] if has_sockets else ["--address=127.0.0.1", "--port={port}"]
    python = [sys.executable, "-P"]  # or a student's own random.py would be imported
    away = variable("away_minutes")
    return {
        "command": [*python, "-m", "voterviz", "serve", "--no-browser", "--prefix=/", *place],
        "unix_socket": has_sockets,
        "environment": {} if os.environ.get(away) else {away: AWAY_MINUTES},
        "timeout": START_SECONDS,
        "new_browser_tab": True,  # JupyterHub forbids frames
        "launcher_entry": {"title": "voterviz", "icon_path": str(ASSETS / "logo.svg")},
    }
