"""What every mark-recapture estimate must say of its records."""

import math

from fieldtool.inseason.marks.events import MarkEvents, by_date, total
from fieldtool.inseason.marks.experiment import Counts, Experiment
from fieldtool.inseason.result import Estimate, day_of
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date

FEW_RECAPTURES = 7
# The wait for marked fish covers this share of the trips seen, so one mistyped date does not set it.
TRAVEL_QUANTILE = 0.95


def add_cautions(season: Season, experiment: Experiment, result: Estimate, refusal: str | None) -> None:
    """Also adds the counts, the dates that they run through, and the records left out."""
    events = experiment.events
    waiting = on_their_way(experiment, season.settings.get("travel_days"))
    result.details |= experiment.details() | {
        "tags_lost": events.tags_lost,
        "provisional": bool(waiting),
        "data_through": {"marking": events.marking_through, "recovery": events.recovery_through},
    }
    if result.warnings and not (events.marking_through or events.recovery_through or events.sites_left_out):
        return
    if refusal:
        result.refuse(refusal)
    elif (recaptured := experiment.counts.recaptured) < FEW_RECAPTURES:
        result.warn_first(
            f"Only {counted(recaptured, 'recapture')}. With fewer than {FEW_RECAPTURES} the estimate tends "
            "to be low and can move a lot; go by the interval."
        )
    result.warnings += waiting + _sample_warnings(events) + _tag_warnings(events)
    held_back = events.marked[len(experiment.marked) :]
    if held_back:
        result.warnings.append(
            f"{counted(total(held_back), 'mark')} released in the {counted(experiment.lag_days, 'day')} before the "
            "last recovery day, or since, left out for travel time."
        )
    removed = {removal.date: removal.marks for removal in experiment.removals if removal.marks}
    by_reason = {**events.not_counted, "Marks still travelling": by_date(held_back), "Marks caught on the way": removed}
    for reason, days in by_reason.items():
        result.leave_out(reason, (f"{fish:,} on {short_date(date)}" for date, fish in days.items()))
    result.leave_out("Tags applied again", events.applied_twice)
    result.leave_out("Tags recovered again", events.seen_twice)
    result.leave_out("Sites outside the experiment", sorted(events.sites_left_out))


def why_no_estimate(counts: Counts, site: str | None) -> str | None:
    marked, examined, recaptured, _ = counts
    if not examined:
        where = f" at {site}" if site else ""
        return f"No estimate: {marked:,} marked, but no fish have been examined for marks{where} yet."
    if not recaptured:
        return f"No estimate: no recaptures yet, with {marked:,} marked and {examined:,} examined."
    if recaptured > marked:
        return (
            f"No estimate: {recaptured:,} recaptured is more than the {marked:,} marked. "
            "Marking records are missing, or fish were counted twice."
        )
    return None


def on_their_way(experiment: Experiment, travel_days: int) -> list[str]:
    events = experiment.events
    if not events.marked:
        return []
    last_marked = events.marked[-1].date
    if not events.examined:
        return [f"Provisional: fish marked through {short_date(last_marked)} are still on their way."]
    trips = sorted((day_of(fish.date) - day_of(fish.as_marked.date)).days for fish in events.examined if fish.as_marked)
    wait = max(travel_days, experiment.lag_days, trips[math.ceil(TRAVEL_QUANTILE * len(trips)) - 1] if trips else 0)
    last_examined = events.examined[-1].date
    if (day_of(last_examined) - day_of(last_marked)).days >= wait:
        return []
    return [
        f"Provisional: marked fish are still on their way. Marking runs to {short_date(last_marked)}, recovery "
        f"to {short_date(last_examined)}, and the trip can take {counted(wait, 'day')}. Until they arrive the "
        "estimate can be too high."
    ]


def _sample_warnings(events: MarkEvents) -> list[str]:
    warnings = []
    first_marked = events.marked[0].date if events.marked else ""
    if early := sum(fish.number for fish in events.examined if fish.date < first_marked):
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
