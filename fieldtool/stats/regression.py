"""Least squares, with the variance of a new observation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .quantity import Quantity

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Line:
    coefficients: Array  # the intercept first
    residuals: Array
    design: Array

    @property
    def freedom(self) -> int:
        return len(self.residuals) - len(self.coefficients)

    @property
    def residual_variance(self) -> float:
        return float(self.residuals @ self.residuals / self.freedom)

    @property
    def unscaled_covariance(self) -> Array:
        inverse = np.linalg.pinv(self.design)
        return np.asarray(inverse @ inverse.T)

    @property
    def standard_errors(self) -> Array:
        return np.sqrt(self.residual_variance * np.diag(self.unscaled_covariance))

    @property
    def r_squared(self) -> float:
        observed = self.design @ self.coefficients + self.residuals
        return float(1 - self.residuals.var() / observed.var()) if observed.var() else 0

    @property
    def adjusted_r_squared(self) -> float:
        return 1 - (1 - self.r_squared) * (len(self.residuals) - 1) / self.freedom

    def predict(self, *values: float) -> Quantity:
        row = np.array([1, *values])
        leverage = row @ self.unscaled_covariance @ row
        return Quantity(float(row @ self.coefficients), float(self.residual_variance * (1 + leverage)))


def fit_line(response: Sequence[float] | Array, *predictors: Sequence[float] | Array) -> Line:
    design, observed = np.column_stack([np.ones(len(response)), *predictors]), np.asarray(response, dtype=float)
    if len(observed) <= design.shape[1]:
        raise ValueError(f"needs at least {design.shape[1] + 1} points")
    coefficients = np.linalg.pinv(design) @ observed
    return Line(coefficients, observed - design @ coefficients, design)
