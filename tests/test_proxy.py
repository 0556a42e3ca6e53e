"""deploy/nginx.conf under deploy/nginx.sh, with stand-ins for the replicas and Docker's names."""

import contextlib
import os
import shutil
import socket
import sys
import threading
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import psutil
import pytest
from driving import PATIENCE, ROOT, free_port
from engines import eventually

SEARCH = os.environ["PATH"] + os.pathsep + "/usr/sbin"
A, B, C = "127.0.0.2", "127.0.0.3", "127.0.0.4"
ROOMS = [f"/voter/join/ROOM{number:02}" for number in range(40)]

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("nginx", path=SEARCH), reason="it needs nginx"
)


class Replica(BaseHTTPRequestHandler):
    """It answers with its address, hangs up at /fatal, and echoes a line on a websocket."""

    def do_GET(self):
        if self.path == "/fatal":
            return
        self.send_response(101 if self.headers["Upgrade"] else 200)
        self.end_headers()
        is_socket, address = self.headers["Upgrade"], self.server.server_address[0]
        self.wfile.write(self.rfile.readline() if is_socket else address.encode())

    def log_message(self, *_):
        pass


class Proxy:
    def __init__(self, folder, stack):
        self._folder, self._stack, self.replicas = folder, stack, {}
        self.inner, self.port = free_port(), free_port()
        text = (ROOT / "deploy" / "nginx.conf").read_text(encoding="utf-8")
        text = text.replace(":5006", f":{self.inner}").replace("8080;", f"127.0.0.1:{self.port};")
        (folder / "template").write_text(text, encoding="utf-8")
        stand_ins = {
            "getent": f"touch {folder}/asked; cat {folder}/hosts",
            "sleep": f"exec {shutil.which('sleep')} 0.05",
        }
        for name, script in stand_ins.items():
            (folder / name).write_text(f"#!/bin/sh\n{script}\n")
            (folder / name).chmod(0o755)
        command = "sh", ROOT / "deploy" / "nginx.sh", folder / "template", folder
        self._nginx = psutil.Popen(command, env=os.environ | {"PATH": f"{folder}:{SEARCH}"})
        stack.callback(stack.enter_context(self._nginx).terminate)
        eventually((folder / "asked").exists)  # and it waits for a first replica

    def start(self, *addresses):
        for address in addresses:
            self.replicas[address] = replica = ThreadingHTTPServer((address, self.inner), Replica)
            threading.Thread(target=replica.serve_forever, args=[0.02], daemon=True).start()
            self._stack.callback(self.stop, address)
        self.announce()

    def stop(self, address):
        if replica := self.replicas.pop(address, None):
            replica.shutdown()
            replica.server_close()

    def announce(self):
        """Has the name lead to the running replicas, and waits until nginx goes by that alone."""
        before = self._workers()
        lines = (f"{own}  STREAM voterviz\n{own}  DGRAM\n" for own in self.replicas)
        (self._folder / "new").write_text("".join(lines))
        (self._folder / "new").rename(self._folder / "hosts")
        eventually(lambda: (now := self._workers()) and not now & before)

    def _workers(self):
        with contextlib.suppress(psutil.NoSuchProcess):
            children = self._nginx.children()
            return {
                c.pid for c in children if " ".join(c.cmdline()).strip().endswith("worker process")
            }
        return self._workers()


class Browser:
    def __init__(self, proxy, cookie=""):
        self._port, self.cookie = proxy.port, cookie

    def get(self, path="/voter/app"):
        """The replica that answered, or else the status."""
        with contextlib.closing(HTTPConnection("127.0.0.1", self._port, PATIENCE)) as line:
            line.request("GET", path, headers={"Cookie": self.cookie})
            answer = line.getresponse()
            self.cookie = answer.getheader("Set-Cookie", self.cookie).split(";")[0]
            return answer.read().decode() if answer.status == 200 else answer.status


@pytest.fixture
def proxy(tmp_path):
    with contextlib.ExitStack() as stack:
        (proxy := Proxy(tmp_path, stack)).start(A, B)
        yield proxy


def test_a_new_replica_takes_newcomers_and_moves_no_browser_room_or_websocket(proxy):
    browsers = [Browser(proxy) for _ in range(40)]
    homes, rooms = [own.get() for own in browsers], [Browser(proxy).get(room) for room in ROOMS]
    assert homes.count(A) == homes.count(B) and set(rooms) == {A, B}
    with socket.create_connection(("127.0.0.1", proxy.port), PATIENCE) as line:
        line.sendall(b"GET /voter/app/ws HTTP/1.1\r\nHost: x\r\nUpgrade: websocket\r\n\r\n")
        assert b" 101 " in line.recv(4096)
        proxy.start(C)
        line.sendall(b"still here\n")
        assert line.recv(4096) == b"still here\n"
    assert [browsers[0].get(f"{room}/ws") for room in ROOMS] == rooms
    assert [own.get() for own in browsers] == homes
    assert {Browser(proxy).get() for _ in range(3)} == {A, B, C}
    assert {Browser(proxy).get(f"/voter/join/NEW{n:03}") for n in range(100)} == {A, B, C}


def test_a_request_that_every_replica_hangs_up_on_harms_no_other(proxy):
    home = (browser := Browser(proxy)).get()
    assert browser.get("/fatal") == 502
    assert browser.get() == home
    assert {Browser(proxy).get() for _ in range(2)} == {A, B}


@pytest.mark.parametrize("name_is_updated", [False, True])
def test_only_those_on_a_lost_replica_move_and_each_to_one_place(proxy, name_is_updated):
    browsers = [Browser(proxy) for _ in range(10)]
    for room in ROOMS:
        Browser(proxy).get(room)
    proxy.start(C)

    def places():
        return [own.get() for own in browsers] + [Browser(proxy).get(room) for room in ROOMS]

    before = places()
    proxy.stop(A)
    if name_is_updated:
        proxy.announce()
    after = places()
    assert set(after) == {B, C} and places() == after
    assert {old for old, new in zip(before, after, strict=True) if old != new} == {A}
    if name_is_updated:
        proxy.start(A)
        assert places() == after


def test_a_cookie_leads_only_to_a_replica(proxy):
    with ThreadingHTTPServer((C, proxy.inner), Replica) as stranger:
        threading.Thread(target=stranger.serve_forever, args=[0.02], daemon=True).start()
        for route in f"{C}:{proxy.inner}", "0123456789abcdef" * 2, "by_code":
            browser = Browser(proxy, f"voterviz_route={route}")
            assert {browser.get() for _ in range(4)} in ({A}, {B})
        stranger.shutdown()
