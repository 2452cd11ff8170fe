"""The running Petersen estimate of adult abundance."""

import datetime as dt
import math
from collections import Counter
from functools import lru_cache
from typing import Any

from fieldtool import stats
from fieldtool.inseason.mark_events import MarkEvents, mark_events
from fieldtool.inseason.result import Estimate, Question, day_of
from fieldtool.inseason.scope import settle
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date

METHOD = "Chapman's form of the Petersen estimate, pooled; exact hypergeometric limits"
FEW_RECAPTURES = 7
# The wait for marked fish covers this share of the trips seen, so one mistyped date does not set it.
TRAVEL_QUANTILE = 0.95


def petersen(season: Season, question: Question) -> Estimate:
    result = Estimate("petersen", METHOD, question.species, None, question.as_of)
    events = MarkEvents()
    has_records = settle(season, ["marking", "recovery"], result, one_site=False)
    result.site = question.site
    if has_records:
        events = mark_events(season, result.species, question.site, question.as_of)
    days = sorted(events.marked.keys() | events.examined.keys())
    tally = _Tally(events, question.lag_days)
    today = tally.on(days[-1] if days else dt.date.max.isoformat())
    result.estimate, result.se = today["estimate"], today["se"]
    result.lower, result.upper = today["lower"], today["upper"]
    on_their_way = _on_their_way(events, season.settings.get("travel_days"), question.lag_days)
    result.details = {
        **{name: today[name] for name in ("marked", "examined", "recaptured")},
        "tags_lost": events.tags_lost,
        "lag_days": question.lag_days,
        "provisional": bool(on_their_way),
        "data_through": {"marking": events.marking_through, "recovery": events.recovery_through},
        "series": [] if question.headline_only else [tally.on(day) for day in days],
    }
    if has_records:
        result.warnings += (
            _count_warnings(today, question.site) + on_their_way + _sample_warnings(events) + _tag_warnings(events)
        )
        if held_back := events.marked.total() - today["marked"]:
            result.warnings.append(
                f"{counted(held_back, 'mark')} released in the {counted(question.lag_days, 'day')} before the "
                "last recovery day, or since, left out for travel time."
            )
    return result


class _Tally:
    """Marked, examined and recaptured fish as they stood on any day."""

    def __init__(self, events: MarkEvents, lag_days: int) -> None:
        self._events = events
        self._lag = dt.timedelta(days=lag_days)
        self._recaptured: Counter[tuple[str, str | None]] = Counter()
        for date, count, marked_on in events.recaptures:
            self._recaptured[date, marked_on if lag_days else None] += count

    def on(self, day: str) -> dict[str, Any]:
        recovery_days = [date for date in self._events.examined if date <= day]
        last_release = day
        if self._lag and recovery_days:
            last_release = (day_of(max(recovery_days)) - self._lag).isoformat()
        marked = sum(count for date, count in self._events.marked.items() if date <= last_release)
        examined = sum(self._events.examined[date] for date in recovery_days)
        # A fish whose mark is left out of M is an unmarked fish in C.
        recaptured = sum(
            count
            for (date, marked_on), count in self._recaptured.items()
            if date <= day and not (marked_on and last_release < marked_on <= day)
        )
        counts = {"date": day, "marked": marked, "examined": examined, "recaptured": recaptured}
        return counts | _chapman(marked, examined, recaptured)


@lru_cache(maxsize=2048)
def _chapman(marked: int, examined: int, recaptured: int) -> dict[str, float | None]:
    if not 0 < recaptured <= marked:
        return dict.fromkeys(("estimate", "se", "lower", "upper"))
    lower, upper = stats.chapman_interval(marked, examined, recaptured)
    return {
        "estimate": stats.chapman_estimate(marked, examined, recaptured),
        "se": math.sqrt(stats.chapman_variance(marked, examined, recaptured)),
        "lower": lower,
        "upper": upper,
    }


def _count_warnings(counts: dict[str, Any], site: str | None) -> list[str]:
    marked, examined, recaptured = counts["marked"], counts["examined"], counts["recaptured"]
    if not examined:
        where = f" at {site}" if site else ""
        return [f"No estimate: {marked:,} marked, but no fish have been examined for marks{where} yet."]
    if not recaptured:
        return [f"No estimate: no recaptures yet, with {marked:,} marked and {examined:,} examined."]
    if recaptured > marked:
        return [
            f"No estimate: {recaptured:,} recaptured is more than the {marked:,} marked. "
            "Marking records are missing, or fish were counted twice."
        ]
    if recaptured < FEW_RECAPTURES:
        return [
            f"Only {counted(recaptured, 'recapture')}. With fewer than {FEW_RECAPTURES} the estimate tends "
            "to be low and can move a lot; go by the interval."
        ]
    return []


def _on_their_way(events: MarkEvents, travel_days: int, lag_days: int) -> list[str]:
    if not events.marked:
        return []
    last_marked = max(events.marked)
    if not events.examined:
        return [f"Provisional: fish marked through {short_date(last_marked)} are still on their way."]
    trips = sorted((day_of(r.date) - day_of(r.marked_on)).days for r in events.recaptures if r.marked_on)
    wait = max(travel_days, lag_days, trips[math.ceil(TRAVEL_QUANTILE * len(trips)) - 1] if trips else 0)
    last_examined = max(events.examined)
    if (day_of(last_examined) - day_of(last_marked)).days >= wait:
        return []
    return [
        f"Provisional: marked fish are still on their way. Marking runs to {short_date(last_marked)}, recovery "
        f"to {short_date(last_examined)}, and the trip can take {counted(wait, 'day')}. Until they arrive the "
        "estimate can be too high."
    ]


def _sample_warnings(events: MarkEvents) -> list[str]:
    warnings = []
    first_marked = min(events.marked, default="")
    if early := sum(fish for date, fish in events.examined.items() if date < first_marked):
        warnings.append(
            f"{early:,} fish were examined before the first mark was released on {short_date(first_marked)}. "
            "They count, and raise the estimate; check their dates."
        )
    if events.sites_left_out:
        warnings.append(f"Left out, as not among the Petersen sites: {listed(sorted(events.sites_left_out))}.")
    return warnings


def _tag_warnings(events: MarkEvents) -> list[str]:
    findings = {
        "recovered with no marking record for this species, and counted as marked": events.never_applied,
        "recovered before the marking date, and counted as marked": events.found_early,
        "applied more than once, and counted as one mark each": events.applied_twice,
        "recovered more than once, and counted once each": events.seen_twice,
        "from another experiment, and not counted as marks": events.foreign,
    }
    return [
        f"{counted(len(set(tags)), 'tag')} {finding}: {listed(dict.fromkeys(tags))}."
        for finding, tags in findings.items()
        if tags
    ]
