import pytest

from fieldtool import estimate


def test_chilkat_minnow_traps_chapell_2013_table_13(season, log):
    for site, traps, caught in (("Tahini", 649, 7260), ("Kelsall", 909, 15888), ("Chilkat", 847, 15685)):
        log("minnow_trap", site=site, traps=traps, count=caught)
    assert [
        round(estimate(season, "cpue", site=site).estimate, 1) for site in ("Tahini", "Kelsall", "Chilkat", None)
    ] == [11.2, 17.5, 18.5, 16.1]


def test_a_catch_with_no_effort_is_left_out_whole(season, log):
    log("fish_wheel", "07-01", count=12, hours=24)
    log("fish_wheel", "07-02", count=500)
    log("fish_wheel", "07-03", count=0, hours=0)
    result = estimate(season, "cpue")
    assert (result.estimate, result.explanation.left_out) == (0.5, ["No hours or no count: 2 Jul"])


def test_a_gillnet_with_no_hours_goes_by_drifts(season, log):
    log("gillnet", count=5, drifts=20)
    result = estimate(season, "cpue", form="gillnet")
    assert (result.estimate, result.details["unit"]) == (0.25, "drift")


def test_trials_expand_the_fry_catch(season, log):
    for night in range(1, 9):
        log("fyke", f"05-0{night}", count=100)
    assert "no Trap efficiency trial" in estimate(season, "outmigration").warnings[0]
    log("efficiency", "05-02", released=99, recaptured=9)
    log("efficiency", "05-03", released=100, recaptured=10)
    log("efficiency", "05-04", released=100, recaptured=1, valid=False)
    log("efficiency", "05-08", released=100)
    result = estimate(season, "outmigration")
    assert result.estimate == pytest.approx(8000)
    assert result.lower < 6000 < 11_000 < result.upper
    assert result.explanation.left_out == ["Trials unfinished or not valid: 4 May, 8 May"]


def test_the_fry_interval_narrows_as_nights_are_counted(season, log):
    catches = dict(enumerate([10, 40, 30, 90, 200, 150, 260, 120, 140, 60, 20, 30, 5], start=1))
    widths = []
    for nights in (range(1, 14, 2), (4, 6, 8), (2, 10, 12)):
        for night in nights:
            log("fyke", f"05-{night:02}", count=catches[night])
        result = estimate(season, "fry")
        widths.append(result.upper - result.lower)
        assert result.lower <= sum(catches.values()) <= result.upper
    assert widths[0] > widths[1] > widths[2] == 0
