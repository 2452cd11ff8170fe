import datetime as dt

import pytest

from fieldtool import define, estimate


@pytest.fixture
def days(season, log):
    """A count a day from 1 July. None is no record; a pair is a count and its status."""

    def log_all(*counts, **values):
        with season.action():
            for at, count in enumerate(counts):
                if count is not None:
                    fish, status = count if isinstance(count, tuple) else (count, "complete")
                    log("weir", str(dt.date(2025, 7, 1) + dt.timedelta(days=at)), count=fish, status=status, **values)

    return log_all


@pytest.mark.parametrize(
    ("gap", "counted", "filled"),
    [
        ([], 0, 0),
        ([None], 0, 250),
        ([(None, "out")], 0, 250),
        ([(None, "out"), None, None], 0, 200 + 250 + 300),
        ([(100, "partial")], 100, 150),
        ([(900, "partial")], 900, 0),
    ],
)
def test_gaps_are_filled_as_hansen_and_blain_do(season, days, gap, counted, filled):
    days(500, 100, 200, *gap, 300, 400, 500)
    result = estimate(season, "weir")
    assert (result.details["counted"], result.details["filled"]) == (2000 + counted, pytest.approx(filled))
    assert result.details["counted"] <= result.lower <= result.estimate <= result.upper
    assert (result.lower < result.upper) == bool(gap)
    timing = estimate(season, "timing")
    assert (timing.counted, timing.estimate) == (2000 + counted, result.estimate)
    assert timing.upper == (result.upper if gap else None)


def test_a_species_not_logged_is_a_zero_only_if_the_weir_ran(season, days):
    days(5, 5, 5, 5, 5, (None, "out"), 5, 5, species="pink")
    days(None, 40, None, 10, 10, None, 10, 10)
    series = estimate(season, "weir", species="chum").details["series"]
    assert [(day["count"], day["filled"]) for day in series[:3]] == [(0, 0), (40, 0), (0, 0)]
    assert (series[5]["status"], series[5]["filled"]) == ("missed", 10)


def test_no_total_when_too_much_was_missed(season, days):
    days(100, 100, None, None, None, 100, 100)
    result = estimate(season, "weir")
    assert (result.estimate, result.details["counted"]) == (None, 400)
    assert "43%" in result.warnings[0]


def test_earlier_years_show_that_a_gap_held_the_peak(season, days, log):
    days(*[10] * 6, None, None, *[10] * 6)
    assert estimate(season, "weir").estimate == 140
    for day in range(1, 15):
        log("history", f"2024-07-{day:02}", count=500 if day in (7, 8) else 10)
    assert estimate(season, "weir").estimate is None


def test_the_weir_may_be_pulled_after_its_date_and_enough_quiet_days(season, days):
    days(0, 0, 1000, 9, 9, 9, 9, 9)

    def may_pull(as_of=None):
        return estimate(season, "weir", as_of=as_of).details["pull"]["may_pull"]

    assert not may_pull(), "a lull early in the run looks the same, so a date is needed"
    define(season, "assumption", {"species": "chum", "pull_after": "2025-07-01"})
    assert (may_pull("2025-07-02"), may_pull("2025-07-07"), may_pull()) == (False, False, True)
    define(season, "assumption", {"species": "chum", "pull_after": "2025-07-09"})
    assert not may_pull()


def test_no_total_when_counting_began_after_most_of_the_run(season, days, log):
    days(100, 100, 100)
    for date, count in (("06-29", 300), ("06-30", 300), ("07-01", 100), ("07-02", 100)):
        log("history", f"2024-{date}", count=count)
    assert "75%" in estimate(season, "weir").warnings[0]


def test_a_missing_shift_is_allowed_for_and_jacks_against_a_goal_are_pointed_out(season, days):
    days(5, 5, 5, 5, shift="am")
    days(5, 5, None, 5, shift="pm", **{"class": "jack"})
    define(season, "goal", {"species": "chum", "lower": 100})
    result = estimate(season, "weir")
    shift, jacks = result.warnings
    assert (result.counted, result.estimate) == (35, 40)
    assert "50% of the usual effort (3 Jul)" in shift
    assert "15 jacks" in jacks
