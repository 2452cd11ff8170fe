import pytest

from fieldtool import accept, check, configure, estimate
from fieldtool.cli import main


def noticed(season, **options):
    return "two_years" in [notice.code for notice in estimate(season, "weir", **options).serious_notices]


def flags(season):
    return [flag for flag in check(season) if flag.check == "two_years"]


@pytest.mark.parametrize(
    ("dates", "other"),
    [
        ({"last_date": "2026-12-31"}, "2026-07-05"),
        ({"first_date": "2024-01-01"}, "2024-07-01"),
        ({"first_date": "2025-07-01", "last_date": "2026-06-30"}, "2026-06-10"),
    ],
)
def test_two_years_runs_are_not_added_silently(season, log, dates, other):
    log("weir", count=10)
    season.write_settings(dates)
    stray = log("weir", other, count=5)
    log("weir", species="coho", count=1)
    assert noticed(season, species="chum")
    assert not noticed(season, species="coho")
    assert not noticed(season, species="chum", as_of=min(other, "2025-07-03"))
    (flag,) = flags(season)
    assert flag.records == [stray]
    accept(season, [flag.id], "One run")
    assert not noticed(season, species="chum")


def test_a_run_through_new_year_is_one_run(season, log):
    configure(season, {"last_date": "2026-05-31"})
    for date in ("2025-10-20", "2025-11-15", "2026-04-10", "2026-05-20"):
        log("weir", date, count=10)
    log("sample", "2025-09-01", stage="adult")
    log("sample", "2026-05-01", stage="smolt")
    assert not flags(season)
    assert not noticed(season)


def test_stretching_the_dates_draws_a_caution(season, capsys):
    main(["settings", str(season.path), "last_date=2026-12-31"], standalone_mode=False)
    assert "more than a year" in capsys.readouterr().err
