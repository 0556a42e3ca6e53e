"""The options of ``panel serve`` that change how the code is loaded."""

import contextlib
import shutil
import subprocess
import sys
import time

import psutil
from driving import PATIENCE, ROOT, Visit, free_port, posix_only, serving
from engines import eventually
from playwright.sync_api import expect

FORKED = """
import os, signal
from voterviz.dashboard.frame.visitor import shared_pool
from voterviz.experiments.catalogue import EXPERIMENTS, prepare
from voterviz.running.kernels import compile_in_background
shared_pool(), compile_in_background()
if os.fork():
    print("status", os.wait()[1])
else:
    signal.alarm({patience})
    job = shared_pool().submit(prepare(EXPERIMENTS["consensus"].settings(size=64, seed=1)).tasks())
    os._exit(0 if job.wait() and len(job.outputs) == job.total else 1)
"""
#: An edit would unload the modules under a kernel that is still being compiled.
NOTHING_COMPILES = """
import threading
assert "voterviz-kernels" not in [thread.name for thread in threading.enumerate()]
"""


@contextlib.contextmanager
def panel_serve(*options, folder=ROOT):
    host = f"127.0.0.1:{(port := free_port())}"
    command = "panel", "serve", "app.py", "--address=127.0.0.1", f"--port={port}"
    with serving(
        *(*command, f"--allow-websocket-origin={host}", *options),
        ready_at=f"http://{host}/static/js/bokeh.min.js",
        folder=folder,
    ) as process:
        parent = psutil.Process(process.pid)
        try:
            yield f"http://{host}/app", parent
        finally:
            parent.suspend()  # or it would replace the children
            for process in *parent.children(), parent:
                process.kill()


@posix_only
def test_a_process_that_is_forked_while_kernels_load_can_compute():
    """What ``--warm --num-procs`` does from Python 3.12 on. Before that, Panel forks first."""
    program = FORKED.format(patience=round(PATIENCE))
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT) == b"status 0\n"


@posix_only
def test_every_forked_process_plays_a_run_after_a_warm_up(browser):
    with panel_serve("--warm", "--num-procs=2") as (url, parent):
        eventually(lambda: len(parent.children()) == 2)
        for other in parent.children():
            other.suspend()
            visit = Visit(browser, f"{url}?size=100&speed=max").ready()
            visit.press("Run")
            expect(visit.fact("Stage")).to_contain_text("wins")
            expect(visit.text("Compiling the engine")).to_be_hidden()
            visit.close()
            other.resume()


def test_dev_reloads_an_open_page_with_its_settings_when_code_or_an_asset_is_edited(
    browser, tmp_path
):
    def edit(name, old, new):
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new), encoding="utf-8")

    for folder in "voterviz", "assets":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    app = (ROOT / "app.py").read_text(encoding="utf-8")
    (tmp_path / "app.py").write_text(app + NOTHING_COMPILES, encoding="utf-8")
    with panel_serve("--dev", folder=tmp_path) as (url, _):
        visit = Visit(browser, f"{url}?size=100").ready()
        visit.type("Nodes N", "123")
        visit.page.wait_for_url(lambda address: "size=123" in address)
        edit("assets/page.html", "Copy link", "Copy the edited link")
        visit.sees("Copy the edited link")
        visit.ready()
        time.sleep(1)  # Panel's watcher is blind for exactly this long after each change
        visit.press("Copy the edited link")
        visit.sees("Link copied")  # so the server has had a turn since, and watches again
        edit("voterviz/lessons/presets.py", '"Two stages"', '"Two edited stages"')
        visit.sees("Two edited stages")
        expect(visit.ready().field("Nodes N")).to_have_value("123")
        visit.press("Run")
        visit.wait_for_rows("trajectory", "t", 5)
        assert visit.problems == []
        visit.close()
