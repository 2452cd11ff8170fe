"""One stratum of a two-stage creel survey (Chapell 2013, after Cochran 1977).

Of D periods, d are sampled at random. In period i, M_i boats land and m_i are interviewed, giving
values y_ij. A period with no boats is a real zero; one with boats needs at least one interview.
"""

import math
from collections.abc import Sequence
from statistics import fmean, variance


def two_stage_estimate(periods: int, boats: Sequence[int], interviews: Sequence[Sequence[float]]) -> float:
    """Y = D mean(Y_i), where Y_i = M_i mean(y_ij)."""
    return periods * fmean(_period_totals(periods, boats, interviews))


def two_stage_variance(periods: int, boats: Sequence[int], interviews: Sequence[Sequence[float]]) -> float | None:
    """V = (1 - d/D) D^2 s1^2 / d + (D/d) sum(M_i^2 (1 - m_i/M_i) s2_i^2 / m_i).

    s1^2 is the sample variance of the Y_i, and s2_i^2 that among a period's boats. A census zeroes
    its stage's term. Otherwise a stage with a sample of one leaves V unknown, and this gives None.
    """
    totals = _period_totals(periods, boats, interviews)
    between = _variance_of_total(periods, totals)
    within = [_variance_of_total(landed, values) for landed, values in zip(boats, interviews, strict=True)]
    total = between + periods / len(totals) * sum(within)
    return None if math.isnan(total) else total


def _variance_of_total(size: int, sample: Sequence[float]) -> float:
    if len(sample) == size:
        return 0.0
    return size * (size - len(sample)) * variance(sample) / len(sample) if len(sample) > 1 else math.nan


def _period_totals(periods: int, boats: Sequence[int], interviews: Sequence[Sequence[float]]) -> list[float]:
    pairs = list(zip(boats, interviews, strict=True))
    if not 0 < len(pairs) <= periods:
        raise ValueError("the periods sampled must number from one to all that the stratum holds")
    if any(len(values) > landed or (landed and not values) for landed, values in pairs):
        raise ValueError("a period with boats needs from one interview to as many as there were boats")
    return [landed * fmean(values) if landed else 0.0 for landed, values in pairs]
