"""McPherson, Jones, Fleischman and Boyce 2010."""

import math

import numpy as np
import pandas as pd
import pytest

from fieldtool.cli.imports import EXAMPLES
from fieldtool.postseason import Stock, allowable_catch, reconstruct, ricker
from fieldtool.stats.expansions import calibrated_factor
from fieldtool.stats.gear_weights import mean_weights
from fieldtool.stats.quantity import measured, product, ratio

AGES = ("1.3", "1.4", "1.5")


def pair(row, name):
    return row[name], row[f"{name}_se"]


def long(table, **others):
    columns = {age: f"age_{age.replace('.', '_')}" for age in AGES}
    parts = [table.assign(age=age, fish=table[name], se=table[f"{name}_se"], **others) for age, name in columns.items()]
    return pd.concat(parts).dropna(subset="fish")


def test_expansion_factors_and_ages_appendices_a_to_c(data, example, agree):
    years, ours = data("taku/data/expansion_factor_years"), {}
    with_nakina = years.query("index == 'without_tseta'")
    for name, rows in (
        ("10.86", years.query("index == 'without_nakina'")),
        ("5.20", with_nakina[:5]),
        ("6.53", with_nakina),
    ):
        factor = calibrated_factor(
            list(rows.index_count), list(map(measured, rows.large_spawners, rows.large_spawners_se)), "bootstrap"
        )
        ours[f"expansion_factor/mean_{name}"] = factor.estimate, factor.se
    ours |= {
        f"expanded_escapement/{row['year']}": row["spawners"]
        for row in example("taku")["escapement"].tables["spawners"]
    }
    spawners = data("taku/data/escapement_large").query("expansion_factor == '10.86'").set_index("year")
    for row in data("taku/data/age_sex_multipliers").query("year >= 1981").to_dict("records"):
        for name in ("age_1_2", "age_1_3", "age_1_4", "large_females"):
            fish = product(measured(*pair(spawners.loc[row["year"]], "spawners")), measured(*pair(row, name)))
            ours[f"escapement_by_age/{row['year']}_{name}"] = fish.estimate, fish.se
    weights = [
        {(r.sex, r.age): r.weight for r in rows.itertuples()}
        for _, rows in data("taku/data/carcass_weir_weights").groupby("year")
    ]
    ours |= {f"weir_weights/{sex}_{age}": weight for (sex, age), weight in mean_weights(weights).items()}
    agree("taku", r"(expansion_factor|escapement_by_age|weir_weights)/.*|expanded_escapement/\d+", ours)


@pytest.mark.parametrize("factor", ["10.86", "5.20", "6.53"])
def test_brood_returns_tables_5_to_10(data, agree, factor):
    escaped = long(data("taku/data/escapement_by_age").query("expansion_factor == @factor"))
    caught = long(data("taku/data/harvest_by_fishery").query("year <= 2007"))
    settings = {"name": "x", "ages": AGES, "missing_ages": "zero"}
    found = reconstruct(Stock.of(settings, escapement_by_age=escaped, harvest_by_age=caught))
    ours = {f"harvest_sum/{row['year']}_large": row["harvest"] for row in found["harvest"].tables["harvest_by_year"]}
    for row in found["broods"].tables["broods"]:
        for case, name in (("brood_return", "recruits"), ("exploitation", "exploitation")):
            ours[f"{case}_ef{factor}/{row['brood_year']}"] = row[name] if row[f"{name}_se"] is None else pair(row, name)
    agree("taku", f"(brood_return|exploitation)_ef{factor}/.*|harvest_sum/.*", ours)


def test_smolts_and_survival_table_4_and_appendix_e(data, example, agree):
    smolts = {row["brood_year"]: row for row in example("taku")["juveniles"].tables["smolts"]}
    ours = {f"smolt_abundance/{brood}": pair(row, "smolts") for brood, row in smolts.items()}
    ours["smolt_abundance/1976_running_total"] = smolts[1976]["smolts"]
    for row in data("taku/data/smolt_production").to_dict("records"):
        for case, parts in (("smolts_per_female", ("smolts", "females")), ("marine_survival", ("recruits", "smolts"))):
            found = ratio(*(measured(*pair(row, part)) for part in parts))
            ours[f"{case}/{row['brood_year']}"] = found.estimate, found.se
    by_age = (
        data("taku/data/marked_adults_by_age")
        .eval("examined = marked + unmarked")
        .rename(columns={"marked": "clipped"})
    )
    fractions = reconstruct(Stock.of({"name": "x"}, tag_samples=by_age))["juveniles"].tables["marked_fraction"]
    ours |= {f"marked_fraction_chi2/{row['brood_year']}": row["age_chi2"] for row in fractions}
    agree("taku", "(smolt_abundance|smolts_per_female|marine_survival|marked_fraction_chi2)/.*", ours)


@pytest.mark.parametrize(
    ("first", "factor"), [(1983, "10.86"), (1973, "5.20"), (1983, "5.20"), (1983, "6.53"), (1973, "6.53")]
)
def test_ricker_fits_tables_11_and_a6(data, agree, first, factor):
    found = ricker(
        data("taku/data/spawner_recruit").query("expansion_factor == @factor"), fit_broods=f"{first}-2001"
    ).figures
    ours = found | {
        "alpha_corrected": math.exp(found["ln_alpha_corrected"]),
        "sigma_squared": found["residual_variance"],
    }
    ours["r_squared_adjusted"] = found["adjusted_r_squared"]
    for end, percentile in (("lower", "p05"), ("upper", "p95")):
        ours |= {f"s_90pct_msy_{end}": found[f"goal_{end}"], f"s_95pct_msy_{end}": found[f"msy95_{end}"]}
        ours[f"bootstrap_s_msy_{percentile}"] = found[f"bootstrap_{percentile}"]
    case = f"ricker_{first}_2001_ef{factor}"
    agree("taku", f"{case}/(?!mean_|var_ln|s_msy_by_eq).*", {f"{case}/{name}": value for name, value in ours.items()})


def test_ricker_on_the_smolt_broods(data, agree):
    broods = data("taku/data/spawner_recruit").query("expansion_factor == '5.20'")
    broods = broods.merge(data("taku/data/smolt_production")[["brood_year", "smolts"]])
    ours = {"s_msy": ricker(broods), "s_msy_survival_covariate": ricker(broods, survival="covariate")}
    agree(
        "taku",
        "ricker_smolt_years/.*",
        {f"ricker_smolt_years/{name}": fit.figures["s_msy"] for name, fit in ours.items()},
    )


def test_a_run_of_45000_allows_13100_shared_by_appendix_g(example):
    found = allowable_catch(example("taku").stock, 45_000, 25_500)
    assert found.figures["allowable_catch"] == 13_100
    assert {row["party"]: round(row["fish"]) for row in found.tables["shares"]} == {"US": 5940, "Canada": 7160}
    assert allowable_catch(example("taku").stock, 200_000, 25_500).tables["shares"][0]["fish"] is None


@pytest.fixture(scope="module")
def posterior(tmp_path_factory, program):
    draws = tmp_path_factory.mktemp("taku") / "draws.csv"
    found = program("postseason", "state-space", EXAMPLES / "stocks/taku/state_space.csv", "--draws", draws, "--json")
    return found, pd.read_csv(draws)


def test_the_bayesian_s_msy_comes_out_of_the_command(posterior):
    found, draws = posterior
    assert found["s_msy"] == pytest.approx(23_600, abs=700)
    assert (found["p05"], found["p95"]) == (pytest.approx(18_470, abs=700), pytest.approx(36_530, abs=2000))
    assert (found["warnings"], list(draws.chain.unique())) == ([], [1, 2])
    assert draws.s_msy.median() == pytest.approx(found["s_msy"])


def test_the_posterior_table_f4_1_and_figure_16(posterior, agree):
    found, _ = posterior
    ours = {
        f"state_space/{'dirichlet_d' if row['name'] == 'd' else row['name']}_{theirs}": row[own]
        for row in found["parameters"]
        for theirs, own in (("p05", "p05"), ("p50", "median"), ("p95", "p95"))
    }
    profile = pd.DataFrame(found["yield_profile"])
    ours |= {
        f"yield_profile/p_90pct_msy_at_{s}": np.interp(s, profile.spawners, profile.p_90)
        for s in range(0, 50_000, 1000)
    }
    agree("taku", "(state_space|yield_profile)/.*", ours)
