"""Spawners from stream surveys."""

import datetime as dt
import math
from dataclasses import replace

from fieldtool.estimates.declaration import Amount, BriefLine, Estimator, Offer, amount_of
from fieldtool.estimates.sources import HEINL
from fieldtool.inseason.defined import defined_for
from fieldtool.inseason.result import Estimate, Question
from fieldtool.inseason.spawners import spawners
from fieldtool.inseason.survey_index import foot_to_weir, peak
from fieldtool.views.parts import Chart, Point, Table, Trace, View, date, decimal, percent, points
from fieldtool.views.words import fish_and_goal, goal_suffix, with_limits
from fieldtool.wording import counted, whole


def _spawners_view(result: Estimate) -> View:
    details = result.details
    if not details["series"]:
        return View()
    facts = []
    if details["stream_life"]:
        facts = [
            f"{whole(details['fish_days'])} fish-days; stream life {details['stream_life']:.1f} days "
            f"({details['stream_life_from']}); observers see {percent(details['observer_efficiency'], 0)}",
            f"Trapezoid {whole(details['by_curve']['trapezoid'])}; Gaussian {whole(details['by_curve']['gaussian'])}",
        ]
    return View(facts, [_table(result)], [_chart(result, "Live fish")])


def _expanded_index_view(result: Estimate) -> View:
    details = result.details
    if not details["series"]:
        return View()
    factor, years = details["factor"], details["calibration"]
    facts = (
        [f"Index {whole(details['index'])} x {factor['estimate']:.2f}, from {counted(len(years), 'calibration year')}"]
        if factor
        else []
    )
    rows = [
        [str(year["year"]), whole(year["index"]), whole(year["total"]), decimal(year["factor"], 2)] for year in years
    ]
    calibration = Table("Calibration", ["Year", "Index", "Total", "Factor"], rows)
    in_index = Trace("in the index", "left_out", points(details["peaks"], "count"))
    return View(facts, [_table(result), *[calibration] * bool(years)], [_chart(result, "Fish counted", in_index)])


def _table(result: Estimate) -> Table:
    rows = [
        [date(day["date"]), whole(day["live"]), whole(day["dead"]), "" if day["used"] else "lacks a reach"]
        for day in result.details["series"]
    ]
    return Table("Surveys", ["Date", "Live", "Dead", "Left out"], rows)


def _chart(result: Estimate, title: str, *marked: Trace) -> Chart:
    bell = _bell(result)
    live = points((day for day in result.details["series"] if day["used"]), "live")
    return Chart(title, [bell, Trace("", "main", live), Trace("live", "points", live), *marked])


def _bell(result: Estimate) -> Trace:
    bell, dates = (
        result.details.get("bell"),
        [dt.date.fromisoformat(day["date"]) for day in result.details["series"] if day["used"]],
    )
    if not bell:
        return Trace("", "reference", [])
    height = bell["area"] / bell["spread"] / math.sqrt(2 * math.pi)
    curve: list[Point] = [
        (dates[0] + dt.timedelta(days=day), height * math.exp(-0.5 * ((day - bell["peak_day"]) / bell["spread"]) ** 2))
        for day in range((dates[-1] - dates[0]).days + 1)
    ]
    return Trace("bell curve", "reference", curve)


def _spawners_headline(result: Estimate) -> str:
    if result.estimate is not None and result.details["to_date"] and result.details["curve"] == "trapezoid":
        return f"{with_limits(result)} to date{goal_suffix(result)}"
    return fish_and_goal(result)


def _each_curve(offer: Offer) -> list[Question]:
    methods = ("trapezoid", "gaussian") if offer.every_way else ("trapezoid",)
    return [replace(asked, method=method) for asked in offer.usual for method in methods]


def _where_calibrated(offer: Offer) -> list[Question]:
    return [
        asked
        for asked in offer.usual
        if defined_for(offer.season, "calibration", asked.species, asked.site, method=asked.name)
    ]


def _spawners_seen(result: Estimate) -> Amount | None:
    return amount_of(result, "spawners", None)


_INDEX_SETTINGS = ("calibration/", "window/", "goal/")
ESTIMATORS = (
    Estimator(
        name="spawners",
        title="Spawners (AUC)",
        tab="Surveys",
        compute=spawners,
        source="English et al. 1992; the Gaussian curve of Millar et al. 2012",
        view=_spawners_view,
        headline=_spawners_headline,
        brief=BriefLine(_spawners_seen, rank=40),
        logs=("survey",),
        options=("stream_life", "observer_pct", "method"),
        settings=("goal/", "assumption/"),
        offers=_each_curve,
        way=lambda asked: asked.method,
    ),
    Estimator(
        name="peak",
        title="Peak count",
        tab="Surveys",
        compute=peak,
        source="Hendrich et al. 2008 (Unuk River)",
        view=_expanded_index_view,
        headline=fish_and_goal,
        brief=BriefLine(_spawners_seen, rank=42),
        logs=("survey",),
        settings=_INDEX_SETTINGS,
        offers=_where_calibrated,
    ),
    Estimator(
        name="foot_to_weir",
        title="Foot to weir",
        tab="Surveys",
        compute=foot_to_weir,
        source=HEINL,
        view=_expanded_index_view,
        headline=fish_and_goal,
        brief=BriefLine(_spawners_seen, rank=41),
        logs=("survey",),
        settings=_INDEX_SETTINGS,
        offers=_where_calibrated,
    ),
)
