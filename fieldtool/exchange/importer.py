"""Importing a file: all of it or none, and never the same row twice."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.file_records import OWN_ID, FileRecord, FileRecords, ImportOptions, read_records
from fieldtool.forms.names import fold_code, fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.forms.values import as_display
from fieldtool.store.log import Edit, short_id
from fieldtool.store.season import Season
from fieldtool.store.versions import by_record, difference, in_order, state_of
from fieldtool.wording import listed

__all__ = ["ImportOptions", "ImportResult", "import_file", "import_records"]

_canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":")).encode


@dataclass
class ImportResult:
    added: int = 0
    updated: int = 0
    removed: int = 0
    unchanged: int = 0
    not_revived: int = 0  # rows whose records were deleted, or moved to another key, after an earlier import
    notes: list[str] = field(default_factory=list)


def import_file(
    season: Season, form: str, path: str | os.PathLike[str], options: ImportOptions | None = None
) -> ImportResult:
    """Import a CSV file into a form. If any row is bad, raises ImportRefusedError and stores nothing."""
    path, schema, options = Path(path), season.form(form), options or ImportOptions()
    if options.sum and not schema.key:
        raise FieldtoolError(f"--sum is for daily logs. Each {schema.name} row is its own fish, so leave it out.")
    return import_records(season, schema, read_records(season, schema, path, options), path.name, options)


def import_records(season: Season, schema: Form, found: FileRecords, name: str, options: ImportOptions) -> ImportResult:
    if schema.key:
        _one_record_a_key(season, schema, found, add_up=options.sum)
    with season.action():
        plan = _Plan(season, schema, found, options, options.source or name)
        found.refuse_if_bad(name)
        season.write(schema, plan.edits, plan.selection)
    return plan.result


def _one_record_a_key(season: Season, form: Form, found: FileRecords, *, add_up: bool) -> None:
    by_key: dict[tuple[str, ...], FileRecord] = {}
    for record in found.records:
        key = form.key_of(record.entered)
        first = by_key.setdefault(key, record)
        if first is record:
            continue
        if not add_up:
            found.problems.append((record.line, f"repeats line {first.line} ({form.describe(record.entered)})."))
            found.hints.append("A daily log takes one row for each key. Remove the repeats, or add them up with --sum.")
        elif clashes := _clashes(form, first.entered, record.entered):
            problem = f"cannot be added to line {first.line}, as they differ in {', '.join(clashes)}."
            found.problems.append((record.line, problem))
            found.hints.append("--sum adds counts only. Leave a column out with --map COLUMN=, or rows with --where.")
        else:
            by_key[key] = FileRecord(first.line, _added(form, first.entered, record.entered), None)
    found.records = list(by_key.values())
    if add_up:
        reader = season.reader(form)
        for record in found.records:
            problems = reader.read(record.entered).problems
            found.problems += [(record.line, f"{name}, once added up: {text}") for name, text in problems.items()]


def _clashes(form: Form, one: Values, other: Values) -> list[str]:
    """Only counts add up. What they are worked out from, such as weights, never does."""
    worked_out = [
        spec.name
        for spec, _ in form.derivations
        if spec.adds and any(spec.name in form.derive(row) and spec.name not in row for row in (one, other))
    ]
    return [f"what {name} is worked out from" for name in worked_out] + [
        name
        for name in one.keys() & other.keys()
        if one[name] != other[name]
        and not (form.fields[name].adds or form.fields[name].type == "text" or name in form.key)
    ]


def _added(form: Form, one: Values, other: Values) -> Values:
    total = other | one
    for name in one.keys() & other.keys():
        if form.fields[name].adds:
            total[name] = one[name] + other[name]
        elif form.fields[name].type == "text" and other[name] not in one[name].split("; "):
            total[name] = f"{one[name]}; {other[name]}"
    return total


class _Plan:
    """What a file changes in the season. Anything that stands in the way is added to its problems."""

    def __init__(self, season: Season, form: Form, found: FileRecords, options: ImportOptions, source: str) -> None:
        self.edits: list[tuple[Edit, Values]] = []
        self.result = ImportResult(notes=found.notes)
        self._form, self._found, self._update, self._source = form, found, options.update, fold_name(source)
        # Two --where imports of one file are separate selections: neither misses the other's rows.
        filters = sorted(f"{fold_code(column)}={fold_name(value)}" for column, value in options.where)
        self.selection = " where ".join([source, ", ".join(filters)] if filters else [source])
        self._reader = season.reader(form)
        self._changes = by_record(season.log.of_form(form.name))
        self._states = {record: state_of(changes) for record, changes in self._changes.items()}
        live = {record: state for record, state in self._states.items() if not state.deleted}
        self._by_key = {form.key_of(row): row["id"] for row in season.rows(form.name)} if form.key else {}
        self._occurrences: Counter[str] = Counter()
        lines: dict[str, int] = {}
        for record in found.records:
            record_id = self._identity(record)
            if lines.setdefault(record_id, record.line) != record.line:
                found.problems.append((record.line, f"has the same id as line {lines[record_id]}."))
                found.hints.append("If that column does not identify rows, ignore it with --map id=.")
            else:
                self._place(record, record_id)
        if not form.key and not found.problems:
            self._remove_vanished(self._of_this_file(season, live, lines))

    def _identity(self, record: FileRecord) -> str:
        """The same on every laptop that imports the file, so that their copies merge into one."""
        if record.given_id and OWN_ID.fullmatch(record.given_id):
            return record.given_id
        if self._form.key:
            basis = _canonical([self._source, self._form.key_of(record.entered)])
        elif record.given_id:
            basis = _canonical(["id", record.given_id])
        else:
            # Defaults are left out so that one added to the form later does not change any row's identity.
            defaults = self._form.defaults
            content = {name: value for name, value in record.entered.items() if value != defaults.get(name)}
            if "site" in content:
                content["site"] = fold_name(content["site"])
            basis = _canonical([self._source, content])
            self._occurrences[basis] += 1
            basis += str(self._occurrences[basis])
        return "i" + short_id(hashlib.sha256(f"{self._form.name} {basis}".encode()).digest()[:8])

    def _place(self, record: FileRecord, record_id: str) -> None:
        same_key = self._by_key.get(self._form.key_of(record.entered)) if self._form.key else None
        state = self._states.get(record_id)
        own_id = record.given_id == record_id
        if same_key:
            self._compare(record, same_key)
        elif state is None:
            self.edits.append((Edit(record_id, record.entered), record.entered))
            self.result.added += 1
        elif state.deleted and ((last := in_order(self._changes[record_id])[-1]).source or last.undoes):
            # An import or an undo removed it, rather than a person's choice, so an import may bring it back.
            self.edits.append((Edit(record_id, difference(state.entered, record.entered), state.heads), record.entered))
            self.result.added += 1
        elif state.deleted or (self._form.key and not own_id):
            self.result.not_revived += 1
        elif record.given_id:
            self._compare(record, record_id)
        else:
            self.result.unchanged += 1

    def _compare(self, record: FileRecord, record_id: str) -> None:
        """Only the fields that the file speaks for are compared, so what the camp added is kept."""
        state = self._states[record_id]
        same_key = self._form.key_of(state.entered) == self._form.key_of(record.entered)
        supplied = [name for name in self._found.supplied if not (same_key and name in self._form.key)]
        wanted = {name: value for name, value in state.entered.items() if name not in supplied}
        reading = self._reader.read({}, wanted | {n: record.entered[n] for n in supplied if n in record.entered})
        changed = difference(state.entered, reading.entered)
        if not changed:
            self.result.unchanged += 1
        elif not self._update:
            values = listed(
                f"{name} is {_shown(state.entered.get(name))} here and {_shown(value)} in the file"
                for name, value in changed.items()
            )
            self._found.problems.append((record.line, f"differs from {self._form.describe(state.entered)}: {values}."))
            self._found.hints.append("To let the file replace what is stored, add --update.")
            if record.given_id and not self._form.key:
                self._found.hints.append("If the ids only number this file's rows, ignore them with --map id=.")
        elif reading.problems:
            self._found.problems += [(record.line, f"{name}: {text}") for name, text in reading.problems.items()]
        else:
            self.edits.append((Edit(record_id, changed, state.heads), reading.entered))
            self.result.updated += 1

    def _of_this_file(self, season: Season, live: Iterable[str], present: Container[str]) -> list[str]:
        """The stored rows that this file lacks. Another laptop's file is this one only if they share a row."""
        selection, ours = fold_name(self.selection), season.log.own_writers()
        names = {writer.id: "" if writer.id in ours else writer.laptop for writer in season.log.writers()}
        importers = {
            record: {names[c.writer] for c in changes if c.source and fold_name(c.source) == selection}
            for record, changes in self._changes.items()
        }
        same_file = {""}.union(*(laptops for record, laptops in importers.items() if record in present))
        same_file = same_file.union(*(laptops for laptops in importers.values() if laptops & same_file))
        absent = [record for record in live if record not in present]
        if others := set().union(*(importers[record] for record in absent if not importers[record] & same_file)):
            self.result.notes.append(
                f"The rows of another file of this name, from {listed(sorted(others))}, are left alone."
            )
        return [record for record in absent if importers[record] & same_file]

    def _remove_vanished(self, absent: list[str]) -> None:
        """A fish row corrected in the file looks like a new fish, so the old one must not stay beside it."""
        for record_id in absent:
            state = self._states[record_id]
            if self._update:
                self.edits.append((Edit(record_id, {}, state.heads, "delete"), state.entered))
                self.result.removed += 1
            else:
                problem = f"{self._form.describe(state.entered)} (id {record_id}) has changed or gone from the file."
                self._found.problems.append((0, problem))
                self._found.hints.append(
                    "To make the season match the file, add --update. If this is another file with the same "
                    "name, tell them apart with --source NAME."
                )


def _shown(value: object) -> str:
    return "blank" if value is None else as_display(value)
