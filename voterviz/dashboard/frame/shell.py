"""The page's HTML, with its styles and scripts inside. It needs nothing from any other host."""

import json
from collections.abc import Sequence
from functools import cache
from typing import Any
from urllib.parse import quote

import jinja2

from voterviz.config import ASSETS
from voterviz.lessons.poll import LETTERS
from voterviz.lessons.presets import TABS
from voterviz.plots import palette
from voterviz.plots.notation import number
from voterviz.version import __version__

TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(ASSETS), autoescape=True)
TEMPLATES.globals |= {"number": number, "LETTERS": LETTERS}
_STYLES = ("page", "controls", "tab", "board", "lesson", "reading", "figure", "class", "hall")


@cache
def macros(template: str) -> Any:
    return TEMPLATES.get_template(template).module


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def _data_url(kind: str, text: str) -> str:
    return f"data:{kind};charset=utf-8," + quote(text, safe=" !$&'()*+,/:;=>?@[]`{|}")


def _import_map(modules: Sequence[str]) -> str:
    """The script modules travel in the page, since ``panel serve`` has no route for our files."""
    names = [f"{module}.js" for module in modules]
    texts = {name: f"{_asset(f'scripts/{name}')}//# sourceURL={name}" for name in names}
    urls = {f"voterviz/{name}": _data_url("text/javascript", text) for name, text in texts.items()}
    return json.dumps({"imports": urls})


def _variables(selector: str, colours: dict[str, str]) -> str:
    return f"{selector} {{ {' '.join(f'--{name}: {c};' for name, c in colours.items())} }}"


def page_parts(styles: Sequence[str], modules: Sequence[str]) -> dict[str, str]:
    sheets = [
        _variables(":root", palette.LIGHT),
        _variables(':root[data-theme="dark"]', palette.DARK),
        *(_asset(f"styles/{name}.css") for name in styles),
    ]
    return {
        "logo": _asset("logo.svg"),
        "favicon": _data_url("image/svg+xml", _asset("logo.svg")),
        "styles": "\n".join(sheets),
        "import_map": _import_map(modules),
    }


@cache
def page_template() -> jinja2.Template:
    modules = sorted({path.stem for path in (ASSETS / "scripts").glob("*.js")} - {"seat"})
    constants = page_parts(_STYLES, modules) | {"tabs": TABS, "version": __version__}
    return TEMPLATES.from_string(_asset("page.html"), constants)
