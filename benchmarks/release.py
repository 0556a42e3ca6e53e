"""Earlier releases, to measure beside this checkout."""

import importlib.util
import io
import platform
import re
import subprocess
import tarfile
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from classroom_deployment import ROOT

COMMIT = "7181b0d"  # its page spoke another protocol
LATEST = "b1e7b0a"


@cache
def checkout(commit: str = COMMIT) -> Path:
    """A release's files, from git. They are kept, so that its kernels are compiled only once."""
    folder = Path(tempfile.gettempdir()) / f"voterviz-{commit}"
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder)
    return folder


def load_client(commit: str) -> ModuleType:
    """A release's own ``classroom_student``."""
    path = checkout(commit) / "benchmarks" / "classroom_student.py"
    spec = importlib.util.spec_from_file_location("released_student", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@cache
def student_class() -> Any:
    """The load client of ``COMMIT``, with what ``classroom.py`` asks of one."""
    module = load_client(COMMIT)

    class Student(module.Student):
        """Its playback is starved for as long as no frame comes."""

        def __init__(self, url: str) -> None:
            super().__init__(url)
            self.starved: list[float] = []
            self._waiting_since: float | None = None

        @property
        def is_usable(self) -> bool:
            return bool(self.fresh_at)

        async def press(self, label: str) -> None:
            self._waiting_since = None if label == "Pause" else module.time.monotonic()
            await super().press(label)

        def _update(self, identifier: str, attributes: dict[str, Any]) -> None:
            frames = len(self.fresh_at)
            super()._update(identifier, attributes)
            if len(self.fresh_at) > frames and self._waiting_since:
                self.starved.append(self.fresh_at[-1] - self._waiting_since)
                self._waiting_since = self.fresh_at[-1]

    return Student


def cpu_name() -> str:
    with suppress(OSError, IndexError):
        return re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return platform.processor()
