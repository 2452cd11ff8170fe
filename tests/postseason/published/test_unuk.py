"""Hendrich, Weller, McPherson and Bernard 2008; and Johnson 2013."""

import re
from statistics import fmean

import numpy as np
import pandas as pd
import pytest

from fieldtool.postseason import Stock, contribution, plan_release, reconstruct, ricker
from fieldtool.postseason.steps.broods import imputed_mortality
from fieldtool.stats.contributions import marked_fraction, voluntary_contribution
from fieldtool.stats.gear_weights import corrected_shares
from fieldtool.stats.quantity import Quantity, measured, share, total
from fieldtool.stats.ricker import Curves
from fieldtool.stats.smolts import BySeason, two_seasons

REPORT = "unuk-production"


def pair(row, name):
    return row[name], row[f"{name}_se"]


def slug(text):
    return text.lower().replace(" ", "_")


def test_expansion_and_ages_tables_1_to_3(example, agree):
    found = example("unuk")["escapement"]
    ours = {"expansion/mean_factor": pair(found.figures, "expansion_factor")}
    ours["expansion/cv_eq4a"] = found.figures["expansion_factor_se"] / found.figures["expansion_factor"]
    ours |= {f"expansion/factor_{row['year']}": pair(row, "factor") for row in found.tables["calibration"]}
    ours |= {f"spawners/large_{row['year']}": pair(row, "spawners") for row in found.tables["spawners"]}
    for row in found.tables["by_age"]:
        ours[f"escapement_by_age/{row['year']}_age_{row['age']}"] = pair(row, "fish")
        if row["basis"].startswith("regression"):
            ours[f"age_1.2_regression/brood_{row['brood_year']}"] = row["fish"]
    ours |= {
        f"gear_correction/mean_weight_{r['sex']}_{r['age']}": r["mean_weight"] for r in found.tables["gear_weights"]
    }
    cases = "expansion/(?!cv_eq4b).*|(spawners|escapement_by_age|age_1.2_regression)/.*|gear_correction/mean.*"
    agree(REPORT, cases, ours)


def test_gear_correction_and_small_fish_appendices_b_and_c(data, agree):
    samples = data(f"{REPORT}/data/age_sex_samples")
    weights = data(f"{REPORT}/data/gear_selectivity_weights").groupby(["sex", "age"]).relative_catchability.mean()
    ours = {}
    for year, rows in samples.query("size_class == 'large'").groupby("year"):
        counts = rows.groupby(["sex", "age"]).n.sum().to_dict()
        for case, used in ((f"gear_correction/{year}", weights.to_dict()), (f"age_composition/large_{year}", {})):
            shares = corrected_shares(counts, used)
            ours |= {
                f"{case}_age_1.{k}": sum(p for (_, age), p in shares.items() if age == f"1.{k}") for k in range(2, 6)
            }
    totals = [{"year": 2001, "size_class": "large", "fish": 10541, "se": 1181}]
    stock = Stock.of({"name": "x", "spawners": "large"}, totals=totals, ages=samples.rename(columns={"n": "fish"}))
    ours["small_fish/ratio_2001"] = reconstruct(stock)["escapement"].tables["small_fish"][0]["fish"]
    agree(REPORT, r"gear_correction/\d.*|age_composition/.*|small_fish/.*", ours)


def test_marked_fractions_and_contributions_appendix_e(data, agree):
    thetas = {
        row.brood_year: marked_fraction(row.examined, row.adipose_clipped, row.sacrificed, row.valid_tags).estimate
        for row in data(f"{REPORT}/data/cwt_marked_fraction").itertuples()
    }
    ours = {f"marked_fraction/theta_{brood}": theta for brood, theta in thetas.items()}
    strata = data(f"{REPORT}/data/cwt_recoveries").rename(columns={"unuk_tags": "tags"})
    strata["harvest_se"] = strata.harvest_var**0.5
    for brood, rows in strata.groupby("brood_year"):
        sampled, others = rows.query("sample_type == 1"), rows.query("sample_type != 1")
        found = contribution(sampled, thetas[brood])
        for row, own in zip(sampled.itertuples(), found.tables["strata"], strict=True):
            ours[f"cwt_stratum/{brood}_{row.year}_{slug(row.fishery)}_{slug(row.location)}_p{row.period}"] = (
                own["estimate"],
                own["se"],
            )
        # The factors behind the unsampled strata are not stated, so those are taken as printed.
        unsampled = [measured(row.contribution_printed, row.contribution_se_printed) for row in others.itertuples()]
        whole = total([measured(found.figures["estimate"], found.figures["se"]), *unsampled])
        ours[f"cwt_harvest/brood_{brood}"] = ours[f"cwt_harvest/brood_{brood}_table7"] = whole.estimate, whole.se
    voluntary = voluntary_contribution(1, 4, Quantity(thetas[1995]))
    ours["cwt_stratum/1995_2001_voluntary_ketchikan"] = voluntary.estimate, voluntary.se
    agree(REPORT, "(marked_fraction|cwt_stratum|cwt_harvest)/.*", ours)


def test_the_brood_table_tables_4_to_9(data, example, agree):
    inriver = data(f"{REPORT}/data/inriver_return_by_age").rename(
        columns={"return_year": "year", "inriver_return": "fish", "inriver_return_se": "se"}
    )
    no_old_fish = [{"year": brood + 7, "age": "1.5", "fish": 0, "se": 0} for brood in range(1981, 1999)]
    inriver = pd.concat([inriver, pd.DataFrame(no_old_fish)]).drop_duplicates(["year", "age"])
    stock = example("unuk").stock
    tables = {name: stock.tables[name] for name in ("totals", "surveys", "harvest_by_age", "cohort", "juveniles")}
    published = reconstruct(Stock.of(stock.settings, escapement_by_age=inriver, **tables))
    no_incidental = [row | {"incidental_mortality": None} for row in tables["cohort"]]
    landed = reconstruct(Stock.of(stock.settings, escapement_by_age=inriver, **tables | {"cohort": no_incidental}))
    ours = {f"aeq_catch/landed_{row['brood_year']}": pair(row, "harvest") for row in landed["broods"].tables["broods"]}
    broods = {row["brood_year"]: row for row in published["broods"].tables["broods"] if row["recruits"]}
    early_cv = fmean(broods[year]["harvest_se"] / broods[year]["harvest"] for year in range(1982, 1987))
    for year, row in broods.items():
        escaped, caught = measured(*pair(row, "inriver")), measured(*pair(row, "harvest"))
        if "untagged" in row["remarks"]:
            caught = imputed_mortality(escaped, 0.239, early_cv)  # the report's rounded rate, and its choice of CV
        returned, rate = total([escaped, caught]), share(caught, escaped)
        ours |= {
            f"inriver_return/total_{year}": pair(row, "inriver"),
            f"brood_return/aeq_{year}": (returned.estimate, returned.se),
        }
        ours |= {f"exploitation/aeq_{year}": rate.estimate, f"exploitation/aeq_{year}_se": rate.se}
        ours[f"fishing_mortality/aeq_{year}"] = ours[f"imputed_harvest/aeq_{year}"] = caught.estimate, caught.se
        ours[f"smolt_ratios/return_rate_{year}"] = pair(row, "marine_survival")
    ours["imputed_harvest/mean_exploitation_aeq"] = published["broods"].figures["mean_exploitation"]
    for row in published["juveniles"].tables["smolts"]:
        ours[f"smolt_ratios/smolt_per_spawner_{row['brood_year']}"] = pair(row, "smolts_per_spawner")
    ours["ricker_constants/tau_adult"] = published["goal"].figures["young_per_spawner"]
    cases = "(aeq_catch|brood_return|exploitation|smolt_ratios)/.*|inriver_return/total.*|ricker_constants/tau_adult"
    agree(REPORT, f"{cases}|(fishing_mortality|imputed_harvest)/.*aeq.*", ours)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("survival12", {"survival": "covariate", "young_per_spawner": 0.351}),
        ("adult18", {"young_per_spawner": 0.351}),
        ("smolt15", {"recruits": "smolts", "young_per_spawner": 0.451, "return_rate": 0.0291}),
        ("smolt12", {"recruits": "smolts", "young_per_spawner": 0.451, "return_rate": 0.0291}),
    ],
)
def test_ricker_fits_table_10(data, agree, model, settings):
    names = {
        "large_spawners": "spawners",
        "large_spawners_se": "spawners_se",
        "return_aeq": "recruits",
        "smolt": "smolts",
    }
    broods = data(f"{REPORT}/data/spawner_recruit").rename(columns=names).query(f"in_{model} == 1")
    fit = ricker(broods, **settings)
    found = fit.figures
    ours = {name: pair(found, name) if f"{name}_se" in found else value for name, value in found.items()}
    ours["alpha_corrected"] = np.exp(found["ln_alpha_corrected"]) * (0.0291 if "smolt" in model else 1)
    ours |= {f"index_{end}": found[f"goal_{end}"] / 4.83191 for end in ("lower", "upper")}
    ours = {f"ricker_{model}/{name}": value for name, value in ours.items()}
    profile = fit.frame("yield_profile")
    ours |= {
        f"bootstrap_{model}/prob_90pct_msy_at_{s}": np.interp(s, profile.spawners, profile.p_90)
        for s in range(0, 6000, 100)
    }
    ours[f"measurement_error/share_n{len(broods)}"] = found["measurement_share"]
    shares = f"|measurement_error/share_n{len(broods)}" * ("smolt" not in model)
    agree(REPORT, f"ricker_{model}/.*|bootstrap_{model}/prob.*{shares}", ours)


def test_the_recommended_and_earlier_goals_table_11(data, example, agree):
    found = example("unuk")["goal"].figures
    ours = {f"recommended_goal/{end}": found[f"goal_{end}"] for end in ("lower", "upper")}
    ours |= {f"recommended_goal/index_{end}": found[f"index_{end}"] for end in ("lower", "upper")}
    for row in data(f"{REPORT}/data/earlier_goal_analyses").itertuples():
        curve, name = (
            Curves(np.log(row.alpha), row.beta),
            f"{row.brood_years.replace(';', '_')}_factor_{float(row.expansion_factor)}",
        )
        for what, value in zip(("s_msy", "lower", "upper"), (curve.s_msy, *curve.range_for(0.9)), strict=True):
            ours[f"earlier_goals/{what}_{name}"] = value
    agree(REPORT, "recommended_goal/.*|earlier_goals/(s_msy|lower|upper).*", ours)


def test_marked_fractions_johnson_table_2(example, data, agree):
    ours = {}
    for row in example("unuk")["juveniles"].tables["marked_fraction"]:
        names = {"examined": "examined", "adipose_clips": "clipped", "sacrificed": "heads", "valid_tags": "valid_tags"}
        ours |= {f"marked_fraction_{row['brood_year']}/{theirs}": row[own] for theirs, own in names.items()}
        ours[f"marked_fraction_{row['brood_year']}/theta_pct"] = 100 * row["theta"]
    for row in data("unuk-tagging/data/adults_examined").fillna(0).itertuples():
        theta = marked_fraction(
            row.examined, row.adipose_clips, row.sacrificed, row.valid_tags_fall + row.valid_tags_spring
        )
        ours[f"marked_fraction_{row.brood_year}_age_{row.age_class}/theta_pct"] = 100 * theta.estimate
    agree("unuk-tagging", "marked_fraction_.*/(examined|adipose_clips|sacrificed|valid_tags|theta_pct)", ours)


def test_the_planned_precision_johnson_appendix_a1(data, agree):
    examined = (1 - 0.08) / (0.08 * 0.014)  # The plan rounds the squared CV of theta to 0.014.
    plan = plan_release(
        data("unuk-tagging/data/harvest_planning_strata").rename(columns={"age_class": "age"}),
        30_000,
        375_000,
        examined,
    )
    found = plan.figures
    totals = {"theta": found["theta"], "harvest": (found["estimate"], found["se"])}
    totals |= {
        "harvest_with_shared_theta": (found["estimate"], found["se_full"]),
        "relative_precision_90_pct": 100 * found["precision"],
    }
    totals |= {"relative_precision_90_pct_with_shared_theta": 100 * found["precision_full"]}
    ours = {f"planning_total/{name}": value for name, value in totals.items()}
    for row in plan.tables["strata"]:
        case = f"planning_{row['age']}_{re.sub('[ -]', '_', row['stratum'].lower())}"
        ours |= {f"{case}/harvest": pair(row, "harvest"), f"{case}/p_recovery": row["chance_of_a_tag"]}
    agree("unuk-tagging", "planning_.*/(theta|harvest.*|relative.*|p_recovery)", ours)


def test_smolts_and_parr_of_brood_2001_by_johnson_equations_1_to_9():
    released = BySeason(54_546, 11_837)
    found = two_seasons(released, released, BySeason(23, 10), 1119, 114)
    assert [(own.estimate, own.se) for own in found] == [
        pytest.approx(figures, rel=3e-4) for figures in ((380_440, 105_496), (762_218, 108_810), (0.4991, 0.1891))
    ]
