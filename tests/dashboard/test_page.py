"""The page without a browser: whatever a visitor does, in any order, nothing fails."""

import base64
import logging
import random

import pytest
from bokeh.document import Document
from panel.io.state import set_curdoc

import voterviz
from voterviz import export
from voterviz.dashboard.page import Page
from voterviz.lessons.presets import TABS
from voterviz.networks.registry import FAMILIES

COMMANDS = ["Run", "Run", "Run", "Pause", "Step", "Replay", "Reset", "Stop", "Pin", "New seed"]
EDITS = {
    "network": [*FAMILIES, "file"],
    "size": ["2", "3", "12", "30", "200", "3000", "x"],
    "sizes": ["2 3", "10", "9 27 64", ""],
    "nu": [1.5, 2, 2.05, 3, 10],
    "a": ["1", "5"],
    "dim": ["1", "3"],
    "initial": ["random", "hubs-down", "hubs-up", "opposite", "threshold", "top-up"],
    "density": [0, 0.01, 0.5],
    "rule": ["node", "link"],
    "method": ["dual", "direct", "exact"],
    "mean_degree": ["", "1", "2", "4"],
    "degrees": ["1", "2 3 4 5"],
    "flips": ["", "0", "1 99"],
    "max_time": ["", "0.001", "7"],
    "runs": ["1", "3"],
    "graphs": ["1", "2"],
    "fit_min": ["", "20"],
    "seed": ["", "1"],
}
SMALL = {"size": 40, "sizes": [30, 60], "runs": 3, "graphs": 2}


def upload(name, text):
    data = text.encode()
    return {"name": name, "size": len(data), "offset": 0, "data": base64.b64encode(data).decode()}


class Monkey:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.document = Document()
        self.page = Page(self.document, {"size": [b"40"], "seed": [b"1"]})
        self.page.shell.server_doc(self.document, location=False)
        self.saved = [
            export.to_json(voterviz.run("karate", seed=1)),
            export.to_json(voterviz.scaling(sizes=[20, 40], graphs=2, seed=1)),
        ]

    def settle(self):
        """Do what the server's event loop would."""
        for _ in range(4):
            for callback in self.document.session_callbacks:
                callback.callback()
            for job in self.page.visitor._jobs():
                job.wait(0 if job.paused else 0.05)

    def act(self):
        page, choose = self.page, self.random.choice
        roll = self.random.random()
        if roll < 0.4:
            name = choose([name for name in page.tab.settings.applicable() if name in EDITS])
            page.tab.form._edited(name, choose(EDITS[name]))
        elif roll < 0.8:
            page._act("command", choose(COMMANDS))
        elif roll < 0.87:
            page._act("tab", choose(list(TABS)))
            self.settle()
            page.tab.form.set({n: v for n, v in SMALL.items() if n in page.tab.settings.names()})
        else:
            others = [
                ("theme", choose(["light", "dark"])),
                ("remedy", ""),
                ("remedy", ""),
                ("export", ""),
                ("download", choose(["csv", "json", "nothing.png"])),
                ("lesson", "rule"),
                ("experiment", "play"),
                ("upload", upload("a.txt", choose(["a b\nb c\nc a\nc d\n", "1 2\n", "?"]))),
                ("upload", upload("a.json", choose(self.saved))),
                ("upload", 7),
            ]
            page._act(*choose(others))
        self.settle()


@pytest.mark.parametrize("seed", range(2))
def test_no_sequence_of_requests_fails(seed, caplog):
    monkey = Monkey(seed)
    with set_curdoc(monkey.document), caplog.at_level(logging.ERROR):
        for _ in range(150):
            monkey.act()
    monkey.page.visitor._leave(None)
    assert caplog.text == ""
    assert monkey.page.visitor._jobs() == []
