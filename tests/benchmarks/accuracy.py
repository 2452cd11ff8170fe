"""How often the intervals hold the truth, and what the count check flags: python -m tests.benchmarks.accuracy"""

import datetime as dt
import os
import tempfile
from pathlib import Path

import numpy as np

from fieldtool import ImportOptions, Season, check, estimate, import_file
from fieldtool.checks.review import check_typed
from fieldtool.simulate import anglers
from fieldtool.simulate.river import River
from fieldtool.simulate.season import write_season
from tests.stats.simulations import HARD_CASES, STUDIES, coverage

RUNS, CREEL_RUNS = 4000, 2000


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
    for name, (study, _) in STUDIES.items():
        print(f"{name}: {coverage(study, RUNS)[0]:.1%}")
    for name, study in HARD_CASES.items():
        print(f"{name}: {coverage(study, RUNS)[0]:.1%}")
    with tempfile.TemporaryDirectory() as folder:
        print(f"Creel: {creel_coverage(rng, Path(folder)):.1%}")
        if outside := os.environ.get("FIELDTOOL_OUTSIDE_DATA"):
            real, slips = count_check(Path(folder), next(Path(outside).rglob("chilkoot_weir_1976-2022.csv")))
            print(f"Count check on Chilkoot 2003-2022: flags {real:.1%} of real days, {slips:.0%} of extra zeros")


if __name__ == "__main__":
    main()
