import pytest

from fieldtool import accept, check, configure, estimate
from fieldtool.estimates.registry import ESTIMATORS


def sample(with_tag, without):
    return {"retention_with_tag": with_tag, "retention_without_tag": without}


def codes(result):
    return [notice.code for notice in result.notices]


def serious_texts(season, **options):
    return [notice.text for notice in estimate(season, "retention", **options).serious_notices]


def test_batches_are_weighted_by_their_live_fish(season, log):
    log(
        "tagging",
        "07-01",
        tag_code="040001",
        stage="parr",
        brood_year=2024,
        tagged=1010,
        mortalities=10,
        **sample(100, 0),
    )
    log(
        "tagging",
        "07-02",
        tag_code="040002",
        stage="smolt",
        brood_year=2023,
        tagged=3000,
        mortalities=0,
        **sample(98, 2),
    )
    result = estimate(season, "retention")
    assert (result.estimate, result.details["valid_released"], result.warnings) == (0.985, 3940, [])
    assert result.lower < 0.985 < result.upper < 1
    assert result.details["by_code"]["040001"]["lower"] < 0.97, "100 of 100 is still a sample"
    assert result.details["by_stage"]["smolt"]["valid_released"] == 2940
    assert result.details["by_brood"]["2024"]["valid_released"] == 1000
    assert estimate(season, "retention", as_of="2025-07-01").estimate == 1


def test_a_batch_adds_nothing_until_it_has_retention(season, log):
    batch = log("tagging", tag_code="040001", tagged=500)
    pending = estimate(season, "retention")
    assert (pending.estimate, pending.details["valid_released"], pending.details["pending_tagged"]) == (None, 0, 500)
    season.edit("tagging", batch, sample(99, 1))
    tested = estimate(season, "retention")
    assert tested.details["valid_released"] == 495
    assert codes(tested) == ["mortalities_blank"]


def test_a_batch_under_the_threshold_counts_and_warns_until_its_recheck(season, log):
    batch = log("tagging", tag_code="040001", tagged=1000, mortalities=0, **sample(97, 3))
    failed = estimate(season, "retention")
    assert (failed.details["valid_released"], failed.details["series"][0]["status"]) == (970, "recheck")
    assert codes(failed) == ["batches_not_rechecked"]

    configure(season, {"retention_threshold_pct": 97})
    assert estimate(season, "retention").warnings == []

    season.edit("tagging", batch, {"recheck_with_tag": 960, "recheck_without_tag": 40, "recheck_retagged": 38})
    (day,) = estimate(season, "retention").details["series"]
    assert (day["valid_released"], day["first_test"], day["basis"]) == (998, 0.97, "recheck")


def test_a_percentage_with_no_sample_size_has_no_interval(season, log):
    log("tagging", tag_code="040001", tagged=1000, mortalities=0, retention_pct=99)
    result = estimate(season, "retention")
    assert (result.estimate, result.se, result.lower) == (0.99, None, None)
    assert codes(result) == ["no_sample_size"]


def test_sites_add_up_but_species_never_do(season, log):
    log("tagging", site="A", tagged=100, shed_tags=1)
    log("tagging", site="B", tagged=100, shed_tags=3)
    assert estimate(season, "retention").estimate == pytest.approx(0.98)
    log("tagging", species="coho", tagged=100, shed_tags=50)
    undecided = estimate(season, "retention")
    assert undecided.estimate is None
    assert undecided.refusal.code == "choose_species"
    assert estimate(season, "retention", species="dog", site="b").estimate == pytest.approx(0.97)


def test_a_recheck_of_part_of_a_batch_mends_only_the_fish_retagged(season, log):
    recheck = {"recheck_with_tag": 90, "recheck_without_tag": 10, "recheck_retagged": 10}
    log("tagging", tag_code="040001", tagged=1000, mortalities=0, **sample(90, 10), **recheck)
    result = estimate(season, "retention")
    assert result.details["valid_released"] == 910
    assert codes(result) == ["low_after_recheck"]


TESTED = {"tag_code": "040001", "mortalities": 0, **sample(100, 0)}
SIZES = (1000, 1200, 900, 1100, 1300, 800, 700)  # 7,000 in all


def log_week(log, *, with_counters, day=None, **changes):
    """`changes` are made to the batch of that day of July."""
    counter = 5000
    for place, size in enumerate(SIZES, start=1):
        numbers = {"tagged": size}
        if with_counters:
            numbers = {"machine_begin": counter, "machine_end": counter + size, "retags": 0}
        log("tagging", f"07-0{place}", **TESTED | numbers | (changes if place == day else {}))
        counter += size


@pytest.mark.parametrize("with_counters", [True, False])
def test_an_ordinary_week_has_no_notice_and_its_brief_line_has_limits(season, log, with_counters):
    log_week(log, with_counters=with_counters)
    result = estimate(season, "retention")
    line = ESTIMATORS["retention"].brief
    amount = line.amount(result)
    assert (result.notices, check(season)) == ([], [])
    assert (amount.estimate, amount.upper, amount.through, line.stage(result)) == (7000, 7000, "2025-07-07", "smolt")
    assert amount.lower == pytest.approx(7000 * result.lower)
    assert result.by_code["040001"].valid_released == 7000


def test_the_stage_is_that_of_the_batches(season, log):
    log("tagging", "07-01", tagged=100, stage="fry", **TESTED)
    assert estimate(season, "retention").stage == "fry"
    log("tagging", "07-02", tagged=120, stage="parr", **TESTED)
    assert estimate(season, "retention").stage == "juvenile"


@pytest.mark.parametrize("with_counters", [True, False])
@pytest.mark.parametrize(
    ("date", "changes"),
    [
        ("07-04", {"tag_code": "040002"}),
        ("07-04", {"injector": "B"}),
        ("07-04", {"site": "Slough"}),
        ("07-05", {"tag_code": "040002"}),
    ],
)
def test_a_batch_typed_twice_is_serious_and_says_by_how_much(season, log, with_counters, date, changes):
    log_week(log, with_counters=with_counters)
    numbers = {"machine_begin": 8100, "machine_end": 9200, "retags": 0} if with_counters else {"tagged": 1100}
    log("tagging", date, **TESTED | numbers | changes)
    (text,) = serious_texts(season)
    assert "8,100 valid tags would be 7,000" in text
    accept(season, [flag.id for flag in check(season)], "Two batches")
    assert serious_texts(season) == []


def test_batches_of_a_set_size_or_with_other_lines_are_not_copies(season, log):
    for day in (1, 2, 3):
        log("tagging", f"07-0{day}", tagged=1000, **TESTED)
    log("tagging", "07-04", tagged=1234, **TESTED)
    log("tagging", "07-05", tagged=1234, **TESTED | {"mortalities": 3})
    assert check(season) == []


@pytest.mark.parametrize(
    ("with_counters", "day", "slip", "shown"),
    [
        (True, 4, {"machine_begin": 810}, "14,290"),
        (True, 4, {"machine_begin": 8900}, "6,200"),
        (True, 4, {"machine_end": 92000}, "89,800"),
        (True, 7, {"machine_end": 18300}, "13,300"),
        (False, 4, {"tagged": 11000}, "16,900"),
        (False, 7, {"tagged": 7000}, "13,300"),
        (False, 4, {"tagged": 110}, "6,010"),
    ],
)
def test_a_slipped_digit_is_serious_and_gives_the_right_total(season, log, with_counters, day, slip, shown):
    log_week(log, with_counters=with_counters, day=day, **slip)
    (text,) = serious_texts(season)
    assert f"{shown} valid tags would be 7,000" in text


def test_a_counter_that_is_reset_each_day_moves_nothing(season, log):
    for day, size in enumerate(SIZES, start=1):
        log("tagging", f"07-0{day}", machine_begin=0, machine_end=size, retags=0, **TESTED)
    assert estimate(season, "retention").notices == []


def test_a_pending_batch_is_a_note_until_it_is_overdue_and_large(season, log):
    log_week(log, with_counters=False)
    log("tagging", "07-08", tag_code="040001", tagged=950)
    log("tagging", "07-09", tag_code="040001", tagged=850)
    assert codes(estimate(season, "retention")) == ["batches_pending"]
    assert serious_texts(season) == []
    log("weir", "07-12", count=1)
    assert codes(estimate(season, "retention")) == ["batches_overdue"]
    assert "1,800" in serious_texts(season)[0]
    assert serious_texts(season, as_of="2025-07-09") == []


def test_a_small_batch_left_pending_stays_a_note(season, log):
    log("tagging", "06-20", tag_code="040001", tagged=60)
    log_week(log, with_counters=False)
    assert codes(estimate(season, "retention")) == ["batches_pending"]
    assert serious_texts(season) == []


def test_a_retention_beyond_belief_is_serious(season, log):
    log("tagging", "07-01", tag_code="040001", tagged=1000, mortalities=0, retention_pct=9.9)
    assert [notice.code for notice in estimate(season, "retention").serious_notices] == ["retention_far_too_low"]
