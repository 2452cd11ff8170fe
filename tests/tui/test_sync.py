from pathlib import Path

import pytest

from fieldtool import Season, configure

DAY = {"date": "2025-07-03", "site": "Creek", "species": "chum"}


@pytest.fixture
def other():
    with Season.create("other.db", project="Test Creek", year=2025) as season:
        configure(season, {"laptop": "upper"})
        yield season


async def test_one_key_syncs_while_the_crew_types_and_home_shows_what_is_unsent(sit, cli, camp, log, other):
    log("weir", "07-02", count=5)
    async with sit(camp) as user:
        assert "4 changes unsent to office; never synced" in user.sees
        await user.press("f5")
        await user.type("office.db<ctrl+s>")
        assert "Nothing unsent to office; last sync" in user.sees
        other.add("marking", DAY | {"site": "Upper", "tag": "900"})
        cli("sync", other.path, "office.db")
        log("marking", tag="7")
        await user.press("m")
        await user.type("<f5>650<enter>f<enter>")
        assert "received 2" in user.sees
        assert "Site Creek" in user.sees, "another camp's site and tags do not carry forward"
        assert "Tag 9 " in user.sees


async def test_a_sync_that_fails_says_so_and_the_form_stays(sit, cli, camp):
    cli("sync", camp.path, "office.db")
    Path("office.db").unlink()
    async with sit(camp, "sample") as user:
        await user.type("650<f5>")
        assert "no central store" in user.sees
        assert "Length mm>650" in user.sees


async def test_a_leader_trades_bundles_and_settles_a_conflict(sit, cli, camp, log, other):
    log("weir", count=111)
    other.add("weir", DAY | {"count": 222})
    Path("stick").mkdir()
    cli("bundle", "write", other.path, "stick/upper.ftb")
    async with sit(camp) as user:
        await user.press("x", "down", "down", "enter")
        await user.type("stick<enter>")
        assert "from upper: 2 new changes" in user.sees
        await user.press("escape", "escape", "k", "enter")
        assert "entered on two laptops" in user.sees
        await user.press(next(line[1] for line in user.lines if line[1].isdigit() and "count 222" in line), "y")
        assert "0 open flags" in user.sees
        await user.press("escape", "x", "down", "enter")
        await user.type("upper<enter><enter><enter>y<enter>stick<enter>")
        await user.press("y")
        assert "Wrote bundle 1" in user.sees
    cli("bundle", "read", other.path, *Path("stick").glob("*.txt"))
    assert [row["count"] for row in other.rows("weir")] == [222]
    assert cli.json("check", other.path) == []


async def test_a_leader_says_that_a_sheet_typed_on_two_laptops_is_the_same_fish(sit, cli, camp, other):
    for season in (camp, other):
        for length in (611, 665):
            season.add("sample", DAY | {"length_mm": length})
    cli("sync", camp.path, other.path)
    async with sit(camp) as user:
        await user.press("k", "enter")
        assert "Two fish: count both" in user.sees
        await user.press("2", "y")
        assert "0 open flags" in user.sees
    assert sorted(row["length_mm"] for row in camp.rows("sample")) == [611, 665]


@pytest.mark.parametrize("news", ["Count is now 99", "it was deleted"])
async def test_a_save_says_what_changed_under_the_typing_before_it_overwrites(sit, camp, log, news):
    record = log("weir", count=25)
    async with sit(camp, "weir") as user:
        await user.type("30")
        with Season.open(camp.path) as elsewhere:
            elsewhere.delete("weir", record) if "deleted" in news else elsewhere.edit("weir", record, {"count": 99})
        await user.type("<ctrl+s>")
        assert news in user.sees
        assert 30 not in [row["count"] for row in camp.rows("weir")]
        await user.press("enter")
    assert [(row["id"], row["count"]) for row in camp.rows("weir")] == [(record, 30)]
