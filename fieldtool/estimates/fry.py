"""Fry past a net, and all the fry that left."""

from fieldtool.estimates.declaration import Estimator, Offer
from fieldtool.estimates.sources import HEINL
from fieldtool.inseason.fry import fry
from fieldtool.inseason.outmigration import outmigration
from fieldtool.inseason.result import Estimate, Question
from fieldtool.views.parts import Chart, Table, Trace, View, date, percent, points
from fieldtool.views.words import NO_ESTIMATE, bracketed_limits, fish_and_goal
from fieldtool.wording import counted, date_span, whole


def _fry_view(result: Estimate) -> View:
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
            f"Area {whole(details['area'])}{cut}; {ends}; {counted(len(details['left_out']), 'night')} left out"
        )
    nights = Table(
        "Nights",
        ["Date", "Catch", "In the area?"],
        [[date(n["date"]), whole(n["count"]), "yes" if n["used"] else f"no: {n['reason']}"] for n in series],
    )
    gaps = Table(
        "Gaps bridged",
        ["Dates", "Nights", "Fry added"],
        [[date_span(gap["first"], gap["last"]), str(gap["nights"]), whole(gap["fish"])] for gap in details["gaps"]],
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


def _outmigration_view(result: Estimate) -> View:
    details = result.details
    if not details["trials"]:
        return View()
    trials, used = details["trials"], [trial for trial in details["trials"] if trial["used"]]
    facts = [
        f"Catch area {whole(details['catch'])}; efficiency {percent(details['efficiency'])}, from "
        f"{details['recaptured']:,} of {details['released']:,} in {counted(len(used), 'trial')}"
    ]
    rows = [
        [
            date(t["date"]),
            whole(t["released"]),
            whole(t["recaptured"]),
            percent(t["efficiency"]),
            "yes" if t["used"] else "no",
        ]
        for t in trials
    ]
    pooled = [{"date": trial["date"], "efficiency": details["efficiency"]} for trial in (trials[0], trials[-1])]
    traces = [
        Trace("all trials", "reference", points(pooled, "efficiency", 100)),
        Trace("trial", "points", points(used, "efficiency", 100)),
        Trace("not valid", "left_out", points((trial for trial in trials if not trial["used"]), "efficiency", 100)),
    ]
    return View(
        facts,
        [Table("Trials", ["Date", "Released", "Recaptured", "Efficiency", "Used"], rows)],
        [Chart("Efficiency, %", traces)],
    )


def _fry_headline(result: Estimate) -> str:
    if result.estimate is None:
        return NO_ESTIMATE
    return f"{whole(result.estimate)} fry{bracketed_limits(result)}, {counted(result.details['nights_used'], 'night')}"


def _where_tried(offer: Offer) -> list[Question]:
    return [asked for asked in offer.usual if offer.has("efficiency", species=asked.species, site=asked.site)]


ESTIMATORS = (
    Estimator(
        name="fry",
        title="Fry (AUC)",
        tab="Fry",
        compute=fry,
        source=HEINL,
        view=_fry_view,
        headline=_fry_headline,
        brief=None,
        logs=("fyke",),
        options=("cutoff", "multiplier"),
        settings=("fry_",),
    ),
    Estimator(
        name="outmigration",
        title="Outmigration",
        tab="Fry",
        compute=outmigration,
        source=f"{HEINL}; Chapman 1951 for the trials",
        view=_outmigration_view,
        headline=fish_and_goal,
        brief=None,
        logs=("fyke",),
        options=("cutoff", "multiplier"),
        also_reads=("efficiency",),
        settings=("fry_",),
        offers=_where_tried,
    ),
)
