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
    assert result.lower == 5, "never below the fish seen"


def test_no_boats_is_a_zero_but_no_interviews_is_not(season, period):
    period("07-03", 7, [])
    assert estimate(season, "creel").estimate == 40
    period("07-04", 0, [])
    assert estimate(season, "creel").estimate == pytest.approx(80 / 3)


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
