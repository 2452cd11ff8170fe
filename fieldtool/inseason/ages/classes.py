"""Each class's share, mean length and abundance, from a run's sampled strata."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

from fieldtool import stats
from fieldtool.forms.spec import Values
from fieldtool.inseason.ages.fish_samples import number_of
from fieldtool.inseason.ages.strata import Part

FEWEST_IN_STRATUM = 2

Classifier = Callable[[Values], str | None]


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


def class_figures(parts: list[Part], class_of: Classifier, total_se: float) -> dict[str, dict[str, Any]]:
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
