"""Connecting to a central store, and turning a database's failures into advice."""

import json
import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import cast

import sqlalchemy as sa

from fieldtool.errors import SyncError
from fieldtool.notices import Remedy
from fieldtool_sync.central import sqlite_file
from fieldtool_sync.central.sqlite_file import APPLICATION_ID as APPLICATION_ID
from fieldtool_sync.central.sqlite_file import application_id as application_id

READ_ONLY, DAMAGED, BUSY = "store_read_only", "store_damaged", "store_busy"
RESTORE = Remedy("Do not delete it. Restore a backup of the store; the camps then send what the backup lacks.")

_SQLITE_FAULTS = {
    sqlite3.SQLITE_READONLY: (READ_ONLY, "is read-only", Remedy("Unlock it and its folder, or copy it elsewhere.")),
    sqlite3.SQLITE_BUSY: (BUSY, "is locked by another program", Remedy("Let that finish, then try again.")),
    sqlite3.SQLITE_FULL: ("disk_full", "cannot grow: the disk is full", Remedy("Free some space, then try again.")),
    sqlite3.SQLITE_CORRUPT: (DAMAGED, "is damaged", RESTORE),
    sqlite3.SQLITE_NOTADB: (DAMAGED, "is damaged", RESTORE),
}
_POSTGRES_FAULTS = {
    "42501": (READ_ONLY, "does not let this user do that", Remedy("Connect as its owner, or ask for the right.")),
    "25006": (READ_ONLY, "is read-only", Remedy("Connect to the primary, as a user who may write.")),
    "55P03": (BUSY, "is locked by another program", Remedy("End its open query, then try again.")),
}


class StoreError(SyncError):
    """The fault is the store's, not the request's."""

    code = "store_failed"


def is_postgres(address: str) -> bool:
    return address.startswith(("postgresql://", "postgres://"))


def is_store(address: str) -> bool:
    return is_postgres(address) or application_id(Path(address)) == APPLICATION_ID


class Database:
    def __init__(self, address: str, *, create: bool) -> None:
        self.path = None if is_postgres(address) else Path(address)
        if self.path is None:
            self.engine, self.name = _postgres(address)
        else:
            self.engine, self.name = _sqlite(self.path, create=create), address
        # SQLite makes waiting writers poll, which starves some of them; a lock serves a server's threads in turn.
        self._one_writer = threading.Lock()

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """For writing. In SQLite it takes the one write lock at once."""
        if self.path is None:
            with self._explained(), self.engine.begin() as connection:
                yield connection
            return
        if not sqlite_file.can_write(self.path):
            raise self._error(*_SQLITE_FAULTS[sqlite3.SQLITE_READONLY])
        with self._explained(), self._one_writer, self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()
            sqlite_file.empty_write_ahead_log(driver_of(connection))

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """For reading the store as it is at one moment. It needs no right to write, and holds up no writer."""
        with self._explained(), self._unchanged_meanwhile(), self.engine.connect() as connection:
            if self.path is None:
                connection.execution_options(isolation_level="REPEATABLE READ")
            else:
                connection.exec_driver_sql("BEGIN")
            yield connection

    def set_journal(self, *, shared: bool) -> None:
        with self._explained(), closing(sqlite_file.connect(cast(Path, self.path))) as connection:
            self.engine.dispose()
            if not sqlite_file.set_journal(connection, shared=shared) and shared:
                raise self._error(
                    BUSY,
                    "is open in another program, in a way that is not safe over a network share",
                    Remedy("Sync through the office's server, or close that program and try again."),
                )

    @contextmanager
    def _unchanged_meanwhile(self) -> Iterator[None]:
        if self.path is None or not sqlite_file.is_read_without_locks(self.path):
            yield
            return
        before = self.path.stat().st_mtime_ns
        try:
            yield
        finally:
            if self.path.stat().st_mtime_ns != before:
                raise self._error(BUSY, "was written to while it was being read", Remedy("Try again."))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except json.JSONDecodeError as error:
            remedy = Remedy("Verify the store, which mends it or says what is damaged.")
            raise self._error(DAMAGED, "is damaged: it has a row that cannot be read", remedy) from error
        except (sa.exc.DBAPIError, sqlite3.Error) as error:
            cause = getattr(error, "orig", error)
            known = _SQLITE_FAULTS.get(getattr(cause, "sqlite_errorcode", 0) & 0xFF)
            if known := known or _POSTGRES_FAULTS.get(getattr(cause, "sqlstate", "")):
                raise self._error(*known) from error
            words = " ".join(str(cause).split())[:300]
            raise self._error(
                StoreError.code, f"failed: {words}", Remedy("Try again once that is put right.")
            ) from error

    def _error(self, code: str, fault: str, remedy: Remedy) -> StoreError:
        reassurance = "" if code == DAMAGED else " Nothing was lost."
        return StoreError(f"The central store {self.name} {fault}.{reassurance}", remedy=remedy, code=code)


def driver_of(connection: sa.Connection) -> sqlite3.Connection:
    return cast(sqlite3.Connection, connection.connection.driver_connection)


def _postgres(address: str) -> tuple[sa.Engine, str]:
    try:
        url = sa.make_url(address).set(drivername="postgresql+psycopg")
        engine = sa.create_engine(url, pool_pre_ping=True, connect_args={"connect_timeout": 15}, pool_timeout=300)
    except ImportError:
        raise SyncError(
            'PostgreSQL needs fieldtool\'s server extra. Install it with: pip install ".[server]"'
        ) from None
    except (sa.exc.ArgumentError, ValueError):
        raise SyncError("That address cannot be read. Write it as postgresql://USER@HOST/DATABASE.") from None
    return engine, url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)


def _sqlite(path: Path, *, create: bool) -> sa.Engine:
    if "://" in str(path) or ":/" in str(path)[2:]:
        raise SyncError(f"{path} is not a kind of address that can be used here. Name a file, or postgresql://...")
    if not path.exists() and re.fullmatch(r"[\w.-]+:\d+", path.parts[0] if path.parts else ""):
        raise SyncError(f"{path} looks like a server's address. Start it with https:// or http://")
    if not path.exists() and not (create and path.resolve().parent.is_dir()):
        raise SyncError(f"There is no central store at {path}. Check the name, and that its drive is there.")
    if not path.exists() and not sqlite_file.can_write(path):
        raise SyncError(f"{path} cannot be made: its folder is read-only. Unlock it, or choose another.")
    if application_id(path) not in (0, APPLICATION_ID):
        raise SyncError(f"{path} is not a fieldtool central store. Check the name; nothing in it was changed.")
    whole_path = path.absolute()
    if not sqlite_file.can_write(path):  # How such a file may be read depends on who else has it open just then.
        return sa.create_engine("sqlite://", creator=lambda: sqlite_file.connect(whole_path), poolclass=sa.NullPool)
    return sa.create_engine(
        "sqlite://", creator=lambda: sqlite_file.connect(whole_path), poolclass=sa.QueuePool, max_overflow=-1
    )
