"""Verified copies of a season, and going back to one."""

import datetime as dt
import os
import re
import secrets
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from fieldtool import clock
from fieldtool.errors import SeasonFileError
from fieldtool.store import damage
from fieldtool.store.file import CACHE_KILOBYTES, backup_folder, explained, open_unchanged, side_files, unused_name
from fieldtool.store.season import Season
from fieldtool.wording import counted

INTERVAL = dt.timedelta(minutes=15)
KEEP_LATEST, KEEP_DAYS = 8, 14
SYNC_FIRST = "Sync first, before you retype anything: later records that were sent come back, and would count twice."

# The serial number, not the time, orders backups: clocks go wrong.
_NAME = re.compile(r"(?P<serial>\d+)_(?P<time>(?P<day>\d{4}-\d\d-\d\d)_\d{4})_(?P<position>\d+)\.db")
_TIME = "%Y-%m-%d_%H%M"


def copy_to(season: Season, folder: str | os.PathLike[str]) -> Path:
    """Write a verified copy into a folder, such as a USB stick's, under a name of its own."""
    if not Path(folder).is_dir():
        raise SeasonFileError(f"{folder} is not a folder. Plug in the stick, or check the name.")
    target = unused_name(Path(folder), f"{season.path.stem}_{clock.now():{_TIME}}")
    _verified_copy(season.connection, target)
    return target


def back_up(season: Season, *, after: dt.timedelta = dt.timedelta(0)) -> Path | None:
    """Add to the rotating backups, if the season has changed and the latest is at least that old."""
    position = season.log.last_position()
    names = _backup_names(season.path)
    if names:
        age = clock.now().replace(tzinfo=None) - dt.datetime.strptime(names[-1]["time"], _TIME)
        if int(names[-1]["position"]) == position or abs(age) < after:
            return None
    target = _next_name(season)
    _verified_copy(season.connection, target)
    _rotate(season.path)
    return target


def backups(path: Path) -> list[Path]:
    """Oldest first."""
    return [backup_folder(path) / name[0] for name in _backup_names(path)]


def described(path: Path) -> list[tuple[Path, str, int]]:
    """Each backup, with its time by the laptop's clock and its number of changes. Oldest first."""
    return [
        (
            backup_folder(path) / name[0],
            f"{dt.datetime.strptime(name['time'], _TIME):%Y-%m-%d %H:%M}",
            int(name["position"]),
        )
        for name in _backup_names(path)
    ]


@dataclass(frozen=True)
class Restored:
    backup: Path
    set_aside: Path | None  # where the file that was replaced is now
    changes_left_behind: int | None  # that it has and the backup lacks; None if it cannot be read

    def summary(self, path: Path) -> str:
        said, lacking = f"Restored {path} from {self.backup}.", self.changes_left_behind
        held = "could not be read" if lacking is None else f"has {counted(lacking, 'change')} that the backup lacks"
        if self.set_aside:
            said += f"\nThe file that was there {held}. It is kept as {self.set_aside}."
        return f"{said}\n{SYNC_FIRST}"


def restore(path: str | os.PathLike[str], backup: str | os.PathLike[str] | None = None) -> Restored:
    """Put a backup, by default the latest sound one, at the season's path. What was there is kept beside it."""
    path = Path(path)
    source = Path(backup) if backup else _latest_sound(path)
    if path.exists() and source.exists() and source.samefile(path):
        raise SeasonFileError(f"{source} is the season itself. Name a backup, or leave it out to take the latest.")
    fresh = path.with_name(f"{path.name}.restoring")
    with closing(open_unchanged(source)) as connection, explained(source):
        left_behind = _compare(path, connection, source)
        _verified_copy(connection, fresh)
    present = [file for file in (path, *side_files(path)) if file.exists()]
    set_aside = unused_name(path.parent, f"{path.stem}_before-restore") if present else None
    try:
        for file in present if set_aside else ():
            file.rename(f"{set_aside}{file.name.removeprefix(path.name)}")
        fresh.rename(path)
    except OSError as error:
        raise SeasonFileError(
            f"{path} cannot be replaced: {error.strerror}. Close every program that has it open."
        ) from error
    # A new latest backup, since the log of the restored file may grow to the same length as an abandoned one.
    with Season.open(path) as season, suppress(SeasonFileError):
        _verified_copy(season.connection, _next_name(season))
    return Restored(source, set_aside, left_behind)


def _compare(path: Path, backup: sqlite3.Connection, source: Path) -> int | None:
    """Refuses another season's backup, and a season that is open elsewhere."""
    identity = "SELECT value FROM _season WHERE name IN ('project', 'year') ORDER BY name"
    names = "SELECT writer, counter FROM _changes"
    try:
        with closing(open_unchanged(path)) as current:
            current.execute("PRAGMA busy_timeout = 0")
            ours, theirs = (" ".join(value for (value,) in db.execute(identity)) for db in (current, backup))
            left_behind = len(set(current.execute(names)) - set(backup.execute(names)))
            # Only a connection that is alone with the file can take this lock.
            current.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
            raise SeasonFileError(f"{path} is open in another window or program. Close that first.") from error
        return None
    except SeasonFileError:
        return None
    if ours.casefold() != theirs.casefold():
        raise SeasonFileError(
            f"{source} is a backup of {theirs}, but {path} holds {ours}. Restore it under another name."
        )
    return left_behind


def _latest_sound(path: Path) -> Path:
    for candidate in reversed(backups(path)):
        with suppress(SeasonFileError, sqlite3.DatabaseError), closing(open_unchanged(candidate)) as connection:
            if damage.is_sound(connection):
                return candidate
    raise SeasonFileError(
        f"There is no sound backup in {backup_folder(path)}. Name a copy, such as one on a USB stick."
    )


def _has_sound_pages(connection: sqlite3.Connection) -> bool:
    return connection.execute("PRAGMA integrity_check(1)").fetchall() == [("ok",)]


def _verified_copy(source: sqlite3.Connection, target: Path) -> None:
    """SQLite's own backup includes what is still in the write-ahead log. The name appears only once it is checked."""
    unfinished = target.with_name(f"{target.name}.{secrets.token_hex(3)}.part")
    try:
        target.parent.mkdir(exist_ok=True)
        with closing(sqlite3.connect(unfinished, isolation_level=None)) as copy:
            source.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
        with closing(sqlite3.connect(unfinished)) as copy:
            copy.execute(f"PRAGMA cache_size = -{CACHE_KILOBYTES}")
            if not _has_sound_pages(copy):
                raise sqlite3.DatabaseError("the copy fails its check, so the season or the drive is damaged")
        unfinished.replace(target)
        _flush_folder(target.parent)
    except (OSError, sqlite3.Error) as error:
        for file in (unfinished, *side_files(unfinished)):
            with suppress(OSError):
                file.unlink()
        cause = error.strerror if isinstance(error, OSError) else error
        raise SeasonFileError(
            f"No copy was made in {target.parent}: {cause}. Check that the drive is there, unlocked and not full; "
            "then verify the season."
        ) from error


def _flush_folder(folder: Path) -> None:
    """So that a stick pulled out at once has the new name. Windows cannot open a folder, and has no need to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _backup_names(path: Path) -> list[re.Match[str]]:
    matches = (_NAME.fullmatch(file.name) for file in backup_folder(path).glob("*.db"))
    return sorted(filter(None, matches), key=lambda name: int(name["serial"]))


def _next_name(season: Season) -> Path:
    names = _backup_names(season.path)
    serial = int(names[-1]["serial"]) + 1 if names else 1
    return backup_folder(season.path) / f"{serial:05}_{clock.now():{_TIME}}_{season.log.last_position()}.db"


def _rotate(path: Path) -> None:
    """Keeps the latest few, and the last of each recent day on which there was one."""
    names = _backup_names(path)
    last_of_day = sorted({name["day"]: name for name in names}.values(), key=names.index)
    for name in names[:-KEEP_LATEST]:
        if name not in last_of_day[-KEEP_DAYS:]:
            with suppress(OSError):
                (backup_folder(path) / name[0]).unlink()
