"""Each estimate's facts, tables and charts."""

import datetime as dt
from collections.abc import Callable
from typing import Any

from fieldtool.inseason.result import Estimate
from fieldtool.stats import statistical_week
from fieldtool.views.headline import mark_counts
from fieldtool.views.parts import Band, Chart, Table, Trace, View, date, fish, percent, points
from fieldtool.wording import counted, date_span

# Early limits of a running Petersen can be many times the estimate, and would flatten the rest.
PETERSEN_CEILING = 1.5


def view(result: Estimate) -> View:
    return _VIEWS[result.name](result)


def _limits(row: dict[str, Any], write: Callable[[float | None], str]) -> str:
    return "-" if row["lower"] is None else f"{write(row['lower'])} to {write(row['upper'])}"


def _retention(result: Estimate) -> View:
    details, series = result.details, result.details["series"]
    if not series:
        return View()
    facts = [
        f"{fish(details['live_tagged'])} live tagged fish; 95% limits {_limits(vars(result), percent)}; "
        f"recheck under {100 * details['threshold']:g}%"
    ]
    by_day = Table(
        "By day",
        ["Date", "Code", "Live", "Retention", "95% limits", "Valid", "Code total", "Status"],
        [
            [
                date(row["date"]),
                row["tag_code"] or "-",
                fish(row["live_tagged"]),
                percent(row["retention"]),
                _limits(row, percent).replace("% to ", "-"),
                fish(row["valid_released"]),
                fish(row["code_total"]),
                row["status"].upper() if row["status"] == "recheck" else row["status"],
            ]
            for row in series
        ],
    )
    groups = [
        Table(
            f"By {label.lower()}",
            [label, "Live", "Retention", "95% limits", "Valid", "Pending fish"],
            [
                [
                    name,
                    fish(row["live_tagged"]),
                    percent(row["retention"]),
                    _limits(row, percent),
                    fish(row["valid_released"]),
                    fish(row["pending_tagged"]),
                ]
                for name, row in details[key].items()
            ],
        )
        for label, key in (("Code", "by_code"), ("Brood", "by_brood"), ("Stage", "by_stage"))
    ]
    threshold = [(dt.date.fromisoformat(row["date"]), 100 * details["threshold"]) for row in (series[0], series[-1])]
    failed = [row for row in series if row["status"] in ("recheck", "rechecked")]
    chart = Chart(
        "Retention by day, %",
        [
            Trace("threshold", "reference", threshold),
            Trace("released", "points", points(series, "retention", 100)),
            Trace("failed test", "left_out", points(failed, "first_test", 100)),
        ],
        Band("95% limits", points(series, "lower", 100), points(series, "upper", 100)),
        y_range=(None, 100),
    )
    return View(facts, [by_day, *groups], [chart])


def _fry(result: Estimate) -> View:
    details, series = result.details, result.details["series"]
    if not series:
        return View()
    zeros = [{"date": details[end], "count": 0} for end in ("opening_zero", "closing_zero") if details[end]]
    used = [night for night in series if night["used"]]
    facts = []
    if result.estimate is not None:
        ends = f"zero on {' and '.join(date(zero['date']) for zero in zeros)}" if zeros else "no end zeros"
        cut = f" x {details['multiplier']:g}, cut off {date(details['cutoff'])}" if details["cutoff"] else ""
        facts.append(
            f"Area {fish(details['area'])}{cut}; {ends}; {counted(len(details['left_out']), 'night')} left out"
        )
    nights = Table(
        "Nights",
        ["Date", "Catch", "In the area?"],
        [[date(n["date"]), fish(n["count"]), "yes" if n["used"] else f"no: {n['reason']}"] for n in series],
    )
    gaps = Table(
        "Gaps bridged",
        ["Dates", "Nights", "Fry added"],
        [[date_span(gap["first"], gap["last"]), str(gap["nights"]), fish(gap["fish"])] for gap in details["gaps"]],
    )
    chart = Chart(
        "Fry a night",
        [
            Trace("curve", "main", sorted(points(used + zeros, "count"))),
            Trace("left out", "left_out", points((night for night in series if not night["used"]), "count")),
            Trace("whole night", "points", points(used, "count")),
        ],
    )
    return View(facts, [nights, gaps] if gaps.rows else [nights], [chart])


def _petersen(result: Estimate) -> View:
    details, series = result.details, result.details["series"]
    if not series:
        return View()
    lost = f" ({details['tags_lost']:,} by the second mark)" if details["tags_lost"] else ""
    error = "" if result.se is None else f"; SE {fish(result.se)}"
    through = "; ".join(
        f"{event} at " + ", ".join(f"{site} {date(last)}" for site, last in sites.items())
        for event, sites in details["data_through"].items()
        if sites
    )
    facts = [
        f"{mark_counts(result)}{lost}{error}",
        f"Data through: {through}",
    ]
    table = Table(
        "By day",
        ["Date", "Marked", "Examined", "Recaptured", "Estimate", "95% limits"],
        [
            [
                date(row["date"]),
                *(fish(row[key]) for key in ("marked", "examined", "recaptured", "estimate")),
                _limits(row, fish),
            ]
            for row in series
        ],
    )
    highest = max((row["upper"] or 0 for row in series), default=0)
    chart = Chart(
        "Running estimate",
        [Trace("estimate", "main", points(series, "estimate"))],
        Band("95% limits", points(series, "lower"), points(series, "upper")),
        y_range=(0, min(highest, PETERSEN_CEILING * result.upper) if result.upper else None),
    )
    return View(facts, [table], [chart])


def _timing(result: Estimate) -> View:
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
                fish(day["count"]),
                fish(day["cumulative"]),
                percent(day["share"]),
            ]
            + [fish(usual.get(day["date"], {}).get("cumulative_median"))] * bool(band)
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
                fish(week["count"]),
                fish(week["cumulative"]),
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


def _broken_line(series: list[dict[str, Any]]) -> list[Trace]:
    """No line crosses a day that was not counted."""
    stretches: list[list[dict[str, Any]]] = [[]]
    for day in series:
        if day["count"] is not None:
            stretches[-1].append(day)
        elif stretches[-1]:
            stretches.append([])
    return [Trace("" if n else "this year", "main", points(days, "count")) for n, days in enumerate(stretches)]


def _creel(result: Estimate) -> View:
    details = result.details
    if not details["by_stratum"]:
        return View()
    error = "" if result.se is None else f"; SE {fish(result.se)}"
    facts = [f"{fish(details['observed'])} reported in {counted(details['boats_interviewed'], 'interview')}{error}"]
    table = Table(
        "By stratum",
        ["Stratum", "Periods", "Sampled", "Estimate", "SE"],
        [
            [name, fish(row["periods"]), fish(row["sampled"]), fish(row["estimate"]), fish(row["se"])]
            for name, row in details["by_stratum"].items()
        ],
    )
    return View(facts, [table])


_VIEWS: dict[str, Callable[[Estimate], View]] = {
    "retention": _retention,
    "fry": _fry,
    "petersen": _petersen,
    "timing": _timing,
    "creel": _creel,
}
