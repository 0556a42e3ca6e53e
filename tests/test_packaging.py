import subprocess
import sys
import urllib.request
import zipfile

from driving import ROOT, free_port, serving
from hatchling.builders.wheel import WheelBuilder


def test_the_wheel_serves_the_dashboard_with_its_assets_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    installed = tmp_path / "installed"
    zipfile.ZipFile(wheel).extractall(installed)
    where = "from voterviz.config import ASSETS; print(ASSETS)"
    found = subprocess.check_output([sys.executable, "-c", where], cwd=installed, text=True)
    assert found.strip() == str(installed / "voterviz" / "assets")
    for asset in (ROOT / "assets").rglob("*.*"):
        shipped = installed / "voterviz" / asset.relative_to(ROOT)
        assert shipped.read_bytes() == asset.read_bytes()

    port = free_port()
    url = f"http://127.0.0.1:{port}"
    command = ("panel", "serve", str(ROOT / "app.py"), "--address=127.0.0.1", f"--port={port}")
    with (
        serving(*command, ready_at=f"{url}/static/js/bokeh.min.js", folder=installed),
        urllib.request.urlopen(f"{url}/app?lesson=star") as page,
    ):
        assert "Copy link" in page.read().decode()
