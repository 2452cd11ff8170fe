"""Surveys that miss part of the run, or are mistyped."""

import csv
import datetime as dt
import json

import pytest

from fieldtool import check, define, estimate

HERE = {"species": "chum", "site": "Creek"}
FIRST = dt.date(2025, 7, 15)
# Weekly counts of 10,000 fish that live 10 days.
RUN = [2, 38, 262, 1388, 3112, 4876, 3014, 1375, 262, 38, 2]


def date(week):
    return str(FIRST + dt.timedelta(weeks=week))


@pytest.fixture
def walk(season, log, set_clock):
    set_clock("2025-11-01 20:00")
    define(season, "assumption", HERE | {"stream_life_days": 10, "stream_life_se": 1})
    for year, index in enumerate([4000, 4400, 4876, 5300, 5800], start=2020):
        define(season, "calibration", HERE | {"method": "peak", "year": year, "index": index, "total": 10_000})

    def weeks(*chosen):
        return {week: log("survey", date(week), live=RUN[week]) for week in chosen or range(len(RUN))}

    return weeks


def serious(result):
    return [notice.code for notice in result.serious_notices]


def test_an_ordinary_season_has_nothing_serious_on_any_day(season, walk):
    walk()
    assert check(season) == []
    for week in range(len(RUN) + 3):
        for name in ("spawners", "peak"):
            assert serious(estimate(season, name, as_of=date(week))) == []
    assert estimate(season, "spawners").estimate == pytest.approx(7 * sum(RUN) / 10, abs=1)


def test_a_missed_peak_is_bridged_by_the_bell(season, walk):
    walk(0, 1, 2, 3, 7, 8, 9, 10)
    result = estimate(season, "spawners")
    assert result.estimate == pytest.approx(10_000, rel=0.1)
    assert 4_000 < result.lower < 10_000 < result.upper < 25_000
    assert round(result.by_curve.trapezoid) == 5_259
    assert serious(result) == serious(estimate(season, "peak")) == ["surveys_missed"]
    assert serious(estimate(season, "spawners", method="gaussian")) == ["surveys_missed"]


def test_a_gap_that_may_hold_the_peak_is_serious_before_the_counts_fall(season, walk):
    walk(0, 1, 2, 7)
    assert serious(estimate(season, "spawners", as_of=date(7))) == ["surveys_missed"]


def test_one_survey_missed_on_the_slope_is_a_note_and_keeps_the_trapezoid(season, walk):
    walk(0, 1, 2, 4, 5, 6, 7, 8, 9, 10)
    result = estimate(season, "spawners")
    assert result.estimate == pytest.approx(result.by_curve.trapezoid)
    assert result.lower < 10_000 < result.upper
    assert [(notice.code, notice.is_serious) for notice in result.notices] == [("surveys_missed", False)]


@pytest.mark.parametrize(("weeks", "code"), [(range(6, 11), "late_start"), (range(5), "early_end")])
def test_surveys_that_miss_half_the_run_are_serious(season, walk, weeks, code):
    walk(*weeks)
    assert serious(estimate(season, "spawners")) == serious(estimate(season, "peak")) == [code]


def test_one_fall_does_not_show_that_the_peak_was_seen(season, log, walk):
    walk(*range(5))
    log("survey", date(5), live=2200)
    assert serious(estimate(season, "spawners")) == ["early_end"]


def test_surveys_that_miss_only_the_tails_are_not(season, walk):
    walk(*range(3, 8))
    result = estimate(season, "spawners")
    assert serious(result) == []
    assert result.lower < 10_000 < result.upper


def test_carcasses_on_the_first_survey_are_fish_that_were_missed(season, walk):
    ids = walk(*range(3, 11))
    season.edit("survey", ids[3], {"dead": 1500})
    assert "perhaps 1,500 more" in estimate(season, "spawners").serious_notices[0].text


def test_the_crews_word_on_timing_counts(season, walk):
    ids = walk(6, 7)
    season.edit("survey", ids[6], {"timing": "peak"})
    assert serious(estimate(season, "peak")) == []
    season.edit("survey", ids[6], {"timing": "after flood"})
    assert serious(estimate(season, "peak")) == ["off_peak"]


def test_one_high_count_has_believable_limits(season, log):
    for day, live in (("07-14", 0), ("08-01", 2000), ("08-09", 2100), ("08-22", 15_000), ("09-08", 0)):
        log("survey", day, live=live)
    result = estimate(season, "spawners", stream_life=17.5)
    assert (round(result.estimate), result.lower) == (15_603, 15_000)
    assert 20_000 < result.upper < 45_000


def test_fish_seen_on_one_day_are_a_floor(season, walk):
    ids = walk()
    season.edit("survey", ids[5], {"dead": 500})
    result = estimate(season, "spawners", stream_life=30)
    assert result.estimate == result.lower == 5_376 < result.upper
    assert serious(result) == ["under_peak_count"]


def test_a_survey_left_out_for_a_reach_may_hold_the_peak(season, log):
    for week in range(3, 8):
        log("survey", date(week), reach="lower", live=RUN[week])
    log("survey", date(3), reach="lowre", live=20)
    assert "reach_missing" in serious(estimate(season, "peak"))


def tag_and_find(log, sightings):
    for tag, (days, condition) in enumerate(sightings, start=500):
        log("marking", "08-09", tag=tag, experiment="stream_life")
        log("recovery", f"08-{9 + days}", tag=tag, condition=condition)


def test_a_tag_seen_with_no_condition_is_no_death(season, log):
    for week, live in enumerate(RUN):
        log("survey", date(week), live=live)
    tag_and_find(log, [(days, "fresh carcass") for days in [8, 9, 10, 11, 12] * 2] + [(2, None)] * 10)
    result = estimate(season, "spawners", as_of=date(10))
    assert (result.stream_life, serious(result)) == (10, [])
    assert result.estimate == pytest.approx(10_000, rel=0.01)


def test_the_first_tagged_fish_to_die_are_the_short_lived(season, log):
    for week, live in enumerate(RUN):
        log("survey", date(week), live=live)
    tag_and_find(log, [(days, "fresh carcass") for days in range(3, 18)])
    assert serious(estimate(season, "spawners", as_of="2025-08-17")) == ["stream_life_unfinished"]
    assert serious(estimate(season, "spawners", as_of="2025-08-27")) == []


@pytest.mark.parametrize(("week", "typed"), [(3, 13_880), (5, 48_760), (6, 30_140), (7, 13_750)])
def test_a_slipped_digit_is_serious(season, walk, week, typed):
    ids = walk()
    season.edit("survey", ids[week], {"live": typed})
    assert [flag.records for flag in check(season)] == [[ids[week]]]
    assert "open_flag" in serious(estimate(season, "spawners"))


def test_a_dropped_digit_is_flagged_and_widens_the_limits(season, walk):
    season.edit("survey", walk()[5], {"live": 487})
    result = estimate(season, "spawners")
    assert "487 live is far below" in result.notices[0].text
    assert result.lower < 10_000 < result.upper


def test_a_slipped_digit_in_the_latest_survey_or_in_the_dead(season, walk):
    ids = walk(*range(6))
    season.edit("survey", ids[5], {"live": 48_760})
    assert "open_flag" in serious(estimate(season, "spawners", as_of=date(5)))
    season.edit("survey", ids[5], {"live": 4_876})
    for week, dead in ((3, 100), (4, 4_000), (5, 900)):
        season.edit("survey", ids[week], {"dead": dead})
    assert "open_flag" in serious(estimate(season, "peak", as_of=date(5)))


def test_a_survey_typed_again_under_another_date(season, log, walk):
    walk()
    log("survey", date(5), observer="second", live=4876)
    assert check(season) == []
    log("survey", "10-19", live=4876)
    assert "survey_typed_twice" in [flag.check for flag in check(season)]
    assert "open_flag" in serious(estimate(season, "spawners"))


def test_no_real_survey_has_a_limit_beyond_belief(season, log, outside):
    with (outside / "oracle-values.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["method"] == "auc_fish_days"]
    assert len(rows) >= 36
    for site, row in enumerate(rows):
        given = json.loads(row["inputs"])
        with season.action():
            for day, live in zip(given["day"], given["count"], strict=True):
                log("survey", str(dt.date(2025, 1, 1) + dt.timedelta(days=day)), site=f"S{site}", live=round(live))
        result = estimate(season, "spawners", site=f"S{site}", stream_life=11)
        ends = (given["count"][0] + given["count"][-1]) * 11 / 2
        assert result.fish_days - ends == pytest.approx(json.loads(row["expected"])["trapezoid"], abs=5)
        assert result.estimate / 3 < result.lower <= result.estimate < result.upper < 3 * result.estimate


def test_the_demo_has_nothing_serious(demo):
    for name in ("spawners", "peak", "foot_to_weir"):
        assert serious(estimate(demo, name, as_of="2025-07-03")) == []


def cloud(season, ids, weeks, share_seen):
    for week in weeks:
        season.edit("survey", ids[week], {"live": round(RUN[week] * share_seen), "visibility": "poor"})


@pytest.mark.parametrize("name", ["spawners", "peak"])
def test_poor_visibility_at_the_peak_is_serious(season, walk, name):
    cloud(season, walk(), (4, 5, 6), 1 / 3)
    (notice,) = [notice for notice in estimate(season, name).serious_notices if notice.code == "poor_visibility"]
    in_clear_water = int(notice.text.split()[-1].strip(".").replace(",", ""))
    assert in_clear_water == pytest.approx(10_000, rel=0.1)


def test_poor_visibility_is_serious_before_there_is_a_bell_to_go_by(season, walk):
    cloud(season, walk(), (4, 5), 1 / 3)
    assert "poor_visibility" in serious(estimate(season, "spawners", as_of=date(5)))


@pytest.mark.parametrize(("weeks", "share_seen"), [((1, 9), 1 / 3), ((5,), 1)])
def test_poor_visibility_in_the_tails_or_with_a_full_count_is_a_note(season, walk, weeks, share_seen):
    cloud(season, walk(), weeks, share_seen)
    result = estimate(season, "spawners")
    assert serious(result) == []
    assert "poor_visibility" in [notice.code for notice in result.notices]


def test_water_that_is_always_poor_is_allowed_for_by_the_share_seen(season, walk):
    cloud(season, walk(), range(len(RUN)), 1 / 2)
    assert serious(estimate(season, "spawners")) == ["poor_visibility"]
    assert serious(estimate(season, "spawners", observer_pct=50)) == []
