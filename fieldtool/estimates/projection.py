"""The projection of a season's total, and its backtest."""

import datetime as dt
from typing import Any

from fieldtool.estimates.declaration import Estimator, Offer
from fieldtool.inseason.defined import defined_for
from fieldtool.inseason.earlier_years import logs_continued
from fieldtool.inseason.outlook.backtest import backtest
from fieldtool.inseason.outlook.basis import PROJECTED_FORMS
from fieldtool.inseason.outlook.projection import projection
from fieldtool.inseason.result import Estimate, Question
from fieldtool.views.parts import Band, Chart, Table, Trace, View, compared, date, decimal, limits, percent, points
from fieldtool.views.words import NO_ESTIMATE, bracketed_limits, chance, goal_suffix
from fieldtool.wording import counted, whole

# An early upper limit can be many times the projection, and would flatten the rest.
CEILING = 2


def _projection_view(result: Estimate) -> View:
    details = result.details
    if result.estimate is None or result.lower is None or result.upper is None:
        return View()
    facts = []
    if chances := details["chances"]:
        named = (
            chances
            if result.goal and "upper" in result.goal
            else {"below": chances["below"], "at or above": chances["within"]}
        )
        facts.append(
            "Chances: " + ", ".join(f"{chance(share)} {place}" for place, share in named.items()) + " the goal"
        )
    else:
        facts.append("No goal is set for this. The leader sets one under Goals.")
    through = f" through {date(details['through'])}" if details["through"] else ""
    usual = "" if details["usual_share"] is None else f", when {percent(details['usual_share'], 0)} has usually passed"
    facts.append(f"{whole(details['to_date'])}{through}{usual}.{_timing(details['timing'])}")
    figures = {
        "Counted or estimated to date": details["to_date"],
        "Harvested upriver so far": details["harvest_above"] or None,
        "Preseason forecast": details["forecast"] and details["forecast"]["fish"],
        "To date / mean share passed": details["mean_share_estimate"],
        "Lower 95% limit": result.lower,
        "Projection": result.estimate,
        "Upper 95% limit": result.upper,
    }
    table = Table(
        f"From {counted(len(details['years']), 'earlier year')}",
        ["Figure", "Fish"],
        [[name, whole(value)] for name, value in figures.items() if value is not None],
    )
    return View(
        facts, [table], [_chart(result, result.lower, result.estimate, result.upper)] if details["series"] else []
    )


def _timing(timing: dict[str, Any] | None) -> str:
    if not timing:
        return ""
    if timing["looks"] == "usual":
        return " Timing looks usual."
    return f" It looks {counted(abs(timing['days_late']), 'day')} {timing['looks']}."


def _chart(result: Estimate, *ends: float) -> Chart:
    series, so_far = result.details["series"], result.details["to_date"]
    rest = points(series, "share_of_rest")
    low, middle, high = ([(day, so_far + share * (end - so_far)) for day, share in rest] for end in ends)
    days = [dt.date.fromisoformat(series[at]["date"]) for at in (0, -1)]
    bounds = [result.goal[edge] for edge in ("lower", "upper") if edge in result.goal] if result.goal else []
    goal = [Trace("" if at else "goal", "reference", [(day, bound) for day in days]) for at, bound in enumerate(bounds)]
    traces = [*goal, Trace("to date", "main", points(series, "to_date")), Trace("projected", "points", middle[::-7])]
    top = max(min(ends[2], CEILING * ends[1]), so_far, *bounds)
    return Chart("Fish", traces, Band("95% limits", low, high), y_range=(0, top))


def _backtest_view(result: Estimate) -> View:
    details, cases = result.details, result.details["cases"]
    if not cases:
        return View()
    facts = [
        f"Mean absolute log error {details['error']:.3f}; the mean-share method's is {details['mean_share_error']:.3f}",
        f"The limits held {percent(details['coverage'], 0)} of {counted(len(cases), 'total')}; the upper was "
        f"{details['width']:.1f} times the lower on average",
    ]
    rows = [
        [
            str(case["year"]),
            date(f"2000-{case['day']}"),
            percent(case["share"], 0),
            whole(case["total"]),
            whole(case["projected"]),
            limits(case),
            whole(case["mean_share"]),
            "" if case["lower"] <= case["total"] <= case["upper"] else "MISS",
        ]
        for case in cases
    ]
    charts = []
    for share in dict.fromkeys(case["share"] for case in cases):
        years = {str(case["year"]): case for case in cases if case["share"] == share}
        chart = compared(f"At {share:.0%} of the run", years, key="projected")
        chart.traces.append(Trace("true total", "left_out", list(enumerate(case["total"] for case in years.values()))))
        charts.append(chart)
    return View(
        facts,
        [Table("By year", ["Year", "On", "Usual", "Total", "Projected", "95% limits", "Mean share", ""], rows)],
        charts,
    )


def _headline(result: Estimate) -> str:
    if result.estimate is None:
        return NO_ESTIMATE
    size = " large" if result.details["size_class"] == "large" else ""
    kind = {"index": " caught", "inriver run": " inriver"}.get(result.details["measure"], "")
    return f"{whole(result.estimate)}{size}{kind}{bracketed_limits(result)}{goal_suffix(result)}"


def _backtest_headline(result: Estimate) -> str:
    return (
        f"{decimal(result.details['ratio'], 2)} of the mean-share method's error"
        if result.details["cases"]
        else NO_ESTIMATE
    )


def _where_projectable(offer: Offer) -> list[Question]:
    """None where there are neither earlier years nor an aim: most such projects never mean to project."""
    season = offer.season

    def can_project(asked: Question) -> bool:
        aimed = any(defined_for(season, kind, asked.species, asked.site) for kind in ("goal", "forecast"))
        adults = asked.form == "weir" or (asked.form == "marking" and offer.has("recovery", species=asked.species))
        continued = logs_continued(season, asked.form or "weir", asked.species, asked.site)
        stored = season.select("history", "log", distinct=True, species=asked.species, site=asked.site)
        return any(log in continued for (log,) in stored) or (aimed and adults)

    return list(filter(can_project, offer.usual))


_SOURCE = "fieldtool's own, after the regression of Staton and Catalano 2019 (Kuskokwim River)"
ESTIMATORS = (
    Estimator(
        name="projection",
        title="Projection",
        tab="Goal",
        compute=projection,
        source=_SOURCE,
        view=_projection_view,
        headline=_headline,
        brief=None,
        logs=PROJECTED_FORMS,
        options=("form", "lag_days"),
        also_reads=("history", "harvest", "recovery"),
        settings=("forecast/", "travel_", "petersen_", "goal/", "assumption/"),
        offers=_where_projectable,
    ),
    Estimator(
        name="backtest",
        title="Backtest",
        tab="Goal",
        compute=backtest,
        source=_SOURCE,
        view=_backtest_view,
        headline=_backtest_headline,
        brief=None,
        logs=PROJECTED_FORMS,
        options=("form", "years"),
        also_reads=("history",),
        offers=_where_projectable,
        on_request=True,
    ),
)
