"""Checked copies of a store, and going back to one. A copy is a SQLite store, whichever database it came from."""

import os
import re
import secrets
import sqlite3
from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path

import sqlalchemy as sa

from fieldtool import clock
from fieldtool.errors import SeasonFileError, SyncError
from fieldtool.notices import Notice, Remedy, Task, note, serious
from fieldtool.store.file import side_files, unused_name
from fieldtool_sync.central import schema, tokens
from fieldtool_sync.central.database import (
    APPLICATION_ID,
    DAMAGED,
    StoreError,
    application_id,
    driver_of,
    is_postgres,
    is_store,
)
from fieldtool_sync.central.set_up import add_what_is_missing, missing_columns
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.central.verify import check_log

_ROWS_AT_ONCE = 5000


def back_up_store(store: CentralStore, folder: Path, label: str = "") -> Path:
    """The store at one moment, while camps go on syncing. The copy gets its name only once it is checked."""
    if not folder.is_dir():
        raise SyncError(f"{folder} is not a folder. Plug in the drive, or check the name.")
    target = unused_name(folder, f"{_stem(store)}_{label or format(clock.now(), '%Y-%m-%d_%H%M')}")
    unfinished = target.with_name(f"{target.name}.{secrets.token_hex(3)}.part")
    try:
        _copy(store, unfinished)
        with CentralStore(str(unfinished), upgrade=False) as copy, copy.database.snapshot() as connection:
            check_log(connection, store.database.name)
        unfinished.replace(target)
    except (OSError, sqlite3.Error) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise SyncError(
            f"No copy was made in {folder}: {cause}. Check that the drive is there, unlocked and not full."
        ) from error
    finally:
        for file in (unfinished, *side_files(unfinished)):
            with suppress(OSError):
                file.unlink()
    return target


def restore_store(address: str, backup: Path) -> list[Notice]:
    """What was there is kept. If it can still be read, its tokens stand, so that none comes back to life."""
    if not is_store(str(backup)):
        raise SyncError(f"{backup} is not a backup of a central store. Check the name; nothing was changed.")
    path = None if is_postgres(address) else Path(address)
    if path and path.exists() and path.samefile(backup):
        raise SyncError(f"{backup} is the store itself. Name a backup.")
    if path and _mark_of(path) not in (0, None, APPLICATION_ID):
        raise SyncError(f"{path} is not a central store, and {backup} is a backup of one. Nothing was changed.")
    with CentralStore(str(backup), upgrade=False) as source:
        with source.database.snapshot() as connection:
            check_log(connection, str(backup))
        said = [note("store_restored", f"Restored the store from {backup}.")]
        said += _keep_what_is_there(address, path.resolve().parent if path else Path())
        if path and not path.exists():  # A whole copy also has any views that analysts made.
            back_up_store(source, path.resolve().parent).replace(path)
        with CentralStore(address, create=True, upgrade=False) as store:
            _fill(store, source)
            live = tokens.live_tokens(store)
    after = (
        "Camps send what the backup lacks at their next sync; those that use bundles, once they have read one from "
        "the office. Do again any closing, renaming or merging done since the backup."
    )
    remedy = Remedy("Check the tokens, and revoke any that should not work.", Task.LIST_TOKENS)
    return [*said, note("after_restore", after), serious("check_tokens", live.text, remedy)]


def _keep_what_is_there(address: str, folder: Path) -> list[Notice]:
    path = None if is_postgres(address) else Path(address)
    no_tokens = serious("tokens_as_backed_up", "Tokens are as they were at the backup: any revoked since works again.")
    if path is None or _mark_of(path) == APPLICATION_ID:
        try:
            with CentralStore(address, create=True, upgrade=False) as store:
                with store.database.snapshot() as connection:
                    has_tokens = bool(tokens.read_tokens(connection))
                    if not (has_tokens or connection.execute(sa.select(schema.seasons.c.id)).first()):
                        return [no_tokens]
                kept = back_up_store(store, folder, "before-restore")
            stand = "Tokens issued or revoked there since the backup stay so."
            return [note("store_kept", f"What was there is kept as {kept}. {stand}")]
        except StoreError as error:
            if error.code != DAMAGED:
                raise
            if path is None:
                raise SyncError("That store's log is damaged. Keep it, and restore into an empty database.") from error
    present = [file for file in (path, *side_files(path)) if file.exists()]
    if not present:
        return [no_tokens]
    kept = unused_name(folder, f"{path.stem}_before-restore")
    try:
        for file in present:
            file.rename(f"{kept}{file.name.removeprefix(path.name)}")
    except OSError as error:
        raise SyncError(f"{path} cannot be replaced: {error.strerror}. Stop the server, then try again.") from error
    text = f"What was there is damaged, and is kept as {kept}. If the server is running, start it again."
    return [note("store_kept", text), no_tokens]


def _copy(store: CentralStore, target: Path) -> None:
    if store.database.path:
        with store.database.snapshot() as connection, closing(sqlite3.connect(target)) as copy:
            connection.execute(sa.select(schema.about)).all()  # Begins the snapshot, so that no sync restarts the copy.
            try:
                driver_of(connection).backup(copy)
            except sqlite3.OperationalError as error:  # The fault is then the copy's drive's, and not the store's.
                raise OSError(0, str(error)) from error
    else:
        with CentralStore(str(target), create=True) as filled:
            _fill(filled, store)
    with closing(sqlite3.connect(target)) as copy:
        copy.execute("PRAGMA journal_mode = DELETE")  # One file, which can be read on a locked drive.
    with target.open("r+b") as file:
        os.fsync(file.fileno())


def _fill(store: CentralStore, source: CentralStore) -> None:
    """Replace the store's contents with the source's in one transaction, keeping its tokens; then build its tables."""
    with source.database.snapshot() as reading, store.database.transaction() as writing:
        add_what_is_missing(writing)
        if store.database.path is None:
            writing.exec_driver_sql("LOCK TABLE _seasons, _tokens IN EXCLUSIVE MODE")  # Readers go on.
        kept = {token.digest: token for token in tokens.read_tokens(reading)}
        for token in tokens.read_tokens(writing):
            if token.revoked_at or token.digest not in kept:
                kept[token.digest] = token
        for table in schema.metadata.tables.values():
            writing.execute(sa.delete(table))
        missing = missing_columns(reading)
        for table in schema.ORIGINALS:
            columns = [column for column in table.c if column.name not in missing.get(table, ())]
            if columns and table is not schema.tokens:
                found = reading.execute(sa.select(*columns).execution_options(yield_per=_ROWS_AT_ONCE))
                for rows in found.mappings().partitions():
                    writing.execute(sa.insert(table), [dict(row) for row in rows])
        if kept:
            writing.execute(sa.insert(schema.tokens), [asdict(token) for token in kept.values()])
        writing.execute(sa.update(schema.seasons).values(built_rules=None))
        if store.database.path is None:
            writing.exec_driver_sql("SELECT setval(pg_get_serial_sequence('_seasons', 'id'), max(id)) FROM _seasons")
    store.upgrade()


def _mark_of(path: Path) -> int | None:
    try:
        return application_id(path)
    except SeasonFileError as error:
        if error.code != "file_damaged":
            raise
        return None


def _stem(store: CentralStore) -> str:
    path = store.database.path
    return path.stem if path else re.sub(r"[^\w-]", "_", store.database.engine.url.database or "store")
