"""Where two sources speak of the same fish, they count once; and what is left out is said."""

from pathlib import Path

import pandas as pd
import pytest

from fieldtool import FieldtoolError
from fieldtool.postseason import Stock, contribution, load_stock, reconstruct

AGED = [{"year": 2020, "age": "1.2", "fish": 20}, {"year": 2020, "age": "1.3", "fish": 80}]
TOTAL = [{"year": 2020, "fish": 1000, "se": 0}]
STRATUM = dict.fromkeys(("clipped", "heads_received", "tags_detected", "tags_decoded", "tags"), 5)
STRATUM |= {"harvest": 100, "inspected": 50}


def run(settings=None, **tables):
    return reconstruct(Stock.of({"name": "x", **(settings or {})}, **tables))


def spawners(found):
    return [row["spawners"] for row in found["escapement"].tables["spawners"]]


def harvest(found):
    return sum(row["harvest"] for row in found["harvest"].tables["harvest_by_year"])


@pytest.fixture
def from_store(cli, season):
    def load(settings="", **files):
        cli("sync", season.path, "office.db")
        Path("stock.toml").write_text(f'name = "x"\nspecies = "chum"\nstore = "office.db"\n{settings}')
        for name, text in files.items():
            Path(f"{name}.csv").write_text(text)
        return load_stock(".")

    return load


def weir(log, site, fish):
    for day, count in enumerate((fish, 0, 0, 0), start=1):
        log("weir", f"07-0{day}", site=site, count=count)


@pytest.mark.parametrize(("wanted", "left"), [("all", 900), ("large", 720)])
def test_fish_taken_upriver_come_off_once(wanted, left):
    totals = [TOTAL[0] | {"removed": 100}, {"year": 2020, "size_class": "large", "fish": 800, "removed": 80}]
    assert spawners(run({"spawners": wanted}, totals=totals)) == [left]


@pytest.mark.parametrize(("removed", "left"), [("", 700), ("300", 700), ("250", 750)])
def test_a_files_total_keeps_the_seasons_upriver_harvest_unless_it_gives_its_own(log, from_store, removed, left):
    log("harvest", count=300, position="above", fishery="dip net")
    assert spawners(reconstruct(from_store(totals=f"year,fish,se,removed\n2025,1000,0,{removed}\n"))) == [left]


def test_another_weirs_harvest_and_ages_are_not_this_stocks(log, from_store):
    weir(log, "A", 1000)
    weir(log, "B", 500)
    log("harvest", site="B", count=300, position="above", fishery="dip net")
    log("sample", site="B", age="0.4")
    stock = from_store('site = "a"')
    assert spawners(reconstruct(stock)) == [1000]
    assert stock.tables["ages"] == []


def test_a_code_that_lost_its_zero_is_ours_and_an_unknown_one_is_named(log, from_store):
    log("tagging", stage="smolt", brood_year=2021, tag_code="0401020304", tagged=1000, mortalities=0, retention_pct=99)
    for code in ("401020304", "401020304", "049999", *[None] * 17):
        log("sample", age="0.3", adipose_clipped=bool(code), tag_code=code)
    found = reconstruct(from_store())
    assert found["juveniles"].tables["marked_fraction"][0]["theta"] == pytest.approx(0.1)
    assert "not among the releases: 049999" in found.stock.warnings[0]


def test_a_given_age_replaces_the_computed_one_however_it_is_written():
    found = run(totals=TOTAL, ages=AGED, escapement_by_age=[{"year": 2020, "age": "4", "fish": 190}])
    assert sorted(row["fish"] for row in found["escapement"].tables["by_age"]) == pytest.approx([190, 800])


def test_a_given_tag_estimate_replaces_only_its_own_fishery():
    strata = [STRATUM | {"year": 2020, "age": "1.3", "stratum": "1", "fishery": name} for name in ("troll", "Sport")]
    given = [{"year": 2020, "age": "1.3", "fishery": "sport", "fish": 90, "from_tags": True}]
    found = run(tag_strata=strata, juveniles=[{"brood_year": 2015, "theta": 0.1}], harvest_by_age=given)
    assert harvest(found) == pytest.approx(100 + 90)


def test_harvest_by_age_that_falls_short_of_its_catch_is_flagged():
    found = run(catches=[{"year": 2020, "fish": 1000}], harvest_by_age=[{"year": 2020, "age": "1.3", "fish": 480}])
    assert any("does not add up to it: 2020" in warning for warning in found["harvest"].warnings)


def test_a_totals_row_is_not_a_fishery_and_an_unread_column_is_named():
    catches = pd.DataFrame({"Year": 2020, "fishery": ["net", "sport", "Total"], "fish": [100, 50, 150], "sd": 3})
    found = run(totals=TOTAL, ages=AGED, catches=catches)
    assert harvest(found) == pytest.approx(150)
    assert ["totals" in found.stock.warnings[0], '"sd"' in found.stock.warnings[1]] == [True, True]


def test_harvest_at_ages_that_are_not_counted_is_said():
    ages = [{"year": 2020, "age": "1.1", "fish": 40}, {"year": 2020, "age": "1.3", "fish": 60}]
    found = run(totals=TOTAL, ages=AGED, catches=[{"year": 2020, "fish": 1000}], catch_ages=ages)
    assert any(warning.startswith("40.0% of the harvest is left out") for warning in found["broods"].warnings)


def test_a_year_that_is_counted_but_not_yet_aged_is_not_forecast():
    aged = [row | {"year": year} for row in AGED for year in range(2010, 2020)]
    found = run(totals=[TOTAL[0] | {"year": year} for year in range(2010, 2021)], ages=aged)["forecast"]
    assert (found.figures["year"], found.tables["forecast"]) == (2021, [])


def test_select_tags_are_not_expanded():
    found = contribution([STRATUM | {"sample_type": kind} for kind in ("Random", "select")], 0.1)
    assert found.figures["estimate"] == pytest.approx(100)
    assert "1 row of type select" in found.warnings[0]


def test_young_ages_need_a_size_class():
    with pytest.raises(FieldtoolError, match='spawners = "large"'):
        run({"young_ages": "1.1"})


def test_too_few_years_for_the_bayesian_model_cost_no_other_step():
    found = reconstruct(Stock.of({"name": "x"}, totals=TOTAL, ages=AGED), bayes=True)
    assert spawners(found) == [1000]
    assert found["state-space"].warnings
    assert not found["state-space"].headline


@pytest.mark.parametrize(("fishery", "caught", "warned"), [("", 90, False), ("NET", 90, False), ("troll", 190, True)])
def test_a_files_catch_replaces_the_logged_one_or_says_that_it_is_added(log, from_store, fishery, caught, warned):
    log("harvest", count=100, position="below", fishery="net")
    stock = from_store(catches=f"year,fishery,fish\n2025,{fishery},90\n")
    assert sum(row["fish"] for row in stock.tables["catches"]) == caught
    assert any("is added to the files'" in warning for warning in stock.warnings) == warned


@pytest.mark.parametrize("jacks_aged", [0, 1])
def test_counted_jacks_are_not_spread_over_the_adults_ages(log, from_store, jacks_aged):
    weir(log, "Creek", 800)
    log("weir", "07-01", count=200, **{"class": "jack"})
    for age in ["1.2", "1.3"] * 10 + ["1.1"] * jacks_aged:
        log("sample", "07-01", age=age)
    stock = from_store()
    by_age = {row["age"]: round(row["fish"]) for row in stock.tables["escapement_by_age"]}
    assert by_age == {"1.2": 400, "1.3": 400} | ({"1.1": 200} if jacks_aged else {})
    assert any("200 jacks count as spawners" in warning for warning in stock.warnings)


def test_a_late_weir_and_a_tiny_sample_are_flagged(log, from_store):
    weir(log, "Creek", 800)
    log("sample", "07-01", age="0.3")
    late, thin = from_store().warnings
    assert "2025 is probably too low" in late
    assert "only 1 aged" in thin


def test_nothing_is_sent_to_a_season_that_later_ones_have_followed(cli, log, from_store):
    log("weir", species="pink", count=5)
    assert "No season gives anything for chum" in from_store(totals="year,fish\n2020,100\n").warnings[0]
    assert "stops at 2020" in cli.refuses("postseason", "send", ".", "--goal", 10, 20)


def test_an_adopted_goal_is_what_is_sent_and_a_dry_run_sends_nothing(cli, from_store):
    from_store("adopted_lower = 9000\nadopted_upper = 15000", totals="year,fish\n2025,100\n")
    assert "9,000 to 15,000" in cli("postseason", "send", ".", "--dry-run")
    assert not any(own["changes"] for own in cli.json("seasons", "office.db") if own["year"] == 2026)


def test_ages_may_be_a_column_each():
    found = run(totals=TOTAL, ages=[{"year": 2020, "1.2": 20, "Age 1.3": 80}])
    assert [(row["age"], row["fish"]) for row in found["escapement"].tables["by_age"]] == [("1.2", 200), ("1.3", 800)]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"totals": [*TOTAL, TOTAL[0] | {"year": 2018}]}, "not complete: 2019"),
        ({"totals": TOTAL, "ages": [{"year": 2020, "age": "42", "fish": 50}]}, "Gilbert-Rich"),
        ({"totals": TOTAL, "ages": [*AGED, AGED[0] | {"year": 2019}]}, "no 1.3 fish"),
    ],
)
def test_likely_slips_in_the_tables_are_named(tables, words):
    assert any(words in warning for warning in run(**tables)["escapement"].warnings)
