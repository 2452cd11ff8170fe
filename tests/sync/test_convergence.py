"""Four copies do anything, over links that drop and repeat, and must end alike with no value lost."""

import itertools
import random
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from fieldtool import DuplicateRecordError, Season, SyncError, configure, settle
from fieldtool.store import backup
from fieldtool.store.conflicts import conflicts
from fieldtool.store.verify import verify
from fieldtool_sync import targets
from fieldtool_sync.bundle_files import open_bundles, read_bundles, write_bundle
from fieldtool_sync.central import schema
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.exchange import LinkDroppedError, synchronise
from fieldtool_sync.season_replica import SeasonReplica
from tests.sync.conftest import Laptop

STEPS = 70


class Camps:
    def __init__(self, rng, office):
        self.rng, self.office = rng, office
        self.seasons = [Season.create(f"{name}.db", project="P", year=2025) for name in "abcd"]
        self.left_behind = []  # files that a copy or a restore replaced
        self.in_the_post = []
        self.numbers = itertools.count(1000)
        self.typed = set()  # every value saved; each is used once
        self.replaced = set()  # those that someone saw, and then changed or deleted

    def step(self):
        weights = {self.save: 5, self.edit: 6, self.delete: 1, self.sync: 4, self.post: 2, self.deliver: 3}
        weights |= {self.copy: 0.4, self.back_up: 0.6, self.restore: 0.6, self.set_days: 0.5}
        (act,) = self.rng.choices(list(weights), list(weights.values()))
        act(self.rng.randrange(4))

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

    def sync(self, who):
        def unreliable(data):
            fate = self.rng.choice(["lost", "answer lost", "repeated", "fine"])
            replies = [other_end.exchange(data) for _ in range({"lost": 0, "repeated": 2}.get(fate, 1))]
            if "lost" in fate:
                raise self.rng.choice([LinkDroppedError, SyncError])("dropped")
            return replies[-1]

        peer = self.rng.choice(["office", *(season for season in self.seasons if season is not self.seasons[who])])
        with targets.open_target(self.office if peer == "office" else str(peer.path)) as other_end:
            try:
                synchronise(SeasonReplica(self.seasons[who]), unreliable, getattr(peer, "laptop", peer))
            except SyncError as error:
                assert str(error) == "dropped"

    def post(self, who):
        file = Path(f"{next(self.numbers)}.ftb")
        peer = self.rng.choice(["office", *(season.laptop for season in self.seasons)])
        write_bundle(
            SeasonReplica(self.seasons[who]), file, peer, only_new=self.rng.random() < 0.5, text=self.rng.random() < 0.3
        )
        self.in_the_post.append(file)

    def deliver(self, who):
        """Any bundle, to anyone, as often as it comes up."""
        if self.in_the_post:
            arrivals, problems = open_bundles([self.rng.choice(self.in_the_post)])
            assert problems == []
            if self.rng.random() < 0.2:
                with CentralStore(self.office) as store:
                    read_bundles(store.replica("P", 2025), arrivals)
            else:
                read_bundles(SeasonReplica(self.seasons[who]), arrivals)

    def copy(self, who):
        path, source = self.seasons[who].path, self.seasons[(who + 1) % 4]
        self.seasons[who].close()
        self.left_behind.append(path.rename(f"old{next(self.numbers)}.db"))
        source.checkpoint()
        shutil.copy(source.path, path)
        self.seasons[who] = Season.open(path)

    def back_up(self, who):
        backup.back_up(self.seasons[who])

    def restore(self, who):
        path = self.seasons[who].path
        if copies := backup.backups(path):
            self.seasons[who].close()
            self.left_behind.append(backup.restore(path, self.rng.choice(copies)).set_aside)
            self.seasons[who] = Season.open(path)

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
    camps = Camps(random.Random(seed), office)
    for _ in range(STEPS):
        camps.step()
    with CentralStore(office) as store:
        for path in camps.left_behind:
            with Season.open(path) as old:
                targets.sync(old, store)
        for season in camps.seasons * 2:
            targets.sync(season, store)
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
