"""The Ricker curve, R = S exp(a - beta S): its fit, reference points and their uncertainty.

`a` is the log of the mean spawners returning for each spawner at low abundance, after every correction.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .regression import Array, Line, fit_line

REPLICATES = 10_000


class Curves(NamedTuple):
    """One curve or many, as numbers or arrays."""

    a: Any
    beta: Any

    @property
    def s_msy(self) -> Any:
        """(1 - W(exp(1 - a))) / beta. Zero if the stock cannot replace itself; infinite if the curve has no dome."""
        from scipy.special import lambertw

        u_msy = 1 - lambertw(np.exp(1 - np.maximum(self.a, 0))).real
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.beta > 0, np.maximum(u_msy, 0) / self.beta, np.inf)

    def yield_at(self, spawners: Any) -> Any:
        with np.errstate(over="ignore", invalid="ignore"):
            return spawners * np.expm1(self.a - self.beta * spawners)

    def range_for(self, fraction: float) -> tuple[float, float]:
        """The escapements of one curve that give this fraction of its greatest yield."""
        from scipy.optimize import brentq

        best = float(self.s_msy)
        wanted = fraction * self.yield_at(best)
        lower, upper = (
            brentq(lambda s: self.yield_at(s) - wanted, *ends) for ends in ((0, best), (best, self.a / self.beta))
        )
        return lower, upper

    def profile(self, spawners: Sequence[float], fraction: float) -> list[float]:
        """For each escapement, the share of the curves on which it gives that fraction of their greatest yield.

        A curve with no optimum counts against every escapement.
        """
        best = self.s_msy
        solved = (best > 0) & np.isfinite(best)
        wanted = fraction * self.yield_at(np.where(solved, best, 0))
        return [float(np.mean(solved & (self.yield_at(each) >= wanted))) for each in spawners]


@dataclass(frozen=True)
class RickerFit:
    """`line` regresses ln(R/S) on -S and any covariate. `offset` turns recruits into spawners, as a logarithm."""

    line: Line
    offset: float
    corrected: bool

    @property
    def curve(self) -> Curves:
        return self._curves(self.line.coefficients, self.line.residual_variance)

    def bootstrap(self) -> Curves:
        """The reports' way: residuals resampled and the line refitted, with spawners fixed."""
        line = self.line
        picked = np.random.default_rng(0).choice(line.residuals, (len(line.residuals), REPLICATES))
        shifts = np.linalg.pinv(line.design) @ picked
        variances = ((picked - line.design @ shifts) ** 2).sum(0) / line.freedom
        return self._curves(line.coefficients[:, None] + shifts, variances)

    def plausible_curves(self) -> Curves:
        """Draws from the regression's own t and chi-square distributions, which allow for few broods."""
        line, rng = self.line, np.random.default_rng(0)
        variances = line.residual_variance * line.freedom / rng.chisquare(line.freedom, REPLICATES)
        errors = np.linalg.pinv(line.design) @ rng.standard_normal((len(line.residuals), REPLICATES))
        return self._curves(line.coefficients[:, None] + errors * np.sqrt(variances), variances)

    def _curves(self, coefficients: Array, variance: Any) -> Curves:
        return Curves(coefficients[0] + self.corrected * variance / 2 + self.offset, coefficients[1])


def fit_ricker(
    spawners: Sequence[float],
    recruits: Sequence[float],
    covariate: Sequence[float] | None = None,
    *,
    spawners_per_recruit: float = 1,
    corrected: bool = True,
) -> RickerFit:
    """ln(R/S) = ln(alpha) - beta S + gamma Z, with Z standardised. `corrected` adds half the residual variance."""
    parents = np.asarray(spawners, dtype=float)
    others = [] if covariate is None else [(np.asarray(covariate) - np.mean(covariate)) / np.std(covariate, ddof=1)]
    line = fit_line(np.log(np.asarray(recruits) / parents), -parents, *others)
    return RickerFit(line, math.log(spawners_per_recruit), corrected)


def durbin_watson(residuals: Array) -> float:
    return float((np.diff(residuals) ** 2).sum() / (residuals**2).sum())


def lag_one_correlation(residuals: Array) -> float:
    return float(residuals[1:] @ residuals[:-1] / (residuals @ residuals))


def measurement_share(spawners: Sequence[float], squared_cvs: Sequence[float]) -> float:
    """mean(CV(S)^2) / variance of ln S: how much of the spread in spawners is only error."""
    return float(np.mean(squared_cvs) / np.var(np.log(spawners), ddof=1))
