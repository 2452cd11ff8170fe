"""Making a store's tables, and adding what a store from an earlier release lacks."""

import sqlalchemy as sa

from fieldtool.errors import SyncError
from fieldtool.forms.catalog import shipped_forms
from fieldtool_sync.central import schema, sqlite_file
from fieldtool_sync.central.database import APPLICATION_ID, Database
from fieldtool_sync.central.rebuilding import remove_rows_of_no_season

SET_UP_LOCK = 0x464C4443
ADDITIONS = "1"  # counts the times that the format has gained tables or columns
_SHARED = "on_network_share"
# A change to a table waits for every open query of it, and the camps would queue behind the change.
_LOCK_TIMEOUT = "10s"


def read_about(connection: sa.Connection, name: str) -> dict[str, str]:
    """What the store says of itself; nothing if the database is empty. Refuses one that we cannot use."""
    present = set(sa.inspect(connection).get_table_names())
    if schema.about.name not in present:
        if clashing := sorted(present & schema.metadata.tables.keys()):
            raise SyncError(
                f"{name} has another program's table named {clashing[0]}. Give fieldtool an empty database."
            )
        return {}
    about = dict(connection.execute(sa.select(schema.about.c.name, schema.about.c.value)).all())
    if (version := int(about.get("format") or 0)) > schema.FORMAT_VERSION:
        raise SyncError(
            f"{name} was made by a newer fieldtool (store format {version}; this one reads up to "
            f"{schema.FORMAT_VERSION}). Update fieldtool here."
        )
    return about


def set_about(connection: sa.Connection, name: str, value: str | None) -> None:
    connection.execute(sa.delete(schema.about).filter_by(name=name))
    if value is not None:
        connection.execute(sa.insert(schema.about).values(name=name, value=value))


def set_up(database: Database, about: dict[str, str]) -> None:
    """`about` is as it was last read. A store that needs nothing is not locked."""
    shared = bool(database.path and (_SHARED in about or sqlite_file.is_on_network(database.path)))
    if about and database.path and sqlite_file.can_write(database.path):
        database.set_journal(shared=shared)
    wanted = _description() | ({_SHARED: "yes"} if shared else {})
    if wanted.items() <= about.items():
        return
    with database.transaction() as connection:
        if database.path is None:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(SET_UP_LOCK)))
        found = read_about(connection, database.name)
        if not _description().items() <= found.items():
            add_what_is_missing(connection)
            connection.execute(sa.update(schema.seasons).values(built_rules=None))
            remove_rows_of_no_season(connection)
        for name, value in wanted.items() - found.items():
            set_about(connection, name, value)
        if database.path:
            connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
    if not about and database.path:  # Only now, so that the mark of a store is in the file itself.
        database.set_journal(shared=shared)


def missing_columns(connection: sa.Connection) -> dict[sa.Table, list[str]]:
    """For a missing table, all of them."""
    found = sa.inspect(connection).get_multi_columns(filter_names=list(schema.metadata.tables))
    present = {(table, column["name"]) for (_, table), columns in found.items() for column in columns}
    missing = {
        table: [column.name for column in table.columns if (table.name, column.name) not in present]
        for table in schema.metadata.tables.values()
    }
    return {table: names for table, names in missing.items() if names}


def add_what_is_missing(connection: sa.Connection) -> None:
    is_postgres = connection.dialect.name == "postgresql"
    if is_postgres:
        connection.execute(sa.select(sa.func.set_config("lock_timeout", _LOCK_TIMEOUT, True)))
    missing = missing_columns(connection)
    for table, names in missing.items():
        if len(names) < len(table.columns):
            for name in names:
                definition = sa.schema.CreateColumn(table.c[name]).compile(connection)
                connection.exec_driver_sql(f'ALTER TABLE "{table.name}" ADD COLUMN {definition}')
        else:
            table.create(connection)
            if is_postgres and schema.changes not in missing:
                _grant_as_on_the_log(connection, table)


def _grant_as_on_the_log(connection: sa.Connection, table: sa.Table) -> None:
    """So that those who could read or sync before an upgrade still can."""
    grants = sa.text(
        """SELECT format('GRANT %s ON %I TO %s', privilege_type, CAST(:table AS text),
            CASE grantee WHEN 0 THEN 'PUBLIC' ELSE CAST(CAST(grantee AS regrole) AS text) END)
        FROM pg_class, aclexplode(relacl) WHERE oid = CAST('_changes' AS regclass)"""
    )
    for statement in connection.scalars(grants, {"table": table.name}).all():
        connection.exec_driver_sql(statement.replace("%", "%%"))


def _description() -> dict[str, str]:
    layouts = {f"layout/{form.name}": form.layout for form in shipped_forms().values()}
    return {"format": str(schema.FORMAT_VERSION), "additions": ADDITIONS, **layouts}
