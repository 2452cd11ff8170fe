from pathlib import Path

import pandas as pd
import pytest

from fieldtool.postseason import load_stock, reconstruct
from fieldtool.postseason.inputs.rmis import stratum_of
from fieldtool.postseason.inputs.tables import read_table
from fieldtool.postseason.steps.tag_expansion import tag_sample

RECOVERIES = """reporting_agency,recovery_id,run_year,fishery,tag_status,tag_code,\
catch_sample_id,sample_type,number_cwt_estimated
ADFG,1,2008,10,1,41205,7,1,2.5
ADFG,2,2008,10,1,041205,7,1,2.5
ADFG,3,2008,10,1,049999,7,1,2.5
ADFG,4,2008,10,1,041205,,5,0
ADFG,5,2008,54,1,041205,8,1,1
CDFO,6,2008,40,1,041205,,3,4
CDFO,7,2008,40,1,041205,9,1,NA
"""
SAMPLES = """reporting_agency,catch_year,catch_sample_id,number_caught,number_sampled,\
number_recovered_decoded,number_recovered_lost_cwts
ADFG,2008,7,1000,500,8,2
"""


@pytest.fixture
def folder():
    Path("rmis").mkdir()
    Path("stock.toml").write_text('name = "x"\nages = "1.3"\n')
    return Path()


def test_recoveries_are_expanded_by_their_catch_samples_and_count_once(folder):
    Path("releases.csv").write_text("brood_year,tag_code,tagged\n2003,04-12-05,5000\n")
    Path("juveniles.csv").write_text("brood_year,theta\n2003,0.1\n")
    for name, content in (("a.csv", RECOVERIES), ("again.csv", RECOVERIES), ("b.csv", SAMPLES)):
        Path("rmis", name).write_text(content)
    found = reconstruct(load_stock(folder))
    cells = {(row["age"], row["fishery"]): row["fish"] for row in found["harvest"].tables["harvest_by_age"]}
    assert cells == {("1.3", "troll"): pytest.approx(2 * 2.5 / 0.1), ("1.3", "sport"): pytest.approx(4 / 0.1)}
    assert ["1 recovery with no catch/sample row" in warning for warning in found.stock.warnings] == [True]


def test_a_real_download_that_a_spreadsheet_saved(folder, outside):
    file = next(outside.parent.rglob("recoveries_41_resaved*"))
    table = pd.read_csv(file, dtype={"tag_code": str})
    codes = table.drop_duplicates("tag_code").assign(tag_code=lambda own: "0" + own.tag_code, tagged=1000)
    codes[["brood_year", "tag_code", "tagged"]].to_csv("releases.csv", index=False)
    codes[["brood_year"]].drop_duplicates().assign(theta=1).to_csv("juveniles.csv", index=False)
    Path("rmis", file.name).write_bytes(file.read_bytes())
    found = reconstruct(load_stock(folder))
    caught = table.query("(fishery < 50 or fishery == 56) and sample_type not in (5, 7)").estimated_number.sum()
    assert caught > 0
    assert found["harvest"].frame("harvest_by_year").harvest.sum() == pytest.approx(caught)
    assert "turned RMIS ids into dates" in found.stock.warnings[0]


def test_our_expansions_are_near_the_agencys_own(outside):
    file = next(outside.parent.rglob("catch_sample_41.csv"))
    theirs, ratios = pd.read_csv(file).number_estimated, []
    for sample, expansion in zip(read_table("rmis_catch_sample", file)[0], theirs, strict=True):
        recovery = sample | {"sample_type": 1, "estimated_number": None}
        if expansion > 0 and (stratum := stratum_of(recovery, sample)):
            own = tag_sample(stratum | {"harvest_se": 0})
            ratios.append(own.size / own.effective_sample / expansion)
    assert len(ratios) > 100
    assert pd.Series(ratios).median() == pytest.approx(1, abs=0.01)
