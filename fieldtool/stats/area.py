"""Areas under curves of counts."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from .limits import Figure, lognormal_figure, t_quantile

MAX_ITERATIONS = 100
# The CV of a survey's count, where too few can show it, and the degrees of freedom that it counts as. Our judgement.
COUNT_CV, COUNT_CV_FREEDOM = 0.3, 5
# The residuals alone give the limits if they have this many degrees of freedom, and give the area at most this CV.
FEWEST_FREEDOM, LARGEST_AREA_CV = 3, 0.25


def trapezoid_area(days: Sequence[float], counts: Sequence[float]) -> float:
    """Area under straight lines through the counts: sum of (t[i] - t[i-1]) (p[i] + p[i-1]) / 2.

    For nightly catches of fry that pass once, the area is a number of fish (Heinl, Koerner and Blick
    2000, after English et al. 1992). Days must rise. Any opening or closing zero is the caller's.
    """
    if any(later <= earlier for earlier, later in pairwise(days)):
        raise ValueError("days must rise, with no day twice")
    points = pairwise(zip(days, counts, strict=True))
    return sum((day - day_before) * (count + count_before) for (day_before, count_before), (day, count) in points) / 2


def fish_days(days: Sequence[float], counts: Sequence[float], stream_life: float) -> float:
    """The trapezoid area under standing counts. A first or last count that is not zero adds count x stream life / 2."""
    return trapezoid_area(days, counts) + (counts[0] + counts[-1]) * stream_life / 2


def trapezoid_sensitivity(days: Sequence[float], counts: Sequence[float], stream_life: float) -> float:
    """The CV of `fish_days` over that of one count: sqrt(sum(a_i^2)) / sum(a_i), where count i adds a_i to the area."""
    reaches = [stream_life, *(later - earlier for earlier, later in pairwise(days)), stream_life]
    areas = [count * (before + after) for count, (before, after) in zip(counts, pairwise(reaches), strict=True)]
    return math.hypot(*areas) / sum(areas)


def area_limits(area: float, sensitivity: float, scatter: float = 0, freedom: float = 0) -> Figure:
    """From the counts' own CV, `scatter`, pooled with COUNT_CV by their degrees of freedom."""
    pooled = (freedom * scatter**2 + COUNT_CV_FREEDOM * COUNT_CV**2) / (freedom + COUNT_CV_FREEDOM)
    return lognormal_figure(area, area * sensitivity * math.sqrt(pooled), t_quantile(freedom + COUNT_CV_FREEDOM))


class Bell(NamedTuple):
    area: float
    relative_variance: float  # of the area
    freedom: float
    peak_day: float
    spread: float
    fitted: list[float]
    scatter: float = 0  # the CV of the counts about it
    sensitivity: float = 1  # the CV of its area over that of one count

    def count_on(self, day: float) -> float:
        height = self.area / self.spread / math.sqrt(2 * math.pi)
        return height * math.exp(-0.5 * ((day - self.peak_day) / self.spread) ** 2)

    def area_until(self, day: float) -> float:
        return self.area * (1 + math.erf((day - self.peak_day) / self.spread / math.sqrt(2))) / 2

    def around(self, area: float, sensitivity: float | None = None) -> Figure:
        """Limits for this or the trapezoid's area, whose errors come from the same counts.

        A curve that is bent to one or two counts leaves residuals that are tiny or, once corrected, huge.
        """
        cv = math.sqrt(self.relative_variance)
        if self.freedom >= FEWEST_FREEDOM and cv <= LARGEST_AREA_CV:
            return lognormal_figure(area, area * cv, t_quantile(self.freedom))
        return area_limits(area, sensitivity or self.sensitivity, self.scatter, self.freedom)


def gaussian_area(days: Sequence[float], counts: Sequence[float]) -> Bell | None:
    """Millar et al. (2012): fit ln(count) = b0 + b1 t + b2 t^2 by Poisson regression.

    The area is sqrt(-pi / b2) exp(b0 - b1^2 / (4 b2)). None if there is no such bell: b2 must be negative,
    which takes three counts above zero. The variance is by the delta method, from the residuals themselves
    rather than a Poisson's, since a survey's error grows with its count.
    """
    import numpy as np

    y, centre = np.array(counts, dtype=float), float(np.mean(days))
    if (y > 0).sum() < 3:
        return None
    scale = float(np.std(days))
    design = np.vander((np.array(days) - centre) / scale, 3, increasing=True)
    mean = (y + y.mean()) / 2
    for _ in range(MAX_ITERATIONS):
        information = design.T @ (mean[:, None] * design)
        b = np.linalg.lstsq(information, design.T @ (mean * np.log(mean) + y - mean), rcond=None)[0]
        mean, previous = np.exp((design @ b).clip(-300, 50)), mean
        if np.abs(mean - previous).max() < 1e-9 * y.max():
            break
    if b[2] >= 0 or (height := b[0] - b[1] ** 2 / (4 * b[2])) > 40:
        return None
    gradient = np.array([1, -b[1] / (2 * b[2]), b[1] ** 2 / (4 * b[2] ** 2) - 1 / (2 * b[2])])
    inverse = np.linalg.pinv(information)
    leverage = (mean * np.einsum("ij,jk,ik->i", design, inverse, design)).clip(0, 0.99)
    pull = design @ inverse @ gradient  # on the log area, of one fish in each count
    shares = (pull * mean) ** 2
    return Bell(
        area=float(scale * np.sqrt(-np.pi / b[2]) * np.exp(height)),
        relative_variance=float((pull**2 * ((y - mean) / (1 - leverage)) ** 2).sum()),
        freedom=float(min(len(y) - 3, shares.sum() ** 2 / (shares @ shares))),
        peak_day=float(centre - scale * b[1] / (2 * b[2])),
        spread=float(scale / np.sqrt(-2 * b[2])),
        fitted=mean.tolist(),
        scatter=float(np.sqrt(((y - mean) ** 2).sum() / (mean**2 * (1 - leverage)).sum())),
        sensitivity=float(np.sqrt(shares.sum())),
    )
