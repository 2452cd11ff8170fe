import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fieldtool import FieldtoolError, ImportRefusedError, SameRowsError, Season, import_file, undo
from fieldtool.store.imported_ids import stem_of
from tests.refusals import refused


def weir(*days):
    return "date,site,species,count\n" + "".join(f"2025-07-{day:02},A,chum,{day}\n" for day in days)


def fish(*lengths):
    return "date,site,species,length_mm\n" + "".join(f"2025-07-03,A,chum,{length}\n" for length in lengths)


def test_ids_begin_as_those_that_the_first_release_gave(load, stored):
    load("sample", fish(650, 650))
    load("weir", weir(3))
    released = ["it3fkawkvbkqyg", "iuxbsrki2tb3fm", "iqgkqztmaqi6im"]
    ids = [record for (record,) in stored("sample", "id") + stored("weir", "id")]
    assert list(map(stem_of, ids)) == list(map(stem_of, released))
    assert ids == ["it3fkawkvbnkbo", "iuxbsrki2tgb4e", "iqgkqztmaqi6im"]


def test_a_day_that_has_gone_from_the_file_needs_update(load, stored):
    load("weir", weir(1, 2))
    load("weir", weir(1, 2, 3))
    with refused("row_gone", "--update", "--source NAME", match="2025-07-03"):
        load("weir", weir(1, 2))
    assert load("weir", weir(1, 2), update=True).removed == 1
    assert stored("weir", "count") == [(1,), (2,)]


def test_a_name_used_for_each_days_file_loses_no_earlier_day(load, stored):
    for day in (1, 2, 2, 3):
        load("weir", weir(day), name="today.csv", update=True)
    assert stored("weir", "count") == [(1,), (2,), (3,)]


def test_one_file_set_to_two_sites_loses_neither(load, stored):
    for site in "ABA":
        load("weir", weir(1), set={"site": site}, update=True)
    assert stored("weir", "site") == [("A",), ("B",)]


def test_a_typed_day_is_never_removed_by_a_file(load, log, stored):
    log("weir", "07-02", site="A", count=9)
    load("weir", weir(1, 2), update=True)
    load("weir", weir(1), update=True)
    assert stored("weir", "count") == [(1,), (2,)]


def test_a_deleted_day_is_not_revived_by_a_new_name(season, load):
    load("weir", weir(1, 2))
    season.delete("weir", season.rows("weir")[0]["id"])
    assert load("weir", weir(1, 2), name="copy.csv").not_revived == 1


@pytest.mark.parametrize("renamed", [fish(601, 602, 603), fish(601, 602, 603, *range(700, 720)), fish(601, 602, 630)])
def test_fish_under_a_new_name_are_refused_until_the_user_says(season, load, renamed):
    load("sample", fish(601, 602, 603))
    with refused("same_rows", '--source "file.csv"', "--new-source", match="from file.csv"):
        load("sample", renamed, name="copy.csv")
    load("sample", renamed, name="copy.csv", source="file.csv", update=True)
    assert len(season.rows("sample")) == renamed.count("\n") - 1


def test_other_fish_that_look_the_same_count_once_the_user_says_so(season, load):
    load("sample", fish(601, 602))
    assert load("sample", fish(601, 602), name="crew 2.csv", new_source=True).added == 2
    assert load("sample", fish(601, 602), name="crew 2.csv").unchanged == 2


def test_a_chance_likeness_is_not_refused(load):
    load("sample", fish(601, 602, 603))
    assert load("sample", fish(603, 604, 605), name="crew 2.csv").added == 3


def test_fish_that_were_typed_are_not_imported_on_top(load, log):
    log("sample", site="A", length_mm=601, sex="F")
    with pytest.raises(SameRowsError, match="as typed records"):
        load("sample", fish(601))


def test_nor_are_they_if_the_file_was_once_imported_and_undone(season, load, log):
    load("sample", fish(601))
    undo(season)
    log("sample", site="A", length_mm=601)
    with pytest.raises(SameRowsError, match="as typed records"):
        load("sample", fish(601))


def test_an_update_that_was_undone_and_made_again_keeps_a_corrected_rows_edits(season, load, stored):
    load("sample", fish(601))
    season.edit("sample", season.rows("sample")[0]["id"], {"age": "0.3"})
    load("sample", fish(610), update=True)
    undo(season)
    load("sample", fish(610), update=True)
    assert stored("sample", "length_mm", "age") == [(610, "0.3")]


def test_an_undone_import_is_no_reason_to_refuse(season, load):
    load("sample", fish(601))
    undo(season)
    assert load("sample", fish(601), name="copy.csv").added == 1


def test_a_dry_run_shows_the_reading_and_stores_nothing(season, cli):
    Path("w.csv").write_text("When,Reds,Depth\n3-Jul-25,12,4\n")
    said = cli("import", season.path, "weir", "w.csv", "--map", "When=date", "--set", "site=A", "--dry-run")
    assert "Reds count,species=sockeye Depth (not used)" in " ".join(said.split())
    assert "1 record would be added" in said
    assert season.log.last_position() == 0


def test_bad_rows_go_to_a_file_that_imports_once_it_is_fixed(load, stored):
    content = "date;site;species;weight_g;notes\n2025-07-03;A;chum;1,5;\n2025-07-03;A;cum;2,5;=1+1\n"
    assert load("sample", content, skip_bad="bad.csv").skipped == 1
    bad = Path("bad.csv").read_text(encoding="utf-8-sig")
    assert "'=1+1;" in bad
    assert "line 3: species" in bad
    load("sample", bad.replace(";cum;", ";chum;"), name="bad.csv")
    assert stored("sample", "weight_g", "notes") == [(1.5, None), (2.5, "=1+1")]
    assert load("sample", content.replace(";cum;", ";chum;")).unchanged == 2
    with pytest.raises(FieldtoolError, match="would be lost"):
        load("sample", fish("x"), name="other.csv", skip_bad="bad.csv")


def test_skipping_never_stores_part_of_a_days_sum(load, stored):
    load("weir", weir(1, 2, 2) + "2025-07-02,A,chum,x\n", sum=True, skip_bad="bad.csv")
    assert stored("weir", "count") == [(1,)]
    with Path("bad.csv").open(encoding="utf-8-sig") as file:
        assert [row["count"] for row in csv.DictReader(file)] == ["2", "2", "x"]


def test_a_row_that_has_gone_bad_is_not_removed(load, stored):
    load("sample", fish(601, 602))
    with refused("row_gone", "without --skip-bad"):
        load("sample", fish(601, "6o2"), update=True, skip_bad="bad.csv")
    assert stored("sample", "length_mm") == [(601,), (602,)]


def test_bad_rows_overwrite_no_one_elses_file(load):
    with pytest.raises(FieldtoolError, match="would be lost"):
        load("sample", fish("x"), skip_bad="file.csv")


def test_a_long_list_of_one_problem_is_said_once(load):
    with pytest.raises(ImportRefusedError) as refusal:
        load("sample", fish(*["x"] * 50))
    assert len(refusal.value.problems) == 50
    assert "line 2, 3, 4, 5, 6 and 45 more: length_mm" in str(refusal.value)


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_an_import_killed_while_saving_stores_nothing(season):
    Path("fish.csv").write_text(fish(*[650] * 21_000))
    script = (
        "import os, fieldtool\n"
        "die = lambda words: words.startswith('Saved') and os.kill(os.getpid(), 9)\n"
        "fieldtool.import_file(fieldtool.Season.open('season.db'), 'sample', 'fish.csv', progress=die)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == -signal.SIGKILL
    with Season.open("season.db") as reopened:
        assert (reopened.rows("sample"), reopened.log.last_position()) == ([], 0)
        progress = []
        assert import_file(reopened, "sample", "fish.csv", progress=progress.append).added == 21_000
    assert progress == ["Checked 20,000 of 21,000 rows", "Saved 20,000 of 21,000 records"]


def test_a_corrected_row_keeps_its_lab_results_and_a_deleted_one_stays_deleted(season, load, stored):
    load("sample", fish(880, 700, 600))
    first, _, last = (row["id"] for row in season.rows("sample"))
    season.edit("sample", first, {"age": "1.3"})
    season.delete("sample", last)
    load("sample", fish(808, 700, 600), update=True)
    with_crew = fish(808, 700, 600).replace("\n", ",AB\n").replace("length_mm,AB", "length_mm,crew")
    assert load("sample", with_crew, update=True).not_revived == 1
    assert sorted(stored("sample", "length_mm", "age", "crew")) == [(700, None, "AB"), (808, "1.3", "AB")]
    assert load("sample", with_crew).added == 0
    undo(season)
    assert sorted(stored("sample", "length_mm", "age", "crew")) == [(700, None, None), (808, "1.3", None)]


def test_results_that_no_row_can_take_over_stop_the_update(season, load):
    load("sample", fish(880))
    season.edit("sample", season.rows("sample")[0]["id"], {"age": "1.3"})
    with pytest.raises(ImportRefusedError, match="its later age would be lost"):
        load("sample", fish(808, 650), update=True)


def test_a_source_that_is_nearly_the_old_name_is_not_taken_for_a_new_one(load):
    load("sample", fish(601, 602))
    with pytest.raises(SameRowsError):
        load("sample", fish(601, 602, 603), name="v2.csv", source="file")


def test_a_site_corrected_on_every_row_does_not_double_the_log(load, stored):
    load("weir", weir(1, 2).replace(",A,", ",Wier,"))
    assert load("weir", weir(1, 2), update=True).removed == 2
    assert "are kept: 2025-07-02" in load("weir", weir(5)).notes[0]


def test_ids_that_only_number_the_rows_do_not_collide_between_files(load, stored):
    for name, site in (("up.csv", "Upper"), ("lo.csv", "Lower"), ("up.csv", "Upper")):
        load("sample", f"ID,date,site,species\n1,2025-07-03,{site},king\n2,2025-07-04,{site},king\n", name=name)
    assert len(stored("sample", "id")) == 4


def test_a_whole_file_answers_for_rows_once_taken_with_where(load):
    load("sample", fish(800), where=[("species", "chum")])
    with pytest.raises(ImportRefusedError, match="changed or gone"):
        load("sample", fish(808))


def test_a_correction_by_hand_does_not_hold_up_a_growing_file(season, load, stored):
    load("weir", weir(1))
    season.edit("weir", season.rows("weir")[0]["id"], {"count": 11})
    assert "are kept as they are here" in load("weir", weir(1, 2)).notes[0]
    assert stored("weir", "count") == [(11,), (2,)]


def test_an_export_saved_again_by_a_spreadsheet_changes_no_tag_or_age(season, load, log):
    record = log("marking", tag="00123", age="2.0")
    content = f"\u00ef\u00bb\u00bfid,date,site,species,tag,age\n{record},7/3/2025,Creek,chum,123,2\n"
    assert load("marking", content, update=True, date_order="mdy").unchanged == 1
