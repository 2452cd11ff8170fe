"""A blank for a species that the gear has been catching."""

import pytest

from fieldtool import configure, estimate


@pytest.fixture
def wheel(camp, log):
    configure(camp, {"species": "chinook, sockeye, coho"})
    for species, count in (("chinook", 25), ("sockeye", 40), ("coho", 0)):
        log("fish_wheel", "07-02", species=species, count=count, hours=24)
    return camp


def today(season, form):
    return {row["species"]: row["count"] for row in season.rows(form, date="2025-07-03")}


@pytest.mark.parametrize("answer", ["y", "Y", "enter", "ctrl+s"])
async def test_none_caught_is_asked_and_stored_as_zero_with_the_effort(sit, wheel, answer):
    async with sit(wheel, "fish_wheel") as user:
        await user.type("24<enter><enter>30<enter><enter>")
        assert "Chinook left blank: none caught?" in user.sees
        assert today(wheel, "fish_wheel") == {}
        await user.press(answer)
    assert today(wheel, "fish_wheel") == {"chinook": 0, "sockeye": 30}
    assert {row["hours"] for row in wheel.rows("fish_wheel")} == {24}


async def test_a_forgotten_count_is_typed_at_the_question(sit, wheel):
    async with sit(wheel, "fish_wheel") as user:
        await user.type("24<enter><enter>30<ctrl+s>12<ctrl+s>")
    assert today(wheel, "fish_wheel") == {"chinook": 12, "sockeye": 30}


async def test_a_wheel_that_turned_and_caught_nothing_at_all(sit, wheel):
    async with sit(wheel, "fish_wheel") as user:
        await user.type("24<ctrl+s>")
        assert "Chinook, Sockeye left blank" in user.sees
        await user.press("y")
    assert today(wheel, "fish_wheel") == {"chinook": 0, "sockeye": 0}


async def test_a_wheel_that_stood_still_is_not_asked_about(sit, wheel):
    async with sit(wheel, "fish_wheel") as user:
        await user.type("0<enter><enter>0<ctrl+s>")
    assert today(wheel, "fish_wheel") == {"sockeye": 0}


async def test_a_weighed_catch_gets_its_zero_in_the_subsample(sit, camp, log):
    configure(camp, {"species": "chum, pink"})
    log("fyke", "07-02", species="pink", count=9)
    async with sit(camp, "fyke") as user:
        await user.type("1000<enter>50<enter>120<enter><enter>y")
    assert [(row["sample_count"], row["count"]) for row in camp.rows("fyke", date="2025-07-03")] == [
        (120, 2400),
        (0, 0),
    ]


async def test_a_species_that_was_not_counted_at_the_weir_is_filled_and_not_taken_for_none(sit, camp, log):
    configure(camp, {"species": "chum, pink"})
    for date in ("07-01", "07-02", "07-04", "07-05"):
        log("weir", date, count=50)
        log("weir", date, species="pink", count=100)
    async with sit(camp, "weir") as user:
        await user.type("50<enter><enter>")
        assert "Pink left blank: none passed?" in user.sees
        await user.press("n")
    assert today(camp, "weir") == {"chum": 50, "pink": None}
    assert estimate(camp, "weir", species="pink").estimate == 500


@pytest.mark.parametrize(("counts", "saved"), [("", None), ("0<enter>0<enter>0", 0)])
async def test_a_weir_that_was_out_gains_no_species(sit, camp, log, counts, saved):
    configure(camp, {"species": "chinook, sockeye, coho"})
    log("weir", "07-02", species="sockeye", count=50)
    async with sit(camp, "weir") as user:
        await user.go_to("Status")
        await user.type(f"o<enter>{counts}<ctrl+s>")
    assert today(camp, "weir") == {"sockeye": saved}
