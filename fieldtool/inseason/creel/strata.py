"""A creel survey's strata, each with the periods sampled in it."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from fieldtool.forms.dates import days_from
from fieldtool.forms.names import fold_name, split_names
from fieldtool.inseason.creel.interviews import PeriodKey, period_key
from fieldtool.inseason.result import Question, day_of
from fieldtool.stats.two_stage import Period, StratumSample, expand_strata
from fieldtool.store.season import Season

_WEEKDAYS = {"weekday": range(5), "weekend": range(5, 7)}


@dataclass
class Stratum:
    name: str
    periods: int | None = None  # None if it has no Creel stratum record
    site: str | None = None
    start_date: str | None = None
    end_date: str | None = None
    day_type: str | None = None
    period_names: str | None = None
    to_sample: int | None = None
    sampled: dict[PeriodKey, Period] = field(default_factory=dict)
    boats_counted: dict[PeriodKey, int] = field(default_factory=dict)  # as logged, though more were interviewed

    @property
    def sites(self) -> set[str]:
        if self.site and not self.sampled:
            return {self.site}
        return {key.site for key in self.sampled}

    @property
    def first_sampled(self) -> str:
        return min(self.sampled).date

    @property
    def last_sampled(self) -> str:
        return max(self.sampled).date

    @property
    def periods_a_day(self) -> int:
        """As far as its records show."""
        named = len(split_names(self.period_names))
        return max(named, len({key.period for key in self.sampled})) * len(self.sites)

    @property
    def problem(self) -> str | None:
        if not self.sampled:
            return "has no usable period"
        if self.periods is None:
            return "needs a Creel stratum record saying how many periods it holds"
        if len(self.sampled) > self.periods:
            return f"has {len(self.sampled)} periods sampled but is said to hold {self.periods}"
        return None

    def days(self, first: str, last: str) -> int:
        return len(stratum_days(first, last, self.day_type))

    def share_passed(self, date: str) -> float:
        """For one with no last day. If it has no first day either, that is taken to be its first count's."""
        day_type = self.day_type
        if not day_type and len(self.sampled) > 2 and all(day_of(key.date).weekday() > 4 for key in self.sampled):
            day_type = "weekend"
        passed = len(stratum_days(self.start_date or self.first_sampled, date, day_type)) * self.periods_a_day
        return min(max(passed, len(self.sampled)) / (self.periods or 1), 1)

    def periods_by(self, date: str) -> int:
        """Those that have passed by the end of that day. With no last day, all are taken to have."""
        periods = self.periods or 0
        if self.start_date and self.start_date > date and not self.sampled:
            return 0
        if not self.end_date or self.end_date <= date:
            return periods
        if not (self.start_date or self.sampled):
            return 0
        start = self.start_date or self.first_sampled
        passed = periods * self.days(start, date) / max(self.days(start, self.end_date), 1)
        return max(round(passed), len(self.sampled))

    def sample_by(self, date: str) -> StratumSample:
        return StratumSample(self.periods_by(date), list(self.sampled.values()))


def periods_wanted(periods: int, to_sample: int | None) -> int:
    return min(periods, to_sample or max(2, math.ceil(periods / 3)))


def stratum_days(first: str, last: str, day_type: str | None) -> list[dt.date]:
    weekdays = _WEEKDAYS.get(day_type or "", range(7))
    return [day for day in days_from(day_of(first), day_of(last)) if day.weekday() in weekdays]


def read_strata(season: Season, question: Question, answers: dict[PeriodKey, list[float]]) -> list[Stratum]:
    """Those of the site asked about. A period has at least as many boats as were interviewed in it."""
    columns = ("stratum", "periods", "site", "start_date", "end_date", "day_type", "period_names", "to_sample")
    strata = {fold_name(row[0]): Stratum(*row) for row in season.select("creel_stratum", *columns)}
    for row in season.rows("creel_count"):
        if question.as_of and row["date"] > question.as_of:
            continue
        stratum = strata.setdefault(fold_name(row["stratum"]), Stratum(row["stratum"]))
        key = period_key(row)
        found = answers.get(key, [])
        stratum.sampled[key] = Period(max(row["boats"], len(found)), found)
        stratum.boats_counted[key] = row["boats"]
    return [stratum for stratum in strata.values() if question.site in (None, *stratum.sites)]


def total_by(date: str, strata: Sequence[Stratum]) -> float:
    return sum(part.estimate for part in expand_strata([stratum.sample_by(date) for stratum in strata]))
