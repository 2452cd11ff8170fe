"""Whole tables of the reports, through a season. Where a report misprints, the expected value is its recomputation."""

import datetime as dt
import re

import pandas as pd
import pytest

from fieldtool import define, estimate, stats


@pytest.fixture
def table(outside):
    if not (outside.parent / "reports").is_dir():
        pytest.skip("the reports' tables are not beside the outside data")
    return lambda name: pd.read_csv(outside.parent / "reports" / f"{name}.csv", dtype={"age": str})


@pytest.fixture
def expected(table):
    def rows(report, case):
        found = table(f"{report}/expected").query("case == @case")
        assert len(found)
        return {row.quantity: (float(row.recomputed), float(row.recomputed_se)) for row in found.itertuples()}

    return rows


@pytest.mark.parametrize(("event", "place"), [("event1", "gear"), ("event2", "tributary")])
def test_chilkat_ages_chapell_2013_tables_7_and_9(season, log, table, expected, event, place):
    with season.action():
        for row in table(f"chilkat/data/{event}_age_sex_length").itertuples():
            sex = {"M": "male", "F": "female"}[row.sex]
            fish = {"sex": row.sex} | ({} if row.age == "unaged" else {"age": row.age, "length_mm": row.mean_mef_mm})
            groups = [f"{at}_{who}" for at in (getattr(row, place).lower(), "combined") for who in (sex, "all")]
            for site in groups * row.count:
                log("sample", site=site, **fish)
    checked = 0
    for quantity, (value, se) in expected("chilkat", f"{event}_composition").items():
        if match := re.fullmatch(r"(\w+)_age_(\d\.\d)_(pct|mean_mef)", quantity):
            found = estimate(season, "composition", site=match[1]).details["by_age"][match[2]]
            ours = (100 * found["proportion"], 100 * found["se"]) if match[3] == "pct" else (found["mean_length_mm"],)
            assert ours == pytest.approx((value, se)[: len(ours)], rel=1e-4), quantity
            checked += 1
    assert checked > 35


@pytest.mark.parametrize(
    ("stream", "year"), [*(("Marx Creek", year) for year in range(1992, 1996)), ("Salmon River", 1994)]
)
def test_fish_creek_spawners_heinl_2000_appendix_9(season, log, table, expected, stream, year):
    """The report counts each survey for seven days, which is the trapezoid with a zero a week beyond each end."""
    here = "stream == @stream and year == @year"
    counts = table("fish-creek/data/weekly_foot_surveys").query(here)["count"]
    for week, count in enumerate([0, *counts, 0]):
        log("survey", str(dt.date(2025, 6, 1) + dt.timedelta(weeks=week)), live=count)
    life = table("fish-creek/data/auc_stream_life_used").query(here).stream_life_days.item()
    result, published = (
        estimate(season, "spawners", stream_life=life),
        expected("fish-creek", f"adult_auc_{stream.split()[0].lower()}_{year}"),
    )
    assert (result.details["fish_days"], result.estimate) == pytest.approx(
        (published["fish_days"][0], published["escapement"][0])
    )


def test_fish_creek_foot_surveys_heinl_2000_appendix_10(season, log, table, expected):
    here = {"species": "chum", "site": "Creek"}
    for row in table("fish-creek/data/foot_to_weir").itertuples():
        index = row.period_1_count + row.period_2_count + row.period_3_count
        define(
            season, "calibration", here | {"method": "foot", "year": row.year, "index": index, "total": row.weir_count}
        )
    define(season, "window", here | {"start_date": "2025-07-01", "end_date": "2025-07-31"})
    survey = log("survey", live=1)
    for year in range(1971, 2000):
        published = expected("fish-creek", f"historical_{year}")
        season.edit("survey", survey, {"live": round(published["index"][0])})
        result = estimate(season, "foot_to_weir")
        limits = [published[name][0] for name in ("escapement", "lower_95", "upper_95")]
        assert [result.estimate, result.lower, result.upper] == pytest.approx(limits, abs=1.6), "the index was rounded"


@pytest.mark.parametrize(("index", "factor"), [("without_tseta", 6.53), ("without_nakina", 10.86)])
def test_taku_expansion_factors_tables_a4_and_a5(table, index, factor):
    years = table("taku/data/expansion_factor_years").query("`index` == @index")
    assert round(stats.mean_expansion(years.index_count.tolist(), years.large_spawners.tolist()).estimate, 2) == factor
