"""Every estimate that a season's records allow."""

from collections.abc import Sequence
from dataclasses import replace

from fieldtool.answers.asking import answer
from fieldtool.estimates.declaration import Offer
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.inseason.result import Estimate, Question
from fieldtool.inseason.scope import logged
from fieldtool.store.season import Season


def questions(season: Season, name: str, as_of: str | None = None, *, every_way: bool = False) -> list[Question]:
    """Those of one kind. `every_way` adds sites, subsets and methods."""
    estimator = ESTIMATORS[name]
    logs = estimator.logs_in(season)
    usual = []
    if "form" in estimator.options:
        for form in logs:
            usual += _by_species_and_site(season, Question(name, as_of=as_of, form=form), [form], every_way)
    elif "species" in season.form(logs[-1]).fields:
        usual = _by_species_and_site(season, Question(name, as_of=as_of), logs, every_way)
    return estimator.offers(Offer(season, as_of, every_way, usual))


def _by_species_and_site(season: Season, blank: Question, logs: Sequence[str], every_way: bool) -> list[Question]:
    # Marking is one experiment however many gears and sites catch its fish, though each site has its own timing.
    is_marking = blank.form == "marking"
    pooled = ESTIMATORS[blank.name].pools_sites or is_marking
    splits = every_way and (not is_marking or blank.name == "timing")
    found = []
    for species in season.settings.in_listed_order(logged(season, logs, "species", blank.as_of)):
        sites = logged(season, logs[-1:], "site", blank.as_of, species=species)
        if pooled:
            found.append(replace(blank, species=species))
        if not pooled or (splits and len(sites) > 1):
            found += [replace(blank, species=species, site=site) for site in sites]
    return found


def all_questions(season: Season, as_of: str | None = None) -> list[Question]:
    listed = (name for name, estimator in ESTIMATORS.items() if not estimator.on_request)
    return [asked for name in listed for asked in questions(season, name, as_of)]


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
