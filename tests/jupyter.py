"""One real JupyterLab on loopback, under a path like those that JupyterHub gives its users."""

import contextlib
import json
import secrets
from dataclasses import dataclass
from pathlib import Path

from driving import Visit, free_port, serving

BASE_PATH = "/user/jane.doe@uni.edu/"
#: Nothing pops up, nothing is fetched from elsewhere, and every cell of a notebook is drawn.
QUIET_LAB = {
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false"},
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
}


@dataclass
class Lab:
    url: str  # ends in BASE_PATH
    token: str
    folder: Path  # what its file browser shows: put notebooks here
    pid: int

    def visit(self, browser, notebook="", **options):
        """Log in, in a fresh workspace: at the launcher, or at a notebook in ``folder``."""
        place = f"lab/workspaces/{secrets.token_hex(4)}" + (f"/tree/{notebook}" if notebook else "")
        return Visit(browser, f"{self.url}{place}?token={self.token}", **options)


@contextlib.contextmanager
def jupyterlab(home):
    """It keeps all its files in ``home``, and reads none of the user's."""
    folder, settings = home / "notebooks", home / "settings"
    folder.mkdir()
    for plugin, values in QUIET_LAB.items():
        file = settings / f"{plugin.replace(':', '/')}.jupyterlab-settings"
        file.parent.mkdir(parents=True)
        file.write_text(json.dumps(values))
    port, token = free_port(), secrets.token_hex(16)
    url = f"http://127.0.0.1:{port}{BASE_PATH}"
    with serving(
        *("jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"),
        *(f"--ServerApp.base_url={BASE_PATH}", f"--ServerApp.root_dir={folder}"),
        "--ServerApp.port_retries=0",
        "--LanguageServerManager.autodetect=False",
        "--ServerApp.tornado_settings={'page_config_data': {'buildAvailable': False}}",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.expose_app_in_browser=True",  # as window.jupyterapp
        ready_at=f"{url}api",
        folder=folder,
        environment={
            "JUPYTER_TOKEN": token,
            "JUPYTER_CONFIG_DIR": str(home / "config"),
            "JUPYTER_DATA_DIR": str(home / "data"),
            "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
            "JUPYTERLAB_SETTINGS_DIR": str(settings),
            "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
            "IPYTHONDIR": str(home / "ipython"),
        },
    ) as process:
        yield Lab(url, token, folder, process.pid)
