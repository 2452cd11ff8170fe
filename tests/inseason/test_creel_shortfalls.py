"""Creel surveys that fall short of their design, or are mistyped."""

import pytest

from fieldtool import check, estimate

JUNE = {"stratum": "June", "periods": 30, "start_date": "2025-06-01", "end_date": "2025-06-30"}
UNEVEN = [0, 4, 6, 0, 40, 6, 4, 0, 50, 10]
EVEN = [10, 12, 8, 10, 14, 8, 12, 10, 8, 12]


@pytest.fixture
def june(log):
    """A count every third day. Every other boat keeps a fish."""

    def sample(counts, interviewed=lambda day, boats: boats, stratum=JUNE):
        ids = {"stratum": log("creel_stratum", **stratum)}
        for day, boats in zip(range(1, 31, 3), counts, strict=False):
            ids[day] = log("creel_count", f"06-{day:02}", period="pm", stratum="June", boats=boats)
            for boat in range(1, interviewed(day, boats) + 1):
                ids[day, boat] = log("creel_interview", f"06-{day:02}", period="pm", boat=boat, kept=boat % 2, hours=6)
        return ids

    return sample


def serious(result):
    return [notice.code for notice in result.serious_notices]


def test_periods_too_busy_to_interview_keep_their_boats(season, june):
    june(UNEVEN, lambda _, boats: boats if boats < 40 else 0)
    result = estimate(season, "creel")
    assert result.estimate == pytest.approx(180)
    assert [notice.code for notice in result.notices] == ["rate_borrowed"]
    assert estimate(season, "creel", quantity="hours").estimate == pytest.approx(3 * 120 * 6)


def test_a_few_interviews_cannot_stand_for_most_boats(season, june):
    june(UNEVEN, lambda day, boats: boats if day == 4 else 0)
    assert serious(estimate(season, "creel")) == ["few_interviews"]


def test_a_period_with_one_interview_borrows_its_variance(season, june):
    june(UNEVEN, lambda day, boats: 1 if day == 19 else min(boats, 20))
    result = estimate(season, "creel")
    assert result.estimate == 186
    assert result.observed < result.lower < 186 < result.upper < 4 * 186
    assert [notice.code for notice in result.notices] == ["variance_borrowed"]


def test_one_period_sampled_has_wide_limits(season, june):
    june([10])
    result = estimate(season, "creel", as_of="2025-06-03")
    assert result.lower < result.estimate == 15 < 2 * result.estimate < result.upper


def test_a_stratum_under_way_is_counted_to_date(season, june, set_clock):
    june([10, 12, 8])
    result = estimate(season, "creel", as_of="2025-06-07")
    assert (result.estimate, result.through, serious(result)) == (35, "2025-06-07", [])
    set_clock("2025-06-08 20:00")
    assert estimate(season, "creel").estimate == 40


@pytest.mark.parametrize(("counts", "day", "so_far"), [(3, "07", 35), (7, "20", 106)])
def test_a_stratum_with_no_last_day_may_be_under_way(season, june, set_clock, counts, day, so_far):
    june(EVEN[:counts], stratum={"stratum": "June", "periods": 30})
    (notice,) = estimate(season, "creel", as_of=f"2025-06-{day}").serious_notices
    assert f"{so_far} so far" in notice.text
    set_clock(f"2025-06-{day} 20:00")
    assert estimate(season, "creel").serious_notices == [notice]


def test_records_that_stop_early_in_an_undated_stratum_are_serious_long_after(season, june):
    june(EVEN[:3], stratum={"stratum": "June", "periods": 30})
    assert serious(estimate(season, "creel")) == ["stratum_undated"]


def test_a_finished_stratum_needs_no_dates(season, june):
    june(EVEN, stratum={"stratum": "June", "periods": 30})
    assert estimate(season, "creel").notices == []
    assert estimate(season, "creel", as_of="2025-06-30").notices == []


def test_a_survey_that_stopped_early_is_no_sample_of_the_rest(season, june):
    june(EVEN[:4])
    assert serious(estimate(season, "creel")) == ["stratum_part_sampled"]


def test_a_stratum_never_sampled_is_serious_once_it_has_passed(season, log, june):
    june(EVEN)
    log("creel_stratum", stratum="July", periods=31, start_date="2025-07-01", end_date="2025-07-31")
    assert serious(estimate(season, "creel", as_of="2025-07-02")) == []
    assert serious(estimate(season, "creel", as_of="2025-08-01")) == ["stratum_not_sampled"]


def test_a_busy_periods_count_is_missing(season, june):
    ids = june([*EVEN[:9], 90])
    season.delete("creel_count", ids[28])
    assert serious(estimate(season, "creel")) == ["count_missing"]


@pytest.mark.parametrize(
    ("form", "record", "slip", "name"),
    [
        ("creel_count", 13, {"boats": 140}, "boats_far_above_others"),
        ("creel_interview", (13, 1), {"kept": 100}, "answer_far_above_others"),
        ("creel_stratum", "stratum", {"periods": 300}, "periods_beyond_days"),
    ],
)
def test_a_slipped_digit_that_moves_the_total_is_serious(season, june, form, record, slip, name):
    ids = june(EVEN)
    assert check(season) == []
    season.edit(form, ids[record], slip)
    assert name in [flag.check for flag in check(season)]
    assert serious(estimate(season, "creel")) == ["open_flag"]


def test_a_count_among_busy_ones_is_belied_by_its_interviews(season, june):
    ids = june([3, 24, 28, 20, 4, 16])
    season.edit("creel_count", ids[1], {"boats": 30})
    assert [flag.problem for flag in check(season)] == [
        "30 boats but only 3 interviews; other busy periods have 16 or more."
    ]


def test_a_count_that_lost_a_digit_is_weighed_once(season, june):
    ids = june([*EVEN[:9], 40], lambda _, boats: min(boats, 12))
    season.edit("creel_count", ids[28], {"boats": 4})
    (notice,) = estimate(season, "creel").serious_notices
    assert "156 kept by anglers would be 198" in notice.text


def test_a_sheet_typed_under_two_periods_is_flagged(season, log, june):
    june(EVEN)
    for period in ("am", "pm"):
        log("creel_count", "06-02", period=period, stratum="June", boats=30)
        for boat in range(5):
            log("creel_interview", "06-02", period=period, boat=boat, kept=boat % 3, hours=2 + boat)
    assert [flag.check for flag in check(season)] == ["sheet_typed_twice"]
    assert "open_flag" in [notice.code for notice in estimate(season, "creel").notices]


def test_a_count_typed_under_two_days_is_flagged(season, log, june):
    june(UNEVEN)
    log("creel_count", "06-26", period="pm", stratum="June", boats=50)
    assert [flag.check for flag in check(season)] == ["count_typed_twice"]
    assert "would be 180" in estimate(season, "creel").notices[-1].text


def test_the_demo_has_nothing_serious(demo):
    for quantity in ("kept", "released", "hours"):
        assert serious(estimate(demo, "creel", quantity=quantity)) == []


BUSY = [10, 14, 8, 12, 40, 50, 10, 12, 8, 16]  # 270 fish in the month


def up_to_eight(_, boats):
    return min(boats, 8)


@pytest.mark.parametrize(("boats", "code"), [(None, "count_missing"), (0, "count_zero")])
def test_a_full_sheet_of_interviews_does_not_show_how_busy_a_period_was(season, june, boats, code):
    ids = june(BUSY, up_to_eight)
    for day in (13, 16):
        if boats is None:
            season.delete("creel_count", ids[day])
        else:
            season.edit("creel_count", ids[day], {"boats": boats})
    result = estimate(season, "creel")
    assert result.upper < 270
    assert serious(result) == [code]
    assert "may be 231" in result.notices[0].text


def test_counts_that_lost_a_digit_need_not_be_under_half_their_interviews(season, june):
    ids = june(BUSY, up_to_eight)
    season.edit("creel_count", ids[16], {"boats": 5})
    assert "would be 270" in estimate(season, "creel").notices[-1].text


def test_a_quiet_periods_missing_count_is_a_note(season, june):
    ids = june([*EVEN[:9], 2], up_to_eight)
    season.delete("creel_count", ids[28])
    assert [(notice.code, notice.is_serious) for notice in estimate(season, "creel").notices] == [
        ("count_missing", False)
    ]


def test_a_count_under_another_periods_name_is_not_lost(season, june):
    ids = june(BUSY, up_to_eight)
    season.edit("creel_count", ids[16], {"period": "evening"})
    result = estimate(season, "creel")
    assert (result.estimate, serious(result)) == (270, [])


def count_on(log, days, month="06", stratum="June"):
    for day in days:
        log("creel_count", f"{month}-{day:02}", period="pm", stratum=stratum, boats=10 + day % 3)
        for boat in range(8):
            log("creel_interview", f"{month}-{day:02}", period="pm", boat=boat, kept=boat % 2)


@pytest.mark.parametrize(("to_sample", "codes"), [(None, ["stratum_part_sampled"]), (4, [])])
def test_a_finished_stratum_sampled_in_its_first_third_unless_that_was_the_draw(season, log, to_sample, codes):
    log("creel_stratum", **JUNE, to_sample=to_sample)
    count_on(log, [2, 5, 8, 11])
    assert serious(estimate(season, "creel", as_of="2025-07-10")) == codes


def test_a_stratum_may_be_sampled_in_part_while_the_survey_goes_on(season, log):
    log("creel_stratum", **JUNE)
    log("creel_stratum", stratum="July", periods=31, start_date="2025-07-01", end_date="2025-07-31")
    count_on(log, range(1, 9))
    count_on(log, range(1, 32, 3), "07", "July")
    assert serious(estimate(season, "creel", as_of="2025-08-10")) == ["stratum_part_sampled"]


def test_blanks_for_boats_that_kept_nothing_are_serious_and_one_blank_is_not(season, june):
    ids = june(BUSY, up_to_eight)
    empty = [record for key, record in ids.items() if isinstance(key, tuple) and key[1] % 2 == 0]
    season.edit("creel_interview", empty[0], {"kept": None})
    assert serious(estimate(season, "creel")) == []
    for record in empty[1:]:
        season.edit("creel_interview", record, {"kept": None})
    (notice,) = estimate(season, "creel").serious_notices
    assert "540 would be 270" in notice.text
