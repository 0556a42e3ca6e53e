"""``voterviz serve`` as a process of its own."""

import asyncio
import json
import os
import re
import signal
import subprocess
import sys
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest
from classroom_student import Student
from driving import ROOT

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
"""


def test_after_the_warm_up_no_experiment_needs_another_kernel():
    environment = os.environ | {"NUMBA_DEBUG_CACHE": "1"}  # reports each kernel loaded or compiled
    output = subprocess.check_output([sys.executable, "-c", EVERYTHING], env=environment, text=True)
    during, _, after = output.partition("warm\n")
    assert "[cache]" in during and after == ""


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_it_prints_its_url_and_stops_cleanly_in_the_middle_of_work(stop):
    async def work_until_stopped(url):
        student = await Student(f"{url}?tab=scaling&graphs=1000").arrive()
        await student.press("Run")
        await student.until(lambda: student.can_press("Stop"))
        process.send_signal(stop)
        with pytest.raises(ConnectionError, match="1012"):
            await student.until(lambda: False)

    with subprocess.Popen(
        [sys.executable, "-m", "voterviz", "serve", "--port", "0"],
        cwd=ROOT,
        env=os.environ | {"VOTERVIZ_PORT": "1", "VOTERVIZ_PREFIX": "voter"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        try:
            [url] = re.findall(r"http://localhost:\d{4,}/voter/app", process.stdout.readline())
            with urllib.request.urlopen(url.replace("/app", "/liveness")) as answer:
                assert json.load(answer) == {"visitors": 0, "jobs": 0, "rooms": 0, "seats": 0}
            with ThreadPoolExecutor() as thread:
                thread.submit(asyncio.run, work_until_stopped(url)).result()
            assert process.communicate(timeout=30)[0] == ""
            assert process.returncode == 0
        finally:
            process.kill()
