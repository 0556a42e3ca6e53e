"""Where rooms are kept: SQLite, in a data folder or else in memory. See docs/formats.md.

Replicas may share the file. The one that last opened a room owns it, and only its writes count.
"""

import json
import secrets
import sqlite3
import time
from pathlib import Path
from typing import Any

from voterviz.errors import InputError, quoted

FORMAT_VERSION = 1
FILE_NAME = "classes.sqlite3"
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


class RoomMovedError(Exception):
    """Another replica has the room now. Whoever asked should connect again."""


class Store:
    def __init__(self, folder: Path | None = None) -> None:
        self._owner = secrets.token_hex(8)
        path = folder / FILE_NAME if folder else ":memory:"
        try:
            self._db = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
            if (version := self._db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
                raise sqlite3.DatabaseError(f"its format, {version}, is that of a newer voterviz")
            for setting in ("journal_mode = WAL", "synchronous = NORMAL", "foreign_keys = ON"):
                self._db.execute(f"PRAGMA {setting}")
            self._db.executescript(_TABLES)
        except sqlite3.Error as fault:
            raise InputError(
                f"Classes cannot be kept in {quoted(path, 200)}: {fault}. Move that file away, or "
                "set VOTERVIZ_DATA to a folder that the server may write to."
            ) from None

    def create(self, code: str) -> bool:
        """Whether the code was free."""
        row = code, self._owner, time.time()
        return bool(self._db.execute("INSERT OR IGNORE INTO rooms VALUES (?, ?, ?)", row).rowcount)

    def claim(self, code: str) -> dict[str, Any]:
        """Take a room over. Returns its records, which are none if there is no such room."""
        if not self._db.execute("SELECT 1 FROM rooms WHERE code = ?", [code]).fetchone():
            return {}
        self._db.execute("UPDATE rooms SET owner = ? WHERE code = ?", [self._owner, code])
        rows = self._db.execute(
            "SELECT key, value FROM records WHERE code = ? ORDER BY rowid", [code]
        )
        return {key: json.loads(value) for key, value in rows}

    def write(self, code: str, key: str, value: Any) -> None:
        """None erases the record, as far as its readers are concerned."""
        written = self._db.execute(
            "INSERT INTO records SELECT code, ?, ? FROM rooms WHERE code = ? AND owner = ? "
            "ON CONFLICT (code, key) DO UPDATE SET value = excluded.value",
            [key, json.dumps(value), code, self._owner],
        )
        if not written.rowcount:
            raise RoomMovedError

    def touch(self, code: str) -> None:
        self._db.execute("UPDATE rooms SET used = ? WHERE code = ?", [time.time(), code])

    def owned(self) -> set[str]:
        return {
            row[0]
            for row in self._db.execute("SELECT code FROM rooms WHERE owner = ?", [self._owner])
        }

    def delete(self, code: str) -> None:
        self._db.execute("DELETE FROM rooms WHERE code = ?", [code])

    def expire(self, idle_seconds: float) -> None:
        self._db.execute("DELETE FROM rooms WHERE used < ?", [time.time() - idle_seconds])

    def close(self) -> None:
        self._db.close()
