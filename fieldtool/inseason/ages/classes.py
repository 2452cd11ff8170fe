"""Each class's share, mean length and abundance, from a run's sampled strata."""

import math
from collections import Counter
from collections.abc import Callable

from fieldtool import stats
from fieldtool.inseason.ages.fish_samples import SampledFish, number_of
from fieldtool.inseason.ages.results import ClassShare
from fieldtool.inseason.ages.strata import Part

FEWEST_IN_STRATUM = 2

Classifier = Callable[[SampledFish], str | None]


def joined_parts(parts: list[Part], class_of: Classifier) -> list[Part]:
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


def class_figures(parts: list[Part], class_of: Classifier, total_se: float) -> dict[str, ClassShare]:
    strata = [stats.Stratum(part.size, part.sampled, part.variance) for part in parts]
    members: dict[str, list[list[SampledFish]]] = {}
    for at, part in enumerate(parts):
        for fish in part.fish:
            members.setdefault(class_of(fish) or "", [[] for _ in parts])[at].append(fish)
    return {name: _one_class(strata, members[name], total_se) for name in sorted(members)}


def _one_class(strata: list[stats.Stratum], members: list[list[SampledFish]], total_se: float) -> ClassShare:
    counts = [number_of(fish) for fish in members]
    share, variance = stats.stratified_share(strata, counts)
    share = min(share, 1)
    total = sum(stratum.size or 0 for stratum in strata)
    se = lower = upper = abundance_se = None
    if variance is not None:
        se = math.sqrt(variance)
        effective_size = share * (1 - share) / variance if variance else sum(stratum.sampled for stratum in strata)
        lower, upper = stats.proportion_interval(share, max(effective_size, 1))
        if total:
            abundance_se = math.sqrt(sum(map(_abundance_variance, strata, counts)) + (share * total_se) ** 2)
    mean_length, length_se = _mean_length(strata, members)
    abundance = total * share if total else None
    return ClassShare(sum(counts), share, se, lower, upper, mean_length, length_se, abundance, abundance_se)


def _abundance_variance(stratum: stats.Stratum, in_class: int) -> float:
    share, variance = stats.stratified_share([stratum], [in_class])
    return stats.class_variance(stratum.size or 0, stratum.size_variance, share, variance or 0)


def _mean_length(strata: list[stats.Stratum], members: list[list[SampledFish]]) -> tuple[float | None, float | None]:
    """With its standard error."""
    lengths: list[Counter[float]] = [Counter() for _ in members]
    for at_length, fish in zip(lengths, members, strict=True):
        for one in fish:
            if one.length_mm:
                at_length[one.length_mm] += one.number
    if not any(lengths):
        return None, None
    mean, variance = stats.stratified_mean(strata, lengths)
    return mean, None if variance is None else math.sqrt(variance)
