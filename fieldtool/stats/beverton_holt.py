"""The Beverton-Holt curve, R = alpha S / (1 + alpha S / K), with lognormal error."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# Of alpha / K, times mean spawners. At either end the data do not say where the curve bends.
_LOG_BENDS = (math.log(0.01), math.log(100))


class BevertonHolt(NamedTuple):
    alpha: float
    capacity: float
    residual_variance: float

    def recruits(self, spawners: float) -> float:
        return self.alpha * spawners / (1 + self.alpha * spawners / self.capacity)

    def s_msy(self, spawners_per_recruit: float = 1, *, corrected: bool = True) -> float:
        """(K / alpha) (sqrt(alpha c) - 1), where c includes the lognormal correction (McPherson et al. 2010)."""
        scale = spawners_per_recruit * math.exp(corrected * self.residual_variance / 2)
        return max(0, self.capacity / self.alpha * (math.sqrt(self.alpha * scale) - 1))


def fit_beverton_holt(spawners: Sequence[float], recruits: Sequence[float]) -> BevertonHolt | None:
    """Least squares on logarithms. None if the best curve is flat or straight."""
    from scipy.optimize import minimize_scalar

    relative, per_spawner = np.asarray(spawners) / np.mean(spawners), np.log(np.divide(recruits, spawners))

    def log_alphas(log_bend: float) -> np.ndarray:
        return np.asarray(per_spawner + np.log1p(math.exp(log_bend) * relative))

    log_bend = minimize_scalar(lambda own: log_alphas(own).var(), bounds=_LOG_BENDS, method="bounded").x
    if min(abs(log_bend - end) for end in _LOG_BENDS) < 0.01:
        return None
    alpha = math.exp(log_alphas(log_bend).mean())
    return BevertonHolt(
        alpha, alpha * float(np.mean(spawners)) / math.exp(log_bend), float(log_alphas(log_bend).var(ddof=2))
    )
