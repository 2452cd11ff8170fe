"""Run timing from daily counts (Mundy 1984, as used by Chapell 2013), and statistical weeks."""

import datetime as dt
from collections.abc import Sequence
from itertools import accumulate


def quantile_day(days: Sequence[int], counts: Sequence[float], share: float) -> int:
    """The first day on which the cumulative count reaches the share of the total. Days must rise."""
    target = share * _total(counts)
    return next(day for day, so_far in zip(days, accumulate(counts), strict=True) if so_far >= target)


def mean_day(days: Sequence[int], counts: Sequence[float]) -> float:
    """sum(t c) / sum(c). Assumes steady effort and a whole run: a partial one biases it early."""
    return sum(day * count for day, count in zip(days, counts, strict=True)) / _total(counts)


def statistical_week(day: dt.date) -> int:
    """ADF&G's week, Sunday to Saturday. Week 1 runs from 1 January to the first Saturday, however short."""
    new_year = dt.date(day.year, 1, 1)
    return ((day - new_year).days + new_year.isoweekday() % 7) // 7 + 1


def _total(counts: Sequence[float]) -> float:
    if sum(counts) <= 0:
        raise ValueError("the counts must add up to more than zero")
    return sum(counts)
