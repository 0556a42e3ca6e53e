"""``voterviz serve`` as a process of its own."""

import asyncio
import contextlib
import json
import os
import re
import signal
import socket
import subprocess
import sys
import urllib.request
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from classroom_student import Student
from driving import ROOT, posix_only, run

from voterviz.cli import main
from voterviz.compute.jit import COMPILING

FILE_LIMIT = "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, ({}, {}))"
EVERYTHING = """
import gc, itertools
from numba.core.registry import CPUDispatcher
from voterviz.networks.registry import FAMILIES
from voterviz.running.kernels import compile_kernels
from voterviz.experiments.catalogue import EXPERIMENTS, prepare
from voterviz.readers import read
from voterviz.compute.work import finish

compile_kernels(beyond=True)
print("warm")
kernels = [thing for thing in gc.get_objects() if isinstance(thing, CPUDispatcher)]
inner = {name for kernel in kernels for name in kernel.py_func.__code__.co_names}
for kernel in kernels:
    if kernel.targetoptions.get("nogil") and not kernel.signatures and kernel.__name__ not in inner:
        print("never called:", kernel.__name__)
graph = finish(read(b"1 2\\n2 3\\n3 1\\n3 4\\n", "links.txt"))
kinds = {"info": {"size": 30_000}, "run": {"max_time": 1},
         "consensus": {"runs": 2}, "exit": {"runs": 2}, "ensemble": {"runs": 2, "max_time": 1}}
for (kind, values), network in itertools.product(kinds.items(), [*FAMILIES, "file"]):
    for rule in [{}] if kind in ("info", "consensus") else [{"rule": "node"}, {"rule": "link"}]:
        settings = EXPERIMENTS[kind].settings(graph, network=network, size=81, seed=2)
        settings.apply(values | rule)
        for task in prepare(settings, **{"pictured": True} if kind == "run" else {}).tasks():
            finish(task())
for start in {"initial": "hubs-down"}, {"initial": "mutant"}, {"opinions": 3}, {"opinions": "all"}:
    for task in prepare(EXPERIMENTS["consensus"].settings(size=81, runs=2, **start)).tasks():
        finish(task())
"""


def test_after_the_warm_up_no_experiment_needs_another_kernel():
    environment = os.environ | {"NUMBA_DEBUG_CACHE": "1"}  # reports each kernel loaded or compiled
    output = subprocess.check_output([sys.executable, "-c", EVERYTHING], env=environment, text=True)
    during, _, after = output.partition("warm\n")
    assert "[cache]" in during and after == ""


@contextlib.contextmanager
def server(*flags, before="", stdout=subprocess.PIPE, **environment):
    program = f"{before}\nimport runpy; runpy.run_module('voterviz', run_name='__main__')"
    with subprocess.Popen(
        [sys.executable, "-c", program, "serve", "--port", "0", *flags],
        cwd=ROOT,
        env=os.environ | environment,
        stdout=stdout,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def url_in(lines):
    line = next(line for line in lines if COMPILING not in line)
    return re.findall(r"is ready at (http://localhost:\d{4,}\S+)", line)[0]


@posix_only
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_it_prints_its_url_and_stops_cleanly_in_the_middle_of_work(stop):
    async def work_until_stopped(url):
        student = await Student(f"{url}?tab=scaling&graphs=1000").arrive()
        await student.press("Run")
        await student.until(lambda: student.can_press("Stop"))
        process.send_signal(stop)
        with pytest.raises(ConnectionError, match="1012"):
            await student.until(lambda: False)

    with server(VOTERVIZ_PORT="1", VOTERVIZ_PREFIX="voter") as process:
        url = url_in(process.stdout)
        assert url.endswith("/voter/app")
        with urllib.request.urlopen(url.replace("/app", "/liveness")) as answer:
            assert json.load(answer) == {"visitors": 0, "jobs": 0, "rooms": 0, "seats": 0}
        run(work_until_stopped(url))
        assert process.communicate()[0].replace(COMPILING, "").strip() == ""
        assert process.returncode == 0


@posix_only
def test_the_first_start_explains_itself_opens_the_browser_and_serves_while_it_compiles(tmp_path):
    async def first_visit(url):
        student = await Student(url).arrive()
        await student.until(lambda: student.view["compiling"] == COMPILING and student.is_usable)

    screen, terminal = os.openpty()
    environment = {"NUMBA_CACHE_DIR": str(tmp_path), "BROWSER": "echo Opened %s"}
    with server(stdout=terminal, **environment), os.fdopen(screen) as lines:
        os.close(terminal)
        assert next(lines).strip() == COMPILING
        url = url_in(lines)
        assert not list(tmp_path.rglob("uneven_walks*"))
        assert next(lines) == f"Opened {url}\n"
        run(first_visit(url))


@posix_only
def test_it_raises_a_low_limit_on_open_files():
    program = f"{FILE_LIMIT.format(256, 1000)}; from voterviz.compute import machine as m; "
    program += "print(m.allow_many_files(), *resource.getrlimit(resource.RLIMIT_NOFILE))"
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"1000"] * 3


@posix_only
def test_before_its_open_files_run_out_it_turns_visitors_away():
    async def crowd(url):
        seated = []
        while (answer := await Student(url).fetch()).code == 200:
            seated.append(await Student(url).arrive())
        assert answer.code == 503 and b"The server is full" in answer.body
        assert len(seated) >= 20
        address = "127.0.0.1", urlsplit(url).port
        with contextlib.closing(HTTPConnection(*address)) as kept_alive:
            kept_alive.request("GET", "/liveness")
            assert kept_alive.getresponse().will_close
        with contextlib.ExitStack() as idle:  # as browsers open them, just in case
            for _ in range(100):
                idle.enter_context(socket.create_connection(address))
            await seated[0].press("Run")
            await seated[0].until(lambda: seated[0].index > 0)
        for student in seated:
            await student.leave()
        while (await Student(url).fetch()).code != 200:
            await asyncio.sleep(0.05)

    with server(before=FILE_LIMIT.format(96, 96)) as process:
        run(crowd(f"{url_in(process.stdout)}?size=2000&seed=1"))
        process.terminate()
        assert "Traceback" not in process.communicate()[0]


@pytest.mark.parametrize(
    ("flags", "is_terminal", "opens"),
    [([], True, True), (["--no-browser"], True, False), ([], False, False)],
)
def test_it_leaves_the_browser_alone_when_told_to_or_in_a_script(
    flags, is_terminal, opens, monkeypatch
):
    calls = []
    monkeypatch.setattr(
        "voterviz.server.serve", lambda **given: calls.append(given["open_browser"])
    )
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    monkeypatch.setenv("DISPLAY", ":0")
    main(["serve", *flags])
    assert calls == [opens]


def test_figure_3_is_not_refused_on_a_machine_with_many_cores():
    program = """
from browsing import Browsing
from voterviz.dashboard.frame.visitor import shared_pool
sizes = "100 300 1000 3000 10000 30000 100000"
with Browsing(tab="scaling", network="mr gnr", sizes=sizes, graphs=60) as page:
    page.ask("command", "Run")
    [job] = shared_pool().jobs
    print(shared_pool().workers, job.nbytes)
"""
    options = {"cwd": ROOT / "tests", "env": os.environ | {"VOTERVIZ_WORKERS": "32"}}
    output = subprocess.check_output([sys.executable, "-c", program], **options)
    workers, nbytes = map(int, output.split())
    assert workers == 32 and 300e6 < nbytes <= 600e6
