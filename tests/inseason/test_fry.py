import pytest

from fieldtool import configure, estimate


@pytest.fixture
def two_nights(log):
    log("fyke", "04-04", count=100)
    log("fyke", "04-08", total_weight_g=120, sample_weight_g=40, sample_count=100)


def test_zeros_stand_a_day_beyond_each_end_unless_set(season, two_nights):
    assert estimate(season, "fry").estimate == 50 + 800 + 150
    configure(season, {"fry_zero_days_before": 3, "fry_zero_days_after": 3})
    assert estimate(season, "fry").estimate == 1400


def test_nights_left_out_say_why_and_are_bridged(season, log, two_nights):
    log("fyke", "04-05", count=90, leads=False)
    log("fyke", "04-06", count=90, full_night=False)
    log("fyke", "04-07")
    result = estimate(season, "fry", species="chum")
    assert result.estimate == 1000
    reasons = [night["reason"] for night in result.details["left_out"]]
    assert reasons == ["leads out", "not a whole night", "not counted"]
    assert result.details["gaps"] == [{"first": "2025-04-05", "last": "2025-04-07", "nights": 3, "fish": 600}]


def test_a_catch_of_none_is_a_point_on_the_curve(season, log, two_nights):
    log("fyke", "04-06", count=0)
    assert estimate(season, "fry").estimate == 50 + 100 + 300 + 150


def test_a_season_cut_short_has_no_closing_zero_and_is_multiplied(season, log, two_nights):
    log("fyke", "04-20", count=7)
    log("fyke", "04-04", species="pink", count=10)
    configure(season, {"fry_cutoff": "2025-04-08", "fry_multiplier": 2}, species="chum", site="creek")
    result = estimate(season, "fry", species="chum")
    assert result.estimate == 2 * (50 + 800)
    assert any("multiplied by 2" in warning for warning in result.warnings)
    assert estimate(season, "fry", species="pink").estimate == 5 + 20, "a night that lists only chum had no pink"
    assert estimate(season, "fry", species="chum", as_of="2025-04-05").estimate == 100


def test_what_cannot_be_estimated_says_why(season, log):
    assert "No Fyke net records" in estimate(season, "fry").warnings[0]
    log("fyke", count=50, full_night=False)
    assert "No whole night" in estimate(season, "fry").warnings[0]
    log("fyke", count=50, site="Lower")
    assert estimate(season, "fry").refusal.code == "choose_site"
    assert estimate(season, "fry", site="Lower", multiplier=2).estimate is None
