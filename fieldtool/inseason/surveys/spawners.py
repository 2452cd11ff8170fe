"""Spawners from the area under a stream's survey counts."""

from typing import Any

from fieldtool import stats
from fieldtool.inseason.defined import assumptions
from fieldtool.inseason.result import Question
from fieldtool.inseason.severity import LARGE_SHARE
from fieldtool.inseason.surveys.counts import survey_counts
from fieldtool.inseason.surveys.curve import Curve, Gap
from fieldtool.inseason.surveys.results import BellShape, ByCurve, SpawnersEstimate, Survey
from fieldtool.inseason.surveys.stream_life import stream_life
from fieldtool.inseason.surveys.unseen import AreaReview, is_open
from fieldtool.inseason.surveys.visibility import weigh_visibility
from fieldtool.notices import Definition, Remedy, note, serious, serious_if
from fieldtool.stats.area import COUNT_CV, area_limits, trapezoid_sensitivity
from fieldtool.stats.limits import lognormal_figure
from fieldtool.store.season import Season
from fieldtool.wording import short_date, whole

METHODS = {
    "trapezoid": "Trapezoid area under the live counts, over stream life and the share that observers see",
    "gaussian": "Area under a bell curve fitted to the live counts, over stream life and the share that observers see",
}
# Of the fish-days in a gap, about what a line or a bell puts there: real runs come in pulses.
GAP_CV = 0.2
# An upper limit of more than this many times the fish-days says only that the counts cannot tell.
WIDEST_LIMIT = 4


def spawners(season: Season, question: Question) -> SpawnersEstimate:
    result = _by_area(season, question)

    def fish_days(surveys: list[Survey]) -> float:
        curve = Curve(surveys, question.as_of)
        return stats.fish_days(curve.days, curve.counts, result.stream_life or 0)

    weigh_visibility(result, fish_days, allowed_for=(result.observer_efficiency or 1) < 1)
    return result


def _by_area(season: Season, question: Question) -> SpawnersEstimate:
    result = SpawnersEstimate.begun(question, METHODS[question.method])
    result.curve = question.method
    if not (surveys := survey_counts(season, result)):
        return result
    curve, assumed = Curve(surveys, question.as_of), assumptions(season, result.species, result.site)
    life, seen = stream_life(season, question, assumed, result), _share_seen(question, assumed)
    result.stream_life, result.observer_efficiency = life.estimate if life else None, seen.estimate
    trapezoid, bell = stats.fish_days(curve.days, curve.counts, result.stream_life or 0), curve.bell
    if bell:
        result.bell = BellShape(bell.area, bell.peak_day - curve.days[0], bell.spread)
    bridged = _gap_to_bridge(curve, trapezoid) if question.method == "trapezoid" else None
    if question.method == "gaussian":
        result.fish_days = bell.area if bell else None
    elif bell and bridged:
        result.fish_days = trapezoid - bridged.straight_area + bridged.area_under(bell)
    else:
        result.fish_days = trapezoid
    result.to_date = is_open(curve, surveys[-1])
    result.unfinished = result.to_date and question.method == "trapezoid"
    if result.to_date and not curve.has_stopped:
        text = f"Fish were still spawning on {short_date(surveys[-1].date)}, so this is the number to date."
        result.add(note("under_way", text))

    if life is None:
        remedy = Remedy("Set it under Assumptions.", Definition("assumption"))
        return result.refuse(note("no_stream_life", "No estimate: the stream life is not known.", remedy))
    result.by_curve = ByCurve(
        trapezoid / life.estimate / seen.estimate, bell.area / life.estimate / seen.estimate if bell else None
    )
    if (area := result.fish_days) is None:
        text = "No Gaussian total: the counts must rise and then fall, with three above zero and one near the peak."
        return result.refuse(note("no_bell", text))
    if len(surveys) < 2:
        return result.refuse(note("one_survey", "No estimate: one survey has no curve under it. See the peak count."))

    result.estimate = area / life.estimate / seen.estimate
    if area:
        _add_limits(result, _area_with_limits(result, curve, area, life.estimate, bridged), life, seen)
    _explain(result, curve, bridged)
    _raise_to_fish_seen(result)
    AreaReview(result, curve, area, life.estimate, seen.estimate, bridged).add_notices()
    return result


def _gap_to_bridge(curve: Curve, trapezoid: float) -> Gap | None:
    """One in which a straight line would cut off the peak."""
    if (bell := curve.bell) is None:
        return None
    for gap in curve.gaps:
        if gap.before.live and gap.after.live and gap.before.day <= bell.peak_day <= gap.after.day:
            return gap if gap.area_under(bell) - gap.straight_area > LARGE_SHARE * trapezoid else None
    return None


def _area_with_limits(
    result: SpawnersEstimate, curve: Curve, area: float, life: float, bridged: Gap | None
) -> stats.Figure:
    bell, is_curved = curve.bell, result.curve == "gaussian"
    sensitivity = trapezoid_sensitivity(curve.days, curve.counts, life)
    if bell is None:
        figure = area_limits(area, sensitivity)
    else:
        figure = bell.around(area, None if is_curved or bridged else sensitivity)
    if bell is None or bell.freedom < 1:
        text = f"Too few surveys show how far a count errs, so the limits assume {COUNT_CV:.0%}."
        result.add(note("scatter_assumed", text))
    unseen = sum(
        gap.area_under(bell) if bell and (is_curved or gap == bridged) else gap.straight_area for gap in curve.gaps
    )
    if not unseen:
        return figure
    return stats.figure_product(figure, lognormal_figure(1, GAP_CV * unseen / area))


def _add_limits(result: SpawnersEstimate, area: stats.Figure, life: stats.Figure, seen: stats.Figure) -> None:
    if area.upper > WIDEST_LIMIT * area.estimate:
        text = "No limits: the counts are too few or too uneven. This could be several times too high or too low."
        result.add(serious("limits_too_wide", text))
        return
    result.take(stats.figure_product(area, _inverse(life), _inverse(seen)))
    if not life.se:
        result.add(note("stream_life_exact", "The interval takes the stream life as exact."))


def _raise_to_fish_seen(result: SpawnersEstimate) -> None:
    seen, by_area = result.most_seen, result.estimate or 0
    if result.lower is not None and result.upper is not None:
        # Where the counts overrule the area, they leave as much room above as the area had.
        result.lower, result.upper = max(result.lower, seen), result.upper * max(seen / by_area, 1)
    if by_area < seen:
        result.estimate = seen
        result.explain(f"Raised to the {seen:,.0f} fish seen on one day")
        text = f"This is the {whole(seen)} fish seen on one day. The area gives only {whole(by_area)}."
        remedy = Remedy("Check the counts and the stream life.", Definition("assumption"))
        # While the counts climb, most of the fish have only just come, and the area lags behind them.
        is_serious = seen - by_area > LARGE_SHARE * by_area and not result.unfinished
        result.add(serious_if(is_serious, "under_peak_count", text, remedy))


def _inverse(figure: stats.Figure) -> stats.Figure:
    return stats.Figure(1 / figure.estimate, figure.se / figure.estimate**2, 1 / figure.upper, 1 / figure.lower)


def _share_seen(question: Question, assumed: dict[str, Any]) -> stats.Figure:
    if question.observer_pct:
        return lognormal_figure(question.observer_pct / 100, 0)
    return lognormal_figure((assumed["observer_pct"] or 100) / 100, (assumed["observer_se_pct"] or 0) / 100)


def _explain(result: SpawnersEstimate, curve: Curve, bridged: Gap | None) -> None:
    life, area, counts = result.stream_life, result.fish_days, curve.counts
    if result.curve == "gaussian":
        result.explain(
            f"ln(count) = b0 + b1 t + b2 t^2; F = sqrt(-pi/b2) exp(b0 - b1^2/(4 b2)) = {area:,.0f} fish-days"
        )
    else:
        result.explain(f"Between surveys: sum of days x mean count = {stats.trapezoid_area(curve.days, counts):,.0f}")
        if bridged and curve.bell:
            more = bridged.area_under(curve.bell) - bridged.straight_area
            result.explain(f"A bell curve over the peak, {bridged}, adds {more:,.0f}")
        result.explain(
            f"With the ends, ({counts[0]:,.0f} + {counts[-1]:,.0f}) x {life:.3g} / 2: F = {area:,.0f} fish-days"
        )
    result.explain(
        f"Spawners = F / (stream life x share seen) = {area:,.0f} / ({life:.3g} x {result.observer_efficiency:g}) "
        f"= {result.estimate:,.0f}",
        "Limits join the counts' scatter about a bell curve with the errors of stream life and of the share seen",
    )
