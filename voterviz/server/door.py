"""The course password, and the small page that asks for it or says that the server is full."""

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

COOKIE, COOKIE_DAYS = "voterviz-login", 7


class Door:
    def __init__(self, settings: Config) -> None:
        self._path = settings.prefix or "/"
        self._password = _as_bytes(settings.password)
        secret = _as_bytes(settings.cookie_secret) or secrets.token_bytes(32)
        #: Signs the cookies. It depends on the password, so a new password logs everyone out.
        self.key = hmac.digest(secret, self._password, "sha256")

    def is_open_to(self, request: RequestHandler) -> bool:
        return not self._password or bool(
            request.get_signed_cookie(COOKIE, max_age_days=COOKIE_DAYS, min_version=2)
        )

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


@cache
def door_page(state: Literal["login", "wrong", "full"], theme: str) -> str:
    pages = jinja2.Environment(loader=jinja2.FileSystemLoader(ASSETS))
    return pages.get_template("login.html").render(
        state=state, theme=theme, light=palette.LIGHT, dark=palette.DARK
    )
