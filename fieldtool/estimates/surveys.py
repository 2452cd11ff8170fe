"""Spawners from stream surveys."""

import datetime as dt
import math
from dataclasses import replace

from fieldtool.estimates.declaration import Amount, BriefLine, Estimator, Offer, amount_of
from fieldtool.estimates.sources import HEINL
from fieldtool.inseason.defined import defined_for
from fieldtool.inseason.result import Question, day_of
from fieldtool.inseason.surveys.index import foot_to_weir, peak
from fieldtool.inseason.surveys.results import IndexEstimate, SpawnersEstimate, SurveyEstimate
from fieldtool.inseason.surveys.spawners import spawners
from fieldtool.views.parts import Chart, Point, Table, Trace, View, date, dated, decimal, percent
from fieldtool.views.words import fish_and_goal, goal_suffix, with_limits
from fieldtool.wording import counted, whole


def _spawners_view(result: SpawnersEstimate) -> View:
    if not result.series:
        return View()
    facts = []
    if result.stream_life:
        facts = [
            f"{whole(result.fish_days)} fish-days; stream life {result.stream_life:.1f} days "
            f"({result.stream_life_from}); observers see {percent(result.observer_efficiency, 0)}",
            f"Trapezoid {whole(result.by_curve.trapezoid)}; Gaussian {whole(result.by_curve.gaussian)}",
        ]
    chart = Chart("Live fish seen on each survey", [*_bell(result), *_live_fish(result)])
    return View(facts, [_table(result)], [chart])


def _expanded_index_view(result: IndexEstimate) -> View:
    if not result.series:
        return View()
    facts = []
    if result.factor:
        years = counted(len(result.calibration), "calibration year")
        facts.append(f"Index {whole(result.index)} x {result.factor.estimate:.2f}, from {years}")
    tables = [_table(result)]
    if result.calibration:
        rows = [
            [str(year.year), whole(year.index), whole(year.total), decimal(year.factor, 2)]
            for year in result.calibration
        ]
        tables.append(Table("Calibration", ["Year", "Index", "Total", "Factor"], rows))
    in_index = Trace("in the index", "left_out", dated((highest.date, highest.count) for highest in result.peaks))
    return View(facts, tables, [Chart("Fish seen on each survey", [*_live_fish(result), in_index])])


def _table(result: SurveyEstimate) -> Table:
    rows = [
        [date(survey.date), whole(survey.live), whole(survey.dead), "" if survey.used else "lacks a reach"]
        for survey in result.series
    ]
    return Table("Surveys", ["Date", "Live", "Dead", "Left out"], rows)


def _live_fish(result: SurveyEstimate) -> list[Trace]:
    live = dated((survey.date, survey.live) for survey in result.series if survey.used)
    return [Trace("", "main", live), Trace("live", "points", live)]


def _bell(result: SpawnersEstimate) -> list[Trace]:
    if not (bell := result.bell):
        return []
    days = [day_of(survey.date) for survey in result.series if survey.used]
    height = bell.area / bell.spread / math.sqrt(2 * math.pi)
    curve: list[Point] = [
        (days[0] + dt.timedelta(days=day), height * math.exp(-0.5 * ((day - bell.peak_day) / bell.spread) ** 2))
        for day in range((days[-1] - days[0]).days + 1)
    ]
    return [Trace("bell curve", "reference", curve)]


def _spawners_headline(result: SpawnersEstimate) -> str:
    if result.estimate is not None and result.unfinished:
        return f"{with_limits(result)} to date{goal_suffix(result)}"
    return fish_and_goal(result)


def _each_curve(offer: Offer) -> list[Question]:
    methods = ("trapezoid", "gaussian") if offer.every_way else ("trapezoid",)
    return [replace(asked, method=method) for asked in offer.usual for method in methods]


def _where_calibrated(offer: Offer) -> list[Question]:
    return [
        asked
        for asked in offer.usual
        if defined_for(offer.season, "calibration", asked.species, asked.site, method=asked.name)
    ]


def _spawners_seen(result: SurveyEstimate) -> Amount | None:
    return amount_of(result, "spawners so far" if result.unfinished else "spawners", result.through)


_INDEX_SETTINGS = ("calibration/", "window/", "goal/")
SPAWNERS = Estimator[SpawnersEstimate](
    name="spawners",
    title="Spawners (AUC)",
    tab="Surveys",
    compute=spawners,
    source="English et al. 1992; the Gaussian curve of Millar et al. 2012",
    view=_spawners_view,
    headline=_spawners_headline,
    brief=BriefLine(_spawners_seen, rank=40),
    logs=("survey",),
    options=("stream_life", "observer_pct", "method"),
    also_reads=("marking", "recovery"),
    settings=("goal/", "assumption/"),
    offers=_each_curve,
    way=lambda asked: asked.method,
)
PEAK = Estimator[IndexEstimate](
    name="peak",
    title="Peak count",
    tab="Surveys",
    compute=peak,
    source="Hendrich et al. 2008 (Unuk River)",
    view=_expanded_index_view,
    headline=fish_and_goal,
    brief=BriefLine(_spawners_seen, rank=42),
    logs=("survey",),
    settings=_INDEX_SETTINGS,
    offers=_where_calibrated,
)
FOOT_TO_WEIR = Estimator[IndexEstimate](
    name="foot_to_weir",
    title="Foot to weir",
    tab="Surveys",
    compute=foot_to_weir,
    source=HEINL,
    view=_expanded_index_view,
    headline=fish_and_goal,
    brief=BriefLine(_spawners_seen, rank=41),
    logs=("survey",),
    settings=_INDEX_SETTINGS,
    offers=_where_calibrated,
)
ESTIMATORS = (SPAWNERS, PEAK, FOOT_TO_WEIR)
