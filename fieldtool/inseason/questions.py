"""Every estimate that a season's records allow."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from fieldtool.inseason.catalog import answer
from fieldtool.inseason.defined import defined_for
from fieldtool.inseason.earlier_years import logs_continued
from fieldtool.inseason.estimators import ESTIMATORS
from fieldtool.inseason.result import Estimate, Question
from fieldtool.inseason.scope import logged
from fieldtool.store.season import Season

# These are looked at now and then, so a list of all the estimates leaves them out.
_ON_REQUEST = ("backtest", "schedule", "stratified", "darroch")


def questions(season: Season, name: str, as_of: str | None = None, *, every_way: bool = False) -> list[Question]:
    """One for each species, and each site that cannot be pooled. `every_way` adds sites, subsets and methods."""
    estimator, asked = ESTIMATORS[name], []
    if name == "schedule":
        return [Question(name, as_of=as_of)] if season.select("creel_stratum", "stratum") else []
    if name == "juveniles":
        return _juveniles(season, as_of, each_site=every_way)
    for form in estimator.forms if "form" in estimator.options else (None,):
        forms = (form,) if form else estimator.forms
        for species in season.settings.in_listed_order(logged(season, forms, "species", as_of)):
            whole = Question(name, species, as_of=as_of, form=form)
            sites = logged(season, forms[-1:], "site", as_of, species=species)
            pooled = estimator.pools_sites or form == "marking"
            asked += [whole] * pooled
            if not pooled or (every_way and len(sites) > 1 and (form != "marking" or name == "timing")):
                asked += [replace(whole, site=site) for site in sites]
    asked = [way for question in asked for way in _ways(season, question, every_way)]
    if name == "creel" and season.select("creel_interview", "date", through=as_of, distinct=True):
        asked.append(Question(name, as_of=as_of, quantity="hours"))
    return asked


def _juveniles(season: Season, as_of: str | None, *, each_site: bool) -> list[Question]:
    sites: dict[Question, list[str]] = defaultdict(list)
    for species, stage, site in season.select("sample", "species", "stage", "site", through=as_of, distinct=True):
        if stage != "adult":
            sites[Question("juveniles", species, as_of=as_of, stage=stage)].append(site)
    return [
        replace(asked, site=site)
        for asked, own in sites.items()
        for site in (None, *(own if each_site and len(own) > 1 else ()))
    ]


def _ways(season: Season, asked: Question, every_way: bool) -> list[Question]:
    """None where the estimate lacks an input that most projects never mean to give it."""
    here = {"species": asked.species, "site": asked.site}

    def has(form: str, column: str = "date", /, **equal_to: str | None) -> bool:
        return bool(logged(season, [form], column, asked.as_of, **equal_to))

    match asked.name:
        case "projection" | "backtest":
            aimed = any(defined_for(season, kind, asked.species, asked.site) for kind in ("goal", "forecast"))
            adults = asked.form == "weir" or (asked.form == "marking" and has("recovery", species=asked.species))
            continued = logs_continued(season, asked.form or "weir", asked.species, asked.site)
            has_history = any(log in continued for (log,) in season.select("history", "log", distinct=True, **here))
            return [asked] * (has_history or (aimed and adults))
        case "outmigration":
            return [asked] * has("efficiency", **here)
        case "peak" | "foot_to_weir":
            return [asked] * bool(defined_for(season, "calibration", asked.species, asked.site, method=asked.name))
        case "composition":
            return [asked] * (
                has("sample", stage="adult", **here)
                if asked.form == "sample"
                else has("marking", "sex", **here) or has("marking", "age", **here)
            )
        case "spawners" if every_way:
            return [asked, replace(asked, method="gaussian")]
        case "stratified" if every_way:
            return [asked, replace(asked, by="sex")]
        case "creel" if every_way:
            recorded = {
                ("charter",): has("creel_interview", "charter"),
                ("large",): has("creel_interview", "kept_small", **here),
                ("wild", "mature"): has("sample", "maturity", **here),
            }
            subsets = [replace(asked, subset=subset) for subset, known in recorded.items() if known]
            return [asked, *subsets, replace(asked, quantity="released"), replace(asked, quantity="caught")]
    return [asked]


def all_questions(season: Season, as_of: str | None = None) -> list[Question]:
    return [asked for name in ESTIMATORS if name not in _ON_REQUEST for asked in questions(season, name, as_of)]


def nearest_answer(
    season: Season, wanted: Question | None, order: Sequence[str]
) -> tuple[list[Question], Question, Estimate]:
    """The questions of the wanted kind that the records allow, the one nearest to that wanted, and its answer.

    With none wanted, it is the first kind in `order` that the records allow.
    """
    wanted = wanted or Question(next((name for name in order if questions(season, name)), order[0]))
    choices = questions(season, wanted.name, every_way=True)

    def likeness(choice: Question) -> list[bool]:
        parts = [(choice.species, wanted.species), (choice.form, wanted.form), (choice.site, wanted.site)]
        return [choice == wanted, *(theirs in (None, own) for own, theirs in parts)]

    asked = max(choices, key=likeness, default=Question(wanted.name))
    return choices, asked, answer(season, asked)


def fed_by(season: Season, form: str, species: str | None, site: str | None) -> Question | None:
    """The estimate that a record of this form, species and site moves."""
    name = season.form(form).feeds
    if name not in ESTIMATORS:
        return None
    asked = Question(name, species, None if ESTIMATORS[name].pools_sites else site, headline_only=True)
    if name == "creel" and species is None:
        return replace(asked, quantity="hours")
    return replace(asked, form=form) if "form" in ESTIMATORS[name].options else asked
