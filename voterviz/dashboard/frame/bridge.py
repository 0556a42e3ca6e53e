"""The link between the server and the plain HTML round the widgets (``assets/page.js``)."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent


class Bridge(JSComponent):
    """State flows to the browser as parameters, and requests come back as named actions."""

    #: The tab, the lesson, the theme, and so on: what the page's frame shows.
    frame = param.Dict({})
    #: The query string that the address bar and "Copy link" give.
    query = param.String("")
    #: The message at the top of the page: text, kind, and the label of a remedy.
    notice = param.Dict({})

    _esm = "export function render({ model }) { window.voterviz.connect(model) }"

    def __init__(self, on_action: Callable[[str, Any], None]) -> None:
        super().__init__(margin=0)
        self._on_action = on_action

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, dict):
            self._on_action(str(data.get("action")), data.get("value"))

    def tell(self, event: str, **details: Any) -> None:
        """Send a one-off message, such as a file to download."""
        self._send_msg({"event": event, **details})
