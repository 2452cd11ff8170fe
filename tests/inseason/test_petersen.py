import pytest

from fieldtool import InvalidRecordError, configure, estimate
from fieldtool.stats import chapman_estimate


@pytest.fixture
def experiment(season, log):
    """20 tags, and 8 of them among 48 fish examined two months on."""
    with season.action():
        for tag in range(1, 21):
            log("marking", "06-01", site="Wheel", tag=tag)
        for tag in range(1, 9):
            log("recovery", "08-01", tag=tag)
        log("recovery", "08-01", count=40)


def counts(season, **options):
    details = estimate(season, "petersen", **options).details
    return details["marked"], details["examined"], details["recaptured"]


def warning_about(season, words):
    return [warning for warning in estimate(season, "petersen").warnings if words in warning]


def test_a_finished_experiment(season, experiment):
    result = estimate(season, "petersen")
    assert result.estimate == chapman_estimate(20, 48, 8)
    assert (result.warnings, result.details["provisional"]) == ([], False)
    assert result.details["data_through"] == {"marking": {"Wheel": "2025-06-01"}, "recovery": {"Creek": "2025-08-01"}}


@pytest.mark.parametrize(
    ("form", "values", "expected", "warning"),
    [
        ("recovery", {"secondary_mark": True}, (20, 49, 9), None),
        ("recovery", {"tag": 9, "secondary_mark": True}, (20, 49, 9), None),
        ("recovery", {"tag": 3}, (20, 48, 8), "recovered more than once"),
        ("recovery", {"tag": 9, "seen_before": True}, (20, 48, 8), None),
        ("recovery", {"seen_before": True, "count": 5}, (20, 48, 8), None),
        ("recovery", {"tag": 999}, (20, 48, 8), "held out"),
        ("recovery", {"tag": 999, "secondary_mark": True}, (20, 49, 9), "no marking record"),
        ("marking", {"tag": 20}, (20, 48, 8), "applied more than once"),
        *[("marking", {"fate": fate}, (20, 48, 8), None) for fate in ("unmarked", "sacrificed", "died")],
        ("marking", {"count": 5}, (25, 48, 8), None),
    ],
)
def test_what_counts(season, log, experiment, form, values, expected, warning):
    log(form, "06-01" if form == "marking" else "08-02", **values)
    assert counts(season) == expected
    assert warning_about(season, warning) if warning else estimate(season, "petersen").warnings == []


def test_other_experiments_tags_are_neither_marks_nor_recaptures(season, log, experiment):
    log("marking", "07-25", tag="S1", experiment="stream life")
    log("marking", "06-01", site="Other River", tag="X1")
    log("recovery", "08-01", tag="S1")
    log("recovery", "08-01", tag="X1")
    assert counts(season) == (21, 50, 9)
    configure(season, {"petersen_sites": "wheel, creek"})
    assert counts(season) == (20, 50, 8)


def test_no_estimate_without_recaptures_or_with_too_many(season, log):
    log("marking", "06-01", count=3)
    log("recovery", "08-01", count=40)
    assert warning_about(season, "no recaptures")
    assert estimate(season, "petersen").estimate is None
    log("recovery", "08-02", secondary_mark=True)
    few = estimate(season, "petersen")
    assert warning_about(season, "Only 1 recapture")
    assert 43 <= few.lower < few.estimate < few.upper
    log("recovery", "08-03", secondary_mark=True, count=3)
    assert warning_about(season, "more than the 3 marked")
    assert estimate(season, "petersen").estimate is None


def test_provisional_while_marks_travel_and_a_lag_leaves_them_out(season, log, experiment):
    log("marking", "07-31", tag=21)
    log("marking", "07-31", count=9)
    log("recovery", "08-01", tag=21)
    assert estimate(season, "petersen").details["provisional"]
    assert warning_about(season, "on their way")
    assert counts(season) == (30, 49, 9)
    assert counts(season, lag_days=3) == (20, 49, 8)


def test_a_site_chooses_the_recovery_sample(season, log, experiment):
    log("recovery", "08-01", site="Fork", tag=9)
    assert counts(season, site="fork") == (20, 1, 1)


@pytest.mark.parametrize("lag_days", [0, 4])
def test_each_day_of_the_series_is_the_estimate_as_of_that_day(demo, lag_days):
    series = estimate(demo, "petersen", lag_days=lag_days).details["series"]
    assert len(series) > 30
    for day in series[::6]:
        then = estimate(demo, "petersen", as_of=day["date"], lag_days=lag_days)
        assert (then.estimate, then.lower, then.upper) == (day["estimate"], day["lower"], day["upper"])


def test_sites_left_out_and_fish_examined_too_early_are_never_silent(season, log, experiment):
    log("recovery", "05-01", site="Kelsall", count=30)
    assert warning_about(season, "30 fish were examined before the first mark")
    with pytest.raises(InvalidRecordError, match="Did you mean Kelsall"):
        configure(season, {"petersen_sites": "Wheel, Creek, Kelsal"})
    configure(season, {"petersen_sites": "Wheel, Creek"})
    assert warning_about(season, "not among the Petersen sites: Kelsall")
