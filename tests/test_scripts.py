"""The page's scripts, with no page."""

import shutil
import subprocess

import pytest
from driving import ROOT

from voterviz.web import typescript


@pytest.mark.skipif(not shutil.which("node"), reason="it needs Node.js")
def test_the_models_pass_their_tests_under_node():
    files = sorted((ROOT / "tests" / "scripts").glob("*.test.js"))
    done = subprocess.run(["node", "--test", *files], capture_output=True, encoding="utf-8")
    assert files and done.returncode == 0, done.stdout


def test_the_scripts_have_the_types_of_pythons_messages():
    advice = "Run `python -m voterviz.web.typescript`."
    assert typescript.FILE.read_text(encoding="utf-8") == typescript.declarations(), advice
