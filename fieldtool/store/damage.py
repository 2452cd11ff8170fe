"""What can be wrong with a season file's pages, or with a change log that other copies must be able to take."""

import datetime as dt
import re
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from fieldtool.errors import SeasonFileError
from fieldtool.store.file import DAMAGE_CURE, explained
from fieldtool.wording import counted

_WRITER_ID = re.compile(r"[a-z2-7]{9}[aeimquy4]")
_CHANGES = """SELECT writer, counter, action, parents, at, form != '' AND record != '' AND kind IN ('save', 'delete')
    AND CASE WHEN json_valid(fields) THEN json_type(fields) = 'object' END FROM _changes ORDER BY position"""


def refuse_damaged(connection: sqlite3.Connection, path: Path) -> None:
    with explained(path):
        found = faults(connection)
    if found:
        raise SeasonFileError(f"{path} is damaged ({'; '.join(found)}).", remedy=DAMAGE_CURE, code="file_damaged")


def is_sound(connection: sqlite3.Connection) -> bool:
    try:
        return not faults(connection)
    except sqlite3.DatabaseError:
        return False


def faults(connection: sqlite3.Connection) -> list[str]:
    (verdict,) = connection.execute("PRAGMA integrity_check(1)").fetchone()
    if verdict != "ok":
        return [" ".join(verdict.split())]
    found = Counter(_faults_of_changes(connection))
    return [f"at least {counted(number, 'change')} in the log {fault}" for fault, number in found.items()]


def holds(held: Mapping[str, int], names: Iterable[str]) -> bool:
    """Whether these changes are all there, given each writer's last counter."""
    for name in names:
        writer, _, counter = name.partition("-")
        if not counter.isdecimal() or not 0 < int(counter) <= held.get(writer, 0):
            return False
    return True


def is_time(text: str) -> bool:
    try:
        return 1 < dt.datetime.fromisoformat(text).year < 9999
    except ValueError:
        return False


def _faults_of_changes(connection: sqlite3.Connection) -> Iterator[str]:
    """Takes the log in order, as another copy would, and gives a fault for each change that would stop it."""
    follows = dict(connection.execute("SELECT id, follows FROM _writers ORDER BY rowid"))
    held: dict[str, int] = {}
    for writer, counter, action, parents, at, is_readable in connection.execute(_CHANGES):
        if not (is_readable and is_time(at) and 0 < action <= counter):
            yield "cannot be read"
        if writer not in follows:
            yield "with no writer"
        if counter <= held.get(writer, 0):
            yield "out of order"
        if counter > held.get(writer, 0) + 1:
            yield "missing"
        builds_on = parents.split()
        if counter == 1 and follows.get(writer):
            builds_on.append(follows[writer])
        if not holds(held, builds_on):
            yield "built on one that is missing"
        held[writer] = max(counter, held.get(writer, 0))
    for writer in follows:
        if writer not in held:
            yield "missing"
        elif not _WRITER_ID.fullmatch(writer):
            yield "with no writer"
    if follows.keys() == held.keys() and list(follows) != list(held):
        yield "out of order"
    if not holds(held, (tip for (tip,) in connection.execute("SELECT value FROM _season WHERE name = 'tip'"))):
        yield "missing from its end"
