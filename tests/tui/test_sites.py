import shutil

import pytest

from fieldtool import Season


@pytest.mark.parametrize(("key", "sites"), [("c", ["Weir", "Weir"]), ("a", ["Weir", "Wier"])])
async def test_a_form_asks_before_saving_under_a_near_twin(sit, season, log, key, sites):
    log("sample", site="Weir")
    async with sit(season, "sample") as user:
        await user.go_to("Site")
        await user.type("Wier<ctrl+s>")
        assert "Did you mean Weir?" in user.sees
        assert len(season.rows("sample")) == 1
        await user.press(key)
    assert [row["site"] for row in season.rows("sample")] == sites


async def test_a_tally_asks_too(sit, season, log):
    log("weir", site="Weir", count=1)
    async with sit(season) as user:
        await user.press("j")
        await user.go_to("Site")
        await user.type("Wier<ctrl+s>")
        assert "Did you mean Weir?" in user.sees
        await user.press("ctrl+s")
        assert "Tally, Wier" in user.sees


async def test_a_leader_merges_two_sites(sit, season, log):
    log("weir", "07-02", site="Weir", count=1)
    log("weir", site="Wier", count=2)
    async with sit(season) as user:
        assert "split between the sites Weir and Wier" in user.sees
        await user.press("l")
        await user.choose("Rename a site")
        await user.choose("Wier")
        await user.type("weir<enter>")
        assert "Merge Wier into Weir?" in user.sees
        await user.press("y")
        assert "Merged Wier into Weir: 1 record" in user.sees
    assert [row["site"] for row in season.rows("weir")] == ["Weir", "Weir"]


async def test_home_says_once_that_the_file_is_incomplete(sit, season, log):
    with season.action():
        for species in ("chum", "coho"):
            log("weir", species=species, count=1)
    log("sample")
    with Season.open(shutil.copy(season.path, "copy.db")) as copy:
        async with sit(copy) as user:
            assert "records are missing" in user.sees
            assert user.sees.count("copied while open") == 1
