import re

import pytest

from fieldtool import brief, configure, define
from fieldtool.answers.brief_words import Part, lines
from fieldtool.answers.radio import summary
from fieldtool.wording import whole
from tests.messy import slip_a_digit

FORMS = {"weir": "sockeye", "marking": "chinook", "recovery": "chinook", "fish_wheel": "chinook"}


def letters(text):
    return re.sub(r"[^A-Z0-9]", "", text.upper().replace("%", "PCT"))


def heard(season):
    """The radio lines without their headings, their runs' names and their check codes."""
    names = "|".join(sorted((run.title.upper() for run in brief(season)), key=len, reverse=True))
    return letters(
        "".join(
            re.fullmatch(rf".*? \d+/\d+\. (?:{names}) (?:IN DOUBT, )?(?:CONTINUED, )?(.*) CK \d\d", line)[1]
            for line in summary(season)
        )
    )


@pytest.mark.parametrize("messy", [False, True])
async def test_home_the_forms_the_radio_and_the_command_agree(sit, cli, demo, messy):
    if messy:
        slip_a_digit(demo)
    runs = brief(demo)
    printed, spoken = " ".join(cli("brief", demo.path).split()), heard(demo)
    async with sit(demo) as user:
        home = user.sees
        assert ("1 serious notice" if messy else "Nothing looks seriously wrong") in user.lines[1]
        assert "Earlier years" in home
        feet = {}
        for form in FORMS:
            await user.press(demo.form(form).hotkey)
            feet[form] = user.sees
            await user.press("escape")
    for run in runs:
        for line in lines(run):
            assert line.text in printed
            assert line.text in home or (messy and (line.part is Part.ALSO or not run.goal))
        for figure in filter(None, [run.to_date, run.projected, *run.also]):
            assert letters(whole(figure.estimate)) in spoken
        for notice in run.notices:
            assert (notice.text in home) == (notice.text in printed) == notice.is_serious
            assert (letters(notice.text) in spoken) == notice.is_serious
    for form, species in FORMS.items():
        run = next(run for run in runs if run.species == species)
        assert f"{run.title}: {lines(run)[0].text}" in feet[form]
        assert all((notice.text in feet[form]) == notice.is_serious for notice in run.notices)


async def test_the_demos_home_says_that_nothing_is_wrong_and_lists_its_chores_calmly(sit, demo):
    async with sit(demo) as user:
        assert user.lines[1].strip() == "Nothing looks seriously wrong. To do: 2 logs below, 1 thing to check (K)."
        for words in ("Weir to do", "Tagging (CWT) to finish: 2 Jul", "the likely range", "= advice", "Q quit"):
            assert words in user.sees
        assert "!" not in user.sees
        assert "Press = for" not in user.sees
        await user.type("w")
        await user.type("x<ctrl+s>")
        assert "Not saved" in user.sees
        assert "!" not in user.sees


async def test_a_serious_notice_leads_home_and_points_at_the_advice(sit, demo):
    slip_a_digit(demo)
    async with sit(demo) as user:
        assert user.lines[1].strip() == "! Some numbers may be wrong: 1 serious notice. Press = for what to do."
        assert user.lines[2].startswith("To do: 2 logs below")
        assert user.sees.count("!") == 2


def test_every_radio_line_about_a_run_in_doubt_says_so(demo):
    assert "IN DOUBT," not in " ".join(summary(demo))
    slip_a_digit(demo)
    spoken = summary(demo)
    about_it = [line for line in spoken if "SOCKEYE" in line]
    assert all("SOCKEYE IN DOUBT, " in line and len(line) <= 130 for line in about_it)
    assert all(any(words in line for line in about_it) for words in ("PROJECTED", "CHANCE"))
    assert any(re.search(r"\d PCT ABOVE", line) for line in about_it)
    assert "CHINOOK IN DOUBT" not in " ".join(spoken)


async def test_the_pooled_petersen_and_the_notes_are_one_key_from_home(sit, demo):
    async with sit(demo, size=(120, 90)) as user:
        assert "Petersen" not in user.sees
        await user.press("equals_sign")
        assert "Petersen, all sizes: 6,703" in user.sees
        assert "Fish wheel, Canyon: " in user.sees
        assert all(notice.text in user.sees for run in brief(demo) for notice in run.notices)
        await user.press("r")
        assert summary(demo)[0][:60] in user.sees


async def test_a_serious_notice_has_its_remedy_in_each_front_ends_words(sit, cli, demo):
    slip_a_digit(demo)
    for command in (["brief", demo.path], ["estimate", demo.path, "weir", "--species=sockeye"]):
        assert "(fieldtool check SEASON)" in " ".join(cli(*command).split())
    async with sit(demo) as user:
        await user.press("equals_sign")
        assert "(K on Home)" in user.sees
        await user.press("e")
        assert "! Weir, 30 Jun" in user.sees
        assert "(K on Home)" in user.sees


async def test_an_empty_season_and_an_empty_day_are_told_apart(sit, camp, log):
    async with sit(camp) as user:
        assert "No fish have been logged this season" in user.lines[1]
    log("marking", "07-01", count=5)
    async with sit(camp) as user:
        assert "Chum: 5 caught for marking by 1 Jul" in user.sees
        assert "Marking done" not in user.sees
        await user.press("ctrl+g")
        await user.type("7/1<enter>")
        assert "Marking done" in user.sees
        assert "1 Jul 2025" in user.lines[0]
        await user.press("ctrl+g")
        await user.type("soon<enter>")
        assert "Not done" in user.sees


async def test_of_many_runs_those_in_doubt_or_with_a_goal_come_first_and_the_rest_are_counted(sit, season, log):
    with season.action():
        for number in range(20):
            for day, count in enumerate([0, 0, 10, 50, 100 + number, 90, 80], start=1):
                slipped = (number, day) == (19, 4)
                log("weir", f"06-0{day}", site=f"Creek {number:02d}", count=20_000 if slipped else count)
    define(season, "goal", {"species": "chum", "lower": 100, "site": "Creek 18"})
    async with sit(season) as user:
        assert "Chum, Creek 19: " in user.sees
        assert "! Weir, 4 Jun" in user.sees
        assert "Escapement goal 100 or more: reached so far" in user.sees
        shown = user.sees.count("through the weir by")
        assert f"Press = for {20 - shown} more runs" in user.sees
        assert "Earlier years" in user.sees
        assert "F5 syncs" in user.lines[-2]


async def test_markup_in_a_sites_name_stays_text(sit, cli, season, log):
    sites = ["[bold red]Up[/]", "[/oops] {x}"]
    for site in sites:
        log("weir", site=site, count=7)
    async with sit(season) as user:
        home = user.sees
        await user.press("equals_sign")
        for shown in (home, user.sees, cli("brief", season.path)):
            assert all(f"Chum, {site}: 7 through" in shown for site in sites)


async def test_arrows_and_enter_open_a_log(sit, camp):
    async with sit(camp) as user:
        await user.press("down", "down", "right", "left", "enter")
        assert user.lines[0].startswith(" Fish wheel")


async def test_a_copy_is_told_apart_from_a_sync(sit, camp, log, tmp_path):
    configure(camp, {"logs": "weir"})
    log("weir", "07-02", count=4)
    (tmp_path / "stick").mkdir()
    async with sit(camp) as user:
        await user.type("d")
        await user.type(f"{tmp_path / 'stick'}<enter>")
        await user.press("escape")
        assert "Your copy is up to date. Not yet at" in user.sees
        await user.press("w")
        await user.type("5<enter>")
        await user.press("escape")
        assert "Your copy" not in user.sees
        assert "unsent to office" in user.sees


async def test_the_foot_gives_way_to_the_forms_own_prompts(sit, camp, log):
    batch = {"machine_begin": 100, "machine_end": 1500, "retags": 0, "mortalities": 0, "retention_pct": 100}
    log("tagging", "07-01", tag_code="040990", **batch)
    log("tagging", "07-01", tag_code="040991", **batch)
    log("tagging", "07-02", tag_code="040991", tagged=50)
    async with sit(camp, "tagging", size=(80, 19)) as user:
        await user.press("tab")
        assert "The batch of 2 Jul is pending" in user.sees
        assert "! Tagging (CWT), 1 Jul" in user.sees
