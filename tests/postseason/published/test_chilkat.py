"""Chapell 2013."""

import pytest

from fieldtool.postseason import contribution
from fieldtool.stats.quantity import measured, ratio, share, total
from fieldtool.stats.smolts import BySeason, with_wand


def pair(row, name):
    return row[name], row[f"{name}_se"]


def by(rows, name):
    return {row[name]: row for row in rows}


def test_abundance_at_age_and_escapement_2010_tables_8_and_22(example, agree):
    found = example("chilkat")["escapement"]
    ours = {
        f"abundance_at_age/all_age_{r['age']}": pair(r, "fish") for r in found.tables["by_age"] if r["year"] == 2010
    }
    ours |= {f"run_history/large_escapement_{row['year']}": row["spawners"] for row in found.tables["spawners"]}
    spawners = found.tables["spawners"][-1]
    ours["escapement/large_escapement_2010"] = spawners["spawners"]
    ours["abundance_at_age/large_with_se"] = spawners["spawners"] + 18, spawners["spawners_se"]
    agree("chilkat", "abundance_at_age/(all_.*|large_with_se)|(escapement|run_history)/large_escapement.*", ours)


def test_marked_fraction_and_smolts_table_16(example, agree):
    found = example("chilkat")["juveniles"]
    (fraction,), smolts = found.tables["marked_fraction"], found.tables["smolts"][-1]
    ours = {"marked_fraction/theta": pair(fraction, "theta")}
    ours |= {f"marked_fraction/event1_vs_event2_{name}": fraction[f"site_{name}"] for name in ("chi2", "p")}
    for theirs, own in (("parr", "parr"), ("smolt", "smolts"), ("overwinter_survival", "overwinter_survival")):
        ours[f"parr_smolt_wand_only_errors/{theirs}"] = pair(smolts, own)
    agree("chilkat", "marked_fraction/.*|parr_smolt_wand_only_errors/.*", ours)


@pytest.mark.parametrize(
    ("case", "decoded", "by_wand"), [("signs_fixed", (27, 9), (68, 24)), ("heads_only", (67, 22), (0, 0))]
)
def test_other_readings_of_the_wand_appendix_e(agree, case, decoded, by_wand):
    found = with_wand(
        BySeason(37245, 5808), BySeason(*decoded), BySeason(*by_wand), 1193, 93, BySeason(178, 56), BySeason(11, 4)
    )
    names = ("smolt", "parr", "overwinter_survival")
    ours = {f"parr_smolt_{case}/{name}": (own.estimate, own.se) for name, own in zip(names, found, strict=True)}
    agree("chilkat", f"parr_smolt_{case}/(?!rho).*", ours)


def test_contributions_tables_19_and_20(data, agree):
    strata = (
        data("chilkat/data/by2003_cwt_strata").rename(columns={"chilkat_tags": "tags"}).astype({"harvest_se": float})
    )

    def added(rows):
        found = contribution(rows, 93 / 1193, 0.00776532).figures
        return found["estimate"], found["se"]

    ours = {"cwt_harvest/stratum_15_2009_haines_sport_as_printed": added(strata.query("stratum == 15"))}
    strata.loc[strata.stratum == 15, "harvest_se"] = 76**0.5
    for row in strata.itertuples():
        name = f"stratum_{row.stratum:02}_{row.year}_{row.fishery.lower().replace(' ', '_')}"
        ours[f"cwt_harvest/{name}"] = added(strata.loc[[row.Index]])
    ours |= {f"cwt_harvest/age_{age}": added(rows) for age, rows in strata.groupby("age")}
    ours |= {f"cwt_by_fishery/{sector}": added(rows) for sector, rows in strata.groupby("sector")}
    groups = {
        "troll_ne": "fishery == 'Troll' and area == 'NE'",
        "troll_nw": "fishery == 'Troll' and area != 'NE'",
        "gillnet_108": "area == 'D 108'",
        "gillnet_115": "area == 'D 115'",
        "sport_juneau_gustavus": "area in ('Juneau', 'Gustavus')",
        "sport_haines": "fishery == 'Haines sport'",
    }
    ours |= {f"cwt_by_fishery/{name}": added(strata.query(rows)) for name, rows in groups.items()}
    ours["cwt_harvest/total"] = ours["cwt_by_fishery/grand_total"] = added(strata)
    agree("chilkat", "cwt_harvest/.*|cwt_by_fishery/(?!.*_pct).*", ours)


def test_brood_2003_table_21(example, agree):
    brood = by(example("chilkat")["broods"].tables["broods"], "brood_year")[2003]
    names = {
        "harvest_age_1.2_plus": "harvest",
        "inriver_return": "inriver",
        "total_return": "recruits",
        "exploitation": "exploitation",
    }
    ours = {f"brood_2003/{theirs}": pair(brood, own) for theirs, own in names.items()}
    survival = ratio(measured(*pair(brood, "recruits")), measured(284_800, 49_870))  # the published smolts
    agree("chilkat", "brood_2003/.*", ours | {"brood_2003/marine_survival": (survival.estimate, survival.se)})


def test_earlier_runs_and_broods_table_22_and_appendix_f1(data, agree):
    ours = {}
    run = data("chilkat/data/run_by_age")
    for year, rows in run.groupby("year"):
        inriver = total(measured(row.inriver, row.inriver_se) for row in rows.itertuples())
        ours[f"run_history/inriver_{year}"] = inriver.estimate, inriver.se
    for row in run.itertuples():
        returned = total([measured(row.inriver, row.inriver_se), measured(row.marine_harvest, row.marine_harvest_se)])
        ours[f"run_history/return_{row.year}_age_{row.age}"] = returned.estimate, returned.se
    for row in data("chilkat/data/brood_summary").itertuples():
        caught = measured(row.harvest_age_1_2_plus, row.harvest_age_1_2_plus_se)
        inriver = measured(row.inriver_age_1_2_plus, row.inriver_age_1_2_plus_se)
        returned = total([caught, inriver])
        rates = {
            "exploitation_pct": share(caught, inriver),
            "marine_survival_pct": ratio(returned, measured(row.smolt, row.smolt_se)),
        }
        for name, own in ({"return": returned} | {name: rate.scaled(100) for name, rate in rates.items()}).items():
            ours[f"brood_history/{name}_{row.brood_year}"] = own.estimate, own.se
    agree("chilkat", "run_history/(?!large).*|brood_history/.*", ours)
