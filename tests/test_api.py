import subprocess
import sys
import warnings

import networkx as nx
import numpy as np
import pytest

import voterviz
from voterviz import InputError, NoEffectWarning


def test_importing_and_computing_load_no_plotting_library():
    program = (
        "import sys, voterviz; assert 'numba' not in sys.modules;"
        "print(voterviz.info('karate', seed=1));"
        "assert not {'matplotlib', 'bokeh', 'holoviews', 'panel'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-X", "utf8", "-c", program], capture_output=True)
    assert done.returncode == 0, done.stderr
    assert b"Karate club" in done.stdout


def test_every_public_name_exists():
    assert all(getattr(voterviz, name) for name in voterviz.__all__)
    assert not hasattr(voterviz, "nonsense")


def test_every_way_of_giving_a_network_agrees(tmp_path):
    path = tmp_path / "path.txt"
    path.write_text("0 1\n1 2\n2 3\n")
    ways = [
        {"network": nx.path_graph(4)},
        {"network": path},
        {"network": voterviz.read_network(path)},
        {"file": str(path)},
        {"network": "file", "file": path},
    ]
    times = [voterviz.consensus(method="exact", **way).mean_time for way in ways]
    assert times == pytest.approx([times[0]] * len(ways))


def test_reading_options_go_beside_the_file(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("hub,a,b\n0,1,2\n0,2,3\n0,3,1\n")
    assert voterviz.info(file=path, columns="a,b").nodes == 3
    assert voterviz.info(path, columns="hub,a").nodes == 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: voterviz.info("edges.txt"), "'edges.txt'.*file="),
        (lambda: voterviz.info("file"), "file="),
        (lambda: voterviz.info("mr", file="edges.txt"), "both given"),
        (lambda: voterviz.info(np.ones((2, 2, 2))), "neither square nor a list of pairs"),
        (lambda: voterviz.info(nx.DiGraph([(0, 1)])), "directed"),
        (lambda: voterviz.info(graph=nx.path_graph(3)), "'graph' is not a setting"),
        (lambda: voterviz.info(kind="mr"), "'kind' is not a setting"),
        (lambda: voterviz.info(workers=0), "workers cannot be 0"),
        (lambda: voterviz.correlations(network="mr"), "'network' is not a setting"),
        (lambda: voterviz.scaling(nx.path_graph(3)), "many graphs"),
        (lambda: voterviz.read_network("a.csv", sep=","), "'sep' is not an option"),
        (lambda: voterviz.stream("census"), "no experiment"),
    ],
)
def test_bad_calls_are_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"nu": 3}, "nu has no effect on the network 'star'"),
        ({"initial": "hubs-up", "density": 0.2}, "density has no effect on the initial state"),
        ({"runs": 5}, "runs has no effect with the exact method"),
        ({"header": "yes"}, "header has no effect, because no file is read"),
    ],
)
def test_a_setting_without_effect_warns_at_the_callers_line(settings, message):
    with pytest.warns(NoEffectWarning, match=message) as caught:
        voterviz.consensus("star", size=5, method="exact", **settings)
    assert [warning.filename for warning in caught] == [__file__]


def test_settings_with_an_effect_or_unset_do_not_warn():
    with warnings.catch_warnings(action="error", category=NoEffectWarning):
        assert voterviz.info("gnr", size=30, nu=3, mean_degree=None, header=None).nodes == 30


def test_a_sweep_resumes_with_the_checkpoints_seed(tmp_path):
    sweep = {"nu": 2.5, "sizes": [20, 40], "graphs": 2, "checkpoint": tmp_path / "sweep"}
    assert voterviz.scaling(**sweep) == voterviz.scaling(**sweep)


def test_a_stream_ends_with_the_whole_result():
    *_, last = voterviz.stream("consensus", "karate", runs=5, seed=1)
    assert last == voterviz.consensus("karate", runs=5, seed=1)


def test_the_link_rule_runs_directly_unless_a_method_is_named():
    result = voterviz.consensus("karate", rule="link", runs=5, seed=1)
    assert result.settings["method"] == "direct"
