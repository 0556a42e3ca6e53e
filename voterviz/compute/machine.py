"""What this process may use: cores, memory and open files, inside a container too."""

import math
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import psutil

CGROUPS, OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
#: The files with a group's limit and its use, and the part of that use that can be taken back.
_MEMORY = (
    ("memory.max", "memory.current", "active_file", "inactive_file"),  # cgroup v2
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_active_file", "total_inactive_file"),
)
_WANTED_FILES = (65_536, 10_240, 4096)  # macOS refuses more than its own maximum
_KEPT_BYTES = 16 << 20
_SELECT_LIMIT = 512  # sockets, on Windows


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and those above it. Each may set a limit."""
    with suppress(OSError, ValueError):
        for line in OWN_GROUPS.read_text().splitlines():
            _, names, path = line.split(":", 2)
            if not names or controller in names.split(","):
                own = Path(path.lstrip("/"))
                yield from (CGROUPS / (names and controller) / part for part in (own, *own.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    """A ValueError means that there is no limit."""
    return [int(word) for name in names for word in (folder / name).read_text().split()]


def available_cores() -> int:
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for folder in _groups("cpu"):
        for names in ("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"):
            with suppress(OSError, ValueError):
                quota, period = _numbers(folder, *names)
                cores = min(cores, math.ceil(quota / period)) if quota > 0 else cores
    return cores


def free_memory() -> float:
    """The bytes that this process can still take. A group's use includes its files in RAM."""
    free = float(psutil.virtual_memory().available)
    for folder in _groups("memory"):
        for limit_file, use_file, *cached in _MEMORY:
            with suppress(OSError, ValueError):
                limit, used = _numbers(folder, limit_file, use_file)
                parts = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                free = min(free, limit - used + sum(int(parts.get(name, 0)) for name in cached))
    return max(free, 0)


@cache
def temporary_files_take_memory() -> bool:
    folder = Path(tempfile.gettempdir()).resolve()
    mounts = [m for m in psutil.disk_partitions(all=True) if folder.is_relative_to(m.mountpoint)]
    innermost = max(reversed(mounts), key=lambda mount: len(mount.mountpoint), default=None)
    return bool(innermost and innermost.fstype in ("tmpfs", "ramfs"))


@cache
def reuse_freed_memory() -> None:
    """glibc keeps freed blocks up to the size of the largest that it has yet given back.

    A sweep frees a graph and builds the next, and would spend a sixth of its time on fresh pages.
    """
    np.empty(_KEPT_BYTES, np.uint8)


def around_fork(**hooks: Callable[[], object]) -> None:
    """A forked process, as under ``panel serve --num-procs``, has none of its parent's threads."""
    if sys.platform != "win32":
        os.register_at_fork(**hooks)


def allow_many_files() -> int:
    """Raise the soft limit on open files as far as is useful, and return it."""
    if sys.platform == "win32":
        return _SELECT_LIMIT
    import resource

    soft, hard = (
        math.inf if limit == resource.RLIM_INFINITY else limit
        for limit in resource.getrlimit(resource.RLIMIT_NOFILE)
    )
    for wanted in (int(min(files, hard)) for files in _WANTED_FILES):
        with suppress(ValueError, OSError):
            if wanted > soft:
                unchanged = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, unchanged))
            return wanted
    return int(soft)
