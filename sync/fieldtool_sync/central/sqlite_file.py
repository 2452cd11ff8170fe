"""A store that is a SQLite file: telling what a file is, and opening it wherever it lies."""

import os
import re
import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from fieldtool.store.file import explained, side_files

APPLICATION_ID = int.from_bytes(b"FLDC")
BUSY_TIMEOUT_SECONDS = 60
_NETWORK_FILE_SYSTEM = re.compile(r"nfs\d?|cifs|smb\w*|afpfs|afs|webdav|davfs|9p|vboxsf|fuse\.(sshfs|rclone|gvfsd.*)")
_WINDOWS_REMOTE = 4


def application_id(path: Path) -> int | None:
    """0 for an empty database or none at all; None for anything else that is not marked as some program's."""
    if not os.path.lexists(path):
        return 0
    if not path.is_file():
        return None
    with explained(path):
        try:
            # Asked of SQLite rather than read from the file: closing a file drops the process's locks on it.
            with closing(_connect(path, "immutable=1")) as connection:
                connection.execute("PRAGMA writable_schema = ON")  # Or a file that is cut short gives no answer.
                if found := connection.execute("PRAGMA application_id").fetchone()[0]:
                    return int(found)
            with closing(connect(path)) as connection:
                connection.execute("BEGIN")  # Another process may be making the store between the two questions.
                (found,) = connection.execute("PRAGMA application_id").fetchone()
                return found if found or not connection.execute("SELECT 1 FROM sqlite_schema").fetchone() else None
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_NOTADB:
                return None
            raise


def can_write(path: Path) -> bool:
    """SQLite also needs the folder, for its side files."""
    return os.access(path.resolve().parent, os.W_OK) and (os.access(path, os.W_OK) or not path.exists())


def connect(path: Path) -> sqlite3.Connection:
    if can_write(path):
        return _connect(path, "mode=rwc")
    # A reader must make no side files: a locked stick cannot take them, and the camps could not write to a reader's.
    return _connect(path, "immutable=1" if is_read_without_locks(path) else "mode=ro")


def is_read_without_locks(path: Path) -> bool:
    return not can_write(path) and not any(file.exists() for file in side_files(path.resolve()))


def set_journal(connection: sqlite3.Connection, *, shared: bool) -> bool:
    """A write-ahead log lets camps write while others read, but is only safe among programs on one computer.

    Says whether the file now has the journal that it should. Changing it needs the file to itself.
    """
    wanted = "delete" if shared else "wal"
    with _waiting(connection, 1), suppress(sqlite3.OperationalError):
        return bool(connection.execute(f"PRAGMA journal_mode = {wanted}").fetchone()[0] == wanted)
    return False


def empty_write_ahead_log(connection: sqlite3.Connection) -> None:
    """So that the file is whole by itself between syncs, and no old log is laid over a copy that replaces it."""
    with _waiting(connection, 0), suppress(sqlite3.OperationalError):
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()


def is_on_network(path: Path) -> bool:
    path = path.resolve()
    if sys.platform == "win32":
        import ctypes

        return path.drive.startswith("\\\\") or ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == _WINDOWS_REMOTE
    kinds = _mounted_file_systems()
    kind = next((kinds[str(folder)] for folder in path.parents if str(folder) in kinds), "")
    return bool(_NETWORK_FILE_SYSTEM.fullmatch(kind))


def _mounted_file_systems() -> dict[str, str]:
    """The kind of each, by the folder that it is mounted on."""
    with suppress(OSError):
        if sys.platform == "linux":
            lines = map(str.split, os.fsdecode(Path("/proc/self/mounts").read_bytes()).splitlines())
            return {folder.replace("\\040", " "): kind for _, folder, kind, *_ in lines}
        listing = subprocess.run(["/sbin/mount"], capture_output=True, check=False).stdout
        return dict(re.findall(r" on (.+) \((\w+)", os.fsdecode(listing)))
    return {}


@contextmanager
def _waiting(connection: sqlite3.Connection, seconds: int) -> Iterator[None]:
    connection.execute(f"PRAGMA busy_timeout = {1000 * seconds}")
    try:
        yield
    finally:
        connection.execute(f"PRAGMA busy_timeout = {int(1000 * BUSY_TIMEOUT_SECONDS)}")


def _connect(path: Path, how: str) -> sqlite3.Connection:
    # SQLite takes a Windows share as file:////host/share, with no host of the URI's own.
    uri = re.sub(r"^file://(?!/)", "file:////", path.absolute().as_uri())
    return sqlite3.connect(
        f"{uri}?{how}", BUSY_TIMEOUT_SECONDS, isolation_level=None, check_same_thread=False, uri=True
    )
