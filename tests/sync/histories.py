"""Random seasons in four camps: sheets of fish are typed, imported, grown, corrected, undone and entered again."""

import random
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from fieldtool import FieldtoolError, ImportOptions, ImportRefusedError, check, define, import_file, settle, undo
from fieldtool.store.verify import verify
from fieldtool_sync import targets
from fieldtool_sync.central import schema
from fieldtool_sync.central.store import CentralStore
from tests.sync.account import Account, Fish, Kind, changes_in
from tests.sync.camps import Camps
from tests.sync.conftest import Laptop

STEPS = 45
FILE_NAMES = ("lengths.csv", "lengths.csv", "fish.csv", "fish (1).csv")
FIELD_NAMES = ("year", "project", "season", "form", "record", "value", "field", "order", "same_as", "turbidity")


@dataclass
class Sheet:
    """One crew's fish. With `first_id`, its rows are numbered from there."""

    name: str
    first_id: int | None
    fish: list[Fish]
    is_corrected: bool = False


class FishCamps(Camps):
    def __init__(self, rng, office):
        super().__init__(rng, office)
        self.account, self.sheets, self.office_backups = Account(), [], []
        self.imported_as = {}  # by action: the sheet and the name that it was given
        define(self.seasons[0], "form", {"name": "bears"})
        with CentralStore(office) as store:
            for season in self.seasons:
                targets.sync(season, store)

    def acts(self):
        return super().acts() | {
            self.import_sheet: 7,
            self.type_sheet: 2,
            self.grow_sheet: 1.5,
            self.correct_sheet: 1,
            self.see_bears: 1,
            self.edit: 2,
            self.delete: 1.5,
            self.undo: 2,
            self.redefine: 1.5,
            self.answer_flag: 1.5,
            self.back_up_office: 0.4,
            self.restore_office: 0.4,
        }

    def import_sheet(self, who):
        season, sheet = self.seasons[who], self._some_sheet()
        held = {written.action for written in changes_in(season)}
        earlier = [(other, name) for action, (other, name) in self.imported_as.items() if action in held]
        name = sheet.name if self.rng.random() < 0.8 else self.rng.choice(FILE_NAMES)
        own = self.account.entered_on(season) & {fish.number for fish in sheet.fish}
        if own and not any(other is sheet and called == name for other, called in earlier):
            return
        _write_file(name, sheet)
        has_it = any(other is sheet for other, _ in earlier)
        is_only_one_so_named = all(other is sheet for other, called in earlier if called == name)
        # A refusal asks whether this is the same file or other fish, and the crew answers truly, or gives up.
        options = [ImportOptions()]
        if has_it and is_only_one_so_named and sheet.first_id in (None, 1):
            options.append(ImportOptions(update=True))
        elif not any(entry.what in sheet.fish for entry in self.account.seen_by(season, self.account.fish)):
            options.append(ImportOptions(source=f"sheet {self.sheets.index(sheet)}", new_source=True))
        for chosen in options:
            with suppress(ImportRefusedError):
                written = self._writes(season, lambda chosen=chosen: import_file(season, "sample", name, chosen))
                self.account.enter(season, sheet.fish, written)
                self.imported_as |= {change.action: (sheet, chosen.source or name) for change in written}
                return

    def type_sheet(self, who):
        season, sheet = self.seasons[who], self._some_sheet()
        if not self.account.entered_on(season) & {fish.number for fish in sheet.fish}:
            part = sheet.fish[: self.rng.choice([1, 3, len(sheet.fish)])] if not sheet.is_corrected else sheet.fish
            self._type(season, part)

    def see_bears(self, who):
        date = self._date()
        with suppress(FieldtoolError):  # The form may be one a day, or by species, here.
            for _ in range(2):
                self._type(self.seasons[who], [Fish(next(self.numbers), Kind("bears", date, None), 0)])

    def grow_sheet(self, _who):
        sheet = self._some_sheet()
        if not sheet.is_corrected:
            sheet.fish = sheet.fish + self._new_fish()

    def correct_sheet(self, _who):
        """Not among the first rows, which may be typed alone: nobody could tell one corrected from another fish."""
        sheet = self._some_sheet()
        if not sheet.is_corrected:
            at = self.rng.randrange(3, len(sheet.fish))
            sheet.fish[at] = replace(sheet.fish[at], weight_g=sheet.fish[at].weight_g + 1)
            sheet.is_corrected = True

    def edit(self, who):
        season, value = self.seasons[who], f"V{next(self.numbers)}"
        if rows := season.rows("sample"):
            record = self.rng.choice(rows)["id"]
            (written,) = self._writes(season, lambda: season.edit("sample", record, {"scale_card": value}))
            self.account.set_value(season, value, written)

    def delete(self, who):
        season = self.seasons[who]
        if rows := season.rows("sample"):
            record = self.rng.choice(rows)["id"]
            (written,) = self._writes(season, lambda: season.delete("sample", record))
            self.account.delete(season, written)

    def undo(self, who):
        with suppress(FieldtoolError):
            self.account.undo(self.seasons[who], self._writes(self.seasons[who], lambda: undo(self.seasons[who])))

    def redefine(self, who):
        field = {"form": self.rng.choice(["sample", "bears"]), "name": self.rng.choice(FIELD_NAMES)}
        definitions = [
            ("field", field | {"type": self.rng.choice(["text", "integer"])}),
            ("field", field | {"retired": True}),
            ("form", {"name": "bears", "daily": self.rng.random() < 0.6}),
        ]
        with suppress(FieldtoolError):
            define(self.seasons[who], *self.rng.choice(definitions))

    def answer_flag(self, who):
        """Truly, and only where one answer is true of every pair."""
        season = self.seasons[who]
        for flag in check(season):
            if flag.check in ("imported_twice", "entered_apart"):
                numbers = [self.account.numbers_in(record) for record in flag.records]
                are_same = {bool(one & other) for one, other in zip(numbers[::2], numbers[1::2], strict=True)}
                have_copies = set().union(*numbers[::2]) & set().union(*numbers[1::2])
                has_edits = any(entry.record in flag.records for entry in self.account.values)
                if (are_same == {True} and not has_edits) or not have_copies:
                    settle(season, flag.id, 2 if have_copies else 1)
                    return

    def back_up_office(self, _who):
        self.office_backups.append(f"office{next(self.numbers)}.db")
        _copy_database(self.office, self.office_backups[-1])

    def restore_office(self, _who):
        if self.office_backups:
            _copy_database(self.rng.choice(self.office_backups), self.office)

    def _some_sheet(self):
        if not self.sheets or self.rng.random() < 0.35:
            first_id = self.rng.choice([None, None, 1, 101])
            self.sheets.append(Sheet(self.rng.choice(FILE_NAMES), first_id, self._new_fish()))
        return self.rng.choice(self.sheets[-4:])

    def _new_fish(self):
        """Of few lengths, so that different fish are often alike. No two sheets begin with three alike."""
        date, begun = self._date(), {tuple(fish.kind for fish in sheet.fish[:3]) for sheet in self.sheets}
        lengths = self.rng.sample(range(80, 110), 4) + self.rng.choices(range(80, 110), k=self.rng.choice([0, 2, 12]))
        fish = [Fish(next(self.numbers), Kind("sample", date, length), 5) for length in lengths]
        return self._new_fish() if tuple(one.kind for one in fish[:3]) in begun else fish

    def _date(self):
        return f"2025-07-0{self.rng.randint(1, 3)}"

    def _type(self, season, sheet):
        for fish in sheet:
            form, values = season.form(fish.kind.form), {"date": fish.kind.date, "site": "Creek"}
            if form.name == "sample":
                values |= {"species": "coho", "length_mm": fish.kind.length_mm, "weight_g": fish.weight_g}
            values |= {name: "1999" for name, field in form.fields.items() if field.own and not field.retired}
            self.account.enter(season, [fish], self._writes(season, lambda f=form, v=values: season.add(f.name, v)))

    def _writes(self, season, act):
        before = season.log.last_position()
        act()
        return changes_in(season, before)


def _write_file(name, sheet):
    lines = [f"date,site,species,length_mm,weight_g{',id' if sheet.first_id else ''}"]
    for at, fish in enumerate(sheet.fish):
        row_id = f",{sheet.first_id + at}" if sheet.first_id else ""
        lines.append(f"{fish.kind.date},Creek,coho,{fish.kind.length_mm},{fish.weight_g}{row_id}")
    Path(name).write_text("\n".join(lines) + "\n")


def _copy_database(source, target):
    with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)


def faults_of_history(seed):
    """Plays one history in the current folder. Gives what went wrong, and how many fish were entered."""
    office = str(Path("office.db").resolve())
    CentralStore(office, create=True).close()
    with closing(FishCamps(random.Random(seed), office)) as camps:
        for _ in range(STEPS):
            camps.step()
        with CentralStore(office) as store:
            camps.sync_everything(store)
            with store.database.transaction() as connection:
                central = {
                    (row.project, row.year, row.id) for row in connection.execute(schema.plain["sample"].select())
                }
        season = camps.seasons[0]
        faults = camps.account.faults(season, check(season))
        first, *others = (Laptop(each).everything() for each in camps.seasons)
        if others != [first] * 3:
            faults.append("the laptops differ")
        if central != {("P", 2025, row["id"]) for row in season.rows("sample")}:
            faults.append("the office differs")
        if repaired := verify(season).repaired:
            faults.append(f"tables differ from the log: {repaired}")
        return faults, len({entry.what.number for entry in camps.account.fish})
