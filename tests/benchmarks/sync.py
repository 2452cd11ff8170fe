"""What sync costs, through a real server on loopback: python -m tests.benchmarks.sync 2> servers.log"""

import datetime as dt
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, closing
from multiprocessing import Manager
from pathlib import Path
from statistics import median

from fieldtool import Season
from fieldtool.store.log import Edit
from fieldtool_sync import targets
from fieldtool_sync.central import tokens
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.http_link import Server
from tests.services import ServerProcess, postgres_cluster, postgres_programs
from tests.sync.days import five_logs, tagged_fish

LAPTOPS, DAYS, SITTING = 20, 25, 2500


def type_a_day(season, date, site="Canyon Island"):
    for form, record in [*five_logs(date), *tagged_fish(date)]:
        season.add(form, record | {"site": site})


def grow(path, changes):
    fish = {
        "date": "2025-01-05",
        "site": "Canyon Island",
        "species": "chinook",
        "stage": "adult",
        "selection": "random",
    }
    while True:
        with Season.open(path) as season:
            if season.log.last_position() >= changes:
                return
            rows = [fish | {"length_mm": 400 + number % 600} for number in range(SITTING)]
            season.write(season.form("sample"), [(Edit(None, row), row) for row in rows])


def days_syncs(cases):
    """The cases take turns, as a shared machine's speed drifts."""
    seconds, tallies = {name: [] for name in cases}, {}
    for day in range(DAYS):
        for name, (path, link) in cases.items():
            with Season.open(path) as season:
                type_a_day(season, str(dt.date(2025, 3, 1) + dt.timedelta(days=day)))
                started = time.perf_counter()
                tallies[name] = targets.sync(season, link)
                seconds[name].append(time.perf_counter() - started)
    for name, tally in tallies.items():
        print(
            f"  {name}: median {1000 * median(seconds[name]):.0f} ms; {tally.round_trips} round trip, "
            f"{tally.bytes_out} bytes out and {tally.bytes_in} back"
        )


def one_of_many(path, url, token, start_line):
    with Season.create(path, project="Crowd", year=2025) as season, closing(Server(url, token)) as link:
        type_a_day(season, "2025-07-03", site=path.stem)
        start_line.wait()
        started = time.time()
        targets.sync(season, link)
        return started, time.time()


def crowd(folder, store, url):
    with Manager() as manager, ProcessPoolExecutor(LAPTOPS) as pool:
        start_line = manager.Barrier(LAPTOPS)
        runs = [
            pool.submit(
                one_of_many, folder / f"camp{n}.db", url, tokens.add_token(store, f"camp{n}", "Crowd"), start_line
            )
            for n in range(LAPTOPS)
        ]
        starts, ends = zip(*(run.result() for run in runs), strict=True)
    assert store.seasons("Crowd")[0]["changes"] == LAPTOPS * 106
    return max(ends) - min(starts)


def measure(new_address, folder):
    with ExitStack() as stack:

        def serve():
            address = new_address()
            store = stack.enter_context(CentralStore(address, create=True))
            return store, stack.enter_context(ServerProcess(address)).url

        def filled(store, url, project, changes):
            Season.create(path := folder / f"{project}.db", project=project, year=2025).close()
            link = stack.enter_context(closing(Server(url, tokens.add_token(store, project, project))))
            grow(path, changes)
            with Season.open(path) as season:
                targets.sync(season, link)
            return path, link

        small, large = serve(), serve()
        print(f"  {LAPTOPS} laptops each sync a day at once in {crowd(folder, *small):.1f} s", flush=True)
        days_syncs(
            {
                "A season of 100,000 changes, alone in its store": filled(*small, "Alone", 100_000),
                "The same, in a store of a million": filled(*large, "Among", 100_000),
                "The season with the other 900,000": filled(*large, "Large", 900_000),
            }
        )


def main():
    with ExitStack() as stack:
        folders = [Path(stack.enter_context(tempfile.TemporaryDirectory())) for _ in range(2)]
        print("SQLite")
        measure(iter(str(folders[0] / f"office{n}.db") for n in range(2)).__next__, folders[0])
        if postgres_programs():
            print("PostgreSQL")
            measure(stack.enter_context(postgres_cluster()), folders[1])


if __name__ == "__main__":
    main()
