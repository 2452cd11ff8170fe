"""Proportions from samples, and tag retention over several batches."""

from collections.abc import Sequence


def proportion_interval(proportion: float, sample_size: float, level: float = 0.95) -> tuple[float, float]:
    """Clopper-Pearson limits, which keep their width at 100 of 100. The sample size may be fractional."""
    from scipy.special import betaincinv

    if sample_size <= 0 or not 0 <= proportion <= 1:
        raise ValueError("needs a proportion from 0 to 1 and a sample size above 0")
    tail = (1 - level) / 2
    successes = proportion * sample_size
    failures = sample_size - successes
    lower = float(betaincinv(successes, failures + 1, tail)) if successes > 0 else 0.0
    upper = float(betaincinv(successes + 1, failures, 1 - tail)) if failures > 0 else 1.0
    return lower, upper


def retention_variance(live: Sequence[int], tested: Sequence[int], retention: Sequence[float]) -> float:
    """Variance of valid tags / live fish over batches of g live fish, m tested and retention n.

    V = sum(g^2 (1 - m/g) n (1 - n) / (m - 1)) / (sum g)^2. A batch with one fish tested takes the
    largest value that n (1 - n) can have.
    """
    total = 0.0
    for size, sample, share in zip(live, tested, retention, strict=True):
        spread = share * (1 - share) / (sample - 1) if sample > 1 else 0.25
        total += size * max(size - sample, 0) * spread
    return total / sum(live) ** 2


def retention_interval(
    live: Sequence[int], tested: Sequence[int], retention: Sequence[float], level: float = 0.95
) -> tuple[float, float]:
    """Clopper-Pearson limits at the effective sample size, (sum g)^2 / sum(g^2 (1 - m/g) / m).

    That is the size of one simple sample as precise as the batches' weighted samples. If every fish
    was tested, the retention is known and both limits equal it.
    """
    pooled = min(1.0, sum(size * share for size, share in zip(live, retention, strict=True)) / sum(live))
    untested = sum(size * max(size - sample, 0) / sample for size, sample in zip(live, tested, strict=True))
    return proportion_interval(pooled, sum(live) ** 2 / untested, level) if untested else (pooled, pooled)
