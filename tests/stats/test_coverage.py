import pytest

from tests.stats.simulations import STUDIES, coverage

RUNS = 1500


@pytest.mark.parametrize("name", STUDIES)
def test_a_95_percent_interval_holds_the_truth_that_often(name):
    study, small_counts = STUDIES[name]
    held, answered = coverage(study, RUNS)
    assert answered > 0.95
    assert 0.93 <= held <= (1 if small_counts else 0.98)
