"""A page with no server and no browser: its requests go straight in, and its messages are kept."""

import json
import threading

from bokeh.document import Document

from voterviz.dashboard.page import Page


class Browsing:
    def __init__(self, **query):
        self.document = Document()
        self.page = Page(self.document, {key: [str(v).encode()] for key, v in query.items()})
        self.view, self.events, self.place, self._number = {}, [], {}, 0
        self._news = threading.Event()
        self.document.callbacks.on_change(lambda _event: self._news.set())
        self.page.bridge._send_msg = self._take
        self.ask("hello", False)

    def _take(self, text):
        message = json.loads(text)
        self.view |= message["view"]
        self.events += message["events"]

    def send(self, action, value=""):
        self._number += 1
        request = {"number": self._number, "action": action, "value": value, "place": self.place}
        self.page.bridge._handle_msg(json.dumps(request))

    def ask(self, action, value=""):
        self.send(action, value)
        self.take_turns()

    def take_turns(self):
        """Do what the server's event loop would."""
        while callbacks := self.document.session_callbacks:
            callbacks[0].callback()

    def until(self, condition):
        while True:
            self._news.clear()
            self.take_turns()
            if found := condition():
                return found
            assert self._news.wait(90), "it never happened"

    @property
    def run(self):
        live = self.view["toolbar"].get("live")
        return live["run"] if live and not live["coming"] else None

    def told(self, name):
        return [value for event, value in self.events if event == name]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.page.visitor._leave(None)
