"""Earlier years' daily counts, laid on this season's calendar."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from fieldtool import stats
from fieldtool.forms.daily_count import DailyCount
from fieldtool.forms.dates import days_from
from fieldtool.inseason.result import day_of
from fieldtool.inseason.scope import logged
from fieldtool.stats.partial_runs import MOST_MISSED, whole_runs
from fieldtool.stats.projection import usual_shares
from fieldtool.store.season import Season

QUARTILES = {"25": 0.25, "50": 0.5, "75": 0.75}
BAND = (0.1, 0.5, 0.9)

Runs = dict[int, dict[dt.date, int]]


def earlier_runs(season: Season, form: str, species: str | None, site: str | None) -> Runs:
    """Counted and filled days by season, each moved to the same calendar day of this one."""
    return _runs(season, _history(season, form, species, site))


class _Count(NamedTuple):
    day: dt.date
    site: str
    fish: int
    partial: bool


def _history(season: Season, form: str, species: str | None, site: str | None) -> list[_Count]:
    """A row that names this log comes last, and so replaces one for the same day that names none."""
    logs = logs_continued(season, form, species, site)
    rows = season.select("history", "date", "site", "count", "status", "log", species=species, site=site)
    return [
        _Count(day_of(date), row_site, count, status == "partial")
        for date, row_site, count, status, log in sorted(rows, key=lambda row: row[-1] is not None)
        if log in logs and count is not None and status != "out"
    ]


def _runs(season: Season, history: Iterable[_Count]) -> Runs:
    first, last = season.settings.first_date, season.settings.last_date
    runs: dict[int, Counter[dt.date]] = defaultdict(Counter)
    for (day, _), count in {(row.day, row.site): row.fish for row in history}.items():
        years_back = _years_back(day, first, last)
        if years_back > 0:
            runs[season.year - years_back][_years_later(day, years_back)] += count
    return {year: dict(sorted(run.items())) for year, run in sorted(runs.items()) if sum(run.values()) > 0}


class WholeYears(NamedTuple):
    """Earlier years on one calendar, with their missing days filled."""

    days: list[dt.date]
    years: list[int]
    runs: list[list[float]]
    left_out: list[int]  # years that missed too much


def whole_years(season: Season, form: str, species: str | None, site: str | None) -> WholeYears:
    """A partial day is filled like a missed one, with its count as a floor."""
    history = _history(season, form, species, site)
    seen, runs = _runs(season, history), _runs(season, (row for row in history if not row.partial))
    if not runs:
        return WholeYears([], [], [], list(seen))
    logged_days = [day for run in (*seen.values(), *runs.values()) for day in run]
    days = days_from(min(logged_days), max(logged_days))
    kept = {}
    for year, run in zip(runs, whole_runs([[run.get(day) for day in days] for run in runs.values()]), strict=True):
        floors = seen.get(year, {})
        counts = [max(fish, floors.get(day, fish)) for day, fish in zip(days, run.counts, strict=True)]
        if run.missed <= MOST_MISSED and sum(counts) > 0:
            kept[year] = counts
    return WholeYears(days, list(kept), list(kept.values()), [year for year in seen if year not in kept])


def usual_daily_shares(earlier: WholeYears) -> dict[dt.date, float]:
    passed = [0, *usual_shares(earlier.runs).tolist()] if earlier.runs else []
    return {day: after - before for day, (before, after) in zip(earlier.days, pairwise(passed), strict=False)}


@dataclass(frozen=True)
class UsualDay:
    """The median of earlier years on one day, and the band that holds the middle 80% of them."""

    date: str
    cumulative_low: float
    cumulative_median: float
    cumulative_high: float
    share_low: float
    share_median: float
    share_high: float
    daily_low: float | None
    daily_median: float | None
    daily_high: float | None


@dataclass(frozen=True)
class EarlierTiming:
    years: list[int]
    quartiles: dict[str, str]
    band: list[UsualDay]


def earlier_timing(runs: Runs) -> EarlierTiming:
    """A day outside a year's log adds nothing to that year's cumulative count, and is left out of the daily band."""
    import numpy as np

    days = days_from(min(min(run) for run in runs.values()), max(max(run) for run in runs.values()))
    daily = np.array([[run.get(day, np.nan) for day in days] for run in runs.values()], dtype=float)
    cumulative = np.nancumsum(daily, axis=1)
    to_date = np.quantile(cumulative, BAND, axis=0).T.tolist()
    shares = np.quantile(cumulative / cumulative[:, -1:], BAND, axis=0).T.tolist()
    band = []
    for at, day in enumerate(days):
        known = daily[~np.isnan(daily[:, at]), at]
        on_the_day = np.quantile(known, BAND).tolist() if known.size else [None, None, None]
        band.append(UsualDay(day.isoformat(), *to_date[at], *shares[at], *on_the_day))
    quartiles = {
        name: median_low(quartile_date(run, share) for run in runs.values()) for name, share in QUARTILES.items()
    }
    return EarlierTiming(list(runs), quartiles, band)


def quartile_date(run: Mapping[dt.date, float], share: float) -> str:
    day = stats.quantile_day([day.toordinal() for day in run], list(run.values()), share)
    return dt.date.fromordinal(day).isoformat()


def logs_continued(season: Season, form: str, species: str | None, site: str | None) -> list[str | None]:
    """History that names no log belongs to the site's fullest count, and to adults where it also counts fry."""
    counts = season.settings.catalog.daily_counts

    def claim(declared: DailyCount) -> int:
        return 2 if declared.measures == "escapement" else int(declared.stage == "adult")

    # A log with no record for a day of no catch is kept beside a gear's own, and takes nothing from it.
    ahead = [name for name, other in counts.items() if other.fill != "none" and claim(other) > claim(counts[form])]
    return [form] if logged(season, ahead, "site", None, species=species, site=site) else [form, None]


def _years_back(day: dt.date, first: dt.date, last: dt.date) -> int:
    if first.year == last.year:
        return first.year - day.year
    # A season that spans New Year parts from the one before it halfway through the days between them.
    idle_days = max(0, 365 - (last - first).days)
    turn = first - dt.timedelta(days=idle_days // 2)
    return turn.year - day.year + ((day.month, day.day) < (turn.month, turn.day))


def _years_later(day: dt.date, years: int) -> dt.date:
    try:
        return day.replace(year=day.year + years)
    except ValueError:
        return dt.date(day.year + years, 2, 28)
