"""``released_names.txt`` lists each module of release 7181b0d, with its public names."""

import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from voterviz.compute import limits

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
