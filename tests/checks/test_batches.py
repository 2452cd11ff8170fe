"""Marking and recovery counts typed twice, or with a digit slipped."""

import pytest

from fieldtool import accept, check, estimate
from fieldtool.checks.review import check_typed

MARKS = (8, 15, 31, 52, 60, 47, 33, 14, 9)


@pytest.fixture
def rows(season, log):
    """Each form's counts, by day. One fish in ten is marked."""
    ids = {}
    with season.action():
        for day, marks in enumerate(MARKS):
            ids["marks", day] = log("marking", f"06-{1 + 3 * day:02}", count=marks)
            date = f"07-{1 + 3 * day:02}"
            ids["recaptures", day] = log("recovery", date, count=marks // 2, secondary_mark=True)
            ids["unmarked", day] = log("recovery", date, count=9 * (marks // 2))
    return ids


def serious(season):
    return [notice.text for notice in estimate(season, "abundance").serious_notices]


def test_an_ordinary_log_of_counts_raises_nothing(season, rows):
    assert (check(season), serious(season)) == ([], [])


@pytest.mark.parametrize(
    ("form", "kind", "day", "typed"),
    [
        ("marking", "marks", 3, 520),
        ("marking", "marks", 1, 150),
        ("marking", "marks", 4, 6),
        ("recovery", "unmarked", 2, 1350),
        ("recovery", "unmarked", 4, 27),
        ("recovery", "recaptures", 1, 70),
        ("recovery", "recaptures", 4, 3),
    ],
)
def test_a_slipped_digit_is_serious_and_names_the_right_answer(season, rows, form, kind, day, typed):
    right = estimate(season, "abundance").estimate
    season.edit(form, rows[kind, day], {"count": typed})
    (flag,) = check(season)
    assert (flag.check, flag.records) == ("batch_count_slipped", [rows[kind, day]])
    assert any(text.endswith(f"would be {right:,.0f}.") for text in serious(season))


def test_a_slip_shows_by_the_marked_share_where_each_site_has_one_day(season, log):
    log("marking", "06-01", count=300)
    for site, recaptures, unmarked in (("North", 20, 190), ("South", 12, 100), ("Lake", 25, 2400)):
        log("recovery", "08-01", site=site, count=recaptures, secondary_mark=True)
        log("recovery", "08-01", site=site, count=unmarked)
    (text,) = serious(season)
    assert "2,400 may have a digit too many" in text


@pytest.mark.parametrize(("form", "date", "count"), [("marking", "06-13", 60), ("recovery", "07-13", 270)])
def test_a_count_typed_twice_is_flagged_as_it_is_typed_and_serious_until_accepted(season, log, rows, form, date, count):
    right = estimate(season, "abundance").estimate
    typed = {"date": f"2025-{date}", "site": "Creek", "species": "chum", "count": count}
    schema = season.form(form)
    (at_entry,) = check_typed(season, schema, [season.reader(schema).read(typed).values | {"id": "new"}])
    log(form, date, count=count)
    (flag,) = check(season)
    assert (flag.check, flag.problem) == ("batch_entered_twice", at_entry.problem)
    (text,) = serious(season)
    assert text.endswith(f"would be {right:,.0f}.")
    accept(season, [flag.id], "Two sets of the net")
    assert serious(season) == []


def test_tallying_in_lots_is_no_mistake(season, log):
    for day in range(1, 5):
        for _ in range(3):
            log("recovery", f"07-0{day}", count=10)
    assert check(season) == []


def measured(log, date, first_length):
    return [log("recovery", date, length_mm=length) for length in range(first_length, first_length + 40, 5)]


@pytest.mark.parametrize("date", ["07-01", "07-02"])
def test_a_sheet_of_measured_fish_typed_again(season, log, date):
    measured(log, "07-01", 600)
    measured(log, "07-02", 620)
    assert check(season) == []
    copies = measured(log, date, 600)
    (flag,) = check(season)
    assert (flag.check, flag.records) == ("sheet_entered_twice", copies)


def test_a_tally_typed_again_under_the_next_day(season, log):
    for date in ("07-01", "07-02"):
        log("recovery", date, count=40)
    assert check(season) == []
    log("recovery", "07-02", count=55)
    (flag,) = check(season)
    assert "40 fish at Creek, 2 Jul" in flag.problem
