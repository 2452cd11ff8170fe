"""Checking a season file, and rebuilding its tables from the log."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from fieldtool.forms.spec import Form
from fieldtool.notices import Notice
from fieldtool.store import damage, projection
from fieldtool.store.backup import copy_to
from fieldtool.store.projection import Projected
from fieldtool.store.recoverable import recoverable
from fieldtool.store.season import Season
from fieldtool.store.settings import SETTINGS
from fieldtool.store.shortfalls import find_shortfalls, unaccepted
from fieldtool.store.versions import states
from fieldtool.wording import counted


@dataclass
class Verified:
    changes: int
    records: int = 0
    repaired: dict[str, int] = field(default_factory=dict)  # rows that differed from the log, by table
    copy_before_repair: Path | None = None
    missing: list[Notice] = field(default_factory=list)  # what the file is known to lack
    recoverable: list[Notice] = field(default_factory=list)  # fish that an earlier release merged away

    def summary(self) -> str:
        return "\n".join([*map(str, self.missing), self._of_tables(), *map(str, self.recoverable)])

    def _of_tables(self) -> str:
        verdict = "What it holds is undamaged" if self.missing else "The file is sound"
        sound = f"{verdict}: {counted(self.records, 'record')} from {counted(self.changes, 'change')}."
        if not self.repaired:
            return f"{sound} Every table matches the change log."
        tables_rebuilt = ", ".join(f"{table} ({counted(rows, 'row')})" for table, rows in self.repaired.items())
        return (
            f"{sound} These tables differed from the change log, and were rebuilt from it: {tables_rebuilt}. "
            f"The file as it was is kept as {self.copy_before_repair}."
        )


def verify(season: Season) -> Verified:
    """Raises SeasonFileError if the file or its log is damaged. Tables that differ from the log are rebuilt."""
    with season.snapshot():
        damage.refuse_damaged(season.connection, season.path)
        result = Verified(season.connection.execute("SELECT count(*) FROM _changes").fetchone()[0])
        result.missing = unaccepted(season, find_shortfalls(season))
        stored = {name: json.loads(value) for name, value in season.connection.execute("SELECT * FROM _settings")}
        logged = projection.decide_settings(states(season.log.of_form(SETTINGS)))
        differing = {SETTINGS: _differences(stored, logged.rows) or _index_differences(season, SETTINGS, logged)}
        for form in season.settings.catalog.forms.values():
            expected = projection.decide(form, season.settings, states(season.log.of_form(form.name)))
            result.records += len(expected.rows)
            rows = {row.pop("id"): row for row in season.rows(form.name)}
            differing[form.name] = _differences(rows, _as_table(form, expected)) or _index_differences(
                season, form.name, expected
            )
    result.repaired = {table: rows for table, rows in differing.items() if rows}
    if result.repaired:
        # Someone may have edited a table by hand, and will want those edits to retype.
        result.copy_before_repair = copy_to(season, season.path.resolve().parent)
        with season.action():
            projection.project_settings(season.shelf, stored.keys() | logged.rows.keys() | logged.conflicted)
            for name in result.repaired.keys() & season.settings.catalog.forms.keys():
                projection.rebuild(season.shelf, season.form(name))
    result.recoverable = recoverable(season)
    return result


def _as_table(form: Form, projected: Projected) -> dict[str, object]:
    rows = {record: form.derive(entered) for record, entered in projected.rows.items()}
    return {record: {name: values.get(name) for name in form.fields} for record, values in rows.items()}


def _index_differences(season: Season, form: str, projected: Projected) -> int:
    stored = season.connection.execute("SELECT record, key, conflicted FROM _index WHERE form = ?", [form])
    indexed = projected.keys.keys() | projected.conflicted
    return _differences(
        {record: tuple(entry) for record, *entry in stored},
        {record: (projected.keys.get(record), record in projected.conflicted) for record in indexed},
    )


def _differences(one: Mapping[str, object], other: Mapping[str, object]) -> int:
    return sum(one.get(name) != other.get(name) for name in one.keys() | other.keys())
