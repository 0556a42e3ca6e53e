"""A page's templates, and its styles and scripts, which travel inside it."""

import base64
import json
import re
from collections.abc import Sequence
from urllib.parse import quote

import jinja2

from voterviz.config import ASSETS
from voterviz.plots import palette
from voterviz.plots.notation import number

TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(ASSETS), autoescape=True)
TEMPLATES.globals["number"] = number


def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def _data_url(kind: str, text: str) -> str:
    return f"data:{kind};charset=utf-8," + quote(text, safe=" !$&'()*+,/:;=>?@[]`{|}")


def needed_by(entry: str) -> list[str]:
    """A script module, and all that it imports."""
    found = [entry]
    for module in found:  # the list grows meanwhile
        imported = re.findall(
            r'(?:from|import) "voterviz/(\w+)\.js"', asset(f"scripts/{module}.js")
        )
        found += [name for name in imported if name not in found]
    return found


def _import_map(modules: Sequence[str]) -> str:
    """The script modules travel in the page, since ``panel serve`` has no route for our files."""
    names = [f"{module}.js" for module in modules]
    texts = {name: f"{asset(f'scripts/{name}')}//# sourceURL={name}" for name in names}
    urls = {f"voterviz/{name}": _data_url("text/javascript", text) for name, text in texts.items()}
    return json.dumps({"imports": urls})


def _style_sheet(name: str) -> str:
    def font(found: re.Match[str]) -> str:
        encoded = base64.b64encode((ASSETS / found[1]).read_bytes())
        return f"data:font/woff2;base64,{encoded.decode()}"

    return re.sub(r"\.\./(fonts/\w+\.woff2)", font, asset(f"styles/{name}.css"))


def _variables(selector: str, colours: dict[str, str]) -> str:
    return f"{selector} {{ {' '.join(f'--{name}: {c};' for name, c in colours.items())} }}"


def page_parts(styles: Sequence[str], modules: Sequence[str]) -> dict[str, str]:
    sheets = [
        _variables(":root", palette.LIGHT),
        _variables(':root[data-theme="dark"]', palette.DARK),
        *map(_style_sheet, styles),
    ]
    return {
        "logo": asset("logo.svg"),
        "favicon": _data_url("image/svg+xml", asset("logo.svg")),
        "styles": "\n".join(sheets),
        "import_map": _import_map(modules),
    }
