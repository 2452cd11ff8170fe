"""Passage through a weir, with the days that were missed filled and kept apart from the counts."""

import datetime as dt
from collections import Counter, defaultdict
from typing import Any

from fieldtool import stats
from fieldtool.forms.dates import days_from, runs_of_days
from fieldtool.forms.names import fold_name
from fieldtool.inseason.defined import assumptions, target
from fieldtool.inseason.earlier_years import usual_daily_shares
from fieldtool.inseason.result import Estimate, Question, begun, day_of
from fieldtool.inseason.scope import settle
from fieldtool.stats.partial_runs import MOST_MISSED, NEGLIGIBLE_END
from fieldtool.store.daily_counts import Day, daily_counts
from fieldtool.store.season import Season
from fieldtool.wording import counted, date_span, listed, short_date, whole

METHOD = "Counts, plus missed days filled from the two whole days on each side; a partial count is a floor"
LONG_GAP_DAYS = 7
QUIET_SHARE = 0.01


def weir(season: Season, question: Question) -> Estimate:
    result = begun(question, METHOD)
    result.details = dict.fromkeys(("counted", "filled", "filled_share", "through", "pull")) | {"series": []}
    if not settle(season, ["weir"], result, one_site=True):
        return result
    result.goal = target(season, "goal", result.species, result.site, "escapement")
    days = weir_days(season, result.species, result.site, question.as_of)
    series, figure = filled_series(days)
    seen, filled = (sum(day[part] or 0 for day in series) for part in ("count", "filled"))
    share = filled / (max(seen, 0) + filled) if filled else 0.0
    result.details |= {"counted": seen, "filled": filled, "filled_share": share, "series": series}
    result.details["through"] = series[-1]["date"]
    missed = [day_of(day["date"]) for day in series if day["status"] != "counted"]
    if len(missed) == len(series):
        result.details |= {"filled": None, "filled_share": None}
        return result.refuse(f"No total: no day has a whole count to fill the others from. {seen:,} were counted.")
    usual = usual_daily_shares(season, "weir", result.species, result.site)
    result.details["pull"] = _pull_rule(series, assumptions(season, result.species, result.site), usual)
    first = min(days)
    too_early = sum(share for day, share in usual.items() if day < first)
    result.warnings += _gap_warnings(missed, share, filled) + _late_start(first, too_early)
    result.warnings += _missing_shifts(season, result) + jack_warnings(season, result)
    result.leave_out("Not counted in full", (date_span(*span) for span in runs_of_days(missed)))
    in_span = sum(usual.get(day, 0) for day in days)
    wholly_missed = sum(usual.get(day, 0) for day, count in days.items() if count.fish is None)
    # Earlier years can judge only a span that held a fair part of their run.
    worst = max(share, too_early + wholly_missed, wholly_missed / in_span if in_span > NEGLIGIBLE_END else 0)
    if worst > MOST_MISSED:
        return result.refuse(
            f"No total: about {worst:.0%} of the passage fell on days not counted, and the limit is "
            f"{MOST_MISSED:.0%}. At least {seen:,} passed."
        )
    result.estimate = seen + filled
    if figure:
        result.se, result.lower, result.upper = figure.se, seen + figure.lower, seen + figure.upper
    else:
        result.warnings.append("No interval: too few days were counted to judge how far the filling may be out.")
    _explain(result)
    return result


def weir_days(season: Season, species: str | None, site: str | None, as_of: str | None) -> dict[dt.date, Day]:
    """Every day from the site's first log to its last. A species not logged had none, if the weir ran."""
    own, others = [], defaultdict(set)
    for date, kind, count, status in season.select(
        "weir", "date", "species", "count", "status", site=site, through=as_of
    ):
        if kind == species:
            own.append((date, count, status))
        else:
            others[date].add("out" if count is None else status)
    logged = {
        date: Day(None if statuses == {"out"} else 0, statuses != {"complete"}) for date, statuses in others.items()
    } | daily_counts("weir", own)
    return {
        day: logged.get(day.isoformat(), Day(None, True)) for day in days_from(day_of(min(logged)), day_of(max(logged)))
    }


def filled_series(days: dict[dt.date, Day]) -> tuple[list[dict[str, Any]], stats.Figure | None]:
    """Each day's count and the fish added to it; and all the fish added, with limits if they can be had."""
    complete = {
        day.toordinal(): float(fish) for day, (fish, partial) in days.items() if fish is not None and not partial
    }
    missed = [day.toordinal() for day in days if day.toordinal() not in complete]
    weights = stats.weir_weights(list(complete), missed) if complete else {}
    fills = stats.fills(complete, weights)
    series: list[dict[str, Any]] = []
    so_far, floors = 0.0, 0
    for day, (fish, _) in days.items():
        counted_whole = day.toordinal() in complete
        added = 0.0 if counted_whole else max(0.0, fills.get(day.toordinal(), 0) - max(fish or 0, 0))
        floors += 0 if counted_whole else max(fish or 0, 0)
        so_far += (fish or 0) + added
        status = "counted" if counted_whole else "missed" if fish is None else "partial"
        series.append({"date": day.isoformat(), "count": fish, "filled": added, "status": status, "cumulative": so_far})
    if not (figure := stats.fill_figure(complete, weights)):
        return series, None
    added = sum(day["filled"] for day in series)
    # A partial count above its fill shows that the fill was low, and the upper limit rises with it.
    upper = figure.upper * (added + floors) / figure.estimate if figure.estimate else floors
    return series, stats.Figure(added, figure.se, min(added, max(0, figure.lower - floors)), max(added, upper - floors))


def _gap_warnings(missed: list[dt.date], share: float, filled: float) -> list[str]:
    if not missed:
        return []
    gaps = list(runs_of_days(missed))
    spans = listed((date_span(*gap) for gap in gaps), 4)
    return [
        f"{counted(len(missed), 'day')} missed or partial ({spans}): "
        f"{whole(filled)} fish filled in, {share:.1%} of the total.",
        *(
            f"One straight line bridges {date_span(first, last)}. A peak in that gap would be missed."
            for first, last in gaps
            if (last - first).days + 1 >= LONG_GAP_DAYS
        ),
    ]


def jack_warnings(season: Season, result: Estimate) -> list[str]:
    chosen: dict[str, Any] = {"species": result.species, "site": result.site, "class": "jack"}
    jacks = sum(count or 0 for (count,) in season.select("weir", "count", through=result.as_of, **chosen))
    return (
        [f"The count includes {counted(jacks, 'jack')}, and so does what is held against the goal."]
        if jacks and result.goal
        else []
    )


def _missing_shifts(season: Season, result: Estimate) -> list[str]:
    shifts = defaultdict(set)
    for date, shift in season.select("weir", "date", "shift", site=result.site, through=result.as_of, distinct=True):
        shifts[date].add(fold_name(shift))
    by_shift = {date: names for date, names in shifts.items() if "all" not in names}
    worked = Counter(name for names in by_shift.values() for name in names)
    usual = {name for name, days in worked.items() if days > len(by_shift) / 2}
    if not (short := [short_date(date) for date, names in by_shift.items() if usual - names]):
        return []
    return [
        f"A usual shift has no record on {listed(short)}, so the total may be low. If it was missed, log it as out."
    ]


def _late_start(first: dt.date, before: float) -> list[str]:
    if before <= NEGLIGIBLE_END:
        return []
    return [
        f"Counting began on {short_date(first)}, when {before:.0%} of the run has usually passed. Those are not in it."
    ]


def _pull_rule(series: list[dict[str, Any]], assumed: dict[str, Any], usual: dict[dt.date, float]) -> dict[str, Any]:
    quiet = 0
    for day in reversed(series):
        if day["status"] != "counted" or not abs(day["count"]) < QUIET_SHARE * day["cumulative"]:
            break
        quiet += 1
    after, needed = assumed["pull_after"], assumed["pull_days"]
    if not after and usual:
        after = stats.quantile_day([day.toordinal() for day in usual], list(usual.values()), 1 - NEGLIGIBLE_END)
        after = dt.date.fromordinal(after).isoformat()
    days = f"{counted(quiet, 'day')} in a row under 1% ({needed} needed)"
    may_pull = quiet >= needed and bool(after) and series[-1]["date"] >= after
    if may_pull:
        advice = f"The weir may be pulled: {days}."
    elif after:
        advice = f"Keep the weir in: {days}; not before {short_date(after)}."
    else:
        advice = f"Keep the weir in: {days}; set its earliest date under Assumptions."
    return {"may_pull": may_pull, "quiet_days": quiet, "days_needed": needed, "after": after, "advice": advice}


def _explain(result: Estimate) -> None:
    details = result.details
    result.explain(
        "Day i of a gap of D days gets B + i (A - B)/(D + 1), where B and A are the means of the two whole days "
        "before and after",
        *(
            f"{short_date(day['date'])}: {day['status']}, {whole(day['count'])} counted + {day['filled']:,.1f} filled"
            for day in details["series"]
            if day["status"] != "counted"
        ),
        f"Passage = {details['counted']:,} counted + {whole(details['filled'])} filled = {whole(result.estimate)}",
        "Limits come from how well the counted days predict one another",
    )
