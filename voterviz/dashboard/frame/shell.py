"""The HTML frame round the widgets. It needs nothing from any other host."""

from functools import cache
from typing import Any
from urllib.parse import quote

import jinja2
import panel as pn
from panel.io.resources import _env

from voterviz.config import ASSETS
from voterviz.lessons.presets import TABS
from voterviz.plots import palette
from voterviz.version import __version__


def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def colour_variables(colours: dict[str, str]) -> str:
    return " ".join(f"--{name}: {colour};" for name, colour in colours.items())


@cache
def _template() -> jinja2.Template:
    variables = {
        "asset": cache(asset),
        "favicon": "data:image/svg+xml," + quote(asset("logo.svg")),
        "light": colour_variables(palette.LIGHT),
        "dark": colour_variables(palette.DARK),
        "tabs": TABS,
        "version": __version__,
    }
    return _env.from_string(asset("page.html"), variables)


class Shell(pn.Template):
    def __init__(self, bridge: Any, lesson: Any, main: Any) -> None:
        super().__init__(_template(), items={"bridge": bridge, "lesson": lesson, "main": main})
        self.add_variable("frame", bridge.frame)

    def __repr__(self) -> str:
        return "Shell()"  # Panel asks while building each page, and its own answer takes 35 ms
