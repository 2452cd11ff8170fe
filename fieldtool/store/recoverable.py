"""Fish that release 0.1.0 merged away, which the log can still give back.

It gave like rows of two files of one name the same id, and let one laptop's undo or delete remove another's import.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fieldtool.forms.spec import Form
from fieldtool.notices import Notice, Remedy, Task, note, serious
from fieldtool.store.import_history import ImportedFile, Row, files_imported_apart
from fieldtool.store.lineage import Lineage
from fieldtool.store.log import Change, Edit, short_id
from fieldtool.store.same_fish import count_both
from fieldtool.store.season import Season
from fieldtool.store.settings import SETTINGS
from fieldtool.store.versions import State, difference, in_order, state_of, states
from fieldtool.wording import counted

ONE_FISH = "one_fish/"
# Two crews' files may have fewer rows than this in common by chance, even if those make up whole days.
SURELY_ONE_FILE = 10


@dataclass(frozen=True)
class MergedFiles:
    form: str
    files: tuple[str, str]  # in words
    second_imports: list[Change]  # for each record that may be two fish, the change that brought the second
    records: list[str]  # all of both files'

    @property
    def decision(self) -> str:
        changes = " ".join(sorted(change.id for change in self.second_imports))
        return ONE_FISH + hashlib.sha256(changes.encode()).hexdigest()[:10]


def recoverable(season: Season) -> list[Notice]:
    notices = []
    with season.snapshot():
        for form in season.settings.catalog.forms.values():
            for merged in merged_files(season, form):
                text = (
                    f"The log can give back up to {counted(len(merged.second_imports), 'fish', 'fish')} in "
                    f"{form.title}: {merged.files[0]} and {merged.files[1]} differ, but their like rows count once."
                )
                remedy = Remedy("Say whether they are the same fish or two.", Task.REVIEW_CHECKS)
                notices.append(serious("fish_merged", text, remedy))
        if spared := sum(_outlived_a_delete(state) for state in _changed_records(season)):
            text = (
                f"The log gives back {counted(spared, 'record')} that one laptop imported and another, unaware, took "
                "back or deleted. They count here, but not on a laptop with release 0.1.0 as first issued."
            )
            notices.append(note("fish_given_back", text, Remedy("Update fieldtool on every laptop.")))
    return notices


def merged_files(season: Season, form: Form) -> Iterator[MergedFiles]:
    """Those on which nobody has yet decided."""
    for one, other in files_imported_apart(season, form):
        seconds = _doubtful_imports(one, other)
        found = states(season.log.of_records(form.name, [r for c in seconds for r in (c.record, second_id(c))]))
        seconds = [
            change
            for change in seconds
            if _holds_both(found[change.record]) and found.get(second_id(change), state_of([])).deleted
        ]
        names = (f"{one.name} on {one.laptop}", f"{other.name} on {other.laptop}")
        merged = MergedFiles(form.name, names, seconds, sorted({c.record for c in one.changes + other.changes}))
        if seconds and merged.decision not in season.settings.items:
            yield merged


def leave_as_one(season: Season, merged: MergedFiles) -> None:
    season.write_settings({merged.decision: True})


def give_back(season: Season, merged: MergedFiles) -> None:
    """Each second import becomes a record of its own, with the edits that were made to it alone."""
    edits = []
    with season.action():
        for second in merged.second_imports:
            state, new_id = state_of(season.log.of_record(merged.form, second.record)), second_id(second)
            lineage = Lineage(in_order(state.changes))
            firsts = [change for change in state.changes if not change.parents and change != second]
            own = [c for c in state.changes if c not in firsts and not any(lineage.saw(c, first) for first in firsts)]
            rest = state_of([change for change in state.changes if change not in own]).entered
            mended = difference(state.entered, rest) | {name: rest.get(name) for name in state.disputed}
            if mended:
                edits.append(Edit(second.record, mended, state.heads))
            taken_back = state_of(season.log.of_record(merged.form, new_id))
            edits.append(Edit(new_id, difference(taken_back.entered, state_of(own).entered), taken_back.heads))
        season.log_edits(season.form(merged.form), edits, season.author)
        count_both(season, merged.records)


def second_id(second: Change) -> str:
    """The same on every laptop, so that two which give it back make one record."""
    return "i" + short_id(hashlib.sha256(f"second {second.id}".encode()).digest()[:8])


def _doubtful_imports(one: ImportedFile, other: ImportedFile) -> list[Change]:
    """None if either file is the other with rows added. A tag says by itself that a fish is the same."""
    firsts = {change.record: change for change in one.changes if not change.parents}
    seconds = {change.record: change for change in other.changes if not change.parents}
    shared = [
        change
        for record, change in seconds.items()
        if record in firsts
        and firsts[record] != change
        and (not change.fields.get("tag") or firsts[record].fields != change.fields)
    ]
    if not shared:
        return []
    ours, theirs = _rows_by_day(one), _rows_by_day(other)
    if all(rows <= theirs[day] for day, rows in ours.items()) or all(rows <= ours[day] for day, rows in theirs.items()):
        return []
    if len(shared) < SURELY_ONE_FILE:
        return shared
    unlike = [change for change in shared if ours[_day(change)] != theirs[_day(change)]]
    days = {_day(change) for change in unlike}
    if all(ours[day] <= theirs[day] or theirs[day] <= ours[day] for day in days):
        return [change for change in unlike if firsts[change.record].fields != change.fields]
    return unlike


def _rows_by_day(file: ImportedFile) -> dict[object, set[Row]]:
    day_of = {change.record: _day(change) for change in file.changes if not change.parents}
    days: dict[object, set[Row]] = defaultdict(set)
    for rows in file.contents():
        for row, record in rows.items():
            days[day_of.get(record)].add(row)
    return days


def _day(change: Change) -> object:
    return str(change.fields.get("date"))


def _holds_both(state: State) -> bool:
    """Not if either import has been taken back or deleted."""
    return all(change.kind == "save" for change in state.changes if change.id in state.heads)


def _changed_records(season: Season) -> list[State]:
    return list(states(change for change in season.log.of_changed_records() if change.form != SETTINGS).values())


def _outlived_a_delete(state: State) -> bool:
    heads: Sequence[Change] = [change for change in state.changes if change.id in state.heads]
    return any(head.kind == "delete" for head in heads) and any(head.source and not head.parents for head in heads)
