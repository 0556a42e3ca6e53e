"""``panel serve app.py --dev``: open pages load themselves again when a file is edited."""

from importlib import import_module

import panel as pn
from bokeh.models import CustomJS
from panel.io.reload import watch

from voterviz.config import ASSETS
from voterviz.dashboard.frame.shell import page_template


def reload_on_edits() -> None:
    """Panel watches the Python, and signals a change through the page's ``Location``.

    That is kept out of the browser, where it would go back to the address at which the page opened.
    """
    document, location = pn.state.curdoc, pn.state.location
    import_module("voterviz.plots.image")  # Panel watches only what a page imports as it is built
    for asset in ASSETS.rglob("*.*"):
        watch(str(asset))
    page_template.cache_clear()
    document.template = page_template()
    if location is not None and document.roots:
        root = document.roots[0]
        root.js_on_change("tags", CustomJS(code="location.reload()"))
        location.param.watch(
            lambda _event: document.add_next_tick_callback(lambda: root.update(tags=["edited"])),
            "reload",
        )
