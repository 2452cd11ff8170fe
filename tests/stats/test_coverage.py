from collections import Counter

import numpy as np
import pytest

from fieldtool import stats
from tests.stats.simulations import STUDIES, coverage

RUNS = 1500


@pytest.mark.parametrize("name", STUDIES)
def test_a_95_percent_interval_holds_the_truth_that_often(name):
    study, small_counts = STUDIES[name]
    held, answered = coverage(study, RUNS)
    assert answered > 0.95
    assert 0.93 <= held <= (1 if small_counts else 0.98)


def test_the_variance_of_a_weighted_mean_length_is_that_of_repeated_samples():
    rng = np.random.default_rng(4)
    sizes, strata = (300, 3000), [stats.Stratum(300, 60), stats.Stratum(3000, 60)]
    weeks = [
        np.round(rng.normal(mean, 30, size)) * (rng.random(size) < 0.5)
        for mean, size in zip((520, 600), sizes, strict=True)
    ]
    samples = ([rng.choice(week, 60, replace=False) for week in weeks] for _ in range(RUNS))
    means, variances = np.array(
        [stats.stratified_mean(strata, [Counter(one[one > 0]) for one in sample]) for sample in samples]
    ).T
    of_the_class = np.concatenate(weeks)
    assert means.mean() == pytest.approx(of_the_class[of_the_class > 0].mean(), abs=0.5)
    assert variances.mean() == pytest.approx(means.var(), rel=0.1)
