import pytest

from fieldtool import configure, estimate


def sample(with_tag, without):
    return {"retention_with_tag": with_tag, "retention_without_tag": without}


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
    assert "mortalities left blank" in tested.warnings[0]


def test_a_batch_under_the_threshold_counts_and_warns_until_its_recheck(season, log):
    batch = log("tagging", tag_code="040001", tagged=1000, mortalities=0, **sample(97, 3))
    failed = estimate(season, "retention")
    assert (failed.details["valid_released"], failed.details["series"][0]["status"]) == (970, "recheck")
    assert "under 98%" in failed.warnings[0]

    configure(season, {"retention_threshold_pct": 97})
    assert estimate(season, "retention").warnings == []

    season.edit("tagging", batch, {"recheck_with_tag": 960, "recheck_without_tag": 40, "recheck_retagged": 38})
    (day,) = estimate(season, "retention").details["series"]
    assert (day["valid_released"], day["first_test"], day["basis"]) == (998, 0.97, "recheck")


def test_a_percentage_with_no_sample_size_has_no_interval(season, log):
    log("tagging", tag_code="040001", tagged=1000, mortalities=0, retention_pct=99)
    result = estimate(season, "retention")
    assert (result.estimate, result.se, result.lower) == (0.99, None, None)
    assert "no interval" in result.warnings[0]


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
    assert "still under 98%" in result.warnings[0]
