"""Checking a store, and rebuilding from the log any table that differs from it."""

import datetime as dt
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import sqlalchemy as sa

from fieldtool.forms.spec import Values
from fieldtool.notices import Notice, Remedy, Task, note, serious
from fieldtool.store.recoverable import recoverable
from fieldtool.wording import counted, listed, quoted
from fieldtool_sync.central import rebuilding, schema
from fieldtool_sync.central.database import DAMAGED, READ_ONLY, RESTORE, StoreError
from fieldtool_sync.central.editing import passing_copy
from fieldtool_sync.central.season_log import SeasonLog, SeasonRow, season_rows
from fieldtool_sync.central.set_up import add_what_is_missing, missing_columns
from fieldtool_sync.central.store import CentralStore, listed_seasons

MOST_SHOWN = 20


@dataclass
class VerifiedStore:
    seasons: int = 0
    changes: int = 0
    differing: Counter[str] = field(default_factory=Counter)  # rows that differed from the log, by table
    examples: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def add(self, table: str, example: str) -> None:
        self.differing[table] += 1
        if len(self.examples) < MOST_SHOWN and not table.startswith("_"):
            self.examples.append(example)

    def differences(self) -> str:
        return ", ".join(f"{table} ({counted(rows, 'row')})" for table, rows in self.differing.items())

    def summary(self) -> list[Notice]:
        sound = f"The store is sound: {counted(self.changes, 'change')} in {counted(self.seasons, 'season')}."
        if not self.differing:
            return [note("store_sound", f"{sound} Every table matches the change log."), *self.notices]
        text = f"{sound} These tables differed from the change log, and were rebuilt from it: {self.differences()}."
        examples = [note("row_rebuilt", f"  {example}") for example in self.examples]
        return [serious("tables_rebuilt", text), *examples, *self.notices]


def verify_store(store: CentralStore) -> VerifiedStore:
    """Raises StoreError if the log is damaged. Only mending needs the right to write, or holds up a camp."""
    with store.database.snapshot() as connection:
        check_log(connection, store.database.name)
        missing, seasons = missing_columns(connection), listed_seasons(connection)
        result = VerifiedStore(len(seasons), sum(row.last_position for row in seasons))
        wrong = [row for row in seasons if _compare(SeasonLog(connection, row), missing, result)]
        _find_rows_of_no_season(connection, missing, result)
        imported_twice = [row for row in seasons if _has_rows_imported_apart(connection, row)]
    for row in imported_twice:
        with passing_copy(store, row.project, row.year) as season:
            result.notices += [_at_the_office(row, notice) for notice in recoverable(season)]
    for listing in store.seasons():
        place = f"{listing['project']} {listing['year']}"
        result.notices += [serious("bundle_waiting", f"{place} is incomplete. {gap}") for gap in listing["waiting"]]
    try:
        _mend(store, wrong, whole=not (result.differing or missing))
    except StoreError as error:
        if error.code != READ_ONLY:
            raise
        if result.differing:
            text = f"These tables differ from the change log, which is sound: {result.differences()}. {error}"
            raise StoreError(text, code="tables_differ") from error
    return result


def check_log(connection: sa.Connection, name: str) -> None:
    faults = []
    if connection.dialect.name == "sqlite":
        verdict = connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar_one()
        if verdict != "ok":
            faults.append(" ".join(verdict.split()))
    faults = faults or [f"{row}: {fault}" for row in season_rows(connection) for fault in _log_faults(connection, row)]
    if faults:
        raise StoreError(f"The central store {name} is damaged ({listed(faults)}).", remedy=RESTORE, code=DAMAGED)


def _log_faults(connection: sa.Connection, row: SeasonRow) -> Iterator[str]:
    changes, writers = schema.changes, schema.writers
    query = sa.select(changes.c.position, changes.c.writer, changes.c.counter, changes.c.kind, changes.c.fields)
    counters: dict[str, int] = {}
    found = unreadable = out_of_place = 0
    for position, writer, counter, kind, fields in connection.execute(
        query.filter_by(season=row.id).order_by(changes.c.position)
    ):
        found += 1
        out_of_place += position != found or counter != counters.get(writer, 0) + 1
        unreadable += kind not in ("save", "delete") or not _is_object(fields)
        counters[writer] = counter
    noted = dict(connection.execute(sa.select(writers.c.id, writers.c.counter).filter_by(season=row.id)).all())
    if found != row.changes:
        yield f"the log has {found:,} of its {counted(row.changes, 'change')}"
    elif out_of_place or noted != counters:
        yield "the log's changes are not numbered as they were sent"
    if unreadable:
        yield f"{counted(unreadable, 'change')} in the log cannot be read"


def _is_object(text: str) -> bool:
    try:
        return isinstance(json.loads(text), dict)
    except (ValueError, TypeError):
        return False


def _compare(log: SeasonLog, missing: dict[sa.Table, list[str]], result: VerifiedStore) -> bool:
    """Says whether any of the season's rows differ."""
    expected, before = rebuilding.FromLog(log).tables(), result.differing.total()
    for table, scope in log.shelf().scopes().items():
        key = [column.name for column in table.primary_key if column.name not in scope]
        wanted = {tuple(row[name] for name in key): row for row in expected[table]}
        stored = {}
        if not _lacks_key(table, missing):
            query = schema.select_as_found(table).where(*(table.c[name] == value for name, value in scope.items()))
            stored = {tuple(row[name] for name in key): dict(row) for row in log.connection.execute(query).mappings()}
        for names in sorted(wanted.keys() | stored.keys(), key=str):
            if difference := _difference(stored.get(names), wanted.get(names)):
                result.add(table.name, f"{log.row}, {table.name} {' '.join(map(str, names))}: {difference}")
    return result.differing.total() > before


def _difference(stored: Values | None, wanted: Values | None) -> str:
    """In words, since someone may want to retype an edit that was made by hand."""
    if stored is None or wanted is None:
        return "was missing" if stored is None else "is not in this season's log"
    return "; ".join(
        f"{name} was {_shown(stored.get(name))}, and the log says {_shown(value)}"
        for name, value in wanted.items()
        if _plain(stored.get(name)) != _plain(value)
    )


def _plain(value: Any) -> Any:
    """SQLite keeps a date as text."""
    return value.isoformat() if isinstance(value, dt.date) else value


def _shown(value: Any) -> str:
    return "blank" if value is None else quoted(str(value))


def _lacks_key(table: sa.Table, missing: dict[sa.Table, list[str]]) -> bool:
    return any(column.name in missing.get(table, ()) for column in table.primary_key)


def _find_rows_of_no_season(
    connection: sa.Connection, missing: dict[sa.Table, list[str]], result: VerifiedStore
) -> None:
    for table in schema.for_analysts:
        if not _lacks_key(table, missing):
            query = sa.select(table.c.project, table.c.year, table.c.id).where(rebuilding.of_no_season(table))
            for project, year, record in connection.execute(query):
                result.add(table.name, f"{project} {year}, {table.name} {record}: there is no such season")


def _has_rows_imported_apart(connection: sa.Connection, row: SeasonRow) -> bool:
    """Only then can a merge have lost a fish, and copying a season to find out is slow."""
    changes = schema.changes
    changed = sa.select(changes.c.record).filter_by(season=row.id).group_by(changes.c.form, changes.c.record)
    query = changed.having(sa.func.count() > 1, sa.func.count(changes.c.source) > 0)
    return connection.execute(query.limit(1)).first() is not None


def _at_the_office(row: SeasonRow, notice: Notice) -> Notice:
    remedy = notice.remedy
    if remedy and remedy.means:  # It needs a season file.
        remedy = Remedy("Use a laptop that has the season, or fetch it.", Task.JOIN_SEASON, remedy)
    return replace(notice, text=f"{row}: {notice.text}", remedy=remedy)


def _mend(store: CentralStore, wrong: list[SeasonRow], *, whole: bool) -> None:
    if not whole:
        with store.database.transaction() as connection:
            add_what_is_missing(connection)
            rebuilding.remove_rows_of_no_season(connection)
    store.upgrade()
    for row in wrong:
        with store.season_to_write(row.project, row.year) as log:
            rebuilding.rebuild(log)
