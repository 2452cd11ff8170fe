"""Forty camps sync at once, while the office does all that it can do to the store."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from threading import Semaphore

import sqlalchemy as sa

from fieldtool import Season
from fieldtool_sync import targets
from fieldtool_sync.central import closing as seasons
from fieldtool_sync.central import projects, tokens
from fieldtool_sync.central.backup import back_up_store
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.central.verify import verify_store
from fieldtool_sync.http_link import Server

CAMPS, DAYS = 40, 2


def test_nothing_is_lost_or_doubled(address, office, server, sql):
    spellings = ["Test Creeek" if number % 5 == 0 else "Test Creek" for number in range(CAMPS)]
    secrets = [tokens.add_token(office, f"camp{number}", project) for number, project in enumerate(spellings)]
    for number, project in enumerate(spellings):
        Season.create(f"{number}.db", project=project, year=2025).close()
    synced = Semaphore(0)

    def sync(number, days=()):
        """Gives the lengths that the camp then has. Each fish has its own."""
        target = CentralStore(address, upgrade=False) if number % 8 == 0 else Server(server.url, secrets[number])
        with Season.open(f"{number}.db") as season, closing(target):
            for day in days:
                fish = {"date": f"2025-07-0{day + 1}", "site": "Creek", "species": "chum"}
                season.add("sample", fish | {"length_mm": 400 + DAYS * number + day})
                try:
                    targets.sync(season, target)
                finally:
                    synced.release()
            if not days:
                targets.sync(season, target)
            return sorted(row["length_mm"] for row in season.rows("sample"))

    def after(syncs):
        for _ in range(syncs):
            assert synced.acquire(timeout=300)

    with ThreadPoolExecutor(CAMPS) as pool, office.database.snapshot() as analyst:
        analyst.execute(sa.text("SELECT * FROM sample")).all()
        camps = [pool.submit(sync, number, range(DAYS)) for number in range(CAMPS)]
        after(15)
        projects.merge_projects(office, "Test Creeek", "Test Creek")
        after(15)
        projects.rename_project(office, "Test Creek", "Big Creek")
        after(15)
        seasons.close_season(office, "Big Creek", 2025)
        copy = back_up_store(office, Path())
        assert not verify_store(office).differing
        for camp in camps:
            camp.result()
        if office.seasons()[0]["held"]:
            seasons.accept(office, "Big Creek", 2025)
        expected = list(range(400, 400 + CAMPS * DAYS))
        assert list(pool.map(sync, range(CAMPS))) == [expected] * CAMPS
    assert sql("SELECT project, length_mm FROM sample ORDER BY 2") == [("Big Creek", length) for length in expected]
    with CentralStore(str(copy), upgrade=False) as backup:
        assert not verify_store(backup).differing and not verify_store(office).differing
