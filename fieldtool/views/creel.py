"""The views of a creel survey."""

import datetime as dt

from fieldtool.inseason.result import Estimate
from fieldtool.views.parts import Table, View, compared, date
from fieldtool.wording import counted, whole


def creel(result: Estimate) -> View:
    details = result.details
    if not details["by_stratum"]:
        return View()
    error = "" if result.se is None else f"; SE {whole(result.se)}"
    facts = [f"{whole(details['observed'])} reported in {counted(details['boats_interviewed'], 'interview')}{error}"]
    table = Table(
        "By stratum",
        ["Stratum", "Periods", "Sampled", "Estimate", "SE"],
        [
            [name, whole(row["periods"]), whole(row["sampled"]), whole(row["estimate"]), whole(row["se"])]
            for name, row in details["by_stratum"].items()
        ],
    )
    expanded = {
        name: row
        | {
            "lower": None if row["se"] is None else max(0, row["estimate"] - row["se"]),
            "upper": None if row["se"] is None else row["estimate"] + row["se"],
        }
        for name, row in details["by_stratum"].items()
    }
    return View(facts, [table], [compared("By stratum", expanded, "one SE each way")])


def schedule(result: Estimate) -> View:
    periods = result.details["periods"]
    if not periods:
        return View()
    rows = [
        [
            f"{dt.date.fromisoformat(one['date']):%a} {date(one['date'])}",
            one["period"],
            one["site"] or "-",
            one["stratum"],
            "done" * one["done"],
        ]
        for one in periods
    ]
    last_done = max((at for at, one in enumerate(periods) if one["done"]), default=0)
    return View(tables=[Table("Periods to sample", ["Date", "Period", "Site", "Stratum", "Counted"], rows, last_done)])
