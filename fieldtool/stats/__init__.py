"""Estimators: numbers in, numbers out. The names in `__all__` are public."""

from .area import trapezoid_area
from .mark_recapture import chapman_estimate, chapman_interval, chapman_variance
from .proportions import proportion_interval, retention_interval, retention_variance
from .timing import mean_day, quantile_day, statistical_week
from .two_stage import two_stage_estimate, two_stage_variance

__all__ = [
    "chapman_estimate",
    "chapman_interval",
    "chapman_variance",
    "mean_day",
    "proportion_interval",
    "quantile_day",
    "retention_interval",
    "retention_variance",
    "statistical_week",
    "trapezoid_area",
    "two_stage_estimate",
    "two_stage_variance",
]
