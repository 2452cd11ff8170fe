"""Reading a season as it would be if some of its records were otherwise. The file is never changed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from fieldtool.forms.spec import Form, Values
from fieldtool.store import tables
from fieldtool.store.admission import Admitter, admit_setting
from fieldtool.store.season import Season
from fieldtool.store.settings import SETTINGS
from fieldtool.store.versions import state_of


class Amendment(NamedTuple):
    form: str
    record: str
    changes: Values | None  # the entered fields that differ; None takes the record out


@contextmanager
def supposing(season: Season, amendments: Sequence[Amendment]) -> Iterator[None]:
    """SQLite looks for a table among the temporary ones first, so an amended copy hides the stored one."""
    by_form = defaultdict(list)
    for amendment in amendments:
        by_form[amendment.form].append(amendment)
    settings = {
        amendment.record: admit_setting(amendment.record, (amendment.changes or {}).get("value"))
        for amendment in by_form.pop(SETTINGS, [])
    }
    connection = season.connection
    with season.snapshot():
        connection.execute("SAVEPOINT supposing")
        try:
            for name in by_form.keys() & season.settings.catalog.forms.keys():
                connection.execute(f'CREATE TEMP TABLE "{name}" AS SELECT * FROM main."{name}" ORDER BY rowid')
                connection.execute(f'CREATE UNIQUE INDEX temp."_{name} id" ON "{name}" (id)')
                _amend(season, season.form(name), by_form[name])
            with season.shelf.supposing_settings(settings):
                yield
        finally:
            connection.execute("ROLLBACK TO supposing")
            connection.execute("RELEASE supposing")


def _amend(season: Season, form: Form, amendments: list[Amendment]) -> None:
    entered: dict[str, Values] = {}
    for _, record, changes in amendments:
        if changes is None:
            entered.pop(record, None)
            tables.remove(season.connection, form, [record])
            continue
        if record not in entered:
            entered[record] = state_of(season.log.of_record(form.name, record)).entered
        entered[record] = {name: value for name, value in (entered[record] | changes).items() if value is not None}
    admitter = Admitter(form)
    admitted = {record: admitter.admit(values)[0] for record, values in entered.items()}
    whole = {record: values for record, values in admitted.items() if admitter.is_whole(values)}
    if form.key:  # A daily log never counts twice.
        keys = set(map(form.key_of, whole.values()))
        twins = [row["id"] for row in season.rows(form.name) if row["id"] not in whole and form.key_of(row) in keys]
        tables.remove(season.connection, form, twins)
    tables.put(season.connection, form, whole)
