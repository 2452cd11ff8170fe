"""Juveniles' mean length and weight, against the sample that the objective needs."""

import math
from collections import Counter
from statistics import fmean
from typing import Any

import numpy as np

from fieldtool import stats
from fieldtool.inseason.ages.fish_samples import keep_one_length_type, random_fish
from fieldtool.inseason.defined import assumptions
from fieldtool.inseason.result import Estimate, Question, begun
from fieldtool.inseason.scope import logged, settle
from fieldtool.stats.limits import t_quantile
from fieldtool.store.season import Season
from fieldtool.wording import listed

METHOD = "Mean length of the random fish of one stage, with Student's t limits"


def juveniles(season: Season, question: Question) -> Estimate:
    result = begun(question, METHOD)
    details = result.details = dict.fromkeys(("stage", "length", "weight", "needed", "sample_goal", "within_mm"))
    details["lengths"] = []
    if result.species is None:
        kinds = [
            kind
            for kind in logged(season, ["sample"], "species", question.as_of)
            if _stages(season, question.as_of, species=kind)
        ]
        result.species = kinds[0] if len(kinds) == 1 else None
    if not settle(season, ["sample"], result, one_site=False):
        return result
    stages = (
        [question.stage]
        if question.stage
        else _stages(season, question.as_of, species=result.species, site=result.site)
    )
    if len(stages) != 1:
        return result.refuse(
            f"There are {listed(stages)}. Choose one with --stage." if stages else "No juveniles sampled yet."
        )
    fish = random_fish(season, result, stages[0])
    keep_one_length_type(fish, result)
    lengths, weights = ([one[part] for one in fish if one[part]] for part in ("length_mm", "weight_g"))
    plans = [
        plan
        for plan in season.settings.defined("sampling")
        if (plan["species"], plan["stage"]) == (result.species, stages[0])
    ]
    length, within = _mean(lengths), assumptions(season, result.species, result.site)["length_within_mm"]
    details |= {"stage": stages[0], "length": length, "weight": _mean(weights), "within_mm": within}
    details |= {"sample_goal": next((plan["goal"] for plan in plans if "goal" in plan), None)}
    details["lengths"] = sorted(Counter(lengths).items())
    if not lengths:
        return result.refuse(f"No random {stages[0]} has been measured yet.")
    result.estimate, result.se, result.lower, result.upper = (length[part] for part in ("mean", "se", "lower", "upper"))
    result.explain(f"Mean = {sum(lengths):,.0f} mm / {len(lengths):,} fish = {result.estimate:.1f} mm")
    if length["sd"] is not None:
        needed = details["needed"] = math.ceil(stats.sample_size_for_mean(length["sd"], within))
        result.explain(f"Fish needed = (1.96 x SD / d)^2 = (1.96 x {length['sd']:.2f} / {within:g})^2 = {needed:,}")
        if needed > len(lengths):
            result.warnings.append(f"Measure {needed - len(lengths):,} more to have the mean within {within:g} mm.")
    return result


def _mean(values: list[float]) -> dict[str, Any]:
    found = {"sampled": len(values), "mean": fmean(values) if values else None}
    if len(values) < 2:
        return found | dict.fromkeys(("sd", "se", "lower", "upper"))
    mean, sd = fmean(values), float(np.std(values, ddof=1))
    se = sd / math.sqrt(len(values))
    reach = t_quantile(len(values) - 1) * se
    return found | {"sd": sd, "se": se, "lower": max(0, mean - reach), "upper": mean + reach}


def _stages(season: Season, as_of: str | None, **equal_to: str | None) -> list[str]:
    return [stage for stage in logged(season, ["sample"], "stage", as_of, **equal_to) if stage != "adult"]
