"""The view of tag retention."""

import datetime as dt

from fieldtool.inseason.result import Estimate
from fieldtool.views.parts import Band, Chart, Table, Trace, View, date, limits, percent, points
from fieldtool.wording import whole


def retention(result: Estimate) -> View:
    details, series = result.details, result.details["series"]
    if not series:
        return View()
    facts = [
        f"{whole(details['live_tagged'])} live tagged fish; 95% limits {limits(vars(result), percent)}; "
        f"recheck under {100 * details['threshold']:g}%"
    ]
    by_day = Table(
        "By day",
        ["Date", "Code", "Live", "Retention", "95% limits", "Valid", "Code total", "Status"],
        [
            [
                date(row["date"]),
                row["tag_code"] or "-",
                whole(row["live_tagged"]),
                percent(row["retention"]),
                limits(row, percent).replace("% to ", "-"),
                whole(row["valid_released"]),
                whole(row["code_total"]),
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
                    whole(row["live_tagged"]),
                    percent(row["retention"]),
                    limits(row, percent),
                    whole(row["valid_released"]),
                    whole(row["pending_tagged"]),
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
