"""What can be wrong with the data folder, and what to do about each."""

import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path

import psutil

from voterviz.errors import InputError, quoted

_REMOTE = ("nfs", "cifs", "smb", "afp", "afs", "9p", "ceph", "gluster", "lustre", "gpfs", "fuse.")
_NEARLY_FULL = 100_000  # bytes


class NewerFormatError(sqlite3.DatabaseError):
    pass


def is_remote(folder: Path) -> bool:
    """Whether it lies on a network filesystem."""
    path = folder.resolve()
    mounts = [m for m in psutil.disk_partitions(all=True) if path.is_relative_to(m.mountpoint)]
    nearest = max(reversed(mounts), key=lambda mount: len(mount.mountpoint), default=None)
    is_share = str(path).startswith("\\\\")  # as Windows names one
    return is_share or bool(nearest and nearest.fstype.lower().startswith(_REMOTE))


def _kind(fault: sqlite3.Error, path: Path) -> int:
    kind = getattr(fault, "sqlite_errorcode", 0) & 0xFF
    if kind in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN):  # a full disk also gives these
        with suppress(OSError):
            if shutil.disk_usage(path.parent).free < _NEARLY_FULL:
                return sqlite3.SQLITE_FULL
    return kind


def cause(fault: sqlite3.Error, path: Path) -> str:
    causes = {
        sqlite3.SQLITE_FULL: "the server's disk is full",
        sqlite3.SQLITE_BUSY: "another program has locked the server's file of classes",
    }
    return causes.get(_kind(fault, path), f"the server cannot write its file of classes ({fault})")


def refuse_unless_passing(fault: sqlite3.Error, path: Path) -> None:
    """At start-up. A fault that may pass is no reason to keep a class waiting."""
    kind = _kind(fault, path)
    if kind in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_BUSY, sqlite3.SQLITE_IOERR):
        return
    remedy = "Set VOTERVIZ_DATA to a folder that the server may write to."
    if isinstance(fault, NewerFormatError):
        remedy = "Upgrade voterviz, or set VOTERVIZ_DATA to another folder."
    elif kind in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
        remedy = "Move that file away, or put a backup in its place."
    raise InputError(f"Classes cannot be kept in {quoted(path, 200)}: {fault}. {remedy}")
