from pathlib import Path

import pytest

from fieldtool import (
    DuplicateRecordError,
    InvalidRecordError,
    Season,
    define,
    estimate,
    export_csv,
    import_file,
    undefine,
    undo,
)

TURBIDITY = {"form": "weir", "name": "turbidity"}


def test_an_own_field_works_everywhere_and_keeps_its_values_when_retired(season, log):
    before = log("weir", "07-02", count=1)
    define(season, "field", TURBIDITY | {"type": "number", "max": 50, "required": True})
    with pytest.raises(InvalidRecordError, match="turbidity"):
        log("weir", count=1)
    log("weir", count=1, turbidity=4.5)
    season.edit("weir", before, {"count": 2})
    export_csv(season, "first")
    undefine(season, "field", TURBIDITY)
    log("weir", "07-04", count=1)
    export_csv(season, "second")
    with Season.open(season.path) as reopened:
        assert [row["turbidity"] for row in reopened.rows("weir")] == [None, 4.5, None]
    assert Path("second/weir.csv").read_bytes().startswith(Path("first/weir.csv").read_bytes())


def test_undoing_a_definition_hides_no_value(season):
    define(season, "field", TURBIDITY)
    undo(season)
    assert season.form("weir").fields["turbidity"].retired


def test_an_own_form(season, log):
    define(season, "form", {"name": "Bear sightings", "daily": True})
    define(season, "field", {"form": "bear_sightings", "name": "kind", "type": "code", "choices": "brown, black"})
    Path("bears.csv").write_text("date,site,kind\n2025-07-03,Creek,BROWN\n")
    import_file(season, "bear_sightings", "bears.csv")
    with pytest.raises(DuplicateRecordError):
        log("bear_sightings", kind="black")
    undefine(season, "form", {"name": "bear_sightings"})
    assert "bear_sightings" not in season.settings.logs
    assert season.rows("bear_sightings")[0]["kind"] == "brown"
    assert export_csv(season, "out")["bear_sightings"] == 1


def test_a_retired_code_shifts_no_column_and_blocks_no_edit(season, log):
    define(season, "code", {"list": "gear", "code": "tangle net", "aliases": "tn"})
    record = log("marking", gear="TN")
    export_csv(season, "first")
    undefine(season, "code", {"list": "gear", "code": "tn"})
    export_csv(season, "second")
    assert Path("first/marking.csv").read_bytes() == Path("second/marking.csv").read_bytes()
    assert "tangle net" not in season.settings.catalog.codes("gear").codes
    season.edit("marking", record, {"sex": "F"})
    assert season.rows("marking")[0]["gear"] == "tangle net"


@pytest.mark.parametrize(
    ("kind", "values", "field"),
    [
        ("field", TURBIDITY | {"type": "integer"}, "type"),
        ("field", {"form": "weir", "name": 'x"; DROP TABLE weir'}, "name"),
        ("field", {"form": "weir", "name": "id"}, "name"),
        ("field", {"form": "weir", "name": "count", "type": "text"}, "type"),
        ("field", {"form": "weir", "name": "date", "retired": True}, "retired"),
        ("field", {"form": "weir", "name": "sky", "type": "code"}, "choices"),
        ("field", {"form": "weir", "name": "sky", "usual_high": 3}, "usual_high"),
        ("field", {"form": "wier", "name": "sky"}, "form"),
        *[("form", {"name": name}, "name") for name in ("weir", "_changes", "nul", "../x", "fishwheel", "creel")],
        ("code", {"list": "fate", "code": "eaten"}, "list"),
        ("code", {"list": "species", "code": "sculpin", "aliases": "king"}, "aliases"),
        ("goal", {"species": "chum", "lower": 9, "upper": 5}, "upper"),
    ],
)
def test_what_would_hide_or_break_something_is_refused(season, log, kind, values, field):
    define(season, "field", TURBIDITY)
    log("weir", count=1, turbidity="murky")
    position = season.log.last_position()
    with pytest.raises(InvalidRecordError) as refusal:
        define(season, kind, values)
    assert list(refusal.value.problems) == [field]
    assert season.log.last_position() == position


def test_a_goal_is_held_only_against_its_own_measure_and_size_class(cli, season, log):
    log("weir", count=10)
    log("fish_wheel", count=10)
    define(season, "goal", {"species": "chum", "size_class": "large", "lower": 5})
    assert estimate(season, "timing", form="weir").goal is None
    cli("define", season.path, "goal", "species=dog", "lower=1000", "upper=2000")
    assert "goal 1,000 to 2,000" in cli("estimate", season.path, "timing", "--form", "weir")
    assert estimate(season, "timing", form="fish_wheel").goal is None
    assert len(cli.json("define", season.path, "goal", "species=chum", "--remove")) == 1
