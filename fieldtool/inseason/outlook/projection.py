"""The season's total, projected, and its chances against the goal."""

import datetime as dt
import math
from dataclasses import replace
from typing import Any

from fieldtool import stats
from fieldtool.forms.spec import Values
from fieldtool.inseason.ages.composition import large_share
from fieldtool.inseason.defined import defined_for, target
from fieldtool.inseason.marks.estimates import best_abundance
from fieldtool.inseason.outlook.basis import Basis, basis_for, catch_timing, choose_form, history_warnings, no_history
from fieldtool.inseason.outlook.inputs import less_harvest_with_forecast
from fieldtool.inseason.result import Estimate, Question, begun, day_of, figure_of
from fieldtool.inseason.weir import jack_warnings
from fieldtool.stats.limits import exact
from fieldtool.stats.partial_runs import MOST_MISSED
from fieldtool.stats.projection import RECENT_DAYS, scaled, usual_shares
from fieldtool.store.season import Season
from fieldtool.wording import counted, short_date, whole

METHOD = "Run still to come, regressed on earlier years' count to date and last week's count; recent years weigh more"
USUAL_WITHIN_DAYS = 2
STALE_DAYS = 3
_MEASURES = {"weir": ("escapement", "inriver run"), "marking": ("escapement", "inriver run")}


def projection(season: Season, question: Question) -> Estimate:
    result = begun(question, METHOD)
    result.details = {
        **dict.fromkeys(("form", "measure", "size_class", "to_date", "through", "chances", "timing", "usual_share")),
        **{"mean_share_estimate": None, "forecast": None, "harvest_above": 0, "years": [], "series": []},
    }
    if not (form := choose_form(season, question, result)):
        return result
    details = result.details
    result.goal = _goal(season, result, form)
    aim = result.goal or {"measure": _MEASURES.get(form, ("index",))[0], "size_class": "all"}
    details |= {"form": form, "measure": aim["measure"], "size_class": aim["size_class"]}
    if form == "marking":
        basis, factor = _marked_run(season, question, result)
    else:
        basis = basis_for(season, form, result.species, result.site, question.as_of)
        factor = _counted_run(season, basis, result)
    if factor is None:
        return result
    so_far = details["to_date"] = basis.total * factor.estimate
    details |= {"through": max(basis.counts).isoformat() if basis.counts else None, "years": basis.earlier.years}
    result.warnings += history_warnings(basis) + _stale(basis, question.as_of)
    result.leave_out("Earlier years that missed over 40% of their run", map(str, basis.earlier.left_out))
    projected = None
    if basis.earlier.years:
        of_counts = basis.project(season.year)
        _describe(basis, of_counts, factor.estimate, result)
        projected = scaled(_with_filling(of_counts, basis), factor.estimate, factor.lower, factor.upper)
        if factor.se or (basis.filled and basis.filled.se):
            times = f"Times {factor.estimate:.3f}, with its error" if factor.se else "With the filled days' error"
            result.explain(f"{times}: {whole(projected.quantile(0.5))}")
    projected = less_harvest_with_forecast(season, projected, so_far, result)
    if projected is None:
        return result.refuse(f"No projection: {no_history(season, result, basis.site)}")
    result.estimate, result.lower, result.upper = map(projected.quantile, (0.5, 0.025, 0.975))
    result.se = projected.se
    if result.goal:
        below = projected.chance_below(result.goal["lower"])
        above = 1 - projected.chance_below(result.goal.get("upper", math.inf) + 0.5)
        details["chances"] = {"below": below, "within": max(0, 1 - below - above), "above": above}
    return result


def _goal(season: Season, result: Estimate, form: str) -> Values | None:
    """Escapement before inriver run, and large fish before all, as that is what a fishery is managed to."""
    for measure in _MEASURES.get(form, ("index",)):
        for size_class in ("large", "all") if form in _MEASURES else ("all",):
            if goal := target(season, "goal", result.species, result.site, measure, size_class):
                return goal
    if form in _MEASURES and (others := defined_for(season, "goal", result.species, result.site)):
        other = f"{others[0]['size_class']} {others[0]['measure']}"
        result.warnings.append(
            f"The goal is for {other}, and only all or large fish are projected. No chances are given."
        )
    return None


def _counted_run(season: Season, basis: Basis, result: Estimate) -> stats.Figure | None:
    """The share of the count that is in the goal's size class."""
    filled = basis.filled.estimate if basis.filled else 0
    if filled > MOST_MISSED * basis.total > 0:
        result.refuse(
            f"No projection: over {MOST_MISSED:.0%} of the passage so far fell on days that were not counted."
        )
        return None
    if filled >= 0.5:
        result.warnings.append(
            f"The count so far includes {whole(filled)} fish filled in for days not counted in full."
        )
    if result.details["size_class"] == "all":
        result.warnings += jack_warnings(season, result) if basis.form == "weir" else []
        return exact(1)
    share = large_share(season, result.species, result.site, result.as_of)
    if share and share.lower > 0:
        result.explain(
            f"Large fish are {share.estimate:.1%} of those measured ({share.lower:.1%} to {share.upper:.1%})"
        )
        return share
    result.warnings.append(
        "The goal is for large fish, but too few were measured here to tell them apart. This is all sizes."
    )
    result.goal, result.details["size_class"] = None, "all"
    return exact(1)


def _marked_run(season: Season, question: Question, result: Estimate) -> tuple[Basis, stats.Figure | None]:
    """The catch's timing, and the fish of the run for each one caught."""
    run, experiment = best_abundance(season, replace(question, species=result.species, site=None))
    last_marking = max(experiment.events.marking_through.values(), default=experiment.last_release)
    through = min(last_marking, experiment.last_release, question.as_of or last_marking)
    basis = catch_timing(season, result.species, result.site, through)
    figure, large = figure_of(run), run.large
    if figure and result.details["size_class"] == "large":
        if not (large and large.estimate):
            result.refuse("No projection: the goal is for large fish, and too few recaptures have a size yet.")
            return basis, None
        figure = figure_of(large)
    result.warnings += run.warnings
    if not figure:
        return basis, None
    if basis.total <= 0:
        result.refuse(f"No projection: the catch at {basis.site} through {short_date(through)} is not above zero.")
        return basis, None
    result.explain(
        f"Mark-recapture: {figure.estimate:,.0f} fish ({result.details['size_class']}) had passed by "
        f"{short_date(through)}, or {figure.estimate / basis.total:.2f} for each of the {basis.total:,.0f} in the "
        f"{basis.form} log. That catch is projected, and multiplied by this"
    )
    return basis, stats.Figure(*(part / basis.total for part in figure))


def _with_filling(projected: stats.Projection, basis: Basis) -> stats.Projection:
    if not (basis.filled and basis.filled.se and (middle := projected.quantile(0.5)) > basis.filled.estimate):
        return projected
    added, _, lower, upper = basis.filled
    widened = scaled(projected, 1, 1 - (added - lower) / middle, 1 + (upper - added) / middle)
    return replace(widened, totals=widened.totals.clip(basis.total - added))


def _describe(basis: Basis, projected: stats.Projection, factor: float, result: Estimate) -> None:
    middle, details = projected.quantile(0.5), result.details
    last = max(basis.counts, default=basis.earlier.days[0] - dt.timedelta(days=1))
    usual, unseen = basis.usual_share(last), basis.unseen_share
    details["usual_share"] = usual
    details["mean_share_estimate"] = factor * basis.total / (usual - unseen) if usual > unseen else None
    shares = dict(zip(basis.earlier.days, usual_shares(basis.earlier.runs).tolist(), strict=True))
    if basis.total > 0 and 0.05 <= usual <= 0.95:
        like = next((day for day, share in shares.items() if share - unseen >= basis.total / middle), max(shares))
        days = (last - like).days
        details["timing"] = {
            "days_late": days,
            "looks": "usual" if abs(days) <= USUAL_WITHIN_DAYS else "late" if days > 0 else "early",
        }
    details["series"] = _path(basis, projected, shares, usual, factor)
    recent = sum(list(basis.counts.values())[-RECENT_DAYS:])
    fit = projected.fit
    result.explain(
        f"Count to date C = {whole(basis.total)}; in the last {RECENT_DAYS} days W = {whole(recent)}",
        f"Fitted to {counted(len(basis.earlier.years), 'earlier year')}, with k = {fit['offset']:,.1f}: "
        f"ln(to come + k) = {fit['level']:.3f} {fit['to_date']:+.3f} ln(C + k) {fit['last_week']:+.3f} ln(W + k) "
        f"= {fit['mean']:.3f} +/- {fit['sd']:.2f}",
        f"Total = {whole(basis.total)} + {whole(middle - basis.total)} to come = {whole(middle)} "
        f"({whole(projected.quantile(0.025))} to {whole(projected.quantile(0.975))})",
    )


def _path(
    basis: Basis, projected: stats.Projection, shares: dict[dt.date, float], usual: float, factor: float
) -> list[dict[str, Any]]:
    """The count so far, then the share of what is still to come that has usually arrived by each day."""
    series, so_far = [], 0.0
    for day, fish in basis.counts.items():
        so_far += fish * factor
        series.append({"date": day.isoformat(), "to_date": so_far, "share_of_rest": None})
    later = {day: share for day, share in shares.items() if not basis.counts or day > max(basis.counts)}
    for day, share in later.items() if usual < 1 and projected.quantile(0.975) > basis.total else ():
        series.append({"date": day.isoformat(), "to_date": None, "share_of_rest": (share - usual) / (1 - usual)})
    return series


def _stale(basis: Basis, as_of: str | None) -> list[str]:
    if not basis.counts:
        return ["Nothing has been counted yet, so this rests on earlier years and any forecast alone."]
    last = max(basis.counts)
    if as_of and basis.form != "marking" and (day_of(as_of) - last).days > STALE_DAYS:
        return [f"The last count is of {short_date(last)}; the days since are projected."]
    return []
