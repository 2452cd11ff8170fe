"""The mark-recapture estimates."""

from dataclasses import replace
from itertools import accumulate
from typing import Any

from fieldtool.estimates.declaration import BriefLine, Estimator, Offer, amount_of
from fieldtool.estimates.sources import CHAPELL
from fieldtool.inseason.marks import estimates
from fieldtool.inseason.marks.darroch import week_span
from fieldtool.inseason.result import Estimate, Question
from fieldtool.views.parts import (
    Band,
    Chart,
    Point,
    Role,
    Table,
    Trace,
    View,
    compared,
    date,
    decimal,
    limits,
    percent,
    points,
)
from fieldtool.views.words import NO_ESTIMATE, goal_suffix, with_limits
from fieldtool.wording import counted, whole

# Early limits of a running Petersen can be many times the estimate, and would flatten the rest.
PETERSEN_CEILING = 1.5
_CANDIDATES = {"petersen": "Petersen", "size": "By size", "sex": "By sex", "darroch": "Darroch"}
_SAMPLE_ROLES: dict[str, Role] = {"examined": "reference", "marked": "main", "recaptured": "points"}
_USE = {
    "petersen": "the pooled Petersen",
    "stratified": "Chapman by {by}",
    "darroch": "Darroch by week",
}


def _abundance_view(result: Estimate) -> View:
    details = result.details
    if result.estimate is None:
        return View()
    facts = [
        f"Use {_USE[details['use']].format(by=details['by'])}: {details['why']}.",
        _counts(result),
        *_precision(result),
    ]
    if (large := details["large"]) and large["estimate"]:
        facts.append(f"Large fish: {whole(large['estimate'])} ({limits(large)})")
    figures = {_CANDIDATES[name]: found for name, found in details["candidates"].items()}
    rows = [[name, whole(found["estimate"]), whole(found["se"]), limits(found)] for name, found in figures.items()]
    return View(
        facts,
        [Table("Side by side", ["Method", "Estimate", "SE", "95% limits"], rows)],
        [compared("Side by side", figures)],
    )


def _petersen_view(result: Estimate) -> View:
    series = result.details["series"]
    if not series:
        return View()
    facts = [_counts(result), *_precision(result), _through(result)]
    table = Table(
        "By day",
        ["Date", "Marked", "Examined", "Recaptured", "Estimate", "95% limits"],
        [
            [
                date(row["date"]),
                *(whole(row[key]) for key in ("marked", "examined", "recaptured", "estimate")),
                limits(row),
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


def _selectivity_view(result: Estimate) -> View:
    details = result.details
    if not (details["marked"] or details["examined"]):
        return View()
    rows = [
        [
            f"{row['kind'].capitalize()}: {row['test']}" if row["kind"] != "consistency" else row["test"].capitalize(),
            *(decimal(row["statistic"], 3), whole(row["df"]), decimal(row["p"], 3)),
            {True: "DIFFER", False: "alike", None: "not tested"}[row["rejected"]],
        ]
        for row in details["tests"]
    ]
    traces = [Trace(name, role, _cumulative(details["lengths"][name])) for name, role in _SAMPLE_ROLES.items()]
    charts = [Chart("% up to each length, mm", traces, y_range=(0, 100))] * any(trace.points for trace in traces)
    return View(details["advice"], [Table("Tests", ["Test", "Statistic", "df", "P", "At 0.10"], rows)], charts)


def _stratified_view(result: Estimate) -> View:
    details, by_class = result.details, result.details["by_class"]
    if not by_class:
        return View()
    large = (
        f"; large is {details['large_from_mm']:g} mm or more"
        if details["large_from_mm"] and details["by"] == "size"
        else ""
    )
    rows = [
        [name, *(whole(found[key]) for key in ("marked", "examined", "recaptured", "estimate", "se")), limits(found)]
        for name, found in by_class.items()
    ]
    table = Table(
        f"By {details['by']}", ["Class", "Marked", "Examined", "Recaptured", "Estimate", "SE", "95% limits"], rows
    )
    return View([_counts(result) + large], [table], [compared("Fish in each class", by_class)])


def _darroch_view(result: Estimate) -> View:
    details, strata = result.details, result.details["strata"]
    if not strata:
        return View()
    released = [week_span(stratum["release_weeks"]) for stratum in strata]
    rows = [
        [weeks, whole(stratum["released"]), *map(whole, found), whole(stratum["passing"])]
        for weeks, stratum, found in zip(released, strata, details["recaptures"], strict=True)
    ]
    table = Table(
        "Recaptures, by week of release and of recovery",
        ["Released in", "Marks", *(week_span(stratum["recovery_weeks"]) for stratum in strata), "Run"],
        [*rows, ["Examined", "", *(whole(stratum["examined"]) for stratum in strata), ""]],
    )
    passing = Trace("", "bars", [(at, stratum["passing"]) for at, stratum in enumerate(strata) if stratum["passing"]])
    return View(
        [_counts(result)],
        [table],
        [Chart("Fish past the marking site, by week", [passing], categories=released)] * bool(passing.points),
    )


def _cumulative(lengths: list[tuple[float, int]]) -> list[Point]:
    so_far = list(accumulate(number for _, number in lengths))
    return [
        (length, 100 * shorter / so_far[-1]) for (length, _), shorter in zip(lengths, so_far, strict=True) if so_far[-1]
    ]


def _counts(result: Estimate) -> str:
    details = result.details
    notes = {
        f" ({details['tags_lost']:,} by the second mark)": details["tags_lost"],
        f"; {counted(details['marks_removed'], 'mark')} caught on the way": details["marks_removed"],
        f"; less {percent(details['dropout'], 0)} dropout": details["dropout"],
        f"; SE {whole(result.se)}": result.se is not None,
    }
    return mark_counts(result) + "".join(note for note, applies in notes.items() if applies)


def _precision(result: Estimate) -> list[str]:
    details = result.details
    if details["precision"] is None:
        return []
    now, aim = (f"+/-{details[name]:.0%}" for name in ("precision", "precision_objective"))
    if details["more_to_examine"] is None:
        return [f"Precision {now}. Dropout alone is less sure than the {aim} objective."]
    if details["more_to_examine"]:
        return [f"Precision {now}: examine about {details['more_to_examine']:,} more fish to reach {aim}."]
    return [f"Precision {now}, which meets the {aim} objective."]


def _through(result: Estimate) -> str:
    return "Data through: " + "; ".join(
        f"{event} at " + ", ".join(f"{site} {date(last)}" for site, last in sites.items())
        for event, sites in result.details["data_through"].items()
        if sites
    )


def mark_counts(result: Estimate) -> str:
    return ", ".join(f"{result.details[name]:,} {name}" for name in ("marked", "examined", "recaptured"))


def _headline(result: Estimate) -> str:
    details = result.details
    if result.estimate is not None:
        provisional = ", provisional" if details["provisional"] else ""
        return f"{with_limits(result)}{provisional}{goal_suffix(result)}"
    if details["marked"] or details["examined"]:
        return f"{NO_ESTIMATE} ({mark_counts(result)})"
    return NO_ESTIMATE


def _selectivity_headline(result: Estimate) -> str:
    if not result.details["recaptured"]:
        return _headline(result)
    return ", ".join(
        f"{trait} Case {case}" if (case := result.details[f"{trait}_case"]) else f"{trait} not settled"
        for trait in ("length", "sex")
    )


def _by_size_and_sex(offer: Offer) -> list[Question]:
    traits = ("size", "sex") if offer.every_way else ("size",)
    return [replace(asked, by=by) for asked in offer.usual for by in traits]


_SHARED: dict[str, Any] = {
    "tab": "Marks",
    "logs": ("marking", "recovery"),
    "pools_sites": True,
    "also_reads": ("harvest",),
    "settings": ("travel_", "petersen_", "goal/", "assumption/"),
}
ESTIMATORS = (
    Estimator(
        name="abundance",
        title="Mark-recapture",
        compute=estimates.abundance,
        source=f"{CHAPELL}, Appendix A1; ADF&G's Taku River practice",
        view=_abundance_view,
        headline=_headline,
        brief=BriefLine(lambda result: amount_of(result, "past the marking site", None), rank=30),
        options=("lag_days",),
        **_SHARED,
    ),
    Estimator(
        name="petersen",
        title="Petersen",
        compute=estimates.petersen,
        source=f"Chapman 1951, as in {CHAPELL}; lag and dropout as on the Taku River",
        view=_petersen_view,
        headline=_headline,
        brief=None,
        options=("lag_days",),
        **_SHARED,
    ),
    Estimator(
        name="selectivity",
        title="Tests",
        compute=estimates.selectivity,
        source=f"{CHAPELL}, Appendix A1; Seber 1982",
        view=_selectivity_view,
        headline=_selectivity_headline,
        brief=None,
        options=("lag_days",),
        **_SHARED,
    ),
    Estimator(
        name="stratified",
        title="Stratified",
        compute=estimates.stratified,
        source=f"Chapman 1951, as in {CHAPELL}",
        view=_stratified_view,
        headline=_headline,
        brief=None,
        options=("lag_days", "by"),
        offers=_by_size_and_sex,
        way=lambda asked: f"by {asked.by}",
        on_request=True,
        **_SHARED,
    ),
    Estimator(
        name="darroch",
        title="Darroch",
        compute=estimates.darroch,
        source="Darroch 1961; Seber 1982, chapter 11",
        view=_darroch_view,
        headline=_headline,
        brief=None,
        options=("lag_days",),
        on_request=True,
        **_SHARED,
    ),
)
