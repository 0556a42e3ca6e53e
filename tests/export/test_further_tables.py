"""Every run, the law of T and each node's mean, as tables."""

import base64
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from agreement import assert_mean
from browsing import Browsing
from small_results import KINDS, fresh, saved

import voterviz
from voterviz import InputError
from voterviz.cli import main
from voterviz.cli.commands import COMMANDS
from voterviz.export import files, from_json, json_format, to_csv, to_json


@pytest.mark.parametrize("kind", KINDS)
def test_each_table_is_known_to_the_command_and_saved_as_it_is(kind, tmp_path):
    assert fresh(kind).tables == list(COMMANDS[kind].tables)
    for table in fresh(kind).tables:
        path, frame = fresh(kind).save(tmp_path / "t.csv", table=table), fresh(kind).to_dataframe
        pd.testing.assert_frame_equal(pd.read_csv(path, dtype={"node": str}), frame(table))
        with pytest.raises(InputError, match="table of voterviz results"):
            voterviz.read_network(path)


def test_the_command_writes_every_run_of_every_start(tmp_path, capsys):
    flags = "exit --network karate --runs 20 --seed 1 --max-time 15 --json --table runs --out"
    assert main([*flags.split(), str(tmp_path / "runs.csv")]) == 0
    result, frame = from_json(capsys.readouterr().out), pd.read_csv(tmp_path / "runs.csv")
    assert result.cut_off and len(frame) == 20 * len(result.measurements)
    for item in result.measurements:
        own = frame[frame.start == item.start]
        assert own.time.tolist() == pytest.approx(item.times)
        assert own.winner.fillna("").tolist() == [winner or "" for winner in item.winners]
        assert own.run[own.cut_off].tolist() == item.cut_off_runs


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--table runs --out x.csv", "Add --method direct"),
        ("--table survival --out x.json", "Use --out survival.csv"),
        ("--table nodes --out x.csv", "Use runs or survival"),
    ],
)
def test_a_table_that_cannot_be_had_is_refused_before_the_work(flags, message, capsys, tmp_path):
    given = flags.replace("x.", f"{tmp_path}/x.").split()
    assert main(["consensus", "--runs", "1000000", *given]) == 2
    assert message in capsys.readouterr().err


def test_python_refuses_them_too(tmp_path):
    for result, name, table, message in (
        (saved("exit"), "x.csv", "runs", "earlier release"),
        (fresh("exit"), "x.json", "runs", r"Use \.csv"),
        (fresh("info"), "x.csv", "runs", "no table 'runs'"),
    ):
        with pytest.raises(InputError, match=message):
            result.save(tmp_path / name, table=table)
    assert saved("exit").tables == list(tmp_path.iterdir()) == []


def test_the_page_offers_the_tables_that_the_result_holds():
    with Browsing(tab="consensus", network="karate", runs=5, seed=1) as page:
        page.ask("command", "Run")
        page.until(lambda: "finished" in page.told("lesson"))
        page.ask("export")
        assert page.told("offer")[0]["tables"] == ["survival"]
        page.ask("download", "survival.csv")
        [file] = page.until(lambda: page.told("download"))
    same = voterviz.consensus("karate", runs=5, seed=1)
    assert base64.b64decode(file["data"]).decode() == to_csv(same, "survival")
    assert file["name"].endswith("-survival.csv")


def test_a_result_of_very_many_runs_opens_again(tmp_path, monkeypatch):
    for module in files, json_format:
        monkeypatch.setattr(module, "MOST_BYTES", 100)
    assert voterviz.load(fresh("exit").save(tmp_path / "many.json")) == fresh("exit")
    (tmp_path / "other.json").write_text(json.dumps(list(range(100))))
    with pytest.raises(InputError, match="larger than"):
        voterviz.load(tmp_path / "other.json")


def test_steady_gives_each_nodes_mean_on_a_network_too_large_to_draw():
    """On a ring, the pull of a zealot falls by the same factor at each step."""
    size, noise = 6_000, 0.2
    ring = nx.relabel_nodes(nx.cycle_graph(size), lambda node: ("seat", node))
    zealots = [("seat", node) for node in range(0, size, 6)]
    result = voterviz.steady(ring, noise=noise, up_zealots=zealots, runs=3, seed=1)
    decay, steps = np.arccosh(1 / (1 - noise)), np.arange(size) % 6
    known = 0.5 + 0.5 * np.cosh(decay * (steps - 3)) / np.cosh(3 * decay)
    means, frame = result.by_node(), result.to_dataframe("nodes")
    assert list(means) == list(ring) and frame["mean"].tolist() == list(means.values())
    assert frame.exact.tolist() == pytest.approx(known)
    misses = (frame["mean"] - known).to_numpy().reshape(-1, 6)  # zealots part these stretches
    assert_mean(misses.sum(axis=1), 0)
    assert_mean((misses**2 - frame.stderr.to_numpy().reshape(-1, 6) ** 2).sum(axis=1), 0)

    earlier = from_json(json.dumps(json.loads(to_json(result)) | {"nodes": None}))
    assert "lacks each node's mean" in str(earlier)
    with pytest.raises(InputError, match="earlier release"):
        earlier.by_node()


def test_the_exact_method_gives_them_on_a_complete_graph_with_fitness():
    model = {"noise": 0.1, "fitness": 1.5, "down_zealots": ["0"], "method": "exact"}
    result = voterviz.steady("complete", size=2_000, **model)
    zealot, *free = result.by_node().values()
    assert zealot == 0 and free == pytest.approx([result.mean_rho * 2_000 / 1_999] * 1_999)
