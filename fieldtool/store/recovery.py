"""Opening a season whose write-ahead log outlived its program.

After a crash that log holds the last saves, and must be taken in. But if a backup has since been copied over the
season, it holds pages of another file, and SQLite would mix the two without complaint.
"""

import os
import re
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from fieldtool.errors import SeasonFileError
from fieldtool.notices import Remedy
from fieldtool.store import damage, left_behind, migrations, tables
from fieldtool.store.file import APPLICATION_ID, identity_in, side_files, transaction, unused_name
from fieldtool.store.left_behind import COPIED_OVER, LAST_MARK, MARK, note_in
from fieldtool.store.log import ChangeLog
from fieldtool.store.projection import project_changes
from fieldtool.store.shelf import SeasonShelf

_NAMES = "SELECT writer || '-' || counter FROM _changes"
# The row of `_season` that names the last save, in SQLite's record format: a header with each text's length.
_TIP_ROW = re.compile(rb"\x03\x13([\x25-\x3b])tip([a-z2-7]{10}-\d+)")
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def recover(path: Path) -> None:
    """Call before anything opens the file for writing, since closing it would then make a wrong mixture for good."""
    # Neither of these connections can fold the write-ahead log in.
    with closing(_connect(path, "mode=ro")) as together:
        if not _is_only_user(together, path):
            return
        with closing(_connect(path, "immutable=1")) as alone:
            if not _is_our_format(alone) or _follows_mark(alone, together):
                return
            is_stray = not _carries_on(alone, together)
            if is_stray and not damage.is_sound(alone):
                return  # Its own log may be all that can mend it.
            position = _last_position(alone)
            lost = _saves_lost(path, alone, together) if is_stray else []
    if is_stray:
        kept = _set_aside(path)
        if lost:
            with closing(_connect(path, "mode=rw")) as connection:
                note = {"cause": COPIED_OVER, "saves": lost, "kept": kept.name}
                left_behind.set_note(connection, left_behind.new_note_name(), note)
    elif os.access(path, os.W_OK):
        _mend(path, position)


def _connect(path: Path, how: str, wait_seconds: float = 5) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?{how}", wait_seconds, uri=True, isolation_level=None)


def _is_only_user(reader: sqlite3.Connection, path: Path) -> bool:
    """Only then can the exclusive lock be had. Closing an immutable connection would drop a live one's locks."""
    if not os.access(path, os.W_OK):
        return True
    with closing(_connect(path, "mode=rw", wait_seconds=0)) as probe:
        try:
            probe.execute("PRAGMA user_version")
            probe.execute("PRAGMA locking_mode = EXCLUSIVE")
            probe.execute("BEGIN IMMEDIATE")
            probe.execute("ROLLBACK")
            probe.execute("PRAGMA locking_mode = NORMAL")
            probe.execute("PRAGMA user_version")
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode & 0xFF not in _DAMAGE:
                return False
        # The last connection to close folds the write-ahead log in, so the probe must not be the last.
        with suppress(sqlite3.DatabaseError):
            reader.execute("PRAGMA user_version")
    return True


def _is_our_format(alone: sqlite3.Connection) -> bool:
    with suppress(sqlite3.DatabaseError):
        found = [alone.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")]
        return bool(found[0] == APPLICATION_ID and found[1] <= migrations.format_version())
    return False


def _follows_mark(alone: sqlite3.Connection, together: sqlite3.Connection) -> bool:
    """The quick proof, after most crashes, that the two belong together."""
    with suppress(sqlite3.DatabaseError):
        mark = note_in(alone, MARK)
        return bool(mark) and note_in(together, LAST_MARK) == mark and not note_in(together, MARK)
    return False


def _carries_on(alone: sqlite3.Connection, together: sqlite3.Connection) -> bool:
    if not damage.is_sound(together):
        return False
    try:
        is_same_season = identity_in(alone) == identity_in(together)
        return is_same_season and set(alone.execute(_NAMES)) <= set(together.execute(_NAMES))
    except sqlite3.DatabaseError:
        return True  # The power went while the log was being folded in.


def _last_position(alone: sqlite3.Connection) -> int:
    with suppress(sqlite3.DatabaseError):
        return int(alone.execute("SELECT coalesce(max(position), 0) FROM _changes").fetchone()[0])
    return 0


def _saves_lost(path: Path, alone: sqlite3.Connection, together: sqlite3.Connection) -> list[str]:
    """Saves that the stray log tells of and the file lacks. SQLite may be unable to read it, so it is searched."""
    with suppress(sqlite3.DatabaseError, KeyError, ValueError):
        if identity_in(alone) != identity_in(together):
            return []
    rows = _TIP_ROW.findall(side_files(path)[0].read_bytes())
    tips = {text[: (serial_type[0] - 13) // 2].decode() for serial_type, text in rows}
    return sorted(tips - {name for (name,) in alone.execute(_NAMES)})


def _set_aside(path: Path) -> Path:
    write_ahead, shared_memory, _ = side_files(path)
    kept = Path(f"{unused_name(path.parent, f'{path.stem}_stray')}-wal")
    try:
        write_ahead.rename(kept)
    except OSError as error:
        raise SeasonFileError(
            f"{write_ahead} was left by another copy of this season, and would damage it.",
            remedy=Remedy(f"Move {write_ahead.name} to another folder and keep it, or copy {path.name} alone."),
            code="stray_write_ahead_log",
        ) from error
    with suppress(OSError):
        shared_memory.unlink()
    return kept


def _mend(path: Path, position: int) -> None:
    """A log that carries on from an older copy may lack pages of the tables, so its changes are applied again."""
    with closing(_connect(path, "mode=rw")) as connection, suppress(sqlite3.OperationalError, SeasonFileError):
        connection.execute("PRAGMA synchronous = FULL")
        log = ChangeLog(connection, path, str)
        shelf = SeasonShelf(connection, log, path, identity_in(connection)[1])
        with transaction(connection):
            left_behind.unmark(connection)
            if not tables.outdated(connection, shelf.settings.catalog.forms.values()):
                project_changes(shelf, list(log.from_position(position + 1)))
