"""Fry passing a fyke net, as the area under the curve of whole-night catches."""

import datetime as dt
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from fieldtool import stats
from fieldtool.inseason.result import Estimate, Question, begun, day_of
from fieldtool.inseason.scope import logged, settle
from fieldtool.store.season import Season
from fieldtool.wording import counted, date_span, listed, short_date, whole

METHOD = "Trapezoid area under whole-night catches with the leads in; the limits allow for the nights not counted"
LONG_GAP_NIGHTS = 7
# An end night above this share of the peak means that the run was under way beyond it.
OPEN_END_SHARE = 0.1

Point = tuple[dt.date, float]


@dataclass(frozen=True)
class _Ends:
    zero_before: int
    zero_after: int
    cutoff: str | None
    multiplier: float


def fry(season: Season, question: Question) -> Estimate:
    result = begun(question, METHOD)
    result.details = {
        **dict.fromkeys(("area", "cutoff", "multiplier", "opening_zero", "closing_zero", "bridged_share")),
        **{"nights_used": 0, "series": [], "left_out": [], "gaps": []},
    }
    if not settle(season, ["fyke"], result, one_site=True):
        return result
    if question.multiplier is not None and not (question.cutoff or _setting(season, result, "fry_cutoff")):
        return result.refuse("A multiplier needs the cutoff date that it expands from. Give --cutoff too.")
    fished = logged(season, ["fyke"], "date", question.as_of, site=result.site)
    ends = _ends(season, question, result, fished[-1])
    nights = _nights(season, result, fished, ends.cutoff)
    points = [(day_of(night["date"]), night["count"]) for night in nights if night["used"]]
    result.details |= {
        "series": nights,
        "left_out": [{"date": night["date"], "reason": night["reason"]} for night in nights if not night["used"]],
        "nights_used": len(points),
        "cutoff": ends.cutoff,
        "multiplier": ends.multiplier,
    }
    result.warnings += _left_out_warnings(nights)
    if not points:
        return result.refuse("No whole night with the leads in has been counted yet.")
    curve = _with_zeros(points, ends, result)
    if len(curve) < 2:
        return result.refuse("One night with no opening or closing zero has no area. Count another night.")
    area = _area(curve)
    result.estimate = area * ends.multiplier
    result.details["area"] = area
    _describe_gaps(points, area, result)
    _add_interval(points, curve, ends.multiplier, result)
    _explain(curve, nights, result)
    result.warnings[:0] = _end_warnings(points, ends)
    return result


def _setting(season: Season, result: Estimate, name: str) -> Any:
    return season.settings.get(name, result.species, result.site)


def _ends(season: Season, question: Question, result: Estimate, last_fished: str) -> _Ends:
    cutoff = question.cutoff or _setting(season, result, "fry_cutoff")
    multiplier = question.multiplier or _setting(season, result, "fry_multiplier") or 1
    if cutoff and question.as_of and max(question.as_of, last_fished) < cutoff:
        result.warnings.append(
            f"The cutoff of {short_date(cutoff)} comes later, so it and its multiplier are not used."
        )
        cutoff = None
    return _Ends(
        _setting(season, result, "fry_zero_days_before"),
        0 if cutoff else _setting(season, result, "fry_zero_days_after"),
        cutoff,
        multiplier if cutoff else 1,
    )


def _nights(season: Season, result: Estimate, fished: list[str], cutoff: str | None) -> list[dict[str, Any]]:
    rows = {row["date"]: row for row in season.rows("fyke", species=result.species, site=result.site)}
    nights = []
    for date in fished:
        row = rows.get(date)
        count = row and (row["count"] if row["expanded_count"] is None else row["expanded_count"])
        if row is None:
            reason = "this species not logged (enter 0 if none)"
        elif count is None or row["hours"] == 0:
            reason = "not counted"
        elif not row["leads"]:
            reason = "leads out"
        elif not row["full_night"]:
            reason = "not a whole night"
        else:
            reason = "after the cutoff" if cutoff and date > cutoff else ""
        nights.append({"date": date, "count": count, "used": not reason, "reason": reason or None})
    return nights


def _with_zeros(points: list[Point], ends: _Ends, result: Estimate) -> list[Point]:
    curve = list(points)
    if ends.zero_before:
        curve.insert(0, (points[0][0] - dt.timedelta(days=ends.zero_before), 0))
        result.details["opening_zero"] = curve[0][0].isoformat()
    if ends.zero_after:
        curve.append((points[-1][0] + dt.timedelta(days=ends.zero_after), 0))
        result.details["closing_zero"] = curve[-1][0].isoformat()
    return curve


def _area(curve: list[Point]) -> float:
    return stats.trapezoid_area([day.toordinal() for day, _ in curve], [count for _, count in curve])


def _add_interval(points: list[Point], curve: list[Point], multiplier: float, result: Estimate) -> None:
    """The end zeros are assumed, so they say nothing of how nights differ."""
    counts = {day.toordinal(): fish for day, fish in points}
    weights = {
        night: {other: share for other, share in shares.items() if other in counts}
        for night, shares in stats.line_weights([day.toordinal() for day, _ in curve]).items()
    }
    if not (bridged := stats.fill_figure(counts, weights)):
        result.warnings.append("No interval: too few whole nights to judge how far the bridging may be out.")
        return
    known = result.details["area"] - bridged.estimate
    result.se = multiplier * bridged.se
    result.lower, result.upper = (multiplier * (known + limit) for limit in (bridged.lower, bridged.upper))


def _explain(curve: list[Point], nights: list[dict[str, Any]], result: Estimate) -> None:
    terms = [f"{(end - start).days} x ({a:,.0f} + {b:,.0f})/2" for (start, a), (end, b) in pairwise(curve)]
    shown = " + ".join(terms if len(terms) <= 6 else [*terms[:4], "...", terms[-1]])
    result.explain(f"Area = sum of days x mean catch of their two ends = {shown} = {whole(result.details['area'])}")
    if result.details["cutoff"]:
        result.explain(
            f"Times {result.details['multiplier']:g}, which the limits take as exact: {whole(result.estimate)}"
        )
    result.explain("Limits come from how well the whole nights predict one another")
    for reason in dict.fromkeys(night["reason"] for night in nights if night["reason"]):
        result.leave_out(
            reason.capitalize(), (short_date(night["date"]) for night in nights if night["reason"] == reason)
        )


def _describe_gaps(points: list[Point], area: float, result: Estimate) -> None:
    gaps = result.details["gaps"]
    for (before, count_before), (after, count_after) in pairwise(points):
        if nights := (after - before).days - 1:
            first, last = before + dt.timedelta(days=1), after - dt.timedelta(days=1)
            fish = nights * (count_before + count_after) / 2
            gaps.append({"first": first.isoformat(), "last": last.isoformat(), "nights": nights, "fish": fish})
            if nights >= LONG_GAP_NIGHTS and area:
                result.warnings.insert(
                    0,
                    f"One straight line bridges {nights} nights, {date_span(first, last)}, and makes "
                    f"{fish / area:.0%} of the estimate. A peak in that gap would be missed.",
                )
    share = sum(gap["fish"] for gap in gaps) / area if area else 0.0
    result.details["bridged_share"] = share
    if share:
        nights_bridged = counted(sum(gap["nights"] for gap in gaps), "night")
        result.warnings.append(f"{nights_bridged} bridged between counts: {share:.0%} of the estimate.")


def _left_out_warnings(nights: list[dict[str, Any]]) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for night in nights:
        if night["reason"]:
            by_reason.setdefault(night["reason"], []).append(short_date(night["date"]))
    return [
        f"{counted(len(days), 'night')} left out, {reason}: {listed(days, 3)}." for reason, days in by_reason.items()
    ]


def _end_warnings(points: list[Point], ends: _Ends) -> list[str]:
    warnings = []
    (first_day, first_count), (last_day, last_count) = points[0], points[-1]
    still_running = OPEN_END_SHARE * max(count for _, count in points)
    if ends.cutoff:
        warnings.append(
            f"Season cut short at {short_date(ends.cutoff)}: the area through the last whole night, "
            f"{short_date(last_day)}, is multiplied by {ends.multiplier:g}. That multiplier is a judgement."
        )
    elif last_count > still_running:
        warnings.append(
            f"Fry were still moving on the last whole night, {short_date(last_day)}. This is the number "
            "to date. If counting has ended, set a cutoff and multiplier."
        )
    if first_count > still_running and len(points) > 1:
        warnings.append(
            f"Fry were already moving on the first whole night, {short_date(first_day)}; earlier ones are missed."
        )
    return warnings
