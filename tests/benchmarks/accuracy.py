"""How often the intervals hold the truth, and what the count check flags: python -m tests.benchmarks.accuracy"""

import datetime as dt
import os
import tempfile
from pathlib import Path

import numpy as np

from fieldtool import ImportOptions, Season, check, estimate, import_file, stats
from fieldtool.checks.review import check_typed
from fieldtool.simulate import anglers
from fieldtool.simulate.river import River
from fieldtool.simulate.season import write_season

RUNS, CREEL_RUNS = 4000, 500


def petersen_coverage(rng, expected_recaptures, population=3000, marked=240):
    covered = 0
    for _ in range(RUNS):
        released, examined = rng.binomial(population, [marked / population, expected_recaptures / marked]).tolist()
        if recaptured := int(rng.hypergeometric(released, population - released, examined)):
            lower, upper = stats.chapman_interval(released, examined, recaptured)
            covered += lower <= population <= upper
    return covered / RUNS


def retention_coverage(rng, loss):
    covered = 0
    for _ in range(RUNS):
        live = rng.integers(150, 6000, 12)
        shed = rng.binomial(live, loss * rng.lognormal(0, 0.5, 12))
        retention = 1 - rng.hypergeometric(shed, live - shed, 100) / 100
        lower, upper = stats.retention_interval(live.tolist(), [100] * 12, retention.tolist())
        covered += lower <= 1 - shed.sum() / live.sum() <= upper
    return covered / RUNS


def creel_coverage(rng, folder):
    covered = 0
    for run in range(CREEL_RUNS):
        river = River(rng, 1, dt.date.max)
        anglers.creel(river)
        truth = write_season(folder / f"creel{run}.db", river)
        with Season.open(folder / f"creel{run}.db") as season:
            result = estimate(season, "creel")
        covered += result.lower <= truth.creel_kept <= result.upper
    return covered / CREEL_RUNS


def count_check(folder, file):
    """The share of real days flagged, and of days with 100 fish or more that are flagged once given an extra zero."""
    days = flagged = large = caught = 0
    for year in range(2003, 2023):
        with Season.create(folder / f"{year}.db", project="Chilkoot", year=year) as season:
            import_file(season, "weir", file, ImportOptions(set={"site": "Weir"}, where=[("year", str(year))]))
            rows = season.rows("weir")
            days += len(rows)
            flagged += sum(flag.check == "count_far_from_neighbours" for flag in check(season))
            for row in (row for row in rows if row["count"] >= 100):
                slipped = check_typed(season, season.form("weir"), [row | {"count": 10 * row["count"]}])
                large += 1
                caught += any(flag.check == "count_far_from_neighbours" for flag in slipped)
    return flagged / days, caught / large


def main():
    rng = np.random.default_rng(2025)
    for recaptures in (5, 15, 100):
        print(f"Petersen, {recaptures} expected recaptures: {petersen_coverage(rng, recaptures):.1%}")
    for loss in (0.002, 0.02, 0.08):
        print(f"Retention, {loss:.1%} shed: {retention_coverage(rng, loss):.1%}")
    with tempfile.TemporaryDirectory() as folder:
        print(f"Creel: {creel_coverage(rng, Path(folder)):.1%}")
        if outside := os.environ.get("FIELDTOOL_OUTSIDE_DATA"):
            real, slips = count_check(Path(folder), next(Path(outside).rglob("chilkoot_weir_1976-2022.csv")))
            print(f"Count check on Chilkoot 2003-2022: flags {real:.1%} of real days, {slips:.0%} of extra zeros")


if __name__ == "__main__":
    main()
