"""What a file would change in a season."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from fieldtool.errors import SameRowsError
from fieldtool.exchange.importing.identity import record_ids
from fieldtool.exchange.importing.resemblance import TYPED, closest_source
from fieldtool.exchange.options import ImportOptions
from fieldtool.exchange.reading.file_records import FileRecord, FileRecords
from fieldtool.forms.names import fold_code, fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.forms.values import as_display
from fieldtool.store.log import Change, Edit
from fieldtool.store.season import Season
from fieldtool.store.versions import by_record, difference, in_order, state_of
from fieldtool.wording import counted, listed

_WHERE = " where "
_UPDATE_HINT = "To let the file replace what is stored, add --update."


@dataclass
class ImportResult:
    added: int = 0
    updated: int = 0
    removed: int = 0
    unchanged: int = 0
    not_revived: int = 0  # rows whose records were deleted, or moved to another key, after an earlier import
    notes: list[str] = field(default_factory=list)
    skipped: int = 0  # lines set aside by `skip_bad`
    columns: dict[str, str] = field(default_factory=dict, compare=False)  # what each was read as; "" if unused
    first_records: list[Values] = field(default_factory=list, compare=False)

    def summary(self, *, dry_run: bool = False) -> str:
        verb = "would be " * dry_run
        others = {
            f"{verb}updated": self.updated,
            f"{verb}removed": self.removed,
            "already stored": self.unchanged,
            "deleted or moved since an earlier import, and left so": self.not_revived,
        }
        parts = [f"{counted(self.added, 'record')} {verb}added", *(f"{n:,} {what}" for what, n in others.items() if n)]
        return "; ".join([*parts, *[f"{counted(self.skipped, 'line')} {verb}skipped"] * bool(self.skipped)])


class Plan:
    """Anything that stands in the way is added to the file's problems."""

    def __init__(
        self, season: Season, form: Form, found: FileRecords, options: ImportOptions, source: str, constants: Values
    ) -> None:
        self.edits: list[tuple[Edit, Values]] = []
        self.result = ImportResult(notes=found.notes)
        self._season, self._form, self._found, self._options = season, form, found, options
        self._source, self._constants = source, constants
        # Two --where imports of one file are separate selections: neither misses the other's rows.
        filters = sorted(
            f"{fold_code(column)}{sign}{fold_name(value)}"
            for sign, pairs in (("=", options.where), ("!=", options.where_not))
            for column, value in pairs
        )
        self.selection = _WHERE.join([source, ", ".join(filters)] if filters else [source])
        self._reader = season.reader(form)
        self._changes = by_record(season.log.of_form(form.name))
        self._states = {record: state_of(changes) for record, changes in self._changes.items()}
        self._by_key = {form.key_of(row): row["id"] for row in season.rows(form.name)} if form.key else {}
        self._deleted_days = {
            form.key_of(state.entered): state.entered
            for record, state in self._states.items()
            if form.key and state.deleted and self._changes[record][0].source and not self._may_return(record)
        }
        self._present: dict[str, int] = {}
        for record, record_id in zip(found.records, record_ids(form, source, found.records), strict=True):
            if record_id in self._present:
                found.problems.append((record.line, f"has the same id as line {self._present[record_id]}."))
                found.hints.append("If that column does not identify rows, ignore it with --map id=.")
            else:
                self._present[record_id] = record.line
                self._place(record, record_id)

    def refuse_if_stored_under_another_name(self) -> None:
        """Naming a source that is new says that these are other fish."""
        options, own = self._options, fold_name(self._source)
        if self._form.key or options.new_source or not self._states:
            return
        by_source, is_known = defaultdict(list), False
        for record, changes in self._changes.items():
            source = (changes[0].source or TYPED).partition(_WHERE)[0]
            if fold_name(source) == own:
                is_known = True
            elif record not in self._present and not (self._states[record].deleted and self._may_return(record)):
                # As the file first gave it: what the camp corrected since is still in the file.
                by_source[source].append(self._states[record].entered if source == TYPED else changes[0].fields)
        new = [entered for edit, entered in self.edits if not edit.parents]
        if (is_known or not options.source) and (alike := closest_source(new, self._found.supplied, by_source)):
            raise SameRowsError(self._source, alike.rows, len(new), alike.source or None, renamed=not is_known)

    def remove_vanished(self, *, lines_skipped: bool) -> None:
        """A fish row corrected in the file looks like a new fish, so the old one must not stay beside it."""
        for record_id in self._vanished():
            state = self._states[record_id]
            if self._options.update and not lines_skipped:
                self.edits.append((Edit(record_id, {}, state.heads, "delete"), state.entered))
                self.result.removed += 1
                continue
            how = "gone" if self._form.key else "changed or gone"
            self._found.problems.append(
                (0, f"{self._form.describe(state.entered)} (id {record_id}) has {how} from the file.")
            )
            self._found.hints.append(
                "These may be the rows that are now bad. Put those right, and import again without --skip-bad."
                if lines_skipped
                else "To make the season match the file, add --update. If this is another file with the same "
                "name, tell them apart with --source NAME."
            )

    def _may_return(self, record_id: str) -> bool:
        """An import or an undo removed it, rather than a person's choice, so an import may bring it back."""
        last = in_order(self._changes[record_id])[-1]
        return bool(last.source or last.undoes)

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
        elif state.deleted and self._may_return(record_id):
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
        state = self._states[record_id]
        same_key = self._form.key_of(state.entered) == self._form.key_of(record.entered)
        supplied = [name for name in self._found.supplied if not (same_key and name in self._form.key)]
        wanted = {name: value for name, value in state.entered.items() if name not in supplied}
        reading = self._reader.read({}, wanted | {n: record.entered[n] for n in supplied if n in record.entered})
        changed = difference(state.entered, reading.entered)
        if not changed:
            self.result.unchanged += 1
        elif not self._options.update:
            values = listed(
                f"{name} is {_shown(state.entered.get(name))} here and {_shown(value)} in the file"
                for name, value in changed.items()
            )
            self._found.problems.append((record.line, f"differs from {self._form.describe(state.entered)}: {values}."))
            self._found.hints.append(_UPDATE_HINT)
            if record.given_id and not self._form.key:
                self._found.hints.append("If the ids only number this file's rows, ignore them with --map id=.")
        elif reading.problems:
            self._found.problems += [(record.line, f"{name}: {text}") for name, text in reading.problems.items()]
        else:
            self.edits.append((Edit(record_id, changed, state.heads), reading.entered))
            self.result.updated += 1

    def _vanished(self) -> list[str]:
        """The rows that this file gave and now lacks. Another laptop's file is this one only if they share a row."""
        selection, log = fold_name(self.selection), self._season.log
        given = {
            record: own
            for record, changes in self._changes.items()
            if (own := [change for change in changes if change.source and fold_name(change.source) == selection])
        }
        ours = log.own_writers()
        names = {writer.id: "" if writer.id in ours else writer.laptop for writer in log.writers()}
        importers = {record: {names[change.writer] for change in own} for record, own in given.items()}
        same_file = {""}.union(*(laptops for record, laptops in importers.items() if record in self._present))
        same_file = same_file.union(*(laptops for laptops in importers.values() if laptops & same_file))
        absent = [record for record in given if record not in self._present and not self._states[record].deleted]
        if self._form.key:
            absent = self._days_of_this_file(absent, given)
        if others := set().union(*(importers[record] for record in absent if not importers[record] & same_file)):
            self.result.notes.append(
                f"The rows of another file of this name, from {listed(sorted(others))}, are left alone."
            )
        return [record for record in absent if importers[record] & same_file]

    def _days_of_this_file(self, absent: Collection[str], given: Mapping[str, list[Change]]) -> list[str]:
        """A name such as today.csv is used for one file after another, and --set makes several logs of one file.

        So a day is this file's only if it came with or after a row that the file still has, and fits its --set.
        """
        order: dict[tuple[str, int], int] = {}
        began = {
            record: order.setdefault((own[0].writer, own[0].action), len(order))
            for record, own in given.items()
            if not own[0].parents
        }
        since = min((at for record, at in began.items() if record in self._present), default=len(order))
        fixed = {name: value for name, value in self._constants.items() if name in self._form.key}
        return [
            record
            for record in absent
            if began.get(record, -1) >= since
            and self._form.key_of(entered := self._states[record].entered) == self._form.key_of(entered | fixed)
        ]


def _shown(value: object) -> str:
    return "blank" if value is None else as_display(value)
