import re
from pathlib import Path

import pytest
import zxingcpp
from PIL import Image, ImageDraw
from textual import events

from fieldtool import Season, configure
from tests.sync.days import tagged_fish

CELL_WIDTH, CELL_HEIGHT = 8, 16


@pytest.fixture
def other():
    with Season.create("other.db", project="Test Creek", year=2025) as season:
        configure(season, {"laptop": "upper"})
        yield season


def add_fish(season, number):
    for form, record in tagged_fish("2025-07-03")[:number]:
        season.add(form, record | {"site": "Creek", "species": "chum"})


def scan(user):
    """What a phone would read from a picture of the whole screen. Each letter is a blot."""
    strips = user.app.screen._compositor.render_strips()
    picture = Image.new("RGB", (user.app.size.width * CELL_WIDTH, len(strips) * CELL_HEIGHT))
    draw = ImageDraw.Draw(picture)
    for row, strip in enumerate(strips):
        cells = [(letter, segment.style) for segment in strip for letter in segment.text]
        for column, (letter, style) in enumerate(cells):
            left, top = column * CELL_WIDTH, row * CELL_HEIGHT
            right, bottom = left + CELL_WIDTH - 1, top + CELL_HEIGHT - 1
            draw.rectangle((left, top, right, bottom), style.bgcolor.get_truecolor())
            if letter != " ":
                draw.rectangle((left, top + CELL_HEIGHT // 2, right, bottom), style.color.get_truecolor())
    (code,) = zxingcpp.read_barcodes(picture)
    return code.text


async def offer(user):
    await user.press("x")
    await user.choose("Send by satellite")
    await user.press("enter")


async def paste(user, text):
    user.app.post_message(events.Paste(text))
    await user.settle()
    await user.settle()


@pytest.mark.parametrize(("size", "keys"), [((80, 24), ()), ((80, 24), ("f9",)), ((160, 50), ())])
async def test_each_message_scans_and_together_they_carry_the_records(sit, cli, camp, other, size, keys):
    add_fish(camp, 20)
    async with sit(camp, size=size) as user:
        await user.press(*keys)
        await offer(user)
        promised = int(re.search(r"will take (\d+) messages", user.sees)[1])
        await user.press("y")
        scanned = []
        for number in range(1, promised + 1):
            assert f"Message {number} of {promised}" in user.sees
            scanned.append(scan(user))
            await user.press("enter")
    assert max(map(len, scanned)) == 130
    Path("came.txt").write_text("\n".join(scanned))
    cli("bundle", "read", other.path, "came.txt")
    assert other.rows("marking") == camp.rows("marking")


async def test_nothing_is_noted_as_sent_without_a_yes_and_then_only_what_is_new_is_offered(sit, cli, camp, log):
    add_fish(camp, 5)
    before = cli.json("status", camp.path)
    async with sit(camp) as user:
        await offer(user)
        await user.press("enter", "n")
        assert cli.json("status", camp.path) == before
        await user.press("enter", "enter", "y")
        first = scan(user)
        await user.press("escape")
        log("weir", count=5)
        await user.press("enter", "enter")
        assert "1 change for office will take" in user.sees
        await user.press("y")
    async with sit(camp) as user:
        await user.press("x")
        await user.choose("Sent messages")
        assert "not confirmed" in user.sees
        await user.choose("Bundle 1")
        assert scan(user) == first


async def test_a_text_file_is_of_only_what_is_new_and_is_counted_before_it_is_written(sit, cli, camp, log):
    log("weir", "07-02", count=5)
    cli("bundle", "write", camp.path, "earlier.ftb")
    log("weir", count=5)
    Path("stick").mkdir()
    async with sit(camp) as user:
        await user.press("x")
        await user.choose("Write a bundle")
        await user.type("<enter><enter><enter>y<enter>stick<enter>")
        assert "1 change for office will take" in user.sees
        assert list(Path("stick").iterdir()) == []
        await user.press("y")
        assert [file.read_text().splitlines()[0] for file in Path("stick").iterdir()] == [scan(user)]


async def test_a_small_window_shows_the_message_and_no_part_of_a_code(sit, camp):
    async with sit(camp, size=(70, 20)) as user:
        await offer(user)
        await user.press("y")
        assert "at least 80 by 24" in user.sees
        assert "FT1 " in user.sees
        assert "▄" not in user.sees


async def test_messages_are_pasted_as_they_come_even_days_apart(sit, cli, camp, other):
    add_fish(other, 20)
    cli("bundle", "write", other.path, "came.txt", "--text")
    first, *rest = Path("came.txt").read_text().splitlines()
    async with sit(camp) as user:
        await user.press("x")
        await user.choose("Paste messages")
        await paste(user, "\r".join(rest))
        assert "line 1 is missing" in user.sees
    async with sit(camp) as user:
        await user.press("x")
        await user.choose("Paste messages")
        await user.type(first.lower() + "<ctrl+s>")
        assert "from upper: 21 new changes" in user.sees
    assert len(camp.rows("marking")) == 20


async def test_a_stick_gives_the_bundles_of_a_copy_that_bears_this_laptops_name(sit, cli, camp):
    configure(camp, {"laptop": "canyon"})
    camp.connection.execute("VACUUM INTO 'copy.db'")
    cli("add", "copy.db", "weir", "date=2025-07-03", "site=Creek", "species=chum", "count=10")
    Path("stick").mkdir()
    cli("bundle", "write", "copy.db", "stick")
    async with sit(camp) as user:
        await user.press("x")
        await user.choose("Read bundles")
        await user.type("stick<enter>")
        assert "from canyon: 2 new changes" in user.sees
    assert [row["count"] for row in camp.rows("weir")] == [10]
