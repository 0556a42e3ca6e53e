"""The one Panel component, through which the browser asks and the server answers.

The server describes the whole page as named pieces of JSON, and a message carries those that have
changed, with any one-off events. ``assets/scripts/bridge.js`` is the other end.
"""

from collections.abc import Callable, Mapping
from typing import Any

from panel.custom import JSComponent
from pydantic import BaseModel, ValidationError

from voterviz.web.wire import Place, View, encode, joined


class Request(BaseModel):
    number: int
    action: str
    value: Any = ""
    place: Place = Place()


class Bridge(JSComponent):
    _esm = "export function render({ model }) { window.voterviz.connect(model) }"

    def __init__(self, on_request: Callable[[Request], None]) -> None:
        super().__init__()
        self._on_request = on_request
        self._shown: View = {}
        self._news: list[str] = []
        self._answered = self._sent = 0

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        """It draws nothing, so the browser need not fetch Panel's stylesheets for it."""
        return super()._get_properties(doc) | {"stylesheets": []}

    def _handle_msg(self, data: Any) -> None:
        try:
            request = Request.model_validate_json(data)
        except ValidationError:
            return  # no page of ours sent it
        self._on_request(request)

    def start_afresh(self) -> None:
        """A newly loaded page has nothing yet, and counts its requests from the beginning."""
        self._shown, self._answered = {}, 0

    def tell(self, event: str, value: Any = None) -> None:
        """Add a one-off event, such as a file to download, to the next message."""
        self._news.append(encode([event, value]))

    def publish(self, view: Mapping[str, str], answered: int) -> None:
        """Send what is new. ``answered`` is the number of the last request that was served."""
        changed = {name: text for name, text in view.items() if self._shown.get(name) != text}
        if changed or self._news or answered != self._answered:
            events = ",".join(self._news)
            # Panel puts off a message while the page is loading, and the next may overtake it.
            place = f'"number":{self._sent},"isWhole":{encode(not self._shown)}'
            self._sent += 1
            self._send_msg(
                f'{{{place},"answered":{answered},"view":{joined(changed)},"events":[{events}]}}'
            )
            self._shown |= changed
            self._news, self._answered = [], answered
