"""Work that is not yet a record, kept on this laptop through a power cut.

It is kept apart from the season file, so it can be written when that file cannot, and is not
carried to another laptop in a copy.
"""

import hashlib
import json
import sqlite3
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from fieldtool.errors import FieldtoolError
from fieldtool.notices import Remedy

_STARTS = "name >= ?1 AND name < ?1 || '~'"


class Desk:
    """One window's desk. SQLite's exclusive lock keeps other windows off it until this one ends."""

    def __init__(self, folder: Path, season_path: Path, identity: str) -> None:
        name = hashlib.sha256(f"{season_path.resolve()} {identity}".encode()).hexdigest()[:16]
        self._connection: sqlite3.Connection | None = None
        self._path = folder
        self.only_in_memory: dict[str, Any] = {}
        with suppress(OSError, sqlite3.Error):
            folder.mkdir(parents=True, exist_ok=True)
            left_behind = sorted(folder.glob(f"{name}-*.desk"))
            numbers = count(1)
            while self._connection is None:
                self._path = left_behind.pop(0) if left_behind else folder / f"{name}-{next(numbers)}.desk"
                self._connection = _claim(self._path)

    def get(self, name: str) -> Any:
        return self.only_in_memory[name] if name in self.only_in_memory else self.items(name).get(name)

    def items(self, prefix: str = "") -> dict[str, Any]:
        """In order of name."""
        with suppress(sqlite3.Error):
            rows = (
                self._connection.execute(f"SELECT * FROM items WHERE {_STARTS} ORDER BY name", [prefix])
                if self._connection
                else ()
            )
            return {name: json.loads(value) for name, value in rows}
        return {}

    def put(self, name: str, value: Any) -> None:
        """On disk when this returns. None removes the item."""
        if value is None:
            self._write("DELETE FROM items WHERE name = ?", name)
        else:
            self._write("REPLACE INTO items VALUES (?, ?)", name, json.dumps(value))

    def keep(self, name: str, value: Any) -> None:
        """As `put`; but if the disk refuses it, this window still has it."""
        self.only_in_memory[name] = value
        self.put(name, value)
        del self.only_in_memory[name]

    def clear(self, prefix: str) -> None:
        self._write(f"DELETE FROM items WHERE {_STARTS}", prefix)

    def _write(self, sql: str, *parameters: str) -> None:
        try:
            if self._connection is None:
                raise sqlite3.OperationalError("it could not be opened")
            self._connection.execute(sql, parameters)
        except sqlite3.Error as error:
            raise FieldtoolError(
                f"Unsaved work cannot be kept in {self._path} ({error}), so a power cut would lose it.",
                remedy=Remedy("Free some disk space."),
                code="desk_unwritable",
            ) from error

    def close(self) -> None:
        if self._connection:
            empty = not self.items()
            self._connection.close()
            self._connection = None
            if empty:
                with suppress(OSError):
                    self._path.unlink()


def _claim(path: Path) -> sqlite3.Connection | None:
    """None if another window has it, or it is damaged."""
    connection = sqlite3.connect(path, isolation_level=None, timeout=0)
    try:
        connection.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
            "BEGIN EXCLUSIVE; CREATE TABLE IF NOT EXISTS items (name TEXT PRIMARY KEY, value TEXT); COMMIT;"
        )
    except sqlite3.DatabaseError as error:
        connection.close()
        if error.sqlite_errorcode & 0xFF in (
            sqlite3.SQLITE_BUSY,
            sqlite3.SQLITE_CORRUPT,
            sqlite3.SQLITE_NOTADB,
        ):
            return None
        raise
    return connection
