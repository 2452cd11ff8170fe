"""What a file would change in a season."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from fieldtool.errors import SameRowsError
from fieldtool.exchange.importing.bad_rows import source_of_bad_rows
from fieldtool.exchange.importing.earlier import WHERE, Earlier
from fieldtool.exchange.importing.identity import record_ids
from fieldtool.exchange.importing.resemblance import closest_source
from fieldtool.exchange.importing.result import ImportResult
from fieldtool.exchange.importing.stored_rows import StoredRows, find_stored_rows
from fieldtool.exchange.options import ImportOptions
from fieldtool.exchange.reading.file_records import FileRecord, FileRecords
from fieldtool.exchange.reading.repairs import is_cut_by_spreadsheet
from fieldtool.forms.names import fold_code, fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.forms.values import as_display
from fieldtool.notices import Option, Remedy, Without, note
from fieldtool.store.log import Change, Edit
from fieldtool.store.season import Season
from fieldtool.store.successors import is_surely_the_same, successors
from fieldtool.store.versions import difference
from fieldtool.wording import counted, listed

REPLACE_STORED = Remedy("You can let the file replace what is stored.", Option("update"))
_OTHER_FISH = Remedy("If these are other fish that happen to have the same ids, say so.", Option("new_source"))
_IGNORE_IDS = Remedy("If that column does not identify rows, ignore it.", Option("map", "id="))
_MATCH_THE_FILE = Remedy(
    "You can make the season match the file.",
    Option("update"),
    Remedy("If this is another file with the same name, give it a name of its own.", Option("source")),
)
_MEND_FIRST = Remedy("These may be the rows that are now bad. Put those right, and import again.", Without("skip_bad"))
_DELETE_BY_HAND = Remedy("Note those values, delete that record yourself, and import again.")


class Plan:
    """Anything that stands in the way is added to the file's problems."""

    def __init__(
        self, season: Season, form: Form, found: FileRecords, options: ImportOptions, source: str, constants: Values
    ) -> None:
        self.edits: list[tuple[Edit, Values]] = []
        self.carried: dict[str, Values] = {}  # by new record: what was added to the row that it replaces
        self.result = ImportResult()
        self._form, self._found, self._options, self._source = form, found, options, source
        self._fixed_key = {name: value for name, value in constants.items() if name in form.key}
        # Two filtered imports of one file are separate selections: neither misses the other's rows.
        filters = sorted(
            f"{fold_code(column)}{sign}{fold_name(value)}"
            for sign, pairs in (("=", options.where), ("!=", options.where_not))
            for column, value in pairs
        )
        self.selection = WHERE.join([source, ", ".join(filters)] if filters else [source])
        self._reader, self._earlier = season.reader(form), Earlier(season, form)
        self._states = self._earlier.states
        self._by_key = {form.key_of(row): row["id"] for row in season.rows(form.name)} if form.key else {}
        self._deleted_days = {
            form.key_of(state.entered): state.entered
            for record, state in self._states.items()
            if form.key and self._earlier.source_of(record) and self._earlier.is_deleted_by_hand(record)
        }
        self._present: dict[str, int] = {}
        self._corrected_here: list[str] = []
        if form.key:
            self._stored = StoredRows(record_ids(form, source, found.records))
        else:
            self._stored = find_stored_rows(self._earlier, form, source, self.selection, found.records, options)
        for record, record_id in zip(found.records, self._stored.ids, strict=True):
            if record_id in self._present:
                problem = f"has the same id as line {self._present[record_id]}."
                found.add_problem(record.line, "repeated_id", problem, _IGNORE_IDS)
            else:
                self._present[record_id] = record.line
                self._place(record, record_id)
        self._pass_over_mended_rows()
        if self._corrected_here:
            how = "were put back as the file has them" if options.update else "are kept as they are here"
            self._note(
                "corrected_here", f"Records corrected since they were imported {how}: {listed(self._corrected_here)}."
            )

    def refuse_if_stored_under_another_name(self) -> None:
        """Naming a source that is like no other says that these are other fish."""
        if self._form.key or self._options.new_source or not self._states:
            return
        by_source, is_known = defaultdict(list), False
        for record, changes in self._earlier.changes.items():
            source = self._earlier.source_of(record)
            if fold_name(source) == fold_name(self._source):
                is_known = True
            elif record not in self._present and not self._earlier.may_return(record):
                # As the file first gave it: what the camp corrected since is still in the file.
                by_source[source].append(changes[0].fields if source else self._states[record].entered)
        new = list(self._new().values())
        alike = closest_source(new, self._found.supplied, by_source)
        if alike and (is_known or not self._options.source or _is_slip_for(self._source, alike.source)):
            raise SameRowsError(self._source, alike.rows, len(new), alike.source or None, renamed=not is_known)

    def remove_vanished(self, *, lines_skipped: bool) -> None:
        """A fish row corrected in the file looks like a new fish, so the old one must not stay beside it."""
        if self._form.key:
            given, absent, other_laptops = self._earlier.absent_days(self.selection, self._present)
        else:
            given, absent, other_laptops = {}, self._stored.lost, self._stored.other_laptops
        if kept := self._stored.never_had:
            rows = listed((f"{self._form.describe(self._states[record].entered)} (id {record})" for record in kept), 3)
            self._note(
                "other_copys_rows",
                f"Another laptop's copy of this file has {counted(len(kept), 'row')} that this one lacks. "
                f"They are kept: {rows}. Delete any that you have corrected or taken out.",
            )
        if other_laptops:
            self._note(
                "other_laptops_rows",
                f"The rows of another file of this name, from {listed(sorted(other_laptops))}, are left alone.",
            )
        if not self._form.key:
            self._find_heirs(absent)
        absent = [record for record in absent if not self._states[record].deleted]
        for record_id in self._vanished_days(absent, given) if self._form.key else absent:
            state = self._states[record_id]
            if self._options.update and not lines_skipped:
                self.edits.append((Edit(record_id, {}, state.heads, "delete"), state.entered))
                self.result.removed += 1
                continue
            problem = f"has {'gone' if self._form.key else 'changed or gone'} from the file."
            self._stop(record_id, "row_gone", problem, _MEND_FIRST if lines_skipped else _MATCH_THE_FILE)

    def _stop(self, record_id: str, code: str, problem: str, remedy: Remedy) -> None:
        record = self._form.describe(self._states[record_id].entered)
        self._found.add_problem(0, code, f"{record} (id {record_id}) {problem}", remedy)

    def _note(self, code: str, text: str) -> None:
        self._found.notices.append(note(code, text))

    def _new(self) -> dict[str, Values]:
        """Also those that return after an undo or an update had removed them."""
        saved = ((edit.record, entered) for edit, entered in self.edits if edit.record and edit.kind == "save")
        return {record: row for record, row in saved if record not in self._states or self._states[record].deleted}

    def _leave_out(self, new_records: Collection[str]) -> None:
        self.edits = [(edit, entered) for edit, entered in self.edits if edit.record not in new_records]
        self.result.added -= len(new_records)

    def _place(self, record: FileRecord, record_id: str) -> None:
        key = self._form.key_of(record.entered) if self._form.key else ()
        state = self._states.get(record_id)
        if key in self._by_key:
            self._present[self._by_key[key]] = record.line
            self._compare(record, self._by_key[key])
        elif state is None and self._deleted_days.get(key) == record.entered:
            self.result.not_revived += 1
        elif state is None:
            self.edits.append((Edit(record_id, record.entered), record.entered))
            self.result.added += 1
        elif self._earlier.may_return(record_id):
            self.edits.append((Edit(record_id, difference(state.entered, record.entered), state.heads), record.entered))
            self.result.added += 1
        elif state.deleted or (key and record.given_id != record_id):
            self.result.not_revived += 1
        elif record.given_id:
            self._compare(record, record_id)
        else:
            self.result.unchanged += 1

    def _compare(self, record: FileRecord, record_id: str) -> None:
        """Only the fields that the file speaks for are compared, so what the camp added is kept."""
        state, form = self._states[record_id], self._form
        same_key = form.key_of(state.entered) == form.key_of(record.entered)
        supplied = [
            name
            for name in self._found.supplied
            if not (same_key and name in form.key)
            and not is_cut_by_spreadsheet(form.fields[name], state.entered.get(name), record.entered.get(name))
        ]
        wanted = {name: value for name, value in state.entered.items() if name not in supplied}
        reading = self._reader.read({}, wanted | {n: record.entered[n] for n in supplied if n in record.entered})
        changed = difference(state.entered, reading.entered)
        before = self._earlier.as_given(record_id, self._source) if changed else {}
        file_is_as_before = bool(before) and all(before.get(name) == value for name, value in changed.items())
        self._corrected_here += [form.describe(state.entered)] * file_is_as_before
        if not changed or (file_is_as_before and not self._options.update):
            self.result.unchanged += 1
        elif not self._options.update:
            values = listed(
                f"{name} is {_shown(state.entered.get(name))} here and {_shown(value)} in the file"
                for name, value in changed.items()
            )
            problem = f"differs from {form.describe(state.entered)}: {values}."
            self._found.add_problem(record.line, "differs_from_stored", problem, REPLACE_STORED)
            if record.given_id and not form.key:
                self._found.hints.append(_OTHER_FISH)
        elif reading.problems:
            for name, problem in reading.problems.items():
                self._found.add_problem(record.line, "invalid_record", problem, field=name)
        else:
            self.edits.append((Edit(record_id, changed, state.heads_to_edit), reading.entered))
            self.result.updated += 1

    def _pass_over_mended_rows(self) -> None:
        """A row put right in the file of bad rows, and later in the file itself, is one fish."""
        source = fold_name(source_of_bad_rows(self._source))
        mended = {
            record: changes[0].fields
            for record, changes in self._earlier.changes.items()
            if fold_name(self._earlier.source_of(record)) == source and not self._earlier.may_return(record)
        }
        new = self._new() if mended and not self._form.key else {}
        heirs = successors(mended, new, self._found.supplied)
        same = {heir for record, heir in heirs.items() if is_surely_the_same(mended[record], new[heir])}
        if same:
            self._leave_out(same)
            self.result.unchanged += len(same)

    def _find_heirs(self, absent: Sequence[str]) -> None:
        """A corrected row takes over the old one's lab results and edits; or stays deleted, if that was."""
        old = {record: self._earlier.as_given(record, self._source) for record in absent}
        new = self._new() if old else {}
        heirs, still_deleted = successors(old, new, self._found.supplied), set()
        for record, given in old.items():
            state, heir = self._states[record], heirs.get(record)
            later = difference(given, state.entered)
            if state.deleted:
                still_deleted |= {heir} if heir and is_surely_the_same(given, new[heir]) else set()
            elif heir:
                kept = {name: value for name, value in later.items() if new[heir].get(name) == given.get(name)}
                if kept and not self._reader.read(kept, new[heir]).problems:
                    self.carried[heir] = kept
            elif later and self._options.update and (new or state.deleted_by):
                problem = f"has changed or gone, and its later {listed(later)} would be lost."
                self._stop(record, "additions_would_be_lost", problem, _DELETE_BY_HAND)
        self._leave_out(still_deleted)
        self.result.not_revived += len(still_deleted)
        if self.carried:
            self._note(
                "additions_kept",
                f"{counted(len(self.carried), 'corrected row')} kept what was added since the last import.",
            )

    def _vanished_days(self, absent: Sequence[str], given: Mapping[str, list[Change]]) -> list[str]:
        """One that was typed is never the file's to remove, and a constant makes several logs of one file."""
        key_of, entered = self._form.key_of, {record: self._states[record].entered for record in absent}
        own = [
            r
            for r in absent
            if self._earlier.source_of(r) and key_of(entered[r]) == key_of(entered[r] | self._fixed_key)
        ]
        dates = {record.entered["date"] for record in self._found.records if "date" in record.entered}
        vanished = self._earlier.days_of_file(own, given, self._present, dates)
        gone = set(vanished)
        if left := [self._form.describe(entered[record]) for record in own if record not in gone]:
            said = "Records from an earlier file of this name are not in this one, and are kept"
            self._note("earlier_days_kept", f"{said}: {listed(left[::-1], 3)}.")
        return vanished


def _is_slip_for(given: str, source: str) -> bool:
    """Such as its name with no ending, or with a folder."""
    return bool(source) and fold_code(Path(given).stem) == fold_code(Path(source).stem)


def _shown(value: object) -> str:
    return "blank" if value is None else as_display(value)
