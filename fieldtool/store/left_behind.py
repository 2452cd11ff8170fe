"""Knowing that saves were left behind in a write-ahead log that this file no longer has.

While a season is open its latest saves are in the -wal file, and a copy of the main file alone lacks them. So before
such a save a mark is put in the main file, and taken out again in the -wal. Whoever has both, as after a crash,
never sees the mark; any program that folds the -wal in removes it; and only a lone copy still shows it.
"""

import json
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

LEFT_BEHIND = "left_behind/"  # notes of what this file lacks: some `saves`, or whatever came `after` one
COPIED_WHILE_OPEN, COPIED_OVER = "copied_while_open", "copied_over"
MARK, LAST_MARK = "mark/standing", "mark/last"


class Marker:
    """Keeps one connection's main file either whole or marked.

    The first save is folded in at once, as closing would do anyway. So a command that saves once needs no mark,
    and nor does a sync.
    """

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        self._is_saving = False
        self._marked_file: tuple[int, int] | None = None

    @contextmanager
    def around_transaction(self, connection: sqlite3.Connection) -> Iterator[None]:
        if self._is_saving and self._marked_file == file_stamp(self._path):
            yield
            return
        before, was_saving = tip_of(connection), self._is_saving
        if was_saving:
            self._mark(connection, before)
        try:
            yield
        finally:
            with suppress(sqlite3.Error):  # What became of the transaction is what the user must hear.
                self._is_saving = tip_of(connection) != before
                if self._is_saving != was_saving:  # A first save, or a mark that no save followed.
                    self._marked_file = None
                    _fold_in(connection)

    def _mark(self, connection: sqlite3.Connection, tip: str | None) -> None:
        # The checkpoint and the save flush these two commits, which need not wait for the disk themselves.
        connection.execute("PRAGMA synchronous = NORMAL")
        try:
            set_note(connection, MARK, {"cause": COPIED_WHILE_OPEN, "after": tip})
            try:
                self._marked_file = file_stamp(self._path) if _fold_in(connection) else None
            finally:
                unmark(connection)
        finally:
            connection.execute("PRAGMA synchronous = FULL")


def _fold_in(connection: sqlite3.Connection) -> bool:
    """False if a reader kept part of the write-ahead log out of the main file."""
    is_busy, written, folded = connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
    return bool(not is_busy and written == folded)


def unmark(connection: sqlite3.Connection) -> None:
    """The last mark is kept, since it shows which main file a write-ahead log belongs to."""
    _rename_note(connection, MARK, LAST_MARK)


def keep_mark(connection: sqlite3.Connection) -> None:
    """For a file that came with no write-ahead log: if it is marked, it is a lone copy, and must remember that."""
    if note_in(connection, MARK):
        _rename_note(connection, MARK, new_note_name())


def new_note_name() -> str:
    return LEFT_BEHIND + secrets.token_hex(4)


def tip_of(connection: sqlite3.Connection) -> str | None:
    row = connection.execute("SELECT value FROM _season WHERE name = 'tip'").fetchone()
    return row[0] if row else None


def file_stamp(path: Path) -> tuple[int, int]:
    """Changes when the file is written. The file is not opened, since closing it would drop SQLite's locks."""
    try:
        status = path.stat()
    except OSError:
        return 0, 0
    return status.st_mtime_ns, status.st_size


def note_in(connection: sqlite3.Connection, name: str) -> Any:
    row = connection.execute("SELECT value FROM _notes WHERE name = ?", [name]).fetchone()
    return json.loads(row[0]) if row else None


def set_note(connection: sqlite3.Connection, name: str, value: Any) -> None:
    connection.execute("REPLACE INTO _notes VALUES (?, ?)", [name, json.dumps(value)])


def _rename_note(connection: sqlite3.Connection, old: str, new: str) -> None:
    connection.execute("UPDATE OR REPLACE _notes SET name = ? WHERE name = ?", [new, old])
