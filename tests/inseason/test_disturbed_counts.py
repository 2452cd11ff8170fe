"""Daily counts with lost effort, half days and open ends. The files under data/cases are invented."""

import datetime as dt
import math
from pathlib import Path

import pytest

from fieldtool import brief, check, define, estimate, import_file
from fieldtool.store.queries import as_history
from fieldtool_sync import targets

CASES = Path(__file__).parent.parent / "data" / "cases"
RUN = [round(1000 * math.exp(-0.5 * ((day - 20) / 6) ** 2)) for day in range(41)]  # its peak is on 21 June


@pytest.fixture
def case(season):
    def load(name):
        for file in (CASES / name).iterdir():
            import_file(season, file.stem, file)

    return load


@pytest.fixture
def days(season, log):
    """A record a day from 1 June: a count, or a record's values, or None for no record."""

    def log_all(form, records, year=2025, **values):
        with season.action():
            return [
                log(form, str(dt.date(year, 6, 1) + dt.timedelta(days=at)), **values | as_values(record))
                for at, record in enumerate(records)
                if record is not None
            ]

    def as_values(record):
        return record if isinstance(record, dict) else {"count": record}

    return log_all


def serious(result):
    return [notice.code for notice in result.serious_notices]


def limits(result):
    return result.estimate, result.lower, result.upper


@pytest.mark.parametrize("name", ["wheel-full-hours", "wheel-short-hours"])
def test_a_wheel_that_stands_still_for_part_of_a_week_projects_the_same_run(season, case, name):
    case(name)
    define(season, "goal", {"species": "sockeye", "measure": "index", "lower": 4000})
    result = estimate(season, "projection")
    assert result.estimate == pytest.approx(5000, rel=0.02)
    assert result.chances.within > 0.9
    assert not serious(result)
    assert result.to_date == estimate(season, "timing").estimate


@pytest.mark.parametrize("name", ["fry-one-net", "fry-short-hours"])
def test_fry_are_scaled_to_the_usual_effort_and_the_limits_widen(season, case, name):
    case(name)
    result = estimate(season, "fry")
    assert result.estimate == pytest.approx(20_000, rel=0.01)
    assert result.lower < 19_000 < 21_000 < result.upper
    assert [notice.code for notice in result.notices] == ["effort_reduced"]
    assert limits(estimate(season, "timing")) == pytest.approx(limits(result))


def test_a_partial_night_is_a_floor(season, case):
    case("fry-partial-peak")
    result = estimate(season, "fry")
    assert min(limits(result)) >= 33_666
    assert serious(result) == ["partial_peak"]


def test_a_multiplier_leaves_no_limits(season, case):
    case("fry-multiplier")
    result = estimate(season, "fry", cutoff="2025-04-17", multiplier=2)
    assert limits(result) == (2 * result.area, None, None)


def test_a_weir_put_in_at_the_peak_is_serious_with_no_earlier_years(season, case):
    case("weir-late-no-history")
    assert serious(estimate(season, "weir")) == serious(estimate(season, "timing")) == ["late_start"]


@pytest.mark.parametrize("form", ["weir", "fish_wheel", "fyke"])
def test_a_whole_run_has_no_serious_notice_on_any_day(season, days, form):
    days(form, RUN)
    for day in (2, 6, 12, 21, 30):
        assert not serious(estimate(season, "timing", as_of=f"2025-06-{day:02}"))
    assert not serious(estimate(season, "timing", as_of="2025-09-01"))


@pytest.mark.parametrize(("form", "name"), [("weir", "weir"), ("fish_wheel", "timing"), ("fyke", "fry")])
def test_a_log_that_stops_in_mid_run_is_serious_once_other_logs_go_on(season, days, log, form, name):
    days(form, RUN[:23])
    log("conditions", "06-24", gauge=1)
    assert not serious(estimate(season, name))
    log("conditions", "07-02", gauge=1)
    assert serious(estimate(season, name)) == ["count_stopped"]


def test_closing_days_that_were_out_fall_with_the_run(season, days):
    days("weir", [*RUN[:29], *[{"status": "out"}] * 10])
    result = estimate(season, "weir")
    assert result.estimate == pytest.approx(sum(RUN[:39]), rel=0.1)
    assert result.lower <= sum(RUN[:39]) <= result.upper
    fills = [day.filled for day in result.series[-10:]]
    assert fills == sorted(set(fills), reverse=True)


def test_no_limit_puts_more_fish_in_a_gap_than_the_river_ever_had(season, days):
    for year in range(2012, 2025):
        days("history", [900] * 30, year)
    days("weir", [20, 800, 30, 850, 20, 700, 800, None, None, None, 800, 850, 10, 800, 20, 700, 30, 900])
    result = estimate(season, "weir")
    assert result.upper - result.counted <= 1.5 * result.filled


def test_a_projection_stays_near_the_record_of_a_long_history(season, days):
    for year in range(1995, 2025):
        size, shift = (0.2, 1, 0.5, 0.1, 0.8)[year % 5], (0, 9, 3, 12, 6, 1, 10)[year % 7]
        days("history", [0] * shift + [round(size * fish) for fish in RUN], year)
    days("weir", [round(0.3 * fish) for fish in RUN[:10]])
    assert estimate(season, "projection").upper < 1.6 * sum(RUN)


def test_a_long_gap_over_the_peak_is_serious(season, days):
    days("fyke", [*RUN[:13], *[None] * 15, *RUN[28:]])
    assert "long_gap" in serious(estimate(season, "fry"))


def test_a_tally_of_a_few_fish_lowers_neither_the_total_nor_the_projection(season, days, log):
    for year in (2021, 2022, 2023, 2024):
        days("history", [fish + year % 4 * fish // 5 for fish in RUN], year)
    days("weir", RUN[:18])
    total, projected = estimate(season, "weir").estimate, estimate(season, "projection").estimate
    log("weir", "06-19", count=5, shift="0600", status="partial")
    assert estimate(season, "weir").estimate > total + 500
    assert estimate(season, "projection").estimate == pytest.approx(projected)


def test_one_shift_is_not_a_day_at_a_weir_that_logs_whole_days(season, days, log):
    days("weir", RUN[:18])
    log("weir", "06-19", count=400, shift="am")
    assert estimate(season, "weir").series[-1].status == "partial"
    log("weir", "06-19", count=500, shift="pm")
    assert estimate(season, "weir").estimate == sum(RUN[:18]) + 900


def test_gear_that_lists_other_species_caught_none_of_this_one(season, days):
    days("fish_wheel", [30] * 5, species="sockeye", hours=24)
    days("fish_wheel", [5, 6, None, 7, 7], species="chinook", hours=24)
    rate = estimate(season, "cpue", species="chinook")
    assert (rate.catch, rate.effort, serious(rate)) == (25, 120, [])
    assert estimate(season, "timing", species="chinook").estimate == 25


@pytest.mark.parametrize("name", ["timing", "cpue"])
def test_a_plentiful_species_that_is_not_listed_cannot_be_told_from_none(season, days, name):
    days("fish_wheel", [3] * 11, species="sockeye", hours=24)
    days("fish_wheel", [0, 2, 8, 50, 70, None, None, 70, 60, 50, 40], hours=24)
    assert serious(estimate(season, name, species="chum")) == ["species_not_logged"]


def test_a_catch_rate_that_missed_the_peak_says_so(season, days):
    days("fish_wheel", [*RUN[:18], *[{"count": 0, "hours": 0}] * 5, *RUN[23:]], hours=24)
    (notice,) = estimate(season, "cpue").serious_notices
    assert notice.code == "effort_uneven"
    assert "about 14.6" in notice.text, f"it was {sum(RUN) / 24 / len(RUN):.1f}"


def test_one_of_two_wheels_standing_still_is_allowed_for_by_its_own_catch(season, days):
    days("fish_wheel", [30] * 10, hours=24)
    days("fish_wheel", [10] * 7 + [{"count": 0, "hours": 0}] * 3, wheel="2", hours=24)
    assert estimate(season, "timing").estimate == pytest.approx(400)


@pytest.mark.parametrize(
    ("form", "whole", "short"),
    [
        ("fish_wheel", {}, {"stopped_hours": 12}),
        ("fyke", {"start_time": "20:00", "end_time": "06:00"}, {"start_time": "20:00", "end_time": "01:00"}),
        ("fyke", {"hours": 10}, {"hours": 5}),
    ],
)
def test_effort_that_is_halved_to_the_end_is_read_however_it_is_logged(season, days, form, whole, short):
    days(form, [*({"count": fish} | whole for fish in RUN[:17]), *({"count": fish // 2} | short for fish in RUN[17:])])
    assert estimate(season, "timing").estimate == pytest.approx(sum(RUN), rel=0.01)


def test_a_wheel_stopped_all_day_did_not_fish(season, days):
    days("fish_wheel", [*RUN[:19], *[{"count": 0, "stopped_hours": 24}] * 2, *RUN[21:]])
    assert estimate(season, "timing").estimate == pytest.approx(sum(RUN), rel=0.02)


@pytest.mark.parametrize(("form", "effort"), [("fish_wheel", "hours"), ("fyke", "hours"), ("fyke", "nets")])
def test_effort_written_down_only_on_bad_days_is_serious_until_the_usual_is_set(season, days, form, effort):
    days(form, [*RUN[:15], *({"count": fish // 3, effort: 2} for fish in RUN[15:25]), *RUN[25:]])
    assert serious(estimate(season, "timing")) == ["usual_effort_unknown"]
    define(season, "assumption", {"species": "chum", f"usual_{effort}": 6})
    result = estimate(season, "timing")
    assert (result.estimate, serious(result)) == (pytest.approx(sum(RUN), rel=0.01), [])


def test_hours_that_a_crew_only_began_to_write_down_raise_no_alarm(season, days):
    days("fish_wheel", [*RUN[:28], *({"count": fish, "hours": 24} for fish in RUN[28:])])
    assert not serious(estimate(season, "timing"))


def test_effort_lost_for_most_of_the_season_is_serious(season, days):
    whole, short = RUN[:8], RUN[8:]
    days("fish_wheel", [*({"count": n, "hours": 24} for n in whole), *({"count": n // 2, "hours": 12} for n in short)])
    assert serious(estimate(season, "timing")) == ["effort_uneven"]


def test_a_slip_in_the_hours_is_serious(season, days):
    days("fish_wheel", [{"count": fish, "hours": 6 if at == 20 else 24} for at, fish in enumerate(RUN)])
    assert serious(estimate(season, "timing")) == ["effort_doubted"]


def test_a_shift_that_stops_being_logged_is_serious(season, days):
    days("weir", [fish // 2 for fish in RUN], shift="am")
    days("weir", [fish // 2 + 1 for fish in RUN[:15]], shift="pm")
    (notice,) = estimate(season, "weir").serious_notices
    assert (notice.code, "no pm shift on 26 days" in notice.text) == ("shift_missing", True)


def test_a_late_start_on_a_long_shoulder_is_serious(season, days):
    days("weir", [180] * 12 + [fish for fish in RUN if fish > 180])
    assert serious(estimate(season, "weir")) == ["late_start"]


def test_a_projections_upper_limit_is_never_under_that_of_the_count_to_date(season, days):
    for year in range(2017, 2025):
        days("history", [fish + year % 4 * fish // 9 for fish in RUN], year)
    days("weir", [*RUN[:25], *[{"status": "out"}] * 16])
    so_far, projected = estimate(season, "weir"), estimate(season, "projection")
    assert projected.estimate >= so_far.estimate
    assert projected.upper >= so_far.upper - 1e-6


def test_shortening_nights_are_not_lost_effort(season, days):
    days("fyke", [{"count": fish, "hours": round(10 - at / 10, 1)} for at, fish in enumerate(RUN)])
    assert estimate(season, "fry").estimate == sum(RUN)


def test_a_leader_settles_which_effort_is_the_usual(season, days):
    days("fish_wheel", [{"count": fish, "hours": 24} for fish in (0, 2, 8, 230)] + [{"count": 120, "hours": 12}] * 10)
    assert serious(estimate(season, "timing")) == ["effort_uneven"]
    define(season, "assumption", {"species": "chum", "usual_hours": 24})
    result = estimate(season, "timing")
    assert (result.estimate, serious(result)) == (2640, [])


def test_later_seasons_inherit_days_at_the_usual_effort(season, days):
    days("fish_wheel", [40, 40, {"count": 10, "hours": 6}, {"count": 0, "hours": 0}, 40], hours=24)
    assert [(row["count"], row["status"]) for row in as_history(season)][1:4] == [
        (40, "complete"),
        (40, "filled"),
        (None, "out"),
    ]


@pytest.fixture
def sonar(season):
    define(season, "form", {"name": "sonar", "by_species": True, "daily": True, "measures": "escapement"})
    define(season, "field", {"form": "sonar", "name": "count", "type": "integer"})
    define(season, "field", {"form": "sonar", "name": "hours", "type": "number"})


@pytest.mark.usefixtures("sonar")
def test_a_projects_own_daily_count_reaches_later_seasons_through_the_office(season, days, cli):
    days("sonar", [40, 40, {"count": 10, "hours": 6}, 40], hours=24)
    cli("sync", season.path, "office.db")
    with targets.open_target("office.db") as office:
        rows = office.earlier_counts(season.project, 2026)
    assert rows == as_history(season)
    assert [(row["count"], row["log"]) for row in rows] == [(40, "sonar")] * 4


@pytest.mark.usefixtures("sonar")
def test_a_projects_own_daily_count_is_filled_checked_projected_and_briefed(season, days):
    define(season, "goal", {"species": "chum", "lower": 10_000})
    for year in (2021, 2022, 2023, 2024):
        days("history", [fish + (year % 3 - 1) * fish // 5 for fish in RUN], year)
    short = [{"count": fish // 2, "hours": 12} for fish in RUN[15:19]]
    ids = days("sonar", [*RUN[:12], None, *RUN[13:15], *short, *RUN[19:21]], hours=24)
    (run,) = brief(season)
    assert run.to_date.estimate == pytest.approx(sum(RUN[:21]), rel=0.01)
    assert run.to_date.lower < run.to_date.estimate < run.to_date.upper
    assert run.projected.estimate == pytest.approx(sum(RUN), rel=0.1)
    assert run.chances.within > 0.9
    assert estimate(season, "cpue").form == "sonar"
    season.edit("sonar", ids[-2], {"count": 10 * RUN[19]})
    assert "count_far_from_neighbours" in [flag.check for flag in check(season)]
    assert serious(estimate(season, "timing")) == ["open_flag"]
