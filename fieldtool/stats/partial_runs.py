"""Runs with days missing, made whole enough to compare with one another."""

from collections.abc import Sequence
from typing import NamedTuple

from .gaps import fills, weir_weights

# ADF&G gives no total for a year that missed more than this share of its run (Hansen et al. 2016).
MOST_MISSED = 0.4
# A weir is pulled when little is left, so an end that is short by less than this is taken as whole.
NEGLIGIBLE_END = 0.05


class WholeRun(NamedTuple):
    counts: list[float]
    missed: float  # the share of a usual run that its uncounted days hold


def whole_runs(runs: Sequence[Sequence[float | None]]) -> list[WholeRun]:
    """Gaps are filled as at a weir; a late start or early end, in the shape of the years that have those days."""
    import numpy as np

    known = np.array([[count is not None for count in run] for run in runs])
    bridged = np.array([with_gaps_filled(run) for run in runs], dtype=float)
    inside = ~np.isnan(bridged)
    values = np.nan_to_num(bridged)
    shape = np.full(values.shape[1], 1 / values.shape[1])
    for _ in range(50):  # each year's size and each day's share, fitted in turn
        sizes = np.maximum(values.sum(axis=1), 1e-9) / np.maximum(inside @ shape, 1e-9)
        # Where most years were not counting, it is because few fish were there: those years count as zeros.
        witnesses = np.where(inside.mean(axis=0) >= 0.5, inside.sum(axis=0), len(runs))
        shape = (values / sizes[:, None]).sum(axis=0).clip(0) / witnesses
        shape /= max(shape.sum(), 1e-9)
    whole = []
    for run, size, counted, spanned in zip(values, sizes, known, inside, strict=True):
        started = spanned.cumsum() > 0
        for end in (~started, started & ~spanned):
            if shape[end].sum() > NEGLIGIBLE_END:
                run[end] = size * shape[end]
        whole.append(WholeRun(run.tolist(), float(shape[~counted].sum())))
    return whole


def with_gaps_filled(run: Sequence[float | None]) -> list[float]:
    """NaN before the first count and after the last."""
    counts = {day: count for day, count in enumerate(run) if count is not None}
    missed = [day for day in range(min(counts, default=0), max(counts, default=0)) if day not in counts]
    filled = counts | fills(counts, weir_weights(list(counts), missed))
    return [filled.get(day, float("nan")) for day in range(len(run))]
