"""The course password, and the small page that asks for it, or says why else it is shut."""

import asyncio
import hashlib
import hmac
import os
import secrets
from functools import cache
from typing import Literal

import jinja2
from pydantic import SecretStr
from tornado.web import RequestHandler

from voterviz.config import ASSETS, Config
from voterviz.plots import palette
from voterviz.server.throttle import Throttle

COOKIE, COOKIE_DAYS = "voterviz-login", 7
WRONG_PASSWORD_SECONDS = 0.5
#: The password is needed, or was wrong; there is no room; there are too many guesses; a code is
#: needed, or was wrong.
Refusal = Literal["login", "wrong", "full", "busy", "code", "unknown"]


class Door:
    def __init__(self, settings: Config) -> None:
        self._path = settings.prefix or "/"
        self._password = _as_bytes(settings.password)
        secret = _as_bytes(settings.cookie_secret) or _stretched(self._password)
        self._lecturer_password = _as_bytes(settings.lecturer_password)
        self.throttle = Throttle()
        #: Signs the cookies. It depends on the password, so a new password logs everyone out.
        self.key = hmac.digest(secret, self._password, "sha256")

    def is_open_to(self, request: RequestHandler) -> bool:
        return not self._password or bool(
            request.get_signed_cookie(COOKIE, max_age_days=COOKIE_DAYS, min_version=2)
        )

    @property
    def guards_classes(self) -> bool:
        return bool(self._lecturer_password)

    def lets_lead(self, attempt: str) -> bool:
        """Whether this is the lecturer's password, or none is needed."""
        given, wanted = attempt.strip().encode(errors="replace"), self._lecturer_password.strip()
        return not wanted or hmac.compare_digest(given, wanted)

    def try_password(self, request: RequestHandler, attempt: bytes) -> bool:
        """If it is right, give the browser its cookie."""
        if not hmac.compare_digest(attempt.strip(), self._password.strip()):
            return False
        request.set_signed_cookie(
            COOKIE,
            "student",
            COOKIE_DAYS,
            path=self._path,
            httponly=True,
            samesite="Lax",
            secure=request.request.protocol == "https",
        )
        return True


def _as_bytes(secret: SecretStr | None) -> bytes:
    return os.fsencode(secret.get_secret_value()) if secret else b""


def _stretched(password: bytes) -> bytes:
    """A secret on which all replicas, and all restarts, agree with nothing stored.

    scrypt makes it slow to guess the password from a cookie.
    """
    if not password:  # then no login is checked, and the key need only be unknown
        return secrets.token_bytes(32)
    return hashlib.scrypt(password, salt=COOKIE.encode(), n=2**14, r=8, p=5)


@cache
def door_page(state: Refusal, theme: str) -> str:
    pages = jinja2.Environment(loader=jinja2.FileSystemLoader(ASSETS))
    return pages.get_template("login.html").render(
        state=state, theme=theme, light=palette.LIGHT, dark=palette.DARK
    )


class Guarded(RequestHandler):
    """A page behind the door. Its password form posts to its own address, which keeps the query."""

    door: Door

    async def post(self, *_path: str) -> None:
        address, attempt = (
            self.request.remote_ip or "",
            self.request.body_arguments.get("password", [b""])[0],
        )
        if not await self.door.throttle.admits(address):
            self.turn_away(429, "busy")
        elif self.door.try_password(self, attempt):
            query = f"?{self.request.query}" if self.request.query else ""
            self.redirect((self.request.path.rpartition("/")[2] or ".") + query, status=303)
        else:
            self.door.throttle.count_miss(address)
            await asyncio.sleep(WRONG_PASSWORD_SECONDS)
            self.turn_away(429 if self.door.throttle.is_wary_of(address) else 403, "wrong")

    def turn_away(self, status: int, state: Refusal) -> None:
        asked = self.request.query_arguments.get("theme", [b""])[-1]
        self.set_status(status)
        self.set_header("Cache-Control", "no-store")
        if state in ("full", "busy"):
            self.set_header("Retry-After", 15)
        self.finish(door_page(state, asked.decode() if asked in (b"light", b"dark") else ""))
