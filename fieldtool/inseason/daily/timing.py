"""Run timing: daily and cumulative counts, quartile dates and statistical weeks."""

import datetime as dt
import math
from itertools import groupby

from fieldtool import stats
from fieldtool.days.observed import ObservedDay, Status
from fieldtool.inseason.daily.earlier_years import QUARTILES, EarlierTiming, earlier_runs, earlier_timing, quartile_date
from fieldtool.inseason.daily.end_notices import late_start, stopped_early
from fieldtool.inseason.daily.gap_notices import gap_notices
from fieldtool.inseason.daily.results import TimingDay, TimingEstimate, TimingWeek
from fieldtool.inseason.daily.run import DailyRun, choose_log, daily_run, declared_by, run_logs
from fieldtool.inseason.daily.weir import too_much_missed
from fieldtool.inseason.defined import target
from fieldtool.inseason.result import Question
from fieldtool.inseason.scope import logged, settle
from fieldtool.notices import Notice, note
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date, whole

METHOD = "Count to date, with missed days and lost effort filled; each quartile is the first date to reach that share"
# The run is taken as unfinished while its last days add this much, or earlier years had this much to come.
LAST_DAYS, LAST_DAYS_SHARE, SHARE_TO_COME = 3, 0.01, 0.05


def timing(season: Season, question: Question) -> TimingEstimate:
    result = TimingEstimate.begun(question, METHOD)
    form, notices = choose_log(season, question, run_logs(season))
    result.form, result.quartiles = form, dict.fromkeys(QUARTILES)
    result.add(*notices)
    # Marking is one experiment however many gears and sites catch its fish.
    if not settle(season, [form] if form else run_logs(season), result, one_site=form != "marking") or not form:
        return result
    result.declared = declared_by(season, form)
    run = daily_run(season, form, result.species, result.site, question.as_of)
    if run.through is None:
        return result.refuse(note("no_counts", "No day has a count yet."))
    if run.missed_too_much:
        result.add(too_much_missed(run))
        run = run.as_counted()
    else:
        result.add(*gap_notices(run), *late_start(season, run), *stopped_early(season, run))
    result.estimate = run.to_date.estimate
    if run.to_date.se:
        result.take_limits(run.to_date)
    result.counted, result.through = round(run.filled.counted), run.through
    result.series = _series(run)
    result.weeks = _weeks(result.series)
    if not question.headline_only:
        _add_earlier_years(season, form, result)
    _add_dates(run, result)
    result.leave_out("Days with no count", (short_date(day.date) for day in result.series if day.count is None))
    if run.declared.fill == "neighbours":
        result.goal = target(season, "goal", result.species, result.site, run.declared.measures)
    return result


def _series(run: DailyRun) -> list[TimingDay]:
    """From this species' first day."""
    series: list[TimingDay] = []
    so_far: float = 0
    total = run.filled.total
    for day in run.days:
        observed = day.observed
        if not (series or observed.listed or day.filled):
            continue
        so_far += day.fish
        is_blank = run.declared.fill == "none" and not observed.listed
        series.append(
            TimingDay(
                date=day.date.isoformat(),
                count=None if is_blank or observed.fish is None else round(observed.fish),
                filled=day.filled,
                status=_status(observed),
                cumulative=so_far,
                stat_week=stats.statistical_week(day.date),
                share=so_far / total if total > 0 else None,
                observed=observed.share,
            )
        )
    return series


def _status(day: ObservedDay) -> str:
    if not day.logged:
        return "no record"
    if day.status is Status.MISSED:
        return "not counted"
    return day.status.value if day.listed else "other species only"


def _weeks(series: list[TimingDay]) -> list[TimingWeek]:
    weeks = []
    for number, of_week in groupby(series, key=lambda day: day.stat_week):
        days = list(of_week)
        counts = [day.count for day in days if day.count is not None]
        first, last = days[0], days[-1]
        fish = sum(counts) if counts else None
        weeks.append(TimingWeek(number, first.date, last.date, fish, len(counts), last.cumulative, last.share))
    return weeks


def _add_dates(run: DailyRun, result: TimingEstimate) -> None:
    total = run.filled.total
    if total <= 0:
        result.add(note("no_fish", "The counts do not add up to any fish yet, so there are no timing dates."))
        return
    fish = {day.date: day.fish for day in run.days if day.observed.fish is not None or day.filled}
    dates = {name: quartile_date(fish, share) for name, share in QUARTILES.items()}
    result.quartiles, result.mean_date = {**dates}, _mean_date(fish)
    result.explain(
        f"Count to date = {whole(run.filled.counted)} counted + {whole(run.filled.filled)} filled, over "
        f"{counted(len(fish), 'day')} = {whole(total)}",
        *(
            f"{name}%: first reached {share * total:,.1f} on {short_date(dates[name])}"
            for name, share in QUARTILES.items()
        ),
        "Mean date = sum(day x count) / sum(count)",
    )
    result.add(*_unfinished(fish, result.history))


def _mean_date(fish: dict[dt.date, float]) -> str | None:
    """None where negative days pull the mean outside the dates counted."""
    days = [day.toordinal() for day in fish]
    mean = math.floor(stats.mean_day(days, list(fish.values())) + 0.5)
    return dt.date.fromordinal(mean).isoformat() if days[0] <= mean <= days[-1] else None


def _add_earlier_years(season: Season, form: str, result: TimingEstimate) -> None:
    history_sites = logged(season, ["history"], "site", None, species=result.species)
    own_sites = logged(season, [form], "site", None, species=result.species, site=result.site)
    if result.site is None and set(history_sites) != set(own_sites):
        return
    if runs := earlier_runs(season, form, result.species, result.site):
        result.history = earlier_timing(runs)
    elif history_sites and not set(history_sites) & set(logged(season, run_logs(season), "site", None)):
        text = f"Earlier years are not drawn: they are stored for {listed(history_sites)}, not for {result.site}."
        result.add(note("history_elsewhere", text))


def _unfinished(fish: dict[dt.date, float], history: EarlierTiming | None) -> list[Notice]:
    last = max(fish)
    caveat = "The dates describe only the fish counted so far, and will move later."
    if history:
        passed = [day.share_median for day in history.band if day.date <= last.isoformat()]
        usual = passed[-1] if passed else 0
        if usual < 1 - SHARE_TO_COME:
            text = f"In earlier years about {usual:.0%} of the run had passed by {short_date(last)}. {caveat}"
            return [note("still_arriving", text)]
    if sum(list(fish.values())[-LAST_DAYS:]) > LAST_DAYS * LAST_DAYS_SHARE * sum(fish.values()):
        return [note("still_arriving", f"Fish were still arriving on {short_date(last)}. {caveat}")]
    return []
