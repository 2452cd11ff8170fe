"""Changing a key field on a saved sheet: correct it, or start another?"""

import pytest

from fieldtool import configure, estimate

QUESTION = "or start another?"
BATCH = {"machine_end": 12650, "machine_begin": 11400, "retags": 30, "mortalities": 0, "retention_pct": 100}


@pytest.fixture
def batch(camp, log):
    return log("tagging", tag_code="040990", **BATCH)


def column(season, form, *names):
    return [tuple(row[name] for name in names) for row in season.rows(form)]


async def test_a_corrected_tag_code_counts_once_and_can_be_taken_back(sit, camp, batch):
    async with sit(camp, "tagging") as user:
        await user.go_to("Tag code")
        await user.type("040991<enter>")
        assert "Tag code was 040990, now 040991. Correct this batch, or start another?" in user.sees
        await user.press("c")
        assert "a Counter end 12650" in user.sees
        assert column(camp, "tagging", "id", "tag_code") == [(batch, "040991")]
        assert estimate(camp, "retention").details["valid_released"] == 1220
        await user.press("ctrl+z", "y")
    assert column(camp, "tagging", "id", "tag_code") == [(batch, "040990")]


async def test_another_batch_leaves_the_first_and_is_asked_about_once(sit, camp, batch):
    async with sit(camp, "tagging") as user:
        await user.go_to("Tag code")
        await user.type("040991<enter>a13000<enter>12650<enter>0<enter>")
    assert column(camp, "tagging", "tag_code", "tagged") == [("040990", 1220), ("040991", 350)]


async def test_retyping_past_the_question_saves_nothing_until_it_is_answered_even_after_a_restart(sit, camp, batch):
    async with sit(camp, "tagging") as user:
        await user.go_to("Tag code")
        await user.type("040991<enter>12650<enter>11400<enter>30<enter><enter><enter><ctrl+s>")
        assert QUESTION in user.sees
    assert column(camp, "tagging", "tag_code") == [("040990",)]
    async with sit(camp, "tagging") as user:
        await user.type("<ctrl+s>C")
    assert column(camp, "tagging", "id", "tag_code", "valid_released") == [(batch, "040991", 1220)]


async def test_escape_puts_the_old_key_back(sit, camp, batch):
    async with sit(camp, "tagging") as user:
        await user.go_to("Injector")
        await user.type("7<ctrl+s>")
        assert "Injector was 1, now 7" in user.sees
        await user.press("escape")
        assert "Tagging (CWT) - saved" in user.sees
    assert column(camp, "tagging", "injector") == [("1",)]


async def test_a_code_that_was_left_blank_can_be_added(sit, camp, log):
    record = log("tagging", **BATCH)
    async with sit(camp, "tagging") as user:
        await user.type("040990<enter>c")
    assert column(camp, "tagging", "id", "tag_code") == [(record, "040990")]


async def test_every_species_of_a_sheet_is_corrected_together(sit, camp, log):
    log("fish_wheel", count=5, hours=24)
    log("fish_wheel", species="pink", count=6, hours=24)
    async with sit(camp, "fish_wheel") as user:
        await user.go_to("Wheel")
        await user.type("2<enter>")
        assert "Correct this sheet, or start another?" in user.sees
        await user.press("c")
    assert column(camp, "fish_wheel", "wheel", "count") == [("2", 5), ("2", 6)]


@pytest.mark.parametrize(
    ("form", "saved", "label", "typed", "field"),
    [
        ("survey", {"live": 40}, "Observer", "JD", "observer"),
        ("gillnet", {"count": 4, "hours": 2}, "Species", "pink", "species"),
        ("minnow_trap", {"count": 4, "traps": 20}, "Trap line", "3", "line"),
    ],
)
async def test_other_daily_sheets_ask_too(sit, camp, log, form, saved, label, typed, field):
    record = log(form, **saved)
    async with sit(camp, form) as user:
        await user.go_to(label)
        await user.type(f"{typed}<enter>c")
    assert column(camp, form, "id", field) == [(record, typed)]


@pytest.mark.parametrize(("label", "typed"), [("Site", "Lake"), ("Date", "y"), ("Wheel", "2")])
async def test_another_site_day_or_usual_wheel_costs_no_key(sit, camp, log, label, typed):
    configure(camp, {"sites": "Creek, Lake"})
    log("fish_wheel", "07-01", wheel="2", count=280, hours=24)
    for date in ("07-01", "07-03"):
        log("fish_wheel", date, count=300, hours=24)
    async with sit(camp, "fish_wheel") as user:
        await user.go_to(label)
        await user.type(f"{typed}<enter>")
        assert QUESTION not in user.sees
        await user.type("24<enter>310<enter>")
    assert sorted(row["count"] for row in camp.rows("fish_wheel")) == [280, 300, 300, 310]


async def test_the_same_figures_typed_again_under_another_day_are_asked_about(sit, camp, batch):
    async with sit(camp, "tagging") as user:
        await user.go_to("Date")
        await user.type("y<enter>12650<enter>11400<enter>30<enter>")
        assert "Date was 2025-07-03, now 2025-07-02" in user.sees
        await user.press("c")
    assert column(camp, "tagging", "id", "date") == [(batch, "2025-07-02")]


async def test_going_to_another_saved_batch_only_shows_it(sit, camp, log, batch):
    log("tagging", tag_code="040991", tagged=77)
    async with sit(camp, "tagging") as user:
        await user.go_to("Tag code")
        await user.type("040990<enter>")
        assert QUESTION not in user.sees
        assert "12650" in user.sees
