"""The estimates by name, and every one that a season's records allow."""

import datetime as dt
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from fieldtool.errors import FieldtoolError
from fieldtool.forms.names import fold_name
from fieldtool.forms.values import as_text
from fieldtool.inseason.creel import QUANTITIES, creel
from fieldtool.inseason.disputes import conflict_warnings
from fieldtool.inseason.fry import fry
from fieldtool.inseason.goals import goal_for
from fieldtool.inseason.petersen import petersen
from fieldtool.inseason.result import Estimate, Question
from fieldtool.inseason.retention import retention
from fieldtool.inseason.scope import logged
from fieldtool.inseason.timing import timing
from fieldtool.store.daily_counts import TIMED_FORMS
from fieldtool.store.season import Season
from fieldtool.wording import quoted, suggestion

MAX_LAG_DAYS = 365


@dataclass(frozen=True)
class Estimator:
    compute: Callable[[Season, Question], Estimate]
    forms: tuple[str, ...]  # the last of them has the sites that can be chosen
    pools_sites: bool
    options: tuple[str, ...] = ()
    also_reads: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()  # the starts of their names


ESTIMATORS = {
    "retention": Estimator(retention, ("tagging",), pools_sites=True, settings=("retention_",)),
    "fry": Estimator(fry, ("fyke",), pools_sites=False, options=("cutoff", "multiplier"), settings=("fry_",)),
    "petersen": Estimator(
        petersen,
        ("marking", "recovery"),
        pools_sites=True,
        options=("lag_days",),
        settings=("travel_", "petersen_", "goal/"),
    ),
    "timing": Estimator(
        timing, TIMED_FORMS, pools_sites=False, options=("form",), also_reads=("history",), settings=("goal/",)
    ),
    "creel": Estimator(
        creel,
        ("creel_interview",),
        pools_sites=True,
        options=("quantity",),
        also_reads=("creel_count", "creel_stratum"),
    ),
}


def estimate(
    season: Season,
    name: str,
    *,
    species: str | None = None,
    site: str | None = None,
    as_of: dt.date | str | None = None,
    **options: Any,
) -> Estimate:
    """One estimate: retention, fry, petersen, timing or creel. Options are those of `fieldtool estimate`."""
    return answer(season, question(season, name, species=species, site=site, as_of=as_of, **options))


def answer(season: Season, asked: Question) -> Estimate:
    with season.snapshot():
        estimator = ESTIMATORS[asked.name]
        result = estimator.compute(season, asked)
        forms = [result.details["form"]] if result.details.get("form") else estimator.forms
        # A reason for having no estimate stays first.
        at = int(result.estimate is None)
        result.warnings[at:at] = conflict_warnings(
            season, asked, result, [*forms, *estimator.also_reads], estimator.settings
        )
        result.goal = goal_for(season, result)
        result.simulated = season.settings.get("simulated")
    return result


def question(season: Season, name: str, **given: Any) -> Question:
    """A question as a user put it, with its names and dates in their stored spelling."""
    if name not in ESTIMATORS:
        raise FieldtoolError(
            f"There is no estimate {quoted(name)}.{suggestion(name, ESTIMATORS)} Choose from: {', '.join(ESTIMATORS)}."
        )
    given = {option: value for option, value in given.items() if value is not None}
    for option in given.keys() - {"species", "site", "as_of", *ESTIMATORS[name].options}:
        raise FieldtoolError(f"--{option.replace('_', '-')} does not apply to {name}. Leave it out.")
    return Question(name, **{option: read_option(season, option, value) for option, value in given.items()})


def read_option(season: Season, option: str, value: Any) -> Any:
    reader = season.reader(season.form("history"))
    try:
        match option:
            case "species":
                return reader.parse("species", value)
            case "site":
                return season.settings.items.get(f"site/{fold_name(value)}", value)
            case "as_of" | "cutoff":
                return reader.parse("date", as_text(value))
            case "form" if season.form(value).name not in TIMED_FORMS:
                raise ValueError(f"{value} has no run to time. Choose from: {', '.join(TIMED_FORMS)}.")
            case "form":
                return season.form(value).name
            case "quantity" if value not in QUANTITIES:
                raise ValueError(f"Choose from: {', '.join(QUANTITIES)}.")
            case "lag_days" if not 0 <= value <= MAX_LAG_DAYS:
                raise ValueError(f"Give a number of days from 0 to {MAX_LAG_DAYS}.")
            case "multiplier" if math.isnan(value) or not 1 <= value <= 100:
                raise ValueError("Give a number from 1 to 100.")
    except ValueError as problem:
        raise FieldtoolError(f"--{option.replace('_', '-')}: {problem}") from None
    return value


def questions(season: Season, name: str, as_of: str | None = None, *, each_site: bool = False) -> list[Question]:
    """A question for each species, and for each site where sites cannot be pooled or `each_site` asks."""
    estimator = ESTIMATORS[name]
    asked = []
    for form in TIMED_FORMS if name == "timing" else (None,):
        forms = (form,) if form else estimator.forms
        for species in season.settings.in_listed_order(logged(season, forms, "species", as_of)):
            whole = Question(name, species, as_of=as_of, form=form)
            sites = logged(season, forms[-1:], "site", as_of, species=species)
            pooled = estimator.pools_sites or form == "marking"
            asked += [whole] * pooled
            if not pooled or (each_site and len(sites) > 1):
                asked += [replace(whole, site=site) for site in sites]
    if name == "creel" and season.select("creel_interview", "date", through=as_of, distinct=True):
        asked.append(Question(name, as_of=as_of, quantity="hours"))
    return asked


def all_questions(season: Season, as_of: str | None = None) -> list[Question]:
    return [asked for name in ESTIMATORS for asked in questions(season, name, as_of)]


def nearest_answer(season: Season, wanted: Question | None) -> tuple[list[Question], Question, Estimate]:
    """The questions of the wanted kind that the records allow, the one nearest to that wanted, and its answer."""
    name = wanted.name if wanted else next((name for name in ESTIMATORS if questions(season, name)), "retention")
    choices = questions(season, name, each_site=True)
    alike = [choice for choice in choices if wanted and wanted.form in (None, choice.form)]
    asked = wanted if wanted in choices else next(iter(alike or choices), Question(name))
    return choices, asked, answer(season, asked)


def fed_by(season: Season, form: str, species: str | None, site: str | None) -> Question | None:
    """The estimate that a record of this form, species and site moves."""
    name = season.form(form).feeds
    if name not in ESTIMATORS:
        return None
    asked = Question(name, species, None if ESTIMATORS[name].pools_sites else site, headline_only=True)
    if name == "creel" and species is None:
        return replace(asked, quantity="hours")
    return replace(asked, form=form) if name == "timing" else asked
