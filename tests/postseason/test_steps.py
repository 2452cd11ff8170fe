import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldtool import FieldtoolError
from fieldtool.postseason import Stock, reconstruct
from fieldtool.postseason.charts import charts_of
from fieldtool.postseason.display import tables_of
from fieldtool.stats.beverton_holt import fit_beverton_holt
from fieldtool.stats.quantity import Quantity, product, sample_shares, total

YEARS = range(2000, 2008)


def run(settings=None, **tables):
    return reconstruct(Stock.of({"name": "x", **(settings or {})}, **tables))


def by_age(years=YEARS, **fish):
    return [{"year": y, "age": age[1:].replace("_", "."), "fish": n, "se": 0} for y in years for age, n in fish.items()]


def brood(found, year):
    return next(row for row in found["broods"].tables["broods"] if row["brood_year"] == year)


def test_unknown_harvest_is_not_taken_as_none():
    escaped = by_age(a1_2=100, a1_3=200)
    assert brood(run(escapement_by_age=escaped), 1998)["recruits"] is None
    assert brood(run({"unharvested": True}, escapement_by_age=escaped), 1998)["recruits"] == 300
    found = run(escapement_by_age=escaped, catches=[{"year": year, "fish": 30} for year in YEARS if year != 2003])
    assert [brood(found, year)["recruits"] for year in (1997, 1998, 1999)] == [pytest.approx(330), None, None]


def test_an_untagged_brood_is_unknown_even_where_its_other_catches_are_reported():
    tagged = [
        row | {"from_tags": True, "fishery": "troll"}
        for row in by_age(a1_2=10, a1_3=20)
        if row["year"] - int(row["age"][2]) != 2000
    ]
    tables = {"escapement_by_age": by_age(a1_2=100, a1_3=200), "harvest_by_age": tagged + by_age(a1_2=5, a1_3=5)}
    assert (brood(run(**tables), 1998)["status"], brood(run(**tables), 1999)["recruits"]) == ("incomplete", 340)
    imputed = brood(run({"impute_untagged": True}, **tables), 1998)
    assert (imputed["status"], imputed["recruits"]) == ("imputed", pytest.approx(340))


def test_a_minor_age_still_at_sea_is_filled_and_a_major_one_is_not():
    found = run({"unharvested": True}, escapement_by_age=by_age(a1_2=100, a1_3=200, a1_4=15))
    assert (brood(found, 2002)["recruits"], brood(found, 2002)["remarks"]) == (pytest.approx(315), "age 1.4 filled in")
    assert (brood(found, 2003)["recruits"], brood(found, 2003)["remarks"]) == (None, "lacks age 1.3, 1.4")


def test_ages_of_one_brood_year_are_pooled():
    found = run({"unharvested": True, "ages": "1.2, 1.3"}, escapement_by_age=by_age(a1_2=100, a1_3=200, a2_2=50))
    assert brood(found, 1998)["recruits"] == 350


def test_an_unsampled_catch_takes_its_ages_by_regression_on_the_spawners():
    older = dict(zip(YEARS, range(200, 1000, 100), strict=True))
    escaped = [row for year, n in older.items() for row in by_age([year], a1_2=1000 - n, a1_3=n)]
    aged = [row for year, n in older.items() if year != 2004 for row in by_age([year], a1_2=900 - n, a1_3=n + 100)]
    found = run(escapement_by_age=escaped, catches=[{"year": year, "fish": 50} for year in YEARS], catch_ages=aged)
    cells = [row for row in found["harvest"].tables["harvest_by_age"] if row["year"] == 2004]
    assert [(row["fish"], row["imputed"]) for row in cells] == [(pytest.approx(15), True), (pytest.approx(35), True)]


def test_gear_weights_come_from_years_with_both_kinds_of_sample():
    def sample(year, selective, young, old):
        return [row | {"selective": selective, "sex": "F"} for row in by_age([year], a1_3=young, a1_4=old)]

    ages = sample(2000, False, 100, 100) + sample(2000, True, 50, 150) + sample(2001, True, 40, 120)
    found = run(totals=[{"year": 2001, "fish": 1000, "se": 0}], ages=ages)["escapement"].tables["by_age"]
    assert [(row["fish"], row["basis"]) for row in found] == [(pytest.approx(500), "gear-corrected sample")] * 2
    assert 35 < found[0]["fish_se"] < 60  # 160 fish at 1 in 4, reweighted: 1000 x 0.25 x sqrt(1/40 + 1/120) = 46


def test_broods_expanded_by_one_factor_share_its_error():
    surveys = [{"year": year, "fish": 100} for year in range(1998, 2008)]
    totals = [{"year": 1998, "fish": 400, "se": 0}, {"year": 1999, "fish": 600, "se": 0}]
    found = brood(run({"unharvested": True}, surveys=surveys, totals=totals, ages=by_age(a1_2=5000, a1_3=5000)), 1998)
    # Each year's factor varies by SD 1.41, and both years share the error of a mean of two.
    assert found["recruits_se"] == pytest.approx(math.sqrt(2 * 50**2 * 2), rel=0.01)
    assert found["recruits_se_full"] == pytest.approx(math.sqrt(2 * 50**2 * 2 + 100**2 * 1), rel=0.01)


def test_a_counted_total_split_by_a_sample_adds_back_with_no_error():
    parts = [product(Quantity(1000), share) for share in sample_shares({"a": 30, "b": 50, "c": 20}, "sample").values()]
    assert total(parts).variance > 5000
    assert total(parts).full_variance == pytest.approx(0, abs=1e-6)


def test_beverton_holt_recovers_its_own_curve():
    spawners = [500, 1000, 2000, 4000, 8000]
    fit = fit_beverton_holt(spawners, [4 * s / (1 + 4 * s / 12_000) for s in spawners])
    assert (fit.alpha, fit.capacity, fit.s_msy()) == pytest.approx((4, 12_000, 3000), rel=1e-3)


def test_siblings_forecast_a_run_that_the_recent_mean_misses():
    strength = {brood: 1000 * (1 + (brood * 7) % 5) for brood in range(1985, 2005)}
    escaped = [r for y in range(1990, 2008) for r in by_age([y], a1_2=strength[y - 4] // 10, a1_3=strength[y - 5])]
    (found, _) = run({"unharvested": True, "spawners": "large"}, escapement_by_age=escaped)["forecast"].tables[
        "forecast"
    ]
    assert found["fish"] == pytest.approx(strength[2003], rel=0.01)
    assert found["forecast_error"] < 0.02 < 0.3 < found["recent_mean_error"]


def rows(**columns):
    return st.lists(st.fixed_dictionaries(columns), max_size=14)


_YEAR, _FISH = st.integers(2000, 2006), st.sampled_from([0, 1, 2, 40, 5000])
_AGE, _SE, _SIZE = (
    st.sampled_from(["1.1", "1.2", "1.3"]),
    st.sampled_from([None, 0, 900]),
    st.sampled_from(["all", "large", "small"]),
)
_COUNTS = st.lists(st.sampled_from([0, 1, 3, 50]), min_size=6, max_size=6).map(
    lambda counts: sorted(counts, reverse=True)
)


@given(
    st.fixed_dictionaries(
        {
            "spawners": st.sampled_from(["all", "large"]),
            "expansion": st.sampled_from(["mean", "bootstrap", "geometric"]),
            "tag_method": st.sampled_from(["expansion", "ratio"]),
            "impute_untagged": st.booleans(),
            "most_missing_pct": st.sampled_from([0, 50]),
        }
    ),
    st.fixed_dictionaries(
        {
            "totals": rows(year=_YEAR, size_class=_SIZE, fish=_FISH, se=_SE),
            "surveys": rows(year=_YEAR, part=st.sampled_from("ab"), fish=_FISH | st.none()),
            "ages": rows(year=_YEAR, size_class=_SIZE, age=_AGE, fish=_FISH, selective=st.booleans()),
            "escapement_by_age": rows(year=_YEAR, age=_AGE, fish=_FISH, se=_SE),
            "catches": rows(year=_YEAR, fish=_FISH),
            "catch_ages": rows(year=_YEAR, age=_AGE, fish=_FISH),
            "releases": rows(
                brood_year=st.integers(1997, 2000), stage=st.sampled_from(["parr", "smolt"]), tagged=_FISH
            ),
            "tag_samples": rows(brood_year=st.integers(1997, 2000), counts=_COUNTS),
            "tag_strata": rows(
                year=_YEAR, age=_AGE, role=st.sampled_from(["fishery", "weir", "stray"]), counts=_COUNTS
            ),
        }
    ),
)
def test_any_tables_give_figures_or_reasons(settings, tables):
    for row in tables["tag_samples"]:
        row |= dict(zip(("examined", "clipped", "heads"), row["counts"], strict=False))
        row |= {"fall_tags": row["counts"][3] // 2, "spring_tags": row["counts"][3] - row["counts"][3] // 2}
    for row in tables["tag_strata"]:
        names = ("inspected", "clipped", "heads_received", "tags_detected", "tags_decoded", "tags")
        row |= dict(zip(names, row["counts"], strict=True)) | {"harvest": 2 * row["counts"][0], "stratum": row["role"]}
    keys = {
        "totals": ("year", "size_class"),
        "surveys": ("year", "part"),
        "escapement_by_age": ("year", "age"),
        "catches": ("year",),
    }
    for name, key in (keys | {"tag_strata": ("year", "age", "role")}).items():
        tables[name] = list({tuple(map(row.get, key)): row for row in tables[name]}.values())
    found = run(settings, **tables)
    assert found["goal"].figures["s_msy"] or found["goal"].warnings
    assert json.loads(json.dumps(found.to_json(), allow_nan=False))["stock"] == "x"
    for result in found.steps.values():
        assert not any(
            "nan" in cell or "inf" in cell for table in tables_of(result) for row in table.rows for cell in row
        )
        assert all(
            y >= 0 or "Residual" in chart.title
            for chart in charts_of(result)
            for trace in chart.traces
            for _, y in trace.points
        )


def test_an_unknown_table_is_refused():
    with pytest.raises(FieldtoolError, match="no table"):
        run(escapements=[])
