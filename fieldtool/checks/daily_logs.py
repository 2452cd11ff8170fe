"""Days that a daily log lacks, or has twice."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from fieldtool.checks.flag import Flag, Records, flag, without
from fieldtool.forms.daily_count import DailyCount
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.wording import counted, listed

SHORTEST_NIGHT_HOURS = 3
# Small counts often agree by chance; the odds against that grow with their product.
LEAST_COINCIDENCE, LEAST_REPEATED = 200, 5
SIDE_BY_SIDE = 0.8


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
    if not (declared := form.daily_count) or declared.whole_day_part is None:
        return
    part = declared.part
    for date in dict.fromkeys(row["date"] for row in rows):
        by_line = defaultdict(list)
        for row in records.having(form.name, "date", date):
            if declared.fish_in(row):
                by_line[form.key_of(row | {part: None})].append(row)
        for same_day in by_line.values():
            whole_day = [row for row in same_day if fold_name(row[part]) == declared.whole_day_part]
            if whole_day and len(same_day) > 1:
                counts = listed(f"{row[part]}: {declared.fish_in(row)}" for row in same_day)
                problem = (
                    f"There is a whole-day count as well as shifts ({counts}). They are added, so fish may count twice."
                )
                shifts = [row for row in same_day if row not in whole_day]
                lesser = min(shifts, whole_day, key=lambda some: _fish_in(declared, some))
                evidence = sorted(declared.fish_in(row) or 0 for row in same_day)
                yield flag("day_and_shifts", form, same_day, problem, evidence, if_wrong=without(form, lesser))


def same_under_two_names(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    """A sheet typed again, under a shift or wheel that the site does not usually have, or day after day."""
    if not (declared := form.daily_count) or not declared.part:
        return
    part = declared.part
    for date in dict.fromkeys(row["date"] for row in rows):
        for one, other in _alike_sheets(records, form, declared, date, part):
            names = [fold_name(sheet[0][part]) for sheet in (one, other)]
            lines = [{form.key_of(row | {part: None}) for row in sheet} for sheet in (one, other)]
            if lines[0] != lines[1] or declared.whole_day_part in names:
                continue
            days = [_days_logged(records, form, part, sheet[0]) for sheet in (one, other)]
            # Two wheels that fish side by side all season agree now and then by chance.
            is_stray = min(days) < SIDE_BY_SIDE * max(days)
            if _coincidence(declared, one) >= LEAST_REPEATED and (
                is_stray or _agree_for_days(records, form, declared, one, other)
            ):
                copy, original = (one, other) if days[0] < days[1] else (other, one)
                problem = (
                    f"The counts of {part} {copy[0][part]} and {part} {original[0][part]} are the same. "
                    "If they were typed twice, delete one."
                )
                counts = _counts(declared, one)
                yield flag(
                    "same_under_two_names", form, [*copy, *original], problem, counts, if_wrong=without(form, copy)
                )


def _agree_for_days(
    records: Records, form: Form, declared: DailyCount, one: Sequence[Values], other: Sequence[Values]
) -> bool:
    """Whether the same two sheets are also alike on both of the days before, or both of the days after."""
    day, part = dt.date.fromisoformat(one[0]["date"]), declared.part

    def names(*sheets: Sequence[Values]) -> set[tuple[str, str]]:
        return {(sheet[0]["site"], fold_name(sheet[0][part])) for sheet in sheets}

    def are_alike(days_away: int) -> bool:
        date = (day + dt.timedelta(days=days_away)).isoformat()
        return any(names(*pair) == names(one, other) for pair in _alike_sheets(records, form, declared, date, part))

    return (are_alike(-1) and are_alike(-2)) or (are_alike(1) and are_alike(2))


def same_at_two_sites(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    """A sheet saved under the wrong site, and then typed again under the right one."""
    if not (declared := form.daily_count):
        return
    for date in dict.fromkeys(row["date"] for row in rows):
        for one, other in _alike_sheets(records, form, declared, date, "site"):
            if _coincidence(declared, one) >= LEAST_COINCIDENCE:
                sites = f"{one[0]['site']} and {other[0]['site']}"
                problem = f"The counts at {sites} are the same. If one site is wrong, delete its records."
                stray = min(one, other, key=lambda sheet: _days_logged(records, form, "site", sheet[0]))
                counts = _counts(declared, one)
                yield flag("same_at_two_sites", form, [*one, *other], problem, counts, if_wrong=without(form, stray))


def _alike_sheets(
    records: Records, form: Form, declared: DailyCount, date: str, told_apart_by: str
) -> Iterator[tuple[list[Values], list[Values]]]:
    sheets = defaultdict(list)
    for row in records.having(form.name, "date", date):
        if declared.fish_in(row):
            sheets[row["site"], fold_name(row[told_apart_by])].append(row)
    for one, other in combinations(sheets.values(), 2):
        if _counts(declared, one) == _counts(declared, other):
            yield one, other


def _counts(declared: DailyCount, sheet: Sequence[Values]) -> list[tuple[str, int]]:
    return sorted((row["species"], round(declared.fish_in(row) or 0)) for row in sheet)


def _fish_in(declared: DailyCount, rows: Sequence[Values]) -> float:
    return sum(declared.fish_in(row) or 0 for row in rows)


def _coincidence(declared: DailyCount, sheet: Sequence[Values]) -> int:
    return math.prod(abs(count) for _, count in _counts(declared, sheet))


def _days_logged(records: Records, form: Form, name: str, like: Values) -> int:
    return len({row["date"] for row in records.having(form.name, name, like[name]) if row["site"] == like["site"]})
