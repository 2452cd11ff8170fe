"""How long each estimate takes, at about 20,000 records and ten times that: python -m tests.benchmarks.estimates"""

import datetime as dt
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from fieldtool import Season
from fieldtool.answers.asking import answer
from fieldtool.answers.headline import view
from fieldtool.answers.questions import questions
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.simulate.season import simulate, write_season

SCALE, TRIES, LAST_DAY = 8.6, 7, dt.date(2025, 8, 31)
GROW_WITH_THE_RUN = ("marking", "recovery", "creel_interview", "creel_count", "creel_stratum")


def refresh(season, asked):
    """As the screen does it."""
    began = time.perf_counter()
    questions(season, asked.name, every_way=True)
    view(answer(season, asked))
    return time.perf_counter() - began


def rivers():
    """The second has ten times the fish, and the logs of one record a day at ten times the sites."""
    small, large = (simulate(scale=scale, today=LAST_DAY) for scale in (SCALE, 10 * SCALE))
    for form in small.records.keys() - GROW_WITH_THE_RUN:
        copies = [row | {"site": f"{row['site']} {n}"} for n in range(9) for row in small.records[form]]
        large.records[form] += copies
    return small, large


def main():
    with tempfile.TemporaryDirectory() as folder, ExitStack() as opened:
        seasons = []
        for river in rivers():
            print(f"{sum(map(len, river.records.values())):,} records")
            write_season(Path(folder) / f"{river.scale}.db", river)
            seasons.append(opened.enter_context(Season.open(Path(folder) / f"{river.scale}.db")))
        for name in ESTIMATORS:
            asked = max(
                questions(seasons[0], name, every_way=True),
                key=lambda one: min(refresh(seasons[0], one) for _ in range(2)),
            )
            # The two sizes take turns, as a shared machine's speed drifts.
            turns = [[refresh(season, asked) for season in seasons] for _ in range(TRIES)]
            small, large = map(median, zip(*turns, strict=True))
            print(f"{name:<13} {small:6.3f} s {large:6.3f} s  x{large / small:.1f}")


if __name__ == "__main__":
    main()
