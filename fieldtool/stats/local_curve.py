"""What the counts around a day lead one to expect of it."""

import math
from collections.abc import Sequence

# Before any counts are seen: the scatter of their logarithms about the curve, and the counts that this is worth.
USUAL_SCATTER, SCATTER_WORTH = 0.4, 4
# With time in spreads of the run, a bell's logarithm is a parabola whose square has the coefficient -1/2.
_PRIOR_MEANS, _PRIOR_SDS = (0, 0, -0.5), (100, 2, 0.5)


def expected_log_count(offsets: Sequence[float], counts: Sequence[int]) -> tuple[float, float]:
    """The mean and variance of the logarithm of a count at offset 0, from a parabola through the others' logarithms.

    Offsets are in spreads of the run, and counts are above zero. It is a Bayesian regression, so that two or three
    counts give a wide answer, not none. A count of n has the variance s^2 + 1/n.
    """
    import numpy as np

    design, logs, chance = np.vander(offsets, 3, increasing=True), np.log(counts), 1 / np.array(counts)
    prior = np.diag(1 / np.square(_PRIOR_SDS))
    scatter = USUAL_SCATTER**2
    for _ in range(2):
        weights = 1 / (scatter + chance)
        covariance = np.linalg.inv(design.T * weights @ design + prior)
        curve = covariance @ (design.T * weights @ logs + prior @ _PRIOR_MEANS)
        freedom = len(logs) - 3 + np.trace(covariance @ prior)
        misfit = weights @ (logs - design @ curve) ** 2
        scatter = max(scatter * (SCATTER_WORTH + misfit) / (SCATTER_WORTH + freedom), USUAL_SCATTER**2 / 2)
    return float(curve[0]), float(covariance[0, 0] + scatter + min(1, math.exp(min(0, -curve[0]))))
