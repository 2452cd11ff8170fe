"""From an index to a total: survey counts by earlier years' calibration, and trap catch by its efficiency."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev

from .limits import Figure, Z, lognormal_figure, t_quantile
from .quantity import Quantity

# Two or three trials say little of how efficiency varies, so this CV is counted as if from a few more.
USUAL_VARIATION, USUAL_VARIATION_TRIALS = 0.35, 3


def mean_expansion(indexes: Sequence[float], totals: Sequence[float]) -> Figure:
    """The mean of k years' total / index, for one more year (Hendrich et al. 2008, eq. 4a).

    `se` is the factors' standard deviation, which that report takes as a year's error of prediction. The
    limits also allow for the error of their mean, and for skew: as in `geometric_expansion`, about this factor.
    """
    factors = [total / index for index, total in zip(indexes, totals, strict=True)]
    _, _, lower, upper = geometric_expansion(indexes, totals)
    return Figure(fmean(factors), stdev(factors), lower, max(upper, fmean(factors)))


def geometric_expansion(indexes: Sequence[float], totals: Sequence[float]) -> Figure:
    """k = exp(mean d), d = ln(total / index), with limits k exp(+/- t s sqrt(1 + 1/n)) (Heinl et al. 2000)."""
    logs = [math.log(total / index) for index, total in zip(indexes, totals, strict=True)]
    factor, spread = math.exp(fmean(logs)), stdev(logs) * math.sqrt(1 + 1 / len(logs))
    reach = math.exp(t_quantile(len(logs) - 1) * spread)
    return Figure(factor, factor * spread, factor / reach, factor * reach)


def efficiency_expansion(released: Sequence[int], recaptured: Sequence[int]) -> Figure:
    """Fish passing for each one caught: (M + 1) / (R + 1) over all the trials. Needs a recapture.

    The variance is the binomial's, or that among the trials if it is larger, as it is when flow changes the catch.
    """
    marks, found, trials = sum(released), sum(recaptured), len(released)
    if not 0 < found <= marks:
        raise ValueError("needs from one recapture to as many as were released")
    factor, rate = (marks + 1) / (found + 1), found / marks
    by_chance = (marks - found) / ((marks + 1) * (found + 0.5))
    misses = sum((own_found - rate * own) ** 2 for own, own_found in zip(released, recaptured, strict=True))
    freedom = trials - 1 + USUAL_VARIATION_TRIALS
    among_trials = (
        (trials * misses / found**2 + USUAL_VARIATION_TRIALS * USUAL_VARIATION**2 / trials) / freedom
        if trials > 1
        else 0
    )
    chance, trial = (
        lognormal_figure(factor, factor * math.sqrt(variance), quantile)
        for variance, quantile in ((by_chance, Z), (among_trials, t_quantile(freedom)))
    )
    return Figure(
        factor, max(chance.se, trial.se), max(1, min(chance.lower, trial.lower)), max(chance.upper, trial.upper)
    )


def calibrated_factor(indexes: Sequence[float], totals: Sequence[Quantity], method: str) -> Quantity:
    """A factor for one more year. Every year that it expands shares the error of the calibration years' mean.

    mean: V is the factors' sample variance (Hendrich et al. 2008, eq. 4a), which leaves that error out.
    bootstrap: V = B - mean(V(pi_i)) + B / k, where B = variance of the factors (divisor k) + mean(V(pi_i)): the limit
    of the two-stage bootstrap of McPherson et al. (2010).
    geometric: as in `geometric_expansion`.
    """
    years, estimates = len(indexes), [total.estimate for total in totals]
    if method == "geometric":
        factor, se, _, _ = geometric_expansion(indexes, estimates)
        return Quantity(factor, se**2, shared={"expansion": se / math.sqrt(years + 1)})
    factor, sd, _, _ = mean_expansion(indexes, estimates)
    if method == "mean":
        return Quantity(factor, sd**2, sd**2 / years, {"expansion": sd / math.sqrt(years)})
    measurement = fmean(total.variance / index**2 for index, total in zip(indexes, totals, strict=True))
    spread = sd**2 * (years - 1) / years
    of_mean = (spread + (0 if math.isnan(measurement) else measurement)) / years
    return Quantity(factor, spread + of_mean, shared={"expansion": math.sqrt(of_mean)})
