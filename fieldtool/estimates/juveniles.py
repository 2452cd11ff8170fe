"""Juveniles' mean length and weight."""

from collections import defaultdict
from dataclasses import replace

from fieldtool.estimates.declaration import Estimator, Offer
from fieldtool.estimates.sources import JOHNSON
from fieldtool.inseason.ages.juveniles import juveniles
from fieldtool.inseason.result import Estimate, Question
from fieldtool.views.parts import Chart, Table, Trace, View, decimal
from fieldtool.views.words import NO_ESTIMATE
from fieldtool.wording import whole


def _juveniles_view(result: Estimate) -> View:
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


def _headline(result: Estimate) -> str:
    if result.estimate is None:
        return NO_ESTIMATE
    details = result.details
    weight = f", {decimal(details['weight']['mean'])} g" if details["weight"]["mean"] else ""
    return f"{details['stage']} {decimal(result.estimate)} mm{weight}"


def _each_stage(offer: Offer) -> list[Question]:
    sites: dict[Question, list[str]] = defaultdict(list)
    sampled = offer.season.select("sample", "species", "stage", "site", through=offer.as_of, distinct=True)
    for species, stage, site in sampled:
        if stage != "adult":
            sites[Question("juveniles", species, as_of=offer.as_of, stage=stage)].append(site)
    questions = []
    for pooled, names in sites.items():
        questions.append(pooled)
        if offer.every_way and len(names) > 1:
            questions += [replace(pooled, site=site) for site in names]
    return questions


ESTIMATORS = (
    Estimator(
        name="juveniles",
        title="Juvenile size",
        tab="Ages",
        compute=juveniles,
        source=JOHNSON,
        view=_juveniles_view,
        headline=_headline,
        brief=None,
        logs=("sample",),
        pools_sites=True,
        options=("stage",),
        settings=("assumption/",),
        offers=_each_stage,
    ),
)
