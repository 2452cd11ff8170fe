"""The central store as the office sees it."""

import json
from typing import Self

import sqlalchemy as sa

from fieldtool.forms.catalog import shipped_forms
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.store.projection import rebuild
from fieldtool_sync.bundle import REQUEST_LIMITS, decode
from fieldtool_sync.bundle_files import gaps
from fieldtool_sync.central import schema
from fieldtool_sync.central.database import Database
from fieldtool_sync.central.earlier_counts import earlier_counts
from fieldtool_sync.central.replica import CentralReplica
from fieldtool_sync.central.shelf import CentralShelf
from fieldtool_sync.exchange import answer


class CentralStore:
    def __init__(self, address: str, *, create: bool = False) -> None:
        """`address` is a SQLite file's path, or a postgresql:// address."""
        self.database = Database(address, create=create)
        try:
            with self.database.transaction() as connection:
                self.database.set_up(connection, create=create)
                _update_plain_tables(connection)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.database.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def replica(self, project: str, year: int) -> CentralReplica:
        return CentralReplica(self.database, project, year)

    def exchange(self, data: bytes) -> bytes:
        request = decode(data, REQUEST_LIMITS, "The request")
        return answer(self.replica(request.project, request.year), request)

    def seasons(self, project: str | None = None) -> list[Values]:
        """Each season, with when each of its laptops last reported, and any bundles that are waiting."""
        table, notes = schema.seasons, schema.notes
        query = sa.select(table.c.id, table.c.project, table.c.year, table.c.changes).order_by(
            table.c.project, table.c.year
        )
        found = []
        with self.database.transaction() as connection:
            for row in connection.execute(
                query.filter_by(folded_project=fold_name(project)) if project else query
            ).all():
                peers = sa.select(notes.c.value).filter_by(season=row.id).where(notes.c.name.startswith("peer/"))
                heard = [json.loads(note) for note in connection.scalars(peers.order_by(notes.c.name))]
                laptops = [
                    {"name": peer["name"], "last_report": peer["heard_at"]} for peer in heard if peer["heard_at"]
                ]
                disputed = (
                    sa.select(sa.func.count())
                    .select_from(schema.conflicts)
                    .filter_by(project=row.project, year=row.year)
                )
                counts = {"changes": row.changes, "records_in_conflict": connection.scalar(disputed)}
                found.append({"project": row.project, "year": row.year, **counts, "laptops": laptops})
        for season in found:
            replica = self.replica(season["project"], season["year"])
            with replica.reading():
                season["waiting"] = [str(gap) for gap in gaps(replica)]
        return found

    def earlier_counts(self, project: str, year: int) -> list[Values]:
        """Rows for the history form: earlier seasons' daily counts, and the history that those seasons held."""
        with self.database.transaction() as connection:
            return earlier_counts(connection, project, year)


def _update_plain_tables(connection: sa.Connection) -> None:
    """After an upgrade that changes a form. No table is dropped, so analysts' views survive."""
    built = dict(connection.execute(sa.select(schema.about.c.name, schema.about.c.value)).all())
    for form in shipped_forms().values():
        name = f"layout/{form.name}"
        if built.get(name) != form.layout:
            _add_missing_columns(connection, form)
            for season in connection.execute(sa.select(schema.seasons).with_for_update()).all():
                shelf = CentralShelf(connection, season.id, season.project, season.year)
                rebuild(shelf, shelf.settings.catalog.forms[form.name])
            connection.execute(sa.delete(schema.about).filter_by(name=name))
            connection.execute(sa.insert(schema.about).values(name=name, value=form.layout))


def _add_missing_columns(connection: sa.Connection, form: Form) -> None:
    table = schema.plain[form.name]
    table.create(connection, checkfirst=True)
    present = {column["name"] for column in sa.inspect(connection).get_columns(form.name)}
    for column in table.columns:
        if column.name not in present:
            definition = sa.schema.CreateColumn(column).compile(connection)
            connection.exec_driver_sql(f'ALTER TABLE "{form.name}" ADD COLUMN {definition}')
