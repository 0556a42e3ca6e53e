"""What the dashboard's default run costs, and how soon the first one moves, beside release b1e7b0a.

    python benchmarks/default_run.py [cost] [cold]

The two take turns, each in a process of its own. It exits with 1 if a target is missed.
"""

import asyncio
import socket
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import release
from classroom import target
from classroom_deployment import ROOT, Deployment
from classroom_student import Student
from family import Program

SEEDS, COLD_STARTS = 60, 3
SERVERS = {
    "voterviz serve": ["voterviz", "serve"],
    "panel serve": ["panel", "serve", "app.py", "--allow-websocket-origin=*"],
}

# For each seed, it prints the CPU seconds of the run, those of its updates alone, and a digest.
PROGRAM = """
import hashlib, json, sys, time
from voterviz.compute.work import finish
from voterviz.engine.direct import DirectRun
from voterviz.experiments import trajectory
from voterviz.settings import RunSettings
def timed(method):
    def call(*arguments):
        global updating
        began = time.thread_time()
        found = method(*arguments)
        updating += time.thread_time() - began
        return found
    return call
DirectRun.advance, DirectRun.snapshots = timed(DirectRun.advance), timed(DirectRun.snapshots)
for line in sys.stdin:
    updating, began = 0, time.thread_time()
    settings = RunSettings(seed=json.loads(line)[0], initial="hubs-down", degrees=[])
    plan = trajectory.plan(settings, pictured=True)
    run = plan.summarise({0: (recording := finish(plan.tasks()[0]()))})
    seconds = time.thread_time() - began
    shown = run.series, run.bin_densities
    digest = hashlib.sha256(repr(shown).encode()).hexdigest()
    print(json.dumps([seconds, updating, int(digest[:12], 16)]), flush=True)
"""


def measure_cost(sources: list[Path]) -> list[bool]:
    programs = [Program(sys.executable, "-c", PROGRAM, folder=source) for source in sources]
    found = np.array([[own.ask(seed) for own in programs] for seed in range(SEEDS + 1)])[1:]
    (now, then), updating = 1000 * found[..., :2].mean(axis=0).T
    print(
        f"A run takes {now:.0f} ms of CPU, of which {now - updating[0]:.0f} are not updates; "
        f"in the release {then:.0f} and {then - updating[1]:.0f}."
    )
    differing = sum(found[:, 0, 2] != found[:, 1, 2])
    return [target("runs that differ from the release's", differing, most=0)]


async def press_run(student: Any) -> None:
    await student.arrive()
    await student.press("Run")
    await student.until(lambda: student.index > 0)


def seconds_to_move(command: list[str], source: Path, student: Any) -> float:
    """From the command to a moving plot, with no kernel compiled and a visitor waiting."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]

    def is_listening() -> bool:
        with socket.socket() as line:
            return not line.connect_ex(("127.0.0.1", port))

    with tempfile.TemporaryDirectory() as folder:
        deployment, began = Deployment(Path(folder), source), time.monotonic()
        place = "--address=127.0.0.1", f"--port={port}"
        deployment.start(sys.executable, "-m", *command, *place, NUMBA_CACHE_DIR=folder)
        try:
            deployment.wait_until(is_listening)
            asyncio.run(press_run(student(f"http://127.0.0.1:{port}/app?seed=1")))
            return time.monotonic() - began
        finally:
            deployment.processes[0].kill()
            deployment.processes[0].wait()


def measure_cold(sources: list[Path]) -> list[bool]:
    met, students = [], (Student, release.load_client(release.LATEST).Student)
    for name, command in SERVERS.items():
        times = [
            [seconds_to_move(command, *own) for own in zip(sources, students, strict=True)]
            for _ in range(COLD_STARTS)
        ]
        now, then = np.median(times, axis=0)
        met.append(target(f"{name}, first run: {now:.1f} ÷ {then:.1f} s", now / then, most=0.6))
    return met


def main() -> int:
    parts, sources = {"cost": measure_cost, "cold": measure_cold}, [ROOT]
    if unknown := set(sys.argv[1:]) - parts.keys():
        sys.exit(f"There is no part {unknown.pop()!r}. Choose from {' and '.join(parts)}.")
    sources.append(release.checkout(release.LATEST))
    print(release.cpu_name())
    met = [own for name in sys.argv[1:] or parts for own in parts[name](sources)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
