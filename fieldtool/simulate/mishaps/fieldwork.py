"""Mishaps on the river. The fish still come, and the crew writes down truly what it did and saw."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import replace

from numpy.random import Generator

from fieldtool.forms.dates import days_from
from fieldtool.forms.spec import Values
from fieldtool.simulate.mishaps.chance import between, one_of
from fieldtool.simulate.mishaps.seasons import arrival, tallied
from fieldtool.simulate.mishaps.trial import AFTERWARDS, DAY, Trial

SECOND_SITE = "Spawning Grounds"
LONGEST_SPELL_DAYS = 10
SHARE_CUT_OFF = (0.05, 0.4)  # of the fish, by a late start or an early end
# Fish do not come evenly through a day, nor to each net alike. The larger this is, the more nearly they do.
EVENNESS = 20
# What a crew writes for a day on which the gear did not fish, if it writes anything.
_NOT_FISHED: dict[str, Values] = {
    "weir": {"count": None, "status": "out"},
    "fish_wheel": {"count": 0, "hours": 0},
    "fyke": {"count": None, "hours": 0, "full_night": False},
}
_NEXT_MORNING = ("mortalities", "retention_", "recheck_")


def lost_hours(trial: Trial, rng: Generator) -> Trial:
    """For a spell the gear fishes only part of each day, and catches that much less."""
    days, share = _spell(trial, rng, 2, trial.today), rng.uniform(0.2, 0.8)
    story = f"About {share:.0%} of each day was fished, {_span(days)}"
    if trial.log == "marking":
        missed = [record for record in trial.records["marking"] if record["date"] in days and rng.random() > share]
        return replace(_never_marked(trial, missed), story=story)
    if any(record.get("shift") == "pm" for record in trial.records[trial.log]):
        return _lost_shift(trial, rng, days)
    remark: Values = {"status": "partial"} if trial.log == "weir" else {}
    if trial.log == "fyke" and rng.random() < 0.5:
        remark, story = {"full_night": False}, f"{story}, and logged as no full night"

    def shortened(record: Values) -> Values:
        fished = share * rng.uniform(0.8, 1.2)
        hours = {"hours": round(2 * fished * record["hours"]) / 2} if "hours" in record else {}
        return record | {"count": _caught(rng, record["count"], fished)} | hours | remark

    records = [shortened(record) if record["date"] in days else record for record in trial.records[trial.log]]
    return replace(_without_trials(trial, days).with_records(trial.log, records), story=story)


def lost_nets(trial: Trial, rng: Generator) -> Trial:
    """For a spell some nets are out."""
    days, usual = _spell(trial, rng, 2, trial.today), trial.records["fyke"][0]["nets"]
    nets = between(rng, 1, usual - 1)
    records = [
        record | {"nets": nets, "count": _caught(rng, record["count"], nets / usual)}
        if record["date"] in days
        else record
        for record in trial.records["fyke"]
    ]
    story = f"{nets} of {usual} nets fished, {_span(days)}"
    return replace(_without_trials(trial, days).with_records("fyke", records), story=story)


def missed_days(trial: Trial, rng: Generator) -> Trial:
    """A spell with no work, after which it resumes. A tagging crew misses the next morning's checks."""
    if trial.log == "survey":
        return _missed_surveys(trial, rng)
    if trial.log == "tagging":
        return _missed_checks(trial, _spell(trial, rng, 1, trial.today, longest=4))
    return _away(trial, rng, _spell(trial, rng, 1, trial.today - DAY))


def late_start(trial: Trial, rng: Generator) -> Trial:
    last_missed = min(trial.day_reaching(rng.uniform(*SHARE_CUT_OFF) * trial.to_date), trial.today - DAY)
    return _away(trial, rng, days_from(min(trial.fish), last_missed))


def early_end(trial: Trial, rng: Generator) -> Trial:
    """It is asked about after the run, since a log that simply ends today is of a run in progress."""
    first_missed = trial.day_reaching((1 - rng.uniform(*SHARE_CUT_OFF)) * trial.total)
    trial = replace(trial, today=max(trial.today, max(trial.fish) + AFTERWARDS))
    return _away(trial, rng, days_from(first_missed, trial.today))


def two_sites_in_series(trial: Trial, rng: Generator) -> Trial:
    """A second crew, upriver of the first, inspects the same run. Neither marks the fish that it has seen."""
    rate, marking, first_site = rng.uniform(0.05, 0.5), trial.records["marking"], trial.records["recovery"]
    unmarked = [record for record in first_site if not record.get("secondary_mark")]

    def further_up(record: Values, reached_first_site: dt.date) -> Values:
        return record | {"site": SECOND_SITE, "date": reached_first_site + between(rng, 1, 6) * DAY}

    seen_first = {record["tag"]: record["date"] for record in first_site if record.get("tag")}
    found = [
        further_up(fish, seen_first.get(fish["tag"]) or arrival(rng, fish["date"]))
        for fish in marking
        if rng.random() < rate
    ]
    # Those of the first site's sample stand for the sizes and the timing of all the unmarked fish.
    like: list[Values] = [record | {"count": 1} for record in unmarked for _ in range(record.get("count", 1))]
    for _ in range(rng.binomial(trial.total - len(marking), rate)):
        fish = one_of(rng, like)
        found.append(further_up(fish, fish["date"]))
    story = f"A second site upriver inspected {rate:.0%} of the run"
    return replace(trial.with_records("recovery", [*first_site, *tallied(found)]), story=story)


def too_busy_to_interview(trial: Trial, rng: Generator) -> Trial:
    """In the busiest periods the clerk counts the boats, and interviews none of them, or one."""
    counts = sorted(trial.records["creel_count"], key=lambda record: -record["boats"])
    busiest = counts[: max(1, round(rng.uniform(0.05, 0.3) * len(counts)))]
    time_for = {(record["date"], record["period"]): one_of(rng, (0, 0, 1)) for record in busiest}
    interviews = [
        record
        for record in trial.records["creel_interview"]
        if int(record["boat"]) <= time_for.get((record["date"], record["period"]), int(record["boat"]))
    ]
    story = f"{len(busiest)} periods of {busiest[-1]['boats']} boats or more had one interview or none"
    return replace(trial.with_records("creel_interview", interviews), story=story)


def _spell(
    trial: Trial, rng: Generator, shortest: int, by: dt.date, longest: int = LONGEST_SPELL_DAYS
) -> list[dt.date]:
    """Days in a row, about a day of the run on which there was work to lose."""
    worked = {record["date"] for record in trial.records[trial.log]}
    middle = one_of(rng, [day for day in trial.days_of_the_run if day in worked and day <= by])
    length = between(rng, shortest, longest)
    first = middle - length // 2 * DAY
    return days_from(first, min(first + (length - 1) * DAY, by))


def _span(days: Sequence[dt.date]) -> str:
    return f"{days[0]} to {days[-1]}"


def _caught(rng: Generator, at_full_effort: int, share: float) -> int:
    return int(rng.binomial(at_full_effort, rng.beta(EVENNESS * share, EVENNESS * (1 - share))))


def _away(trial: Trial, rng: Generator, days: Sequence[dt.date]) -> Trial:
    if trial.log == "marking":
        return _away_from_marks(trial, rng, days)
    if trial.log in _NOT_FISHED and rng.random() < 0.5:
        trial = _without_trials(trial, days)
        records = [
            record | _NOT_FISHED[trial.log] if record["date"] in days else record for record in trial.records[trial.log]
        ]
        return replace(trial.with_records(trial.log, records), story=f"Logged as not fished, {_span(days)}")
    for form in trial.records:
        trial = _without(trial, form, days)
    return replace(trial, story=f"Nothing was logged, {_span(days)}")


def _away_from_marks(trial: Trial, rng: Generator, days: Sequence[dt.date]) -> Trial:
    """One crew is away, or both are, as in a flood."""
    crews = one_of(rng, (["marking"], ["recovery"], ["marking", "recovery"]))
    if "marking" in crews:
        trial = _never_marked(trial, [record for record in trial.records["marking"] if record["date"] in days])
    if "recovery" in crews:
        trial = _without(trial, "recovery", days)
    return replace(trial, story=f"No {' and no '.join(crews)}, {_span(days)}")


def _never_marked(trial: Trial, missed: Sequence[Values]) -> Trial:
    """Those fish swim on, and are inspected upriver like any other with no mark."""
    tags = {record["tag"] for record in missed}
    recovery = [
        record | {"tag": None, "secondary_mark": False} if record.get("tag") in tags else record
        for record in trial.records["recovery"]
    ]
    marking = [record for record in trial.records["marking"] if record["tag"] not in tags]
    return trial.with_records("marking", marking).with_records("recovery", tallied(recovery))


def _without(trial: Trial, form: str, days: Collection[dt.date]) -> Trial:
    return trial.with_records(form, [record for record in trial.records[form] if record.get("date") not in days])


def _without_trials(trial: Trial, days: Collection[dt.date]) -> Trial:
    """Nobody tries the efficiency of nets that are not fishing as usual."""
    return _without(trial, "efficiency", days) if "efficiency" in trial.records else trial


def _lost_shift(trial: Trial, rng: Generator, days: Sequence[dt.date]) -> Trial:
    shift, is_logged, records = one_of(rng, ("am", "pm")), rng.random() < 0.5, []
    for record in trial.records["weir"]:
        if record["date"] not in days or record["shift"] != shift:
            records.append(record)
        elif is_logged:
            records.append(record | _NOT_FISHED["weir"])
    story = f"The {shift} shift was {'logged as out' if is_logged else 'not logged'}, {_span(days)}"
    return replace(trial.with_records("weir", records), story=story)


def _missed_surveys(trial: Trial, rng: Generator) -> Trial:
    dates, missed = [record["date"] for record in trial.records["survey"]], between(rng, 1, 3)
    first = between(rng, 1, len(dates) - missed - 1)
    return _away(trial, rng, dates[first : first + missed])


def _missed_checks(trial: Trial, days: Sequence[dt.date]) -> Trial:
    def unchecked(record: Values) -> Values:
        return {name: value for name, value in record.items() if not name.startswith(_NEXT_MORNING)}

    records = [unchecked(record) if record["date"] in days else record for record in trial.records["tagging"]]
    return replace(trial.with_records("tagging", records), story=f"No checks of the batches of {_span(days)}")
