"""Run timing: daily and cumulative counts, quartile dates and statistical weeks."""

import datetime as dt
import math
from typing import Any

from fieldtool import stats
from fieldtool.forms.dates import days_from, runs_of_days
from fieldtool.inseason import earlier_years
from fieldtool.inseason.defined import target
from fieldtool.inseason.earlier_years import QUARTILES, quartile_date
from fieldtool.inseason.result import Estimate, Question, begun, day_of
from fieldtool.inseason.scope import logged, settle
from fieldtool.store.daily_counts import COUNT_COLUMNS, TIMED_FORMS, Day, daily_counts
from fieldtool.store.season import Season
from fieldtool.wording import counted, date_span, listed, short_date

METHOD = "Count to date; each quartile is the first date to reach that share of it. Missed days are not filled"
# The run is taken as unfinished while its last days add this much, or earlier years had this much to come.
LAST_DAYS, LAST_DAYS_SHARE, SHARE_TO_COME = 3, 0.01, 0.05
_MEASURES = {"weir": "escapement", "fish_wheel": "index"}


def timing(season: Season, question: Question) -> Estimate:
    result = begun(question, METHOD)
    form = question.form or _only_form(season, question, result)
    result.details = {
        **{"form": form, "quartiles": dict.fromkeys(QUARTILES), "mean_date": None, "through": None},
        **{"series": [], "weeks": [], "history": None},
    }
    # Marking is one experiment however many gears and sites catch its fish.
    if not settle(season, [form] if form else TIMED_FORMS, result, one_site=form != "marking") or not form:
        return result
    chosen = {"species": result.species, "site": result.site}
    days = daily_counts(
        form,
        season.select(form, "date", "count", *COUNT_COLUMNS[form], through=question.as_of, distinct=False, **chosen),
    )
    run = {day_of(date): day.fish for date, day in days.items() if day.fish is not None}
    if not run:
        return result.refuse("No day has a count yet.")
    total = result.estimate = sum(run.values())
    series = _series(days, total, logged(season, [form], "date", question.as_of, site=result.site))
    result.details |= {"series": series, "weeks": _weeks(series), "through": max(run).isoformat()}
    if not question.headline_only:
        _add_earlier_years(season, form, result)
    if total > 0:
        result.details["quartiles"] = {name: quartile_date(run, share) for name, share in QUARTILES.items()}
        result.details["mean_date"] = _mean_date(run)
        result.explain(
            f"Count to date = the sum of {counted(len(run), 'day')} = {total:,}",
            *(
                f"{name}%: first reached {share * total:,.1f} on {short_date(quartile_date(run, share))}"
                for name, share in QUARTILES.items()
            ),
            "Mean date = sum(day x count) / sum(count)",
        )
        result.warnings += _unfinished(run, result.details["history"])
    else:
        result.warnings.append("The counts do not add up to any fish yet, so there are no timing dates.")
    result.warnings += _gaps(series, form)
    result.leave_out("Days with no count", (short_date(day["date"]) for day in series if day["count"] is None))
    if form in _MEASURES:
        result.goal = target(season, "goal", result.species, result.site, _MEASURES[form])
    return result


def _only_form(season: Season, question: Question, result: Estimate) -> str | None:
    filters = {"species": question.species, "site": question.site}
    forms = [form for form in TIMED_FORMS if logged(season, [form], "species", question.as_of, **filters)]
    if len(forms) > 1:
        result.warnings.append(f"This is the {forms[0]} log. Choose {' or '.join(forms[1:])} with --form.")
    return forms[0] if forms else None


def _series(days: dict[str, Day], total: int, site_dates: list[str]) -> list[dict[str, Any]]:
    series, so_far, worked = [], 0, set(site_dates)
    for day in days_from(day_of(min(days)), day_of(max(days))):
        date = day.isoformat()
        count, partial = days.get(date, Day(None, False))
        so_far += count or 0
        if date not in days:
            status = "other species only" if date in worked else "no record"
        else:
            status = "not counted" if count is None else "partial" if partial else "counted"
        series.append(
            {"date": date, "stat_week": stats.statistical_week(day), "count": count, "status": status}
            | {"cumulative": so_far, "share": so_far / total if total > 0 else None}
        )
    return series


def _weeks(series: list[dict[str, Any]]) -> list[dict[str, Any]]:
    weeks: list[dict[str, Any]] = []
    for day in series:
        if not weeks or weeks[-1]["stat_week"] != day["stat_week"]:
            weeks.append({"stat_week": day["stat_week"], "first": day["date"], "count": None, "days_counted": 0})
        week = weeks[-1]
        week |= {"last": day["date"], "cumulative": day["cumulative"], "share": day["share"]}
        if day["count"] is not None:
            week["count"] = (week["count"] or 0) + day["count"]
            week["days_counted"] += 1
    return weeks


def _mean_date(run: dict[dt.date, int]) -> str | None:
    """None where negative days pull the mean outside the dates counted."""
    days = [day.toordinal() for day in run]
    mean = math.floor(stats.mean_day(days, list(run.values())) + 0.5)
    return dt.date.fromordinal(mean).isoformat() if days[0] <= mean <= days[-1] else None


def _add_earlier_years(season: Season, form: str, result: Estimate) -> None:
    history_sites = logged(season, ["history"], "site", None, species=result.species)
    own_sites = logged(season, [form], "site", None, species=result.species, site=result.site)
    if result.site is None and set(history_sites) != set(own_sites):
        return
    if runs := earlier_years.earlier_runs(season, form, result.species, result.site):
        result.details["history"] = earlier_years.summary(runs)
    elif history_sites and not set(history_sites) & set(logged(season, TIMED_FORMS, "site", None)):
        result.warnings.append(
            f"Earlier years are not drawn: they are stored for {listed(history_sites)}, not for {result.site}."
        )


def _unfinished(run: dict[dt.date, int], history: dict[str, Any] | None) -> list[str]:
    last = max(run)
    caveat = "The dates describe only the fish counted so far, and will move later."
    if history:
        passed = [day["share_median"] for day in history["band"] if day["date"] <= last.isoformat()]
        usual = passed[-1] if passed else 0
        if usual < 1 - SHARE_TO_COME:
            return [f"In earlier years about {usual:.0%} of the run had passed by {short_date(last)}. {caveat}"]
    if sum(list(run.values())[-LAST_DAYS:]) > LAST_DAYS * LAST_DAYS_SHARE * sum(run.values()):
        return [f"Fish were still arriving on {short_date(last)}. {caveat}"]
    return []


def _gaps(series: list[dict[str, Any]], form: str) -> list[str]:
    findings = {"not counted": ("not counted", "no record"), "only partly counted": ("partial",)}
    if form == "marking":
        # That log has no record for a day of no catch, so a blank day is not known to be a missed one.
        findings = {"with no fish logged": ("no record", "other species only")}
    warnings = []
    for finding, statuses in findings.items():
        if days := [day_of(day["date"]) for day in series if day["status"] in statuses]:
            spans = listed((date_span(*span) for span in runs_of_days(days)), 4)
            warnings.append(f"{counted(len(days), 'day')} {finding}, so the total may be low: {spans}.")
    return warnings
