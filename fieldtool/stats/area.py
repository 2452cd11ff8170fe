"""Areas under curves of counts."""

from collections.abc import Sequence
from itertools import pairwise


def trapezoid_area(days: Sequence[float], counts: Sequence[float]) -> float:
    """Area under straight lines through the counts: sum of (t[i] - t[i-1]) (p[i] + p[i-1]) / 2.

    For nightly catches of fry that pass once, the area is a number of fish (Heinl, Koerner and Blick
    2000, after English et al. 1992). Days must rise. Any opening or closing zero is the caller's.
    """
    if any(later <= earlier for earlier, later in pairwise(days)):
        raise ValueError("days must rise, with no day twice")
    points = pairwise(zip(days, counts, strict=True))
    return sum((day - day_before) * (count + count_before) for (day_before, count_before), (day, count) in points) / 2
