"""One season in the central store, as a copy to exchange with."""

import json
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from fieldtool.forms.names import fold_name
from fieldtool.store.log import Change, Writer, as_row, from_rows
from fieldtool.store.projection import project_changes
from fieldtool_sync.bundle import OFFICE
from fieldtool_sync.central import schema
from fieldtool_sync.central.database import Database
from fieldtool_sync.central.shelf import CHANGE_COLUMNS, CentralShelf

_FIRST_BATCH, _LARGEST_BATCH = 200, 5000


class CentralReplica:
    """Use one for one request. Its season's row is made by the first transaction that completes."""

    name = OFFICE
    _connection: sa.Connection
    _season: int

    def __init__(self, database: Database, project: str, year: int) -> None:
        self.project, self.year = project, year
        self._database = database

    def reading(self) -> AbstractContextManager[None]:
        return self.writing()

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Locks this season alone, so that in PostgreSQL other seasons sync meanwhile."""
        with self._database.transaction() as self._connection:
            key = {"folded_project": fold_name(self.project), "year": self.year}
            locked = sa.select(schema.seasons.c.id, schema.seasons.c.project).filter_by(**key).with_for_update()
            if not (row := self._connection.execute(locked).first()):
                self._add_season(key)
                row = self._connection.execute(locked).one()
            self._season, self.project = row
            yield

    def writers(self) -> list[Writer]:
        table = schema.writers
        query = sa.select(*(table.c[name] for name in Writer._fields)).filter_by(season=self._season)
        return [Writer(*row) for row in self._connection.execute(query.order_by(table.c.first_position))]

    def position_of(self, writer: str, counter: int) -> int:
        query = sa.select(schema.changes.c.position).filter_by(season=self._season, writer=writer, counter=counter)
        return int(self._connection.execute(query).scalar_one())

    def from_position(self, position: int) -> Iterator[Change]:
        """Positions have no gaps, so a batch is a range of them."""
        batch = _FIRST_BATCH
        query = sa.select(*CHANGE_COLUMNS).filter_by(season=self._season).order_by(schema.changes.c.position)
        while rows := self._connection.execute(
            query.where(schema.changes.c.position.between(position, position + batch - 1))
        ).all():
            yield from from_rows(rows)
            position, batch = position + batch, min(_LARGEST_BATCH, 2 * batch)

    def store(self, new_writers: Sequence[Writer], changes: Sequence[Change]) -> None:
        execute, season = self._connection.execute, {"season": self._season}
        grow = (
            sa.update(schema.seasons).filter_by(id=self._season).values(changes=schema.seasons.c.changes + len(changes))
        )
        start = execute(grow.returning(schema.seasons.c.changes)).scalar_one() - len(changes) + 1
        numbered = list(enumerate(changes, start))
        execute(
            sa.insert(schema.changes),
            [
                season | {"position": at} | dict(zip(Change._fields, as_row(change), strict=True))
                for at, change in numbered
            ],
        )
        first = {change.writer: at for at, change in numbered if change.counter == 1}
        last = {change.writer: change.counter for change in changes}
        if new_writers:
            rows = [season | w._asdict() | {"counter": last[w.id], "first_position": first[w.id]} for w in new_writers]
            execute(sa.insert(schema.writers), rows)
        for writer in last.keys() - first.keys():
            execute(sa.update(schema.writers).filter_by(id=writer, **season).values(counter=last[writer]))
        project_changes(CentralShelf(self._connection, self._season, self.project, self.year), changes)

    def notes(self, prefix: str) -> dict[str, Any]:
        table = schema.notes
        query = sa.select(table.c.name, table.c.value).filter_by(season=self._season)
        found = self._connection.execute(query.where(table.c.name.startswith(prefix, autoescape=True)))
        return {name.removeprefix(prefix): json.loads(value) for name, value in found}

    def set_note(self, name: str, value: Any) -> None:
        self._connection.execute(sa.delete(schema.notes).filter_by(season=self._season, name=name))
        if value is not None:
            self._connection.execute(
                sa.insert(schema.notes).values(season=self._season, name=name, value=json.dumps(value))
            )

    def _add_season(self, key: dict[str, Any]) -> None:
        """A project keeps the spelling of its first season, so that its years line up in the plain tables."""
        earlier = sa.select(schema.seasons.c.project).filter_by(folded_project=key["folded_project"]).limit(1)
        insert = (postgresql if self._connection.dialect.name == "postgresql" else sqlite).insert(schema.seasons)
        project = self._connection.scalar(earlier) or self.project
        self._connection.execute(insert.values(project=project, changes=0, **key).on_conflict_do_nothing())
