"""Run, exploitation and survival from the ratio of tags elsewhere to tags at a weir (Heinl et al. 2000, Appendix 2).

No marked fraction is needed: the weir's count and its tags stand in for one.
"""

from collections.abc import Sequence
from dataclasses import replace

from .contributions import TagSample
from .quantity import Quantity, product, ratio


def expanded_tags(sample: TagSample, tags: float) -> Quantity:
    """T = N t / n and V = N (N - n) t (1 - t/n) / (n (n - 1)), with n the effective sample."""
    if not tags:
        return Quantity(0)
    return Quantity(sample.size * tags / sample.effective_sample, _spread(sample) * _binomial(tags, sample))


def fish_like_weir(escapement: Quantity, weir_tags: Quantity, tags: Quantity, *, plus_weir: bool = False) -> Quantity:
    """C = E q, where q = T / T_weir. With `plus_weir`, E (1 + q): the weir's own fish as well."""
    per_weir_tag = ratio(tags, weir_tags)
    return product(escapement, replace(per_weir_tag, estimate=per_weir_tag.estimate + plus_weir))


def clips_per_tag(weir_years: Sequence[tuple[TagSample, float, float]]) -> Quantity:
    """r = A / T over a brood's years at the weir, each with its sample, clipped fish and tags."""
    tags = sum(expanded_tags(sample, t).estimate for sample, _, t in weir_years)
    r = sum(expanded_tags(sample, a).estimate for sample, a, _ in weir_years) / tags
    variance = sum(
        _spread(sample)
        * (_binomial(a, sample) + r**2 * _binomial(t, sample) - 2 * r * t * (1 - a / sample.effective_sample))
        for sample, a, t in weir_years
    )
    return Quantity(r, max(variance, 0) / tags**2)


def fry_survival(run_tags: Quantity, clips: Quantity, tagged: float) -> Quantity:
    """S = T r / fish tagged, with V = (T^2 V(r) + r^2 V(T)) / tagged^2."""
    variance = run_tags.estimate**2 * clips.variance + clips.estimate**2 * run_tags.variance
    return Quantity(run_tags.estimate * clips.estimate, variance).scaled(1 / tagged)


def _spread(sample: TagSample) -> float:
    n = sample.effective_sample
    return sample.size * max(sample.size - n, 0) / (n * max(n - 1, 1))


def _binomial(found: float, sample: TagSample) -> float:
    return found * max(0, 1 - found / sample.effective_sample)
