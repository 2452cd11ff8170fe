"""A season file's log, tables and settings, as the projection needs them."""

import json
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fieldtool.errors import SeasonFileError
from fieldtool.forms.spec import Form
from fieldtool.store import tables
from fieldtool.store.file import explained
from fieldtool.store.log import Change, ChangeLog
from fieldtool.store.projection import Projected
from fieldtool.store.settings import SETTINGS, Settings

_AMONG = "IN (SELECT value FROM json_each(?))"


class SeasonShelf:
    def __init__(self, connection: sqlite3.Connection, log: ChangeLog, path: Path, year: int) -> None:
        self._connection, self._log, self._path, self._year = connection, log, path, year
        self._settings: Settings | None = None
        self._version: int | None = None
        self._supposed: Settings | None = None

    @property
    def settings(self) -> Settings:
        """If the file can no longer be read, the last that were read: a form must stay on screen with its typing."""
        if self._supposed:
            return self._supposed
        try:
            with explained(self._path):
                version = self._connection.execute("PRAGMA data_version").fetchone()[0]
                if self._settings is None or version != self._version:
                    stored = self._connection.execute("SELECT name, value FROM _settings")
                    items = {name: json.loads(value) for name, value in stored}
                    self._settings, self._version = Settings(self._year, items, self.notes("own/")), version
        except SeasonFileError:
            if self._settings is None or self._connection.in_transaction:
                raise
        return self._settings

    @contextmanager
    def supposing_settings(self, changes: Mapping[str, Any]) -> Iterator[None]:
        """Meanwhile the settings read as if these had been stored. None removes one."""
        if changes:
            items = {name: value for name, value in {**self.settings.items, **changes}.items() if value is not None}
            self._supposed = Settings(self._year, items, self.settings.own)
        try:
            yield
        finally:
            self._supposed = None

    def forget_settings(self) -> None:
        self._version = None

    def notes(self, prefix: str) -> dict[str, Any]:
        """What this file knows for itself alone, outside the log: its name, its camp's logs, its peers."""
        with explained(self._path):
            found = self._connection.execute(
                "SELECT * FROM _notes WHERE name >= ?1 AND name < ?1 || char(1114111)", [prefix]
            )
            return {name.removeprefix(prefix): json.loads(value) for name, value in found}

    def set_note(self, name: str, value: Any) -> None:
        self._connection.execute("DELETE FROM _notes WHERE name = ?", [name])
        if value is not None:
            self._connection.execute("INSERT INTO _notes VALUES (?, ?)", [name, json.dumps(value)])
        self.forget_settings()

    def changes_of(self, form: str, records: Collection[str] | None) -> Iterable[Change]:
        return self._log.of_form(form) if records is None else self._log.of_records(form, records)

    def keys_of(self, form: str, records: Collection[str]) -> set[str]:
        return self._column(
            f"SELECT key FROM _index WHERE form = ? AND record {_AMONG} AND key NOT NULL", form, records
        )

    def records_with_keys(self, form: str, keys: Collection[str]) -> set[str]:
        return self._column(f"SELECT record FROM _index WHERE form = ? AND key {_AMONG}", form, keys)

    def conflicted(self) -> list[tuple[str, str]]:
        """The form and record of each."""
        with explained(self._path):
            return self._connection.execute("SELECT form, record FROM _index WHERE conflicted ORDER BY 1, 2").fetchall()

    def sites_in(self, form: Form) -> set[str]:
        return {site for (site,) in self._connection.execute(f'SELECT DISTINCT site FROM "{form.name}"') if site}

    def shelve(self, form: Form, records: Collection[str] | None, projected: Projected) -> None:
        if records is None:
            tables.create(self._connection, form)
        tables.remove(self._connection, form, [record for record in records or () if record not in projected.rows])
        tables.put(self._connection, form, projected.rows)
        self._reindex(form.name, records, projected)

    def shelve_settings(self, names: Collection[str], projected: Projected) -> None:
        self._connection.execute(f"DELETE FROM _settings WHERE name {_AMONG}", [json.dumps(list(names))])
        self._connection.executemany(
            "INSERT INTO _settings VALUES (?, ?)", [(name, json.dumps(value)) for name, value in projected.rows.items()]
        )
        self._reindex(SETTINGS, names, projected)
        self.forget_settings()

    def _reindex(self, form: str, records: Collection[str] | None, projected: Projected) -> None:
        if records is None:
            self._connection.execute("DELETE FROM _index WHERE form = ?", [form])
        else:
            self._connection.execute(
                f"DELETE FROM _index WHERE form = ? AND record {_AMONG}", [form, json.dumps(list(records))]
            )
        self._connection.executemany(
            "INSERT INTO _index VALUES (?, ?, ?, ?)",
            [
                (form, record, projected.keys.get(record), record in projected.conflicted)
                for record in projected.keys.keys() | projected.conflicted
            ],
        )

    def _column(self, sql: str, form: str, values: Collection[str]) -> set[str]:
        with explained(self._path):
            return {value for (value,) in self._connection.execute(sql, [form, json.dumps(list(values))])}
