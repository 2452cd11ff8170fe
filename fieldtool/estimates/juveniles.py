"""Juveniles' mean length and weight."""

from collections import defaultdict
from dataclasses import replace

from fieldtool.estimates.declaration import Estimator, Offer
from fieldtool.estimates.sources import JOHNSON
from fieldtool.inseason.ages.juveniles import juveniles
from fieldtool.inseason.ages.results import JuvenilesEstimate, Mean
from fieldtool.inseason.result import Question
from fieldtool.views.parts import Chart, Table, Trace, View, decimal
from fieldtool.views.words import NO_ESTIMATE
from fieldtool.wording import whole


def _juveniles_view(result: JuvenilesEstimate) -> View:
    if not (result.length and result.weight):
        return View()
    goal = f"; the plan's goal is {result.sample_goal:,}" if result.sample_goal else ""
    needed = f"; {result.needed:,} give a mean within {result.within_mm:g} mm" if result.needed else ""
    rows = [_row(f"{result.length_type or 'Length'} mm", result.length), _row("Weight g", result.weight)]
    return View(
        [f"{result.length.sampled:,} measured{needed}{goal}"],
        [Table("Means", ["Measure", "Fish", "Mean", "SD", "SE"], rows)],
        [Chart("Fish at each length, mm", [Trace("", "bars", result.lengths)])],
    )


def _row(label: str, measured: Mean) -> list[str]:
    return [label, whole(measured.sampled), decimal(measured.mean, 2), decimal(measured.sd, 2), decimal(measured.se, 2)]


def _headline(result: JuvenilesEstimate) -> str:
    if result.estimate is None:
        return NO_ESTIMATE
    weight = f", {decimal(result.weight.mean)} g" if result.weight and result.weight.mean else ""
    return f"{result.stage} {decimal(result.estimate)} mm{weight}"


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
