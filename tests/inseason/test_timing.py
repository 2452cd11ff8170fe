import pytest

from fieldtool import configure, estimate
from fieldtool.notices import Option


def test_dates_weeks_and_missed_days(season, log):
    log("weir", "07-03", count=20, shift="am", carcasses=500)
    log("weir", "07-03", count=5, shift="pm")
    log("weir", "07-04", count=35)
    log("weir", "07-05", status="out")
    log("weir", "07-07", count=-10)
    log("weir", "07-08", count=50, status="partial")
    result = estimate(season, "timing")
    details = result.details
    assert (result.counted, result.estimate) == (100, pytest.approx(120))
    assert [day["filled"] for day in details["series"]] == pytest.approx([0, 0, 50 / 3, 10 / 3, 0, 0])
    assert details["quartiles"] == {"25": "2025-07-04", "50": "2025-07-04", "75": "2025-07-08"}
    assert details["mean_date"] == "2025-07-05"
    assert [day["count"] for day in details["series"]] == [25, 35, None, None, -10, 50]
    assert [(week["stat_week"], week["count"]) for week in details["weeks"]] == [(27, 60), (28, 40)]
    assert any("3 days missed or partial" in warning and "5 Jul to 6 Jul" in warning for warning in result.warnings)
    assert estimate(season, "timing", as_of="2025-07-04").estimate == 60


def test_no_fish_yet_is_a_count_of_zero_with_no_dates(season, log):
    log("weir", count=0)
    result = estimate(season, "timing")
    assert (result.estimate, result.details["mean_date"], result.details["quartiles"]["50"]) == (0, None, None)


@pytest.mark.parametrize(("form", "total"), [("weir", 1), ("fish_wheel", 5), ("fyke", 7), ("marking", 11)])
def test_each_log_has_its_own_run(season, log, form, total):
    log("weir", count=1)
    log("fish_wheel", count=2)
    log("fish_wheel", count=3, wheel="2")
    log("fyke", count=7)
    log("marking", count=10)
    log("marking", site="Nets", fate="unmarked")
    assert estimate(season, "timing", form=form).estimate == total
    assert estimate(season, "timing").notices[0].remedy.means == Option("form")


def test_the_band_comes_from_earlier_years_only(season, log):
    log("weir", count=10)
    for year, first, second in ((2022, 10, 90), (2023, 20, 80), (2024, 30, 70), (2025, 999, 1), (2026, 999, 1)):
        log("history", f"{year}-07-03", count=first)
        log("history", f"{year}-07-09", count=second, status="filled")
    result = estimate(season, "timing")
    history = result.details["history"]
    assert history["years"] == [2022, 2023, 2024]
    first_day = history["band"][0]
    assert first_day["date"] == "2025-07-03"
    assert [first_day[f"cumulative_{edge}"] for edge in ("low", "median", "high")] == pytest.approx([12, 20, 28])
    assert history["band"][1]["daily_median"] is None
    assert "about 20% of the run" in result.warnings[0]


def test_history_under_another_site_name_is_named_not_borrowed(season, log):
    log("weir", count=10)
    log("history", "2024-07-03", site="Crick", count=5)
    result = estimate(season, "timing")
    assert result.details["history"] is None
    assert "stored for Crick" in result.warnings[0]


def test_a_season_over_new_year_lines_up_with_earlier_ones(season, log):
    configure(season, {"first_date": "2024-11-01", "last_date": "2025-05-31"})
    log("fyke", "2024-12-31", count=1)
    log("history", "2023-12-31", count=1)
    log("history", "2024-02-29", count=3)
    history = estimate(season, "timing").details["history"]
    assert history["years"] == [2024]
    assert (history["band"][0]["date"], history["band"][-1]["date"]) == ("2024-12-31", "2025-02-28")
