from collections import Counter

import pytest

from fieldtool import estimate


@pytest.fixture
def period(log):
    log("creel_stratum", stratum="July", periods=10)

    def sample(date, boats, kept):
        log("creel_count", date, period="AM", stratum="july", boats=boats)
        for boat, fish in enumerate(kept):
            log("creel_interview", date, period="am", boat=boat, hours=4, kept=fish)

    sample("07-01", 4, [1, 2])
    sample("07-02", 2, [0, 2])
    return sample


def test_boats_expand_to_periods_and_periods_to_the_stratum(season, period):
    result = estimate(season, "creel")
    assert result.estimate == 10 * (6 + 2) / 2
    assert result.se**2 == pytest.approx(0.8 * 100 * 8 / 2 + 5 * (16 * 0.5 * 0.5 / 2))
    assert 5 <= result.lower < result.estimate < result.upper


def test_the_lower_limit_is_never_below_the_fish_seen(season, log):
    log("creel_stratum", stratum="July", periods=3)
    for date, kept in (("07-01", 0), ("07-02", 9)):
        log("creel_count", date, period="am", stratum="July", boats=1)
        log("creel_interview", date, period="am", boat=1, kept=kept)
    assert estimate(season, "creel").lower == 9


def test_no_boats_is_a_zero_and_boats_not_interviewed_catch_as_the_others_do(season, period):
    period("07-03", 7, [])
    fish = 8 + 7 * 8 / 6
    assert estimate(season, "creel").estimate == pytest.approx(10 * fish / 3)
    period("07-04", 0, [])
    assert estimate(season, "creel").estimate == pytest.approx(10 * fish / 4)


def test_a_blank_catch_is_not_a_zero_and_its_hours_still_count(season, period):
    period("07-03", 2, [None, 2])
    assert estimate(season, "creel").estimate == 10 * (6 + 2 + 4) / 3
    assert estimate(season, "creel", quantity="hours").details["observed"] == 24


def test_a_boats_effort_counts_once(season, log, period):
    log("creel_interview", "07-01", period="am", boat=0, hours=4, species="coho", kept=3)
    assert estimate(season, "creel", quantity="hours").estimate == 10 * (16 + 8) / 2
    assert estimate(season, "creel", species="coho").estimate == 10 * (6 + 0) / 2
    assert estimate(season, "creel").estimate is None


def test_a_stratum_of_unknown_size_stops_the_total(season, log, period):
    log("creel_count", "08-01", period="am", stratum="August", boats=0)
    result = estimate(season, "creel")
    assert result.estimate is None
    assert "August needs a Creel stratum record" in result.warnings[0]


def test_a_finished_stratum_is_left_alone_by_later_data(season, log, period):
    before = estimate(season, "creel").details["by_stratum"]["July"]
    log("creel_stratum", stratum="August", periods=10)
    log("creel_count", "08-01", period="am", stratum="August", boats=9)
    log("creel_interview", "08-01", period="am", boat=1, kept=7)
    assert estimate(season, "creel").details["by_stratum"]["July"] == before


@pytest.mark.parametrize(
    ("subset", "quantity", "each_boat"),
    [
        *[("charter", "kept", [2, 0, 0]), ("private", "hours", [0, 4, 4]), ("large", "kept", [1, 1, 0])],
        *[("charter,small", "kept", [1, 0, 0]), (None, "caught", [5, 1, 0])],
        ("wild,mature", "kept", [1, 0.5, 0]),
    ],
)
def test_subsets(season, log, subset, quantity, each_boat):
    log("creel_stratum", stratum="July", periods=1)
    log("creel_count", period="am", stratum="July", boats=6)
    for boat, kept, more in ((1, 2, {"charter": True, "kept_small": 1, "released": 3}), (2, 1, {}), (3, 0, {})):
        log("creel_interview", period="am", boat=boat, hours=4, kept=kept, **{"released": 0} | more)
    for boat, clipped, maturity in ((1, False, "mature"), (1, True, "mature"), (2, False, "undetermined")):
        log("sample", period="am", boat=boat, adipose_clipped=clipped, maturity=maturity)
    assert estimate(season, "creel", subset=subset, quantity=quantity).estimate == 6 * sum(each_boat) / len(each_boat)


def test_the_schedule_is_random_repeatable_and_grows_without_moving(cli, season, log):
    fortnight = {"start_date": "2025-06-02", "end_date": "2025-06-15"}
    weekdays = log("creel_stratum", stratum="weekdays", periods=20, day_type="weekday", to_sample=6, **fortnight)
    log("creel_stratum", stratum="odd", periods=5, **fortnight)

    def drawn():
        return {(one["date"], one["period"]) for one in cli.json("schedule", season.path)["periods"]}

    first = drawn()
    assert len(first) == 6
    assert not {date[-2:] for date, _ in first} & {"07", "08", "14", "15"}
    season.edit("creel_stratum", weekdays, {"to_sample": 9})
    assert first < drawn()
    assert "do not make 5 periods" in cli("schedule", season.path)


def test_every_period_is_as_likely_to_be_drawn(season, log):
    with season.action():
        for stratum in range(300):
            log(
                "creel_stratum", stratum=stratum, periods=4, to_sample=2, start_date="2025-06-02", end_date="2025-06-03"
            )
    draws = Counter((one["date"], one["period"]) for one in estimate(season, "schedule").details["periods"])
    assert len(draws) == 4
    assert all(120 < times < 180 for times in draws.values())
