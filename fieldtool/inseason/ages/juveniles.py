"""Juveniles' mean length and weight, against the sample that the objective needs."""

import math
from collections import Counter
from statistics import fmean, stdev

from fieldtool import stats
from fieldtool.inseason.ages.fish_samples import keep_one_length_type, random_fish
from fieldtool.inseason.ages.results import JuvenilesEstimate, Mean
from fieldtool.inseason.defined import assumptions
from fieldtool.inseason.result import Question
from fieldtool.inseason.scope import logged, settle
from fieldtool.notices import Option, Remedy, note
from fieldtool.stats.limits import t_quantile
from fieldtool.store.season import Season
from fieldtool.wording import listed

METHOD = "Mean length of the random fish of one stage, with Student's t limits"


def juveniles(season: Season, question: Question) -> JuvenilesEstimate:
    result = JuvenilesEstimate.begun(question, METHOD)
    result.species = result.species or _only_species(season, question.as_of)
    if not settle(season, ["sample"], result, one_site=False):
        return result
    stages = _stages(season, question.as_of, species=result.species, site=result.site)
    if not (question.stage or stages):
        return result.refuse(note("no_records", "No juveniles sampled yet."))
    if not question.stage and len(stages) > 1:
        return result.refuse(
            note("choose_stage", f"There are {listed(stages)}.", Remedy("Choose one.", Option("stage")))
        )
    stage = result.stage = question.stage or stages[0]
    fish = random_fish(season, result, stage)
    keep_one_length_type(fish, result)
    lengths = [one.length_mm for one in fish if one.length_mm]
    length = result.length = _mean(lengths)
    result.weight = _mean([one.weight_g for one in fish if one.weight_g])
    within = result.within_mm = assumptions(season, result.species, result.site)["length_within_mm"]
    result.sample_goal = _sample_goal(season, result.species, stage)
    result.lengths = sorted(Counter(lengths).items())
    if not lengths:
        return result.refuse(note("none_measured", f"No random {stage} has been measured yet."))
    result.estimate, result.se, result.lower, result.upper = length.mean, length.se, length.lower, length.upper
    result.explain(f"Mean = {sum(lengths):,.0f} mm / {len(lengths):,} fish = {result.estimate:.1f} mm")
    if length.sd is not None:
        needed = result.needed = math.ceil(stats.sample_size_for_mean(length.sd, within))
        result.explain(f"Fish needed = (1.96 x SD / d)^2 = (1.96 x {length.sd:.2f} / {within:g})^2 = {needed:,}")
        if needed > len(lengths):
            text = f"Measure {needed - len(lengths):,} more to have the mean within {within:g} mm."
            result.add(note("measure_more", text))
    return result


def _mean(values: list[float]) -> Mean:
    if len(values) < 2:
        return Mean(len(values), fmean(values) if values else None)
    mean, sd = fmean(values), stdev(values)
    se = sd / math.sqrt(len(values))
    reach = t_quantile(len(values) - 1) * se
    return Mean(len(values), mean, sd, se, max(0, mean - reach), mean + reach)


def _only_species(season: Season, as_of: str | None) -> str | None:
    sampled = logged(season, ["sample"], "species", as_of)
    with_juveniles = [species for species in sampled if _stages(season, as_of, species=species)]
    return with_juveniles[0] if len(with_juveniles) == 1 else None


def _sample_goal(season: Season, species: str | None, stage: str) -> int | None:
    for plan in season.settings.defined("sampling"):
        if (plan["species"], plan["stage"]) == (species, stage) and "goal" in plan:
            return int(plan["goal"])
    return None


def _stages(season: Season, as_of: str | None, **equal_to: str | None) -> list[str]:
    return [stage for stage in logged(season, ["sample"], "stage", as_of, **equal_to) if stage != "adult"]
