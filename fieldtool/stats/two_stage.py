"""A stratified two-stage creel survey (Chapell 2013, after Cochran 1977).

Of a stratum's D periods, d are sampled at random. In period i, M_i boats land and m_i are interviewed, giving
values y_ij. A period with no boats is a real zero. What a thin sample cannot tell is borrowed from the rest.
"""

import math
from collections.abc import Sequence
from statistics import fmean, variance
from typing import NamedTuple

from .limits import Figure, t_quantile

# These CVs are our own broad judgement, for where the sample cannot give them.
PERIOD_CV = 0.8  # of the periods' totals in a stratum
BOAT_CV = 1.5  # of the boats' catches in a period
BORROWED_RATE_CV = 0.2  # of a period's catch per boat about its stratum's: busy periods may also be the good ones
OTHER_STRATUM_RATE_CV = 0.5  # of a stratum's catch per boat about the whole survey's
# PERIOD_CV counts as this many degrees of freedom, and is used when the sample has fewer.
PERIOD_CV_FREEDOM = 3
# The Cornish-Fisher shift of a 97.5% point is (2z^2 + 1)/6 = 1.45 times the skewness. A lognormal's skewness is over
# 3 CV, and a sample that missed the busy periods understates the CV, so simulation asks for about 5 CV.
SKEW_ALLOWANCE = 7
# A sample this large, whose boat counts and total vary this little, has no skew to speak of.
EVEN_FREEDOM, EVEN_BOATS_CV, EVEN_TOTAL_CV = 12, 0.6, 0.2


class Period(NamedTuple):
    boats: int
    answers: Sequence[float]  # one for each boat interviewed

    @property
    def lacks_interviews(self) -> bool:
        return self.boats > 0 and not self.answers


class StratumSample(NamedTuple):
    periods: int
    sampled: Sequence[Period]


class Expansion(NamedTuple):
    """One stratum's total."""

    estimate: float
    variance: float
    freedom: int
    usual_variance: float  # what the variance would be if its periods varied by PERIOD_CV
    boats_cv: float  # of its periods' boat counts
    borrows: bool  # for a period with no interview, or for want of a second period


class _Rate(NamedTuple):
    """The catch per boat that is lent to periods with no interview."""

    mean: float
    variance: float


def two_stage_estimate(periods: int, boats: Sequence[int], interviews: Sequence[Sequence[float]]) -> float:
    """Y = D mean(Y_i), where Y_i = M_i mean(y_ij). A period with boats needs at least one interview."""
    return expand_strata([_checked(periods, boats, interviews)])[0].estimate


def two_stage_variance(periods: int, boats: Sequence[int], interviews: Sequence[Sequence[float]]) -> float | None:
    """V = (1 - d/D) D^2 s1^2 / d + (D/d) sum(M_i^2 (1 - m_i/M_i) s2_i^2 / m_i).

    s1^2 is the sample variance of the Y_i, and s2_i^2 that among a period's boats. A census zeroes
    its stage's term. Otherwise a stage with a sample of one leaves V unknown, and this gives None.
    """
    stratum = _checked(periods, boats, interviews)
    if len(boats) == 1 < periods or any(len(period.answers) == 1 < period.boats for period in stratum.sampled):
        return None
    return expand_strata([stratum])[0].variance


def expand_strata(strata: Sequence[StratumSample]) -> list[Expansion]:
    """Each stratum needs a sampled period, and if any boat came in, some boat needs to have been interviewed.

    A period with boats but no interview takes its stratum's catch per boat, and one with a single interview its
    stratum's variance among boats. A stratum that has neither takes the whole survey's.
    """
    everywhere = [period for stratum in strata for period in stratum.sampled]
    rates = [_rate_to_lend(stratum.sampled, everywhere) for stratum in strata]
    totals = [
        [period.boats * (fmean(period.answers) if period.answers else rate.mean) for period in stratum.sampled]
        for stratum, rate in zip(strata, rates, strict=True)
    ]
    mean_period = fmean(total for found in totals for total in found)
    return [
        _expand(stratum, found, rate, _variance_among_boats(stratum.sampled, everywhere), mean_period)
        for stratum, found, rate in zip(strata, totals, rates, strict=True)
    ]


def total_of_strata(strata: Sequence[Expansion]) -> Figure:
    """Limits by Student's t with Satterthwaite's degrees of freedom, made to lean upward.

    Most boats come in a few busy periods. A sample that misses them has both a low total and a low variance, so
    limits that reach equally each way are too often under the truth. Only a large, even sample is given those.
    """
    total = sum(stratum.estimate for stratum in strata)
    sample_variance = sum(stratum.variance for stratum in strata)
    if not total:
        return Figure(0, math.sqrt(sample_variance), 0, 0)
    freedom, pooled = 0.0, sample_variance
    if sample_variance:
        freedom = sample_variance**2 / sum(stratum.variance**2 / stratum.freedom for stratum in strata)
    if freedom < PERIOD_CV_FREEDOM - 1e-9:
        usual = sum(stratum.usual_variance for stratum in strata)
        pooled = (freedom * sample_variance + PERIOD_CV_FREEDOM * usual) / (freedom + PERIOD_CV_FREEDOM)
        freedom += PERIOD_CV_FREEDOM
    cv, t = math.sqrt(pooled) / total, t_quantile(freedom)
    is_even = fmean(stratum.boats_cv for stratum in strata) <= EVEN_BOATS_CV and cv <= EVEN_TOTAL_CV
    if is_even and freedom >= EVEN_FREEDOM and not any(stratum.borrows for stratum in strata):
        return Figure(total, math.sqrt(sample_variance), total - t * math.sqrt(pooled), total + t * math.sqrt(pooled))
    lower, upper = total * math.exp(-t * cv), total * (1 + t * cv + SKEW_ALLOWANCE * cv**2)
    return Figure(total, math.sqrt(sample_variance), lower, upper)


def _expand(
    stratum: StratumSample, totals: list[float], rate: _Rate, among_boats: float, mean_period: float
) -> Expansion:
    sampled = len(totals)
    weight = stratum.periods / sampled
    within = 0.0
    for period in stratum.sampled:
        if period.answers:
            spread = variance(period.answers) if len(period.answers) > 1 else among_boats
            within += weight * _variance_of_total(period.boats, len(period.answers), spread)
    # One borrowed rate serves all these boats, so its error is not averaged away among their periods.
    unseen = sum(period.boats for period in stratum.sampled if period.lacks_interviews)
    borrowed = weight**2 * (unseen**2 * rate.variance + unseen * among_boats)
    usual_spread = (PERIOD_CV * (fmean(totals) or mean_period)) ** 2
    spread = variance(totals) if sampled > 1 else usual_spread
    return Expansion(
        estimate=stratum.periods * fmean(totals),
        variance=_variance_of_total(stratum.periods, sampled, spread) + within + borrowed,
        freedom=sampled - 1 if sampled > 1 else PERIOD_CV_FREEDOM,
        usual_variance=_variance_of_total(stratum.periods, sampled, usual_spread) + within + borrowed,
        boats_cv=_cv([period.boats for period in stratum.sampled]),
        borrows=unseen > 0 or sampled == 1 < stratum.periods,
    )


def _cv(boats: list[int]) -> float:
    if len(boats) < 2 or not any(boats):
        return PERIOD_CV
    return math.sqrt(variance(boats)) / fmean(boats)


def _variance_of_total(size: int, sampled: int, spread: float) -> float:
    return size * (size - sampled) * spread / sampled


def _rate_to_lend(stratum: Sequence[Period], everywhere: Sequence[Period]) -> _Rate:
    """The ratio estimator R = sum(Y_i) / sum(M_i), over the periods with interviews."""
    if not any(period.lacks_interviews for period in stratum):
        return _Rate(0, 0)
    lenders, cv = [period for period in stratum if period.answers], BORROWED_RATE_CV
    if not lenders:
        lenders, cv = [period for period in everywhere if period.answers], OTHER_STRATUM_RATE_CV
    boats = sum(period.boats for period in lenders)
    mean = sum(period.boats * fmean(period.answers) for period in lenders) / boats
    by_chance = _variance_among_boats(lenders, everywhere) / sum(len(period.answers) for period in lenders)
    among_periods = 0.0
    if len(lenders) > 1:
        misses = [period.boats * (fmean(period.answers) - mean) for period in lenders]
        among_periods = len(lenders) * variance(misses) / boats**2
    return _Rate(mean, max(by_chance, among_periods) + (cv * mean) ** 2)


def _variance_among_boats(stratum: Sequence[Period], everywhere: Sequence[Period]) -> float:
    """Of the stratum's boats if they differ at all, else of the whole survey's, else the usual."""
    answers: list[float] = []
    for periods in (stratum, everywhere):
        answers = [answer for period in periods for answer in period.answers]
        if len(set(answers)) > 1:
            mean = fmean(answers)
            return math.fsum((answer - mean) ** 2 for answer in answers) / (len(answers) - 1)
    return (BOAT_CV * max(answers, default=0)) ** 2


def _checked(periods: int, boats: Sequence[int], interviews: Sequence[Sequence[float]]) -> StratumSample:
    sampled = [Period(*pair) for pair in zip(boats, interviews, strict=True)]
    if not 0 < len(sampled) <= periods:
        raise ValueError("the periods sampled must number from one to all that the stratum holds")
    if any(len(period.answers) > period.boats or period.lacks_interviews for period in sampled):
        raise ValueError("a period with boats needs from one interview to as many as there were boats")
    return StratumSample(periods, sampled)
