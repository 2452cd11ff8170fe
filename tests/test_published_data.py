"""Real data, through import and the commands, against the figures that its owners published."""

import csv
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fieldtool.cli.imports import EXAMPLES

DATA = Path(__file__).parent / "data"


def test_chilkat_2010_petersen_chapell_2013_table_6(cli):
    cli("new", "s.db", "--project", "Chilkat", "--year", 2010)
    for form in ("marking", "recovery"):
        cli("import", "s.db", form, EXAMPLES / "chilkat-2010" / f"{form}.csv")
    result = cli.json("estimate", "s.db", "petersen")
    assert (result["marked"], result["examined"], result["recaptured"]) == (237, 468, 35)
    assert (round(result["estimate"]), round(result["se"])) == (3100, 451)
    assert (result["provisional"], result["warnings"]) == (False, [])
    assert "3,100" in cli("estimate", "s.db", "petersen")


def test_chilkat_2010_fall_tagging_chapell_2013_table_14(cli):
    cli("new", "s.db", "--project", "Chilkat", "--year", 2010)
    cli("import", "s.db", "tagging", EXAMPLES / "chilkat-2010" / "tagging.csv")
    result = cli.json("estimate", "s.db", "retention")
    assert (result["live_tagged"], result["valid_released"]) == (38815, 38790)
    assert {code: row["valid_released"] for code, row in result["by_code"].items()} == {"041991": 33733, "042088": 5057}
    assert not any(notice["severity"] == "serious" for notice in result["notices"])


@pytest.mark.parametrize(
    ("name", "published"),
    {
        **{"1993-fall": 13789, "1995-fall": 40207, "1997-fall": 61905, "1998-fall": 33888, "2000-fall": 31925},
        **{"2002-fall": 54546, "1994-spring": 2642, "1996-spring": 7456, "1998-spring": 17121, "1999-spring": 7948},
        **{"2000-spring": 13333, "2001-spring": 16561, "2004-spring": 14396},
    }.items(),
)
def test_unuk_valid_tags_hendrich_2008_tables_d1_to_d3(cli, name, published):
    cli("new", "s.db", "--project", "Unuk", "--year", name[:4])
    cli("import", "s.db", "tagging", EXAMPLES / "unuk" / f"{name}.csv")
    result = cli.json("estimate", "s.db", "retention")
    # The report rounds each day before adding; we round only for display.
    assert result["valid_released"] == pytest.approx(published, abs=0.5 if name == "1997-fall" else 1)
    assert "no_tag_code" in [notice["code"] for notice in result["notices"]]
    assert not any(notice["severity"] == "serious" for notice in result["notices"])


@pytest.mark.parametrize(("year", "retention"), [(1988, 95.5), (1989, 91.9), (1990, 94.6), (1991, 94.5)])
def test_fish_creek_codes_heinl_2000_appendix_3(cli, year, retention):
    with (DATA / "fish_creek_valid_tags_heinl_2000_appendix_3.csv").open(encoding="utf-8") as file:
        published = {
            row["tag_code"]: int(row["valid_tags"]) for row in csv.DictReader(file) if row["year"] == str(year)
        }
    cli("new", "s.db", "--project", "Fish Creek", "--year", year)
    cli("import", "s.db", "tagging", EXAMPLES / "fish-creek" / f"{year}.csv")
    result = cli.json("estimate", "s.db", "retention")
    assert {code: round(row["valid_released"]) for code, row in result["by_code"].items()} == published
    # The report's season total adds the rounded codes; ours adds them unrounded.
    assert result["valid_released"] == pytest.approx(sum(row["valid_released"] for row in result["by_code"].values()))
    assert round(100 * result["estimate"], 1) == retention
    assert not any(notice["severity"] == "serious" for notice in result["notices"])


def test_chilkoot_1976_weir_total(cli, outside):
    counts = outside / "alaska-weirs" / "chilkoot_weir_1976-2022.csv"
    cli("new", "s.db", "--project", "Chilkoot", "--year", 1976)
    refusal = cli.refuses("import", "s.db", "weir", counts, "--set", "site=Chilkoot")
    assert "history" in refusal
    assert "--where" in refusal
    cli("import", "s.db", "weir", counts, "--set", "site=Chilkoot", "--where", "year=1976")
    assert cli.json("estimate", "s.db", "timing")["estimate"] == 71291


def test_chilkoot_2022_timing_lies_over_the_earlier_years(cli, outside):
    counts = outside / "alaska-weirs" / "chilkoot_weir_1976-2022.csv"
    cli("new", "s.db", "--project", "Chilkoot", "--year", 2022)
    cli("import", "s.db", "weir", counts, "--set", "site=Chilkoot", "--where", "year=2022")
    cli("import", "s.db", "history", counts, "--set", "site=Chilkoot")
    result = cli.json("estimate", "s.db", "timing")

    table = pd.read_csv(counts, parse_dates=["date"], date_format="%m/%d/%Y")
    this_year, earlier = table[table.year == 2022], table[table.year < 2022]
    halfway = this_year.date[this_year["count"].cumsum() >= this_year["count"].sum() / 2].iloc[0]
    by_end_of_july = earlier[earlier.date.dt.month <= 7].groupby("year")["count"].sum()
    band = next(day for day in result["history"]["band"] if day["date"] == "2022-07-31")
    assert result["estimate"] == this_year["count"].sum()
    assert result["quartiles"]["50"] == halfway.date().isoformat()
    assert result["history"]["years"] == list(range(1976, 2022))
    drawn = [band["cumulative_low"], band["cumulative_median"], band["cumulative_high"]]
    assert drawn == pytest.approx(by_end_of_july.quantile([0.1, 0.5, 0.9]).tolist())


def test_butte_creek_fry_area_matches_a_night_by_night_sum(cli, outside):
    catch = outside / "butte-creek-fry" / "current_year_butte_catch.csv"
    cli("new", "s.db", "--project", "Butte Creek", "--year", 2026)
    options = ["--map", "visitTime=date", "--where", "commonName=Chinook salmon", "--set", "site=Butte", "--sum"]
    cli("import", "s.db", "fyke", catch, *options)
    result = cli.json("estimate", "s.db", "fry")

    by_day = Counter()
    with catch.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["commonName"] == "Chinook salmon":
                by_day[int(np.datetime64(row["visitTime"][:10]).astype(int))] += int(row["n"])
    days = sorted(by_day)
    # With a zero beside each end, the trapezoid area is the sum of every night, counted or interpolated.
    every_night = np.interp(range(days[0], days[-1] + 1), days, [by_day[day] for day in days])
    assert (len(days), by_day.total()) == (90, 20012)
    assert result["nights_used"] == 90
    assert result["estimate"] == pytest.approx(every_night.sum())
