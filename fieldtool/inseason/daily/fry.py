"""Fry passing a fyke net, as the area under the curve of its nightly catches."""

import datetime as dt
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from fieldtool.days.filling import Day
from fieldtool.days.observed import Status
from fieldtool.inseason.daily.end_notices import late_start, stopped_early
from fieldtool.inseason.daily.gap_notices import gap_notices
from fieldtool.inseason.daily.results import FryEstimate, Gap, Night, NightLeftOut
from fieldtool.inseason.daily.run import DailyRun, daily_run
from fieldtool.inseason.result import Question
from fieldtool.inseason.scope import settle
from fieldtool.notices import Notice, Option, Remedy, Setting, note
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date, whole

METHOD = "Trapezoid area under whole-night catches with the leads in; the limits allow for the nights not counted"
# A last night above this share of the peak means that the run goes on beyond it.
OPEN_END_SHARE = 0.1


@dataclass(frozen=True)
class _Ends:
    zero_before: int  # days from the first whole night to the zero that opens the curve; 0 for none
    zero_after: int
    cutoff: str | None
    multiplier: float


def fry(season: Season, question: Question) -> FryEstimate:
    result = FryEstimate.begun(question, METHOD)
    if not settle(season, ["fyke"], result, one_site=True):
        return result
    if question.multiplier is not None and not (question.cutoff or _setting(season, result, "fry_cutoff")):
        remedy = Remedy("Give the cutoff too.", Option("cutoff"))
        return result.refuse(note("no_cutoff", "A multiplier needs the cutoff date that it expands from.", remedy))
    ends = _ends(season, question, result)
    run = daily_run(season, "fyke", result.species, result.site, question.as_of)
    later: list[Day] = []
    if ends.cutoff:
        later = [day for day in run.days if day.date.isoformat() > ends.cutoff]
        run = daily_run(season, "fyke", result.species, result.site, min(ends.cutoff, question.as_of or ends.cutoff))
    result.series = [_night(day) for day in run.days if day.observed.logged]
    result.series += [_after_cutoff(day) for day in later if day.observed.logged]
    result.left_out = [NightLeftOut(night.date, night.reason) for night in result.series if night.reason]
    result.nights_used, result.cutoff, result.multiplier = len(run.filled.whole), ends.cutoff, ends.multiplier
    _say_what_is_left_out(result)
    if not run.filled.whole:
        return result.refuse(note("no_whole_day", "No whole night with the leads in has been counted yet."))
    if result.nights_used == 1 and not (ends.zero_before or ends.zero_after):
        text = "One night with no opening or closing zero has no area."
        return result.refuse(note("one_night", text, Remedy("Count another night.")))
    _add_area(run, ends, result)
    result.add(*gap_notices(run), *late_start(season, run), *_end_notices(season, run, ends))
    return result


def _setting(season: Season, result: FryEstimate, name: str) -> Any:
    return season.settings.get(name, result.species, result.site)


def _ends(season: Season, question: Question, result: FryEstimate) -> _Ends:
    cutoff = question.cutoff or _setting(season, result, "fry_cutoff")
    multiplier = question.multiplier or _setting(season, result, "fry_multiplier") or 1
    if cutoff and question.as_of and question.as_of < cutoff:
        text = f"The cutoff of {short_date(cutoff)} comes later, so it and its multiplier are not used."
        result.add(note("cutoff_later", text))
        cutoff = None
    before = _setting(season, result, "fry_zero_days_before")
    if cutoff:
        return _Ends(before, 0, cutoff, multiplier)
    return _Ends(before, _setting(season, result, "fry_zero_days_after"), None, 1)


def _night(day: Day) -> Night:
    observed = day.observed
    reason = "not counted" if observed.status is Status.MISSED else observed.shortfall
    return Night(day.date.isoformat(), observed.fish, reason is None, reason, day.filled)


def _after_cutoff(day: Day) -> Night:
    night = _night(day)
    return replace(night, used=False, reason=night.reason or "after the cutoff", filled=0.0)


def _add_area(run: DailyRun, ends: _Ends, result: FryEstimate) -> None:
    """Between whole nights the trapezoids add up to the nights themselves, so only the two ends differ from the sum."""
    nights = run.filled.whole
    first, last = min(nights), max(nights)
    if ends.zero_before:
        result.opening_zero = (first - dt.timedelta(days=ends.zero_before)).isoformat()
    if ends.zero_after:
        result.closing_zero = (last + dt.timedelta(days=ends.zero_after)).isoformat()
    at_ends = _beyond_the_night(run, first, -1, ends.zero_before) + _beyond_the_night(run, last, 1, ends.zero_after)
    area = result.area = run.filled.total + at_ends
    result.estimate, result.through = area * ends.multiplier, run.through
    to_date = run.to_date
    if ends.multiplier == 1 and to_date.lower is not None and to_date.upper is not None:
        result.se, result.lower, result.upper = to_date.se, to_date.lower + at_ends, to_date.upper + at_ends
    result.gaps = _gaps(run)
    result.bridged_share = sum(gap.fish for gap in result.gaps) / area if area else 0.0
    result.explain(
        "Area = sum of days x mean catch of their two ends. A night of less than the usual hours or nets is scaled up, "
        "and no night is drawn below its own catch",
        f"= {whole(run.filled.counted)} caught + {whole(run.filled.filled)} filled {at_ends:+,.0f} at the ends "
        f"= {whole(area)}",
    )
    if ends.cutoff:
        result.explain(f"Times {ends.multiplier:g}: {whole(result.estimate)}")
    if result.lower is not None:
        result.explain("Limits come from how well the whole nights predict one another")


def _beyond_the_night(run: DailyRun, night: dt.date, direction: int, days_to_zero: int) -> float:
    """What the curve's fall to zero adds to the fry in hand. With no zero, it stops halfway through the night."""
    fish = run.filled.whole[night]
    if not days_to_zero:
        return -fish / 2
    in_hand = {day.date: day.fish for day in run.days}
    return sum(
        max(0, fish * (1 - step / days_to_zero) - in_hand.get(night + dt.timedelta(days=direction * step), 0))
        for step in range(1, days_to_zero)
    )


def _gaps(run: DailyRun) -> list[Gap]:
    gaps = []
    for before, after in pairwise(run.filled.whole):
        if days := [day for day in run.days if before < day.date < after]:
            first, last = days[0].date.isoformat(), days[-1].date.isoformat()
            gaps.append(Gap(first, last, len(days), sum(day.fish for day in days)))
    return gaps


def _say_what_is_left_out(result: FryEstimate) -> None:
    for reason in dict.fromkeys(night.reason for night in result.left_out):
        dates = [short_date(night.date) for night in result.left_out if night.reason == reason]
        result.add(note("nights_left_out", f"{counted(len(dates), 'night')} left out, {reason}: {listed(dates, 3)}."))
        result.leave_out(reason.capitalize(), dates)


def _end_notices(season: Season, run: DailyRun, ends: _Ends) -> list[Notice]:
    nights = run.filled.whole
    last = max(nights)
    if ends.cutoff:
        text = (
            f"Season cut short at {short_date(ends.cutoff)}: the area through the last whole night, "
            f"{short_date(last)}, is multiplied by {ends.multiplier:g}. That multiplier is a judgement"
        )
        return [note("cut_short", text + ("." if ends.multiplier == 1 else ", so there are no limits."))]
    if stopped := stopped_early(season, run):
        return stopped
    if nights[last] <= OPEN_END_SHARE * max(nights.values()):
        return []
    text = f"Fry were still moving on the last whole night, {short_date(last)}. This is the number to date."
    remedy = Remedy("If counting has ended, set a cutoff and multiplier.", Setting("fry_cutoff"))
    return [note("still_arriving", text, remedy)]
