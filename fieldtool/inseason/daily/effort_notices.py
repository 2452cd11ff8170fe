"""What was done about a count's effort, and where its usual effort cannot be told."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from fieldtool.days.observed import WHOLE_SHARE, Status, observed_days
from fieldtool.forms.dates import day_spans
from fieldtool.inseason.daily.run import DailyRun
from fieldtool.inseason.severity import LARGE_SHARE, would_mislead
from fieldtool.notices import Definition, Log, Notice, Remedy, note, serious, serious_if
from fieldtool.wording import counted, listed, whole

MORE_THAN_USUAL = 1.2
# Effort this far above the rest, on this many days, may be the true usual, with all the rest reduced.
FAR_MORE, FEWEST_DAYS = 1.4, 3
# An effort that is written down on fewer of the days than this may have been written only when it was short.
SELDOM = 0.6
FAR_ABOVE, FEWEST_FISH = 2.5, 20
ONE_DAY = dt.timedelta(days=1)


def effort_notices(run: DailyRun) -> Iterator[Notice]:
    for find in (_reduced, _scaled_too_far, _uneven, _seldom_logged, _parts_that_lapsed):
        yield from find(run)


def _is_far(run: DailyRun, other: float) -> bool:
    """Which effort is the usual is a matter of definition, so a small difference is not worth an alarm."""
    return would_mislead(run.to_date, other) and abs(other - run.filled.total) > LARGE_SHARE / 2 * abs(other)


def _reduced(run: DailyRun) -> Iterator[Notice]:
    if days := run.days_that_are(Status.REDUCED):
        fish, effort = sum(day.filled for day in days), fmean(day.observed.share or 0 for day in days)
        dates = day_spans(day.date for day in days)
        yield note(
            "effort_reduced",
            f"{counted(len(days), 'day')} had {effort:.0%} of the usual effort ({dates}): "
            f"{whole(fish)} fish added for the rest, {run.share_of_total(fish):.1%} of the total.",
        )


def _scaled_too_far(run: DailyRun) -> Iterator[Notice]:
    """A short day that caught as many as the whole days around it may have a slip in its hours."""
    counts = {day.date: day.fish for day in run.days_that_are(Status.COUNTED)}
    days = []
    for day in run.days_that_are(Status.REDUCED):
        beside = [counts[date] for date in (day.date - ONE_DAY, day.date + ONE_DAY) if date in counts]
        if beside and day.fish > FAR_ABOVE * max(beside) + FEWEST_FISH:
            days.append(day)
    other = run.filled.total - sum(day.filled for day in days)
    if days and would_mislead(run.to_date, other):
        yield serious(
            "effort_doubted",
            f"The count of {day_spans(day.date for day in days)} is high for so little effort. "
            f"If the effort was the usual, the total is {whole(other)}.",
            Remedy("Check it against the sheet.", Log(run.form)),
        )


def _uneven(run: DailyRun) -> Iterator[Notice]:
    """Fish in hand are never scaled down, so more gear than usual swells an index. Or the usual was the reduced."""
    shares = {day: day.observed.share or 0 for day in run.days_that_are(Status.COUNTED)}
    if not (extra := {day: share for day, share in shares.items() if share > MORE_THAN_USUAL}):
        return
    at_lower = run.filled.total - sum(day.fish * (1 - 1 / share) for day, share in extra.items())
    kept_up = sorted(extra.values())[-FEWEST_DAYS:][0]
    at_higher = at_lower * kept_up
    may_be_usual = len(extra) >= FEWEST_DAYS and kept_up >= FAR_MORE
    yield serious_if(
        _is_far(run, at_lower) or (may_be_usual and _is_far(run, at_higher)),
        "effort_uneven",
        f"{counted(len(extra), 'day')} had more effort than the rest ({day_spans(day.date for day in extra)}). "
        f"At the lower effort throughout, the total would be {whole(at_lower)}; at the higher, {whole(at_higher)}.",
        Remedy("Set the usual hours or nets, or log extra gear under a site of its own.", Definition("assumption")),
    )


def _seldom_logged(run: DailyRun) -> Iterator[Notice]:
    """Such days are their own measure of what is usual, so they are held against their neighbours' catch instead."""
    counted_days = {day.date for day in run.days_that_are(Status.COUNTED)}
    for name in run.declared.effort:
        is_first = name == run.declared.effort[0]
        most = run.declared.full_effort if is_first else None
        given = {
            date: gear.effort[name]
            for days in run.gears.values()
            for date, gear in days.items()
            if date in counted_days and name in gear.effort
        }
        if not 0 < len(given) < SELDOM * len(counted_days):
            continue
        dates = sorted(date for date, effort in given.items() if most is None or effort < WHOLE_SHARE * most)
        as_partial = [
            replace(day.observed, status=Status.PARTIAL) if day.date in dates else day.observed for day in run.days
        ]
        if dates and _is_far(run, run.total_if(as_partial)):
            yield serious(
                "usual_effort_unknown",
                f"The {name} are given only for {day_spans(dates)}, and those counts are low. If they were fewer than "
                f"usual, the total is {whole(run.total_if(as_partial))} or more.",
                Remedy(f"Set the usual {name}.", Definition("assumption")),
            )


def _parts_that_lapsed(run: DailyRun) -> Iterator[Notice]:
    """A further shift sees no fish twice, so at a weir it is no extra effort. But the days without it may be short."""
    if run.declared.measures != "escapement" or len(run.gears) < 2:
        return
    observed = observed_days(run.declared, run.gears, usual_share=0)
    short = [day.date for day, now in zip(observed, run.days, strict=True) if day.status != now.observed.status]
    if short and _is_far(run, other := run.total_if(observed)):
        lacking = [part for part, days in run.gears.items() if short[-1] not in days and len(days) > 1]
        lacking = [part for part in lacking if not run.declared.covers_the_day([part])]
        yield serious(
            "shift_missing",
            f"There is no {listed(lacking, 2)} shift on {counted(len(short), 'day')} ({day_spans(short)}). "
            f"If fish passed then, the total is about {whole(other)}.",
            Remedy("Log that shift as 0 if the weir was shut, or else as out.", Log(run.form)),
        )
