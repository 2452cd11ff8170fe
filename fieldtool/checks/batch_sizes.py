"""A count of marked or examined fish with a digit too many, or too few.

Two things speak of it: the day's total against the days around it, and, at recovery, the share of the day's fish that
were marked. Each gives the odds that the count was a tenth or ten times what was typed, and the odds multiply.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fieldtool.checks.flag import Flag, Records, flag
from fieldtool.forms.spec import Form, Values
from fieldtool.inseason.result import day_of
from fieldtool.stats.local_curve import expected_log_count
from fieldtool.store.supposing import Amendment

# A log with more days has more chances of a false alarm, so the odds that raise a flag grow with it.
ODDS_FOR_EACH_DAY, LEAST_ODDS = 3, 20
# A short day's work often gives a small count, and nothing but fish gives a large one.
FURTHER_ODDS_IF_SMALL = 3
# A slip of fewer fish, or of a smaller share of the log's, moves no estimate far.
LEAST_DIFFERENCE, LEAST_SHARE = 8, 0.02
NEIGHBOURS_A_SIDE = 5
MOST_SLIPS = 5
# The marked share really does differ from day to day, so however many fish show it, its logit is no surer than this.
SHARE_SCATTER = 0.45
# A log is taken to span this many of the run's standard deviations, each of at least so many days.
SPREADS_IN_A_LOG, LEAST_SPREAD_DAYS = 5, 7


@dataclass
class _Day:
    """The fish of one species that were marked, or examined, at one site."""

    date: str
    site: str
    rows: list[Values] = field(default_factory=list)
    fish: int = 0
    recaptured: int = 0


class _Slip(NamedTuple):
    day: _Day
    row: Values
    meant: int
    by_size: float  # the logarithms of the odds for it
    by_share: float
    nearest: list[_Day]
    others: list[_Day]  # those with whose marked share the day's was compared

    @property
    def log_odds(self) -> float:
        handicap = math.log(FURTHER_ODDS_IF_SMALL) if self.meant > self.row["count"] else 0
        return self.by_size + self.by_share - handicap


def slipped_digit(_records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    """One slip makes other days look odd too, so the likeliest is supposed mended before they are judged."""
    if all(row["count"] <= 1 for row in rows):
        return
    for days in _days_of_each_species(form, rows):
        least_log_odds = math.log(max(LEAST_ODDS, ODDS_FOR_EACH_DAY * len(days)))
        for _ in range(MOST_SLIPS):
            slip = max(_slips(form, days), key=lambda slip: slip.log_odds, default=None)
            if slip is None or slip.log_odds < least_log_odds:
                break
            yield _flag(form, slip)
            days = [_mended(form, day, slip.row, slip.meant) if day is slip.day else day for day in days]


def _slips(form: Form, days: list[_Day]) -> Iterator[_Slip]:
    whole_log = _Day("", "", [], sum(day.fish for day in days), sum(day.recaptured for day in days))
    for site in dict.fromkeys(day.site for day in days):
        here = [day for day in days if day.site == site]
        spread = max(LEAST_SPREAD_DAYS, _days_apart(here[0], here[-1]) / SPREADS_IN_A_LOG)
        for at, day in enumerate(here):
            if not (mends := list(_mends(form, day, whole_log))):
                continue
            around = _around(here, at, NEIGHBOURS_A_SIDE)
            expected, variance = _expected(day, around, spread)
            # A site's own days are the fairest comparison, where it has enough of them.
            others = around if len(around) >= NEIGHBOURS_A_SIDE else [other for other in days if other is not day]
            for row, meant in mends:
                mended = _mended(form, day, row, meant)
                misfits = [(math.log(version.fish) - expected) ** 2 / (2 * variance) for version in (day, mended)]
                by_share = _share_misfit(day, others) - _share_misfit(mended, others)
                yield _Slip(day, row, meant, misfits[0] - misfits[1], by_share, _around(here, at, 2), others)


def _mends(form: Form, day: _Day, whole_log: _Day) -> Iterator[tuple[Values, int]]:
    """Each row with a count that may have been meant. Nobody types a count of one, and none slips alike twice."""
    times = Counter(row["count"] for row in day.rows)
    for row in day.rows:
        if row["count"] > 1 and times[row["count"]] == 1:
            of_its_kind = whole_log.recaptured if _is_recapture(form, row) else whole_log.fish
            for meant in (row["count"] // 10, 10 * row["count"]):
                if meant and abs(meant - row["count"]) >= max(LEAST_DIFFERENCE, LEAST_SHARE * of_its_kind):
                    yield row, meant


def _mended(form: Form, day: _Day, row: Values, meant: int) -> _Day:
    change = meant - row["count"]
    recaptured = day.recaptured + change if _is_recapture(form, row) else day.recaptured
    return _Day(day.date, day.site, [other for other in day.rows if other is not row], day.fish + change, recaptured)


def _expected(day: _Day, around: list[_Day], spread: float) -> tuple[float, float]:
    if len(around) < 2:
        return 0, math.inf
    return expected_log_count([_days_apart(day, other) / spread for other in around], [other.fish for other in around])


def _flag(form: Form, slip: _Slip) -> Flag:
    count = slip.row["count"]
    if slip.by_size >= slip.by_share:
        why = f"Days near it have {', '.join(f'{other.fish:,}' for other in slip.nearest)}"
    else:
        usual = sum(other.recaptured for other in slip.others) / sum(other.fish for other in slip.others)
        why = f"It makes {slip.day.recaptured / slip.day.fish:.1%} of that day marked, against {usual:.1%}"
    problem = f"The count of {count:,} may have a digit too {'many' if slip.meant < count else 'few'}. {why}."
    mend = Amendment(form.name, slip.row["id"], {"count": slip.meant})
    return flag("batch_count_slipped", form, [slip.row], problem, count, if_wrong=[mend])


def _share_misfit(day: _Day, others: list[_Day]) -> float:
    """Minus the binomial log likelihood of one marked share, shrunk as far as real differences outweigh chance."""
    marked, fish = sum(other.recaptured for other in others), sum(other.fish for other in others)
    if not 0 < marked < fish:
        return 0
    share = (marked + day.recaptured) / (fish + day.fish)
    cells = [
        (day.recaptured, day.fish * share),
        (day.fish - day.recaptured, day.fish * (1 - share)),
        (marked, fish * share),
        (fish - marked, fish * (1 - share)),
    ]
    misfit = sum(seen * math.log(seen / expected) for seen, expected in cells if seen)
    information = 1 / (1 / (day.recaptured + 1) + 1 / marked)
    return misfit / (1 + information * SHARE_SCATTER**2)


def _days_apart(earlier: _Day, later: _Day) -> int:
    return (day_of(later.date) - day_of(earlier.date)).days


def _around(days: list[_Day], at: int, a_side: int) -> list[_Day]:
    return days[max(0, at - a_side) : at] + days[at + 1 : at + 1 + a_side]


def _is_recapture(form: Form, row: Values) -> bool:
    return form.name == "recovery" and bool(row["tag"] or row["secondary_mark"])


def _days_of_each_species(form: Form, rows: Sequence[Values]) -> list[list[_Day]]:
    found: dict[str, dict[tuple[str, str], _Day]] = defaultdict(dict)
    for row in rows:
        if form.name == "recovery":
            counts = not row["seen_before"]
        else:
            counts = (row["fate"], row["experiment"]) == ("marked", "abundance")
        if counts and row["count"]:
            days, place = found[row["species"]], (row["date"], row["site"])
            day = days.get(place) or days.setdefault(place, _Day(*place))
            day.rows.append(row)
            day.fish += row["count"]
            day.recaptured += row["count"] if _is_recapture(form, row) else 0
    return [[days[place] for place in sorted(days)] for days in found.values()]
