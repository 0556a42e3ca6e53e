"""The page's HTML, with its styles and scripts inside. It needs nothing from any other host."""

from functools import cache
from typing import Any

import jinja2

from voterviz.lessons.mathml import mathml
from voterviz.lessons.poll import LETTERS
from voterviz.lessons.presets import TABS
from voterviz.version import __version__
from voterviz.web.assets import TEMPLATES, asset, needed_by, page_parts

TEMPLATES.globals |= {"LETTERS": LETTERS, "mathml": mathml}
_STYLES = (
    *("page", "controls", "tab", "board", "listing", "lesson", "reading"),
    *("figure", "fonts", "maths", "class", "hall", "share"),
)


@cache
def macros(template: str) -> Any:
    return TEMPLATES.get_template(template).module


@cache
def page_template() -> jinja2.Template:
    constants = page_parts(_STYLES, needed_by("main")) | {"tabs": TABS, "version": __version__}
    return TEMPLATES.from_string(asset("page.html"), constants)
