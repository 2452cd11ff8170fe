"""Correcting a sample from gear that favours some ages and sexes (Hendrich et al. 2008; McPherson et al. 2010)."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from statistics import fmean
from typing import TypeVar

import numpy as np

from .quantity import Quantity

Group = TypeVar("Group", bound=Hashable)

SIMULATIONS = 1000


def catchabilities(
    selective: Mapping[Group, float], representative: Mapping[Group, float], reference: Group
) -> dict[Group, float]:
    """w = (m / m_ref) / (n / n_ref), for the groups that both of a year's samples caught."""
    if not (selective.get(reference) and representative.get(reference)):
        return {}
    scale = representative[reference] / selective[reference]
    return {
        group: scale * m / representative[group] for group, m in selective.items() if m and representative.get(group)
    }


def mean_weights(years: Sequence[Mapping[Group, float]]) -> dict[Group, float]:
    groups = dict.fromkeys(group for year in years for group in year)
    return {group: fmean(year[group] for year in years if group in year) for group in groups}


def corrected_shares(counts: Mapping[Group, float], weights: Mapping[Group, float]) -> dict[Group, float]:
    """Each weighted group's count over its weight, scaled to the share that they hold together. Others are kept."""
    sampled = sum(counts.values())
    divided = {group: count / weights[group] for group, count in counts.items() if group in weights and count}
    scale = sum(counts[group] for group in divided) / sum(divided.values()) if divided else 1
    return {group: (divided[group] * scale if group in divided else count) / sampled for group, count in counts.items()}


def corrected_classes(
    counts: Mapping[Group, int], years: Sequence[Mapping[Group, float]], class_of: Callable[[Group], str]
) -> dict[str, Quantity]:
    """Corrected shares by class, such as age. The variance is simulated: the years resampled, the sample redrawn."""

    def by_class(sample: Mapping[Group, float], chosen: Sequence[Mapping[Group, float]]) -> dict[str, float]:
        shares = dict.fromkeys(map(class_of, counts), 0.0)
        for group, own in corrected_shares(sample, mean_weights(chosen)).items():
            shares[class_of(group)] += own
        return shares

    rng, sampled = np.random.default_rng(0), sum(counts.values())
    samples = rng.multinomial(sampled, [count / sampled for count in counts.values()], SIMULATIONS).tolist()
    picks = rng.integers(len(years), size=(SIMULATIONS, len(years)))
    trials = [
        by_class(dict(zip(counts, sample, strict=True)), [years[at] for at in pick])
        for sample, pick in zip(samples, picks, strict=True)
    ]
    return {
        name: Quantity(share, float(np.var([trial[name] for trial in trials], ddof=1)) if sampled > 1 else math.nan)
        for name, share in by_class(counts, years).items()
    }
