"""A day's count against the days around it."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from fieldtool.checks.flag import Flag, Records, flag
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.wording import counted, listed

NEIGHBOURS_A_SIDE, REACH_DAYS = 2, 7
# Smaller differences are ordinary at the ends of a run, and matter little to any total.
LEAST_DIFFERENCE = 50
SHORTEST_NIGHT_HOURS = 3
# Small counts often agree by chance; the odds against that grow with their product.
LEAST_COINCIDENCE = 200


def far_from_neighbours(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for row in filter(_is_whole_count, rows):
        sides = [_neighbours(records, form, row, direction) for direction in (-1, 1)]
        around = [*sides[0][::-1], *sides[1]]
        if not around:
            continue
        # One neighbour says little about what is usual, so only a far wider gap counts.
        factor = records.settings.get("neighbour_factor") ** (2 if len(around) == 1 else 1)
        count, lowest, highest = row["count"], min(around), max(around)
        too_high = count > factor * highest and count - highest >= LEAST_DIFFERENCE
        too_low = count < lowest / factor and lowest - count >= LEAST_DIFFERENCE
        if too_high or too_low:
            nearby = ", ".join(map(str, around))
            problem = f"The count of {count} is far {'above' if too_high else 'below'} the days around it ({nearby})."
            yield flag("count_far_from_neighbours", form, [row], problem, count)


def _is_whole_count(row: Values) -> bool:
    whole = row.get("status", "complete") == "complete" and row.get("full_night", True) and row.get("leads", True)
    return bool(whole and row["count"] is not None and row.get("hours") != 0)


def _neighbours(records: Records, form: Form, row: Values, direction: int) -> list[int]:
    """The nearest whole counts of the same site, species and shift, nearest first."""
    day = dt.date.fromisoformat(row["date"])
    dates = [(day + dt.timedelta(days=direction * step)).isoformat() for step in range(1, REACH_DAYS + 1)]
    series = form.key_of(row | {"date": None})
    alike = [
        other
        for other in records.having(form.name, "date", *dates)
        if other["species"] == row["species"]
        and _is_whole_count(other)
        and form.key_of(other | {"date": None}) == series
    ]
    return [other["count"] for other in sorted(alike, key=lambda other: dates.index(other["date"]))][:NEIGHBOURS_A_SIDE]


def missed_days(records: Records, form: Form, _rows: Sequence[Values]) -> Iterator[Flag]:
    """A gap is laid at the door of the records that end it."""
    by_site: dict[str, dict[str, list[Values]]] = defaultdict(lambda: defaultdict(list))
    for row in records.all(form.name):
        by_site[row["site"]][row["date"]].append(row)
    for site, days in by_site.items():
        for before, after in pairwise(map(dt.date.fromisoformat, days)):
            if (missed := (after - before).days - 1) > form.days_off:
                first, last = before + dt.timedelta(days=1), after - dt.timedelta(days=1)
                when = str(first) if missed == 1 else f"{first} to {last} ({counted(missed, 'day')})"
                problem = f"No record at {site} for {when}. Enter it, even as a day not counted."
                found = flag(
                    "missed_day", form, [{"id": "", "date": first.isoformat(), "site": site}], problem, site, when
                )
                found.records = [row["id"] for row in days[after.isoformat()]]
                yield found


def short_whole_night(_records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for row in rows:
        if row["full_night"] and 0 < (row["hours"] or 0) < SHORTEST_NIGHT_HOURS:
            problem = f"It counts as a whole night, but only {row['hours']:g} h were fished. Check Whole night."
            yield flag("short_whole_night", form, [row], problem, problem)


def whole_day_and_shifts(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for row in rows:
        same_day = [
            other
            for other in records.having(form.name, "date", row["date"])
            if other["count"] and all(other[name] == row[name] for name in ("site", "species", "class"))
        ]
        shifts = [fold_name(other["shift"]) for other in same_day]
        if len(shifts) > 1 and form.defaults["shift"] in shifts:
            counts = listed(f"{other['shift']}: {other['count']}" for other in same_day)
            problem = (
                f"There is a whole-day count as well as shifts ({counts}). They are added, so fish may count twice."
            )
            yield flag("day_and_shifts", form, same_day, problem, sorted(other["count"] for other in same_day))


def same_at_two_sites(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    """A sheet saved under the wrong site, and then typed again under the right one."""
    for date in dict.fromkeys(row["date"] for row in rows):
        sheets = defaultdict(list)
        for row in records.having(form.name, "date", date):
            if row["count"]:
                sheets[row["site"]].append(row)
        tallied = [(sheet, sorted((row["species"], row["count"]) for row in sheet)) for sheet in sheets.values()]
        for (one, counts), (other, theirs) in combinations(tallied, 2):
            if counts == theirs and math.prod(abs(count) for _, count in counts) >= LEAST_COINCIDENCE:
                sites = f"{one[0]['site']} and {other[0]['site']}"
                problem = f"The counts at {sites} are the same. If one site is wrong, delete its records."
                yield flag("same_at_two_sites", form, [*one, *other], problem, counts)
