"""Other projects' files, imported as they are. pandas gives the totals to match."""

import pandas as pd
import pytest


@pytest.fixture
def imported(cli):
    def run(year, form, file, *options):
        name = f"{form}{year}.db"
        cli("new", name, "--project", "River", "--year", year)
        cli("import", name, form, file, *options)
        assert cli.json("import", name, form, file, *options)[0]["added"] == 0
        return pd.DataFrame(cli.json("rows", name, form))

    return run


def by_year(table, column="count"):
    return table.groupby(pd.to_datetime(table["date"], format="mixed").dt.year)[column].sum().to_dict()


@pytest.mark.parametrize("name", ["chilkoot_weir_1976-2022.csv", "situk_weir_1988-2021.csv"])
def test_daily_sockeye(imported, outside, name):
    file = outside / "alaska-weirs" / name
    assert by_year(imported(2025, "history", file, "--set", "site=Weir")) == by_year(pd.read_csv(file))


def test_situk_with_every_species_and_kind_of_count(imported, outside):
    file = outside / "alaska-weirs" / "situk_weir_1988-2018.csv"
    not_passage = ["Carcass count", "Downstream migration", "Weir mortalities"]
    options = [part for kind in not_passage for part in ("--where", f"count_type!={kind}")]
    stored = imported(2025, "history", file, "--sum", "--map", "count_type=status", *options)
    table = pd.read_csv(file).query("count_type not in @not_passage")
    assert by_year(stored) == by_year(table)
    assert by_year(stored.query("species == 'chinook'")) == by_year(table.query("species == 'Chinook'"))
    assert set(stored.status) == {"complete", "filled", "out"}


def test_kogrukluk_with_a_column_for_each_year(imported, outside):
    weirs = outside / "alaska-weirs"
    stored = imported(2025, "history", weirs / "Chinook_master_KOG.csv", "--set", "site=Weir", "--set", "species=king")
    table = pd.read_csv(weirs / "Chinook_master_KOG.csv").drop(columns=["Date", "Day"])
    assert by_year(stored) == {int(year): total for year, total in table.sum().items()}
    assert (by_year(stored)[1977], len(stored)) == (1385, table.count().sum())


def test_okanagan_surveys(imported, outside):
    file = outside / "okanagan-auc" / "nerkids_all_yrs.csv"
    options = ("--set", "species=sockeye", "--recode", "site:=Not recorded")
    totals = by_year(pd.read_csv(file))
    assert by_year(imported(2025, "history", file, *options)) == totals
    for year in (2010, 2013):
        assert by_year(imported(year, "survey", file, *options, "--where", f"year={year}"), "live") == {
            year: totals[year]
        }


def test_butte_creek(imported, outside):
    def file(name):
        return outside / "butte-creek-fry" / f"current_year_butte_{name}.csv"

    catch = imported(2026, "fyke", file("catch"), "--sum", "--where", "species=chinook")
    assert (catch["count"].sum(), catch.date.nunique()) == (20_012, 90)
    trials = imported(2026, "efficiency", file("release"), "--map", "releaseTime=date", "--map", "releaseSite=site")
    assert trials.released.sum() == 711
    assert imported(2026, "recovery", file("recapture"), "--set", "secondary_mark=yes")["count"].sum() == 122
    assert len(imported(2026, "conditions", file("trap"))) == 161
