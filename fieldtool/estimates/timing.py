"""The views of daily counts: run timing, weir passage and catch per effort."""

import datetime as dt
from typing import Any

from fieldtool.estimates.declaration import Estimator
from fieldtool.estimates.sources import CHAPELL
from fieldtool.inseason.effort import EFFORTS, cpue
from fieldtool.inseason.result import Estimate
from fieldtool.inseason.timing import timing
from fieldtool.inseason.weir import weir
from fieldtool.stats import statistical_week
from fieldtool.store.daily_counts import TIMED_FORMS
from fieldtool.views.parts import Band, Chart, Table, Trace, View, date, decimal, percent, points
from fieldtool.views.words import NO_ESTIMATE, goal_suffix, with_limits
from fieldtool.wording import counted, date_span, whole


def _timing_view(result: Estimate) -> View:
    details, series, history = result.details, result.details["series"], result.details["history"]
    if not series:
        return View()
    facts = [f"{_quartiles(details['quartiles'])}; mean {date(details['mean_date'])}"]
    band = history["band"] if history else []
    if history:
        years = history["years"]
        span = f"{years[0]}-{years[-1]}" if len(years) > 1 else str(years[0])
        facts.append(f"Usual in {counted(len(years), 'earlier year')} ({span}): {_usual(history['quartiles'])}")
    usual = {day["date"]: day for day in band}
    days = Table(
        "By day",
        ["Date", "Week", "Count", "To date", "Share", *["Usual to date"] * bool(band), "Note"],
        [
            [
                date(day["date"]),
                str(day["stat_week"]),
                whole(day["count"]),
                whole(day["cumulative"]),
                percent(day["share"]),
            ]
            + [whole(usual.get(day["date"], {}).get("cumulative_median"))] * bool(band)
            + ["" if day["status"] == "counted" else day["status"]]
            for day in series
        ],
    )
    weeks = Table(
        "By statistical week",
        ["Week", "Dates", "Days counted", "Count", "To date", "Share"],
        [
            [
                str(week["stat_week"]),
                date_span(week["first"], week["last"]),
                str(week["days_counted"]),
                whole(week["count"]),
                whole(week["cumulative"]),
                percent(week["share"]),
            ]
            for week in details["weeks"]
        ],
    )
    charts = [
        _over_band("Count to date", [Trace("this year", "main", points(series, "cumulative"))], band, "cumulative"),
        _over_band("Count a day", _broken_line(series), band, "daily"),
    ]
    return View(facts, [days, weeks], charts)


def _quartiles(quartiles: dict[str, str | None]) -> str:
    return ", ".join(
        f"{share}% {date(day)} (week {statistical_week(dt.date.fromisoformat(day))})" if day else f"{share}% -"
        for share, day in quartiles.items()
    )


def _usual(quartiles: dict[str, str]) -> str:
    return ", ".join(f"{share}% {date(day)}" for share, day in quartiles.items())


def _over_band(title: str, traces: list[Trace], band: list[dict[str, Any]], measure: str) -> Chart:
    median = Trace("median", "reference", points(band, f"{measure}_median"))
    usual = Band("8 in 10 earlier years", points(band, f"{measure}_low"), points(band, f"{measure}_high"))
    lowest = min((value for trace in traces for _, value in trace.points), default=0)
    return Chart(title, [median, *traces], usual, y_range=(min(0, lowest), None))


def _broken_line(series: list[dict[str, Any]], label: str = "this year") -> list[Trace]:
    """No line crosses a day that was not counted."""
    stretches: list[list[dict[str, Any]]] = [[]]
    for day in series:
        if day["count"] is not None:
            stretches[-1].append(day)
        elif stretches[-1]:
            stretches.append([])
    return [Trace("" if n else label, "main", points(days, "count")) for n, days in enumerate(stretches)]


def _weir_view(result: Estimate) -> View:
    details, series = result.details, result.details["series"]
    if not series:
        return View()
    facts = [
        f"{whole(details['counted'])} counted, {whole(details['filled'])} filled ({percent(details['filled_share'])})"
    ]
    facts += [details["pull"]["advice"]] if details["pull"] else []
    table = Table(
        "By day",
        ["Date", "Counted", "Filled", "To date", "Note"],
        [
            [
                date(day["date"]),
                whole(day["count"]),
                "" if day["status"] == "counted" else whole(day["filled"]),
                whole(day["cumulative"]),
                "" if day["status"] == "counted" else day["status"],
            ]
            for day in series
        ],
    )
    filled = [day | {"fish": (day["count"] or 0) + day["filled"]} for day in series if day["status"] != "counted"]
    whole_days = _broken_line(
        [day if day["status"] == "counted" else day | {"count": None} for day in series], "counted"
    )
    lowest = min(day["count"] or 0 for day in series)
    chart = Chart(
        "Fish a day", [*whole_days, Trace("filled", "left_out", points(filled, "fish"))], y_range=(min(0, lowest), None)
    )
    return View(facts, [table], [chart])


def _cpue_view(result: Estimate) -> View:
    details, series = result.details, result.details["series"]
    if not series:
        return View()
    unit = details["unit"]
    rows = [
        [date(day["date"]), whole(day["catch"]), f"{day['effort']:,.6g}", decimal(day["cpue"], 2)] for day in series
    ]
    return View(
        [f"{whole(details['catch'])} fish in {counted(details['effort'], unit)}"],
        [Table("By day", ["Date", "Catch", f"{unit.capitalize()}s", f"Fish per {unit}"], rows)],
        [Chart(f"Fish per {unit}", [Trace("", "main", points(series, "cpue"))])],
    )


def _headline(result: Estimate) -> str:
    if result.estimate is None:
        seen = result.details.get("counted")
        return NO_ESTIMATE if seen is None else f"{NO_ESTIMATE} ({whole(seen)} counted)"
    return f"{with_limits(result)} through {date(result.details['through'])}{goal_suffix(result)}"


def _cpue_headline(result: Estimate) -> str:
    return (
        NO_ESTIMATE if result.estimate is None else f"{decimal(result.estimate, 2)} fish per {result.details['unit']}"
    )


ESTIMATORS = (
    Estimator(
        name="weir",
        title="Weir",
        tab="Weir",
        compute=weir,
        source="Hansen and Blain 2013; the 40% limit of Hansen et al. 2016",
        view=_weir_view,
        headline=_headline,
        brief=None,
        logs=("weir",),
        also_reads=("history",),
        settings=("goal/", "assumption/"),
    ),
    Estimator(
        name="timing",
        title="Run timing",
        tab="Timing",
        compute=timing,
        source=f"Mundy 1984, as in {CHAPELL}",
        view=_timing_view,
        headline=_headline,
        brief=None,
        logs=TIMED_FORMS,
        options=("form",),
        also_reads=("history",),
        settings=("goal/",),
    ),
    Estimator(
        name="cpue",
        title="Catch rate",
        tab="Timing",
        compute=cpue,
        source=CHAPELL,
        view=_cpue_view,
        headline=_cpue_headline,
        brief=None,
        logs=tuple(EFFORTS),
        pools_sites=True,
        options=("form",),
    ),
)
