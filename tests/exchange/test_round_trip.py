import datetime as dt
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldtool import FieldtoolError, Season, configure, define, export_csv, export_xlsx, import_export, undefine, undo
from fieldtool.forms.catalog import Catalog

CATALOG = Catalog()
AWKWARD = [
    "NA",
    "-",
    "=SUM(A1)",
    "'=1",
    "'",
    "<r>x</r>",
    "<b>",
    "a;b;c",
    'say "x"',
    "two\nlines",
    "Río",
    "1.0",
    "Total",
    "_x0041_",
]
BY_TYPE = {
    "date": st.dates(dt.date(2025, 1, 1), dt.date(2025, 12, 31)),
    "time": st.sampled_from(["06:30", "24:00"]),
    "site": st.sampled_from(AWKWARD),
    "name": st.sampled_from(AWKWARD),
    "text": st.sampled_from(AWKWARD) | st.text(max_size=6),
    "boolean": st.booleans(),
    "tag": st.sampled_from(["0042", "NA", "Feb-48", "1.0", "1E5"]),
    "tag_code": st.sampled_from(["041205", "0501030207", "501030207"]),
    "age": st.sampled_from(["1.0", "1", "0.3", "x.2"]),
}


def values_of(spec):
    if spec.codes:
        return st.sampled_from(CATALOG.codes(spec.codes).codes)
    low, high = spec.min or 0, spec.max or 5000
    if spec.type == "number":
        return st.floats(low, high).map(lambda number: round(number, 3))
    return st.integers(int(low), int(high)) if spec.type == "integer" else BY_TYPE[spec.type]


@st.composite
def records(draw):
    form = draw(st.sampled_from(list(CATALOG.forms.values())))
    optional = [name for name, spec in form.fields.items() if spec.enterable]
    names = {name for name, spec in form.fields.items() if spec.required} | draw(
        st.sets(st.sampled_from(optional), max_size=5)
    )
    return form.name, {name: draw(values_of(form.fields[name])) for name in sorted(names)}


def every_record(season):
    return {form: season.rows(form) for form in season.settings.catalog.forms}


@settings(max_examples=12)
@given(st.lists(records(), min_size=25, max_size=40))
def test_export_then_import_is_the_identity(typed):
    with tempfile.TemporaryDirectory() as folder, Season.create(f"{folder}/a.db", project="P", year=2025) as season:
        for form, values in typed:
            with suppress(FieldtoolError):
                season.add(form, values)
        for export, name in ((export_csv, "out"), (export_xlsx, "out.xlsx")):
            export(season, Path(folder, name))
            with Season.create(f"{folder}/{name}.db", project="P", year=2025) as copy:
                import_export(copy, Path(folder, name))
                assert every_record(copy) == every_record(season)
            assert not any(own.added + own.updated for own in import_export(season, Path(folder, name)).values())


@pytest.mark.parametrize(("export", "name"), [(export_csv, "out"), (export_xlsx, "out.xlsx")])
def test_own_forms_retired_fields_and_records_from_before_a_tightening_come_back(season, log, export, name):
    define(season, "form", {"name": "estimates"})
    define(season, "field", {"form": "estimates", "name": "year", "type": "integer"})
    define(season, "code", {"list": "species", "code": "lamprey"})
    log("estimates", year=99)
    log("weir", "01-05", species="lamprey", count=1)
    define(season, "field", {"form": "estimates", "name": "year", "max": 10})
    undefine(season, "field", {"form": "estimates", "name": "year"})
    undefine(season, "code", {"list": "species", "code": "lamprey"})
    configure(season, {"sites": "Elsewhere"})
    export(season, name)
    with Season.create("copy.db", project="Test Creek", year=2025) as copy:
        assert import_export(copy, name, dry_run=True)["estimates"].added == 1
        assert copy.log.last_position() == 0
        import_export(copy, name)
        assert every_record(copy) == every_record(season)
        assert "2 records" in undo(copy)
        assert not any(every_record(copy).values())


def test_a_package_with_one_bad_file_imports_nothing(season, log):
    log("fyke", count=1)
    log("weir", count=77)
    export_csv(season, "out")
    weir = Path("out/weir.csv")
    weir.write_bytes(weir.read_bytes().replace(b",77,", b",x,"))
    with Season.create("copy.db", project="Test Creek", year=2025) as copy:
        with pytest.raises(FieldtoolError, match=r"weir\.csv"):
            import_export(copy, "out")
        assert copy.log.last_position() == 0
