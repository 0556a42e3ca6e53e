"""Firefox and WebKit as Debian ships them, each driven just far enough to click and to look."""

import asyncio
import contextlib
import json
import os
import shutil
import subprocess
import tempfile
import time
import urllib.request
from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
from driving import PATIENCE, free_port
from tornado.websocket import websocket_connect

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
WEBKIT = shutil.which("xvfb-run") and shutil.which("WebKitWebDriver")
# Nothing but loopback: whatever else Firefox would fetch goes to a proxy that is not there.
_FIREFOX_PREFERENCES = {
    "network.proxy.type": 1,
    "network.proxy.socks": "127.0.0.1",
    "network.proxy.socks_port": 9,
    "network.proxy.socks_remote_dns": True,
    "network.proxy.failover_direct": False,
    "browser.download.folderList": 2,
    "browser.download.alwaysOpenPanel": False,
}


def eventually(attempt):
    deadline = time.monotonic() + PATIENCE
    while True:
        with contextlib.suppress(OSError, LookupError):  # the page may be between two loads
            if found := attempt():
                return found
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)


@contextlib.contextmanager
def _started(*command, **environment):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen(command, env=os.environ | environment, **quiet)
    try:
        yield
    finally:
        family = [*process.children(recursive=True), process]
        for member in family:
            with contextlib.suppress(psutil.Error):
                member.terminate()
        psutil.wait_procs(family, 5)


class Engine:
    def wait_for(self, expression):
        return eventually(lambda: self.evaluate(expression))

    def sees(self, text):
        self.wait_for(f"document.body.innerText.includes({text!r})")

    def photograph(self, name):
        if folder := os.environ.get("SCREENSHOTS"):
            time.sleep(1)  # for the plots to be drawn
            Path(folder, f"{type(self).__name__}-{name}.png").write_bytes(
                b64decode(self.screenshot())
            )

    def press(self, text):
        self.click("button, label, article a", text)

    def click(self, selector, text=""):
        find = f"""[...document.querySelectorAll({selector!r})]
            .find((one) => one.offsetParent && one.textContent.trim().startsWith({text!r}))"""
        x, y = json.loads(
            self.wait_for(f"""(() => {{
                const element = {find};
                if (!element || element.closest("[inert]")) return "";
                element.scrollIntoView({{ block: "center" }});
                const box = element.getClientRects()[0];
                return JSON.stringify([box.x + box.width / 2, box.y + box.height / 2]);
            }})()""")
        )
        moves = [{"type": "pointerMove", "x": round(x), "y": round(y)}]
        moves += [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        self.perform([{"type": "pointer", "id": "mouse", "actions": moves}])


class WebKit(Engine):
    """Over WebDriver."""

    def __init__(self, port):
        self._url = f"http://127.0.0.1:{port}/session"
        self._url += "/" + eventually(lambda: self._call("", capabilities={}))["sessionId"]

    def resize(self, width, height):
        self._call("/window/rect", width=width, height=height + 40)

    def _call(self, path, method="POST", **body):
        data = json.dumps(body).encode() if method == "POST" else None
        with urllib.request.urlopen(self._url + path, data, timeout=PATIENCE) as answer:
            return json.load(answer)["value"]

    def go(self, url):
        self._call("/url", url=url)

    def evaluate(self, expression):
        return self._call("/execute/sync", script=f"return {expression}", args=[])

    def perform(self, actions):
        self._call("/actions", actions=actions)

    def screenshot(self):
        return self._call("/screenshot", "GET")


class Firefox(Engine):
    """Over WebDriver BiDi, which Firefox speaks with no driver."""

    def __init__(self, port, wait, downloads):
        async def connect():
            return await websocket_connect(f"ws://127.0.0.1:{port}/session")

        self._wait, self.downloads = wait, Path(downloads)
        self._socket = eventually(lambda: wait(connect()))
        self._call("session.new", capabilities={})
        self._tab = {"context": self._call("browsingContext.getTree")["contexts"][0]["context"]}

    def _call(self, method, **params):
        async def exchange():
            await self._socket.write_message(
                json.dumps({"id": 1, "method": method, "params": params})
            )
            return json.loads(await self._socket.read_message())["result"]

        return self._wait(exchange())

    def resize(self, width, height):
        size = {"width": width, "height": height}
        self._call("browsingContext.setViewport", viewport=size, **self._tab)

    def go(self, url):
        self._call("browsingContext.navigate", url=url, wait="complete", **self._tab)

    def evaluate(self, expression):
        options = {"expression": expression, "target": self._tab, "awaitPromise": False}
        return self._call("script.evaluate", **options)["result"].get("value")

    def perform(self, actions):
        self._call("input.performActions", actions=actions, **self._tab)

    def screenshot(self):
        return self._call("browsingContext.captureScreenshot", **self._tab)["data"]


@contextlib.contextmanager
def webkit():
    port = free_port()
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        _started(
            "xvfb-run", "-a", "-s", "-screen 0 1400x900x24", WEBKIT, f"--port={port}", HOME=home
        ),
    ):
        yield WebKit(port)


@contextlib.contextmanager
def firefox():
    port, loop = free_port(), asyncio.new_event_loop()
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        ThreadPoolExecutor(1) as thread,
    ):
        preferences = _FIREFOX_PREFERENCES | {"browser.download.dir": home}
        with open(f"{home}/user.js", "w") as file:  # noqa: PTH123
            file.writelines(
                f"user_pref({json.dumps(item)[1:-1]});\n" for item in preferences.items()
            )
        options = ("--headless", "--profile", home, f"--remote-debugging-port={port}")
        with _started(FIREFOX, *options, HOME=home):
            # Playwright may have this thread's event loop.
            yield Firefox(
                port, lambda work: thread.submit(loop.run_until_complete, work).result(), home
            )
    loop.close()
