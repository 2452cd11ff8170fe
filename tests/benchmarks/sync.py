"""What sync costs, through a real server on loopback: python -m tests.benchmarks.sync"""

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
from tests.sync.days import five_logs, tagged_fish
from tests.sync.services import ServerProcess, postgres_cluster, postgres_programs

LAPTOPS, DAYS, SITTING = 20, 25, 2500


def type_a_day(season, date, site="Canyon Island"):
    for form, record in [*five_logs(date), *tagged_fish(date)]:
        season.add(form, record | {"site": site})


def grow(path, changes):
    """All in the one season that then syncs, which is the hard case."""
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


def days_syncs(path, link, first_day):
    seconds = []
    for day in range(DAYS):
        with Season.open(path) as season:
            type_a_day(season, str(first_day + dt.timedelta(days=day)))
            started = time.perf_counter()
            tally = targets.sync(season, link)
            seconds.append(time.perf_counter() - started)
    return (
        f"median {1000 * median(seconds):.0f} ms; {tally.round_trips} round trip, "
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


def measure(name, address, folder):
    with CentralStore(address, create=True) as store, ServerProcess(address) as server:
        print(f"{name}: {LAPTOPS} laptops each sync a day at once in {crowd(folder, store, server.url):.1f} s")
        Season.create(path := folder / "large.db", project="Large", year=2025).close()
        with closing(Server(server.url, tokens.add_token(store, "large", "Large"))) as link:
            for changes, first_day in ((100_000, dt.date(2025, 3, 1)), (1_000_000, dt.date(2025, 6, 1))):
                grow(path, changes)
                with Season.open(path) as season:
                    started = time.perf_counter()
                    rate = targets.sync(season, link).sent / (time.perf_counter() - started)
                print(f"{name}: filled at {rate:,.0f} changes a second")
                print(
                    f"{name}, {changes:,} changes: a day's sync takes {days_syncs(path, link, first_day)}", flush=True
                )


def main():
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        measure("SQLite", str(folder / "office.db"), folder)
        if postgres_programs():
            (folder / "postgres").mkdir()
            measure("PostgreSQL", stack.enter_context(postgres_cluster())(), folder / "postgres")


if __name__ == "__main__":
    main()
