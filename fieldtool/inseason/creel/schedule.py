"""Which periods of each creel stratum to sample."""

import hashlib
from dataclasses import dataclass, field

from fieldtool.forms.names import fold_name, split_names
from fieldtool.forms.spec import Values
from fieldtool.inseason.creel.strata import periods_wanted, stratum_days
from fieldtool.inseason.result import Estimate, Question
from fieldtool.notices import Log, Remedy, note
from fieldtool.store.season import Season

METHOD = "A simple random sample of each stratum's periods, the same on every laptop"
_USUAL_NAMES = {1: ["day"], 2: ["am", "pm"]}
MOST_PERIODS_A_DAY = 24


@dataclass(frozen=True)
class ScheduledPeriod:
    date: str
    period: str
    stratum: str
    site: str | None
    done: bool


@dataclass
class Schedule(Estimate):
    periods: list[ScheduledPeriod] = field(default_factory=list)


def schedule(season: Season, question: Question) -> Schedule:
    result = Schedule.begun(question, METHOD)
    strata = [row for row in season.rows("creel_stratum") if question.site in (None, row["site"])]
    if not strata:
        remedy = Remedy("Add one, with its first and last day.", Log("creel_stratum"))
        return result.refuse(note("no_records", "No schedule: there is no Creel stratum record.", remedy))
    counts = season.select("creel_count", "stratum", "date", "period", through=question.as_of)
    done = {(fold_name(stratum), date, fold_name(period)) for stratum, date, period in counts}
    for stratum in strata:
        name = stratum["stratum"]
        periods = _periods(stratum, result)
        if not periods:
            continue
        wanted = periods_wanted(len(periods), stratum["to_sample"])
        result.explain(f"{name}: the {wanted} of {len(periods)} periods with the lowest random keys")
        drawn = sorted(periods, key=lambda period: _random_key(season.project, name, *period))[:wanted]
        result.periods += [
            ScheduledPeriod(date, period, name, stratum["site"], (fold_name(name), date, fold_name(period)) in done)
            for date, period in periods
            if (date, period) in drawn
        ]
    result.periods.sort(key=lambda period: period.date)
    return result


def _random_key(*names: str) -> bytes:
    """A hash, so that every laptop draws alike and asking for more periods keeps those already drawn."""
    return hashlib.sha256(repr([fold_name(name) for name in names]).encode()).digest()


def _periods(stratum: Values, result: Schedule) -> list[tuple[str, str]]:
    """Each period's date and name. If there are none, the result says why."""
    refused = f"No schedule for {stratum['stratum']}"
    if not (stratum["start_date"] and stratum["end_date"]):
        remedy = Remedy("Give the stratum its first and last day.", Log("creel_stratum"))
        result.add(note("stratum_undated", f"{refused}: it lacks a date.", remedy))
        return []
    days = stratum_days(stratum["start_date"], stratum["end_date"], stratum["day_type"])
    each_day = min(stratum["periods"] // max(len(days), 1), MOST_PERIODS_A_DAY)
    names = split_names(stratum["period_names"]) or _USUAL_NAMES.get(each_day, [str(n + 1) for n in range(each_day)])
    if len(days) * len(names) != stratum["periods"]:
        text = f"{refused}: its {len(days)} days do not make {stratum['periods']} periods."
        result.add(note("periods_uneven", text, Remedy("Check its days and period names.", Log("creel_stratum"))))
        return []
    return [(day.isoformat(), name) for day in days for name in names]
