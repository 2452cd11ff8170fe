import math
from statistics import stdev

import pytest

from fieldtool import define, estimate
from fieldtool.notices import Option


def test_chilkat_abundance_at_age_chapell_2013(season, log):
    aged = {"M": {"1.1": 61, "1.2": 35, "1.3": 27, "1.4": 22}, "F": {"1.2": 1, "1.3": 39, "1.4": 48, "1.5": 1}}
    for sex, ages in aged.items():
        for age, count in ages.items():
            log("marking", "06-01", sex=sex, age=age, count=count)
    log("marking", "06-01", count=3)
    log("recovery", "08-01", count=433)
    log("recovery", "08-01", count=35, secondary_mark=True)
    details = estimate(season, "composition").details

    def abundances(key):
        return {name: (round(one["abundance"]), round(one["abundance_se"])) for name, one in details[key].items()}

    assert abundances("by_age") == {
        "1.1": (808, 147),
        "1.2": (477, 100),
        "1.3": (874, 156),
        "1.4": (927, 163),
        "1.5": (13, 13),
    }
    assert abundances("by_sex") == {"F": (1179, 197), "M": (1921, 296)}
    assert abundances("by_sex_and_age")["F 1.4"] == (636, 123)
    assert [round(100 * details["by_age"]["1.1"][part], 1) for part in ("proportion", "se")] == [26.1, 2.9]


@pytest.fixture
def two_weeks(season, log):
    with season.action():
        for date, old, length in (("07-01", 8, 600), ("07-08", 2, 700)):
            for fish in range(10):
                log(
                    "sample",
                    date,
                    age="0.4" if fish < old else "0.3",
                    length_mm=length if fish < old else 550,
                    length_type="MEF",
                )


def test_weeks_are_weighted_by_the_weir_count(season, log, two_weeks):
    assert estimate(season, "composition").details["by_age"]["0.4"]["se"] == pytest.approx(math.sqrt(0.25 / 19))
    for day in range(1, 9):
        log("weir", f"07-{day:02}", count={1: 100, 8: 900}.get(day, 0))
    old = estimate(season, "composition").details["by_age"]["0.4"]
    assert (old["proportion"], old["abundance"]) == pytest.approx((0.26, 260))
    assert old["se"] ** 2 == pytest.approx((0.01 * 0.9 + 0.81 * (1 - 10 / 900)) * 0.16 / 9)
    assert old["mean_length_mm"] == pytest.approx((80 * 600 + 180 * 700) / 260)
    log("weir", "07-09", count=0)
    for day in range(10, 16):
        log("weir", f"07-{day}", count=1000 * (day == 15))
    result = estimate(season, "composition")
    assert result.details["by_age"]["0.4"]["abundance"] == pytest.approx(80 + 0.2 * 1900), (
        "an unsampled week still counts"
    )
    assert any("28 to 29" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "odd",
    [
        {"selection": "select"},
        {"stage": "smolt"},
        {"age": "x.4"},
        {"age": None},
        {"site": "Other"},
        {"species": "pink"},
    ],
)
def test_only_random_aged_adults_of_one_site_make_the_ages(season, log, two_weeks, odd):
    log("sample", **{"age": "0.4", "length_mm": 999, "length_type": "MEF"} | odd)
    by_age = estimate(season, "composition", species="chum", site="Creek").details["by_age"]
    assert {age: (one["proportion"], one["mean_length_mm"]) for age, one in by_age.items()} == {
        "0.3": (0.5, 550),
        "0.4": (0.5, 620),
    }


def test_length_types_are_not_averaged_together(season, log, two_weeks):
    log("sample", age="0.3", length_mm=900, length_type="FL")
    result = estimate(season, "composition")
    assert (
        result.details["by_age"]["0.3"]["sampled"],
        result.details["by_age"]["0.3"]["mean_length_mm"],
    ) == pytest.approx((11, 550))
    assert "1 FL" in result.warnings[0]


def test_sport_fish_are_weighted_by_each_stratums_harvest(season, log):
    for stratum, periods, date, age in (("a", 2, "07-01", "0.3"), ("b", 18, "07-08", "0.4")):
        log("creel_stratum", stratum=stratum, periods=periods)
        log("creel_count", date, period="am", stratum=stratum, boats=1)
        log("creel_interview", date, period="am", boat=1, kept=2)
        for _ in range(2):
            log("sample", date, period="am", boat=1, age=age)
    old = estimate(season, "composition").details["by_age"]["0.4"]
    assert (old["proportion"], old["abundance"]) == pytest.approx((0.9, 36))


def test_juveniles_are_held_against_the_sample_that_the_objective_needs(season, log, two_weeks):
    lengths = [60, 65, 70, 75, 80]
    for length in lengths:
        log("sample", stage="parr", length_mm=length, weight_g=length / 20)
    define(season, "sampling", {"log": "tagging", "species": "chum", "stage": "parr", "every": 100, "goal": 163})
    result = estimate(season, "juveniles")
    assert (result.estimate, result.details["weight"]["mean"], result.details["sample_goal"]) == (70, 3.5, 163)
    assert result.details["needed"] == math.ceil((1.96 * stdev(lengths)) ** 2)
    log("sample", stage="smolt", length_mm=90)
    refusal = estimate(season, "juveniles").refusal
    assert (refusal.code, refusal.remedy.means) == ("choose_stage", Option("stage"))
    assert estimate(season, "juveniles", stage="smolt").estimate == 90


def test_a_wheels_catch_weights_the_weeks_but_gives_no_abundance(season, log, two_weeks):
    log("fish_wheel", "07-01", count=10)
    log("fish_wheel", "07-08", count=90)
    old = estimate(season, "composition").details["by_age"]["0.4"]
    assert (old["proportion"], old["abundance"]) == (pytest.approx(0.26), None)
