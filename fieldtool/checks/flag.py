"""What a check finds, and how it looks at the other records."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from fieldtool.forms.spec import Form, Values
from fieldtool.store import queries
from fieldtool.store.acceptance import flag_id
from fieldtool.store.season import Season
from fieldtool.store.supposing import Amendment


class FlagChoice(NamedTuple):
    label: str
    # Run inside one action. Flags pass between processes, so it is a module's function, or a partial of one.
    apply: Callable[[Season], object]


@dataclass
class Flag:
    """`message` names the form and the values. `records` are the ids to look at, likeliest culprit first."""

    id: str
    check: str
    form: str
    date: str | None
    records: list[str]
    problem: str
    message: str
    accepted_by: str | None = None
    reason: str | None = None
    # The likeliest correction, by which an estimate works out how far the flag could move it.
    if_wrong: Sequence[Amendment] = ()
    choices: Sequence[FlagChoice] = ()  # ways to settle all its records at once

    def to_json(self) -> dict[str, Any]:
        plain = {name: value for name, value in vars(self).items() if name not in ("if_wrong", "choices")}
        return plain | {"choices": [choice.label for choice in self.choices]}


def flag(
    check: str,
    form: Form,
    rows: Sequence[Values],
    problem: str,
    *evidence: Any,
    if_wrong: Sequence[Amendment] = (),
    choices: Sequence[FlagChoice] = (),
) -> Flag:
    """Its id rests on the records and the evidence, so an acceptance lapses if either changes."""
    ids = [row["id"] for row in rows]
    message = f"{form.name} {form.describe(rows[0])}: {problem}"
    name = flag_id(check, form.name, ids, evidence)
    return Flag(name, check, form.name, rows[0].get("date"), ids, problem, message, if_wrong=if_wrong, choices=choices)


def without(form: Form, rows: Sequence[Values]) -> list[Amendment]:
    return [Amendment(form.name, row["id"], None) for row in rows]


class Records:
    """The stored records, for checking a whole season: each table is read once."""

    def __init__(self, season: Season, only_columns: Mapping[str, Sequence[str]] | None = None) -> None:
        self.season, self.settings = season, season.settings
        self._only_columns = only_columns or {}
        self._tables: dict[str, list[Values]] = {}
        self._indexes: dict[tuple[str, str], dict[Any, list[Values]]] = {}

    def all(self, form: str) -> list[Values]:
        if form not in self._tables:
            self._tables[form] = self._read(form)
        return self._tables[form]

    def having(self, form: str, name: str, *values: Any) -> list[Values]:
        if (form, name) not in self._indexes:
            index = self._indexes[form, name] = defaultdict(list)
            for row in self.all(form):
                index[row[name]].append(row)
        return [row for value in values for row in self._indexes[form, name].get(value, ())]

    def _read(self, form: str) -> list[Values]:
        if columns := self._only_columns.get(form):
            return [dict(zip(columns, row, strict=True)) for row in self.season.select(form, *columns)]
        return self.season.rows(form)


class RecordsWith(Records):
    """The same, as they would be once these records are saved. Only what a check asks for is read."""

    def __init__(self, season: Season, form: Form, typed: Sequence[Values]) -> None:
        super().__init__(season)
        self._form, self._typed = form, typed

    def all(self, form: str) -> list[Values]:
        return self._overlaid(form, super().all(form), self._typed)

    def having(self, form: str, name: str, *values: Any) -> list[Values]:
        stored = queries.among(self.season, self.season.form(form), name, values)
        return self._overlaid(form, stored, [row for row in self._typed if row.get(name) in values])

    def _overlaid(self, form: str, stored: list[Values], typed: Sequence[Values]) -> list[Values]:
        if form != self._form.name:
            return stored
        replaced = {row["id"] for row in self._typed}
        return sorted(
            [*(row for row in stored if row["id"] not in replaced), *typed], key=lambda row: row.get("date") or ""
        )
