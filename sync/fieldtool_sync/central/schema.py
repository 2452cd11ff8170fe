"""The central store's tables. Those without a leading underscore are for analysts.

Laptops on the first release write straight into these too. So the format only gains tables, and columns that may be
null, which those laptops pass over.
"""

from typing import Any

import sqlalchemy as sa

from fieldtool.forms.catalog import shipped_forms
from fieldtool.forms.spec import Form

FORMAT_VERSION = 1

metadata = sa.MetaData()


def _season_key() -> sa.Column[int]:
    return sa.Column("season", sa.Integer, primary_key=True, autoincrement=False)


def _plain_key() -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("project", sa.Text, primary_key=True),
        sa.Column("year", sa.Integer, primary_key=True, autoincrement=False),
    ]


def _change_columns() -> list[sa.Column[Any]]:
    return [
        sa.Column("writer", sa.Text, nullable=False),
        sa.Column("counter", sa.BigInteger, nullable=False),
        sa.Column("action", sa.BigInteger, nullable=False),
        *(
            sa.Column(name, sa.Text, nullable=False)
            for name in ("form", "record", "kind", "parents", "fields", "author", "at")
        ),
        sa.Column("source", sa.Text),
        sa.Column("undoes", sa.Text),
    ]


about = sa.Table("_fieldtool", metadata, sa.Column("name", sa.Text, primary_key=True), sa.Column("value", sa.Text))
seasons = sa.Table(
    "_seasons",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("folded_project", sa.Text, nullable=False),
    sa.Column("project", sa.Text, nullable=False),
    sa.Column("year", sa.Integer, nullable=False),
    sa.Column("changes", sa.BigInteger, nullable=False),  # also the last position
    sa.Column("built_rules", sa.Text),  # the merge rules under which its tables were built
    sa.Column("built_to", sa.BigInteger),  # the last position that was stored under those rules
    sa.Column("closed_at", sa.Text),
    sa.Column("held", sa.BigInteger),  # how many rows it has in _held
    sa.UniqueConstraint("folded_project", "year"),
)
writers = sa.Table(
    "_writers",
    metadata,
    _season_key(),
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("laptop", sa.Text, nullable=False),
    sa.Column("follows", sa.Text),
    sa.Column("counter", sa.BigInteger, nullable=False),
    sa.Column("first_position", sa.BigInteger, nullable=False),
)
changes = sa.Table(
    "_changes",
    metadata,
    _season_key(),
    sa.Column("position", sa.BigInteger, primary_key=True, autoincrement=False),
    *_change_columns(),
    sa.UniqueConstraint("writer", "counter", "season"),
    sa.Index("_changes_by_record", "record", "season"),
)
# Changes that wait for the office's word before they enter the log.
held = sa.Table(
    "_held",
    metadata,
    _season_key(),
    sa.Column("position", sa.BigInteger, primary_key=True, autoincrement=False),
    *_change_columns(),
    sa.Column("laptop", sa.Text, nullable=False),
    sa.Column("follows", sa.Text),
    sa.Column("set_aside_at", sa.Text),
)
# How each run of one writer's changes came.
receipts = sa.Table(
    "_receipts",
    metadata,
    _season_key(),
    sa.Column("writer", sa.Text, primary_key=True),
    sa.Column("first_counter", sa.BigInteger, primary_key=True, autoincrement=False),
    sa.Column("last_counter", sa.BigInteger, nullable=False),
    sa.Column("token", sa.Text),  # its name; null for changes that came by bundle, or straight to the store
    sa.Column("received_at", sa.Text),  # by the office's clock, in UTC
    sa.Column("taken_back_at", sa.Text),
)
settings = sa.Table(
    "_settings", metadata, _season_key(), sa.Column("name", sa.Text, primary_key=True), sa.Column("value", sa.Text)
)
notes = sa.Table(
    "_notes", metadata, _season_key(), sa.Column("name", sa.Text, primary_key=True), sa.Column("value", sa.Text)
)
keys = sa.Table(
    "_keys",
    metadata,
    _season_key(),
    sa.Column("form", sa.Text, primary_key=True),
    sa.Column("record", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, nullable=False),
    sa.Index("_keys_by_key", "key", "season", "form"),
)
tokens = sa.Table(
    "_tokens",
    metadata,
    sa.Column("digest", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("project", sa.Text, nullable=False),  # empty for every project
    sa.Column("read_only", sa.Boolean, nullable=False),
    sa.Column("issued_at", sa.Text, nullable=False),
    sa.Column("revoked_at", sa.Text),
    sa.Column("expires_at", sa.Text),
    sa.Column("past_seasons", sa.Boolean),  # whether it may change the old records of long-past seasons
)
conflicts = sa.Table(
    "conflicts",
    metadata,
    *_plain_key(),
    sa.Column("form", sa.Text, primary_key=True),
    sa.Column("id", sa.Text, primary_key=True),
)
# Projects' own fields can share a name and differ in type, and no laptop should be able to alter these tables.
own_values = sa.Table(
    "own_values",
    metadata,
    *_plain_key(),
    *(sa.Column(name, sa.Text, primary_key=True) for name in ("form", "id", "field")),
    sa.Column("value", sa.Text, nullable=False),
)


def _plain_table(form: Form) -> sa.Table:
    types: dict[str, Any] = {
        "integer": sa.BigInteger(),
        "number": sa.Double(),
        "boolean": sa.Boolean(),
        "date": sa.Date(),
    }
    columns = (sa.Column(name, types.get(spec.type, sa.Text())) for name, spec in form.fields.items())
    return sa.Table(form.name, metadata, *_plain_key(), sa.Column("id", sa.Text, primary_key=True), *columns)


plain = {name: _plain_table(form) for name, form in shipped_forms().items()}

for_analysts = (*plain.values(), own_values, conflicts)
# All the rest can be built again from these.
ORIGINALS = (about, seasons, writers, changes, held, receipts, notes, tokens)


def select_as_found(table: sa.Table) -> sa.Select[Any]:
    """Every column that the table has in this store, which may be fewer than it has here."""
    return sa.select(sa.literal_column("*")).select_from(table)
