import datetime as dt

import numpy as np
import pytest

from fieldtool import define, estimate

HERE = {"species": "chum", "site": "Creek"}


@pytest.fixture
def surveys(log):
    def log_all(days, counts):
        for day, count in zip(days, counts, strict=True):
            log("survey", str(dt.date(2025, 1, 1) + dt.timedelta(days=day)), live=count)

    return log_all


def test_the_penticton_channel_2013_of_auc_oksox(season, surveys):
    surveys(
        [263, 270, 277, 282, 285, 289, 294, 297, 300, 304, 309, 316],
        [11, 135, 1302, 3093, 5946, 13234, 17764, 23432, 14364, 3906, 2047, 20],
    )
    result = estimate(season, "spawners", stream_life=11)
    assert (result.details["fish_days"], round(result.estimate)) == (323257, 29387)
    assert result.lower < result.estimate < result.upper
    assert estimate(season, "spawners", stream_life=11, observer_pct=50).estimate == 2 * result.estimate
    assert "stream life is not known" in estimate(season, "spawners").warnings[0]


def test_marx_creek_1995_heinl_2000_appendix_9(season, surveys):
    surveys(range(175, 287, 7), [0, 3, 17, 98, 264, 333, 245, 144, 106, 56, 63, 41, 19, 19, 8, 0])
    define(season, "assumption", HERE | {"stream_life_days": 9.4})
    result = estimate(season, "spawners")
    assert (result.details["fish_days"], round(result.estimate)) == (9912, 1054)
    define(season, "assumption", HERE | {"stream_life_se": 2})
    added = estimate(season, "spawners").se ** 2 - result.se**2
    assert added == pytest.approx((result.estimate**2 + result.se**2) * (2 / 9.4) ** 2)


def test_no_gaussian_total_until_the_counts_fall(season, surveys):
    surveys([200, 207, 214, 221], [10, 100, 400, 600])
    assert estimate(season, "spawners", stream_life=10, method="gaussian").estimate is None
    assert "to date" in estimate(season, "spawners", stream_life=10).warnings[0]
    surveys([228, 235], [350, 90])
    assert estimate(season, "spawners", stream_life=10, method="gaussian").estimate == pytest.approx(1100, rel=0.02)


def test_stream_life_comes_from_fresh_carcasses(season, surveys, log):
    surveys([200, 210, 220], [0, 100, 0])
    for tag, day in enumerate([9, 10, 11, 12, 13, 29], start=1):
        log("marking", "07-01", tag=tag, experiment="stream_life")
        log("recovery", f"07-{day:02}", tag=tag, condition="old carcass" if day > 20 else "fresh carcass")
    result = estimate(season, "spawners")
    assert (result.details["stream_life"], result.estimate) == (10, 100)


def test_observers_are_averaged_reaches_added_and_a_part_survey_left_out(season, log):
    for date, reach, observer, live in [
        ("07-01", "a", "x", 10),
        ("07-01", "a", "y", 20),
        ("07-01", "b", "x", 5),
        ("07-08", "a", "x", 99),
        ("07-15", "all", "x", 30),
    ]:
        log("survey", date, reach=reach, observer=observer, live=live)
    result = estimate(season, "spawners", stream_life=2)
    assert result.details["fish_days"] == 14 * (20 + 30) / 2 + 20 + 30
    assert result.explanation.left_out == ["Surveys that lack a reach: 8 Jul"]


def calibrate(season, method, pairs):
    for year, (index, total) in enumerate(pairs, start=1991):
        define(season, "calibration", HERE | {"method": method, "year": year, "index": index, "total": total})


def test_unuk_expansion_hendrich_2008_table_1(season, log):
    log("survey", "08-01", live=900, dead=100)
    log("survey", "08-08", live=950)
    assert "two calibration years" in estimate(season, "peak").warnings[0]
    calibrate(
        season, "peak", [(636, 2970), (840, 4132), (680, 3914), (1341, 5872), (2019, 10541), (1121, 5546), (1008, 3963)]
    )
    result = estimate(season, "peak")
    assert (round(result.estimate, -1), round(result.se, -1)) == (4830, 590)


def test_fish_creek_conversion_heinl_2000_table_10(season, log):
    calibrate(season, "foot_to_weir", [(4838, 9996), (21047, 46971), (30828, 60447), (12776, 32319), (5272, 9742)])
    for first, last, dead in (("07-23", "08-05", True), ("08-06", "08-22", False), ("08-23", "09-08", False)):
        define(season, "window", HERE | {"start_date": f"2025-{first}", "end_date": f"2025-{last}", "with_dead": dead})
    for date, live, dead in (("07-24", 100, 0), ("08-01", 2000, 75), ("08-10", 1817, 500)):
        log("survey", date, live=live, dead=dead)
    assert "23 Aug to 8 Sep" in estimate(season, "foot_to_weir").warnings[0]
    log("survey", "09-01", live=946)
    result = estimate(season, "foot_to_weir")
    assert result.estimate == pytest.approx(4838 * 2.114429)
    assert np.round([result.upper / result.estimate, result.estimate / result.lower], 4).tolist() == [1.4489, 1.4489]


def test_a_tributary_is_not_held_against_the_rivers_goal(season, surveys, log):
    surveys([200, 210, 220], [0, 100, 0])
    define(season, "goal", {"species": "chum", "lower": 5000})
    assert estimate(season, "spawners").goal
    log("weir", site="Mouth", count=1)
    assert estimate(season, "spawners").goal is None


def test_size_classes_add_up_and_a_carcass_outranks_an_earlier_sighting(season, log):
    for date, large in (("07-01", 0), ("07-11", 400), ("07-21", 0)):
        log("survey", date, observer="a", size_class="large", live=large)
        log("survey", date, observer="b", size_class="small", live=large // 10)
    for tag in range(1, 7):
        log("marking", "07-01", tag=tag, experiment="stream_life")
        log("recovery", "07-03", tag=tag)
        log("recovery", "07-11", tag=tag, condition="fresh carcass")
    assert estimate(season, "spawners").estimate == 440
