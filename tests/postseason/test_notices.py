"""A postseason warning has a code, a severity and a remedy, and only a serious one is marked."""

from pathlib import Path

import pytest

from fieldtool import Season
from fieldtool.cli.postseason import postseason
from fieldtool.inseason.result import Estimate
from fieldtool.notices import Option, Remedy, note, serious
from fieldtool.postseason import STEPS, Result, Stock, load_stock, reconstruct
from fieldtool.postseason.inputs.season_notices import pass_on

STOCKS = Path("examples/stocks")


def severities(notices):
    return {notice.code: notice.severity for notice in notices}


@pytest.mark.parametrize("name", ["chilkat", "fish-creek", "taku", "unuk"])
def test_each_warning_is_a_notice_with_a_remedy_and_no_flag(example, name):
    found = example(name).to_json()
    for part in [found, *(found[step] for step in STEPS)]:
        assert part["warnings"] == [notice["text"] for notice in part["notices"]]
    notices = [notice for step in STEPS for notice in found[step]["notices"]]
    assert notices
    for notice in notices:
        assert notice["code"] != "added_by_script"
        assert notice["remedy"]
        assert "--" not in notice["text"] + notice["remedy"]


JSON_COMMANDS = {
    **{name: [STOCKS / "taku"] for name in ("run", *STEPS)},
    "allowable": [STOCKS / "taku", "--run", "50000"],
    "contribution": [STOCKS / "chilkat/tag_strata.csv", "--theta", "0.078"],
    "plan": [STOCKS / "unuk-release-plan.csv", "--tagged", "30000", "--smolts", "350000", "--examined", "900"],
    "ricker": ["pairs.csv"],
    "state-space": [STOCKS / "taku/state_space.csv", "--samples", "100"],
}


def test_no_command_with_json_is_missing_from_the_next_test():
    with_json = {name for name, command in postseason.commands.items() if "as_json" in {p.name for p in command.params}}
    assert with_json == JSON_COMMANDS.keys()


@pytest.mark.parametrize("name", JSON_COMMANDS)
def test_a_commands_json_has_notices_beside_its_warnings(cli, name):
    if name == "state-space":
        pytest.importorskip("numpyro")
    cli("examples")
    pairs = [f"{2000 + at},{1000 * at},{fish}" for at, fish in enumerate([3100, 4400, 6200, 5100, 5600, 4300], start=1)]
    Path("pairs.csv").write_text("\n".join(["brood_year,spawners,recruits", *pairs]))
    found = cli.json("postseason", name, *JSON_COMMANDS[name])
    assert found["warnings"] == [notice["text"] for notice in found["notices"]]
    assert all(notice["code"] and notice["severity"] in ("serious", "note") for notice in found["notices"])


def test_a_script_can_still_give_add_and_remove_warnings():
    result = Result("mine", ["A line."], {}, {}, ["Given."])
    result.warn("Odd years", [2001, 2002], "Look again.")
    result.warn("No years", [])
    result.add(serious("real", "Real."))
    result.warnings.append("Appended.")
    result.warnings.remove("Given.")
    assert result.warnings == ["Odd years: 2001-2002. Look again.", "Real.", "Appended."]
    assert [notice["severity"] for notice in result.to_json()["notices"]] == ["note", "serious", "note"]
    stock = Stock.of({"name": "x"})
    stock.warnings.append("Mine.")
    assert [notice["text"] for notice in reconstruct(stock).to_json()["notices"]] == ["Mine."]


@pytest.mark.parametrize(("fish", "severity"), [(5, "note"), (500, "serious")])
def test_a_gap_in_a_fishery_is_serious_if_the_fishery_matters(fish, severity):
    catches = [{"year": year, "age": "1.3", "fishery": "net", "fish": 1000} for year in (2001, 2002, 2003)]
    catches += [{"year": year, "age": "1.3", "fishery": "sport", "fish": fish} for year in (2001, 2003)]
    found = reconstruct(Stock.of({"name": "x"}, harvest_by_age=catches))
    assert severities(found["harvest"].notices) == {"fishery_gap": severity}


def test_the_command_and_the_report_put_serious_notices_first_and_mark_only_those(cli):
    cli("examples")
    notices = cli.json("postseason", "broods", STOCKS / "taku")["notices"]
    assert [notices[0]["severity"], notices[-1]["severity"]] == ["note", "serious"]
    said = cli("postseason", "broods", STOCKS / "taku")
    assert said.count("\n! ") == 1
    assert said.index("\n! 13.7%") < said.index("\nNote: ")
    cli("postseason", "run", STOCKS / "taku")
    summary = (STOCKS / "taku/results/report.html").read_text(encoding="utf-8").split("</section>")[0]
    assert '<p class="serious">Brood table: 13.7%' in summary
    assert 'class="note"' not in summary


@pytest.mark.parametrize(("totals", "is_serious"), [("", True), ("2025,900,0\n", False)])
def test_a_seasons_serious_notice_reaches_the_goal_unless_a_file_replaces_the_total(
    cli, season, log, totals, is_serious
):
    for day, count in enumerate([0, 0, 0, 20, 40, 60, 50, 60, 50, 40, 20, 10, 0, 0, 0], start=1):
        log("weir", f"07-{day:02}", count=count)
    with Season.create("other.db", project=season.project, year=season.year) as other:
        other.add("weir", {"date": "2025-07-08", "site": "Creek", "species": "chum", "count": 6000})
    for path in ("other.db", season.path):
        cli("sync", path, "office.db")
    weir = cli.json("estimate", season.path, "weir")["notices"]
    codes = {notice["code"] for notice in weir if notice["severity"] == "serious"}
    assert codes
    Path("stock.toml").write_text('name = "x"\nspecies = "chum"\nstore = "office.db"\n')
    Path("totals.csv").write_text(f"year,fish,se\n{totals}")
    assert codes <= severities(load_stock(".").season_notices).keys()
    goal = cli.json("postseason", "goal", ".")["notices"]
    assert (codes <= {notice["code"] for notice in goal if notice["severity"] == "serious"}) == is_serious
    whole_run = cli.json("postseason", "run", ".")
    for escapement in (whole_run["escapement"], cli.json("postseason", "escapement", ".")):
        carried = [notice["text"] for notice in escapement["notices"] if notice["severity"] == "serious"]
        assert len([text for text in carried if text.startswith("2025 weir: ")]) == len(codes) * is_serious
    assert not codes & {notice["code"] for notice in whole_run["harvest"]["notices"]}
    summary = Path("results/report.html").read_text(encoding="utf-8").split("</section>")[0]
    assert summary.count("2025 weir: ") == len(codes) * is_serious


def test_an_estimates_site_option_becomes_the_stocks_setting():
    stock = Stock.of({"name": "x"})
    refused = Estimate("weir", "").refuse(note("which_site", "Two sites.", Remedy("Choose one.", Option("site"))))
    pass_on(refused, stock, 2020, is_used=True)
    assert stock.notices == [note("which_site", "2020 weir: Two sites.", Remedy("Set site in stock.toml."))]
