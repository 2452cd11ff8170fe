"""Catch for each unit of effort, in the logs that record one."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from fieldtool.days.gear import GearDay
from fieldtool.days.observed import observed_days
from fieldtool.inseason.daily.gap_notices import spans, unlikely_zeros
from fieldtool.inseason.daily.results import CatchRateEstimate, RateDay
from fieldtool.inseason.daily.run import choose_log, declared_by, gear_of
from fieldtool.inseason.result import Question
from fieldtool.inseason.scope import logged, settle
from fieldtool.inseason.severity import would_mislead
from fieldtool.notices import Log, Remedy, note, serious_if
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date, species_name

METHOD = "All the catch over all the effort, in the records that give both. An index, not a number of fish"


class _Fishing(NamedTuple):
    date: dt.date
    gear: GearDay
    is_doubtful: bool  # it lists only other species, although this one was plentiful


def rate_logs(season: Season) -> list[str]:
    counts = {name: count for name, count in season.settings.catalog.daily_counts.items() if count.rate_units}
    return sorted(counts, key=lambda name: counts[name].stage != "adult")


def cpue(season: Season, question: Question) -> CatchRateEstimate:
    result = CatchRateEstimate.begun(question, METHOD)
    form, notices = choose_log(season, question, rate_logs(season))
    result.form = form
    result.add(*notices)
    if not settle(season, [form] if form else rate_logs(season), result, one_site=False) or not form:
        return result
    units, fishing = declared_by(season, form).rate_units, _fishing(season, form, result)
    measure = max(units, key=lambda name: sum(bool(one.gear.effort.get(name)) for one in fishing))
    if lacking := [short_date(one.date) for one in fishing if _is_lacking(one.gear, measure)]:
        text = f"{counted(len(lacking), 'record')} left out for want of {measure} or a count: {listed(lacking, 3)}."
        result.add(note("effort_missing", text))
        result.leave_out(f"No {measure} or no count", lacking)
    if not (series := _by_day(fishing, measure)):
        return result.refuse(note("no_effort", f"No estimate: no record gives its {measure}."))
    catch, effort = sum(day.catch for day in series), sum(day.effort for day in series)
    result.unit, result.catch, result.effort, result.series = units[measure], catch, effort, series
    result.estimate = catch / effort
    result.explain(f"Catch / effort = {catch:,.0f} / {effort:,.6g} {measure} = {result.estimate:.3g}")
    _doubt_zeros(fishing, measure, form, result)
    return result


def _fishing(season: Season, form: str, result: CatchRateEstimate) -> list[_Fishing]:
    found = []
    for site in logged(season, [form], "site", result.as_of, species=result.species, site=result.site):
        gears = gear_of(season, form, result.species, site, result.as_of)
        doubtful = {day.date for day in unlikely_zeros(observed_days(declared_by(season, form), gears))}
        found += [_Fishing(date, gear, date in doubtful) for days in gears.values() for date, gear in days.items()]
    return sorted(found, key=lambda one: one.date)


def _is_lacking(gear: GearDay, measure: str) -> bool:
    effort = gear.effort.get(measure)
    return gear.listed and effort != 0 and (effort is None or gear.fish is None)


def _by_day(fishing: Collection[_Fishing], measure: str) -> list[RateDay]:
    """An hour with one net of the usual two is half an hour."""
    catch: dict[dt.date, float] = defaultdict(int)
    effort: dict[dt.date, float] = defaultdict(int)
    for date, gear, _ in fishing:
        if gear.effort.get(measure) and gear.fish is not None:
            catch[date] += gear.fish
            effort[date] += gear.effort[measure] * math.prod(s for name, s in gear.shares.items() if name != measure)
    return [RateDay(date.isoformat(), catch[date], effort[date], catch[date] / effort[date]) for date in catch]


def _doubt_zeros(fishing: Sequence[_Fishing], measure: str, form: str, result: CatchRateEstimate) -> None:
    dates = dict.fromkeys(one.date for one in fishing if one.is_doubtful)
    if dates and (rest := _by_day([one for one in fishing if not one.is_doubtful], measure)):
        other = sum(day.catch for day in rest) / sum(day.effort for day in rest)
        text = (
            f"Only other species are logged for {spans(dates)}, which is taken as no "
            f"{species_name(result.species or '')}. Without those days, the rate is {other:.3g}."
        )
        remedy = Remedy("Enter the count, or 0.", Log(form))
        result.add(serious_if(would_mislead(result, other), "species_not_logged", text, remedy))
