"""Spawners from a survey index, expanded by the years that had both that index and a total."""

from collections.abc import Callable, Sequence

from fieldtool import stats
from fieldtool.inseason.defined import defined_for
from fieldtool.inseason.result import Question
from fieldtool.inseason.surveys.counts import survey_counts
from fieldtool.inseason.surveys.results import CalibrationYear, IndexEstimate, PeakCount, Survey
from fieldtool.notices import Definition, Remedy, note
from fieldtool.store.season import Season
from fieldtool.wording import counted, date_span, listed, short_date

PEAK_METHOD = "The highest live and dead count, times the calibration years' mean factor; prediction limits"
FOOT_METHOD = "The survey windows' peaks added, times the calibration years' geometric mean factor; prediction limits"


def peak(season: Season, question: Question) -> IndexEstimate:
    result = IndexEstimate.begun(question, PEAK_METHOD)
    if not (surveys := survey_counts(season, result)):
        return result
    highest = _highest(surveys, with_dead=True)
    result.peaks = [highest]
    if highest.date == surveys[-1].date:
        result.unfinished = True
        result.add(note("under_way", "The latest survey is the highest, so the peak may be still to come."))
    return _expanded(season, result, stats.mean_expansion, "mean")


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
    empty = []
    for window in windows:
        if within := [day for day in surveys if window["start_date"] <= day.date <= window["end_date"]]:
            result.peaks.append(_highest(within, with_dead=window["with_dead"]))
        else:
            empty.append(date_span(window["start_date"], window["end_date"]))
    if empty:
        return result.refuse(
            note(
                "window_empty",
                f"No estimate: the index needs a survey in every window, and has none in {listed(empty)}.",
            )
        )
    return _expanded(season, result, stats.geometric_expansion, "geometric mean")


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
    result.take(
        stats.Figure(*(index * part for part in factor)),
        min(index * factor.estimate, max(day.count for day in result.peaks)),
    )
    if not min(year.index for year in years) / 2 <= index <= 2 * max(year.index for year in years):
        result.add(
            note("index_unusual", "This index is far outside those of the calibration years; the factor may not hold.")
        )
    peaks = " + ".join(f"{day.count:,.0f} ({short_date(day.date)})" for day in result.peaks)
    result.explain(
        f"Index = {peaks}",
        f"k = {kind} of total / index over {counted(len(years), 'year')} = {factor.estimate:.4g}",
        f"Spawners = {index:,.0f} x {factor.estimate:.4g} = {result.estimate:,.0f}",
        f"Limits of k: exp(mean d +/- t s sqrt(1 + 1/n)), where d = ln(total / index): "
        f"{factor.lower:.3g} to {factor.upper:.3g}",
    )
    return result
