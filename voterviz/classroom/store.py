"""Where rooms are kept: SQLite, in a data folder or else in memory. See docs/formats.md.

Replicas may share the file. The one that last opened a room owns it, and only its writes count.
A class never waits for the disk: what cannot be written stays in a backlog, until it can.
"""

import json
import logging
import secrets
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from voterviz.classroom import disk

log = logging.getLogger("voterviz")

FORMAT_VERSION = 2
FILE_NAME = "classes.sqlite3"
_LOCK_SECONDS = 0.03  # enough for another replica's write; every class waits meanwhile
_TABLES = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS rooms (code TEXT PRIMARY KEY, owner TEXT NOT NULL, used REAL NOT NULL);
CREATE TABLE IF NOT EXISTS records (
    code TEXT NOT NULL REFERENCES rooms ON DELETE CASCADE,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (code, key)
);
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_WRITE = (
    "INSERT INTO records SELECT code, ?, ? FROM rooms WHERE code = ? AND owner = ? "
    "ON CONFLICT (code, key) DO UPDATE SET value = excluded.value"
)
#: Failures in a row, after which the trouble is more than two replicas writing at once.
_PATIENCE = 4


class RoomMovedError(Exception):
    """Another replica has the room now. Whoever asked should connect again."""


class StoreBusyError(Exception):
    """The file cannot be read just now. Whoever asked should try again."""


class Store:
    def __init__(self, folder: Path | None = None) -> None:
        self._owner = secrets.token_hex(8)
        self._path = folder / FILE_NAME if folder else ":memory:"
        self._is_remote = bool(folder and disk.is_remote(folder))
        self._db: sqlite3.Connection | None = None
        self._mine: set[str] = set()
        #: Statements by room and subject. A later one takes the place of an earlier.
        self._backlog: dict[tuple[str, str], tuple[str, list[Any]]] = {}
        self._failures = 0
        #: Why the file is behind, as the end of a sentence. Empty if it is not.
        self.trouble = ""
        try:
            self._db = self._open()
        except sqlite3.Error as fault:
            disk.refuse_unless_passing(fault, Path(self._path))
            self._fall_behind(fault)

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(
            self._path, timeout=_LOCK_SECONDS, isolation_level=None, check_same_thread=False
        )

    def _open(self) -> sqlite3.Connection:
        db = self._connect()
        try:
            if (version := db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
                raise disk.NewerFormatError(f"its format, {version}, is that of a newer voterviz")
            # The write-ahead log needs shared memory, which a network filesystem does not give.
            db.execute(f"PRAGMA journal_mode = {'DELETE' if self._is_remote else 'WAL'}")
            db.execute("PRAGMA synchronous = NORMAL")
            db.execute("PRAGMA foreign_keys = ON")
            db.executescript(_TABLES)
        except sqlite3.Error:
            db.close()
            raise
        return db

    def _read(self, query: str, *values: Any) -> list[Any]:
        try:
            if self._db:
                return self._db.execute(query, values).fetchall()
            with closing(self._connect()) as db:
                db.execute("PRAGMA locking_mode = EXCLUSIVE")  # this needs no room on the disk
                has_tables = db.execute("SELECT 1 FROM sqlite_master").fetchone()
                return db.execute(query, values).fetchall() if has_tables else []
        except sqlite3.Error as fault:
            raise StoreBusyError(disk.cause(fault, Path(self._path))) from None

    @property
    def is_behind(self) -> bool:
        return bool(self._backlog)

    def _put(self, code: str, subject: str, statement: str, *values: Any) -> None:
        self._backlog[code, subject] = statement, list(values)
        if not (self._failures or self._is_remote):  # if not, it can wait for the clock
            self.catch_up()

    def catch_up(self) -> None:
        """Write the backlog, all of it or none."""
        if self._db and not self._backlog:
            return
        try:
            db = self._db = self._db or self._open()
            with db:
                db.execute("BEGIN IMMEDIATE")
                lost = {
                    code
                    for (code, _), (statement, values) in self._backlog.items()
                    if not db.execute(statement, values).rowcount and statement == _WRITE
                }
        except sqlite3.Error as fault:
            self._fall_behind(fault)
            return
        if self.trouble:
            log.warning("The classes' file has caught up.")
        self._backlog, self._failures, self.trouble = {}, 0, ""
        self._mine -= lost

    def _fall_behind(self, fault: sqlite3.Error) -> None:
        self._failures += 1
        if self._failures == _PATIENCE:
            self.trouble = disk.cause(fault, Path(self._path))
            log.warning(
                "Classes go on from memory, since %s. Leave %s where it is: it will catch up.",
                self.trouble,
                self._path,
            )

    def create(self, code: str) -> bool:
        """Whether the code was free."""
        with suppress(StoreBusyError):  # one of 400 million codes is as good as free
            if self._read("SELECT 1 FROM rooms WHERE code = ?", code):
                return False
        if code in self._mine:
            return False
        self._mine.add(code)
        row = code, self._owner, time.time()
        self._put(code, "create", "INSERT OR IGNORE INTO rooms VALUES (?, ?, ?)", *row)
        return True

    def claim(self, code: str) -> dict[str, Any]:
        """Take a room over. Returns its records, which are none if there is no such room."""
        if (code, "delete") in self._backlog or not self._read(
            "SELECT 1 FROM rooms WHERE code = ?", code
        ):
            return {}
        self._mine.add(code)
        self._put(code, "claim", "UPDATE rooms SET owner = ? WHERE code = ?", self._owner, code)
        rows = self._read("SELECT key, value FROM records WHERE code = ? ORDER BY rowid", code)
        return {key: json.loads(value) for key, value in rows}

    def write(self, code: str, key: str, value: Any) -> None:
        """None erases the record, as far as its readers are concerned."""
        if code in self._mine:
            self._put(code, f"/{key}", _WRITE, key, json.dumps(value), code, self._owner)
        if code not in self._mine:
            raise RoomMovedError

    def touch(self, code: str) -> None:
        self._put(code, "touch", "UPDATE rooms SET used = ? WHERE code = ?", time.time(), code)

    def owned(self) -> set[str]:
        if not self.is_behind:
            with suppress(StoreBusyError):
                rows = self._read("SELECT code FROM rooms WHERE owner = ?", self._owner)
                self._mine = {code for (code,) in rows}
        return set(self._mine)

    def delete(self, code: str) -> None:
        self._mine.discard(code)
        self._backlog = {key: own for key, own in self._backlog.items() if key[0] != code}
        self._put(code, "delete", "DELETE FROM rooms WHERE code = ?", code)

    def expire(self, idle_seconds: float) -> None:
        if not self.is_behind:  # or a room in use might look idle
            with suppress(StoreBusyError):
                since = time.time() - idle_seconds
                for (code,) in self._read("SELECT code FROM rooms WHERE used < ?", since):
                    self.delete(code)

    def close(self) -> None:
        self.catch_up()
        if self._backlog:
            log.warning("The latest changes to classes could not be saved.")
        if self._db:
            self._db.close()
