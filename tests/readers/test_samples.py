"""Real files, from the folder that VOTERVIZ_NETWORKS names, against its expected.json."""

import json
import math
import os
from pathlib import Path

import pytest

import voterviz
from voterviz.compute.work import finish
from voterviz.readers import read

FOLDER = os.environ.get("VOTERVIZ_NETWORKS", "")
EXPECTED = json.loads(Path(FOLDER, "expected.json").read_text())["files"] if FOLDER else {}

pytestmark = pytest.mark.skipif(not FOLDER, reason="VOTERVIZ_NETWORKS is not set")


@pytest.mark.parametrize("name", EXPECTED)
def test_sizes_and_moments(name):
    network, expected = finish(read(Path(FOLDER, name))), EXPECTED[name]
    assert (network.size, network.edges) == (expected["nodes"], expected["edges"])
    assert network.mu1 == pytest.approx(expected["mu1"], abs=1e-6)
    assert network.mu2 == pytest.approx(expected["mu2"], abs=1e-6)


@pytest.mark.parametrize("name", [name for name in EXPECTED if "mean_time" in EXPECTED[name]])
def test_mean_consensus_time(name):
    expected = EXPECTED[name]
    result = voterviz.consensus(finish(read(Path(FOLDER, name))), runs=1000, seed=1)
    error = math.hypot(result.stderr, expected["mean_time_stderr"])
    assert abs(result.mean_time - expected["mean_time"]) < 4 * error
