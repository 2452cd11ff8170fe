"""An account of which fish and values should exist. It knows each fish by a number that the product never sees.

It reads season files with plain SQL, and only to learn what a laptop had received and what it then wrote.
"""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

ABOUT_DOUBLES = ("imported_twice", "entered_apart", "nearly_alike", "updated_twice", "conflict")


class Kind(NamedTuple):
    """All that tells one fish from another on paper. Many fish share one."""

    form: str
    date: str
    length_mm: int | None


@dataclass
class Fish:
    number: int
    kind: Kind
    weight_g: int


class Written(NamedTuple):
    change: str
    action: str
    form: str
    record: str
    is_delete: bool
    fields: dict
    undoes: str | None


@dataclass
class Entry:
    """One laptop's saying that a fish exists, or that a record has a value."""

    what: object
    record: str
    change: str
    action: str
    taken_back_by: set[str] = field(default_factory=set)


def changes_in(season, after=0):
    sql = """SELECT writer || '-' || counter, writer || '-' || action, form, record, kind = 'delete', fields, undoes
        FROM _changes WHERE position > ? AND form != '_settings' ORDER BY position"""
    return [Written(*row[:5], json.loads(row[5]), row[6]) for row in season.connection.execute(sql, [after])]


def kind_of(form, row):
    return Kind(form, row["date"], row.get("length_mm") and int(row["length_mm"]))


class Account:
    def __init__(self):
        self.fish: list[Entry] = []
        self.values: list[Entry] = []
        self.found_already_there: list[Fish] = []  # in an import that wrote nothing for them

    def seen_by(self, season, entries):
        held = {written.change for written in changes_in(season)}
        return [entry for entry in entries if entry.change in held]

    def entered_on(self, season):
        """The numbers of the fish that this very file was given."""
        own = {writer for (writer,) in season.connection.execute("SELECT id FROM _writers WHERE own")}
        return {e.what.number for e in self.seen_by(season, self.fish) if e.change.split("-")[0] in own}

    def enter(self, season, sheet, written):
        """Call after the sheet was typed or imported."""
        known = {entry.what.number for entry in self.seen_by(season, self.fish) if not entry.taken_back_by}
        ever = {entry.what.number for entry in self.seen_by(season, self.fish)}
        waiting = defaultdict(list)
        for fish in sorted(sheet, key=lambda fish: (fish.number in known, fish.number in ever)):
            waiting[fish.kind].append(fish)
        # Like rows are interchangeable, so a corrected row is whichever of them the update took out.
        removed = {change.record for change in written if change.is_delete}
        for entry in {entry.record: entry for entry in self.fish if entry.record in removed}.values():
            like = waiting[entry.what.kind]
            like.insert(sum(fish.number not in ever for fish in like), entry.what)
        entered_before = {entry.record for entry in self.fish if entry.change not in {w.change for w in written}}
        for change in written:
            rows = season.rows(change.form, id=change.record)
            is_edit = change.record in entered_before and not {"date"} <= change.fields.keys() and change.fields
            if rows and not is_edit and waiting[kind_of(change.form, rows[0])]:
                fish = waiting[kind_of(change.form, rows[0])].pop(0)
                self.fish.append(Entry(fish, change.record, change.change, change.action))
        self.found_already_there += [fish for left in waiting.values() for fish in left if fish.number not in ever]

    def set_value(self, season, value, written):
        self._take_back(self._values_of(season, written), {entry.record for entry in self.values}, written.action)
        self.values.append(Entry(value, written.record, written.change, written.action))

    def delete(self, season, written):
        """Whoever deletes a record means its fish, under whatever records they had seen it."""
        seen = self.seen_by(season, self.fish)
        meant = {entry.what.number for entry in seen if entry.record == written.record}
        records = {entry.record for entry in seen if entry.what.number in meant}
        self._take_back(seen + self.seen_by(season, self.values), records, written.action)
        self._take_back(self._values_of(season, written), {entry.record for entry in self.values}, written.action)

    def undo(self, season, written):
        for change in written:
            for entry in self.fish + self.values:
                if entry.record == change.record and entry.action == change.undoes:
                    entry.taken_back_by.add(change.action)
                elif entry.record == change.record:
                    entry.taken_back_by.discard(change.undoes)

    def numbers_in(self, record):
        return {entry.what.number for entry in self.fish if entry.record == record}

    def faults(self, season, flags):
        """`flags` are the open ones of a season that has every change."""
        rows = {row["id"]: (kind_of(form, row), row) for form in ("sample", "bears") for row in season.rows(form)}
        stored = Counter(kind for kind, _ in rows.values())
        standing = [entry.what for entry in self.fish if not entry.taken_back_by] + self.found_already_there
        never_entered = {fish.number for fish in self.found_already_there} - {e.what.number for e in self.fish}
        due = {fish.number: fish.kind for fish in standing if fish not in self.found_already_there}
        due |= {fish.number: fish.kind for fish in standing if fish.number in never_entered}
        found = [f"{number} lost of {kind}" for kind, number in (Counter(due.values()) - stored).items()]

        possible = due | {entry.what.number: entry.what.kind for entry in self.fish if entry.record in rows}
        in_doubt = {record for flag in flags if flag.check in ABOUT_DOUBLES for record in flag.records}
        flagged = Counter(rows[record][0] for record in in_doubt & rows.keys())
        unflagged = stored - Counter(possible.values()) - flagged
        found += [f"{number} counted twice with no flag, of {kind}" for kind, number in unflagged.items()]

        in_sight = repr(rows) + " ".join(flag.message for flag in flags)
        found += [f"{e.what} is not shown" for e in self.values if not e.taken_back_by and e.what not in in_sight]
        return found

    def _values_of(self, season, written):
        """Those that its record has had here. One may have been carried over from another record of the fish."""
        had = {change.fields.get("scale_card") for change in changes_in(season) if change.record == written.record}
        return [entry for entry in self.values if entry.what in had]

    def _take_back(self, entries, records, action):
        for entry in entries:
            if entry.record in records:
                entry.taken_back_by.add(action)
