"""A run's ages, sexes and lengths, and its abundance at each age."""

import re
from dataclasses import replace

from fieldtool import stats
from fieldtool.inseason.ages.classes import FEWEST_IN_STRATUM, Classifier, class_figures, joined_parts
from fieldtool.inseason.ages.fish_samples import SampledFish, keep_one_length_type, number_of
from fieldtool.inseason.ages.results import AgedStratum, ClassShare, CompositionEstimate
from fieldtool.inseason.ages.strata import BY_CATCH, Part, marked_parts, sampled_parts
from fieldtool.inseason.defined import assumptions
from fieldtool.inseason.result import Estimate, Limits, Question, figure_of
from fieldtool.inseason.scope import logged, settle
from fieldtool.notices import note
from fieldtool.store.season import Season
from fieldtool.wording import listed

METHOD = "Shares and mean lengths of the random fish, each stratum weighted by the fish that it holds"
SAMPLED_FORMS = ("sample", "marking")
FEWEST_MEASURED = 20
_WHOLE_AGE = re.compile(r"\d+(\.\d+)?")


def composition(season: Season, question: Question) -> CompositionEstimate:
    result = CompositionEstimate.begun(question, METHOD)
    result.stage = question.stage or "adult"
    result.form = _choose_form(season, question, result)
    from_samples = result.form == "sample"
    if not settle(season, [result.form], result, one_site=from_samples):
        return result
    parts = sampled_parts(season, question, result) if from_samples else marked_parts(season, question, result)
    fish = [one for part in parts for one in part.fish]
    if not fish:
        return result.refuse(note("none_described", f"No random {result.stage} fish has an age, sex or length yet."))
    keep_one_length_type(fish, result)
    aged = joined_parts(parts, _age)
    result.sampled, result.aged = number_of(fish), sum(part.sampled for part in aged)
    if result.weighted_by != BY_CATCH:  # An index gives shares, but no abundance.
        result.total = sum(part.size or 0 for part in parts) or None
    result.strata = [AgedStratum(part.name, part.size, part.sampled) for part in aged]
    result.by_age = _shares(parts, _age, result)
    result.by_sex = _shares(parts, _sex, result)
    result.by_sex_and_age = _shares(parts, _sex_and_age, result)
    if not aged:
        result.refuse(note("none_aged", "No fish has been aged yet. Attach the lab's results when they come."))
    elif len(aged) < len(parts):
        joined = listed(part.name for part in aged if part.name not in {one.name for one in parts})
        text = f"Strata with under {FEWEST_IN_STRATUM} aged fish are joined to a neighbour: {joined}."
        result.add(note("strata_joined", text))
    if unaged := result.sampled - result.aged:
        result.leave_out("From the ages", [f"{unaged:,} with no whole age"])
    _explain(aged, result)
    return result


def large_share(season: Season, species: str | None, site: str | None, as_of: str | None) -> stats.Figure | None:
    """Of the fish through a weir, from those sampled there."""
    question = Question("composition", species, site, as_of)
    large_from_mm = assumptions(season, species, site)["large_from_mm"]
    scratch = CompositionEstimate.begun(question, METHOD)
    parts = sampled_parts(season, question, scratch)
    keep_one_length_type([one for part in parts for one in part.fish], scratch)

    def size_of(fish: SampledFish) -> str | None:
        if not (large_from_mm and fish.length_mm):
            return None
        return "large" if fish.length_mm >= large_from_mm else "smaller"

    by_size = class_figures(joined_parts(parts, size_of), size_of, 0)
    large = by_size.get("large")
    if not large or sum(size.sampled for size in by_size.values()) < FEWEST_MEASURED:
        return None
    return figure_of(Limits(large.proportion, large.se, large.lower, large.upper))


def _shares(parts: list[Part], class_of: Classifier, result: CompositionEstimate) -> dict[str, ClassShare]:
    shares = class_figures(joined_parts(parts, class_of), class_of, result.total_se or 0)
    if result.weighted_by == BY_CATCH:
        return {name: replace(share, abundance=None, abundance_se=None) for name, share in shares.items()}
    return shares


def _choose_form(season: Season, question: Question, result: Estimate) -> str:
    """The samples, if this stage has any. They also settle a species or site that other stages would leave in doubt."""
    stage, chosen = question.stage or "adult", {"species": question.species, "site": question.site}
    species, sites = (logged(season, ["sample"], name, question.as_of, stage=stage, **chosen) for name in chosen)
    marked = stage == "adult" and logged(season, ["marking"], "species", question.as_of, species=question.species)
    form = question.form or ("marking" if marked and not species else "sample")
    if form == "sample" and len(species) == 1:
        result.species, result.site = species[0], sites[0] if len(sites) == 1 else result.site
    return form


def _age(fish: SampledFish) -> str | None:
    """An age with a part that could not be read, such as x.3, is no age."""
    return fish.age if fish.age and _WHOLE_AGE.fullmatch(fish.age) else None


def _sex(fish: SampledFish) -> str | None:
    return fish.sex if fish.sex in ("M", "F") else None


def _sex_and_age(fish: SampledFish) -> str | None:
    return f"{fish.sex} {fish.age}" if _sex(fish) and _age(fish) else None


def _explain(parts: list[Part], result: CompositionEstimate) -> None:
    total = sum(part.size or 0 for part in parts)
    result.explain(
        "p = sum of (N_h / N) (k_h / n_h), where k_h of the n_h aged fish in a stratum of N_h are of that age"
    )
    for age, found in result.by_age.items():
        terms = " + ".join(
            (f"{(part.size or 0) / total:.3f} x " if total and len(parts) > 1 else "")
            + f"{number_of(fish for fish in part.fish if fish.age == age)}/{part.sampled}"
            for part in parts
        )
        fish = f"; x {total:,.0f} = {found.abundance:,.0f} fish" if found.abundance else ""
        result.explain(f"Age {age}: {terms} = {found.proportion:.3f}{fish}")
