"""From the camps' logs, through the store, and back."""

import shutil
from pathlib import Path
from statistics import fmean, median

import pytest

from fieldtool import Season, estimate
from fieldtool.postseason import load_stock, reconstruct, send_to_camps
from fieldtool.simulate.stock import FIRST_YEAR, PROJECT, YEARS, simulate_stock, write_stock
from tests.postseason.trials import from_summaries, pooled


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    truth, folder = simulate_stock(2), tmp_path_factory.mktemp("stock")
    write_stock(truth, folder)
    return truth, folder, reconstruct(load_stock(folder))


def test_twenty_seasons_give_back_their_returns_and_s_msy(simulated):
    truth, _, found = simulated
    broods = [row for row in found["broods"].tables["broods"] if row["recruits"] and row["spawners"]]
    assert len(broods) >= 14
    for row in broods:
        assert row["spawners"] == pytest.approx(truth.spawners[row["brood_year"]], rel=0.02)
        assert (
            abs(row["recruits"] - truth.recruits[row["brood_year"]])
            < 3 * row["recruits_se_full"]
            < 0.35 * row["recruits"]
        )
    goal = found["goal"].figures
    assert goal["lower"] < truth.s_msy < goal["upper"]
    assert goal["goal_lower"] < truth.s_msy < goal["goal_upper"]
    timing = found["escapement"].frame("timing_by_age").pivot(index="year", columns="age", values="mean_date")
    assert (timing["1.3"] < timing["1.2"]).mean() > 0.8


def test_intervals_hold_about_as_often_as_they_say():
    found = pooled(map(from_summaries, range(60)))
    assert 0.92 < fmean(found["returns"]) < 0.98
    assert min(fmean(found[name]) for name in ("s_msy", "inriver run", "total run")) > 0.86  # 3 SEs under 95%, for 60
    assert median(found["s_msy over truth"]) == pytest.approx(1, abs=0.1)


def test_the_goal_and_forecast_reach_a_camp_and_its_projection(simulated, cli):
    shutil.copytree(simulated[1], "stock")
    year, found = FIRST_YEAR + YEARS, simulated[2]
    found.stock.settings["store"] = "stock/office.db"
    send_to_camps(found)
    assert "It replaces" in send_to_camps(found, (10_000, 24_000))
    with Season.create("camp.db", project=PROJECT, year=year) as camp:
        camp.add("weir", {"date": f"{year}-06-20", "site": "Weir", "species": "sockeye", "count": 5})
    cli("sync", "camp.db", "stock/office.db")
    projection = cli.json("estimate", "camp.db", "projection")
    assert (projection["goal"]["lower"], projection["goal"]["upper"]) == (10_000, 24_000)
    assert projection["forecast"]["fish"] == round(found["forecast"].tables["forecast"][0]["fish"])


def test_the_bayesian_model_takes_other_ages_and_missing_years(simulated, program):
    truth, rows = simulated[0], []
    for year in (year for year in range(FIRST_YEAR, FIRST_YEAR + YEARS) if year != 2012):
        run = [escaped + caught for escaped, caught in zip(truth.escaped[year], truth.caught[year], strict=True)]
        ages = ",".join("" if year == 2015 else f"{200 * fish / sum(run):.0f}" for fish in run)
        rows.append(f"{year},{sum(truth.caught[year])},0.05,{'' if year == 2008 else truth.spawners[year]},0,{ages}\n")
    Path("model.csv").write_text(
        "year,harvest,harvest_cv,spawners,spawners_cv,age_4_count,age_5_count,age_6_count\n" + "".join(rows)
    )
    found = program("postseason", "state-space", Path("model.csv").resolve(), "--samples", 100, "--json")
    assert found["lower"] < truth.s_msy < found["upper"]
    assert [row["p05"] < truth.spawners[2008] < row["p95"] for row in found["spawners"] if row["year"] == 2008] == [
        True
    ]
    assert "not to be trusted yet" in found["warnings"][0]


def stock_of(cli, season, **settings):
    cli("sync", season.path, "office.db")
    Path("stock.toml").write_text('name = "x"\nstore = "office.db"\n')
    return load_stock(".", **settings)


def test_mark_recapture_gives_large_spawners_less_the_harvest_upriver(demo, cli):
    demo.add(
        "harvest",
        {
            "date": "2025-07-01",
            "site": "Canyon",
            "species": "king",
            "count": 70,
            "position": "above",
            "fishery": "upper",
        },
    )
    upriver = sum(row["count"] for row in demo.rows("harvest", species="chinook", position="above"))
    found = reconstruct(stock_of(cli, demo, species="king", spawners="large"))
    (spawners,) = found["escapement"].tables["spawners"]
    assert spawners["spawners"] == pytest.approx(estimate(demo, "abundance").details["large"]["estimate"] - upriver)
    assert "(simulated)" in found.title


def test_a_weir_that_is_still_counting_is_left_out(demo, cli):
    stock = stock_of(cli, demo, species="sockeye")
    assert "2025 is left out" in stock.warnings[0]
    assert reconstruct(stock)["escapement"].tables["spawners"] == []


def test_surveys_tags_and_a_files_totals_join_the_seasons(season, log, cli):
    log("survey", "08-01", live=80, dead=20)
    log("survey", "08-09", live=10)
    log("tagging", stage="smolt", brood_year=2021, tag_code="041205", tagged=1000, mortalities=0, retention_pct=99)
    for clipped, code in ((True, "041205"), (True, None), *[(False, None)] * 18):
        log("sample", age="0.3", adipose_clipped=clipped, tag_code=code)
    Path("totals.csv").write_text("year,fish,se\n2020,400,0\n2021,600,0\n")
    Path("surveys.csv").write_text("year,part,fish\n2020,creek,100\n2021,creek,100\n")
    found = reconstruct(stock_of(cli, season, species="chum"))
    assert [(row["year"], row["age"], row["fish"]) for row in found["escapement"].tables["by_age"]] == [
        (2025, "0.3", 500)
    ]
    assert found["juveniles"].tables["marked_fraction"][0]["theta"] == pytest.approx(0.1)
    assert found["juveniles"].tables["smolts"][0]["smolts"] == pytest.approx(1001 * 21 / 3 - 1)
