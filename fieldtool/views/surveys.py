"""The views of stream surveys."""

import datetime as dt
import math

from fieldtool.inseason.result import Estimate
from fieldtool.views.parts import Chart, Point, Table, Trace, View, date, decimal, percent, points
from fieldtool.wording import counted, whole


def spawners(result: Estimate) -> View:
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


def expanded_index(result: Estimate) -> View:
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
