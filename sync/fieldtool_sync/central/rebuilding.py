"""A season's tables as its log gives them, whatever the tables now hold."""

from collections import defaultdict
from collections.abc import Iterator

import sqlalchemy as sa

from fieldtool.forms.spec import Form, Values
from fieldtool.store import projection
from fieldtool.store.log import Change, from_rows
from fieldtool.store.projection import Projected
from fieldtool.store.settings import SETTINGS, Settings
from fieldtool.store.versions import states
from fieldtool_sync.central import schema
from fieldtool_sync.central.season_log import SeasonLog, current_rules
from fieldtool_sync.central.shelf import CHANGE_COLUMNS


class FromLog:
    """Reads only the log."""

    def __init__(self, log: SeasonLog) -> None:
        self._log = log
        self._settings = projection.decide_settings(states(self._changes(SETTINGS)))
        self.settings = Settings(log.row.year, self._settings.rows)
        logged = sa.select(schema.changes.c.form).filter_by(season=log.row.id).distinct()
        self._logged_forms = set(log.connection.scalars(logged))

    def records(self, form: Form) -> Projected:
        if form.name not in self._logged_forms:
            return Projected()
        return projection.decide(form, self.settings, states(self._changes(form.name)))

    def tables(self) -> dict[sa.Table, list[Values]]:
        shelf = self._log.shelf()
        parts = list(shelf.parts_of_settings(self._settings))
        for form in self.settings.catalog.forms.values():
            parts += shelf.parts_of_form(form, self.records(form))
        rows: dict[sa.Table, list[Values]] = defaultdict(list)
        for part in parts:
            rows[part.table] += part.scoped_rows()
        return rows

    def _changes(self, form: str) -> Iterator[Change]:
        position, row = schema.changes.c.position, self._log.row
        query = sa.select(*CHANGE_COLUMNS).filter_by(season=row.id, form=form).where(position <= row.last_position)
        return from_rows(self._log.connection.execute(query.order_by(position)))


def rebuild(log: SeasonLog) -> None:
    """No table is dropped, so analysts' views survive."""
    clear_tables(log)
    for table, rows in FromLog(log).tables().items():
        if rows:
            log.connection.execute(sa.insert(table), rows)
    log.update(built_rules=current_rules(), built_to=log.row.changes)


def rebuild_what_is_stale(log: SeasonLog) -> None:
    """After a change of rules, everything; after a laptop on the first release has written, the forms that it did."""
    row, changes = log.row, schema.changes
    unbuilt = sa.select(changes.c.form).filter_by(season=row.id).where(changes.c.position > (row.built_to or 0))
    forms = set(log.connection.scalars(unbuilt.distinct()))
    if row.built_rules != current_rules() or SETTINGS in forms:
        rebuild(log)
    else:
        shelf = log.shelf()
        for name in forms & shelf.settings.catalog.forms.keys():
            projection.rebuild(shelf, shelf.settings.catalog.forms[name])
        log.update(built_to=row.changes)
    remove_misfiled_rows(log)


def clear_tables(log: SeasonLog) -> None:
    for table, scope in log.shelf().scopes().items():
        log.connection.execute(sa.delete(table).filter_by(**scope))


def remove_misfiled_rows(log: SeasonLog) -> None:
    """The first release filed a record under whatever its own fields named project and year said."""
    seasons, changes = schema.seasons, schema.changes
    for name, form in log.shelf().settings.catalog.forms.items():
        if name in schema.plain and form.fields.keys() & {"project", "year"}:
            table = schema.plain[name]
            belongs = sa.exists().where(
                seasons.c.project == table.c.project,
                seasons.c.year == table.c.year,
                changes.c.season == seasons.c.id,
                changes.c.record == table.c.id,
            )
            log.connection.execute(sa.delete(table).where(~belongs))


def remove_rows_of_no_season(connection: sa.Connection) -> None:
    for table in schema.for_analysts:
        connection.execute(sa.delete(table).where(of_no_season(table)))


def of_no_season(table: sa.Table) -> sa.ColumnElement[bool]:
    return ~sa.exists().where(schema.seasons.c.project == table.c.project, schema.seasons.c.year == table.c.year)
