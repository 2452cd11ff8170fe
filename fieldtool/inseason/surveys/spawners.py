"""Spawners from the area under a stream's survey counts."""

import math
from statistics import fmean, stdev
from typing import Any

from fieldtool import stats
from fieldtool.inseason.defined import assumptions
from fieldtool.inseason.result import Question, day_of
from fieldtool.inseason.surveys.counts import survey_counts
from fieldtool.inseason.surveys.results import BellShape, ByCurve, SpawnersEstimate, Survey
from fieldtool.notices import Definition, Notice, Remedy, note, serious
from fieldtool.stats.area import Bell
from fieldtool.stats.limits import lognormal_figure, t_quantile
from fieldtool.store.season import Season
from fieldtool.wording import counted, short_date

METHODS = {
    "trapezoid": "Trapezoid area under the live counts, over stream life and the share that observers see",
    "gaussian": "Area under a bell curve fitted to the live counts, over stream life and the share that observers see",
}
FEWEST_TAGS = 5
# An end count above this share of the peak means that fish were spawning beyond it.
OPEN_END_SHARE = 0.1


def spawners(season: Season, question: Question) -> SpawnersEstimate:
    result = SpawnersEstimate.begun(question, METHODS[question.method])
    result.curve = question.method
    if not (surveys := survey_counts(season, result)):
        return result
    assumed = assumptions(season, result.species, result.site)
    life, seen = _stream_life(season, question, assumed, result), _share_seen(question, assumed)
    days, counts = [day_of(day.date).toordinal() for day in surveys], [day.live for day in surveys]
    bell = _finished_bell(days, counts)
    areas = {"trapezoid": stats.fish_days(days, counts, life.estimate if life else 0), "gaussian": bell and bell.area}
    area = areas[question.method]
    result.fish_days, result.observer_efficiency = area, seen.estimate
    result.stream_life = life.estimate if life else None
    if bell:
        result.bell = BellShape(bell.area, bell.peak_day - days[0], bell.spread)
    result.add(*_end_notices(surveys))
    result.to_date = counts[-1] > OPEN_END_SHARE * max(counts)
    result.unfinished = result.to_date and question.method == "trapezoid"
    if life is None:
        return result.refuse(
            note(
                "no_stream_life",
                "No estimate: the stream life is not known.",
                Remedy("Set it under Assumptions.", Definition("assumption")),
            )
        )
    trapezoid, gaussian = (found and found / life.estimate / seen.estimate for found in areas.values())
    result.by_curve = ByCurve(trapezoid, gaussian)
    if area is None:
        return result.refuse(
            note("no_bell", "No Gaussian total: the counts must rise and then fall, with three above zero.")
        )
    if len(surveys) < 2:
        return result.refuse(note("one_survey", "No estimate: one survey has no curve under it. See the peak count."))
    result.estimate = area / life.estimate / seen.estimate
    if bell and bell.freedom >= 1:
        result.take(stats.figure_product(bell.around(area), _inverse(life), _inverse(seen)), at_least=0)
        result.lower = max(result.lower or 0, min(result.estimate, max(counts)))
        if not life.se:
            result.add(note("stream_life_exact", "The interval takes the stream life as exact."))
    else:
        result.add(note("no_limits", "No interval: it needs four surveys, with counts that rise and then fall."))
    if result.estimate < max(counts):
        result.add(serious("under_peak_count", f"This is under the {max(counts):,.0f} seen on one day."))
    _explain(result, days, counts)
    return result


def _finished_bell(days: list[int], counts: list[float]) -> Bell | None:
    bell = stats.gaussian_area(days, counts)
    return bell if bell and days[0] < bell.peak_day < days[-1] and max(counts) > counts[-1] else None


def _inverse(figure: stats.Figure) -> stats.Figure:
    return stats.Figure(1 / figure.estimate, figure.se / figure.estimate**2, 1 / figure.upper, 1 / figure.lower)


def _share_seen(question: Question, assumed: dict[str, Any]) -> stats.Figure:
    if question.observer_pct:
        return lognormal_figure(question.observer_pct / 100, 0)
    return lognormal_figure((assumed["observer_pct"] or 100) / 100, (assumed["observer_se_pct"] or 0) / 100)


def _stream_life(
    season: Season, question: Question, assumed: dict[str, Any], result: SpawnersEstimate
) -> stats.Figure | None:
    if days := question.stream_life or assumed["stream_life_days"]:
        result.stream_life_from = "set"
        return lognormal_figure(days, 0 if question.stream_life else assumed["stream_life_se"] or 0)
    chosen: dict[str, Any] = {"species": result.species, "through": question.as_of}
    tagged = dict(season.select("marking", "tag", "date", experiment="stream_life", fate="marked", **chosen))
    lives: dict[str, int] = {}
    found = season.select("recovery", "tag", "date", "condition", **chosen) if tagged else []
    # The last sighting with no condition stands, unless the fish was found as a fresh carcass.
    for tag, date, _ in [
        *(row for row in found if not row[2]),
        *(row for row in found[::-1] if row[2] == "fresh carcass"),
    ]:
        if tag and tag in tagged and date > tagged[tag]:
            lives[tag] = (day_of(date) - day_of(tagged[tag])).days
    if len(lives) < FEWEST_TAGS:
        if tagged:
            text = f"{counted(len(lives), 'stream-life tag')} found on fresh carcasses; {FEWEST_TAGS} are needed."
            result.add(note("few_stream_life_tags", text))
        return None
    result.stream_life_from = counted(len(lives), "tag")
    error = stdev(lives.values()) / math.sqrt(len(lives))
    return lognormal_figure(fmean(lives.values()), error, t_quantile(len(lives) - 1))


def _end_notices(surveys: list[Survey]) -> list[Notice]:
    many, first, last = OPEN_END_SHARE * max(day.live for day in surveys), surveys[0], surveys[-1]
    notices = []
    if last.live > many:
        notices.append(
            note("under_way", f"Fish were still spawning on {short_date(last.date)}, so this is the number to date.")
        )
    if first.live > many and len(surveys) > 1:
        notices.append(
            note("late_start", f"Fish were already spawning on {short_date(first.date)}; earlier ones are missed.")
        )
    return notices


def _explain(result: SpawnersEstimate, days: list[int], counts: list[float]) -> None:
    life, area = result.stream_life, result.fish_days
    if result.curve == "gaussian":
        result.explain(
            f"ln(count) = b0 + b1 t + b2 t^2; F = sqrt(-pi/b2) exp(b0 - b1^2/(4 b2)) = {area:,.0f} fish-days"
        )
    else:
        result.explain(
            f"Between surveys: sum of days x mean count = {stats.trapezoid_area(days, counts):,.0f}",
            f"With the ends, ({counts[0]:,.0f} + {counts[-1]:,.0f}) x {life:.3g} / 2: F = {area:,.0f} fish-days",
        )
    result.explain(
        f"Spawners = F / (stream life x share seen) = {area:,.0f} / ({life:.3g} x {result.observer_efficiency:g}) "
        f"= {result.estimate:,.0f}",
        "Limits join the counts' scatter about a bell curve with the errors of stream life and of the share seen",
    )
