import csv
import datetime as dt
import runpy
from pathlib import Path

import frictionless
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldtool import FieldtoolError, Season, configure, define, export_csv, export_xlsx, import_file
from fieldtool.exchange.cells import escape, unescape


def exported(form):
    with Path(f"out/{form}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_awkward_values_survive(season, log):
    log("sample", site="Río Ñandú", age="1.0", tag_code="041205", notes='=SUM(A1), "x"\nmore', length_mm=650)
    log("weir", count=-4)
    export_csv(season, "out")
    (fish,) = exported("sample")
    assert [fish[name] for name in ("site", "age", "tag_code", "length_mm", "sex")] == [
        "Río Ñandú",
        "1.0",
        "041205",
        "650",
        "",
    ]
    assert fish["notes"] == '\'=SUM(A1), "x"\nmore'
    assert exported("weir")[0]["count"] == "-4"
    assert Path("out/sample.csv").read_bytes().startswith(b"\xef\xbb\xbfid,")


def test_importing_an_export_gives_the_same_records(demo):
    for notes in ("NA", "-", "'=1", "@home"):
        demo.add("sample", {"date": "2025-07-03", "site": "Canyon", "species": "coho", "notes": notes})
    counts = export_csv(demo, "out")
    with Season.create("copy.db", project=demo.project, year=demo.year) as copy:
        configure(copy, {"sites": demo.settings.sites})
        for form, count in counts.items():
            assert import_file(copy, form, f"out/{form}.csv").added == count
            assert copy.rows(form) == demo.rows(form)
            assert import_file(demo, form, f"out/{form}.csv").unchanged == count


@given(st.text("'=+-@a ", max_size=5))
def test_escaped_text_is_never_a_formula_and_reads_back(text):
    assert not escape(text).startswith(tuple("=+-@"))
    assert unescape(escape(text)) == text


def test_a_new_export_leaves_no_stale_rows_and_overwrites_no_one_elses_file(season, log):
    record = log("weir", count=1)
    export_csv(season, "out")
    season.delete("weir", record)
    export_csv(season, "out")
    assert exported("weir") == []
    Path("out/fyke.csv").write_text("date,count\n")
    with pytest.raises(FieldtoolError, match="would be lost"):
        export_csv(season, "out")
    assert Path("out/fyke.csv").read_text() == "date,count\n"


def test_the_package_is_valid_and_a_lost_zero_makes_it_invalid(demo):
    demo.add("sample", {"date": "2025-07-03", "site": "Canyon", "species": "coho", "notes": "=1;2;3"})
    export_csv(demo, "out")
    assert frictionless.validate("out/datapackage.json").flatten(["message"]) == []
    tagging = Path("out/tagging.csv")
    tagging.write_bytes(tagging.read_bytes().replace(b",049901,", b",49901,"))
    assert not frictionless.validate("out/datapackage.json").valid


def test_weeks_estimates_flags_history_and_dictionary(season, log, set_clock):
    set_clock("2025-07-05 23:30")
    record = log("weir", "07-05", count=10)
    log("weir", "07-06", count=5)
    season.edit("weir", record, {"count": 12})
    log("sample", species="pink", length_mm=2500)
    export_csv(season, "out")
    assert [(row["date"], row["stat_week"]) for row in exported("weir")] == [("2025-07-05", "27"), ("2025-07-06", "28")]
    assert [row["estimate"] for row in exported("estimates") if row["name"] == "weir"] == ["17"]
    assert "2500" in " ".join(row["message"] for row in exported("flags"))
    assert [(row["what"], row["old"], row["new"]) for row in exported("changes") if row["record"] == record] == [
        ("entered", "", ""),
        ("edited", "10", "12"),
    ]
    assert [row["column"] for row in exported("dictionary") if row["table"] == "weir"] == list(exported("weir")[0])


def test_the_pandas_lines_keep_text_as_text(season, log):
    log("sample", site="Río", age="1.0", tag_code="041205", notes="=NA", crew="NA")
    export_csv(season, "out")
    fish = runpy.run_path("out/load.py")["tables"]["sample"].iloc[0]
    assert list(fish[["site", "age", "tag_code", "notes", "crew"]]) == ["Río", "1.0", "041205", "=NA", "NA"]
    assert fish["date"] == dt.datetime(2025, 7, 3)


def test_the_r_lines_keep_text_as_text(season, log, rscript):
    log("sample", site="Río", age="1.0", tag_code="041205", notes="=NA", crew="NA", adipose_clipped=True)
    export_csv(season, "out")
    shown = "cat(with(tables$sample, paste(site, age, tag_code, notes, is.na(crew), adipose_clipped, date + 1)))"
    assert rscript(f'source("out/load.R", chdir = TRUE); {shown}') == "Río 1.0 041205 =NA FALSE TRUE 2025-07-04"


def test_the_workbook_has_real_dates_text_codes_and_no_formula(season, log):
    log("sample", age="1.0", tag_code="041205", notes="=SUM(A1)", length_mm=650)
    log("history", "2020-07-03", count=3)
    export_xlsx(season, "out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    fish = {header.value: cell for header, cell in zip(*book["sample"].iter_rows(), strict=True)}
    assert [(fish[name].value, fish[name].data_type) for name in ("date", "age", "tag_code", "notes", "length_mm")] == [
        (dt.datetime(2025, 7, 3), "d"),
        *((text, "s") for text in ("1.0", "041205", "=SUM(A1)")),
        (650, "n"),
    ]
    assert (book.sheetnames[:3], book["sample"].freeze_panes) == (["estimates", "sample", "earlier years"], "A2")


def test_a_workbook_that_someone_has_worked_in_is_not_replaced(season):
    export_xlsx(season, "out.xlsx")
    export_xlsx(season, "out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    book.create_sheet("mine")
    book.save("out.xlsx")
    with pytest.raises(FieldtoolError, match="would be lost"):
        export_xlsx(season, "out.xlsx")


@pytest.mark.parametrize("kind", ["xlsx", "html", "asl", "sheets", "csv"])
def test_no_export_overwrites_the_season(season, cli, kind):
    before = season.path.read_bytes()
    assert "season.db" in cli.refuses("export", season.path, season.path, "--format", kind)
    assert season.path.read_bytes() == before


def test_many_seasons_from_the_store_line_up_whatever_fields_each_had(season, log, cli):
    define(season, "field", {"form": "weir", "name": "bears", "type": "integer"})
    log("weir", count=1, bears=2)
    with Season.create("next.db", project="test creek", year=2026) as later:
        later.add("weir", {"date": "2026-07-03", "site": "Creek", "species": "chum", "count": 3, "notes": "x"})
    for file in (season.path, "next.db"):
        cli("sync", file, "office.db")
    laptops = cli.json("seasons", "office.db")
    cli("export", "office.db", "out")
    assert [[row[name] for name in ("year", "count", "bears", "notes")] for row in exported("weir")] == [
        ["2025", "1", "2", ""],
        ["2026", "3", "", "x"],
    ]
    assert cli.json("seasons", "office.db") == laptops
    cli("new", "copy.db", "--project", "Test Creek", "--year", 2026)
    cli("import", "copy.db", "out")
    assert cli.json("rows", "copy.db", "weir") == cli.json("rows", "next.db", "weir")
    assert "Test Creek 2026" in cli.refuses("export", "office.db", "out", "--year", 2024)
