"""Two changes that look alike are two changes, and two fish that look alike are two fish."""

import shutil
from pathlib import Path

import pytest

from fieldtool import (
    ImportOptions,
    ImportRefusedError,
    InvalidRecordError,
    Season,
    check,
    configure,
    define,
    estimate,
    import_file,
    revert,
    settle,
    undo,
    versions,
)
from fieldtool.answers.brief import brief
from fieldtool.answers.run_faults import missing_records
from fieldtool.exchange.importing import identity
from fieldtool.store.backup import copy_to, restore
from fieldtool.store.conflicts import conflicts
from fieldtool.store.recoverable import recoverable
from fieldtool.store.verify import verify
from tests.sync.conftest import Laptop

CREW_A = [600 + number * 7 % 25 for number in range(1, 51)]
CREW_B = [604 + number * number % 29 for number in range(1, 51)]
FIFTY = list(range(601, 651))


@pytest.fixture(autouse=True)
def both_end_alike_and_sound(a, b):
    yield
    a.sync(b)
    a.sync(b)
    assert a.everything() == b.everything()
    assert [flag.id for flag in check(a.season)] == [flag.id for flag in check(b.season)]
    assert verify(a.season).repaired == verify(b.season).repaired == {}


@pytest.fixture
def released_ids(monkeypatch):
    """Until it is undone, imports get the ids that the first release gave."""
    with monkeypatch.context() as patch:
        patch.setattr(identity, "_marks", lambda records, _: [0] * len(records))
        yield patch


def load(laptop, lengths, name="lengths.csv", first_id=None, days=1, **options):
    rows = [f"2025-07-{1 + at * days // len(lengths):02},Creek,chum,{length}" for at, length in enumerate(lengths)]
    if first_id:
        rows = [f"{row},{number}" for number, row in enumerate(rows, first_id)]
    Path(name).write_text("\n".join([f"date,site,species,length_mm{',id' if first_id else ''}", *rows]))
    return import_file(laptop.season, "sample", name, ImportOptions(**options))


def lengths(laptop):
    return sorted(laptop.column("length_mm", "sample"))


def answer(laptop, words, check_name=None):
    (flag,) = [flag for flag in check(laptop.season) if check_name in (None, flag.check)]
    (number,) = [number for number, choice in enumerate(flag.choices, 1) if choice.label.startswith(words)]
    settle(laptop.season, flag.id, number)


def test_an_import_undone_on_the_wrong_laptop_spares_the_right_ones(a, b):
    load(a, FIFTY)
    undo(a.season)
    load(b, FIFTY)
    b.season.edit("sample", b.column("id", "sample")[0], {"length_mm": 599})
    a.sync(b)
    assert (lengths(a), check(a.season)) == ([599, *FIFTY[1:]], [])


def test_rows_deleted_on_one_laptop_and_imported_on_another_are_one_question(a, b):
    load(a, FIFTY)
    for record in a.column("id", "sample"):
        a.season.delete("sample", record)
    load(b, FIFTY)
    a.sync(b)
    (flag,) = check(a.season)
    assert (lengths(a), len(flag.records)) == (FIFTY, 50)
    assert settle(a.season, flag.id, 2).startswith("Delete all 50")
    assert (lengths(a), check(a.season)) == ([], [])


@pytest.mark.parametrize("theirs", [12, 15])
def test_an_undone_edit_leaves_another_laptops(a, b, theirs):
    record = a.add(count=10)
    a.sync(b)
    a.season.edit("weir", record, {"count": 12})
    undo(a.season)
    b.season.edit("weir", record, {"count": theirs})
    a.sync(b)
    assert (a.column(), check(a.season)) == ([theirs], [])


def test_an_edit_made_on_both_and_changed_again_on_one_is_a_conflict(a, b):
    record = a.add(count=10)
    a.sync(b)
    for laptop, count in ((a, 12), (a, 15), (b, 12)):
        laptop.season.edit("weir", record, {"count": count})
    a.sync(b)
    assert [flag.check for flag in check(a.season)] == ["conflict"]


def test_an_undone_update_setting_or_delete_leaves_the_same_one_made_elsewhere(a, b):
    record = a.add(count=10)
    load(a, [601, 602, 603], first_id=1)
    a.sync(b)
    for laptop in (a, b):
        load(laptop, [601, 602, 630], first_id=1, update=True)
        configure(laptop.season, {"travel_days": 9})
        laptop.season.delete("weir", record)
    for _ in range(3):
        undo(a.season)
    a.sync(b)
    assert (lengths(a), a.season.settings.get("travel_days")) == ([601, 602, 630], 9)
    assert [(flag.form, flag.check) for flag in check(a.season)] == [("weir", "conflict")]


@pytest.mark.parametrize("first_id", [None, 1, 101])
@pytest.mark.parametrize("name", ["lengths.csv", "other.csv"])
def test_two_crews_files_keep_all_their_fish(a, b, name, first_id):
    load(a, CREW_A, first_id=first_id)
    load(b, CREW_B, name, first_id=first_id)
    a.sync(b)
    assert lengths(a) == sorted(CREW_A + CREW_B)
    answer(a, "Two fish")
    a.sync(b)
    assert (lengths(b), check(b.season)) == (sorted(CREW_A + CREW_B), [])
    assert load(a, [*CREW_A[:-1], 700], first_id=first_id, update=True).unchanged == 49
    assert lengths(a) == sorted([*CREW_A[:-1], 700, *CREW_B])


@pytest.mark.parametrize("first_id", [None, 1])
@pytest.mark.parametrize("update", [False, True])
def test_so_does_a_file_imported_after_the_other_crews_has_arrived(a, b, first_id, update):
    load(a, CREW_A, first_id=first_id)
    a.sync(b)
    assert load(b, CREW_B, first_id=first_id, update=update).added == 50
    assert lengths(b) == sorted(CREW_A + CREW_B)


def test_a_few_fish_that_happen_to_be_in_another_crews_file_are_kept(a, b):
    load(a, [603, 610])
    a.sync(b)
    load(b, FIFTY)
    assert (len(lengths(b)), [flag.check for flag in check(b.season)]) == (52, ["imported_twice"])


def test_a_file_that_may_be_the_other_laptops_changed_stops_and_asks(a, b):
    load(a, FIFTY)
    a.sync(b)
    with pytest.raises(ImportRefusedError, match="another file with the same name"):
        load(b, [*FIFTY[:30], *range(701, 721)])
    assert load(b, [*FIFTY[:30], *range(701, 721)], new_source=True).added == 50


@pytest.mark.parametrize("first_id", [None, 1, 101])
@pytest.mark.parametrize("earlier", [FIFTY[:4], FIFTY[:30], [599, *FIFTY[1:]], FIFTY], ids=len)
def test_one_file_counts_once_by_whatever_steps_each_laptop_came_to_it(a, b, earlier, first_id):
    load(a, earlier, first_id=first_id)
    load(a, FIFTY, first_id=first_id, update=True)
    load(b, FIFTY, first_id=first_id)
    b.season.edit("sample", b.season.rows("sample", length_mm=602)[0]["id"], {"age": "0.3"})
    a.sync(b)
    a.sync(b)
    assert (lengths(a), check(a.season), len(a.season.rows("sample", age="0.3"))) == (FIFTY, [], 1)
    for laptop in (a, b):
        assert load(laptop, FIFTY, first_id=first_id).unchanged == 50


def test_days_added_to_a_file_change_no_earlier_id(a, b):
    load(a, FIFTY[:20], days=2)
    load(b, FIFTY, days=5)
    a.sync(b)
    assert (lengths(a), check(a.season)) == (FIFTY, [])


def test_a_file_imported_by_the_first_release_and_by_this_one_counts_once(a, b, released_ids):
    load(a, FIFTY)
    released_ids.undo()
    assert load(a, FIFTY).unchanged == 50
    load(b, FIFTY)
    b.sync(a)
    b.sync(a)
    assert (lengths(a), check(a.season)) == (FIFTY, [])


@pytest.mark.parametrize(("right", "length"), [("lengths.csv", 601), ("lengths (1).csv", 599)])
def test_one_sheet_under_two_names_and_a_cell_apart(a, b, right, length):
    load(a, FIFTY)
    load(b, [599, *FIFTY[1:]], "lengths (1).csv")
    a.sync(b)
    assert "49 of 50 records" in check(a.season)[0].problem
    answer(a, "The same")
    assert len(lengths(a)) == 51
    answer(a, f"The same, and right as in {right} ")
    assert (lengths(a), check(a.season)) == ([length, *FIFTY[1:]], [])


def test_after_the_same_either_file_can_be_corrected_and_imported_again(a, b):
    load(a, FIFTY)
    load(b, FIFTY, "copy.csv")
    a.sync(b)
    answer(a, "The same")
    a.sync(b)
    for laptop, name in ((a, "lengths.csv"), (b, "copy.csv")):
        assert load(laptop, FIFTY, name).unchanged == 50
        load(laptop, [599, *FIFTY[1:]], name, update=True)
        assert lengths(laptop) == [599, *FIFTY[1:]]


def test_an_update_does_not_put_one_crews_fish_in_place_of_anothers_with_the_same_ids(a, b):
    load(a, CREW_A, first_id=101)
    a.sync(b)
    assert load(b, CREW_B, first_id=101, update=True).added == 50
    assert load(b, [599, *CREW_A[1:]], "theirs.csv", first_id=101, update=True).updated == 1


def test_an_older_copy_of_a_file_does_not_remove_what_a_later_one_added(a, b):
    load(a, FIFTY, days=5)
    load(b, FIFTY[:30], days=3)
    a.sync(b)
    result = load(b, [599, *FIFTY[1:30]], days=3, update=True)
    assert (result.removed, lengths(b)) == (1, [599, *FIFTY[1:]])
    assert "20 rows that this one lacks" in result.notes[0]


def test_a_sheet_sorted_and_numbered_again_is_paired_by_its_values(a, b):
    load(a, FIFTY[:30], first_id=1)
    load(b, FIFTY[::-1], first_id=1)
    a.sync(b)
    answer(a, "The same")
    assert (lengths(a), check(a.season)) == (FIFTY, [])


@pytest.mark.parametrize("first_id", [None, 1])
def test_a_day_whose_date_was_corrected_in_one_copy_is_flagged(a, b, first_id):
    load(a, FIFTY[:30], days=3, first_id=first_id)
    Path("lengths.csv").write_text(Path("lengths.csv").read_text().replace("07-03", "07-04"))
    import_file(b.season, "sample", "lengths.csv")
    a.sync(b)
    answer(a, "The same, and right as in lengths.csv on b")
    assert (lengths(a), a.column("date", "sample")[-1], check(a.season)) == (FIFTY[:30], "2025-07-04", [])


def test_a_slip_in_a_retyped_sheet_is_found_among_many_other_fish(a, b):
    for laptop, sheet, first in ((a, [601, 602, 603, 604], 620), (b, [601, 602, 630, 604], 660)):
        for length in [*range(first, first + 5), *sheet, *range(first + 15, first + 20)]:
            laptop.add("sample", length_mm=length, sex="F" if length < 650 else "M")
    a.sync(b)
    (flag,) = check(a.season)
    assert {603, 630} <= {a.season.rows("sample", id=record)[0]["length_mm"] for record in flag.records}


def test_a_value_that_only_a_few_fish_have_does_not_part_the_rest(a, b):
    for laptop, aged in ((a, FIFTY[:1]), (b, FIFTY[:6])):
        for length in FIFTY[:6]:
            laptop.add("sample", length_mm=length, age="0.3" if length in aged else None)
    a.sync(b)
    answer(a, "The same")
    assert (lengths(a), set(a.column("age", "sample"))) == (FIFTY[:6], {"0.3"})


def test_a_row_corrected_by_a_third_laptop_is_still_paired_with_its_copy(a, b, laptop):
    third = laptop("third")
    load(a, FIFTY)
    third.sync(a)
    load(third, [599, *FIFTY[1:]], update=True)
    load(b, FIFTY, "copy.csv")
    a.sync(b)
    a.sync(third)
    answer(a, "The same")
    answer(a, "The same, and right as in lengths.csv")
    assert (lengths(a), check(a.season)) == ([599, *FIFTY[1:]], [])


def test_an_undo_after_a_restore_spares_the_import_that_the_restore_had_lost(a, laptop):
    a.add(count=1)
    restore("spare.db", copy_to(a.season, "."))
    spare = laptop("spare")
    for camp in (a, spare):
        load(camp, FIFTY)
    spare.sync(a)
    undo(spare.season)
    assert lengths(spare) == FIFTY


def test_a_copy_that_is_brought_back_can_be_corrected_in_its_file(a, b):
    load(a, FIFTY)
    load(b, FIFTY, "copy.csv")
    a.sync(b)
    copies = set(a.column("id", "sample"))
    answer(a, "The same")
    for record in copies - set(a.column("id", "sample")):
        revert(a.season, "sample", record)
    a.sync(b)
    for laptop, name in ((a, "lengths.csv"), (b, "copy.csv")):
        assert load(laptop, [599, *FIFTY[1:]], name, update=True).removed == 1


def type_sheet(laptop, **values):
    laptop.add("marking", "07-02", count=40, **values)
    return [laptop.add("sample", "07-02", length_mm=length, **values) for length in (611, 665, 602)]


def test_a_sheet_retyped_after_a_restore_is_flagged_and_weighs_on_the_estimate(a, b, laptop):
    a.add("marking", "07-01", count=30)
    a.add("recovery", "07-03", count=300)
    a.add("recovery", "07-03", count=60, secondary_mark=True)
    restore("spare.db", copy_to(a.season, "."))
    type_sheet(a, crew="AB")
    spare = laptop("spare")
    type_sheet(spare, crew="CD")
    spare.sync(a)
    flags = [flag for flag in check(a.season) if flag.choices]
    assert [(flag.form, len(flag.records)) for flag in flags] == [("marking", 2), ("sample", 6)]
    assert "open_flag" in [notice.code for notice in estimate(a.season, "petersen").serious_notices]
    for flag in flags:
        settle(a.season, flag.id, 2)
    assert (sum(a.column("count", "marking")), lengths(a), check(a.season)) == (70, [602, 611, 665], [])


def test_like_fish_typed_on_one_laptop_or_before_it_was_copied_are_not_flagged(a, b):
    for _ in range(2):
        a.add("sample", length_mm=600)
    a.season.checkpoint()
    shutil.copy(copy_to(a.season, "."), "copy.db")
    with Season.open("copy.db") as copy:
        Laptop(copy).add("sample", length_mm=600)
        a.add("sample", length_mm=601)
        Laptop(copy).sync(a)
    assert (len(lengths(a)), check(a.season)) == (4, [])


def test_the_same_keeps_what_either_added_and_one_undo_takes_it_back(a, b):
    ours, theirs = (laptop.add("sample", length_mm=600) for laptop in (a, b))
    a.season.edit("sample", ours, {"age": "0.3"})
    b.season.edit("sample", theirs, {"length_mm": 610})
    a.sync(b)
    answer(a, "The same")
    (row,) = a.season.rows("sample")
    assert (row["age"], row["length_mm"]) == ("0.3", 610)
    (gone,) = {ours, theirs} - {row["id"]}
    assert versions(a.season, "sample", gone)[-1].what == f"deleted, as the same fish as {row['id']}"
    assert undo(a.season).startswith("counting 1 pair of like records")
    assert (lengths(a), len(check(a.season))) == ([600, 610], 1)


def test_the_same_takes_only_as_many_as_both_had(a, b):
    for laptop in (a, a, b):
        laptop.add("sample", length_mm=600)
    a.sync(b)
    answer(a, "The same")
    assert (lengths(a), check(a.season)) == ([600, 600], [])


def test_two_fish_is_remembered_when_more_are_alike_later(a, b):
    for date, words in (("07-01", "Two fish"), ("07-02", "The same")):
        for laptop in (a, b):
            laptop.add("sample", date, length_mm=600)
        a.sync(b)
        answer(a, words)
    assert a.column("date", "sample") == ["2025-07-01", "2025-07-01", "2025-07-02"]


def test_the_same_on_one_laptop_and_an_undo_on_another_lose_nothing(a, b, laptop):
    load(a, FIFTY)
    load(b, FIFTY, "copy.csv")
    leader = laptop("leader")
    leader.sync(a)
    leader.sync(b)
    answer(leader, "The same")
    kept_on = a if leader.column("id", "sample")[0] in a.column("id", "sample") else b
    undo(kept_on.season)
    leader.sync(kept_on)
    assert (lengths(leader), [flag.check for flag in check(leader.season)]) == (FIFTY, ["conflict"])


def test_overlapping_files_on_one_laptop_are_flagged_unless_said_to_be_other_fish(a):
    load(a, FIFTY, "first.csv")
    load(a, range(641, 691), "second.csv")
    assert "10 of 50" in check(a.season)[0].problem
    undo(a.season)
    load(a, range(641, 691), "second.csv", new_source=True)
    assert (len(lengths(a)), check(a.season)) == (100, [])


@pytest.mark.parametrize("first_id", [None, 1])
def test_fish_that_the_first_release_merged_are_given_back(a, b, released_ids, first_id):
    load(a, CREW_A, first_id=first_id)
    load(b, CREW_B, first_id=first_id)
    a.sync(b)
    missing = 100 - len(lengths(a))
    assert missing == (50 if first_id else 19)
    assert f"give back up to {missing} fish" in verify(a.season).summary()
    for laptop in (a, b):
        answer(laptop, "Two fish", "files_merged")
    a.sync(b)
    assert (lengths(a), check(a.season), recoverable(a.season)) == (sorted(CREW_A + CREW_B), [], [])


def test_a_file_that_only_grew_is_not_among_those(a, b, released_ids):
    load(a, FIFTY[:30])
    load(b, FIFTY)
    a.sync(b)
    assert (lengths(a), check(a.season), recoverable(a.season)) == (FIFTY, [], [])


def test_fish_that_the_first_release_hid_are_back_when_its_file_is_opened(a, b):
    load(a, FIFTY)
    undo(a.season)
    load(b, FIFTY)
    a.sync(b)
    b.season.connection.executescript("DELETE FROM sample; DELETE FROM _notes WHERE name = 'merge_rules'")
    with Season.open(b.path) as reopened:
        assert lengths(Laptop(reopened)) == FIFTY
        assert "gives back 50 records" in verify(reopened).summary()


def test_making_a_form_one_a_day_hides_no_other_laptops_records_and_can_be_undone(a, b):
    define(a.season, "form", {"name": "bears"})
    a.sync(b)
    records = [b.season.add("bears", {"date": "2025-07-03", "site": "Creek"}) for _ in range(3)]
    with pytest.raises(InvalidRecordError, match="3 records for 2025-07-03"):
        define(b.season, "form", {"name": "bears", "daily": True})
    define(a.season, "form", {"name": "bears", "daily": True})
    a.sync(b)
    b.season.edit("bears", records[0], {"notes": "sow"})
    b.season.delete("bears", records[1])
    assert len(b.season.rows("bears")) == 2
    answer(b, "Take several a day again")
    assert (b.season.form("bears").key, check(b.season)) == ((), [])


def test_dropping_species_from_a_form_is_flagged_where_records_have_one(a, b):
    define(a.season, "form", {"name": "snorkel", "by_species": True, "daily": True})
    a.sync(b)
    for species in ("chum", "coho"):
        b.add("snorkel", species=species)
    define(a.season, "form", {"name": "snorkel", "by_species": False})
    a.sync(b)
    assert len(a.season.rows("snorkel")) == 2
    answer(a, "Keep it by species again", "species_hidden")
    assert (a.column("species", "snorkel"), check(a.season)) == (["chum", "coho"], [])


def test_the_brief_says_when_a_disputed_definition_leaves_a_run_out(a, b):
    define(a.season, "form", {"name": "sonar", "by_species": True, "daily": True})
    define(a.season, "field", {"form": "sonar", "name": "count", "type": "integer"})
    a.add("sonar", count=500)
    for title in ("Sonar", "River sonar"):
        define(b.season, "form", {"name": "sonar", "by_species": True, "title": title})
    a.sync(b)
    assert [notice.code for notice in missing_records(a.season)] == ["run_in_dispute"]
    (conflict,) = conflicts(a.season)
    settle(a.season, conflict.id, [choice.provisional for choice in conflict.choices].index(False) + 1)
    assert (missing_records(a.season), brief(a.season)[0].to_date.estimate) == ([], 500)
