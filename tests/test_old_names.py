"""``released_names.txt`` lists each module of releases 7181b0d and b1e7b0a, and its names."""

import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import networkx as nx
import pytest

import voterviz
from voterviz.classroom.pooling import Pool, Run
from voterviz.compute import limits
from voterviz.experiments import predictions
from voterviz.lessons import article, question
from voterviz.model.named_start import attribute_states

LINES = Path(__file__).with_name("released_names.txt").read_text().splitlines()
RELEASED = dict(line.split(": ") for line in LINES)


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_module_imports_with_its_public_names(path):
    module = import_module(path)
    assert [name for name in RELEASED[path].split() if not hasattr(module, name)] == []


def test_every_way_of_naming_an_old_path_works_in_a_fresh_process():
    program = """
import voterviz.networks.files.options
from voterviz import runner
from voterviz.networks import files
from voterviz.theory import *
import voterviz.readers.options as options
assert files.read and runner.execute and voterviz.rng.derive and Law and entropy
assert voterviz.networks.files.options is options and options.__name__ == "voterviz.readers.options"
"""
    assert subprocess.run([sys.executable, "-W", "error", "-c", program]).returncode == 0


def test_an_old_path_is_the_new_module_so_old_pickles_open():
    assert import_module("voterviz.limits") is limits
    assert pickle.loads(b"cvoterviz.limits\nCost\n.") is limits.Cost


def test_helpers_that_the_product_no_longer_calls_still_answer():
    found = question.PATTERN.search(article.rendered("Why?\n\n- [ ] a\n- [x] b\n  > So."))
    assert question.Question.of(found) == ("Why?", [("a", False, ""), ("b", True, "So.")])
    assert sum(attribute_states(nx.karate_club_graph(), "club=Officer").values()) == 17
    ring = voterviz.run("lattice", dim=1, size=20, seed=1)
    assert "N²" in predictions.caveat(ring.network, ring.settings, ring.predicted_time).note
    assert Pool([{}], [Run(9, 2.0, "up", 0.25, None, [])], {}, 0).dots == "M25.0 50.0h0"
