"""Four laptops and an office, with links that drop and repeat, bundles gone astray, copied files and restores."""

import itertools
import shutil
from pathlib import Path

from fieldtool import Season, SyncError
from fieldtool.store import backup
from fieldtool_sync import targets
from fieldtool_sync.bundle_files import open_bundles, read_bundles, write_bundle
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.exchange import LinkDroppedError, synchronise
from fieldtool_sync.season_replica import SeasonReplica


class Camps:
    def __init__(self, rng, office):
        self.rng, self.office = rng, office
        self.seasons = [Season.create(f"{name}.db", project="P", year=2025) for name in "abcd"]
        self.left_behind = []  # files that a copy or a restore replaced
        self.in_the_post = []
        self.numbers = itertools.count(1000)

    def acts(self):
        """Each with its weight."""
        return {self.sync: 4, self.post: 2, self.deliver: 3, self.copy: 0.4, self.back_up: 0.6, self.restore: 0.6}

    def step(self):
        acts = self.acts()
        (act,) = self.rng.choices(list(acts), list(acts.values()))
        act(self.rng.randrange(4))

    def sync_everything(self, store):
        for path in self.left_behind:
            with Season.open(path) as old:
                targets.sync(old, store)
        while sum(tally.sent + tally.received for tally in [targets.sync(each, store) for each in self.seasons]):
            pass

    def close(self):
        for season in self.seasons:
            season.close()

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
                assert str(error) == "dropped", error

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
