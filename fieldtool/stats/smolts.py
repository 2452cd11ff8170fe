"""Parr and smolt abundance, from juveniles tagged and the share of the brood's adults that come back clipped."""

import math
from typing import NamedTuple

import numpy as np

from .mark_recapture import chapman_estimate, chapman_variance
from .quantity import Quantity

_PARR_PRIOR_SD = 1_000_000
_SURVIVAL_PRIOR = (0.3, 0.3)


class Juveniles(NamedTuple):
    smolts: Quantity
    parr: Quantity | None = None
    overwinter_survival: Quantity | None = None


class BySeason(NamedTuple):
    fall: float
    spring: float


def one_season(tagged: int, examined: int, clipped: int) -> Juveniles:
    """Chapman's estimate, with the adults as the second event (McPherson et al. 2010)."""
    return Juveniles(Quantity(chapman_estimate(tagged, examined, clipped), chapman_variance(tagged, examined, clipped)))


def two_seasons(
    clipped_released: BySeason, valid: BySeason, recovered: BySeason, examined: int, clipped: int
) -> Juveniles:
    """The Unuk method (Johnson 2013). Needs a recovered tag of each season.

    S = (spring valid x fall tags) / (fall valid x spring tags), V(S) = S^2 (1/v_f + 1/v_s); smolts are Chapman's
    with M = S M_f + M_s; parr = smolts / S. The plan's eq. 9 treats smolts and S as independent, though smolts
    rise with S; the parr variance here takes off that covariance.
    """
    survival = valid.spring * recovered.fall / (valid.fall * recovered.spring)
    of_survival = survival**2 * (1 / recovered.fall + 1 / recovered.spring)
    marked, of_marked = (
        survival * clipped_released.fall + clipped_released.spring,
        clipped_released.fall**2 * of_survival,
    )
    smolts = (marked + 1) * (examined + 1) / (clipped + 1) - 1
    of_inverse = clipped * (1 - clipped / examined) / (clipped + 1) ** 4
    variance = (examined + 1) ** 2 * (
        (marked + 1) ** 2 * of_inverse + of_marked / (clipped + 1) ** 2 - of_inverse * of_marked
    )
    covariance = clipped_released.fall * (examined + 1) / (clipped + 1) * of_survival
    squared_cv = variance / smolts**2 + of_survival / survival**2 - 2 * covariance / (smolts * survival)
    parr = smolts / survival
    return Juveniles(
        Quantity(smolts, variance if variance > 0 else math.nan),
        Quantity(parr, parr**2 * squared_cv if squared_cv > 0 else math.nan),
        Quantity(survival, of_survival),
    )


def with_wand(
    tagged: BySeason,
    decoded: BySeason,
    by_wand: BySeason,
    examined: int,
    clipped: int,
    right: BySeason,
    wrong: BySeason,
) -> Juveniles:
    """The Chilkat model's posterior means and variances (Chapell 2013, Appendix E), by integration on a grid.

    A fall fish is wanded as a spring one with chance fp ~ Beta(wrong.fall, right.fall), and the reverse with fn.
    With qf = fall tagged / parr and qs = spring tagged / smolts, a wanded fish is called fall with chance
    ((1 - fp) qf + fn qs) / (qf + qs). The report reverses those errors, and applies them to decoded tags too.
    Priors: survival Beta(0.3, 0.3); parr half-normal, with an SD of a million or 1.5 times a crude estimate if more.
    """
    from scipy.special import betaincinv, logsumexp, xlog1py, xlogy

    def quantiles(a: float, b: float, points: int) -> np.ndarray:
        return np.asarray(betaincinv(a, b, (np.arange(points) + 0.5) / points))

    survival = quantiles(*_SURVIVAL_PRIOR, 2000)
    fall = tagged.fall * survival / (tagged.fall * survival + tagged.spring)
    fp, fn = (quantiles(max(bad, 0.5), max(good, 0.5), 24) for bad, good in zip(wrong, right, strict=True))
    called_fall = fall[:, None, None] * (1 - fp[:, None]) + (1 - fall[:, None, None]) * fn
    of_wand = logsumexp(xlogy(by_wand.fall, called_fall) + xlog1py(by_wand.spring, -called_fall), axis=(1, 2))
    of_season = xlogy(decoded.fall, fall) + xlog1py(decoded.spring, -fall) + of_wand
    # Parr are integrated by way of the clipped share, which the data pin down whatever the survival.
    share = quantiles(clipped + 1, examined - clipped + 1, 400)
    parr = (tagged.fall + tagged.spring / survival)[:, None] / share
    fall_share = (decoded.fall + by_wand.fall + 1) / (sum(decoded) + sum(by_wand) + 2)
    prior_sd = max(_PARR_PRIOR_SD, 1.5 * tagged.fall * examined / (clipped * fall_share))
    log_weight = of_season[:, None] + np.log(parr / share) - 0.5 * (parr / prior_sd) ** 2
    weight = np.exp(log_weight - logsumexp(log_weight))

    def moments(values: np.ndarray) -> Quantity:
        mean = float((weight * values).sum())
        return Quantity(mean, float((weight * (values - mean) ** 2).sum()))

    return Juveniles(moments(parr * survival[:, None]), moments(parr), moments(survival[:, None]))
