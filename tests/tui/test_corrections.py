import pytest

from fieldtool import Season, check, configure, define, undefine


async def test_undo_shows_what_it_will_take_back(sit, camp, log):
    log("marking", tag="7")
    async with sit(camp, "marking") as user:
        await user.type("650<enter>f<enter>")
        await user.press("ctrl+z")
        assert "Undo saving Marking 2025-07-03, Creek, chum, tag 8" in user.sees
        await user.press("y")
        assert "Tag 8 " in user.sees
    assert len(camp.rows("marking")) == 1


async def test_browse_search_edit_delete_bring_back_and_proof(sit, camp, log):
    configure(camp, {"logs": "sample"})
    log("sample", "07-01", length_mm=560, notes="bear bite", crew="AB")
    log("sample", "07-02", length_mm=700)
    async with sit(camp) as user:
        await user.press("p")
        await user.type("CD<enter>")
        await user.press("b", "s")
        await user.type("bear<enter>")
        assert "1 record found" in user.sees
        await user.press("enter")
        await user.type("650<ctrl+s>")
        await user.press("delete", "y", "x", "enter")
        assert "CD length_mm 560 -> 650" in user.sees
        await user.press("end", "enter", "y", "escape", "x", "p")
        await user.type("CD<enter>")
        assert "1 Jul: proofed by CD" in user.sees
    assert [row["length_mm"] for row in camp.rows("sample")] == [560, 700]


async def test_each_flag_is_fixed_or_accepted_in_review(sit, camp, log):
    log("sample", "07-03", length_mm=65)
    log("weir", "07-01", count=5)
    log("weir", "07-03", count=5)
    log("recovery", "06-30", tag="99")
    async with sit(camp) as user:
        assert "3 things to check" in user.sees
        await user.press("k", "enter")
        await user.type("650<ctrl+s>")
        assert "No record at Creek for 2025-07-02" in user.sees
        await user.press("enter")
        await user.type("7<enter>")
        await user.press("escape", "a")
        await user.type("Another project's tag<enter>")
        assert "0 open flags" in user.sees
        await user.press("x")
        assert "Another project's tag" in user.sees
    assert check(camp) == []
    assert [row["count"] for row in camp.rows("weir")] == [5, 7, 5]


async def test_a_leader_adds_a_goal_a_form_and_a_field_and_the_crew_uses_them(sit, camp, log):
    log("weir", count=5)
    async with sit(camp) as user:
        await user.press("l")
        await user.choose("Goals")
        await user.press("n")
        await user.type("c<enter><enter><enter>1000<enter>2000<ctrl+s>")
        await user.press("escape")
        await user.choose("Own forms")
        await user.press("n")
        await user.type("bears<ctrl+s>")
        await user.press("escape", "up", "enter", "n")
        await user.type("bears<enter>seen<enter>i<ctrl+s>")
        await user.press("escape", "escape")
        assert "goal 1,000 to 2,000" in user.sees
        await user.press("1")
        await user.type("2+1<enter>")
    assert camp.rows("bears")[0]["seen"] == 3


async def test_a_retired_field_leaves_the_form_but_shows_on_records_that_have_it(sit, camp, log):
    define(camp, "field", {"form": "sample", "name": "lice", "type": "integer"})
    log("sample", lice=12)
    undefine(camp, "field", {"form": "sample", "name": "lice"})
    async with sit(camp, "sample") as user:
        assert "Lice" not in " ".join(user.lines[:10])
        await user.press("f2", "enter")
        assert "Lice 12" in user.sees


@pytest.mark.parametrize(("key", "moved"), [("enter", 2), ("ctrl+s", 1)])
async def test_a_sheet_typed_under_the_wrong_day_moves_whole_or_by_species(sit, camp, log, key, moved):
    record = log("weir", count=5)
    log("weir", species="pink", count=6)
    async with sit(camp) as user:
        user.app.show_form("weir", editing=record)
        await user.settle()
        await user.type("<up><up><up>7/2<ctrl+s>")
        assert "That sheet also has pink" in user.sees
        await user.press(key)
    assert len(camp.rows("weir", date="2025-07-02")) == moved


@pytest.mark.parametrize(("restart", "kept"), [("2025-07-03 23:00", True), ("2025-07-04 08:00", False)])
async def test_initials_outlast_a_restart_but_not_the_day(sit, camp, set_clock, restart, kept):
    async with sit(camp) as user:
        await user.press("p")
        await user.type("AB<enter>")
    set_clock(restart)
    with Season.open(camp.path) as again:
        async with sit(again) as user:
            assert ("Typing as AB" in user.sees) == kept


async def test_moving_an_interview_names_a_line_that_has_no_species(sit, camp, log):
    record = log("creel_interview", period="am", boat="1", hours=2, kept=1, released=0)
    log("creel_interview", period="am", boat="1", hours=2, species=None)
    async with sit(camp) as user:
        user.app.show_form("creel_interview", editing=record)
        await user.settle()
        for _ in range(12):
            if "Date>" not in user.sees:
                await user.press("shift+tab")
        await user.type("7/2<ctrl+s>")
        assert "also has a line with no species" in user.sees
