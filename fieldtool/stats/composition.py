"""Shares of a run by age or sex, and their mean lengths, from its strata (Heinl et al. 2000; Chapell 2013)."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple


class Stratum(NamedTuple):
    """`size` is the fish in it, with a variance if estimated; None for a lone stratum of unknown size."""

    size: float | None
    sampled: int
    size_variance: float = 0


def stratified_share(strata: Sequence[Stratum], in_class: Sequence[int]) -> tuple[float, float | None]:
    """p = sum(W_h p_h), and V = sum(W_h^2 (1 - n_h/N_h) p_h (1 - p_h) / (n_h - 1) + (p_h - p)^2 V(N_h) / N^2).

    W_h = N_h / N. The finite-population term applies only to counted strata. V is None with a sample of one.
    """
    whole = sum(stratum.size or 1 for stratum in strata)
    shares = [fish / stratum.sampled for stratum, fish in zip(strata, in_class, strict=True)]
    overall = sum((stratum.size or 1) / whole * share for stratum, share in zip(strata, shares, strict=True))
    if any(stratum.sampled < 2 for stratum in strata):
        return overall, None
    variance = sum(
        (stratum.size or 1) ** 2 * _unsampled(stratum) * share * (1 - share) / (stratum.sampled - 1)
        + (share - overall) ** 2 * stratum.size_variance
        for stratum, share in zip(strata, shares, strict=True)
    )
    return overall, variance / whole**2


def stratified_mean(strata: Sequence[Stratum], lengths: Sequence[Mapping[float, int]]) -> tuple[float, float | None]:
    """The mean length L of one class, from each stratum's fish of it, counted by length. It must have at least one.

    V = sum(N_h^2 (1 - n_h/N_h) / (n_h (n_h - 1)) (SS_h + k_h (1 - k_h/n_h) (mean_h - L)^2)) / N_class^2,
    where k_h of the n_h fish are of the class and SS_h is their sum of squares. V is None with one fish.
    """
    parts = [
        (stratum, own, sum(own.values()), (stratum.size or 1) / stratum.sampled)
        for stratum, own in zip(strata, lengths, strict=True)
        if own
    ]
    in_class = sum(weight * fish for _, _, fish, weight in parts)
    mean = sum(weight * length * fish for _, own, _, weight in parts for length, fish in own.items()) / in_class
    if sum(fish for _, _, fish, _ in parts) < 2 or any(stratum.sampled < 2 for stratum, *_ in parts):
        return mean, None
    variance = 0.0
    for stratum, own, fish, weight in parts:
        centre = fmean(own, own.values())
        squares = sum(alike * (length - centre) ** 2 for length, alike in own.items())
        between = fish * (1 - fish / stratum.sampled) * (centre - mean) ** 2
        variance += weight**2 * _unsampled(stratum) * stratum.sampled / (stratum.sampled - 1) * (squares + between)
    return mean, variance / in_class**2


def class_variance(total: float, total_variance: float, share: float, share_variance: float) -> float:
    """Of N p, both estimated: N^2 V(p) + p^2 V(N) - V(p) V(N) (Goodman 1960)."""
    return max(0, total**2 * share_variance + share**2 * total_variance - share_variance * total_variance)


def sample_size_for_mean(sd: float, within: float) -> float:
    """n = (1.96 sd / d)^2, for a mean within d of the truth 95% of the time (Johnson 2013)."""
    return (1.96 * sd / within) ** 2


def _unsampled(stratum: Stratum) -> float:
    counted = stratum.size and not stratum.size_variance
    return max(0, 1 - stratum.sampled / stratum.size) if counted and stratum.size else 1
