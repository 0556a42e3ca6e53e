"""A class goes on whatever becomes of its file."""

import sqlite3
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from voterviz.classroom import disk, store
from voterviz.errors import InputError

CODE = "BBBBBB"


def fill_up(kept, is_full=True):
    """SQLite then gives the error of a full disk."""
    kept._db.execute(f"PRAGMA max_page_count = {1 if is_full else 10**9}")


def test_a_full_disk_is_named_and_the_file_catches_up(tmp_path):
    kept = store.Store(tmp_path)
    kept.create(CODE)
    fill_up(kept)
    for number in range(5):
        kept.write(CODE, f"entry/{number}", "x" * 9000)
        kept.catch_up()
    kept.touch(CODE)
    kept.expire(0)
    assert "disk is full" in kept.trouble and kept.owned() == {CODE}
    assert kept.create("CCCCCC") and not kept.create(CODE)
    kept.write("CCCCCC", "room", 1)
    fill_up(kept, False)
    kept.catch_up()
    assert not (kept.trouble or kept.is_behind)
    other = store.Store(tmp_path)
    assert list(other.claim(CODE)) == [f"entry/{number}" for number in range(5)]
    assert other.claim("CCCCCC") == {"room": 1}


def test_a_locked_file_is_tried_once_and_then_left_to_the_clock(tmp_path):
    kept, statements = store.Store(tmp_path), []
    kept.create(CODE)
    assert kept._db.execute("PRAGMA busy_timeout").fetchone()[0] <= 50  # milliseconds
    other = sqlite3.connect(tmp_path / store.FILE_NAME, isolation_level=None)
    other.execute("BEGIN EXCLUSIVE")
    kept._db.set_trace_callback(statements.append)
    for number in range(500):
        kept.write(CODE, f"seat/{number}", number)
    assert statements.count("BEGIN IMMEDIATE") == 1
    for _ in range(4):
        kept.catch_up()
    assert "locked" in kept.trouble
    other.close()
    kept.close()
    assert len(store.Store(tmp_path).claim(CODE)) == 500


def test_a_server_that_starts_on_a_file_that_it_cannot_write_still_reads_its_classes(tmp_path):
    first = store.Store(tmp_path)
    first.create(CODE)
    first.write(CODE, "room", 1)
    first.close()
    full = sqlite3.OperationalError("database or disk is full")
    full.sqlite_errorcode = sqlite3.SQLITE_FULL

    def fail(_self):
        raise full

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store.Store, "_open", fail)
        second = store.Store(tmp_path)
        assert second.claim(CODE) == {"room": 1}
        second.write(CODE, "room", 2)
    second.close()
    assert store.Store(tmp_path).claim(CODE) == {"room": 2}


def test_only_a_damaged_file_is_to_be_moved_away(tmp_path):
    with pytest.raises(InputError, match="may write to") as refusal:
        store.Store(tmp_path / "missing")
    sqlite3.connect(tmp_path / store.FILE_NAME).execute("PRAGMA user_version = 99")
    with pytest.raises(InputError, match="Upgrade") as newer:
        store.Store(tmp_path)
    assert "Move" not in f"{refusal.value} {newer.value}"


@pytest.mark.parametrize(("kind", "mode"), [("nfs4", "delete"), ("cifs", "delete"), ("xfs", "wal")])
def test_a_network_filesystem_gets_no_write_ahead_log(tmp_path, monkeypatch, kind, mode):
    mounts = [("/", "ext4"), (str(tmp_path), kind), (f"{tmp_path}-other", "nfs")]
    found = [SimpleNamespace(mountpoint=path, fstype=own) for path, own in mounts]
    monkeypatch.setattr(disk.psutil, "disk_partitions", lambda all: found)
    kept = store.Store(tmp_path)
    kept.create(CODE)
    kept.write(CODE, "room", 1)
    kept.catch_up()
    assert kept._db.execute("PRAGMA journal_mode").fetchone()[0] == mode
    assert store.Store(tmp_path).claim(CODE) == {"room": 1}


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(["fill", "free", "tick", "delete", "a", "b", "c"]), max_size=25))
def test_whenever_the_disk_fills_the_file_ends_up_as_memory_had_it(events):
    kept, expected = store.Store(), {}
    kept.create(CODE)
    for number, event in enumerate([*events, "free", "tick"]):
        if event in ("fill", "free"):
            fill_up(kept, event == "fill")
        elif event == "tick":
            kept.catch_up()
        elif event == "delete":
            kept.delete(CODE)
            expected = None
        elif expected is not None:
            expected[event] = str(number) * 5000
            kept.write(CODE, event, expected[event])
    assert list(kept.claim(CODE).items()) == list((expected or {}).items())
