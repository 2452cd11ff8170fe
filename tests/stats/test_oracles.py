"""Against the answers of other programs: recapr, FSA, SPAS, spwnr, auc_oksox and creelr."""

import csv
import datetime as dt
import json
import math

import numpy as np
import pytest

from fieldtool import stats


@pytest.fixture
def oracle(outside):
    def cases(method):
        with (outside / "oracle-values.csv").open(encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file) if row["method"] == method]
        assert rows
        return [(json.loads(row["inputs"]), json.loads(row["expected"])) for row in rows]

    return cases


def test_chapman(oracle):
    for given, expected in oracle("chapman"):
        found = stats.chapman_figure(given["n1"], given["n2"], given["m2"])
        assert found.estimate == pytest.approx(expected["N"], abs=0.51)
        assert found.se == pytest.approx(expected.get("se", found.se), abs=0.51)


def test_survey_areas(oracle):
    for given, expected in oracle("auc_fish_days"):
        assert stats.trapezoid_area(given["day"], given["count"]) == pytest.approx(expected["trapezoid"], abs=0.1)
        assert stats.gaussian_area(given["day"], given["count"]).area == pytest.approx(expected["gaussian"], abs=0.1)
    for given, expected in oracle("auc_trapezoid_with_tails"):
        assert stats.fish_days(given["day"], given["count"], given["stream_life"]) == expected["fish_days"]


def test_access_creel(oracle):
    for given, expected in oracle("creel_access_two_stage"):
        for column, name in (("rod_hours", "effort"), ("catch", "catch")):
            total = 0
            for kind, days in given["days_in_stratum"].items():
                values = [[value] for value, day in zip(given[column], given["day_type"], strict=True) if day == kind]
                total += stats.two_stage_estimate(round(days / given["period_probability"]), [1] * len(values), values)
            assert total == expected[name]


def test_statistical_weeks(oracle):
    for given, expected in oracle("adfg_stat_week"):
        assert [stats.statistical_week(dt.date.fromisoformat(date)) for date in given["dates"]] == expected["week"]


def test_darroch_of_recapr():
    recaptures = np.array([[59, 30, 1], [45, 280, 38], [0, 42, 25]])
    found = stats.darroch_estimate([484, 1468, 399], recaptures.sum(axis=0) + np.array([847, 6616, 2489]), recaptures)
    assert (found.estimate, found.se) == pytest.approx((54053.47, 4890.999), abs=0.005)


def test_stratified_sum_of_recapr():
    found = stats.figure_sum([stats.chapman_figure(100, 100, 10), stats.chapman_figure(200, 500, 10)])
    assert (round(found.estimate), found.se) == pytest.approx((10080, 2552.195), abs=0.001)


@pytest.mark.parametrize(
    ("table", "yates", "statistic"),
    [
        ([[30, 15, 1, 238], [0, 22, 15, 162]], True, 44.43179),
        ([[30, 37, 16], [317, 3579, 1473]], True, 125.4408),
        ([[46, 37], [238, 162]], True, 0.3185941),
        ([[20, 15], [30, 185]], True, 32.44394),
        ([[20, 15], [80, 85]], True, 0.5541126),
        # Chapell 2013: its counts by period, by tributary and by sex. The report misprints the first and last.
        ([[11, 101], [20, 105]], False, 1.98346),
        ([[9, 74], [24, 291], [2, 68]], False, 3.52775),
        ([[145, 92], [13, 19]], False, 4.91548),
        ([[245, 218], [13, 19]], False, 1.81187),
        ([[145, 92], [245, 218]], False, 4.34067),
    ],
)
def test_chi_square_of_recapr_and_chapell(table, yates, statistic):
    assert stats.chi_square_test(table, yates=yates).statistic == pytest.approx(statistic, rel=1e-5)


def test_kolmogorov_smirnov_is_that_of_scipy():
    from collections import Counter

    from scipy.stats import ks_2samp, kstwobign

    rng = np.random.default_rng(1)
    one, other = (5 * np.round(rng.normal(mean, 20, size)) for mean, size in ((140, 237), (146, 35)))
    found = stats.ks_test(Counter(one), Counter(other))
    assert found.statistic == pytest.approx(ks_2samp(one, other).statistic)
    assert found.p == pytest.approx(kstwobign.sf(found.statistic * math.sqrt(237 * 35 / 272)))


@pytest.mark.parametrize(
    ("p_values", "recaptured", "case"),
    [
        *[((0.5, 0.5, 0.5), 50, "I"), ((0.01, 0.5, 0.01), 50, "II"), ((0.5, 0.01, 0.01), 50, "III")],
        *[
            ((0.01, 0.01, 0.01), 50, "IV"),
            ((0.01, 0.5, 0.5), 50, None),
            ((0.01, 0.01, 0.5), 50, "IV"),
            ((0.5, 0.5, 0.01), 50, "I"),
        ],
        *[((0.15, 0.5, 0.01), 20, "II"), ((0.5, 0.15, 0.01), 20, "III"), ((0.15, 0.15, 0.01), 20, "IV")],
    ],
)
def test_the_cases_of_chapell_appendix_a1(p_values, recaptured, case):
    assert stats.selectivity_case(p_values, 500, 500, recaptured) == case


@pytest.mark.parametrize(("sd", "fish"), [(6.5, 162), (7, 188), (6, 138)])
def test_length_sample_sizes_of_the_unuk_reports(sd, fish):
    assert round(stats.sample_size_for_mean(sd, 1)) == fish


def test_taku_expansion_factor_mcpherson_2010_table_a4():
    factor = stats.mean_expansion([8986, 12077, 7971, 18576, 13201], [40329, 52142, 33805, 79019, 114938])
    assert round(factor.estimate, 2) == 5.20
