"""Open flags, conflicts and unfinished syncs, weighed against the numbers that they touch."""

import pytest

from fieldtool import Season, accept, check, estimate
from fieldtool_sync import targets

COUNTS = [5, 20, 65, 210, 300, 280, 380, 410, 460, 490, 600, 400]


@pytest.fixture
def weir(season, log):
    with season.action():
        return [log("weir", f"06-{day:02}", count=count) for day, count in enumerate(COUNTS, start=1)]


def serious(season, name="weir", **options):
    notices = estimate(season, name, **options).serious_notices
    return [(notice.code, notice.text) for notice in notices]


def test_a_slipped_digit_is_serious_and_says_by_how_much_until_it_is_accepted(season, weir):
    season.edit("weir", weir[5], {"count": 2800})
    ((code, text),) = serious(season)
    assert code == "open_flag"
    assert "6,140 through the weir would be 3,680" in text
    assert estimate(season, "weir").estimate == 6140, "weighing changes nothing that is stored"
    assert not serious(season, as_of="2025-06-05")
    accept(season, [flag.id for flag in check(season)], "A real pulse")
    assert not serious(season)


def test_a_flag_on_another_species_or_too_small_to_matter_is_not_serious(season, weir, log):
    for day, count in enumerate([3, 2, 90, 4, 3, 20_000, 21_000, 20_000, 22_000, 20_000, 21_000, 20_000], start=1):
        log("weir", f"06-{day:02}", species="pink", count=count)
    assert "count_far_from_neighbours" in [flag.check for flag in check(season)]
    assert not serious(season, species="chum")
    assert not serious(season, species="pink")


def test_a_low_count_is_not_odd_if_its_hours_are_low(season, log):
    for day, count in enumerate(COUNTS, start=1):
        log("fish_wheel", f"06-{day:02}", count=count // 8 if day == 6 else count, hours=3 if day == 6 else 24)
    assert not check(season)


@pytest.mark.parametrize(
    ("form", "again", "flagged"),
    [
        ("weir", {"shift": "day"}, "day_and_shifts"),
        ("fish_wheel", {"wheel": "A"}, "same_under_two_names"),
    ],
)
def test_a_sheet_typed_again_under_another_name_is_serious(season, log, form, again, flagged):
    for day, count in enumerate(COUNTS, start=1):
        log(form, f"06-{day:02}", count=count)
    log(form, "06-12", count=400, **again)
    assert [flag.check for flag in check(season)] == [flagged]
    assert any(code == "open_flag" and "would be 3,620" in text for code, text in serious(season, "timing"))


def test_a_tallied_day_that_was_closed_too_soon_is_serious(season, weir, log):
    log("weir", "06-13", count=5, shift="0600")
    log("weir", "06-13", count=0, shift="remainder")
    assert [code for code, _ in serious(season)] == ["open_flag"]


def test_a_whole_log_under_two_names_is_told_in_a_few_notices(season, log):
    for day, count in enumerate(COUNTS, start=1):
        log("fish_wheel", f"06-{day:02}", count=count)
        log("fish_wheel", f"06-{day:02}", count=count, wheel="A")
    notices = serious(season, "timing")
    assert notices[0][0] == "many_doubts"
    assert "7,240 in the wheel would be 3,620" in notices[0][1]
    assert len(notices) <= 3


@pytest.mark.parametrize("counts", [(0, 0, 0), (2800, 3800, 410)])
def test_wrong_counts_side_by_side_do_not_hide_one_another(season, weir, counts):
    for record, count in zip(weir[5:8], counts, strict=True):
        season.edit("weir", record, {"count": count})
    assert "open_flag" in dict(serious(season))


def test_a_slipped_digit_in_an_efficiency_trial_is_serious(season, log):
    for day, count in enumerate(COUNTS, start=1):
        log("fyke", f"06-{day:02}", count=count)
    trials = [log("efficiency", f"06-{day:02}", released=500, recaptured=found) for day, found in ((3, 40), (6, 55))]
    trials.append(log("efficiency", "06-09", released=600, recaptured=45))
    assert not serious(season, "outmigration")
    season.edit("efficiency", trials[-1], {"released": 6000})
    assert [code for code, _ in serious(season, "outmigration")] == ["open_flag"]


def test_two_wheels_that_happen_to_agree_are_not_flagged(season, log):
    for day, count in enumerate(COUNTS, start=1):
        log("fish_wheel", f"06-{day:02}", count=count)
        log("fish_wheel", f"06-{day:02}", count=count if day == 6 else count + 9, wheel="2")
    assert not check(season)


@pytest.mark.parametrize(("other_count", "severities"), [(1400, ["serious"]), (410, ["note"])])
def test_a_conflict_is_as_serious_as_its_other_version_is_different(season, weir, other_count, severities):
    with Season.create("spare.db", project="Test Creek", year=2025) as spare:
        spare.add("weir", {"date": "2025-06-12", "site": "Creek", "species": "chum", "count": other_count})
    with targets.open_target("spare.db") as target:
        targets.sync(season, target)
    notices = estimate(season, "weir").notices
    assert [notice.severity for notice in notices if notice.code == "conflict"] == severities


def test_a_bundle_that_waits_for_an_earlier_one_is_serious(season, weir, log, cli):
    cli("bundle", "write", season.path, "first.ftb")
    cli("new", "office.db", "--project", "Test Creek", "--year", 2025)
    cli("bundle", "read", "office.db", "first.ftb")
    for day, name in (("06-13", "lost.ftb"), ("06-14", "last.ftb")):
        log("weir", day, count=420)
        cli("bundle", "write", season.path, name, "--new")
    cli("bundle", "read", "office.db", "last.ftb")
    with Season.open("office.db") as office:
        assert [code for code, _ in serious(office)] == ["unfinished_sync"]
        assert "With those that wait" in estimate(office, "weir").serious_notices[0].text
    cli("bundle", "read", "office.db", "lost.ftb")
    with Season.open("office.db") as office:
        assert not serious(office)
