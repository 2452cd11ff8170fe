"""A project's earlier seasons in the central store, as rows for a later season's history form."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import sqlalchemy as sa

from fieldtool.days.history import history_rows
from fieldtool.forms.catalog import shipped_forms
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool_sync.central import schema
from fieldtool_sync.central.shelf import CentralShelf


def earlier_counts(connection: sa.Connection, project: str, year: int) -> list[Values]:
    """Earlier seasons' daily counts, and the history that those seasons held."""
    query = sa.select(schema.seasons).filter_by(folded_project=fold_name(project))
    seasons = connection.execute(query.where(schema.seasons.c.year < year).order_by(schema.seasons.c.year)).all()
    forms = dict(shipped_forms())
    for season in seasons:  # The latest definition of a project's own form stands.
        catalog = CentralShelf(connection, season.id, season.project, season.year).settings.catalog
        forms |= {name: catalog.forms[name] for name in catalog.daily_counts if name not in schema.plain}

    def of_those_seasons(table: sa.Table, *columns: str) -> sa.Select[Any]:
        chosen = sa.select(*(table.c[name] for name in ("year", *columns))).order_by(table.c.year)
        return chosen.where(table.c.project.in_({season.project for season in seasons}), table.c.year < year)

    def read(form: str, *columns: str) -> Iterable[Sequence[Any]]:
        if form in schema.plain:
            return connection.execute(of_those_seasons(schema.plain[form], *columns))
        values = of_those_seasons(schema.own_values, "id", "field", "value").where(schema.own_values.c.form == form)
        return _own_rows(forms[form], columns, connection.execute(values))

    return history_rows(forms.values(), read)


def _own_rows(form: Form, columns: Sequence[str], values: Iterable[Sequence[Any]]) -> list[Sequence[Any]]:
    """A project's own forms are stored as text, a value a row."""
    records: dict[tuple[int, str], Values] = defaultdict(dict)
    for year, record, name, text in values:
        if name in columns:
            records[year, record][name] = _number(text) if form.fields[name].type in ("integer", "number") else text
    return [(year, *map(record.get, columns)) for (year, _), record in records.items() if "species" in record]


def _number(text: str) -> float | None:
    """An earlier season may have given the field another type."""
    try:
        return float(text)
    except ValueError:
        return None
