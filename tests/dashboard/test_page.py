"""The page without a browser: whatever a visitor does, in any order, nothing fails."""

import base64
import logging
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from bokeh.document import Document
from browsing import Browsing

import voterviz
from voterviz import export
from voterviz.compute.work import SLICE, finish
from voterviz.dashboard.files.downloads import as_base64
from voterviz.dashboard.tabs import form, study
from voterviz.lessons.presets import TABS
from voterviz.networks.registry import FAMILIES
from voterviz.web import figures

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


class Monkey(Browsing):
    def __init__(self, seed):
        super().__init__(size=40, seed=1)
        self.random = random.Random(seed)
        self.saved = [
            export.to_json(voterviz.run("karate", seed=1)),
            export.to_json(voterviz.scaling(sizes=[20, 40], graphs=2, seed=1)),
        ]

    def settle(self):
        for _ in range(3):
            self.take_turns()
            for job in self.page.visitor.jobs:
                job.wait(0 if job.paused else 0.05)

    def act(self):
        deck, choose = self.page.deck, self.random.choice
        if self.run:
            where = {"updates": choose([0, 0, 3, 10**9]), "furthest": choose([0, 0, 7, 10**9])}
            self.place = {"run": self.run["name"], "playing": choose([True, False])} | where
        roll = self.random.random()
        if roll < 0.4:
            name = choose([name for name in deck.tab.settings.applicable() if name in EDITS])
            self.send("edit", [name, choose(EDITS[name])])
        elif roll < 0.8:
            self.send("command", choose(COMMANDS))
        elif roll < 0.87:
            self.send("tab", choose(list(TABS)))
            self.settle()
            deck.tab.form.set({n: v for n, v in SMALL.items() if n in deck.tab.settings.names()})
        else:
            others = [
                ("theme", choose(["light", "dark"])),
                ("remedy", ""),
                ("remedy", ""),
                ("export", ""),
                ("update", ""),
                ("want", choose([[10**6, 0], 7, ["x", 1]])),
                ("flip", [self.random.uniform(-1, 1), 0]),
                ("reading-option", ["header", choose(["yes", "?"])]),
                ("download", choose(["csv", "json", "nothing.png"])),
                ("lesson", "rule"),
                ("experiment", "play"),
                ("upload", upload("a.txt", choose(["a b\nb c\nc a\nc d\n", "1 2\n", "?"]))),
                ("upload", upload("a.json", choose(self.saved))),
                ("upload", 7),
            ]
            self.send(*choose(others))
        self.settle()


@pytest.mark.parametrize("seed", range(2))
def test_no_sequence_of_requests_fails(seed, caplog):
    with caplog.at_level(logging.ERROR), Monkey(seed) as monkey:
        for _ in range(150):
            monkey.act()
    assert caplog.text == ""
    assert monkey.page.visitor.jobs == []


def test_requests_from_many_threads_are_each_served_once():
    """Bokeh 3.10 runs callbacks on threads."""
    served, interval = [], sys.getswitchinterval()
    with Browsing(tab="exit") as tab, ThreadPoolExecutor(8) as threads:
        sys.setswitchinterval(1e-6)
        try:
            for start in range(0, 2000, 50):
                for number in range(start, start + 50):
                    threads.submit(tab.page.visitor.in_turn, partial(served.append, number))
                tab.until(lambda: len(served) >= start + 50)  # noqa: B023
        finally:
            sys.setswitchinterval(interval)
    assert sorted(served) == list(range(2000))


def test_what_is_the_same_for_every_visitor_is_built_once(monkeypatch):
    def arrive(seed):
        with Browsing(seed=seed) as page:
            page.until(lambda: page.run)
            for key in (key for key, tab in TABS.items() if not tab.is_beyond):
                page.ask("tab", key)
        return page

    arrive(1)
    for module, name in ((figures, "json_item"), (study, "preview"), (form, "_control")):
        monkeypatch.setattr(module, name, None)
    second = arrive(2)
    assert second.view["notice"]["count"] == 0 and second.view["frame"]["tab"] == "correlations"
    assert len(second.page.bridge.get_root(Document()).references()) <= 3


def test_a_message_holds_only_what_has_changed():
    with Browsing(tab="scaling", seed=1) as page:
        page.view.clear()
        page.ask("edit", ["seed", "2"])
    assert set(page.view) == {"form", "frame"}


def test_a_lesson_starts_without_the_last_one_s_pins_on_any_of_its_tabs():
    with Browsing(network="karate", seed=1) as visitor:
        visitor.place = {"run": visitor.until(lambda: visitor.run)["name"], "furthest": 1}
        visitor.place |= {"updates": 1, "playing": False}
        visitor.ask("command", "Pin")
        assert visitor.view["toolbar"]["pinned"]
        visitor.ask("lesson", "conformity")  # it opens on another tab, and then plays runs
        visitor.ask("tab", "stages")
        assert not visitor.view["toolbar"]["pinned"]


@pytest.mark.parametrize("experiment", ["", "swings", "challenge"])
def test_back_returns_to_a_lesson_with_the_experiment_that_it_was_left_at(experiment):
    with Browsing() as visitor:
        visitor.ask("lesson", "stubborn")
        visitor.ask("experiment", experiment)
        left = visitor.view["frame"]["query"]
        visitor.ask("lesson", "domains")
        visitor.ask("tab", "steady")  # it takes up the lattice
        visitor.ask("return", left)
        assert visitor.view["frame"]["query"] == left


def test_back_to_a_lesson_that_was_only_closed_keeps_its_result():
    with Browsing() as visitor:
        visitor.ask("lesson", "stubborn")
        visitor.ask("experiment-at-once", "")
        visitor.until(lambda: visitor.view["toolbar"]["hasResult"])
        left = visitor.view["frame"]["query"]
        visitor.ask("lesson", "")
        visitor.ask("return", left)
        assert visitor.view["frame"]["lesson"] == "stubborn"
        assert visitor.view["toolbar"]["hasResult"]


def test_a_download_of_several_slices_arrives_whole():
    data = random.Random(1).randbytes(7 * SLICE + 1)

    def content():
        yield
        return data

    assert finish(as_base64(content())) == base64.b64encode(data).decode()
