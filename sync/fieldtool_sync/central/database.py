"""Connecting to a central store, making it if need be, and turning a database's failures into advice."""

import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from pathlib import Path

import sqlalchemy as sa

from fieldtool.errors import SyncError
from fieldtool_sync.central import schema

APPLICATION_ID = int.from_bytes(b"FLDC")
BUSY_TIMEOUT_SECONDS = 60
SET_UP_LOCK = 0x464C4443


def is_postgres(address: str) -> bool:
    return address.startswith(("postgresql://", "postgres://"))


def application_id(path: Path) -> int | None:
    """0 for an empty database or none at all; None for a file that is no database."""
    if not path.exists():
        return 0
    try:
        # Asked of SQLite rather than read from the file: closing a file drops the process's locks on it.
        with closing(sqlite3.connect(path, timeout=BUSY_TIMEOUT_SECONDS)) as connection:
            connection.execute("BEGIN")  # Another process may be making the store between the two questions.
            (found,) = connection.execute("PRAGMA application_id").fetchone()
            return found if found or not connection.execute("SELECT 1 FROM sqlite_schema").fetchone() else None
    except sqlite3.DatabaseError:
        return None


class Database:
    def __init__(self, address: str, *, create: bool) -> None:
        self._one_writer: AbstractContextManager[object] = nullcontext()
        if is_postgres(address):
            self.engine, self.name = _postgres(address)
        else:
            self.engine, self.name = _sqlite(Path(address), create=create), address
            # SQLite makes waiting writers poll, which starves some of them; a lock serves a server's threads in turn.
            self._one_writer = threading.Lock()

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        try:
            with self._one_writer, self.engine.begin() as connection:
                yield connection
        except sa.exc.DBAPIError as error:
            cause = " ".join(str(error.orig).split())[:300]
            raise StoreError(
                f"The central store {self.name} failed: {cause}. Nothing was lost; try again once that is put right."
            ) from error

    def set_up(self, connection: sa.Connection, *, create: bool) -> None:
        """Check the store's format, or make its tables in an empty database."""
        if connection.dialect.name == "postgresql":
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(SET_UP_LOCK)))
        present = set(sa.inspect(connection).get_table_names())
        if schema.about.name in present:
            version = int(connection.scalar(sa.select(schema.about.c.value).filter_by(name="format")) or 0)
            if version > schema.FORMAT_VERSION:
                raise SyncError(
                    f"{self.name} was made by a newer fieldtool (store format {version}; this one reads up to "
                    f"{schema.FORMAT_VERSION}). Update fieldtool here."
                )
            return
        if clashing := sorted(present & schema.metadata.tables.keys()):
            raise SyncError(
                f"{self.name} has another program's table named {clashing[0]}. Give fieldtool an empty database."
            )
        if not create:
            raise SyncError(f"{self.name} is not a central store yet. Sync a season to it, or add a token, first.")
        schema.metadata.create_all(connection, checkfirst=False)
        connection.execute(sa.insert(schema.about).values(name="format", value=str(schema.FORMAT_VERSION)))
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")


class StoreError(SyncError):
    """The fault is the store's, not the request's."""

    code = "store_failed"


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
    if application_id(path) not in (0, APPLICATION_ID):
        raise SyncError(f"{path} is not a fieldtool central store. Check the name; nothing in it was changed.")
    options = {"timeout": BUSY_TIMEOUT_SECONDS, "isolation_level": None, "check_same_thread": False}
    engine = sa.create_engine(sa.URL.create("sqlite", database=str(path)), connect_args=options)

    @sa.event.listens_for(engine, "begin")
    def take_the_write_lock(connection: sa.Connection) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE")

    return engine
