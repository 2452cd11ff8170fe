import csv
import datetime as dt
from itertools import combinations, product
from statistics import fmean, pvariance

import numpy as np
import pytest
from scipy.stats import binomtest

from fieldtool import stats


def test_trapezoid_area():
    assert stats.trapezoid_area([0, 3, 7, 10], [0, 100, 300, 0]) == 1400
    with pytest.raises(ValueError, match="rise"):
        stats.trapezoid_area([0, 3, 3], [0, 1, 2])


def test_a_quantile_is_the_first_day_to_reach_its_share_even_if_fish_go_back():
    assert stats.quantile_day([1, 2, 3, 4], [25, 35, -20, 60], 0.25) == 1
    assert stats.quantile_day([1, 2, 3, 4], [25, 35, -20, 60], 0.5) == 2
    assert stats.mean_day([1, 3], [1, 3]) == 2.5


@pytest.mark.parametrize(
    ("saturday", "week"),
    [("1977-07-02", 27), ("1978-07-01", 26), ("2000-07-01", 27), ("2017-07-01", 26), ("2022-01-01", 1)],
)
def test_statistical_weeks_turn_on_sunday_as_in_adfg_weir_records(saturday, week):
    day = dt.date.fromisoformat(saturday)
    assert [stats.statistical_week(day), stats.statistical_week(day + dt.timedelta(days=1))] == [week, week + 1]


def test_statistical_weeks_match_the_agency_in_the_situk_file(outside):
    with (outside / "alaska-weirs" / "situk_weir_1988-2018.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    ours = [stats.statistical_week(dt.datetime.strptime(row["date"], "%m/%d/%Y").date()) for row in rows]
    assert len(rows) == 9460
    assert ours == [int(row["stat_week"]) for row in rows]


@pytest.mark.parametrize("kept", [0, 50, 98, 100])
def test_proportion_limits_match_scipy(kept):
    assert stats.proportion_interval(kept / 100, 100) == pytest.approx(tuple(binomtest(kept, 100).proportion_ci()))


def test_retention_variance_of_one_batch():
    assert stats.retention_variance([1215], [100], [0.99]) == pytest.approx((1 - 100 / 1215) * 0.99 * 0.01 / 99)


@pytest.mark.parametrize("loss", [0.002, 0.02, 0.08])
def test_retention_interval_covers_the_truth(loss):
    rng = np.random.default_rng(4)
    covered = 0
    for _ in range(1000):
        live = rng.integers(150, 6000, 12)
        shed = rng.binomial(live, loss * rng.lognormal(0, 0.5, 12))
        retention = 1 - rng.hypergeometric(shed, live - shed, 100) / 100
        lower, upper = stats.retention_interval(live.tolist(), [100] * 12, retention.tolist())
        covered += lower <= 1 - shed.sum() / live.sum() <= upper
    assert covered >= 930


def test_two_stage_total_and_variance_are_unbiased_over_every_possible_sample():
    periods = [[0, 2, 5], [1, 1, 4], [3, 0, 9]]
    totals, variances = [], []
    for chosen in combinations(periods, 2):
        for interviews in product(*(combinations(boats, 2) for boats in chosen)):
            totals.append(stats.two_stage_estimate(3, [3, 3], interviews))
            variances.append(stats.two_stage_variance(3, [3, 3], interviews))
    assert fmean(totals) == pytest.approx(25)
    assert fmean(variances) == pytest.approx(pvariance(totals))


def test_two_stage_variance_needs_two_of_each_stage_unless_it_is_a_census():
    assert stats.two_stage_variance(5, [2], [[1, 3]]) is None
    assert stats.two_stage_variance(2, [4, 0], [[1], []]) is None
    assert stats.two_stage_variance(1, [1], [[3]]) == 0
