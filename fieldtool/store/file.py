"""Opening a season file, and turning SQLite's failures into advice."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from itertools import count
from pathlib import Path

from fieldtool.errors import SeasonFileError
from fieldtool.notices import Notice, Remedy, Task, serious
from fieldtool.store import left_behind, migrations

APPLICATION_ID = int.from_bytes(b"FLDT")
BUSY_TIMEOUT_SECONDS = 10
CACHE_KILOBYTES = 128_000  # at most; with less, a large import writes its indexes over and over

DAMAGE_CURE = Remedy("Do not delete it. Restore a backup; this file is then kept.", Task.RESTORE_BACKUP)
_NOT_OURS = serious(
    "not_a_season", "is not a fieldtool season file.", Remedy("Check the name; nothing in it was changed.")
)
_FAULTS = {
    sqlite3.SQLITE_NOTADB: _NOT_OURS,
    sqlite3.SQLITE_FULL: serious(
        "disk_full", "cannot grow: the disk is full.", Remedy("Free some space, then try again. Nothing saved is lost.")
    ),
    sqlite3.SQLITE_READONLY: serious(
        "file_read_only",
        "is read-only, or its disk is full.",
        Remedy("Unlock it, free some space, or copy it elsewhere."),
    ),
    sqlite3.SQLITE_BUSY: serious(
        "file_busy", "is busy in another window or program.", Remedy("Let that finish, then try again.")
    ),
    sqlite3.SQLITE_CORRUPT: serious("file_damaged", "is damaged.", DAMAGE_CURE),
    sqlite3.SQLITE_CANTOPEN: serious(
        "cannot_open", "cannot be opened.", Remedy("Check that its drive is there and its folder can be written to.")
    ),
    sqlite3.SQLITE_IOERR: serious(
        "drive_failed", "cannot be read or written.", Remedy("Check that its drive is plugged in and not full.")
    ),
}


def _error_about(path: Path, fault: Notice) -> SeasonFileError:
    return SeasonFileError(f"{path} {fault.text}", remedy=fault.remedy, code=fault.code)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        result_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if result_code not in _FAULTS:
            raise
        if result_code == sqlite3.SQLITE_NOTADB and backup_folder(path).is_dir():
            result_code = sqlite3.SQLITE_CORRUPT
        raise _error_about(path, _FAULTS[result_code]) from error


@contextmanager
def transaction(connection: sqlite3.Connection) -> Iterator[None]:
    """Takes the write lock at once, so that what is read inside still holds at the commit."""
    marker = connection.marker if isinstance(connection, SeasonConnection) else None
    with marker.around_transaction(connection) if marker else nullcontext():
        connection.execute("BEGIN IMMEDIATE")
        try:
            yield
            connection.execute("COMMIT")
        finally:
            if connection.in_transaction:
                connection.execute("ROLLBACK")


def create_file(path: Path, project: str, year: int) -> sqlite3.Connection:
    with explained(path):
        connection = _connect(path)
        with transaction(connection):
            connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            migrations.migrate(connection)
            connection.executemany("INSERT INTO _season VALUES (?, ?)", [("project", project), ("year", str(year))])
        _write_ahead(connection, path)
    return connection


def open_file(path: Path) -> sqlite3.Connection:
    connection = open_unchanged(path)
    came_alone = not _has_write_ahead_log(path)
    try:
        with explained(path):
            if _checked_version(connection, path) < migrations.format_version():
                with transaction(connection):
                    migrations.migrate(connection)
            # Backups are written without a write-ahead log. If it cannot be turned on, the file works without.
            with suppress(sqlite3.OperationalError):
                _write_ahead(connection, path)
                if came_alone:
                    left_behind.keep_mark(connection)
    except BaseException:
        connection.close()
        raise
    return connection


def open_unchanged(path: Path) -> "SeasonConnection":
    """A connection to one of our files, in whatever released format it has."""
    if not path.is_file():
        raise SeasonFileError(
            f"There is no season file at {path}.",
            remedy=Remedy("Check the name and its drive, or start one.", Task.START_SEASON),
            code="no_season_file",
        )
    with explained(path):
        check_write_ahead_log(path)
        connection = _connect_somehow(path)
        try:
            _checked_version(connection, path)
        except BaseException:
            connection.close()
            raise
    return connection


def check_write_ahead_log(path: Path) -> None:
    """Anything that opens what may be a season file does this first. It leaves other files alone."""
    if _has_write_ahead_log(path):
        from fieldtool.store.recovery import recover  # which builds on this module

        recover(path.resolve())


def project_and_year(path: Path) -> tuple[str, int]:
    with closing(open_unchanged(path)) as connection, explained(path):
        return identity_in(connection)


def identity_in(connection: sqlite3.Connection) -> tuple[str, int]:
    identity = dict(connection.execute("SELECT name, value FROM _season"))
    return identity["project"], int(identity["year"])


class SeasonConnection(sqlite3.Connection):
    marker: left_behind.Marker | None = None


class FrozenConnection(SeasonConnection):
    """To a file that could only be read when it was opened."""


def _write_ahead(connection: SeasonConnection, path: Path) -> None:
    if connection.execute("PRAGMA journal_mode = WAL").fetchone()[0] == "wal":
        connection.marker = left_behind.Marker(path)


def _has_write_ahead_log(path: Path) -> bool:
    _, size = left_behind.file_stamp(side_files(path.resolve())[0])
    return size > 0


def _connect_somehow(path: Path) -> SeasonConnection:
    """Even reading needs a side file, which a full disk or a locked stick cannot take.

    SQLite does without if told that the file cannot change; but it then ignores a write-ahead log, so there
    must be none. A locked file is opened that way from the start, or its side files would be made locked too.
    """
    can_freeze = not _has_write_ahead_log(path)
    if os.access(path, os.W_OK) or not can_freeze:
        try:
            return _connect(path)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY or not can_freeze:
                raise
    return _connect(f"{path.resolve().as_uri()}?immutable=1")


def backup_folder(path: Path) -> Path:
    return path.with_name(f"{path.name}.backups")


def side_files(path: Path) -> list[Path]:
    return [path.with_name(path.name + ending) for ending in ("-wal", "-shm", "-journal")]


def unused_name(folder: Path, stem: str) -> Path:
    candidates = (folder / f"{stem}{f'_{number}' if number > 1 else ''}.db" for number in count(1))
    return next(file for file in candidates if not any(other.exists() for other in (file, *side_files(file))))


def _connect(target: Path | str) -> SeasonConnection:
    """Text is the URI of a frozen file."""
    factory = FrozenConnection if isinstance(target, str) else SeasonConnection
    connection = sqlite3.connect(
        target, BUSY_TIMEOUT_SECONDS, isolation_level=None, factory=factory, uri=isinstance(target, str)
    )
    try:
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute(f"PRAGMA cache_size = -{CACHE_KILOBYTES}")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _checked_version(connection: sqlite3.Connection, path: Path) -> int:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise _error_about(path, _NOT_OURS)
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > migrations.format_version():
        raise SeasonFileError(
            f"{path} was written by a newer fieldtool (format {version}; this one reads up to "
            f"{migrations.format_version()}). Update fieldtool on this computer; the file was not changed.",
            code="newer_format",
        )
    return version
