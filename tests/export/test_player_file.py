"""The one-file player, as a file. ``browser/test_one_file.py`` plays it."""

import html
import json
import re

import networkx as nx
import pytest
from small_results import saved

import voterviz
from voterviz.cli import main

HOSTILE = '</script><img src=x onerror="alert(1)"><!--'


@pytest.fixture(scope="module")
def run():
    return voterviz.run(size=1200, initial="hubs-down", rule="link", max_time=3, seed=12345)


def recorded(page):
    return json.loads(re.search(r'id="recorded">(.*?)</script>', page, re.DOTALL)[1])


def test_it_has_every_sample_and_names_its_settings_and_its_seed(run):
    page = run.player().html
    updates = [count for batch in recorded(page)["batches"] for count in batch["updates"]]
    assert updates == [round(t * run.network.nodes) for t in run.series["t"]]
    named = re.findall(r"<b>(.*?)</b>", re.search(r'class="named">(.*?)</ul>', page)[1])
    assert {"1,200", "12345", "3"} <= set(named) and any("ink" in value for value in named)


def test_names_stay_text():
    graph = nx.relabel_nodes(nx.path_graph(4), {0: HOSTILE})
    graph.name = HOSTILE
    player = voterviz.run(graph, up_nodes=[HOSTILE], seed=1).player()
    assert "<img src=x" not in player.html and "onerror" in player.html
    frame = player._repr_html_()
    assert frame.count("<") == 2
    assert html.unescape(re.search(r'srcdoc="([^"]*)"', frame)[1]) == player.html


def test_a_result_that_the_first_release_saved_plays():
    run = saved("run")
    assert recorded(run.player().html)["run"]["length"] == len(run.series["t"])


@pytest.mark.parametrize(
    "options, words", [({"theme": "blue"}, "auto, light, dark"), ({"speed": 3}, "0.5, 1, 2")]
)
def test_a_bad_option_is_answered_with_the_good_ones(run, options, words):
    with pytest.raises(voterviz.InputError, match=words):
        run.player(**options)


def test_the_command_saves_it_beside_the_other_files(tmp_path, capsys):
    files = [tmp_path / "a run.html", tmp_path / "a run.json"]
    assert not main(["run", "--size", "50", "--player", str(files[0]), "--out", str(files[1])])
    seed = voterviz.load(files[1]).seed
    assert f"seed {seed}</title>" in files[0].read_text(encoding="utf-8")
    assert main(["run", "--size", "10000000", "--player", str(tmp_path / "run.pdf")]) == 2
    assert ".html" in capsys.readouterr().err.splitlines()[-1]
