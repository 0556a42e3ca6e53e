"""The course password, and the small page that asks for it, or says why else it is shut."""

import asyncio
import hashlib
import hmac
import os
import secrets
from functools import cache
from typing import Literal
from urllib.parse import quote

import jinja2
from pydantic import SecretStr
from tornado.web import RequestHandler

from voterviz.config import ASSETS, Config
from voterviz.plots import palette
from voterviz.server.prefix import prefix_as_spelled
from voterviz.server.throttle import Throttle

COOKIE, COOKIE_DAYS = "voterviz-login", 7
#: Its twin, for a frame on another site. A browser keeps it apart for each site that frames us.
FRAME_COOKIE = "voterviz-frame-login"
#: In the query just after the right password. Whoever comes with it and no cookie cannot keep one.
ENTERED = "entered=1"
WRONG_PASSWORD_SECONDS = 0.5
#: The password is needed, or was wrong, or its cookie was not kept; there is no room; there are too
#: many guesses; a code is needed, or was wrong.
Refusal = Literal["login", "wrong", "cookies", "full", "busy", "code", "unknown"]


class Door:
    def __init__(self, settings: Config) -> None:
        self._password = _as_bytes(settings.password)
        secret = _as_bytes(settings.cookie_secret) or _stretched(self._password)
        self._lecturer_password = _as_bytes(settings.lecturer_password)
        self.throttle = Throttle()
        #: Signs the cookies. It depends on the password, so a new password logs everyone out.
        self.key = hmac.digest(secret, self._password, "sha256")

    def is_open_to(self, request: RequestHandler) -> bool:
        return not self._password or any(
            request.get_signed_cookie(name, max_age_days=COOKIE_DAYS, min_version=2)
            for name in (COOKIE, FRAME_COOKIE)
        )

    @property
    def guards_classes(self) -> bool:
        return bool(self._lecturer_password)

    def lets_lead(self, attempt: str) -> bool:
        """Whether this is the lecturer's password, or none is needed."""
        given, wanted = attempt.strip().encode(errors="replace"), self._lecturer_password.strip()
        return not wanted or hmac.compare_digest(given, wanted)

    def try_password(self, request: RequestHandler, attempt: bytes) -> bool:
        """If it is right, give the browser its cookies."""
        if not hmac.compare_digest(attempt.strip(), self._password.strip()):
            return False
        asked = request.request
        origin = asked.headers.get("Origin", "")  # not every proxy says that it speaks HTTPS
        is_secure = asked.protocol == "https" or origin.startswith("https://")
        path = prefix_as_spelled(asked) or "/"
        request.set_signed_cookie(
            COOKIE,
            "student",
            COOKIE_DAYS,
            path=path,
            httponly=True,
            samesite="Lax",
            secure=is_secure,
        )
        if is_secure:  # by hand, since Python's cookies know Partitioned only from 3.14
            value = request.create_signed_value(FRAME_COOKIE, "student").decode()
            request.add_header(
                "Set-Cookie",
                f"{FRAME_COOKIE}={value}; Max-Age={COOKIE_DAYS * 24 * 3600}; Path={path}; "
                "HttpOnly; SameSite=None; Secure; Partitioned",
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
        state=state, theme=theme, entered=ENTERED, light=palette.LIGHT, dark=palette.DARK
    )


class Guarded(RequestHandler):
    """A page behind the door. Its password form posts to its own address, which keeps the query.

    The site that frames us can send requests with the frame's cookie. So no POST may act on the
    strength of a cookie, and all that a visitor does goes by a websocket, whose origin is checked.
    """

    door: Door

    def stops_at_the_door(self) -> bool:
        """Call this first in a GET. If it is true, the request has been answered."""
        has_just_entered = ENTERED in self.request.query.split("&")
        if not self.door.is_open_to(self):
            self.turn_away(403, "cookies" if has_just_entered else "login")
        elif has_just_entered:
            self._come_again()
        else:
            return False
        return True

    def _come_again(self, *marks: str) -> None:
        """To the same page, by a relative address, which holds behind any proxy."""
        pairs = [pair for pair in self.request.query.split("&") if pair not in ("", ENTERED)]
        query = "&".join([*pairs, *marks])
        page = quote(self.request.path.rpartition("/")[2], safe="%") or "."
        self.redirect(f"{page}?{query}" if query else page, status=303)

    async def post(self, *_path: str) -> None:
        address, attempt = (
            self.request.remote_ip or "",
            self.request.body_arguments.get("password", [b""])[0],
        )
        if not await self.door.throttle.admits(address):
            self.turn_away(429, "busy")
        elif self.door.try_password(self, attempt):
            is_browser = "Origin" in self.request.headers  # a script minds its own cookies
            self._come_again(*[ENTERED] if is_browser else [])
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
