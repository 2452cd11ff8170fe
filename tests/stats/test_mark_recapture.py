import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special
from scipy.stats import hypergeom

from fieldtool.stats import chapman_estimate, chapman_interval, chapman_variance
from fieldtool.stats.hypotheses import chi_square_tail, kolmogorov_tail


@pytest.mark.parametrize(
    ("counts", "estimate", "se"),
    [
        pytest.param((237, 468, 35), 3100, 451, id="Chapell 2013 Table 6"),
        pytest.param((500, 149, 7), 9393, 3022, id="Seber Table 3.7, in the tests of FSA"),
        pytest.param((100, 100, 20), 485, 82, id="tests of recapr"),
        pytest.param((2753, 9884, 398), 68228, 3090, id="Conne River 1991, in SPAS"),
        pytest.param((249, 7291, 51), 35057, 4270, id="ADFG Taku coho update 2024"),
        pytest.param((620, 11043, 110), 61786, 5264, id="ADFG Taku coho update 2023"),
    ],
)
def test_published_estimates(counts, estimate, se):
    assert round(chapman_estimate(*counts)) == estimate
    assert round(math.sqrt(chapman_variance(*counts))) == se


@pytest.mark.parametrize(("counts", "limits"), [((346, 184, 49), (1049, 1670)), ((50, 25, 10), (86, 228))])
def test_limits_in_the_manual_of_fsa(counts, limits):
    # FSA prints the first size outside the upper limit; we give the last inside it.
    assert chapman_interval(*counts) == (limits[0], limits[1] - 1)


@pytest.mark.parametrize("expected_recaptures", [5, 15, 100])
@pytest.mark.parametrize(("population", "marked"), [(3_000, 240), (50_000, 900)])
def test_interval_covers_the_truth(population, marked, expected_recaptures):
    rng = np.random.default_rng(expected_recaptures)
    covered = 0
    for _ in range(600):
        released = rng.binomial(population, marked / population)
        examined = rng.binomial(population, expected_recaptures / marked)
        recaptured = rng.hypergeometric(released, population - released, examined)
        # A run with no recaptures has no interval, and counts as a miss.
        if recaptured:
            lower, upper = chapman_interval(int(released), int(examined), int(recaptured))
            covered += lower <= population <= upper
    assert covered / 600 >= 0.93


@given(st.integers(1, 3000), st.integers(1, 3000), st.floats(0, 1))
def test_limits_are_where_scipy_puts_the_tails(marked, examined, share):
    recaptured = max(1, round(min(marked, examined) * share**3))
    lower, upper = chapman_interval(marked, examined, recaptured)
    handled = marked + examined - recaptured
    assert handled <= lower <= upper
    assert hypergeom.cdf(recaptured, lower, marked, examined) >= 0.025 - 1e-7
    assert lower == handled or hypergeom.cdf(recaptured, lower - 1, marked, examined) < 0.025 + 1e-7
    assert hypergeom.sf(recaptured - 1, upper + 1, marked, examined) < 0.025 + 1e-7
    assert upper == lower or hypergeom.sf(recaptured - 1, upper, marked, examined) >= 0.025 - 1e-7


def test_impossible_counts_are_refused():
    with pytest.raises(ValueError, match="12 recaptures"):
        chapman_estimate(9, 100, 12)
    with pytest.raises(ValueError, match="at least one"):
        chapman_interval(9, 100, 0)


@pytest.mark.parametrize("freedom", [1, 2, 3, 8, 51])
@pytest.mark.parametrize("statistic", [0, 1e-9, 0.4, 2.7, 30, 400, 5000])
def test_the_chi_square_tail_is_that_of_scipy(statistic, freedom):
    assert chi_square_tail(statistic, freedom) == pytest.approx(
        special.chdtrc(freedom, statistic), rel=1e-10, abs=1e-300
    )


@pytest.mark.parametrize("x", [0, 0.1, 0.149, 0.15, 0.3, 0.8, 1.22, 3, 40])
def test_the_kolmogorov_tail_is_that_of_scipy(x):
    assert kolmogorov_tail(x) == pytest.approx(special.kolmogorov(x), rel=1e-10, abs=1e-300)
