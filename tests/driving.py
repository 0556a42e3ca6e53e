"""Starting a server on loopback, and driving the dashboard in real Chromium."""

import asyncio
import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parent.parent
PATIENCE = float(
    os.environ.get("PATIENCE", 90)
)  # seconds; no test waits this long unless it is failing
QUIET_CHROMIUM = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs a POSIX system")


def run(coroutine):
    with ThreadPoolExecutor() as thread:  # Playwright may have this thread's event loop
        return thread.submit(asyncio.run, coroutine).result()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def serving(*command, ready_at, environment=None, folder=ROOT):
    """Run a Python module as a server, once ``ready_at`` answers. It must log no traceback."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", *command],
            cwd=folder,
            env=os.environ | (environment or {}),
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        try:
            deadline = time.monotonic() + 3 * PATIENCE
            while process.poll() is None and time.monotonic() < deadline:
                with contextlib.suppress(OSError), urllib.request.urlopen(ready_at, timeout=5):
                    break
                time.sleep(0.2)
            assert process.poll() is None, "the server did not start"
            yield process
        finally:
            process.terminate()
            process.wait(30)
            log.seek(0)
            output = log.read()
            print(output)
        assert "Traceback" not in output


@contextlib.contextmanager
def chromium():
    """The Chromium named by $CHROMIUM or on the PATH, or else Playwright's own."""
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, filter(None, names))), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET_CHROMIUM)
        yield browser
        browser.close()


class Visit:
    """One visitor's page. ``problems`` collects browser errors and requests to other hosts."""

    def __init__(self, browser, url, width=1366, height=768, **context):
        self.context = browser.new_context(viewport={"width": width, "height": height}, **context)
        self.page = page = self.context.new_page()
        self.problems = []
        host = urlsplit(url).netloc
        page.set_default_timeout(PATIENCE * 1000)
        expect.set_options(timeout=PATIENCE * 1000)
        page.on("console", lambda m: m.type == "error" and self.problems.append(m.text))
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.on(
            "request",
            lambda r: urlsplit(r.url).netloc in (host, "") or self.problems.append(r.url),
        )
        page.goto(url)

    def ready(self):
        expect(self.page.locator("#loading")).to_be_hidden()
        self.button("Run").wait_for()
        return self

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true")

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def fact(self, label):
        """The value of the read-out whose label begins so."""
        return self.page.locator(f".facts div:has(dt:text-matches('^{label}')) dd:visible")

    def text(self, text):
        """Not the copy of it that is announced to a screen reader."""
        return self.page.get_by_text(text).and_(self.page.locator(":not([aria-live=polite] > p)"))

    def sees(self, text):
        expect(self.text(text).locator("visible=true").first).to_be_visible()

    @property
    def notice(self):
        return self.page.locator("#notice p")

    def column(self, source, name):
        """A column of the named Bokeh data source, as the browser holds it."""
        return self.page.evaluate(f"Array.from({_column(source, name)})")

    def image(self, chart):
        """The pixels of a chart, in rows from the bottom."""
        held = f"{_column(f'{chart} raster', 'image')}[0]"
        self.page.wait_for_function(f"{held}?.shape")
        return np.reshape(*self.page.evaluate(f"[[...{held}], {held}.shape]"))

    def wait_for_rows(self, source, name, more_than):
        self.page.wait_for_function(f"{_column(source, name)}.length > {more_than}")
        return len(self.column(source, name))

    def download(self, name):
        with self.page.expect_download() as coming:
            self.press(name)
        return coming.value

    def close(self):
        self.context.close()


_FIND_COLUMN = """(source, name) => {
    const find = (own) => Bokeh.documents.map((doc) => doc.get_model_by_name(own)).find(Boolean);
    if (source !== "trajectory") return find(source)?.data[name] ?? [];
    // The run's samples, as the plot against time draws them. Each line ends in its moving head.
    const { xs = [], ys = [], name: names = [] } = find("time traces")?.data ?? {};
    const symbol = name.replace("omega", "ω").replace("rho", "ρ").replace("_", "");
    const row = names.findIndex((own) => own.normalize("NFKC").replace("_", "") === symbol);
    return (name === "t" ? xs[0] : ys[row])?.slice(0, -1) ?? [];
}"""


def _column(source, name):
    return f"({_FIND_COLUMN})({source!r}, {name!r})"
