"""Days that were not counted: filling them, and how far the filling may be out."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from statistics import median
from typing import Any

from .limits import Figure, exact, t_quantile

# Days apart at which a run's drift makes two counts differ as much again as day-to-day noise does.
DRIFT_DAYS = 8
FEWEST_COUNTS, FARTHEST_DAYS = 4, 4

Weights = dict[int, dict[int, float]]  # for each day to fill, the share taken of each counted day


def weir_weights(counted: Sequence[int], missed: Sequence[int]) -> Weights:
    """Hansen and Blain (2013): day i of D gets B + i (A - B) / (D + 1), from the means of two counts on each side.

    A gap with counts on one side only gets that side's mean.
    """
    weights: Weights = {}
    for _, run in groupby(enumerate(sorted(missed)), key=lambda pair: pair[1] - pair[0]):
        gap = [day for _, day in run]
        before, after = [day for day in counted if day < gap[0]][-2:], [day for day in counted if day > gap[-1]][:2]
        for place, day in enumerate(gap, start=1):
            toward = place / (len(gap) + 1) if before and after else float(bool(after))
            weights[day] = {other: (1 - toward) / len(before) for other in before} | {
                other: toward / len(after) for other in after
            }
    return weights


def line_weights(counted: Sequence[int]) -> Weights:
    """Straight lines between counts, as the trapezoid rule draws them."""
    return {
        day: {before: (after - day) / (after - before), after: (day - before) / (after - before)}
        for before, after in pairwise(counted)
        for day in range(before + 1, after)
    }


def fills(counts: Mapping[int, float], weights: Weights) -> dict[int, float]:
    return {day: sum(share * counts[other] for other, share in shares.items()) for day, shares in weights.items()}


def fill_figure(counts: Mapping[int, float], weights: Weights) -> Figure | None:
    """The fish on the filled days, with limits. None if too few days were counted to judge the error.

    Log counts h days apart are taken to differ with variance 2 s^2 (1 + h / DRIFT_DAYS). s^2 comes from how
    well each counted day is predicted by its neighbours, the larger days weighing more.
    """
    import numpy as np

    filled = {day: max(fish, 0) for day, fish in fills(counts, weights).items()}
    total = sum(filled.values())
    if not weights:
        return exact(0)
    if len(counts) < FEWEST_COUNTS:
        return None
    if total <= 0:
        return exact(0)
    stakes = dict(filled)
    for shares in weights.values():
        for other, share in shares.items():
            stakes[other] = stakes.get(other, 0) - share * max(counts[other], 0)
    days, stake = np.array(list(stakes)), np.array(list(stakes.values())) / total
    spread = float(-stake @ _variogram(np.abs(days[:, None] - days)) @ stake)
    noise, freedom = max(_noise(counts, step) for step in _steps(counts, weights))
    # The second term is the chance variation of small counts, which the weighing by size leaves out.
    log_variance = noise * max(spread, 0) + 1 / (total + 1)
    factor = math.exp(t_quantile(freedom) * math.sqrt(log_variance))
    return Figure(total, total * math.sqrt(math.expm1(min(log_variance, 50))), total / factor, total * factor)


def _variogram(apart: Any) -> Any:
    return (apart > 0) * (1 + apart / DRIFT_DAYS)


def _steps(counts: Mapping[int, float], weights: Weights) -> range:
    """How many counts away to predict from: as far as the fills reach, since pulses of fish can last for days."""
    reach = min(FARTHEST_DAYS, max(abs(day - other) for day, shares in weights.items() for other in shares))
    spacing = median(after - before for before, after in pairwise(sorted(counts)))
    return range(1, max(1, min(int(reach / spacing), len(counts) // FEWEST_COUNTS)) + 1)


def _noise(counts: Mapping[int, float], step: int) -> tuple[float, float]:
    """s^2, and its degrees of freedom."""
    import numpy as np

    days = np.array(sorted(counts))
    fish = np.array([max(counts[day], 0) for day in days], dtype=float)
    early, middle, late = slice(-2 * step), slice(step, -step), slice(2 * step, None)
    back, ahead = days[middle] - days[early], days[late] - days[middle]
    share = ahead / (back + ahead)
    logs = np.log(fish + 1 + 0.01 * fish.max())
    misses = logs[middle] - share * logs[early] - (1 - share) * logs[late]
    expected = 2 * (
        share * _variogram(back) + (1 - share) * _variogram(ahead) - share * (1 - share) * _variogram(back + ahead)
    )
    weight = fish[early] + fish[middle] + fish[late] + 1
    # Neighbouring misses share their counts, so each is worth about half an independent one.
    return float(weight @ (misses**2 / expected) / weight.sum()), float(weight.sum() ** 2 / (weight @ weight) / 2)
