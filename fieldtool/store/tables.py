"""The plain table of each form. Tables are kept from the log, and can always be rebuilt from it."""

import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fieldtool.forms.spec import Form, Values
from fieldtool.store.migrations import utils_database

_COLUMN_TYPES: dict[str, type] = {"integer": int, "boolean": int, "number": float}
_INDEXED = ("date", "tag", "scale_card")


def outdated(connection: sqlite3.Connection, forms: Iterable[Form]) -> list[Form]:
    """Forms whose table is missing, or was built for other fields or formulas."""
    built = dict(connection.execute("SELECT form, layout FROM _layouts JOIN sqlite_schema ON name = form"))
    return [form for form in forms if built.get(form.name) != form.layout]


def create(connection: sqlite3.Connection, form: Form) -> None:
    """An empty table, in place of any that is there."""
    columns = {name: _COLUMN_TYPES.get(field.type, str) for name, field in form.fields.items()}
    utils_database(connection).table(form.name).create({"id": str, **columns}, pk="id", strict=True, replace=True)
    for name in _INDEXED:
        if name in form.fields:
            connection.execute(f'CREATE INDEX "_{form.name} {name}" ON "{form.name}" ({name}) WHERE {name} NOT NULL')
    connection.execute("REPLACE INTO _layouts VALUES (?, ?)", [form.name, form.layout])


def put(connection: sqlite3.Connection, form: Form, entered_by_id: Mapping[str, Values]) -> None:
    """Insert or replace rows. A replaced row keeps its place in the order of entry."""
    rows = [form.derive(entered) for entered in entered_by_id.values()] if form.derivations else entered_by_id.values()
    # Naming only the columns that hold a value halves the time of a large import.
    filled = set().union(*rows)
    columns = [name for name in form.fields if name in filled]
    updates = ", ".join(f'"{name}" = excluded."{name}"' for name in form.fields)
    connection.executemany(
        f'INSERT INTO "{form.name}" ({_quoted(["id", *columns])}) VALUES (?{", ?" * len(columns)}) '
        f"ON CONFLICT (id) DO UPDATE SET {updates}",
        ((record, *map(values.get, columns)) for record, values in zip(entered_by_id, rows, strict=True)),
    )


def remove(connection: sqlite3.Connection, form: Form, records: Iterable[str]) -> None:
    connection.executemany(f'DELETE FROM "{form.name}" WHERE id = ?', ([record] for record in records))


def select(
    connection: sqlite3.Connection,
    form: Form,
    columns: Sequence[str],
    filters: Mapping[str, Any],
    *,
    through: str | None = None,
    distinct: bool = False,
) -> sqlite3.Cursor:
    """Rows that equal the filters, by date and then in the order entered. A filter of None is no filter."""
    tests = {f'"{name}" = ?': value for name, value in filters.items() if value is not None}
    dated = "date" in form.fields
    if through and dated:
        tests["date <= ?"] = through
    order = _quoted(columns) if distinct else "date, rowid" if dated else "rowid"
    return connection.execute(
        f'SELECT {"DISTINCT" * distinct} {_quoted(columns)} FROM "{form.name}" '
        f"WHERE {' AND '.join(tests) or 1} ORDER BY {order}",
        list(tests.values()),
    )


def as_records(form: Form, cursor: sqlite3.Cursor) -> list[Values]:
    names = [column[0] for column in cursor.description]
    flags = [name for name in names if name in form.fields and form.fields[name].type == "boolean"]
    records = [dict(zip(names, row, strict=True)) for row in cursor]
    for name in flags:
        for record in records:
            if record[name] is not None:
                record[name] = bool(record[name])
    return records


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
