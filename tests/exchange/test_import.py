from pathlib import Path

import pytest

from fieldtool import FieldtoolError, ImportRefusedError, Season, import_file
from fieldtool.exchange.reading import files
from tests.refusals import refused

WEIR = "date,site,species,count\n2025-07-03,Río,chum,1200\n2025-07-14,Río,chum,\n"
FISH = "date,site,species,length_mm\n2025-07-03,Creek,chum,650\n2025-07-03,Creek,chum,650\n"


def column(season, form, name):
    return [row[name] for row in season.rows(form)]


@pytest.mark.parametrize(
    "content",
    [
        *(WEIR.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        WEIR.replace("\n", "\r\n"),
        WEIR.replace("\n", "\r"),
        WEIR.replace(",", "\t"),
        WEIR.replace(",", ";").replace("1200", "1.200"),
        WEIR.replace("1200", '"1,200"').replace("chum,\n", "chum,NA\n"),
        "Weir counts, 2025\n\n" + WEIR + ",,,\nTotal,,,1200\n",
        "Daily Count,Common Name,LOCATION,Date \n1200,Dog,Río,7/3/2025\n-,450,río,7/14/2025\n",
        "date,site,species,count\n3/7/25,Río,chum,1200\n14/7/25,Río,chum,\n",
    ],
    ids=range(13),
)
def test_a_file_as_people_save_it(season, load, content):
    load("weir", content)
    rows = [(row["date"], row["site"], row["species"], row["count"]) for row in season.rows("weir")]
    assert rows == [("2025-07-03", "Río", "chum", 1200), ("2025-07-14", "Río", "chum", None)]


def test_every_bad_row_is_listed_by_line_and_nothing_is_stored(season, load):
    content = (
        'date,site,species,count,notes\n2025-07-01,A,chum,1,"two\nlines"\n2025-07-02,A,cum,x,\n\n2024-07-03,A,chum,1,\n'
    )
    with pytest.raises(ImportRefusedError) as refusal:
        load("weir", content + "2025-07-01,A,chum,1,\n2025-07-05,A,chum,1.5,\n2025-07-06,A,chum,1,a,b\n")
    places = [problem.split(": ")[0] for problem in refusal.value.problems if problem.startswith("line")]
    assert places == ["line 4", "line 4", "line 6", "line 7", "line 8", "line 9"]
    assert [(problem.line, problem.code, problem.field) for problem in refusal.value.row_problems] == [
        (4, "unreadable_value", "species"),
        (4, "unreadable_value", "count"),
        (6, "unreadable_value", "date"),
        (7, "repeated_key", ""),
        (8, "unreadable_value", "count"),
        (9, "too_many_cells", ""),
    ]
    assert season.log.last_position() == 0


def test_day_and_month_order_comes_from_the_whole_column_or_the_user(season, load):
    content = "date,site,species,count\n3/7/2025,A,chum,1\n"
    with refused("date_order_unknown", "--date-order mdy", "--date-order dmy"):
        load("weir", content)
    load("weir", content, date_order="mdy")
    load("fyke", content + "14/7/2025,B,chum,1\n", where=[("site", "a")])
    assert column(season, "weir", "date") + column(season, "fyke", "date") == ["2025-03-07", "2025-07-03"]


def test_decimal_commas(season, load):
    content = "date;site;species;weight_g\n2025-07-03;A;chum;1,250\n"
    with refused("decimal_sign_unknown", "--decimal point", "--decimal comma"):
        load("sample", content)
    load("sample", content + "2025-07-03;A;chum;0,5\n")
    assert column(season, "sample", "weight_g") == [1.25, 0.5]


def test_map_set_where_and_sum(season, load):
    content = "when,kind,trap,qty,depth\n2025-07-03,King,1,2,9\n2025-07-03,Chinook,2,3,9\n2025-07-03,Sculpin,1,50,9\n"
    options = {
        "map": {"when": "date", "kind": "species", "qty": "count"},
        "set": {"site": "A"},
        "where": [("kind", "410")],
    }
    with refused("repeated_key", "--sum"):
        load("fyke", content, **options)
    result = load("fyke", content, **options, sum=True)
    assert column(season, "fyke", "count") == [5]
    assert 'Columns not used: "trap", "depth".' in result.notes


@pytest.mark.parametrize(
    "rows",
    [
        "count,leads\n2025-07-03,A,chum,1,yes\n2025-07-03,A,chum,1,no",
        "total_weight_g,sample_weight_g,sample_count\n2025-07-03,A,chum,90,9,5\n2025-07-03,A,chum,90,9,5",
    ],
)
def test_sum_adds_nothing_but_like_counts(load, rows):
    with pytest.raises(ImportRefusedError, match="cannot be added to line 2"):
        load("fyke", f"date,site,species,{rows}\n", sum=True)


@pytest.mark.parametrize(
    ("content", "options", "reason"),
    [
        ("", {}, "is empty"),
        (b"PK\x03\x04rest", {}, "not a workbook that can be read"),
        (b"\x89PNG\x00\x81\x00", {}, "is not text"),
        ("date,species,count\n2025-07-03,chum,1\n", {}, "no column for site"),
        ("date,site,species,passed\n2025-07-03,A,chum,1\n", {}, "no column for count"),
        ("date,site,species,count,Count\n2025-07-03,A,chum,1,2\n", {}, "could each be count"),
        (WEIR + '2025-07-15,A,chum,"3\n', {}, "line 4: a quotation mark"),
        (WEIR.encode() + b"2025-07-15,R\xedo,chum,1\n", {}, "line 4: a character is not UTF-8"),
        (WEIR, {"map": {"cuont": "count"}}, "Did you mean count"),
        (WEIR, {"set": {"speces": "chum"}}, "Did you mean species"),
        (WEIR, {"where": [("species", "coho")]}, "No row"),
    ],
    ids=range(11),
)
def test_a_file_that_cannot_be_read_says_why(load, content, options, reason):
    with pytest.raises(FieldtoolError, match=reason):
        load("weir", content, **options)


def test_a_file_past_the_limit_is_refused(season):
    with Path("huge.csv").open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    with pytest.raises(FieldtoolError, match="over the limit of 200 MB"):
        import_file(season, "weir", "huge.csv")


def test_daily_logs_that_differ_need_update_which_keeps_the_camps_notes(season, load):
    load("weir", WEIR)
    record = season.rows("weir")[0]["id"]
    season.edit("weir", record, {"notes": "bear"})
    assert load("weir", WEIR, name="again.csv").unchanged == 2
    with refused("differs_from_stored", "--update", match="count is 1200 here and 1300 in the file"):
        load("weir", WEIR.replace("1200", "1300"))
    assert load("weir", WEIR.replace("1200", "1300"), update=True).updated == 1
    assert [season.rows("weir")[0][name] for name in ("id", "count", "notes")] == [record, 1300, "bear"]


def test_identical_fish_all_count_and_only_once(season, load):
    assert [load("sample", FISH).added, load("sample", FISH).added] == [2, 0]
    assert load("sample", FISH + "7/13/2025,creek,dog,650\n2025-07-03,Creek,chum,650\n").added == 2


def test_a_corrected_fish_row_never_stands_beside_the_old_one(season, load):
    load("sample", FISH)
    corrected = FISH.replace("650", "560", 1)
    with pytest.raises(ImportRefusedError, match="changed or gone"):
        load("sample", corrected)
    load("sample", corrected, update=True)
    assert sorted(column(season, "sample", "length_mm")) == [560, 650]
    load("sample", FISH, update=True)
    assert column(season, "sample", "length_mm") == [650, 650]
    assert load("sample", corrected, source="second crew").added == 2


@pytest.mark.parametrize(("form", "content"), [("weir", WEIR), ("sample", FISH)])
def test_a_deleted_record_is_not_revived(season, load, form, content):
    load(form, content)
    season.delete(form, season.rows(form)[0]["id"])
    assert load(form, content, update=True).not_revived == 1
    assert len(season.rows(form)) == 1


def test_an_id_column_identifies_rows_under_any_file_name(season, load):
    content = "id,date,site,species,length_mm\n7,2025-07-03,A,chum,650\n"
    load("sample", content)
    assert load("sample", content.replace("650", "660"), name="renamed.csv", update=True).updated == 1
    assert column(season, "sample", "length_mm") == [660]


def test_two_laptops_give_a_files_rows_the_same_ids(season, load):
    load("sample", FISH)
    with Season.create("other.db", project="Test Creek", year=2025) as other:
        other.add("weir", {"date": "2025-07-01", "site": "CREEK", "species": "chum"})
        import_file(other, "sample", "file.csv")
        assert column(other, "sample", "id") == column(season, "sample", "id")
