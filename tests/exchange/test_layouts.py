"""Workbooks, wide tables, and what spreadsheets do to values."""

import datetime as dt
import re
from pathlib import Path

import openpyxl
import pytest
import xlwt

from fieldtool import FieldtoolError, ImportOptions, ImportRefusedError, import_file
from fieldtool.cli.remedies import in_words
from tests.refusals import refused

TITLED = [
    ["Weir counts"],
    [],
    ["Date", "Location", "Species", "Daily count"],
    [dt.datetime(2025, 7, 3, 23, 30), "Río", 410, 1200.0],
    ["7/14/2025", "Río", "King", "NA"],
    [45853, "Río", "chinook", "1,234"],
    ["Total", None, None, 2434],
]
AS_STORED = [("2025-07-03", "chinook", 1200), ("2025-07-14", "chinook", None), ("2025-07-15", "chinook", 1234)]


def xlsx(name="book.xlsx", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return book


def test_xlsx_takes_the_only_sheet_that_fits(season, stored):
    xlsx(Readme=[["Typed by the office"]], Counts=TITLED)
    result = import_file(season, "weir", "book.xlsx")
    assert stored("weir", "date", "species", "count") == AS_STORED
    assert 'Read the sheet "Counts", and no other.' in result.notes


def test_xls(season, stored):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Counts")
    for line, row in enumerate(TITLED):
        for at, value in enumerate(row):
            style = xlwt.easyxf(num_format_str="m/d/yy" if isinstance(value, dt.date) else "general")
            sheet.write(line, at, value, style)
    book.save("book.xls")
    import_file(season, "weir", "book.xls")
    assert stored("weir", "date", "species", "count") == AS_STORED


def test_sheets_are_chosen_by_name_and_are_separate_sources(season):
    header = ["date", "site", "species", "length"]
    xlsx(June=[header, ["2025-06-03", "A", "chum", 650]], July=[header, ["2025-07-03", "A", "chum", 650.5]])
    with refused("several_sheets", "--sheet NAME", match='"June", "July"'):
        import_file(season, "sample", "book.xlsx")
    added = [import_file(season, "sample", "book.xlsx", ImportOptions(sheet=s)).added for s in ("june", "July", "June")]
    assert added == [1, 1, 0]


def test_a_merged_date_stands_for_each_row_but_a_merged_count_does_not(season, stored):
    book = xlsx(A=[["date", "site", "species", "count"], [dt.date(2025, 7, 3), "A", "chum", 5], [None, "A", "pink"]])
    book["A"].merge_cells("A2:A3")
    book["A"].merge_cells("D2:D3")
    book.save("book.xlsx")
    import_file(season, "weir", "book.xlsx")
    assert stored("weir", "date", "count") == [("2025-07-03", 5), ("2025-07-03", None)]


def test_a_stray_cell_far_from_the_table_is_refused_before_it_is_read(season):
    book = xlsx(A=TITLED)
    book["A"]["XFD1048576"] = "x"
    book.save("book.xlsx")
    with pytest.raises(FieldtoolError, match="over the limit of 30,000,000 cells"):
        import_file(season, "weir", "book.xlsx")


def test_a_column_for_each_species(load, stored):
    content = (
        "Date,Kings,King jacks,Sockeye,Sockeye carcasses,Sockeye cum,Total\n"
        "7/13/2025,3,1,0,2,90,4\n7/14/2025,,,7,,97,7\n"
    )
    result = load("weir", content, set={"site": "A"})
    assert stored("weir", "species", "class", "count", "carcasses") == [
        ("chinook", "adult", 3, None),
        ("chinook", "jack", 1, None),
        ("sockeye", "adult", 0, 2),
        ("sockeye", "adult", 7, None),
    ]
    assert 'Columns not used: "Sockeye cum", "Total".' in result.notes


def test_a_wide_table_keeps_a_day_that_was_out(load, stored):
    load("weir", "date,site,status,chum,pink\n2025-07-13,A,out,,\n")
    assert stored("weir", "species", "status", "count") == [("chum", "out", None), ("pink", "out", None)]


def test_a_count_that_every_species_would_repeat_is_refused(load):
    with pytest.raises(FieldtoolError, match='"carcasses" would be read as carcasses again'):
        load("weir", "date,site,chum,pink,carcasses\n2025-07-13,A,1,2,3\n")


def test_map_says_whose_column_it_is(load, stored):
    mapping = {"North": "count,site=North bank", "South": "count,site=South bank"}
    load("fish_wheel", "date,North,South\n2025-07-13,4,5\n", map=mapping, set={"species": "chum"})
    assert stored("fish_wheel", "site", "count") == [("North bank", 4), ("South bank", 5)]


@pytest.mark.parametrize("days", [("26-Jun", "27-Jun"), ("6/26", "6/27"), ("2019-06-26", "2019-06-27")])
def test_a_column_for_each_year(load, stored, days):
    load("history", "Date,1976,X1977\n{},NA,4\n{},0,5\n".format(*days), set={"site": "A", "species": "chum"})
    assert stored("history", "date", "count") == [("1976-06-27", 0), ("1977-06-26", 4), ("1977-06-27", 5)]


def test_dates_in_parts_or_without_a_year(load, stored):
    options = {"set": {"site": "A", "species": "chum"}}
    load("weir", "Year,Month,Day,count\n2025,7,3,1\n2025,Aug,4,2\n", **options)
    with refused("unreadable_value", "--year YYYY"):
        load("fyke", "date,count\n3-Jul,1\n", **options)
    load("fyke", "date,count\n3-Jul,1\n", year=2025, **options)
    assert stored("weir", "date") + stored("fyke", "date") == [("2025-07-03",), ("2025-08-04",), ("2025-07-03",)]


def test_where_picks_a_year_from_the_dates_but_hides_no_bad_date(load, stored):
    content = "date,site,species,count\n2024-07-03,A,chum,1\n2025-07-03,A,chum,2\n2025-07-03,A,pink,3\n"
    load("weir", content, where=[("year", "2025")], where_not=[("species", "humpy")])
    assert stored("weir", "count") == [(2,)]
    with pytest.raises(ImportRefusedError, match="line 5"):
        load("weir", content + "2025-07-33,A,chum,1\n", where=[("year", "2025")])


def test_an_unlabelled_totals_row_must_add_up(load):
    content = "date,site,species,count\n2025-07-03,A,chum,1\n2025-07-04,A,chum,2\n,,,{}\n"
    with pytest.raises(ImportRefusedError, match="line 4: date"):
        load("weir", content.format(4))
    assert load("weir", content.format(3)).added == 2


def test_adfg_columns_codes_and_ages_in_parts(load, stored):
    content = (
        "sampleDate,Location,Species,Sex,Length,Fresh.Water.Age,Salt.Water.Age\n"
        "2025-07-03,A,410.0,2,650,1,0\n2025-07-03,A,42,1,500,NA,3\n"
    )
    load("sample", content)
    assert stored("sample", "species", "sex", "age") == [("chinook", "F", "1.0"), ("sockeye", "M", "x.3")]


def test_a_fork_length_is_stored_as_one(load, stored):
    load("sample", "date,site,species,Fork length\n2025-07-03,A,coho,90\n")
    assert stored("sample", "length_mm", "length_type") == [(90, "FL")]


def test_recode_translates_values_and_fills_blanks(load, stored):
    recode = [("maturity", "l jck", "jack"), ("site", "", "Lower")]
    load(
        "weir",
        "date,site,species,maturity,count\n2025-07-03,NA,chum,L Jck,1\n",
        map={"maturity": "class"},
        recode=recode,
    )
    assert stored("weir", "site", "class") == [("Lower", "jack")]


def test_sum_says_when_it_added_unlike_things(load):
    content = "date,site,species,kind,count\n2025-07-03,A,chum,live,9\n2025-07-03,A,chum,carcass,1\n"
    assert 'differ in kind ("carcass", "live")' in load("weir", content, sum=True).notes[-1]


@pytest.mark.parametrize(
    ("written", "code"),
    [("41205", "041205"), ("501030207", "0501030207"), ("4/12/2005", "041205"), ("38454", "041205")],
)
def test_a_tag_code_is_repaired_and_reported(load, log, stored, written, code):
    log("tagging", tag_code=code, tagged=100)
    result = load("recovery", f"date,site,species,tag_code\n2025-07-03,A,chum,{written}\n")
    assert stored("recovery", "tag_code") == [(code,)]
    assert f'"{written}" as {code}' in result.notes[0]


@pytest.mark.parametrize("written", ["4/12/2005", "2005-04-12", "12-Apr-05", "4-12-2005", "1205"])
def test_a_tag_code_that_cannot_be_known_is_refused(load, written):
    with pytest.raises(ImportRefusedError, match="line 2: tag_code"):
        load("recovery", f"date,site,species,tag_code\n2025-07-03,A,chum,{written}\n")


def test_a_tag_turned_into_a_date_is_repaired_only_if_one_known_tag_fits(load, log, stored):
    for tag in ("02-48", "2-5", "5-2"):
        log("marking", tag=tag)
    result = load("recovery", "date,site,species,tag\n2025-07-03,A,chum,Feb-48\n2025-07-03,A,chum,5-Feb\n")
    assert stored("recovery", "tag") == [("02-48",), ("5-FEB",)]
    assert ['"Feb-48" as 02-48' in result.notes[0], 'as they stand: "5-Feb"' in result.notes[1]] == [True, True]


def test_an_age_that_may_have_lost_its_ocean_zero_is_reported(load):
    result = load("sample", "date,site,species,age\n2025-07-03,A,coho,1\n2025-07-03,A,coho,1.1\n")
    assert '(--update --recode "age:1=1.0")' in in_words(result.notices[0])


def test_the_rmis_recoveries_that_a_spreadsheet_saved(season, outside):
    file = next(Path(outside.parent).rglob("recoveries_41_resaved*"))
    options = ImportOptions(
        map={"recovery_id": "id", "species": ""},
        set={"date": "2025-07-03", "site": "A", "species": "king"},
        dry_run=True,
        skip_bad="bad.csv",
    )
    notes = " ".join(import_file(season, "recovery", file, options).notes)
    assert re.search("may have lost a leading zero.*: 50103", notes)
    assert '"Feb-48"' in notes


def test_a_workbook_with_units_decimal_commas_and_an_error_cell(season, stored):
    header = [["date", "site", "species", "count", "hours"], [None, None, None, "(fish)", "h"]]
    xlsx(A=[*header, ["2025-07-03", "A", "chum", "#DIV/0!", "11,5"]])
    assert "cell D3" in " ".join(import_file(season, "fyke", "book.xlsx").notes)
    assert stored("fyke", "count", "hours") == [(None, 11.5)]


@pytest.mark.parametrize(
    ("form", "content", "reason"),
    [
        ("recovery", "Number,date,site,species\n" + "{},2025-07-03,A,king\n" * 3, "may number the fish"),
        ("recovery", "Fish #,date,site,species\n7,2025-07-03,A,king\n", "may number the fish"),
        ("sample", "date,site,species,length\n,,,(cm)\n2025-07-03,A,king,88\n", "line 2"),
        ("weir", "date,site,Kings,Reds\n2025-07-03,A,1,2\ndate,site,Reds,Kings\n", "Line 3 is another header"),
        ("weir", "date,site,Coho %\n2025-07-03,A,50\n", "no column for species"),
    ],
    ids=range(5),
)
def test_what_would_be_stored_wrong_is_refused(load, form, content, reason):
    with pytest.raises(FieldtoolError, match=reason):
        load(form, content.format(1, 2, 3))


def test_a_site_called_total_and_a_formula_never_worked_out(season, stored):
    rows = [["2025-07-03", site, "chum", count] for site, count in (("A", 10), ("B", "=3+4"), ("Total", 17))]
    xlsx(A=[["date", "site", "species", "count"], *rows])
    assert "cell D3" in import_file(season, "weir", "book.xlsx").notes[0]
    assert stored("weir", "site", "count") == [("A", 10), ("B", None)]


def test_leaving_out_a_year_does_not_hide_a_row_whose_date_is_bad(load):
    rows = "date,site,species,count\n2019-07-01,Creek,chum,1\n2020-13-45,Creek,chum,2\n2020-07-01,Creek,chum,3\n"
    with pytest.raises(FieldtoolError, match="line 3"):
        load("history", rows, where_not=[("year", "2019")])


def test_a_column_that_is_worked_out_is_said_not_to_be_read(load):
    rows = "date,site,species,tag_code,tagged,valid_released\n2025-07-01,Creek,kings,041205,100,7\n"
    assert 'not read: "valid_released"' in load("tagging", rows).notes[-1]
