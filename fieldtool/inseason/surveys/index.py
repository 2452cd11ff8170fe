"""Spawners from a survey index, expanded by the years that had both that index and a total."""

import datetime as dt
from collections.abc import Callable, Sequence

from fieldtool import stats
from fieldtool.forms.spec import Values
from fieldtool.inseason.defined import defined_for
from fieldtool.inseason.result import Question
from fieldtool.inseason.severity import would_mislead
from fieldtool.inseason.surveys.counts import survey_counts
from fieldtool.inseason.surveys.curve import Curve, Gap
from fieldtool.inseason.surveys.results import CalibrationYear, IndexEstimate, PeakCount, Survey
from fieldtool.inseason.surveys.unseen import ENTER_SURVEYS, peak_unseen
from fieldtool.inseason.surveys.visibility import weigh_visibility
from fieldtool.notices import Definition, Remedy, note, serious, serious_if
from fieldtool.store.season import Season
from fieldtool.wording import counted, date_span, listed, short_date, whole

PEAK_METHOD = "The highest live and dead count, times the calibration years' mean factor; prediction limits"
FOOT_METHOD = "The survey windows' peaks added, times the calibration years' geometric mean factor; prediction limits"
# Counts are level at a peak. An end count whose neighbour is under this share of it is on a slope.
LEVEL_SHARE = 0.7
# A real peak is sharper than a bell fitted to its flanks, and can hide in a gap this long: in days, and in intervals.
HIDING_DAYS, HIDING_INTERVALS = 12, 2.5


def peak(season: Season, question: Question) -> IndexEstimate:
    result = IndexEstimate.begun(question, PEAK_METHOD)
    if not (surveys := survey_counts(season, result)):
        return result
    highest = _highest(surveys, with_dead=True)
    result.peaks = [highest]
    curve = Curve(surveys, question.as_of)
    _expanded(season, result, stats.mean_expansion, "mean")
    weigh_visibility(result, lambda counts: _highest(counts, with_dead=True).count)
    rows = season.select("survey", "date", "timing", species=result.species, site=result.site)
    timings = {timing for date, timing in rows if timing and date == highest.date}
    if "peak" in timings or not highest.count:  # the crew's word outranks the shape of the counts
        return result
    _doubt_timing(result, curve, highest, timings)
    _weigh_gaps(result, curve, _highest([*surveys, *_missed_surveys(curve)], with_dead=True).count)
    return result


def foot_to_weir(season: Season, question: Question) -> IndexEstimate:
    result = IndexEstimate.begun(question, FOOT_METHOD)
    if not (surveys := survey_counts(season, result)):
        return result
    windows = sorted(defined_for(season, "window", result.species, result.site), key=lambda one: one["start_date"])
    if not windows:
        return result.refuse(
            note(
                "no_windows",
                f"No estimate: {result.site} has no survey windows.",
                Remedy("The leader sets them.", Definition("window")),
            )
        )
    curve = Curve(surveys, question.as_of)
    empty = []
    for window in windows:
        span = window["start_date"], window["end_date"]
        if within := _within(surveys, *span):
            result.peaks.append(_highest(within, with_dead=window["with_dead"]))
        else:
            empty.append(date_span(*span))
    if empty:
        return result.refuse(
            note(
                "window_empty",
                f"No estimate: the index needs a survey in every window, and has none in {listed(empty)}.",
            )
        )
    _expanded(season, result, stats.geometric_expansion, "geometric mean")
    _weigh_gaps(result, curve, _sum_of_peaks([*surveys, *_missed_surveys(curve)], windows))
    weigh_visibility(result, lambda counts: _sum_of_peaks(counts, windows))
    return result


def _sum_of_peaks(surveys: list[Survey], windows: list[Values]) -> float:
    return sum(
        _highest(_within(surveys, window["start_date"], window["end_date"]), with_dead=window["with_dead"]).count
        for window in windows
    )


def _within(surveys: list[Survey], first: str, last: str) -> list[Survey]:
    return [survey for survey in surveys if first <= survey.date <= last]


def _doubt_timing(result: IndexEstimate, curve: Curve, highest: PeakCount, timings: set[str]) -> None:
    seen = [survey.live + survey.dead for survey in curve.surveys]
    first, last = curve.surveys[0], curve.surveys[-1]
    which = f"The highest count, {whole(highest.count)} on {short_date(highest.date)},"
    result.unfinished = highest.date == last.date
    may_rise = result.unfinished and not curve.has_stopped
    if timings - {"early"} or (timings and not may_rise):
        text = f"{which} is logged as {listed(sorted(timings))}, so it may be well under the peak."
        result.add(serious("off_peak", text, ENTER_SURVEYS))
    elif highest.date == first.date and (first.dead > first.live or min(seen[:2]) < LEVEL_SHARE * seen[0]):
        result.add(serious("late_start", f"{which} was the first, and the peak may have been earlier.", ENTER_SURVEYS))
    elif may_rise:
        result.add(note("under_way", "The latest survey is the highest, so the peak may be still to come."))
    elif result.unfinished:
        text = f"{which} was the last, and the peak may have come later."
        result.add(serious_if(min(seen[-2:]) < LEVEL_SHARE * seen[-1], "early_end", text, ENTER_SURVEYS))


def _missed_surveys(curve: Curve) -> list[Survey]:
    """As the bell has them, with the carcasses on a straight line."""
    if (bell := curve.bell) is None:
        return []
    missed = []
    for gap in curve.gaps:
        steps = max(round(gap.days / curve.usual_interval), 2)
        for share in (step / steps for step in range(1, steps)):
            day = gap.before.day + round(share * gap.days)
            dead = gap.before.dead + share * (gap.after.dead - gap.before.dead)
            missed.append(Survey(dt.date.fromordinal(day).isoformat(), bell.count_on(day), dead, used=False))
    return missed


def _may_hide_peak(curve: Curve, gap: Gap) -> bool:
    if curve.bell is None:
        return True
    reach = curve.usual_interval
    is_near_peak = gap.before.day - reach <= curve.bell.peak_day <= gap.after.day + reach
    return is_near_peak and gap.days >= max(HIDING_DAYS, HIDING_INTERVALS * reach)


def _weigh_gaps(result: IndexEstimate, curve: Curve, index_with_missed: float) -> None:
    if result.estimate is None or not (result.index and result.factor):
        return
    gap = curve.gap_beside_highest()
    if gap and _may_hide_peak(curve, gap):
        result.add(peak_unseen(gap))
    elif index_with_missed > result.index:
        other = index_with_missed * result.factor.estimate
        gap = gap or max(curve.gaps, key=lambda gap: gap.straight_area)
        text = f"No survey {gap}. By a bell curve, one then would have made this {whole(other)}."
        result.add(serious_if(would_mislead(result, other), "surveys_missed", text, ENTER_SURVEYS))


def _highest(surveys: list[Survey], *, with_dead: bool) -> PeakCount:
    counts = [PeakCount(day.date, day.live + day.dead if with_dead else day.live) for day in surveys]
    return max(counts, key=lambda day: day.count)


def _expanded(
    season: Season, result: IndexEstimate, expand: Callable[[Sequence[float], Sequence[float]], stats.Figure], kind: str
) -> IndexEstimate:
    index = result.index = sum(day.count for day in result.peaks)
    years = result.calibration = [
        CalibrationYear(year["year"], year["index"], year["total"], year["total"] / year["index"])
        for year in defined_for(season, "calibration", result.species, result.site, method=result.name)
    ]
    if len(years) < 2:
        return result.refuse(
            note(
                "not_calibrated",
                f"No estimate: it needs two calibration years for {result.site}, and has {len(years)}.",
            )
        )
    if not index:
        return result.refuse(
            note("no_fish", "No estimate: no fish have been seen, and a count of none cannot be expanded.")
        )
    factor = expand([year.index for year in years], [year.total for year in years])
    result.factor = factor
    result.take(stats.Figure(*(index * part for part in factor)), at_least=result.most_seen)
    if not min(year.index for year in years) / 2 <= index <= 2 * max(year.index for year in years):
        result.add(
            note("index_unusual", "This index is far outside those of the calibration years; the factor may not hold.")
        )
    if index * factor.estimate < result.most_seen:
        text = f"This is the {whole(result.most_seen)} fish seen on one day, which is more than the index gives."
        result.add(serious("under_peak_count", text))
    peaks = " + ".join(f"{day.count:,.0f} ({short_date(day.date)})" for day in result.peaks)
    result.explain(
        f"Index = {peaks}",
        f"k = {kind} of total / index over {counted(len(years), 'year')} = {factor.estimate:.4g}",
        f"Spawners = {index:,.0f} x {factor.estimate:.4g} = {index * factor.estimate:,.0f}",
        f"Limits of k: exp(mean d +/- t s sqrt(1 + 1/n)), where d = ln(total / index): "
        f"{factor.lower:.3g} to {factor.upper:.3g}",
    )
    return result
