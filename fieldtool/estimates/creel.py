"""A creel survey's estimates, and its schedule."""

import datetime as dt
from dataclasses import replace
from typing import Any

from fieldtool.estimates.declaration import BriefLine, Estimator, Offer, amount_of
from fieldtool.estimates.sources import CHAPELL
from fieldtool.inseason.creel import creel
from fieldtool.inseason.result import Estimate, Question
from fieldtool.inseason.schedule import schedule
from fieldtool.views.parts import Table, View, compared, date
from fieldtool.views.words import NO_ESTIMATE, bracketed_limits
from fieldtool.wording import counted, whole


def _creel_view(result: Estimate) -> View:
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


def _schedule_view(result: Estimate) -> View:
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


_EFFORT_UNITS = {"hours": "angler-hours", "salmon_hours": "salmon-hours"}


def _unit(quantity: str, subset: Any) -> str:
    return " ".join([*subset, _EFFORT_UNITS.get(quantity, quantity)])


def _creel_headline(result: Estimate) -> str:
    details = result.details
    unit = _unit(details["quantity"], details["subset"])
    if result.estimate is not None:
        return f"{whole(result.estimate)} {unit}{bracketed_limits(result)}"
    if details["boats_interviewed"]:
        return f"{NO_ESTIMATE} ({whole(details['observed'])} {unit} by {counted(details['boats_interviewed'], 'boat')})"
    return NO_ESTIMATE


def _schedule_headline(result: Estimate) -> str:
    done = [period["done"] for period in result.details["periods"]]
    return f"{sum(done)} of {counted(len(done), 'period')} counted" if done else NO_ESTIMATE


def _creel_questions(offer: Offer) -> list[Question]:
    questions = []
    for asked in offer.usual:
        questions.append(asked)
        if offer.every_way:
            here = {"species": asked.species, "site": asked.site}
            recorded = {
                ("charter",): offer.has("creel_interview", "charter"),
                ("large",): offer.has("creel_interview", "kept_small", **here),
                ("wild", "mature"): offer.has("sample", "maturity", **here),
            }
            questions += [replace(asked, subset=subset) for subset, known in recorded.items() if known]
            questions += [replace(asked, quantity="released"), replace(asked, quantity="caught")]
    if offer.has("creel_interview"):
        questions.append(Question("creel", as_of=offer.as_of, quantity="hours"))
    return questions


def _schedule_questions(offer: Offer) -> list[Question]:
    return [Question("schedule", as_of=offer.as_of)] if offer.season.select("creel_stratum", "stratum") else []


ESTIMATORS = (
    Estimator(
        name="creel",
        title="Creel",
        tab="Creel",
        compute=creel,
        source=f"{CHAPELL}, after Cochran 1977",
        view=_creel_view,
        headline=_creel_headline,
        brief=BriefLine(lambda result: amount_of(result, "kept by anglers", None), rank=None),
        logs=("creel_interview",),
        pools_sites=True,
        options=("quantity", "subset"),
        also_reads=("creel_count", "creel_stratum"),
        offers=_creel_questions,
        way=lambda asked: _unit(asked.quantity, asked.subset),
    ),
    Estimator(
        name="schedule",
        title="Schedule",
        tab="Creel",
        compute=schedule,
        source=CHAPELL,
        view=_schedule_view,
        headline=_schedule_headline,
        brief=None,
        logs=("creel_stratum",),
        pools_sites=True,
        offers=_schedule_questions,
        on_request=True,
    ),
)
