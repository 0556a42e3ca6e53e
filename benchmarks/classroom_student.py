"""A visitor with no browser. It speaks Bokeh's websocket protocol, as the page's scripts do."""

import asyncio
import itertools
import json
import re
import time
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import urlencode, urljoin, urlsplit

from tornado.httpclient import AsyncHTTPClient, HTTPRequest, HTTPResponse
from tornado.websocket import websocket_connect

PATIENCE = 60  # seconds
TAB_CLOSED = 1001

Json = dict[str, Any]


class Student:
    def __init__(self, url: str) -> None:
        self.url = url
        self.cookies: dict[str, str] = {}
        #: The latest attributes of every model, with its kind, by id.
        self.models: dict[str, Json] = {}
        #: When new samples of the live run came.
        self.fresh_at: list[float] = []
        #: Error replies, and error notices meant for the visitor.
        self.errors: list[str] = []
        self.token = ""
        self.connected = False
        self._numbers = itertools.count()
        self._changed = asyncio.Event()
        self._reading = asyncio.Event()

    async def fetch(self, path: str = "", **options: Any) -> HTTPResponse:
        options = {"follow_redirects": False, "request_timeout": PATIENCE} | options
        request = HTTPRequest(urljoin(self.url, path), **options)
        request.headers.update(self._cookie_header())
        client = AsyncHTTPClient(force_instance=True)
        try:
            response = await client.fetch(request, raise_error=False)
        finally:
            client.close()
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
        self.connected, self.models = True, {}
        self._reading.set()
        self._listener = asyncio.create_task(self._listen())
        await self.until(lambda: self.models)
        await self._send_event("document_ready")
        await self.ask("hello", False)
        return self

    async def arrive(self, with_scripts: bool = False) -> "Student":
        await self.load(with_scripts)
        return await self.connect()

    async def leave(self) -> None:
        """Close the tab."""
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

    def model(self, **wanted: Any) -> Json:
        """The newest model with these attributes, or an empty one."""
        found = (m for m in reversed(self.models.values()) if wanted.items() <= m.items())
        return next(found, {})

    def can_press(self, label: str) -> bool:
        button = self.model(label=label)
        return bool(button) and not button.get("disabled")

    async def press(self, label: str) -> None:
        await self._send_event("button_click", model={"id": self.model(label=label)["id"]})

    async def ask(self, action: str, value: Any = "") -> None:
        """Send a request over the bridge, as the page's own buttons and keys do."""
        bridge = {"id": self.model(kind="panel.models.esm.ReactiveESM")["id"]}
        data = {"type": "map", "entries": [["action", action], ["value", value]]}
        await self._send_event("data_event", model=bridge, data=data)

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
        parts = (json.dumps(part) for part in (header, {}, content))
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
        content = json.loads(text)
        if kind == "ACK":
            await self._send("PULL-DOC-REQ", {})
        elif kind == "ERROR":
            self.errors.append(content["text"])
        elif kind == "PATCH-DOC" and not self.models:
            return  # the document, when it comes, has this in it
        for model in _models_in(content if '"object"' in text else None):
            self.models[model["id"]] = {"id": model["id"], "kind": model["name"]}
            self._update(model["id"], model.get("attributes", {}))
        for event in content.get("events", []):
            if event["kind"] == "ModelChanged":
                self._update(event["model"]["id"], {event["attr"]: event["new"]})
            elif event["kind"] in ("ColumnsStreamed", "ColumnDataChanged"):
                self._update(event["model"]["id"], {"data": event["data"]})

    def _update(self, identifier: str, attributes: Json) -> None:
        model = self.models.get(identifier, {})
        model.update(attributes)
        if model.get("name") == "trajectory" and attributes.get("data", {}).get("entries"):
            self.fresh_at.append(time.monotonic())
        notice = dict(attributes.get("notice", {}).get("entries", []))
        if notice.get("kind") == "error":
            self.errors.append(notice["text"])


def _models_in(value: Any) -> Iterator[Json]:
    if isinstance(value, dict):
        if value.get("type") == "object" and "id" in value:
            yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            if isinstance(item, dict | list):
                yield from _models_in(item)
