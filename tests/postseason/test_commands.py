from pathlib import Path

import openpyxl
import pytest

STOCKS = Path("examples/stocks")


@pytest.fixture(autouse=True)
def examples(cli):
    cli("examples")


def test_fish_creek_runs_heinl_2000_table_2(cli):
    runs = cli.json("postseason", "harvest", STOCKS / "fish-creek")["runs"]
    assert [round(row["run"]) for row in runs] == [35_663, 91_911, 201_989, 87_809, 37_503]


def test_chilkat_brood_2003_chapell_2013_tables_19_and_21(cli):
    (harvest,) = cli.json("postseason", "harvest", STOCKS / "chilkat")["tags_by_brood"]
    assert [round(harvest[name]) for name in ("fish", "fish_se", "fish_se_full")] == [1156, 227, 252]
    assert "6,644 (SE 695) from 2003" in cli("postseason", "broods", STOCKS / "chilkat")
    alone = cli.json(
        "postseason", "contribution", STOCKS / "chilkat/tag_strata.csv", "--theta", 93 / 1193, "--theta-se", 0.007765
    )
    assert (round(alone["estimate"]), round(alone["se"])) == (1156, 227)


def test_unuk_expansion_and_s_msy_hendrich_2008_tables_1_and_10(cli):
    assert cli.json("postseason", "escapement", STOCKS / "unuk")["expansion_factor"] == pytest.approx(4.83, abs=0.005)
    assert cli.json("postseason", "goal", STOCKS / "unuk")["s_msy"] == pytest.approx(2764, abs=5)


def test_taku_s_msy_mcpherson_2010_table_11_in_the_report_and_workbook(cli):
    found = cli.json("postseason", "run", STOCKS / "taku")
    assert found["goal"]["s_msy"] == pytest.approx(25_075, abs=10)
    report, workbook = map(Path, found["files"])
    assert f"S_MSY {found['goal']['s_msy']:,.0f}" in report.read_text(encoding="utf-8")
    header, *broods = openpyxl.load_workbook(workbook)["broods"].values
    assert [row[header.index("recruits")] for row in broods] == pytest.approx(
        [row["recruits"] for row in found["broods"]["broods"]]
    )


def test_a_new_stock_says_what_it_lacks(cli):
    cli("postseason", "new", "<b>")
    said = cli("postseason", "run", "<b>")
    assert ["There is no escapement" in said, "No goal: it needs 4 broods" in said] == [True, True]
    assert "<b>" not in Path("<b>/results/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("file", "content", "reason"),
    [
        ("stock.toml", 'name = "x"\nspawner = "large"', "Did you mean spawners"),
        ("stock.toml", 'name = "x"\nfit_broods = "2001-1983"', "fit_broods: Write years"),
        ("stock.toml", 'name = "x"\nstore = "C:\\data"', "with / between folders"),
        ("stock.toml", 'name = "x"\nspecies = "king"\nstore = "gone.db"', "gone.db"),
        ("totals.csv", "year,fish\n1990,5\n1990,6\n", "line 3: has the same year"),
        ("totals.csv", "year,fish\n1990,-5\n", "line 2: fish: -5 is below"),
        ("catches.csv", "year,fishery\n1990,troll\n", "no column for fish"),
        ("harvest_by_age.csv", "year,age,fish\n1990,x.3,5\n", "not a whole age"),
        ("tag_strata.csv", "year,age,tags\n1990,1.3,5\n", "needs every count"),
    ],
)
def test_bad_input_names_its_place_and_cure(cli, file, content, reason):
    (STOCKS / "taku" / file).write_text(content)
    assert reason in cli.refuses("postseason", "goal", STOCKS / "taku")


def test_a_misnamed_table_is_not_passed_over_in_silence(cli):
    (STOCKS / "taku/surveys.csv").rename(STOCKS / "taku/survey.csv")
    assert "survey.csv is not one of the tables, and was not read. Did you mean surveys?" in cli(
        "postseason", "goal", STOCKS / "taku"
    )


@pytest.mark.parametrize(
    ("recruits", "reason"),
    [
        ((100, 300, 600, 1000), "do not fall as spawners rise"),
        ((5, 8, 9, 8), "does not replace itself"),
        ((50, 60, "", ""), "it needs 4"),
    ],
)
def test_ricker_gives_no_goal_where_there_is_none(cli, recruits, reason):
    rows = "".join(f"{2000 + at},{10 * (at + 1)},{fish}\n" for at, fish in enumerate(recruits))
    Path("r.csv").write_text(f"brood_year,spawners,recruits\n{rows}")
    found = cli.json("postseason", "ricker", "r.csv")
    assert (found["s_msy"], found["lower"], found["upper"]) == (None, None, None)
    assert reason in found["warnings"][0]


def test_an_unsampled_stratum_is_unknown_not_zero(cli):
    Path("c.csv").write_text(
        "harvest,harvest_se,inspected,clipped,heads_received,tags_detected,tags_decoded,tags\n1000,,500,10,10,10,10,5\n700,,0,0,0,0,0,0\n"
    )
    found = cli.json("postseason", "contribution", "c.csv", "--theta", 0.1)
    assert found["estimate"] == pytest.approx(100)
    assert "700 fish were not sampled" in found["warnings"][0]
    assert "--theta" in cli.refuses("postseason", "contribution", "c.csv", "--theta", 7.8)
