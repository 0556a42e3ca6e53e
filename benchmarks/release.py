"""Release 7181b0d, to measure beside this checkout. Its page spoke another protocol."""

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
from typing import Any

from classroom_deployment import ROOT

COMMIT = "7181b0d"


@cache
def checkout() -> Path:
    """Its files, from git. They are kept, so that its kernels are compiled only once."""
    folder = Path(tempfile.gettempdir()) / f"voterviz-{COMMIT}"
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder)
    return folder


@cache
def student_class() -> Any:
    """Its own load client, with what ``classroom.py`` asks of one."""
    path = checkout() / "benchmarks" / "classroom_student.py"
    spec = importlib.util.spec_from_file_location("released_student", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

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
