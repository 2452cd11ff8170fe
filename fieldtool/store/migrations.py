"""The layout of a season file, as the steps that build it. A released step is never changed.

The forms' own tables are not here: `tables` keeps those in line with the schemas.
"""

import sqlite3
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlite_utils import Database


def change_log(db: "Database") -> None:
    db.table("_season").create({"name": str, "value": str}, pk="name", strict=True)
    db.table("_writers").create({"id": str, "laptop": str, "follows": str, "own": int}, pk="id", strict=True)
    changes = db.table("_changes").create(
        {
            "position": int,
            "writer": str,
            "counter": int,
            "action": int,
            "form": str,
            "record": str,
            "kind": str,
            "parents": str,
            "fields": str,
            "author": str,
            "at": str,
            "source": str,
            "undoes": str,
        },
        pk="position",
        not_null=[
            "writer",
            "counter",
            "action",
            "form",
            "record",
            "kind",
            "parents",
            "fields",
            "author",
            "at",
        ],
        strict=True,
    )
    changes.create_index(["writer", "counter"], unique=True)
    changes.create_index(["record"])
    db.table("_settings").create({"name": str, "value": str}, pk="name", strict=True)
    db.table("_notes").create({"name": str, "value": str}, pk="name", strict=True)
    index = {"form": str, "record": str, "key": str, "conflicted": int}
    db.table("_index").create(index, pk=("form", "record"), strict=True).create_index(["form", "key"])
    db.execute("CREATE INDEX _conflicted ON _index (form, record) WHERE conflicted")
    db.table("_layouts").create({"form": str, "layout": str}, pk="form", strict=True)


STEPS: list[Callable[["Database"], None]] = [change_log]


def format_version() -> int:
    return len(STEPS)


def migrate(connection: sqlite3.Connection) -> None:
    """Apply the steps that the file lacks, inside the caller's transaction."""
    from sqlite_utils import Migrations

    migrations = Migrations("fieldtool")
    for step in STEPS:
        migrations()(step)
    migrations.apply(utils_database(connection))
    connection.execute(f"PRAGMA user_version = {format_version()}")


def utils_database(connection: sqlite3.Connection) -> "Database":
    # Imported late: it loads pandas, which would double the time to a form's first key.
    from sqlite_utils import Database

    return Database(connection, execute_plugins=False)
