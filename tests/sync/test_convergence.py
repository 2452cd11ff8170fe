"""Four copies do anything, over links that drop and repeat, and must end alike with no value lost."""

import random
from contextlib import suppress

import pytest

from fieldtool import DuplicateRecordError, configure, settle
from fieldtool.store.conflicts import conflicts
from fieldtool.store.verify import verify
from fieldtool_sync import targets
from fieldtool_sync.central import schema
from fieldtool_sync.central.store import CentralStore
from tests.sync.camps import Camps
from tests.sync.conftest import Laptop
from tests.sync.histories import faults_of_history

STEPS = 70


class TypingCamps(Camps):
    def __init__(self, rng, office):
        super().__init__(rng, office)
        self.typed = set()  # every value saved; each is used once
        self.replaced = set()  # those that someone saw, and then changed or deleted

    def acts(self):
        return super().acts() | {self.save: 5, self.edit: 6, self.delete: 1, self.set_days: 0.5}

    def save(self, who):
        form = self.rng.choice(["weir", "sample"])
        values = {
            "date": f"2025-07-0{self.rng.randint(1, 4)}",
            "site": self.rng.choice(["Creek", "CREEK"]),
            "species": "chum",
        }
        with suppress(DuplicateRecordError):
            self.seasons[who].add(form, values | {"notes": (value := f"v{next(self.numbers)}")})
            self.typed.add(value)

    def edit(self, who):
        if picked := self.pick(who):
            form, row = picked
            field = self.rng.choice(["notes", "notes", "date", "count" if form == "weir" else "scale_card"])
            value = (
                f"2025-07-0{self.rng.randint(1, 4)}"
                if field == "date"
                else f"{'v' * (field == 'notes')}{next(self.numbers)}"
            )
            seen = self.seen(who, form, row["id"], [field])
            with suppress(DuplicateRecordError):
                self.seasons[who].edit(form, row["id"], {field: value})
                self.typed.update([] if field == "date" else [value])
                self.replaced |= seen

    def delete(self, who):
        if picked := self.pick(who):
            form, row = picked
            self.replaced |= self.seen(who, form, row["id"], ["notes", "count", "scale_card"])
            self.seasons[who].delete(form, row["id"])

    def set_days(self, who):
        configure(self.seasons[who], {"travel_days": self.rng.randint(1, 99)})

    def pick(self, who):
        form = self.rng.choice(["weir", "sample"])
        rows = self.seasons[who].rows(form)
        return (form, self.rng.choice(rows)) if rows else None

    def seen(self, who, form, record, fields):
        changes = self.seasons[who].log.of_record(form, record)
        return {str(change.fields[name]) for change in changes for name in fields if name in change.fields}


def shown_or_in_a_conflict(season):
    rows = [row for form in ("weir", "sample") for row in season.rows(form)]
    return repr(rows) + " ".join(choice.label for conflict in conflicts(season) for choice in conflict.choices)


@pytest.mark.parametrize("seed", range(8))
def test_four_copies_converge_and_lose_no_value(seed, tmp_path):
    office = str(tmp_path / "office.db")
    CentralStore(office, create=True).close()
    camps = TypingCamps(random.Random(seed), office)
    for _ in range(STEPS):
        camps.step()
    with CentralStore(office) as store:
        camps.sync_everything(store)
        first, *others = (Laptop(season).everything() for season in camps.seasons)
        assert others == [first] * 3
        assert [verify(season).repaired for season in camps.seasons] == [{}] * 4

        season = camps.seasons[0]
        in_sight = shown_or_in_a_conflict(season)
        assert len(camps.typed) > 10
        assert [value for value in camps.typed - camps.replaced if value not in in_sight] == []
        in_history = {
            str(v) for form in ("weir", "sample") for c in season.log.of_form(form) for v in c.fields.values()
        }
        assert camps.typed <= in_history
        with store.database.transaction() as connection:
            for form in ("weir", "sample"):
                central = {(row.id, row.site, row.notes) for row in connection.execute(schema.plain[form].select())}
                assert central == {(row["id"], row["site"], row["notes"]) for row in season.rows(form)}

        while unsettled := conflicts(season):
            settle(season, unsettled[0].id, camps.rng.randint(1, len(unsettled[0].choices)))
        for each in camps.seasons:
            targets.sync(each, store)
            assert conflicts(each) == []
            each.close()


@pytest.mark.parametrize("seed", range(12))
def test_no_fish_is_lost_and_none_counts_twice_without_a_flag(seed):
    faults, fish = faults_of_history(seed)
    assert faults == []
    assert fish > 5
