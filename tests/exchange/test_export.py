import csv
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldtool import FieldtoolError, Season, configure, export_csv, import_file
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
