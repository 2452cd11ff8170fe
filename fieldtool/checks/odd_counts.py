"""A day's count against the days around it, in any log that declares a daily count."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from fieldtool.checks.flag import Flag, Records, flag
from fieldtool.forms.daily_count import DailyCount
from fieldtool.forms.formulas import compile_formula
from fieldtool.forms.spec import Form, Values
from fieldtool.store.supposing import Amendment

NEIGHBOURS_A_SIDE, REACH_DAYS = 2, 7
# Smaller differences are ordinary at the ends of a run, and matter little to any total.
LEAST_DIFFERENCE = 50
# On a river whose counts are steady, a lesser jump stands out: by this many of its usual jumps, over these days.
STANDS_OUT, STEADY_DAYS, FEWEST_JUMPS = 4.5, 14, 6
LEAST_JUMP = 0.6  # of the leader's factor


@dataclass(frozen=True)
class _Count:
    day: int
    fish: float
    effort: dict[str, float]
    row: Values

    def at_effort_of(self, other: "_Count") -> float:
        """Less effort is expected to catch less."""
        given = self.effort.keys() & other.effort.keys()
        return self.fish * math.prod(other.effort[name] / self.effort[name] for name in given)


_Series = dict[int, _Count]  # one site, species and shift's whole counts, by day


def far_from_neighbours(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    if not (declared := form.daily_count) or not rows:
        return
    factor, wanted = records.settings.get("neighbour_factor"), {row["id"] for row in rows}
    for series in _series_near(records, form, declared, rows):
        for count in series.values():
            if count.row["id"] in wanted and (side := _odd_side(count, series, factor)):
                yield _flag(form, declared, count, _around(count, series), side)


def _series_near(records: Records, form: Form, declared: DailyCount, rows: Sequence[Values]) -> list[_Series]:
    days = {dt.date.fromisoformat(row["date"]).toordinal() for row in rows}
    reach = STEADY_DAYS + REACH_DAYS
    near = {other for day in days for other in range(day - reach, day + reach + 1)}
    found: dict[tuple[str, ...], _Series] = defaultdict(dict)
    for row in records.having(form.name, "date", *(dt.date.fromordinal(day).isoformat() for day in sorted(near))):
        fish = declared.fish_in(row)
        if fish is not None and not declared.shortfall_of(row):
            day = dt.date.fromisoformat(row["date"]).toordinal()
            effort = {name: row[name] for name in declared.effort if row[name]}
            found[form.key_of(row | {"date": None})][day] = _Count(day, fish, effort, row)
    return list(found.values())


def _around(count: _Count, series: _Series) -> list[_Count]:
    """The nearest whole counts on each side, in order of date."""
    before = [series[day] for day in range(count.day - REACH_DAYS, count.day) if day in series]
    after = [series[day] for day in range(count.day + 1, count.day + REACH_DAYS + 1) if day in series]
    return before[-NEIGHBOURS_A_SIDE:] + after[:NEIGHBOURS_A_SIDE]


def _odd_side(count: _Count, series: _Series, factor: float) -> str | None:
    expected = [other.at_effort_of(count) for other in _around(count, series)]
    if not expected:
        return None
    if len(expected) == 1:  # One neighbour says little about what is usual, so only a far wider gap counts.
        factor **= 2
    lowest, highest = min(expected), max(expected)
    if count.fish - highest >= LEAST_DIFFERENCE:
        is_odd = count.fish > factor * highest or _stands_out(count, series, factor)
        return "above" if is_odd else None
    if lowest - count.fish >= LEAST_DIFFERENCE:
        is_odd = count.fish < lowest / factor or _stands_out(count, series, factor)
        return "below" if is_odd else None
    return None


def _stands_out(count: _Count, series: _Series, factor: float) -> bool:
    jump = _jump(count, series)
    if jump is None or jump < math.log(LEAST_JUMP * factor):
        return False
    rest = {day: other for day, other in series.items() if other is not count}
    nearby = (other for day, other in rest.items() if abs(day - count.day) <= STEADY_DAYS)
    jumps = [found for other in nearby if (found := _jump(other, rest)) is not None]
    return len(jumps) >= FEWEST_JUMPS and jump > STANDS_OUT * math.hypot(*jumps) / math.sqrt(len(jumps))


def _jump(count: _Count, series: _Series) -> float | None:
    """How far a count is from the median of its neighbours, in logs, damped where counts are small."""
    expected = [other.at_effort_of(count) for other in _around(count, series)]
    if len(expected) < 2:
        return None
    damping = LEAST_DIFFERENCE / 5
    return abs(math.log((max(count.fish, 0) + damping) / (max(median(expected), 0) + damping)))


def _flag(form: Form, declared: DailyCount, count: _Count, around: list[_Count], side: str) -> Flag:
    nearby = ", ".join(f"{other.fish:.0f}" for other in around)
    expected = round(median(other.at_effort_of(count) for other in around))
    problem = f"The count of {count.fish:.0f} is far {side} the days around it ({nearby})"
    usual_effort = median(other.at_effort_of(count) / other.fish if other.fish else 1 for other in around)
    problem += "." if 0.8 < usual_effort < 1.25 else ", for its effort."
    if_wrong = [Amendment(form.name, count.row["id"], _retyped(form, declared.fish, expected))]
    return flag("count_far_from_neighbours", form, [count.row], problem, count.fish, if_wrong=if_wrong)


def _retyped(form: Form, formula: str, fish: int | None) -> Values:
    """The changes that make a record hold so many fish. Any weights that its count was worked out from are cleared."""
    changes: Values = {}
    for name in compile_formula(formula).inputs:
        spec = form.fields[name]
        if spec.formula:
            changes = _retyped(form, spec.formula, None) | changes
        if spec.enterable:
            changes[name] = fish
    return changes
