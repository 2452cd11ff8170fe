"""The limits and serious notices that real spawner surveys are given: python -m tests.benchmarks.surveys"""

import csv
import datetime as dt
import json
import os
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from statistics import median

from fieldtool import Season, estimate

STREAM_LIFE = 11


def _rows(folder, name):
    with next(folder.rglob(name)).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def beside_weirs(folder):
    """Each series is its counts by day of the year."""
    rows = [row for row in _rows(folder, "oracle-values.csv") if row["method"] == "auc_fish_days"]
    for given in (json.loads(row["inputs"]) for row in rows):
        yield given["survey"], dict(zip(given["day"], given["count"], strict=True))


def okanagan(folder):
    series = defaultdict(dict)
    for row in _rows(folder, "nerkids_all_yrs.csv"):
        if "NA" not in (row["date"], row["count"]):
            day = dt.date.fromisoformat(row["date"])
            series[row["stream"], day.year][day.timetuple().tm_yday] = float(row["count"])
    for row in _rows(folder, "lowerOSO_counts.csv"):
        for part in ("index", "channel"):
            if row[f"{part}_date"] and row[f"{part}_live"].isdigit():
                day = dt.datetime.strptime(row[f"{part}_date"], "%d-%b-%y")
                series[part, day.year][day.timetuple().tm_yday] = int(row[f"{part}_live"])
    return [("OKANAGAN", counts) for counts in series.values()]


def spawners(path, counts):
    with Season.create(path, project="Surveys", year=2025) as season:
        with season.action():
            for day, live in counts.items():
                date = dt.date(2024, 12, 31) + dt.timedelta(days=day)
                season.add("survey", {"date": str(date), "site": "Creek", "species": "pink", "live": round(live)})
        return estimate(season, "spawners", stream_life=STREAM_LIFE, as_of="2025-12-31")


def main():
    if not (outside := os.environ.get("FIELDTOOL_OUTSIDE_DATA")):
        sys.exit("Set FIELDTOOL_OUTSIDE_DATA to the folder of real counts.")
    results = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        for number, (kind, counts) in enumerate([*beside_weirs(Path(outside)), *okanagan(Path(outside))]):
            results[kind].append(spawners(Path(scratch, f"{number}.db"), counts))
    for kind, found in results.items():
        widths = [result.upper / result.estimate for result in found if result.upper]
        codes = Counter(notice.code for result in found for notice in result.serious_notices)
        print(
            f"{kind.title()}: {len(found)} series, {len(widths)} with limits. Upper limit over estimate: median "
            f"{median(widths):.2f}, most {max(widths):.2f}. {sum(bool(result.serious_notices) for result in found)} "
            f"serious: {dict(codes)}"
        )


if __name__ == "__main__":
    main()
