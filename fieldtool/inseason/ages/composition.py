"""A run's ages, sexes and lengths, and its abundance at each age."""

import re

from fieldtool import stats
from fieldtool.forms.spec import Values
from fieldtool.inseason.ages.classes import FEWEST_IN_STRATUM, class_figures, joined_parts
from fieldtool.inseason.ages.fish_samples import keep_one_length_type, number_of
from fieldtool.inseason.ages.strata import BY_CATCH, Part, marked_parts, sampled_parts
from fieldtool.inseason.defined import assumptions
from fieldtool.inseason.result import Estimate, Question, begun
from fieldtool.inseason.scope import logged, settle
from fieldtool.store.season import Season
from fieldtool.wording import listed

METHOD = "Shares and mean lengths of the random fish, each stratum weighted by the fish that it holds"
SAMPLED_FORMS = ("sample", "marking")
FEWEST_MEASURED = 20
_CLASSES = ("by_age", "by_sex", "by_sex_and_age")
_WHOLE_AGE = re.compile(r"\d+(\.\d+)?")


def composition(season: Season, question: Question) -> Estimate:
    result = begun(question, METHOD)
    stage = question.stage or "adult"
    form = _choose_form(season, question, result)
    details = result.details = {"form": form, "stage": stage, "sampled": 0, "aged": 0, "strata": []}
    details |= {"by_age": {}, "by_sex": {}, "by_sex_and_age": {}}
    details |= dict.fromkeys(("weighted_by", "taken_from", "total", "total_se", "length_type"))
    if not settle(season, [form], result, one_site=form == "sample"):
        return result
    parts = (sampled_parts if form == "sample" else marked_parts)(season, question, result)
    fish = [one for part in parts for one in part.fish]
    if not fish:
        return result.refuse(f"No random {stage} fish has an age, sex or length yet.")
    keep_one_length_type(fish, result)
    aged = joined_parts(parts, _age)
    total = sum(part.size or 0 for part in parts) or None
    details |= {"sampled": number_of(fish), "aged": sum(part.sampled for part in aged), "total": total}
    details["strata"] = [{"stratum": part.name, "fish": part.size, "aged": part.sampled} for part in aged]
    for key, class_of in zip(_CLASSES, (_age, _sex, _sex_and_age), strict=True):
        details[key] = class_figures(joined_parts(parts, class_of), class_of, details["total_se"] or 0)
    if details["weighted_by"] == BY_CATCH:  # An index gives shares, but no abundance.
        details["total"] = None
        for found in (found for key in _CLASSES for found in details[key].values()):
            found |= {"abundance": None, "abundance_se": None}
    if not aged:
        result.warnings.insert(0, "No fish has been aged yet. Attach the lab's results when they come.")
    elif len(aged) < len(parts):
        joined = listed(part.name for part in aged if part.name not in {one.name for one in parts})
        result.warnings.append(f"Strata with under {FEWEST_IN_STRATUM} aged fish are joined to a neighbour: {joined}.")
    if unaged := details["sampled"] - details["aged"]:
        result.leave_out("From the ages", [f"{unaged:,} with no whole age"])
    _explain(aged, result)
    return result


def large_share(season: Season, species: str | None, site: str | None, as_of: str | None) -> stats.Figure | None:
    """Of the fish through a weir, from those sampled there."""
    question = Question("composition", species, site, as_of)
    large_from_mm = assumptions(season, species, site)["large_from_mm"]
    scratch = begun(question, METHOD)
    parts = sampled_parts(season, question, scratch)
    keep_one_length_type([one for part in parts for one in part.fish], scratch)

    def size_of(fish: Values) -> str | None:
        return (
            ("large" if fish["length_mm"] >= large_from_mm else "smaller")
            if large_from_mm and fish["length_mm"]
            else None
        )

    by_size = class_figures(joined_parts(parts, size_of), size_of, 0)
    large = by_size.get("large")
    if not large or large["se"] is None or sum(size["sampled"] for size in by_size.values()) < FEWEST_MEASURED:
        return None
    return stats.Figure(large["proportion"], large["se"], large["lower"], large["upper"])


def _choose_form(season: Season, question: Question, result: Estimate) -> str:
    """The samples, if this stage has any. They also settle a species or site that other stages would leave in doubt."""
    stage, chosen = question.stage or "adult", {"species": question.species, "site": question.site}
    species, sites = (logged(season, ["sample"], name, question.as_of, stage=stage, **chosen) for name in chosen)
    marked = stage == "adult" and logged(season, ["marking"], "species", question.as_of, species=question.species)
    form = question.form or ("marking" if marked and not species else "sample")
    if form == "sample" and len(species) == 1:
        result.species, result.site = species[0], sites[0] if len(sites) == 1 else result.site
    return form


def _age(fish: Values) -> str | None:
    """An age with a part that could not be read, such as x.3, is no age."""
    return fish["age"] if fish["age"] and _WHOLE_AGE.fullmatch(fish["age"]) else None


def _sex(fish: Values) -> str | None:
    return fish["sex"] if fish["sex"] in ("M", "F") else None


def _sex_and_age(fish: Values) -> str | None:
    return f"{fish['sex']} {fish['age']}" if _sex(fish) and _age(fish) else None


def _explain(parts: list[Part], result: Estimate) -> None:
    total = sum(part.size or 0 for part in parts)
    result.explain(
        "p = sum of (N_h / N) (k_h / n_h), where k_h of the n_h aged fish in a stratum of N_h are of that age"
    )
    for age, found in result.details["by_age"].items():
        terms = " + ".join(
            (f"{(part.size or 0) / total:.3f} x " if total and len(parts) > 1 else "")
            + f"{number_of(fish for fish in part.fish if fish['age'] == age)}/{part.sampled}"
            for part in parts
        )
        fish = f"; x {total:,.0f} = {found['abundance']:,.0f} fish" if found["abundance"] else ""
        result.explain(f"Age {age}: {terms} = {found['proportion']:.3f}{fish}")
