import gzip
import threading

import psutil
import pytest

from voterviz import readers
from voterviz.compute import machine
from voterviz.compute.jobs import Pool
from voterviz.compute.work import finish
from voterviz.errors import InputError
from voterviz.readers.containers import archives

V1, V2 = "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a\n", "0::/course/a\n"


@pytest.fixture
def container(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda _: range(64), raising=False)

    def enter(own, files):
        for name, text in (files | {"own": own}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return enter


@pytest.mark.parametrize(
    ("own", "files", "cores"),
    [
        (V2, {"course/a/cpu.max": "150000 100000"}, 2),
        (V2, {"course/a/cpu.max": "max 100000", "course/cpu.max": "300000 100000"}, 3),
        (V2, {"course/a/cpu.max": "max 100000"}, 64),
        (V1, {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        (V1, {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
        ("nonsense", {}, 64),
    ],
)
def test_a_quota_limits_the_cores(container, own, files, cores):
    container(own, files)
    assert machine.available_cores() == cores


@pytest.mark.parametrize(
    ("own", "folder", "limit", "use", "total"),
    [
        (V2, "course", "max", "current", ""),
        (V1, "memory", "limit_in_bytes", "usage_in_bytes", "total_"),
    ],
)
def test_cached_files_are_free_memory_and_files_in_ram_are_not(
    container, own, folder, limit, use, total
):
    parts = f"{total}shmem 300\n{total}active_file 50\n{total}inactive_file 150\n"
    files = {limit: "1000", use: "900", "stat": parts}
    container(own, {f"{folder}/memory.{name}": text for name, text in files.items()})
    assert machine.free_memory() == 300


def test_free_memory_is_within_the_machine():
    assert 0 < machine.free_memory() <= psutil.virtual_memory().total


def test_unpacking_stops_before_a_tmp_in_ram_fills_the_memory(monkeypatch):
    packed = gzip.compress(b"".join(b"%d %d\n" % (i, i + 1) for i in range(300_000)))
    monkeypatch.setattr(archives, "IN_MEMORY", 1000)
    monkeypatch.setattr(archives, "free_memory", lambda: 0)
    monkeypatch.setattr(archives, "temporary_files_take_memory", lambda: True)
    with pytest.raises(InputError, match="TMPDIR"):
        finish(readers.read(packed, "ring.txt.gz"))


def test_a_job_has_no_more_tasks_under_way_than_fit():
    under_way, counts, lock = set(), [], threading.Lock()

    def task():
        with lock:
            under_way.add(token := object())
            counts.append(len(under_way))
        yield from [None] * 200
        under_way.remove(token)

    pool = Pool(8)
    job = pool.submit([task] * 40, at_once=3)
    job.wait()
    pool.close()
    assert len(job.outputs) == 40 and max(counts) <= 3
