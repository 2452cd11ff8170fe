"""The views of fry and juveniles."""

from fieldtool.inseason.result import Estimate
from fieldtool.views.parts import Chart, Table, Trace, View, date, decimal, percent, points
from fieldtool.wording import counted, date_span, whole


def fry(result: Estimate) -> View:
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


def outmigration(result: Estimate) -> View:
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


def juveniles(result: Estimate) -> View:
    details = result.details
    if not details["length"]:
        return View()
    goal = f"; the plan's goal is {details['sample_goal']:,}" if details["sample_goal"] else ""
    needed = f"; {details['needed']:,} give a mean within {details['within_mm']:g} mm" if details["needed"] else ""
    rows = [
        [label, whole(found["sampled"]), *(decimal(found[part], 2) for part in ("mean", "sd", "se"))]
        for label, found in (
            (f"{details['length_type'] or 'Length'} mm", details["length"]),
            ("Weight g", details["weight"]),
        )
    ]
    return View(
        [f"{details['length']['sampled']:,} measured{needed}{goal}"],
        [Table("Means", ["Measure", "Fish", "Mean", "SD", "SE"], rows)],
        [Chart("Fish at each length, mm", [Trace("", "bars", details["lengths"])])],
    )
