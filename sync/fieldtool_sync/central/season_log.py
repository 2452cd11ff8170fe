"""One season's change log in the store, inside the caller's transaction."""

import json
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from fieldtool import clock
from fieldtool.forms.names import fold_name
from fieldtool.store import projection
from fieldtool.store.log import Change, Edit, Writer, as_row, from_rows, short_id
from fieldtool_sync.bundle import OFFICE
from fieldtool_sync.central import schema
from fieldtool_sync.central.shelf import CHANGE_COLUMNS, CentralShelf

_FIRST_BATCH, _LARGEST_BATCH = 200, 5000
# Built once, as every sync asks for them several times.
_NOTES = sa.select(schema.notes.c.name, schema.notes.c.value).where(
    schema.notes.c.season == sa.bindparam("season"),
    sa.func.substr(schema.notes.c.name, 1, sa.bindparam("length", type_=sa.Integer)) == sa.bindparam("prefix"),
)
_WRITERS = (
    sa.select(*(schema.writers.c[name] for name in Writer._fields))
    .filter_by(season=sa.bindparam("season"))
    .order_by(schema.writers.c.first_position)
)


def current_rules() -> str:
    return str(projection.MERGE_RULES)


@dataclass
class SeasonRow:
    id: int
    project: str
    year: int
    changes: int = 0
    built_rules: str | None = None
    built_to: int | None = None
    closed_at: str | None = None
    held: int | None = None

    def __str__(self) -> str:
        return f"{self.project} {self.year}"

    @property
    def is_built(self) -> bool:
        return (self.built_rules, self.built_to) == (current_rules(), self.changes)

    @property
    def last_position(self) -> int:
        """What a laptop on the first release has written into a closed season does not count."""
        return (self.built_to or 0) if self.closed_at else self.changes


def season_rows(connection: sa.Connection, *conditions: Any, lock: bool = False) -> list[SeasonRow]:
    query = schema.select_as_found(schema.seasons).where(*conditions)
    query = query.order_by(schema.seasons.c.project, schema.seasons.c.year)
    found = connection.execute(query.with_for_update() if lock else query).mappings()
    names = [field.name for field in fields(SeasonRow)]
    return [SeasonRow(**{name: row[name] for name in names if name in row}) for row in found]


def add_season(connection: sa.Connection, project: str, year: int) -> bool:
    """False if another camp got there first. A project keeps its first spelling, so that its years line up."""
    table, folded = schema.seasons, fold_name(project)
    spelling = connection.scalar(sa.select(table.c.project).filter_by(folded_project=folded).limit(1)) or project
    insert = (postgresql if connection.dialect.name == "postgresql" else sqlite).insert(table)
    row = {"folded_project": folded, "project": spelling, "year": year, "changes": 0}
    statement = insert.values(**row, built_rules=current_rules(), built_to=0).on_conflict_do_nothing()
    return connection.scalar(statement.returning(table.c.id)) is not None


class SeasonLog:
    def __init__(self, connection: sa.Connection, row: SeasonRow) -> None:
        self.connection, self.row = connection, row
        self._writers: list[Writer] | None = None

    def shelf(self) -> CentralShelf:
        return CentralShelf(self.connection, self.row.id, self.row.project, self.row.year)

    def update(self, **values: Any) -> None:
        self.connection.execute(sa.update(schema.seasons).filter_by(id=self.row.id).values(**values))
        vars(self.row).update(values)

    def writers(self) -> list[Writer]:
        if self._writers is None:
            self._writers = [Writer(*row) for row in self.connection.execute(_WRITERS, {"season": self.row.id})]
            if self.row.last_position < self.row.changes:
                self._writers = self._writers_through(self.row.last_position, self._writers)
        return self._writers

    def position_of(self, writer: str, counter: int) -> int | None:
        query = sa.select(schema.changes.c.position).filter_by(season=self.row.id, writer=writer, counter=counter)
        position: int | None = self.connection.scalar(query)
        return position

    def from_position(self, position: int) -> Iterator[Change]:
        """Positions have no gaps, so a batch is a range of them."""
        batch, last = _FIRST_BATCH, self.row.last_position
        query = sa.select(*CHANGE_COLUMNS).filter_by(season=self.row.id).order_by(schema.changes.c.position)
        while position <= last:
            among = schema.changes.c.position.between(position, min(last, position + batch - 1))
            yield from from_rows(self.connection.execute(query.where(among)).all())
            position, batch = position + batch, min(_LARGEST_BATCH, 2 * batch)

    def store(self, writers: Sequence[Writer], changes: Sequence[Change]) -> None:
        """Add changes that are new and in order, and bring the tables into line."""
        self.append(writers, changes)
        projection.project_changes(self.shelf(), changes)

    def append(self, writers: Sequence[Writer], changes: Sequence[Change]) -> None:
        """`writers` has at least those that begin among the changes."""
        if not changes:
            return
        execute, season = self.connection.execute, {"season": self.row.id}
        numbered = list(enumerate(changes, self.row.changes + 1))
        self.update(changes=numbered[-1][0], built_to=numbered[-1][0])
        execute(sa.insert(schema.changes), [season | {"position": at} | change_row(change) for at, change in numbered])
        first = {change.writer: at for at, change in numbered if change.counter == 1}
        last = {change.writer: change.counter for change in changes}
        if first:
            begun = [writer._replace(counter=last[writer.id]) for writer in writers if writer.id in first]
            execute(sa.insert(schema.writers), [season | w._asdict() | {"first_position": first[w.id]} for w in begun])
        for writer in last.keys() - first.keys():
            execute(sa.update(schema.writers).filter_by(id=writer, **season).values(counter=last[writer]))
        self._writers = None

    def write_as_office(self, edits: Sequence[tuple[str, Edit]], author: str) -> list[Change]:
        """Log each form's edit, all as one action."""
        writer = Writer(short_id(secrets.token_bytes(6)), OFFICE, last_office_change(self.writers()), len(edits))
        at = clock.now().isoformat(timespec="seconds")
        changes = [
            Change(
                writer.id, counter, 1, form, str(edit.record), edit.kind, edit.parents, edit.fields, author, at, None
            )
            for counter, (form, edit) in enumerate(edits, 1)
        ]
        self.store([writer], changes)
        return changes

    def remove_overrun(self) -> tuple[list[Writer], list[Change]]:
        """Take out of a closed season's log what has been written past its end."""
        whole = SeasonLog(self.connection, SeasonRow(self.row.id, self.row.project, self.row.year, self.row.changes))
        end, execute, season = self.row.last_position, self.connection.execute, {"season": self.row.id}
        writers, changes, kept = whole.writers(), list(whole.from_position(end + 1)), self.writers()
        execute(sa.delete(schema.changes).filter_by(**season).where(schema.changes.c.position > end))
        execute(sa.delete(schema.writers).filter_by(**season).where(schema.writers.c.first_position > end))
        for writer in set(kept) - set(writers):
            execute(sa.update(schema.writers).filter_by(id=writer.id, **season).values(counter=writer.counter))
        self.update(changes=end)
        return writers, changes

    def notes(self, prefix: str) -> dict[str, Any]:
        found = self.connection.execute(_NOTES, {"season": self.row.id, "length": len(prefix), "prefix": prefix})
        return {name.removeprefix(prefix): json.loads(value) for name, value in found}

    def set_note(self, name: str, value: Any) -> None:
        self.connection.execute(sa.delete(schema.notes).filter_by(season=self.row.id, name=name))
        if value is not None:
            row = {"season": self.row.id, "name": name, "value": json.dumps(value)}
            self.connection.execute(sa.insert(schema.notes), row)

    def _writers_through(self, position: int, writers: list[Writer]) -> list[Writer]:
        table = schema.changes
        query = sa.select(table.c.writer, sa.func.max(table.c.counter)).filter_by(season=self.row.id)
        last = dict(self.connection.execute(query.where(table.c.position <= position).group_by(table.c.writer)).all())
        return [writer._replace(counter=last[writer.id]) for writer in writers if writer.id in last]


def last_office_change(writers: Sequence[Writer]) -> str | None:
    """Every sync names the end of each line of writers, so all the office's edits follow on in one line."""
    return next((f"{writer.id}-{writer.counter}" for writer in reversed(writers) if writer.laptop == OFFICE), None)


def change_row(change: Change) -> dict[str, Any]:
    return dict(zip(Change._fields, as_row(change), strict=True))
