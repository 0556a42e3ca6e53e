"""A visitor with no browser. It asks the server for all that the page's scripts do.

``visitor.py`` sets its traffic beside that of a visitor in Chromium.
"""

import asyncio
import base64
import contextlib
import itertools
import json
import math
import re
import time
from bisect import bisect_right
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode, urljoin, urlsplit

import numpy as np
from tornado.httpclient import AsyncHTTPClient, HTTPRequest, HTTPResponse
from tornado.websocket import WebSocketClosedError, websocket_connect

PATIENCE = 60  # seconds
TAB_CLOSED = 1001
# As in player.js, clock.js and lifeline.js.
LOW_SECONDS, LEAD_SECONDS, MARGIN_SECONDS = 4, 10, 1.5
CUSHION, SLOWED_BELOW, PING_SECONDS = 0.8, 0.75, 10
TICK = 0.2  # seconds

Json = dict[str, Any]


class Student:
    def __init__(self, url: str) -> None:
        self.url = url
        self.cookies: dict[str, str] = {}
        #: The page as the server last described it.
        self.view: Json = {}
        #: Error replies, and error notices meant for the visitor.
        self.errors: list[str] = []
        #: The length of each spell in which the playback waited, or would have said it was slowed.
        self.starved: list[float] = []
        #: The size of everything that was fetched, sent and received, by kind.
        self.traffic: dict[str, list[int]] = {"fetched": [], "sent": [], "received": []}
        self.token = ""
        self.connected = self.playing = False
        self._numbers = itertools.count(1)
        self._changed = asyncio.Event()
        self._reading = asyncio.Event()
        self._bridge: Json = {}
        self._heard_at = 0.0
        self._load_run("")

    async def fetch(self, path: str = "", **options: Any) -> HTTPResponse:
        options = {"follow_redirects": False, "request_timeout": PATIENCE} | options
        request = HTTPRequest(urljoin(self.url, path), **options)
        request.headers.update(self._cookie_header())
        client = AsyncHTTPClient(force_instance=True)
        try:
            response = await client.fetch(request, raise_error=False)
        finally:
            client.close()
        self.traffic["fetched"].append(len(response.body))
        for cookie in response.headers.get_list("Set-Cookie"):
            name, _, value = cookie.split(";")[0].partition("=")
            self.cookies[name] = value
        return response

    async def log_in(self, password: str) -> HTTPResponse:
        return await self.fetch(method="POST", body=urlencode({"password": password}))

    async def load(self, with_scripts: bool = False) -> "Student":
        """Fetch the page and, as a browser with an empty cache would, its scripts."""
        response = await self.fetch()
        response.rethrow()
        page = response.body.decode()
        self.token = re.findall(r'"token":\s*"([^"]+)"', page)[0]
        scripts = re.findall(r'<script[^>]* src="([^"]+)"', page) if with_scripts else []
        for script in scripts:
            zipped = {"headers": {"Accept-Encoding": "gzip"}, "decompress_response": False}
            (await self.fetch(script, **zipped)).rethrow()
        return self

    async def connect(self, origin: str | None = None) -> "Student":
        """Open the websocket, or open it again, and pull the document."""
        parts = urlsplit(self.url)
        headers = {"Origin": origin or f"http://{parts.netloc}"} | self._cookie_header()
        request = HTTPRequest(f"ws://{parts.netloc}{parts.path}/ws", headers=headers)
        self.socket = await websocket_connect(request, subprotocols=["bokeh", self.token])
        self.connected, self.view, self._bridge = True, {}, {}
        self._waiting: dict[int, Json] = {}
        self._due = -1
        self._load_run("")
        self._reading.set()
        self._listener = asyncio.create_task(self._listen())
        await self.until(lambda: self._bridge)
        await self._send_event("document_ready")
        await self.ask("hello", False)
        await self.until(lambda: self.view)
        self._player = asyncio.create_task(self._play())
        return self

    async def arrive(self, with_scripts: bool = False) -> "Student":
        await self.load(with_scripts)
        return await self.connect()

    async def leave(self) -> None:
        """Close the tab."""
        self.playing = False
        self.socket.close(TAB_CLOSED)
        self._reading.set()
        await self._listener

    async def drop(self) -> None:
        """Lose the connection, with no goodbye."""
        self.socket.protocol.stream.close()
        self._reading.set()
        await self._listener

    def stop_reading(self) -> None:
        self._reading.clear()

    @property
    def run(self) -> Json:
        return self.view["toolbar"].get("live", {}).get("run") or {}

    @property
    def index(self) -> int:
        """The sample on screen."""
        return max(bisect_right(self._positions, self._position) - 1, 0)

    @property
    def is_usable(self) -> bool:
        return bool(self._positions)

    def can_press(self, label: str) -> bool:
        """Pause or Stop."""
        return self.playing or self.view["toolbar"].get("working", False)

    async def press(self, label: str) -> None:
        live = self.view["toolbar"].get("live")
        if live and label == "Pause":
            self.playing = False
        elif live and label == "Run" and live["current"]:
            self._cue("play")
            await self._order_samples()
        else:
            await self.ask("command", label)

    async def ask(self, action: str, value: Any = "") -> None:
        """Send a request over the bridge, as the page's buttons and keys do."""
        updates = self._updates[self.index] if self._updates else 0
        place = {
            "run": self._name,
            "updates": updates,
            "furthest": self.index,
            "playing": self.playing,
        }
        request = {"number": next(self._numbers), "action": action, "value": value, "place": place}
        await self._send_event("data_event", model=self._bridge, data=json.dumps(request))

    async def until(self, condition: Callable[[], Any], seconds: float = PATIENCE) -> None:
        async with asyncio.timeout(seconds):
            while not condition():
                if not self.connected:
                    raise ConnectionError(f"The server hung up, with code {self.socket.close_code}")
                self._changed.clear()
                await self._changed.wait()

    def _cookie_header(self) -> dict[str, str]:
        pairs = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        return {"Cookie": pairs} if pairs else {}

    async def _send_event(self, name: str, **values: Any) -> None:
        entries = {"type": "map", "entries": list(values.items())}
        event = {"type": "event", "name": name, "values": entries}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        await self._send("PATCH-DOC", {"events": [sent]})

    async def _send(self, kind: str, content: Json) -> None:
        header = {"msgid": str(next(self._numbers)), "msgtype": kind}
        parts = [json.dumps(part) for part in (header, {}, content)]
        self.traffic["sent"].append(len(parts[-1]))
        await asyncio.gather(*map(self.socket.write_message, parts))

    async def _listen(self) -> None:
        parts: list[str | bytes] = []  # a header, metadata, content, and two for each buffer
        while await self._reading.wait() and (part := await self.socket.read_message()) is not None:
            parts.append(part)
            if len(parts) == 1:
                header = json.loads(part)
            if len(parts) == 3 + 2 * header.get("num_buffers", 0):
                await self._take(header["msgtype"], parts[2])
                parts.clear()
                self._changed.set()
        self.connected = False
        self._changed.set()

    async def _take(self, kind: str, text: str) -> None:
        content, self._heard_at = json.loads(text), time.monotonic()
        self.traffic["received"].append(len(text))
        if kind == "ACK":
            await self._send("PULL-DOC-REQ", {})
        elif kind == "ERROR":
            self.errors.append(content["text"])
        elif kind == "PULL-DOC-REPLY":
            self._bridge = {"id": content["doc"]["roots"][0]["id"]}
        for event in content.get("events", []):
            if event["kind"] == "MessageSent":
                await self._queue(json.loads(dict(event["msg_data"]["values"]["entries"])["data"]))

    async def _queue(self, message: Json) -> None:
        """As ``bridge.js`` does: in order, from the message that has the whole page."""
        self._waiting[message["number"]] = message
        self._due = message["number"] if message["isWhole"] else self._due
        while self._due in self._waiting:
            self._show(self._waiting.pop(self._due))
            self._due += 1
            await self._order_samples()

    def _show(self, message: Json) -> None:
        self.view |= message["view"]
        if message["view"].get("notice", {}).get("kind") == "error":
            self.errors.append(self.view["notice"]["text"])
        if self.run and self.run["name"] != self._name:
            self._load_run(self.run["name"])
        for name, value in message["events"]:
            if name == "cue":
                self._cue(value)
            elif name == "samples":
                seconds = np.frombuffer(base64.b64decode(value["seconds"]["float32"]), "<f4")
                self._positions += (
                    np.cumsum(seconds, dtype=float) + sum(self._positions[-1:])
                ).tolist()
                self._updates += value["updates"]

    def _load_run(self, name: str) -> None:
        self._name, self._position, self._wanted = name, 0.0, 0
        self._positions: list[float] = []
        self._updates: list[int] = []

    @property
    def _is_coming(self) -> bool:
        return not self._positions or self.view["toolbar"].get("live", {}).get("coming", True)

    def _cue(self, cue: str) -> None:
        if self.index + 1 == self.run.get("length") and not self._is_coming:
            self._position = 0.0
        self.playing = cue == "play"

    async def _order_samples(self) -> None:
        if not self.playing or self._is_coming or self.run["length"]:
            return
        a_second = self.run["samplesASecond"]
        if self.index + LOW_SECONDS * a_second > max(self._wanted, len(self._positions)):
            self._wanted = self.index + LEAD_SECONDS * a_second
            await self.ask(
                "want", [self._wanted, self._positions[-1] - self._position - MARGIN_SECONDS]
            )

    async def _play(self) -> None:
        """The playback clock, at normal speed."""
        last, spell, listener = time.monotonic(), 0.0, self._listener
        while not (await asyncio.wait([listener], timeout=TICK))[0]:
            now, share = time.monotonic(), 0.0 if self.playing else 1.0
            if self.playing and not self._is_coming:
                end = self._positions[-1]
                share = 1 if self.run["length"] else min((end - self._position) / CUSHION, 1)
                self._position = min(self._position + share * (now - last), end)
                self.playing = self.index + 1 != self.run["length"]
                self._changed.set()
            if share < SLOWED_BELOW:
                self.starved += [] if spell else [0.0]
                self.starved[-1] = spell = spell + now - last
            else:
                spell = 0.0
            last = now
            with contextlib.suppress(WebSocketClosedError):
                await self._order_samples()
                if now > self._heard_at + PING_SECONDS:
                    self._heard_at = math.inf
                    await self.ask("ping")
