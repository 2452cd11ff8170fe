"""Tag retention and valid releases."""

import datetime as dt

from fieldtool.estimates.declaration import Amount, BriefLine, Estimator
from fieldtool.estimates.sources import JOHNSON
from fieldtool.inseason.result import Estimate
from fieldtool.inseason.retention import retention
from fieldtool.views.parts import Band, Chart, Table, Trace, View, date, limits, percent, points
from fieldtool.views.words import NO_ESTIMATE
from fieldtool.wording import whole


def _retention_view(result: Estimate) -> View:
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


def _headline(result: Estimate) -> str:
    details = result.details
    if result.estimate is not None:
        pending = f", {details['pending_batches']} pending" if details["pending_batches"] else ""
        return f"{percent(result.estimate)}, {whole(details['valid_released'])} valid tags{pending}"
    if details["pending_batches"]:
        return f"{NO_ESTIMATE} ({whole(details['pending_tagged'])} tagged fish pending)"
    return NO_ESTIMATE


def _valid_tags(result: Estimate) -> Amount | None:
    return None if result.estimate is None else Amount("valid tags", result.details["valid_released"])


ESTIMATORS = (
    Estimator(
        name="retention",
        title="Tag retention",
        tab="CWT",
        compute=retention,
        source=JOHNSON,
        view=_retention_view,
        headline=_headline,
        brief=BriefLine(_valid_tags, rank=None, stage=lambda _: "smolt"),
        logs=("tagging",),
        pools_sites=True,
        settings=("retention_",),
    ),
)
