from pathlib import Path

import pytest

from fieldtool import (
    FieldtoolError,
    ImportOptions,
    accept,
    check,
    configure,
    define,
    estimate,
    import_file,
    settle,
    undo,
)
from fieldtool.answers.brief import brief
from fieldtool.store.conflicts import conflicts
from fieldtool.store.log import Edit
from fieldtool.store.verify import verify


@pytest.fixture
def shared(a, b):
    record = a.add(count=100, examined=50, clipped=1)
    a.sync(b)
    return record


@pytest.fixture(autouse=True)
def both_end_alike_and_sound(a, b):
    yield
    a.sync(b)
    assert a.everything() == b.everything()
    assert [conflict.id for conflict in conflicts(a.season)] == [conflict.id for conflict in conflicts(b.season)]
    assert verify(a.season).repaired == verify(b.season).repaired == {}


def choose(laptop, words):
    (conflict,) = conflicts(laptop.season)
    (number,) = [number for number, choice in enumerate(conflict.choices, 1) if choice.label.startswith(words)]
    settle(laptop.season, conflict.id, number)


def test_edits_to_different_fields_both_survive(a, b, shared):
    a.season.edit("weir", shared, {"count": 110})
    b.season.edit("weir", shared, {"notes": "bear", "date": "2025-07-04"})
    a.sync(b)
    assert [(row["count"], row["notes"], row["date"]) for row in a.season.rows("weir")] == [(110, "bear", "2025-07-04")]
    assert check(a.season) == []


def test_edits_to_one_field_are_a_conflict_that_warns_until_settled(cli, a, b, shared):
    a.add(species="pink", count=5)
    a.season.edit("weir", shared, {"count": 111})
    b.season.edit("weir", shared, {"count": 222})
    a.sync(b)
    (flag,) = cli.json("check", b.path, status=1)
    assert all(words in flag["message"] for words in ("weir", "111", "222", "used for now"))
    (notice,) = estimate(b.season, "timing", species="chum").serious_notices
    (shown,) = [count for count in b.column() if count != 5]
    assert f"{shown} through the weir would be {333 - shown}" in notice.text
    assert "conflict" not in " ".join(estimate(b.season, "timing", species="pink").warnings)
    with pytest.raises(FieldtoolError, match="is a conflict"):
        accept(b.season, [flag["id"]], "fine")

    b.season.edit("weir", shared, {"notes": "another field settles nothing"})
    (flag,) = check(b.season)
    cli("settle", b.path, flag.id, 1 if flag.message.index("111") < flag.message.index("222") else 2)
    a.sync(b)
    assert (a.season.rows("weir", id=shared)[0]["count"], check(a.season)) == (111, [])


def test_typing_the_value_that_is_shown_settles_it_too(a, b, shared):
    a.season.edit("weir", shared, {"count": 111})
    b.season.edit("weir", shared, {"count": 222})
    a.sync(b)
    a.season.edit("weir", shared, {"count": a.column()[0]})
    assert check(a.season) == []


def test_the_same_edit_on_both_is_no_conflict_but_opposite_settlements_are(a, b, shared):
    for laptop in (a, b):
        laptop.season.edit("weir", shared, {"count": 111})
    a.sync(b)
    assert check(a.season) == []
    a.season.edit("weir", shared, {"count": 1})
    b.season.edit("weir", shared, {"count": 2})
    a.sync(b)
    choose(a, "1 ")
    choose(b, "2 ")
    a.sync(b)
    assert len(conflicts(a.season)) == 1


@pytest.mark.parametrize(("choice", "counts"), [("Keep", [111]), ("Delete", [])])
def test_an_edit_against_a_delete_keeps_the_record_until_settled(a, b, shared, choice, counts):
    a.season.edit("weir", shared, {"count": 111})
    b.season.delete("weir", shared)
    a.sync(b)
    b.season.edit("weir", shared, {"notes": "an edit settles nothing"})
    assert b.column() == [111]
    choose(b, choice)
    assert (b.column(), check(b.season)) == (counts, [])


def test_a_merged_record_that_is_invalid_is_a_conflict(a, b, shared):
    a.season.edit("weir", shared, {"examined": 5})
    b.season.edit("weir", shared, {"clipped": 8})
    a.sync(b)
    assert "8 clipped, but only 5 examined" in check(a.season)[0].message
    choose(a, "examined 50")
    assert (a.column("examined"), a.column("clipped"), check(a.season)) == ([50], [8], [])


def test_an_impossible_merged_batch_is_left_out_of_the_estimate(a, b):
    batch = a.add("tagging", tag_code="040990", tagged=1000, retention_with_tag=10, retention_without_tag=0)
    a.sync(b)
    a.season.edit("tagging", batch, {"tagged": 20})
    b.season.edit("tagging", batch, {"mortalities": 30})
    a.sync(b)
    result = estimate(a.season, "retention")
    assert (result.estimate, result.details["valid_released"]) == (None, 0)
    assert any("conflict" in warning for warning in result.warnings)


def test_the_same_daily_log_on_two_laptops_counts_once_and_behaves_as_one(a, b):
    a.add(count=100, site="Fish Creek", crew="AB")
    b.add(count=100, site="fish  creek", crew="CD", shift="ALL")
    a.sync(b)
    assert (a.column(), check(a.season)) == ([100], [])
    b.season.edit("weir", b.column("id")[0], {"count": 120})
    assert (b.column(), check(b.season)) == ([120], [])
    undo(b.season)
    b.season.delete("weir", b.column("id")[0])
    assert b.column() == []


def test_a_daily_log_that_differs_counts_once_and_opposite_choices_never_delete_both(a, b):
    a.add(count=111)
    b.add(count=222)
    a.sync(b)
    assert estimate(a.season, "timing").estimate in (111, 222)
    assert all(count in check(a.season)[0].message for count in ("111", "222"))
    choose(a, "count 111")
    choose(b, "count 222")
    a.sync(b)
    assert len(a.column()) == 1
    choose(a, "222")
    assert (a.column(), check(a.season)) == ([222], [])


def test_a_day_counted_in_part_on_each_laptop_can_be_added_up(a, b):
    a.add(count=40)
    b.add(count=60)
    a.sync(b)
    choose(a, "Different fish")
    assert (estimate(a.season, "timing").estimate, check(a.season)) == (100, [])


def test_a_key_edited_onto_another_laptops_day_collides_and_editing_it_away_shows_both(a, b, shared):
    a.season.edit("weir", shared, {"date": "2025-07-04"})
    b.add(date="07-04", count=7)
    a.sync(b)
    assert (len(a.column()), len(conflicts(a.season))) == (1, 1)
    a.season.edit("weir", a.column("id")[0], {"date": "2025-07-05"})
    assert (sorted(a.column()), conflicts(a.season)) == ([7, 100], [])


def test_one_file_imported_on_two_laptops_counts_once_even_after_corrections(a, b):
    Path("fish.csv").write_text("date,site,species,length_mm\n" + "2025-07-03,Creek,chum,650\n" * 3)
    import_file(a.season, "sample", "fish.csv")
    first, second, _ = a.column("id", "sample")
    a.season.edit("sample", first, {"length_mm": 660})
    a.season.delete("sample", second)
    import_file(b.season, "sample", "fish.csv")
    a.sync(b)
    assert sorted(b.column("length_mm", "sample")) == [650, 650, 660], "the delete had not seen the other import"
    choose(b, "Delete")
    assert (sorted(b.column("length_mm", "sample")), check(b.season)) == ([650, 660], [])


def test_tags_reach_the_recovery_camp_and_one_applied_in_two_camps_is_flagged(a, b):
    a.add("marking", site="Canyon", tag="7")
    b.add("recovery", site="Upper", tag="7")
    assert [flag.check for flag in check(b.season)] == ["tag_never_applied"]
    b.add("marking", site="Upper", tag="7")
    a.sync(b)
    assert [flag.check for flag in check(b.season)] == ["tag_applied_twice"]


def test_settings_and_schemas_merge_item_by_item_but_each_camp_keeps_its_own_logs(a, b):
    configure(a.season, {"sites": "Canyon", "travel_days": 9, "retention_threshold_pct": 95, "logs": "marking"})
    configure(b.season, {"sites": "Upper", "retention_threshold_pct": 97, "logs": "weir"})
    define(a.season, "field", {"form": "weir", "name": "turbidity", "type": "number"})
    define(b.season, "field", {"form": "weir", "name": "bears", "type": "integer"})
    b.add(site="Upper", count=1, bears=2)
    a.sync(b)
    assert (b.season.settings.sites, b.season.settings.get("travel_days")) == (["Canyon", "Upper"], 9)
    assert (a.column("bears"), a.column("turbidity")) == ([2], [None])
    assert (a.season.settings.logs, b.season.settings.logs) == (["marking"], ["weir"])
    assert "conflict" in estimate(a.season, "retention").warnings[1]
    choose(a, "97")
    assert a.season.settings.get("retention_threshold_pct") == 97


@pytest.mark.parametrize("clock", ["1970-01-02 00:00", "2099-01-01 00:00"])
def test_a_later_edit_wins_whatever_its_clock_said(a, b, shared, set_clock, clock):
    set_clock(clock)
    b.season.edit("weir", shared, {"count": 111})
    a.sync(b)
    set_clock("2025-07-04 08:00")
    a.season.edit("weir", shared, {"count": 222})
    a.sync(b)
    assert (b.column(), conflicts(b.season)) == ([222], [])


def test_what_a_newer_or_faulty_copy_wrote_is_kept_and_breaks_nothing(a, b, laptop, shared):
    newer, day = laptop("newer"), {"date": "2025-07-04", "site": "Creek", "species": "chum"}
    with newer.season.action():
        append = newer.season.log.append
        (known,) = append("weir", [Edit(None, day | {"count": 5, "sonar_db": 1.5})], "X")
        append("weir", [Edit(None, day | {"date": "2025-07-05", "count": "many"}), Edit(None, {"count": [9]})], "X")
        append("sonar", [Edit(None, {"targets": 3})], "X")
        bad_settings = {"first_date": "soon", "goal/x": 7, "form/x": {"name": 'x"y'}, "listed/sites/x": 1, "later/x": 1}
        append("_settings", [Edit(name, {"value": value}) for name, value in bad_settings.items()], "X")
    a.sync(newer)
    assert a.column() == [100, 5, None]
    assert len(conflicts(a.season)) == 6
    assert brief(a.season)[0].to_date.through == "2025-07-05"
    assert estimate(a.season, "weir").details["counted"] == 105
    a.season.edit("weir", known, {"count": 6})
    a.sync(b)
    define(b.season, "field", {"form": "weir", "name": "sonar_db", "type": "number"})
    assert b.column("sonar_db") == [None, 1.5, None]


def import_lengths(laptop, *lengths, name="s.csv", site="Creek", update=False):
    Path(name).write_text("date,site,species,length_mm\n" + "".join(f"2025-07-01,{site},chum,{mm}\n" for mm in lengths))
    return import_file(laptop.season, "sample", name, ImportOptions(update=update))


def test_a_row_updated_differently_on_two_laptops_is_flagged_until_the_file_settles_it(a, b):
    import_lengths(a, 700, 710)
    a.sync(b)
    import_lengths(a, 700, 715, update=True)
    import_lengths(b, 700, 717, update=True)
    a.sync(b)
    assert [flag.check for flag in check(b.season)] == ["updated_twice"]
    import_lengths(a, 700, 715, update=True)
    assert (sorted(a.column("length_mm", "sample")), check(a.season)) == ([700, 715], [])


def test_a_file_imported_under_two_names_is_flagged(a, b):
    import_lengths(a, 700, 710)
    import_lengths(a, 700, 720, name="other.csv")
    assert check(a.season) == []
    import_lengths(b, 700, 710, name="s (1).csv")
    a.sync(b)
    assert sorted((flag.check, len(flag.records)) for flag in check(a.season)) == [
        ("imported_twice", 4),
        ("imported_twice", 4),
    ]


def test_an_update_spares_another_camps_file_of_the_same_name(a, b):
    import_lengths(a, 700, 710)
    import_lengths(b, 600, 610, site="Upper")
    a.sync(b)
    assert "from b" in import_lengths(a, 700, 715, update=True).notes[-1]
    assert sorted(a.column("length_mm", "sample")) == [600, 610, 700, 715]


def test_undo_spares_what_another_laptop_has_changed_and_then_goes_further_back(a, b):
    a.add(date="07-01", count=1)
    record = a.add(count=70)
    a.sync(b)
    b.season.edit("weir", record, {"count": 75})
    a.sync(b)
    assert "nothing of saving" in undo(a.season)
    undo(a.season)
    assert a.column() == [75]


def test_undoing_an_import_made_on_both_laptops_keeps_the_other_one(a, b):
    for laptop in (a, b):
        import_lengths(laptop, 700, 710)
    a.sync(b)
    undo(b.season)
    assert sorted(b.column("length_mm", "sample")) == [700, 710]


def test_a_value_of_the_wrong_type_outlives_an_edit_to_another_field(a, b):
    define(a.season, "field", {"form": "weir", "name": "turbidity", "type": "number"})
    with b.season.action():
        day = {"date": "2025-07-04", "site": "Creek", "species": "chum", "turbidity": "muddy"}
        (record,) = b.season.log_edits(b.season.form("weir"), [Edit(None, day)], "B")
    a.sync(b)
    a.season.edit("weir", record, {"count": 15})
    assert "muddy" in check(a.season)[0].message
    choose(a, "Clear turbidity")
    assert (a.column(), check(a.season)) == ([15], [])


def test_two_days_moved_onto_one_can_both_be_kept(a, b):
    first, second = a.add(date="07-04", count=400), a.add(date="07-05", count=500)
    a.sync(b)
    a.season.edit("weir", first, {"date": "2025-07-06"})
    b.season.edit("weir", second, {"date": "2025-07-06"})
    a.sync(b)
    choose(a, "Keep both, and undo the move to this key: date 2025-07-05")
    assert (a.column(), conflicts(a.season)) == ([500, 400], [])


def test_one_day_typed_twice_with_different_blanks_can_be_joined(a, b):
    a.add(count=50, examined=20)
    b.add(count=50, notes="bear")
    a.sync(b)
    choose(a, "Both together")
    assert [(row["count"], row["examined"], row["notes"]) for row in a.season.rows("weir")] == [(50, 20, "bear")]
