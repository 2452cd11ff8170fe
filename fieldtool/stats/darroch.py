"""Mark-recapture stratified by time of release and of recovery (Darroch 1961; Seber 1982, ch. 11).

Capture may differ between strata. Within one, marked and unmarked fish must move and be caught alike.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .hypotheses import chi_square_test
from .limits import Figure, lognormal_figure

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

FEWEST_RECAPTURES = 5
WORST_CONDITION = 1000


class InadmissibleError(ValueError):
    """The equations have no solution that a river could have."""


@dataclass(frozen=True)
class Darroch:
    estimate: float
    se: float
    by_release: list[float]  # fish passing the marking site in each release stratum
    by_recovery: list[float]

    @property
    def figure(self) -> Figure:
        return lognormal_figure(self.estimate, self.se)


@dataclass(frozen=True)
class Pooling:
    """Which of the original strata make up each row and column, and the counts after pooling."""

    rows: list[list[int]]
    columns: list[list[int]]
    released: list[float]
    examined: list[float]
    recaptures: list[list[float]]
    rejected: list[str]  # why each finer solution was inadmissible


def darroch_estimate(
    released: Sequence[float], examined: Sequence[float], recaptures: Sequence[Sequence[float]]
) -> Darroch:
    """For a square table m of recaptures, releases a and examined fish C (marked included): r = m^-1 a, N = sum(C r).

    r[j] is one over the chance of capture in recovery stratum j. With unmarked catch u and eta = a * (m')^-1 u,
    V = sum(eta^2 mu / a) + sum(u r (r - 1)), where mu = (m r^2) / a - 1.
    """
    import numpy as np

    a, catch, m = (np.array(part, dtype=float) for part in (released, examined, recaptures))
    if not m.any() or np.linalg.cond(m) > WORST_CONDITION:
        raise InadmissibleError("the strata are too alike to tell apart")
    unmarked = catch - m.sum(axis=0)
    r, eta = np.linalg.solve(m, a), a * np.linalg.solve(m.T, unmarked)
    if (r < 1 - 1e-9).any():
        raise InadmissibleError("a chance of recapture comes out below 0 or above 1")
    if (eta < -1e-9).any():
        raise InadmissibleError("a week's run comes out smaller than its marks")
    variance = (eta**2 * (m @ r**2 / a - 1) / a).sum() + (unmarked * r * (r - 1)).sum()
    return Darroch(float(catch @ r), math.sqrt(max(variance, 0)), (eta + a).tolist(), (catch * r).tolist())


def pooled_darroch(
    released: Sequence[float], examined: Sequence[float], recaptures: Sequence[Sequence[float]]
) -> tuple[Darroch | None, Pooling]:
    """Join neighbouring strata, the most alike first, until the table is square and admissible.

    The estimate is None if that takes it down to one stratum, which is no longer a stratified estimate.
    """
    import numpy as np

    m = np.array(recaptures, dtype=float)
    # With a last column of marks never seen again and a last row of unmarked fish, rows and columns pool alike.
    table = np.block([[m, (np.array(released) - m.sum(axis=1))[:, None]], [np.array(examined) - m.sum(axis=0), 0]])
    groups = [[[index] for index in range(size)] for size in m.shape]
    rejected: list[str] = []

    def join(axis: int, at: int) -> None:
        nonlocal table
        lines = np.moveaxis(table, axis, 0)
        table = np.moveaxis(np.vstack([lines[:at], lines[at] + lines[at + 1], lines[at + 2 :]]), 0, axis)
        groups[axis][at : at + 2] = [groups[axis][at] + groups[axis][at + 1]]

    for axis in (0, 1):
        while len(groups[axis]) > 1 and (counts := table[:-1, :-1].sum(axis=1 - axis)).min() < FEWEST_RECAPTURES:
            thinnest = int(counts.argmin())
            beside = [at for at in (thinnest - 1, thinnest) if 0 <= at < len(counts) - 1]
            join(axis, min(beside, key=lambda at: counts[at] + counts[at + 1]))
    while True:
        while len(groups[0]) != len(groups[1]):
            longer = int(len(groups[1]) > len(groups[0]))
            join(longer, _most_alike(np.moveaxis(table, longer, 0)))
        counts_now = table[:-1].sum(axis=1).tolist(), table[:, :-1].sum(axis=0).tolist(), table[:-1, :-1].tolist()
        pooling = Pooling(groups[0], groups[1], *counts_now, rejected)
        if len(groups[0]) == 1:
            return None, pooling
        try:
            return darroch_estimate(*counts_now), pooling
        except InadmissibleError as fault:
            rejected.append(f"with {len(groups[0])} strata, {fault}")
            join(0, _most_alike(table))


def _most_alike(lines: "NDArray[float64]") -> int:
    """The first of the two neighbouring lines whose proportions differ least. The last line is not a stratum."""

    def difference(at: int) -> float:
        test = chi_square_test(lines[at : at + 2].clip(0).tolist())
        return test.statistic if test else 0

    return min(range(len(lines) - 2), key=difference)
