"""The rival simulators, each in a process of its own, so that none is a dependency."""

import os
import subprocess
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

NAMES = ("graph-tool", "SPoNet", "NDlib")


class Peer:
    def __init__(self, name: str, python: str, stack: ExitStack) -> None:
        self.name = name
        self._process = stack.enter_context(
            subprocess.Popen(
                [python, Path(__file__).with_name("peer_process.py"), name],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                env=os.environ | {"OMP_NUM_THREADS": "1"},
            )
        )
        stack.callback(self._process.kill)
        self.version = self._reply()

    def rate(self, graph: Path, updates: int, seconds: float) -> float:
        """Updates a second, in bursts of this many from random starts, for about this long."""
        print(graph, updates, seconds, file=self._process.stdin, flush=True)
        return float(self._reply())

    def _reply(self) -> str:
        if line := self._process.stdout and self._process.stdout.readline():
            return line.strip()
        raise ChildProcessError(f"{self.name} stopped. Run peer_process.py by hand to see why.")


def find(pythons: Sequence[str], stack: ExitStack) -> list[Peer]:
    """Start each peer with the first of these interpreters that has it."""
    found = []
    for name in NAMES:
        for python in pythons:
            try:
                found.append(Peer(name, python, stack))
            except OSError:
                continue
            print(f"{name} {found[-1].version.split()[0]}")
            break
        else:
            print(f"{name} is skipped: none of {', '.join(pythons)} has it. See --python.")
    return found
