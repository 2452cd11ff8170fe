"""Whether Markov chains can be trusted: rank-normalised R-hat and bulk effective sample size (Vehtari et al. 2021)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def r_hat(draws: NDArray[Any]) -> float:
    """`draws` has a row for each chain."""
    from numpyro.diagnostics import gelman_rubin

    return max(float(gelman_rubin(_ranked_halves(own))) for own in (draws, abs(draws - np.median(draws))))


def bulk_ess(draws: NDArray[Any]) -> float:
    from numpyro.diagnostics import effective_sample_size

    return float(effective_sample_size(_ranked_halves(draws)))


def _ranked_halves(draws: NDArray[Any]) -> NDArray[Any]:
    from scipy.special import ndtri

    halves = draws[:, : draws.shape[1] // 2 * 2].reshape(2 * len(draws), -1)
    _, place, ties = np.unique(halves, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - (ties - 1) / 2)[place].reshape(halves.shape)
    return np.asarray(ndtri((ranks - 3 / 8) / (halves.size + 1 / 4)))
