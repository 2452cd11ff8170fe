"""A survey's counts against those before and after it."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from fieldtool.checks.flag import Flag, Records, flag, without
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.store.supposing import Amendment
from fieldtool.wording import short_date, whole

# A slipped digit is a factor of ten. These leave room for the counts' own scatter.
HIGH_FACTOR, LOW_FACTOR, ABOVE_BOTH = 4, 5, 1.5
# A run is taken to be no sharper than a bell of this SD, in days.
SHARPEST_RUN = 8
# Smaller differences matter little: in fish, and as a share of the highest of the other counts.
LEAST_DIFFERENCE, LEAST_SHARE = 50, 0.2
# Counts under this share of the highest say little about the run's slope.
TAIL_SHARE = 0.04
LONGEST_REACH_DAYS = 14
# Small counts often agree by chance; the odds against that grow with their product.
LEAST_COINCIDENCE = 500


class _Count(NamedTuple):
    days_away: int
    fish: float


def far_from_other_surveys(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for row, others in _with_others(records, form, rows, ("site", "species", "reach", "size_class")):
        for name in ("live", "dead"):
            counts = _by_day(row, others, name)
            if row[name] is None or len(counts) < 2:
                continue
            before = [count for count in counts if count.days_away < 0][::-1]
            after = [count for count in counts if count.days_away > 0]
            highest = max(count.fish for count in (*counts, *_by_day(row, others, "live")))
            if before and after:
                likelier = _between(row[name], before[0], after[0], highest)
                nearby = [before[0], after[0]]
            else:
                nearby = (before or after)[:2]
                likelier = _at_an_end(row[name], nearby[0], nearby[1], highest)
            if likelier is None or abs(likelier - row[name]) < max(LEAST_DIFFERENCE, LEAST_SHARE * highest):
                continue
            if name == "dead" and likelier > row[name]:  # a freshet clears the carcasses
                continue
            side = "above" if row[name] > likelier else "below"
            around = " and ".join(whole(count.fish) for count in sorted(nearby))
            problem = f"{whole(row[name])} {name} is far {side} the nearest surveys' {around}."
            if_wrong = [Amendment(form.name, row["id"], {name: likelier})]
            yield flag("far_from_other_surveys", form, [row], problem, name, row[name], if_wrong=if_wrong)


def _between(fish: int, before: _Count, after: _Count, highest: float) -> int | None:
    """What the count likelier was, if it is suspect. On a log scale a run is an arch, never far above its chord."""
    chord = _on_log_line(before, after, TAIL_SHARE * highest)
    arch = math.exp(min(-before.days_away * after.days_away / (2 * SHARPEST_RUN**2), 3))
    if fish > HIGH_FACTOR * chord * arch and fish > ABOVE_BOTH * max(before.fish, after.fish):
        return fish // 10
    if fish * LOW_FACTOR < _on_log_line(before, after, 0) and fish < min(before.fish, after.fish):
        return min(10 * fish or round(chord), round(chord * arch))
    return None


def _at_an_end(fish: int, nearest: _Count, next_nearest: _Count, highest: float) -> int | None:
    """Nor does an arch rise above the line through its last two points, or drop all at once from its top."""
    if abs(nearest.days_away) > LONGEST_REACH_DAYS or nearest.fish < LEAST_DIFFERENCE / 10:
        return None
    if fish > HIGH_FACTOR * max(_on_log_line(nearest, next_nearest, 0), TAIL_SHARE * highest, nearest.fish / 2):
        return fish // 10
    if fish and 2 * LOW_FACTOR * fish < nearest.fish and nearest.fish >= next_nearest.fish and nearest.days_away < 0:
        return 10 * fish
    return None


def _on_log_line(one: _Count, other: _Count, least: float) -> float:
    start, end = (math.log(max(count.fish, least, 1)) for count in (one, other))
    return math.exp(min(start - (end - start) * one.days_away / (other.days_away - one.days_away), 30))


def survey_typed_twice(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    """The same counts under another date, reach or site. Two observers of one reach are averaged, so do no harm."""
    for row, others in _with_others(records, form, rows, ("species", "live", "dead")):
        if _odds_against(row["live"]) * _odds_against(row["dead"]) < LEAST_COINCIDENCE:
            continue
        for other in others:
            if (other["date"] == row["date"]) == (_place(other) == _place(row)):
                continue
            first, second = sorted([row, other], key=lambda one: (one["date"], _place(one), one["id"]))
            where = short_date(first["date"]) if first["date"] != second["date"] else _in_words(first)
            problem = f"The counts are the same as those of {where}. If one is a copy, delete it."
            evidence = row["live"], row["dead"]
            yield flag("survey_typed_twice", form, [second, first], problem, evidence, if_wrong=without(form, [second]))


def _odds_against(count: int | None) -> int:
    """Observers round, so closing zeros tell nothing."""
    return int(str(count or 1).rstrip("0"))


def _place(row: Values) -> tuple[str, str]:
    return row["site"], fold_name(row["reach"])


def _in_words(row: Values) -> str:
    return row["site"] if fold_name(row["reach"]) == "all" else f"{row['site']}, {row['reach']}"


def _with_others(
    records: Records, form: Form, rows: Sequence[Values], alike_in: Sequence[str]
) -> Iterator[tuple[Values, list[Values]]]:
    def kind(row: Values) -> tuple[object, ...]:
        return tuple(fold_name(row[name]) if name == "reach" else row[name] for name in alike_in)

    kinds = defaultdict(list)
    for other in records.having(form.name, "species", *{row["species"] for row in rows}):
        kinds[kind(other)].append(other)
    for row in rows:
        yield row, [other for other in kinds[kind(row)] if other["id"] != row["id"]]


def _by_day(row: Values, others: list[Values], name: str) -> list[_Count]:
    """The other days' counts, in order, with observers averaged."""
    days = defaultdict(list)
    for other in others:
        if other[name] is not None and other["date"] != row["date"]:
            days[(dt.date.fromisoformat(other["date"]) - dt.date.fromisoformat(row["date"])).days].append(other[name])
    return [_Count(day, fmean(days[day])) for day in sorted(days)]


OF_COUNTS = (far_from_other_surveys, survey_typed_twice)
