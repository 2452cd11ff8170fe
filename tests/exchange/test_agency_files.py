import csv
from pathlib import Path

import pytest

from fieldtool import FieldtoolError, MissingDetailsError, Season, define, export_asl, export_rmis, import_file

DETAILS = {"reporting_agency": "adfg", "coordinator": "1", "release_location_code": "1F1SE101 3010750010"}


def rows(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def tag(log):
    def batch(date, **values):
        usual = {"species": "coho", "stage": "smolt", "brood_year": 2023, "tag_code": "04-99-99", "mortalities": 0}
        return log("tagging", date, **usual | {"retention_with_tag": 99, "retention_without_tag": 1} | values)

    return batch


def test_the_release_file_is_built_from_the_log(season, log, tag):
    tag("04-22", tagged=6010, mortalities=10)
    tag("05-21", tagged=4000)
    log("sample", "05-01", species="coho", stage="smolt", length_mm=104.5, weight_g=11.2)
    log("sample", "05-01", species="coho", length_mm=600)
    export_rmis(season, "out.csv", DETAILS | {"tag_loss_days": 1})
    assert Path("out.csv").read_bytes().split(b"\n")[1:] == [
        b'"T","4.2","20250703","ADFG","ADFG","01","049999","12",,,,,"2",,"2023","20250422","20250521",'
        b'"1F1SE101 3010750010",,,"S","W",,,"11.2","105","N","5000","9900",,,"5000","100",,,,"0.0100","1","200",,',
        b"",
    ]


def test_the_columns_are_those_of_a_real_release_file(season, tag, outside):
    tag("04-22", tagged=100)
    export_rmis(season, "out.csv", DETAILS)
    assert list(rows("out.csv")[0]) == list(rows(next(outside.parent.rglob("releases_41.csv")))[0])


def test_it_asks_for_what_it_lacks_and_keeps_the_answers(season, tag, cli):
    tag("04-22", tagged=100)
    tag("04-23", tagged=100, tag_code="049998", site="Pond", brood_year=None)
    with pytest.raises(MissingDetailsError) as refusal:
        export_rmis(season, "out.csv")
    assert set(refusal.value.missing) == {*DETAILS, "brood_year"}
    assert "Lacking for 049998" in cli.refuses("export", season.path, "out.csv", "--format", "rmis")
    define(season, "release", DETAILS)
    define(season, "release", {"site": "pond", "release_location_code": "1F1SE101 POND"})
    define(season, "release", {"tag_code": "049998", "brood_year": 2022})
    cli("export", season.path, "out.csv", "--format", "rmis")
    assert [(row["brood_year"], row["release_location_code"][-4:]) for row in rows("out.csv")] == [
        ("2022", "POND"),
        ("2023", "0010"),
    ]


@pytest.mark.parametrize(
    ("batch", "details", "name", "reason"),
    [
        ({"retention_with_tag": None, "retention_without_tag": None}, {}, "out.csv", "No retention.*22 Apr"),
        ({"tag_code": None}, {}, "out.csv", "No tag code"),
        ({"species": "chinook"}, {}, "out.csv", "one species"),
        ({"date": "08-01"}, {}, "out.csv", "after today"),
        ({}, {"comments": "Río"}, "out.csv", "comments cannot be"),
        ({}, {"hatchery_location_code": "1F1"}, "out.csv", "no hatchery"),
        ({}, {}, "fullset.csv", "FULLSET"),
    ],
)
def test_what_rmis_would_refuse_is_not_written(season, tag, batch, details, name, reason):
    tag("04-21", tagged=100)
    tag(**{"date": "04-22", "tagged": 100} | batch)
    with pytest.raises(FieldtoolError, match=reason):
        export_rmis(season, name, DETAILS | details)
    assert not Path(name).exists()


def test_mixed_broods_and_stages_give_the_main_one_and_a_comment(season, tag):
    tag("04-21", tagged=100, brood_year=2022, stage="parr")
    tag("04-22", tagged=900)
    export_rmis(season, "out.csv", DETAILS)
    (row,) = rows("out.csv")
    assert (row["brood_year"], row["release_stage"], row["comments"]) == (
        "2023",
        "M",
        "Broods 2023, 2022. Stages smolt, parr.",
    )


def test_the_tag_summary_keeps_pending_fish_apart(season, tag, cli):
    tag("04-21", tagged=1010, mortalities=10)
    tag("04-22", tagged=500, retention_with_tag=None, retention_without_tag=None)
    assert "1 batch pending" in cli("export", season.path, "out.csv", "--format", "tags")
    (row,) = rows("out.csv")
    names = ("tag_code", "tagged", "mortalities", "valid_released", "shed_tags", "pending_tagged")
    assert [row[name] for name in names] == ["049999", "1010", "10", "990", "10", "500"]


def test_asl_rows_are_random_adults_in_adfg_codes_and_read_back(season, log):
    log("sample", species="king", sex="F", length_mm=800, age="1.0", gear="weir", length_type="MEF", weight_g=7500)
    log("recovery", species="steelhead", sex="M", age="R.3", count=2)
    log("recovery", sex="M", seen_before=True)
    log("sample", stage="fry", length_mm=35)
    written = export_asl(season, "out.csv", fill={"district": "115"}, recode=[("species", "sh", "561")])
    assert written == (3, {"of juveniles": 1, "of fish seen before": 1})
    names = ("SPECIES", "SEX", "GEAR", "LENGTH_TYPE", "FW_AGE", "SW_AGE", "AGE_ERROR_CODE", "WEIGHT", "DISTRICT")
    assert [[row[name] for name in names] for row in rows("out.csv")[:2]] == [
        ["410", "2", "14", "2", "1", "0", "", "7.5", "115"],
        ["561", "1", "", "", "", "3", "3", "", "115"],
    ]
    with Season.create("copy.db", project="P", year=2025) as copy:
        import_file(copy, "sample", "out.csv")
        assert [(row["species"], row["age"], row["gear"], row["length_type"]) for row in copy.rows("sample")[:2]] == [
            ("chinook", "1.0", "weir", "MEF"),
            ("steelhead", "R.3", None, None),
        ]
