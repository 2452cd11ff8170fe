"""A folder that many camps write to, and that is read again and again."""

import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from fieldtool.cli import main
from fieldtool_sync.bundle_files import write_bundle
from fieldtool_sync.season_replica import SeasonReplica
from tests.sync.test_central_store import ask


@pytest.fixture(autouse=True)
def inbox():
    Path("inbox").mkdir()


def last_report(cli, address):
    return cli.json("seasons", address)[0]["laptops"][0]["last_report"][:10]


def test_forty_camps_are_read_in_a_few_lines_and_again_without_harm(cli, address, office, laptop):
    for number in range(40):
        camp = laptop(f"camp{number}", f"{number % 8 * 1111:04} River")
        for day in (1, 2, 3):
            camp.add("sample", length_mm=600 + day)
            write_bundle(SeasonReplica(camp.season), Path("inbox"), only_new=True, text=day == 2)
    Path("late").mkdir()
    for file in Path("inbox").glob("*camp1?-*002.txt"):
        shutil.move(file, "late")
    said = cli("bundle", "read", address, "inbox")
    assert "100 bundles from 40 laptops in 8 seasons" in said
    assert len(said.splitlines()) <= 12
    assert all(f"camp1{digit}" in said for digit in range(10))
    shutil.move("late", "inbox")
    assert "waiting for" not in cli("bundle", "read", address, "inbox")
    before = office.seasons()
    assert sum(season["changes"] for season in before) == 40 * 4
    assert cli("bundle", "read", address, "inbox") == "120 bundles were read or written here before: 0 new changes.\n"
    assert office.seasons() == before


@pytest.mark.parametrize("reader", ["b.db", "office.db"])
def test_a_bad_or_foreign_file_is_named_and_stops_nothing(cli, a, b, laptop, reader):
    a.add(count=7)
    cli("bundle", "write", a.path, "inbox/m.ftb")
    cli("bundle", "write", laptop("c", "Elsewhere").path, "inbox/other.ftb")
    Path("inbox/cut.ftb").write_bytes(Path("inbox/m.ftb").read_bytes()[:-3])
    Path("inbox/empty.ftb").touch()
    Path("inbox/newer.ftb").write_bytes(b"\x89F\x09" + bytes(9))
    Path("inbox/shopping.txt").write_text("Eggs, 12 ft 1 rope")
    shutil.copy(a.path, "inbox/season.db")
    result = CliRunner().invoke(main, ["bundle", "read", reader, "inbox", "--new-store"], catch_exceptions=False)
    assert result.exit_code == 1
    assert [name for name in ("cut.ftb", "empty.ftb", "newer.ftb") if name not in result.stderr] == []
    assert "season.db (no bundle), shopping.txt (no bundle)" in result.stdout
    assert ("other.ftb (for Elsewhere 2025)" in result.stdout) == (reader == "b.db")
    cli("join", reader, "seen.db", "--project", "Test Creek")
    assert [row["count"] for row in cli.json("rows", "seen.db", "weir")] == [7]


def test_an_empty_inbox_is_no_fault(cli, a):
    assert cli("bundle", "read", a.path, "inbox") == "There are no bundles.\n"


@pytest.mark.parametrize("old_was_read", [True, False], ids=["again", "late"])
def test_an_old_bundle_sets_back_nothing_that_is_known_of_its_sender(
    cli, address, office, a, b, set_clock, old_was_read
):
    b.add("sample")
    b.sync(office)
    a.add(count=1)
    cli("bundle", "write", a.path, "old.ftb")
    if old_was_read:
        cli("bundle", "read", address, "old.ftb")
    cli("bundle", "write", address, "reply.ftb", "--to", "a")
    cli("bundle", "read", a.path, "reply.ftb")
    cli("bundle", "write", a.path, "new.ftb")
    cli("bundle", "read", address, "new.ftb")
    set_clock("2025-08-20 09:00")
    cli("bundle", "read", address, "old.ftb")
    assert ": 0 changes" in cli("bundle", "write", address, "inbox", "--to", "a")
    assert last_report(cli, address) == "2025-07-03"


def test_the_last_report_is_when_the_data_is_of_and_not_when_it_was_read(cli, address, office, a, set_clock):
    a.add(count=1)
    cli("bundle", "write", a.path, "inbox")
    set_clock("2025-07-20 09:00")
    cli("bundle", "read", address, "inbox")
    assert last_report(cli, address) == "2025-07-03"
    set_clock("2035-01-01 09:00")
    a.add("sample")
    cli("bundle", "write", a.path, "inbox")
    set_clock("2025-07-25 09:00")
    cli("bundle", "read", address, "inbox")
    assert last_report(cli, address) == "2025-07-03", "a wrong clock shows nothing"
    a.sync(office)
    assert last_report(cli, address) == "2025-07-25"


def test_a_restored_office_is_refilled_from_its_inbox(cli, a):
    for day in (1, 2, 3):
        a.add(date=f"07-0{day}", count=day)
        cli("bundle", "write", a.path, "inbox", "--new")
        cli("bundle", "read", "office.db", "inbox", "--new-store")
        cli("bundle", "write", "office.db", "inbox", "--to", "a")
        if day == 1:
            shutil.copy("office.db", "backup.db")
    shutil.copy("backup.db", "office.db")
    cli("bundle", "read", "office.db", "inbox")
    (season,) = cli.json("seasons", "office.db")
    assert (season["changes"], season["waiting"], [one["name"] for one in season["laptops"]]) == (4, [], ["a"])


def test_copies_that_share_a_name_read_each_others_bundles(cli, a):
    a.season.connection.execute("VACUUM INTO 'copy.db'")
    for count, path in enumerate((a.path, "copy.db"), start=1):
        cli("add", path, "weir", f"date=2025-07-0{count}", "site=Creek", "species=chum", f"count={count}")
        cli("bundle", "write", path, "inbox")
    for path in (a.path, "copy.db"):
        assert "own name, a" in cli("bundle", "read", path, "inbox")
        assert [row["count"] for row in cli.json("rows", path, "weir")] == [1, 2]
        assert [peer["peer"] for peer in cli.json("status", path)["peers"]] == ["office"]


def test_a_bundle_for_another_on_a_shared_stick_renames_no_laptop_in_use(cli, a, season):
    cli("bundle", "write", season.path, "sent.ftb")
    name = season.laptop
    cli("bundle", "write", a.path, "inbox", "--to", "upper")
    cli("bundle", "read", season.path, "inbox")
    assert cli.json("status", season.path)["laptop"] == name


@pytest.mark.parametrize("form", [(), ("--text",)], ids=["file", "text"])
@pytest.mark.parametrize("second", ["another season", "another laptop", "a copy", "another peer", "only new"])
def test_no_bundle_is_written_over_one_that_it_does_not_replace(cli, a, laptop, form, second):
    a.season.connection.execute("VACUUM INTO 'copy.db'")
    a.add(count=1)
    cli("bundle", "write", a.path, "it", *form)
    first = Path("it").read_bytes()
    path, *options = {
        "another season": [laptop("c", "King River").path],
        "another laptop": [laptop("d").path],
        "a copy": ["copy.db"],
        "another peer": [a.path, "--to", "b"],
        "only new": [a.path, "--new"],
    }[second]
    before = cli.json("status", path)
    assert "Choose another name" in cli.refuses("bundle", "write", path, "it", *options)
    assert (Path("it").read_bytes(), cli.json("status", path)) == (first, before)


def test_a_bundle_replaces_one_that_it_holds_or_that_was_acknowledged(cli, a, b):
    for day in (1, 2):
        a.add(date=f"07-0{day}", count=day)
        cli("bundle", "write", a.path, "it", "--to", "b")
    cli("bundle", "read", b.path, "it")
    cli("bundle", "write", b.path, "reply", "--to", "a")
    cli("bundle", "read", a.path, "reply")
    a.add(date="07-03", count=3)
    cli("bundle", "write", a.path, "it", "--to", "b", "--new")
    cli("bundle", "read", b.path, "it")
    assert b.column() == [1, 2, 3]


def test_an_unread_bundle_of_everything_is_not_replaced_by_less(cli, a, b):
    a.add(count=1)
    a.sync(b)
    cli("bundle", "write", a.path, "it", "--to", "b", "--all")
    assert "would leave out" in cli.refuses("bundle", "write", a.path, "it", "--to", "b")


def test_the_office_is_told_of_a_new_project_that_looks_misspelt(cli, address, office, a, laptop):
    a.sync(office)
    cli("bundle", "write", laptop("c", "Test Creak").path, "inbox")
    assert "Did you mean Test Creek?" in cli("bundle", "read", address, "inbox")


def test_a_closed_and_renamed_season_holds_a_bundle_and_its_camp_is_told(cli, address, office, a):
    a.sync(office)
    cli("project", "rename", address, "Test Creek", "Trout Creek")
    cli("season", "close", address, "--project", "Trout Creek", "--year", 2025)
    a.add(count=1)
    cli("bundle", "write", a.path, "inbox")
    assert "Trout Creek 2025 is closed" in cli("bundle", "read", address, "inbox")
    cli("bundle", "write", address, "inbox", "--to", "a")
    assert "now held" not in cli("bundle", "read", address, "inbox")
    assert "The office closed this season" in cli("bundle", "read", a.path, "inbox")
    assert cli.json("status", a.path)["closed"]


def test_a_bundle_that_the_store_fails_on_stops_no_other_and_is_read_next_time(cli, address, office, a, b):
    a.add("sample")
    a.sync(office)
    a.add("sample")
    b.add(count=5)
    for camp in (a, b):
        cli("bundle", "write", camp.path, f"inbox/{camp.season.laptop}.ftb")
    ask(office, "ALTER TABLE sample RENAME COLUMN site TO away")
    result = CliRunner().invoke(main, ["bundle", "read", address, "inbox"], catch_exceptions=False)
    assert (result.exit_code, "a.ftb was not stored" in result.stderr) == (1, True)
    assert ask(office, "SELECT count FROM weir") == [(5,)]
    ask(office, "ALTER TABLE sample RENAME COLUMN away TO site")
    assert "from a: 1 new change" in cli("bundle", "read", address, "inbox")
