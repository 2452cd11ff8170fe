"""95% limits from a variance, and limits of sums and products from those of their parts."""

import math
from collections.abc import Iterable
from typing import NamedTuple

Z = 1.959963984540054


class Figure(NamedTuple):
    estimate: float
    se: float
    lower: float
    upper: float


def t_quantile(freedom: float) -> float:
    """The 97.5% point of Student's t."""
    from scipy.special import stdtrit

    return float(stdtrit(max(freedom, 1), 0.975))


def lognormal_figure(estimate: float, se: float, quantile: float = Z) -> Figure:
    """Limits that divide and multiply, for a quantity that cannot be negative."""
    factor = math.exp(quantile * math.sqrt(math.log1p((se / estimate) ** 2))) if estimate > 0 else 1
    return Figure(estimate, se, estimate / factor, estimate * factor)


def figure_sum(parts: Iterable[Figure]) -> Figure:
    """Of independent parts. The distances to their limits add in squares, each side apart, so skew is kept."""
    figures = list(parts)
    total = sum(part.estimate for part in figures)
    below = math.hypot(*(part.estimate - part.lower for part in figures))
    above = math.hypot(*(part.upper - part.estimate for part in figures))
    return Figure(total, math.hypot(*(part.se for part in figures)), total - below, total + above)


def figure_product(*parts: Figure) -> Figure:
    """Of independent positive parts: V = V1 X2^2 + V2 X1^2 + V1 V2, and limits as in a sum of their logarithms."""
    total = math.prod(part.estimate for part in parts)
    if total <= 0:
        return Figure(0, 0, 0, 0)
    variance = math.prod(part.estimate**2 + part.se**2 for part in parts) - total**2
    below = math.hypot(*(math.log(part.estimate / part.lower) if part.lower > 0 else math.inf for part in parts))
    above = math.hypot(*(math.log(part.upper / part.estimate) for part in parts))
    return Figure(total, math.sqrt(max(variance, 0)), total * math.exp(-below), total * math.exp(above))


def exact(value: float) -> Figure:
    return Figure(value, 0, value, value)
