"""Heinl, Koerner and Blick 2000."""

from statistics import fmean

import pandas as pd

from fieldtool.postseason import Stock, reconstruct, ricker
from fieldtool.stats.contributions import TagSample
from fieldtool.stats.quantity import Quantity, measured, share, total
from fieldtool.stats.row_column import row_column_fill
from fieldtool.stats.tag_ratios import expanded_tags, fish_like_weir


def pair(row, name, scale=1):
    return row[name] * scale, row[f"{name}_se"] * scale


def test_runs_and_exploitation_tables_2_3_and_7(example, agree):
    ours = {}
    for prefix, stock in (("", example("fish-creek", stray_share=0)), ("adjusted_", example("fish-creek"))):
        harvest = stock["harvest"]
        for row in harvest.tables["runs"] + harvest.tables["runs_by_age"]:
            case = f"cwt_{row['year']}_{row.get('age', 'all')}/{prefix}"
            ours |= {f"{case}total_run": pair(row, "run"), f"{case}exploitation_pct": pair(row, "exploitation", 100)}
            ours |= {f"{case}harvest": pair(row, "harvest"), f"{case}stray_escapement": pair(row, "strays")}
            ours[f"{case}total_escapement"] = row["weir"] + row["strays"], row["strays_se"]
        for row in stock["broods"].tables["returns_by_age"]:
            for ocean in range(2, 6):
                ours.setdefault(
                    f"cwt_{row['brood_year'] + ocean + 1}_0.{ocean}/{prefix}total_run", row[f"age_0.{ocean}"]
                )
    ours["stray_share/mean_pct"] = 100 * harvest.figures["mean_stray_share"]
    ours["cwt_summary/mean_exploitation_pct"] = 100 * fmean(row["exploitation"] for row in harvest.tables["runs"])
    quantities = "(adjusted_)?(total_run|exploitation_pct|harvest|stray_escapement|total_escapement)"
    agree("fish-creek", rf"cwt_\d+_.*/{quantities}|stray_share/mean_pct|cwt_summary/mean.*", ours)


def test_every_stratum_appendices_4_to_8(data, agree):
    strata, ages = data("fish-creek/data/cwt_strata"), data("fish-creek/data/cwt_recoveries_by_age")
    at_age = data("fish-creek/data/weir_escapement_by_age").set_index(["year", "age_class"])
    counts = ["stratum_size", "sample_size", "clips_observed", "heads_received", "tags_detected", "tags_decoded"]
    samples = {row.stratum_id: TagSample(*(getattr(row, name) for name in counts)) for row in strata.itertuples()}
    weirs = strata.query("role == 'weir'").set_index("year")
    ours = {f"stratum_{name}/effective_sample": sample.effective_sample for name, sample in samples.items()}
    for (year, age), rows in pd.concat([ages, strata.assign(age_class="all")]).groupby(["year", "age_class"]):
        tags = {
            row.stratum_id: expanded_tags(samples[row.stratum_id], row.fish_creek_tags) for row in rows.itertuples()
        }
        weir = weirs.loc[year]
        fish = Quantity(weir.stratum_size) if age == "all" else measured(*at_age.loc[year, age][["escapement", "se"]])
        for name, own in tags.items():
            of_run = share(own, total(other for key, other in tags.items() if key != name))
            caught = fish if name == weir.stratum_id else fish_like_weir(fish, tags[weir.stratum_id], own)
            ours[f"stratum_{name}/{age}_expanded_tags"] = own.estimate
            ours[f"stratum_{name}/{age}_share_of_run_pct"] = 100 * of_run.estimate, 100 * of_run.se
            ours[f"stratum_{name}/{age}_contribution"] = caught.estimate, caught.se
    agree("fish-creek", "stratum_.*", ours)


def test_harvest_by_fishery_table_4(example, agree):
    fisheries, ours = example("fish-creek")["harvest"].frame("tags_by_fishery"), {}
    for year, rows in fisheries.groupby("year"):
        for row in rows.itertuples():
            country, gear, area = row.fishery.lower().split()
            place = (
                ""
                if gear == "troll"
                else f"area_{area[-1]}_"
                if country == "bc"
                else f"dist_{area}_".replace("mic", "101_mic")
            )
            for name in (f"{country}_{place}{gear}", f"total_{'alaska' if country == 'ak' else 'bc'}_harvest"):
                key = f"harvest_share_{year}/{name}_pct"
                ours[key] = ours.get(key, 0) + 100 * row.fish / rows.fish.sum()
    agree("fish-creek", r"harvest_share_\d+/.*", ours)


def test_fry_survival_table_5(example, agree):
    ours = {}
    for prefix, stock in (("", example("fish-creek", stray_share=0)), ("adjusted_", example("fish-creek"))):
        for row in stock["harvest"].tables["survival"]:
            ours[f"survival_{row['brood_year']}/{prefix}survival_pct"] = pair(row, "survival", 100)
            ours[f"survival_{row['brood_year']}/{prefix}survival_se_pct_formula"] = 100 * row["survival_se"]
    agree("fish-creek", r"survival_\d+/(adjusted_)?survival_.*", ours)


def test_filled_surveys_and_their_expansion_appendix_10(data, agree):
    surveys = data("fish-creek/data/historical_foot_surveys").rename(columns={"period": "part", "count": "fish"})
    weir = data("fish-creek/data/foot_to_weir").rename(columns={"weir_count": "fish"})
    stock = Stock.of({"name": "x", "expansion": "geometric", "fill_through": 1998}, surveys=surveys, totals=weir)
    found = reconstruct(stock)["escapement"]
    ours = {f"fill_in_{row['year']}/period_{row['part']}": row["fish"] for row in found.tables["survey_fills"]}
    for row in found.tables["survey_index"]:
        names = {"index": "index", "escapement": "expanded", "lower_95": "lower", "upper_95": "upper"}
        ours |= {f"historical_{row['year']}/{theirs}": row[own] for theirs, own in names.items()}
    ours |= {f"brood_{row['year']}/escapement": row["spawners"] for row in found.tables["spawners"]}
    ours["foot_to_weir/geometric_mean"] = found.figures["expansion_factor"]
    agree("fish-creek", r"fill_in_.*|historical_.*|brood_\d+/escapement|foot_to_weir/geometric_mean", ours)


def test_brood_table_and_goal_table_11(data, agree):
    returns = data("fish-creek/data/brood_returns").query("basis != 'row_column_fill'")
    seen = {(row.brood_year, row.age_class): row.adults for row in returns.itertuples()}
    fills = {cell: fish for cell, fish in row_column_fill(seen).items() if 1987 <= cell[0] <= 1990}
    ours = {f"brood_{brood}/filled_age_{age}": fish for (brood, age), fish in fills.items()}
    recruits = pd.Series(seen | fills).groupby(level=0).sum()
    ours |= {f"brood_{brood}/total_return": fish for brood, fish in recruits.items()}
    broods = data("fish-creek/data/brood_escapements").rename(
        columns={"escapement": "spawners", "survival_rate": "survival"}
    )
    broods["recruits"] = broods.brood_year.map(recruits)
    for name, survival in (("observed", "none"), ("adjusted", "adjust")):
        fit = ricker(
            broods, fit_broods="1987-1990", survival=survival, goal_range="multiples", lognormal_correction=False
        )
        ours |= {f"ricker_{name}/{end}": fit.figures[end] for end in ("goal_lower", "goal_upper")}
    ours |= {f"brood_{row['brood_year']}/survival_adjusted_return": row["recruits"] for row in fit.tables["fit"]}
    agree("fish-creek", r"brood_\d+/(?!escapement).*|ricker_.*/goal.*", ours)
