"""A phone and a projector with no browser. They ask for what seat.js and class.js ask for."""

import asyncio
import base64
import json
import random
import secrets
import time
from collections.abc import Callable
from typing import Any

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from voterviz.classroom.names import CODE_LETTERS

PATIENCE = 90  # seconds


class Client:
    def __init__(
        self, url: str, greeting: dict[str, Any], headers: dict[str, str] | None = None
    ) -> None:
        self.url, self.greeting, self.headers = url, greeting, headers or {}
        self.state: dict[str, Any] = {}
        self.errors: list[str] = []
        self.taken = 0
        self.changed_at = 0.0
        self.is_connected = False
        self._changed = asyncio.Event()

    async def connect(self) -> Any:
        """Returns once it has the room's state, or has been turned away."""
        request = HTTPRequest(f"{self.url.replace('http', 'ws', 1)}/ws", headers=self.headers)
        self.socket, self.state, self.is_connected = await websocket_connect(request), {}, True
        self._listener = asyncio.create_task(self._listen())
        self.send(**self.greeting)
        await self.until(lambda: self.state or not self.is_connected)
        return self

    def send(self, **message: Any) -> None:
        self.socket.write_message(json.dumps(message)).add_done_callback(
            lambda sent: sent.exception()
        )

    async def _listen(self) -> None:
        async def ping() -> None:
            while True:
                await asyncio.sleep(15)
                self.send()

        pinging = asyncio.create_task(ping())
        while (text := await self.socket.read_message()) is not None:
            message = json.loads(text)
            self.errors += [message["error"]] if "error" in message else []
            self.taken += "taken" in message or "error" in message
            self.state |= message.get("view", message)
            self.changed_at = time.monotonic()
            self._changed.set()
        pinging.cancel()
        self.is_connected = False
        self._changed.set()

    async def until(self, condition: Callable[[], Any]) -> None:
        async with asyncio.timeout(PATIENCE):
            while not condition():
                self._changed.clear()
                await self._changed.wait()

    async def ask(self, action: str, value: Any = "", **more: Any) -> None:
        before = self.taken
        self.send(action=action, value=str(value), **more)
        await self.until(lambda: self.taken > before or not self.is_connected)

    async def drop(self) -> None:
        """Lose the line, with no goodbye."""
        if self.is_connected:
            self.socket.protocol.stream.close()
        await self._listener


class Phone(Client):
    def __init__(self, url: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(url, {"token": secrets.token_hex(16)}, headers)

    async def join(self) -> "Phone":
        self.page = await AsyncHTTPClient().fetch(self.url, headers=self.headers)
        return await self.connect()

    async def press(self, value: int) -> None:
        await self.ask("answer", value, activity=self.state["activity"])


class Projector(Client):
    def __init__(
        self, app_url: str, password: str = "", headers: dict[str, str] | None = None
    ) -> None:
        url = f"{app_url.removesuffix('app')}join/{''.join(random.choices(CODE_LETTERS, k=6))}"
        super().__init__(url, {"secret": secrets.token_hex(16), "password": password}, headers)

    async def connect(self) -> Any:
        await super().connect()
        self.greeting.pop("password", None)  # it opens a room just once
        return self

    async def export(self, suffix: str) -> str:
        await self.ask("export", suffix)
        return base64.b64decode(self.state["download"]["data"]).decode()

    async def results(self) -> list[dict[str, Any]]:
        return json.loads(await self.export("json"))["activities"]
