import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldtool import FieldtoolError, InvalidRecordError, configure
from fieldtool.forms.catalog import Catalog, settings_form
from fieldtool.forms.formulas import compile_formula
from fieldtool.forms.reader import Dialect

TYPING = Dialect(today=dt.date(2025, 7, 3))


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        *[("species", name, "chinook") for name in ("king", " Chinook ", "410", "KING SALMON")],
        *[("tag_code", code, "041205") for code in ("041205", "04-12-05", "04 12 05")],
        *[("date", day, "2025-07-03") for day in ("2025-07-03", "7/3/2025", "3-Jul-25", "July 3, 2025", "45841")],
        ("date", "2025-07-03T23:30:00-08:00", "2025-07-03"),
        ("age", "1.0", "1.0"),
        ("age", "1", "1"),
        ("age", "03", "0.3"),
        ("age", "X.2", "x.2"),
        ("tag", "00a 12", "00A12"),
        ("sex", "2", "F"),
        ("count", "1,234", 1234),
        ("count", "12.0", 12),
        ("length_mm", "37.5 mm", 37.5),
    ],
)
def test_values(season, field, text, value):
    assert season.reader(season.form("marking")).parse(field, text) == value


@pytest.mark.parametrize(
    ("field", "text", "reason"),
    [
        ("species", "sokeye", "Did you mean sockeye"),
        ("species", "ch", "not on the list"),
        ("tag_code", "41205", "lost a zero"),
        ("tag_code", "4/12/2005", "made it a date"),
        ("tag", "no tag", "Leave it blank"),
        ("tag", "9.85E+14", "rounded by a spreadsheet"),
        ("date", "2025-02-30", "not a day of the calendar"),
        ("date", "7/3", "has no year"),
        ("date", "2024-07-03", "outside this season"),
        *[("count", text, "not a number") for text in ("nan", "inf", "1_000", "12,5", "12+3")],
        ("count", "1.5", "whole number"),
        ("count", "-1", "below the lowest"),
        ("count", "9" * 400, "over the limit"),
        ("notes", "x" * 2001, "2,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_refused_values(season, field, text, reason):
    with pytest.raises(ValueError, match=reason):
        season.reader(season.form("marking")).parse(field, text)


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        ("date", "t", "2025-07-03"),
        ("date", "y", "2025-07-02"),
        ("date", "6/30", "2025-06-30"),
        ("count", "12+30+7", 49),
        ("count", "12 - 2", 10),
        ("species", "c", "chum"),
        ("species", "ste", "steelhead"),
        ("species", "d", "chum"),
        ("site", "u", "Upper River"),
        ("gear", "dg", "drift gillnet"),
        ("fate", "s", "sacrificed"),
    ],
)
def test_shorthand_at_the_keyboard(season, field, text, value):
    configure(season, {"species": "chum, pink", "sites": "Upper River, Canyon"})
    assert season.reader(season.form("marking"), TYPING).parse(field, text) == value


def test_shorthand_that_fits_two_codes_is_not_guessed(season):
    with pytest.raises(ValueError, match="chinook or chum"):
        season.reader(season.form("marking"), TYPING).parse("species", "ch")


def test_a_short_date_falls_in_a_season_that_spans_new_year(season):
    configure(season, {"first_date": "2024-11-01", "last_date": "2025-05-31"})
    reader = season.reader(season.form("fyke"), TYPING)
    assert [reader.parse("date", text) for text in ("12/24", "1/5")] == ["2024-12-24", "2025-01-05"]


def test_the_tagging_log_works_out_lines_a_to_o(season, log):
    entered = {"machine_end": 12650, "machine_begin": 11400, "retags": 30, "mortalities": 5}
    tested = {"retention_with_tag": 99, "retention_without_tag": 1}
    log("tagging", **entered, **tested, recaptures_with_tag=8, recaptures_without_tag=2)
    (row,) = season.rows("tagging")
    lines = ("injections", "tagged", "live_tagged", "recaptures", "retention_tested", "retention_pct", "valid_released")
    assert [row[line] for line in lines] == [1250, 1220, 1215, 10, 100, 99, pytest.approx(1202.85)]


def test_a_weighed_subsample_expands_and_follows_an_edit(season, log):
    record = log("fyke", total_weight_g=1000, sample_weight_g=30, sample_count=77, count=2567)
    season.edit("fyke", record, {"sample_weight_g": 50})
    assert season.rows("fyke")[0]["count"] == 1540


@pytest.mark.parametrize(
    ("form", "values", "field"),
    [
        ("weir", {"count": 9, "examined": 3, "clipped": 4}, "clipped"),
        ("weir", {"count": 9, "status": "out"}, "status"),
        ("fyke", {"total_weight_g": 10, "sample_weight_g": 11, "sample_count": 3}, "sample_weight_g"),
        ("fyke", {"total_weight_g": 10, "sample_weight_g": 0, "sample_count": 3}, "sample_weight_g"),
        ("fyke", {"total_weight_g": 100, "sample_weight_g": 10, "sample_count": 3, "count": 90}, "count"),
        ("fish_wheel", {}, "count"),
        ("tagging", {}, "tagged"),
        ("tagging", {"machine_begin": 20, "machine_end": 10, "retags": 0}, "machine_end"),
        ("tagging", {"machine_begin": 10, "machine_end": 20}, "retags"),
        ("tagging", {"machine_begin": "1o", "machine_end": 20, "retags": 0}, "machine_begin"),
        ("tagging", {"tagged": 10, "mortalities": 11}, "mortalities"),
        ("tagging", {"tagged": 500, "retention_with_tag": 100}, "retention_without_tag"),
        ("tagging", {"tagged": 500, "retention_pct": 0.98}, "retention_pct"),
        ("tagging", {"tagged": 500, "recheck_with_tag": 480, "recheck_without_tag": 20}, "recheck_retagged"),
        ("marking", {"tag": "12", "count": 2}, "count"),
        ("creel_interview", {"period": "am", "boat": 1, "species": None, "kept": 2}, "species"),
    ],
)
def test_what_is_impossible_is_refused_at_the_one_field_to_blame(season, log, form, values, field):
    with pytest.raises(InvalidRecordError) as refusal:
        log(form, **values)
    assert list(refusal.value.problems) == [field]
    assert season.rows(form) == []


@given(st.text(max_size=12), st.sampled_from(["marking", "tagging", "fyke"]))
def test_any_text_in_every_field_gives_values_or_problems(season, text, name):
    form = season.form(name)
    reading = season.reader(form, TYPING).read({field: text for field, spec in form.fields.items() if spec.enterable})
    assert reading.problems
    assert reading.problems.keys() <= form.fields.keys()


@pytest.mark.parametrize("text", ["a.b", "a ** 9", "open('x')", "[a]", "lambda: 1", "a +"])
def test_formulas_hold_only_arithmetic_and_comparisons(text):
    with pytest.raises(FieldtoolError, match="formula"):
        compile_formula(text)


def test_blanks_and_zero_divisors_give_blanks():
    evaluate = compile_formula("a / b + 1").evaluate
    assert [evaluate(values) for values in ({"a": 6, "b": 2}, {"a": 6}, {"a": 6, "b": 0})] == [4, None, None]


@pytest.mark.parametrize("form", Catalog().forms.values(), ids=lambda form: form.name)
def test_schemas_are_whole(form):
    assert {"crew", "notes", *form.key, *form.line, *form.summary, *(rule.field for rule in form.rules)} <= set(
        form.fields
    )
    for rule in form.rules:
        assert compile_formula(rule.when).inputs <= set(form.fields)
    for spec in form.fields.values():
        assert spec.help, spec.name
        assert not spec.codes or Catalog().codes(spec.codes).codes
        assert not spec.formula or compile_formula(spec.formula).inputs <= set(form.fields)
        assert not spec.quick_if or compile_formula(spec.quick_if).inputs <= {
            *form.fields,
            *settings_form().fields,
            "stored",
        }
