import io
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from driving import posix_only
from pydantic import BaseModel
from small_results import KINDS, SETTINGS, fresh

import voterviz
from voterviz import api, export
from voterviz.cli import main
from voterviz.cli.commands import COMMANDS
from voterviz.cli.parser import parse
from voterviz.experiments import info
from voterviz.experiments.catalogue import EXPERIMENTS
from voterviz.plots.present import present
from voterviz.running import checkpoint, runner
from voterviz.settings import fields

SWEEP = "scaling --nu 2.5 --sizes 20 40 --graphs 3"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("VOTERVIZ_DEBUG", raising=False)


@pytest.fixture
def cli(capsys):
    def call(line, status=0):
        found = main(shlex.split(line))
        output = capsys.readouterr()
        assert found == status, output.err
        return output

    return call


OTHER_CHARTS = {
    "run": [{"opinions": 3}, {"network": "lattice", "initial": "random"}],
    "exit": [{"initial": "mutant", "rule": "invasion"}],
    "ensemble": [{"rule": "invasion"}],
    "scaling": [{"network": "communities", "blocks": 2, "mixing": [0.2, 0.4], "method": "direct"}],
}


def files():
    return sorted(path.name for path in Path().iterdir())


@pytest.mark.filterwarnings("ignore::voterviz.NoEffectWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_each_command_gives_what_the_api_gives(cli, kind):
    flags = [f"--{fields.flag(name)} {fields.as_text(v)}" for name, v in SETTINGS[kind].items()]
    output = cli(f"{kind} {' '.join(flags)} --seed 7 --json --workers 2")
    assert export.from_json(output.out) == fresh(kind)
    others = [
        runner.execute(api.plan(kind, seed=7, **SETTINGS[kind] | own))
        for own in OTHER_CHARTS.get(kind, [])
    ]
    drawn = {chart.key for result in (fresh(kind), *others) for chart in present(result).charts}
    assert set(COMMANDS[kind].charts) == drawn


def test_the_fixed_json_keys():
    def keys(kind):
        return json.loads(export.to_json(fresh(kind)))

    assert {"nodes", "edges", "mu1", "mu2", "dropped_nodes"} <= keys("info").keys()
    assert {"time", "updates", "outcome", "settings", "seed", "version"} <= keys("run").keys()
    assert {"mean_time", "stderr", "predicted_time", "exit_probability"} <= keys("consensus").keys()
    series = keys("scaling")["series"][0]
    assert {"nu", "slope", "slope_stderr", "predicted_slope"} <= series.keys()
    assert {"size", "mean_time", "stderr", "predicted_time"} <= series["points"][0].keys()


def test_the_overview_lists_every_command(cli):
    assert set(COMMANDS) == {"serve", "reproduce", *EXPERIMENTS}
    assert all(name in cli(line).out for name in COMMANDS for line in ("", "--help", "help"))
    assert cli("--version").out == f"voterviz {voterviz.__version__}\n"


@pytest.mark.filterwarnings("error::voterviz.NoEffectWarning")
@pytest.mark.parametrize("command", COMMANDS)
def test_the_examples_in_the_help_are_sound(cli, command):
    Path("friends.csv").write_text("a,b\nb,c\nc,a\nc,d\n")
    examples = cli(f"{command} --help").out.partition("examples:\n")[2].splitlines()
    assert examples
    for example in examples:
        name, given = parse(shlex.split(example)[1:])
        assert name == command
        if command in EXPERIMENTS:
            outputs = ("out", "plot", "chart", "table", "movie", "player")
            api.plan(name, **{k: v for k, v in given.items() if k not in outputs})


def test_text_goes_to_stdout_and_notices_to_stderr(cli):
    output = cli("consensus --network karate --runs 5 --nu 3")
    assert "Measured T_N" in output.out and "Zachary" not in output.out
    assert "Zachary" in output.err and "nu has no effect on the network 'karate'" in output.err
    seed = output.err.partition("--seed ")[2].split()[0]
    again = cli(f"consensus --network karate --runs 5 --seed {seed}")
    assert again.out == output.out and "--seed" not in again.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("consensu", "Did you mean consensus?"),
        ("--size 5", "Begin with one of"),
        ("run --sise 5", "Did you mean --size?"),
        ("scaling --size 5", "Did you mean --sizes?"),
        ("run --size", "--size: expected one argument"),
        ("info edges.txt", "--file PATH"),
        ("run --size many", "size cannot be 'many'"),
        ("run --nu -1", "nu cannot be '-1'"),
        ("run --network gnr --nu 2", "ν > 2"),
        ("run --density 1", "already at consensus"),
        ("info --size 1e9", "too large"),
        ("info --workers 0", "workers cannot be '0'"),
        ("info --file gone.txt", "gone.txt"),
        ("info --file a.txt --network mr", "both given"),
        ("info --file a.txt --format doc", "'doc'"),
        ("info --file a.csv --out ./a.csv", "overwritten"),
        ("scaling --file a.txt", "many graphs"),
        ("scaling --sizes 1e9 --out a.json", "too large"),
        ("scaling --out a.json --checkpoint a.json", "overwritten"),
        ("scaling --checkpoint gone/a", "cannot be written"),
        ("run --out a.txt", "suffix"),
        ("run --out ''", "folder"),
        ("run --out gone/a.csv", "does not exist"),
        ("run --plot a.csv", "suffix"),
        ("run --plot a.png --chart pie", "no chart 'pie'"),
        ("run --out a.csv --chart time", "Add --plot"),
        ("serve --port 70000", "port cannot be '70000'"),
        ("reproduce", "--out"),
        ("reproduce --out a --seed x", "seed cannot be 'x'"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(cli, line, message):
    output = cli(line, status=2)
    assert output.out == "" and output.err.count("\n") == 1 and message in output.err
    assert files() == []


def test_files_are_saved(cli):
    cli("run --size 50 --degrees 3 4 --seed 1 --out a.csv --plot a.svg --chart time")
    assert Path("a.csv").read_text().startswith("t,omega,rho,rho_3,rho_4\n")
    assert "The same run in time" in Path("a.svg").read_text(encoding="utf-8")


def test_a_late_failure_to_save_still_gives_the_numbers(cli):
    output = cli("consensus --network karate --runs 5 --plot a.png --chart histogram", status=2)
    assert "Measured T_N" in output.out and "no chart 'histogram'" in output.err


@posix_only
def test_a_file_is_read_with_options_and_its_name_cannot_act_on_the_terminal(cli):
    Path("a\x1b[2J\n.csv").write_text("hub,a,b\n0,1,2\n0,2,3\n0,3,1\n")
    output = cli("info --file 'a\x1b[2J\n.csv' --columns a,b --out 'b\x1b[2J.json'")
    assert voterviz.load("b\x1b[2J.json").nodes == 3
    assert "\x1b" not in output.out + output.err


def test_an_ascii_console_gets_the_symbols_spelled_out(monkeypatch):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["info", "--size", "50"]) == main(["info", "--help"]) == 0
    assert b"Molloy-Reed, nu = 2.5" in console.buffer.getvalue()


@posix_only
def test_a_closed_pipe_does_not_stop_the_work(monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        monkeypatch.setattr(sys, "stderr", None)
        assert main(["info", "--size", "50", "--out", "a.json"]) == 0
    assert files() == ["a.json"]


def test_a_fault_of_ours_shows_no_traceback(cli, monkeypatch):
    monkeypatch.setattr(info, "degree_bins", lambda *_, **__: 1 / 0)
    output = cli("info --size 50", status=1)
    assert "ZeroDivisionError" in output.err and output.err.count("\n") == 1


def test_an_interrupted_result_does_not_replace_a_finished_one(cli, monkeypatch):
    def interrupt(*_, **__):
        raise runner.Interrupted(unfinished)

    unfinished = fresh("consensus").model_copy(update={"complete": False})
    Path("a.json").write_text("older")
    monkeypatch.setattr(runner, "execute", interrupt)
    assert "unfinished" in cli("consensus --out a.json", status=130).out
    assert Path("a.json").read_text() == "older"
    assert voterviz.load("a.partial.json") == unfinished


def test_a_named_checkpoint_is_kept_and_refuses_other_settings(cli):
    first = cli(f"{SWEEP} --checkpoint a.json.checkpoint")
    assert cli(f"{SWEEP} --checkpoint a.json.checkpoint").out == first.out
    refusal = cli(f"{SWEEP} --runs 9 --out a.json", status=2).err
    assert "runs was 4" in refusal and "delete it" in refusal
    assert files() == ["a.json.checkpoint"]


def test_the_scheduler_is_passed_on(cli, monkeypatch):
    result, calls = fresh("scaling"), []
    monkeypatch.setattr(runner, "execute", lambda _, **options: calls.append(options) or result)
    cli(f"{SWEEP} --scheduler ADDRESS")
    assert calls[0]["scheduler"] == "ADDRESS"


def test_serve_and_reproduce_get_their_flags(cli, monkeypatch):
    class Found(BaseModel):
        claims: int = 3

        def markdown(self):
            return "| claim |"

    calls = []

    def record(*arguments, **keywords):
        calls.append((arguments, keywords))
        return Found()

    monkeypatch.setitem(sys.modules, "voterviz.server", SimpleNamespace(serve=record))
    monkeypatch.setitem(sys.modules, "voterviz.reproduce", SimpleNamespace(reproduce=record))
    cli("serve --port 8080 --prefix voter")
    assert cli("reproduce --out paper --quick --seed 3 --workers 2").out == "| claim |\n"
    assert json.loads(cli("reproduce --out paper --json").out) == {"claims": 3}
    unset = {"address": None, "socket": None}
    assert calls[:2] == [
        ((), {"port": 8080, "prefix": "voter", "open_browser": False} | unset),
        (("paper",), {"quick": True, "seed": 3, "workers": 2, "progress": True}),
    ]


def process(line, before=""):
    """The command in a process of its own."""
    program = (
        f"import runpy, signal, sys\n{before}\nrunpy.run_module('voterviz', run_name='__main__')"
    )
    words = [sys.executable, "-c", program, *line.split()]
    return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_the_overview_loads_nothing_slow():
    out, err = process("--help", before="sys.modules['numpy'] = None").communicate()
    assert "commands:" in out and err == ""


@posix_only
def test_ctrl_c_during_the_imports():
    hook = "lambda event, a: event == 'import' and a[0] == 'numpy' and signal.raise_signal(2)"
    running = process("run", before=f"sys.addaudithook({hook})")
    assert running.communicate() == ("", "Stopped.\n") and running.returncode == 130


@posix_only
def test_repeating_an_interrupted_sweep_finishes_it(cli):
    # In that process the graphs after the first two never end.
    stall = (
        "import itertools; from voterviz.experiments.trials import Trials\n"
        "measure, n = Trials.measure, itertools.count()\n"
        "forever = lambda: (None for _ in itertools.count())\n"
        "Trials.measure = lambda trials: measure(trials) if next(n) < 2 else forever()"
    )
    with process(f"{SWEEP} --workers 1 --out a.json", before=stall) as running:
        try:
            while not ((kept := checkpoint.read("a.json.checkpoint")) and kept.outputs):
                assert running.poll() is None, running.stderr.read()
                time.sleep(0.05)
            running.send_signal(signal.SIGINT)
            out, err = running.communicate(timeout=60)
        finally:
            running.kill()
    assert running.returncode == 130 and "unfinished" in out
    assert "Repeat the command" in err and "Traceback" not in err

    assert "Resumed" in cli(f"{SWEEP} --out a.json").err
    assert files() == ["a.json"]
    whole = voterviz.scaling(nu=2.5, sizes=[20, 40], graphs=3, seed=kept.seed)
    assert voterviz.load("a.json") == whole
