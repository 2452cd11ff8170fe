"""A run's ages, sexes and lengths, and its abundance at each age."""

import math
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

from fieldtool import stats
from fieldtool.forms.spec import Values
from fieldtool.inseason.composition_strata import BY_CATCH, Part, marked_parts, sampled_parts
from fieldtool.inseason.defined import assumptions
from fieldtool.inseason.fish_samples import keep_one_length_type, number_of
from fieldtool.inseason.result import Estimate, Question, begun
from fieldtool.inseason.scope import logged, settle
from fieldtool.store.season import Season
from fieldtool.wording import listed

METHOD = "Shares and mean lengths of the random fish, each stratum weighted by the fish that it holds"
SAMPLED_FORMS = ("sample", "marking")
FEWEST_IN_STRATUM, FEWEST_MEASURED = 2, 20
_CLASSES = ("by_age", "by_sex", "by_sex_and_age")
_WHOLE_AGE = re.compile(r"\d+(\.\d+)?")

Classifier = Callable[[Values], str | None]


def composition(season: Season, question: Question) -> Estimate:
    result = begun(question, METHOD)
    stage = question.stage or "adult"
    sampled = logged(
        season, ["sample"], "species", question.as_of, species=question.species, site=question.site, stage=stage
    )
    form = question.form or (
        "marking"
        if not sampled
        and stage == "adult"
        and logged(season, ["marking"], "species", question.as_of, species=question.species)
        else "sample"
    )
    details = result.details = {"form": form, "stage": stage, "sampled": 0, "aged": 0, "strata": []}
    details |= {"by_age": {}, "by_sex": {}, "by_sex_and_age": {}}
    details |= dict.fromkeys(("weighted_by", "taken_from", "total", "total_se", "length_type"))
    if form == "sample" and len(sampled) == 1:
        result.species = sampled[0]
        sites = logged(
            season, ["sample"], "site", question.as_of, species=result.species, site=question.site, stage=stage
        )
        result.site = sites[0] if len(sites) == 1 else result.site
    if not settle(season, [form], result, one_site=form == "sample"):
        return result
    parts = (sampled_parts if form == "sample" else marked_parts)(season, question, result)
    fish = [one for part in parts for one in part.fish]
    if not fish:
        return result.refuse(f"No random {stage} fish has an age, sex or length yet.")
    keep_one_length_type(fish, result)
    aged = _joined(parts, _age)
    total = sum(part.size or 0 for part in parts) or None
    details |= {"sampled": number_of(fish), "aged": sum(part.sampled for part in aged), "total": total}
    details["strata"] = [{"stratum": part.name, "fish": part.size, "aged": part.sampled} for part in aged]
    for key, class_of in zip(_CLASSES, (_age, _sex, _sex_and_age), strict=True):
        details[key] = _classes(_joined(parts, class_of), class_of, details["total_se"] or 0)
    if details["weighted_by"] == BY_CATCH:  # An index gives shares, but no abundance.
        details["total"] = None
        for found in (found for key in _CLASSES for found in details[key].values()):
            found |= {"abundance": None, "abundance_se": None}
    if not aged:
        result.warnings.insert(0, "No fish has been aged yet. Attach the lab's results when they come.")
    elif len(aged) < len(parts):
        joined = listed(part.name for part in aged if part.name not in {one.name for one in parts})
        result.warnings.append(f"Strata with under {FEWEST_IN_STRATUM} aged fish are joined to a neighbour: {joined}.")
    result.leave_out(
        "From the ages",
        [f"{number_of(fish) - details['aged']:,} with no whole age"] * (number_of(fish) > details["aged"]),
    )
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

    by_size = _classes(_joined(parts, size_of), size_of, 0)
    large = by_size.get("large")
    if not large or large["se"] is None or sum(size["sampled"] for size in by_size.values()) < FEWEST_MEASURED:
        return None
    return stats.Figure(large["proportion"], large["se"], large["lower"], large["upper"])


def _age(fish: Values) -> str | None:
    """An age with a part that could not be read, such as x.3, is no age."""
    return fish["age"] if fish["age"] and _WHOLE_AGE.fullmatch(fish["age"]) else None


def _sex(fish: Values) -> str | None:
    return fish["sex"] if fish["sex"] in ("M", "F") else None


def _sex_and_age(fish: Values) -> str | None:
    return f"{fish['sex']} {fish['age']}" if _sex(fish) and _age(fish) else None


def _joined(parts: list[Part], class_of: Classifier) -> list[Part]:
    """Only the fish that have a class. A stratum with too few, or with no run, joins a neighbour."""

    def is_thin(group: list[Part]) -> bool:
        no_run = group[0].size is not None and sum(part.size or 0 for part in group) <= 0
        return no_run or sum(part.sampled for part in group) < FEWEST_IN_STRATUM

    groups: list[list[Part]] = []
    for part in parts:
        if not groups or not is_thin(groups[-1]):
            groups.append([])
        groups[-1].append(Part(part.name, part.size, part.variance, [one for one in part.fish if class_of(one)]))
    while len(groups) > 1 and is_thin(groups[-1]):
        groups[-2:] = [groups[-2] + groups[-1]]
    joined = [
        Part(
            " to ".join(dict.fromkeys([group[0].name, group[-1].name])),
            sum(part.size or 0 for part in group) or None,
            sum(part.variance for part in group),
            [one for part in group for one in part.fish],
        )
        for group in groups
    ]
    return [part for part in joined if part.fish]


def _classes(parts: list[Part], class_of: Classifier, total_se: float) -> dict[str, dict[str, Any]]:
    strata = [stats.Stratum(part.size, part.sampled, part.variance) for part in parts]
    members: dict[str, list[list[Values]]] = {}
    for at, part in enumerate(parts):
        for fish in part.fish:
            members.setdefault(class_of(fish) or "", [[] for _ in parts])[at].append(fish)
    return {name: _one_class(strata, members[name], total_se) for name in sorted(members)}


def _one_class(strata: list[stats.Stratum], members: list[list[Values]], total_se: float) -> dict[str, Any]:
    counts = [number_of(own) for own in members]
    share, variance = stats.stratified_share(strata, counts)
    share = min(share, 1)
    found: dict[str, Any] = {"sampled": sum(counts), "proportion": share}
    found |= dict.fromkeys(("se", "lower", "upper", "mean_length_mm", "length_se", "abundance", "abundance_se"))
    total = sum(stratum.size or 0 for stratum in strata)
    found["abundance"] = total * share if total else None
    if variance is not None:
        worth = share * (1 - share) / variance if variance else sum(stratum.sampled for stratum in strata)
        found["se"], (found["lower"], found["upper"]) = (
            math.sqrt(variance),
            stats.proportion_interval(share, max(worth, 1)),
        )
    if variance is not None and total:
        shares = [stats.stratified_share([stratum], [own]) for stratum, own in zip(strata, counts, strict=True)]
        parts = (
            stats.class_variance(s.size or 0, s.size_variance, p, v or 0)
            for s, (p, v) in zip(strata, shares, strict=True)
        )
        found["abundance_se"] = math.sqrt(sum(parts) + (share * total_se) ** 2)
    lengths: list[Counter[float]] = [Counter() for _ in members]
    for counted, own in zip(lengths, members, strict=True):
        for fish in (fish for fish in own if fish["length_mm"]):
            counted[fish["length_mm"]] += fish["number"]
    if any(lengths):
        found["mean_length_mm"], length_variance = stats.stratified_mean(strata, lengths)
        found["length_se"] = None if length_variance is None else math.sqrt(length_variance)
    return found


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
