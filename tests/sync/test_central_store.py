"""Each test runs on SQLite and on PostgreSQL."""

import datetime as dt
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sqlalchemy as sa

from fieldtool import Season, SyncError, define, estimate, import_file
from fieldtool_sync import targets
from fieldtool_sync.central import tokens
from fieldtool_sync.central.editing import editing
from fieldtool_sync.central.store import CentralStore


def ask(office, sql):
    with office.database.transaction() as connection:
        result = connection.execute(sa.text(sql))
        return [tuple(row) for row in result] if result.returns_rows else None


def test_analysts_get_plain_tables_across_projects_and_years(office, laptop):
    for name, project, year in (("a", "Test Creek", 2025), ("b", "test  creek", 2024), ("c", "Río 100%", 2025)):
        camp = laptop(name, project, year)
        camp.add(count=year)
        camp.add("tagging", tag_code="04-12-05", tagged=100, retention_pct=99)
        camp.sync(office)
    expected = [("Río 100%", 2025, 2025), ("Test Creek", 2024, 2024), ("Test Creek", 2025, 2025)]
    assert ask(office, "SELECT project, year, count FROM weir ORDER BY project, year") == expected
    assert ask(office, "SELECT DISTINCT tag_code, valid_released FROM tagging") == [("041205", 99)]


def test_the_tables_follow_edits_deletes_twins_conflicts_and_own_fields(office, a, b):
    define(a.season, "form", {"name": "bears"})
    define(a.season, "field", {"form": "weir", "name": "turbidity", "type": "number"})
    gone, kept = a.add(date="07-01", count=1), a.add(count=5, turbidity=4.5, site="CREEK")
    a.season.add("bears", {"date": "2025-07-03", "site": "Creek"})
    b.add(count=6)
    a.sync(office)
    a.season.delete("weir", gone)
    a.season.edit("weir", kept, {"count": 7})
    for camp in (b, a, b):
        camp.sync(office)
    (row,) = a.season.rows("weir")
    assert ask(office, "SELECT id, site, count FROM weir") == [(row["id"], row["site"], row["count"])]
    assert ask(office, "SELECT form, id FROM conflicts") == [("weir", row["id"])]
    own = {("bears", "date", "2025-07-03"), ("bears", "site", row["site"])}
    assert set(ask(office, "SELECT form, field, value FROM own_values")) == own | (
        {("weir", "turbidity", "4.5")} if row["id"] == kept else set()
    )


def test_the_office_lists_seasons_and_a_new_laptop_joins_with_one_command(cli, address, demo):
    assert f"Sent {len(list(demo.connection.execute('SELECT 1 FROM _changes'))):,} changes" in cli(
        "sync", demo.path, address
    )
    assert cli.json("sync", demo.path, address).items() >= {"sent": 0, "received": 0, "round_trips": 1}.items()
    (listed,) = cli.json("seasons", address)
    assert (listed["project"], listed["year"]) == ("Demo River", 2025)
    assert [(each["name"], each["last_report"][:16]) for each in listed["laptops"]] == [
        (demo.laptop, "2025-07-03T20:00")
    ]
    assert "no such season" in cli.refuses("join", address, "new.db", "--year", 2024)
    cli("join", address, "new.db")
    assert cli.json("estimate", "new.db") == cli.json("estimate", demo.path)


def test_a_camp_fetches_earlier_years_as_its_history(cli, address, office, laptop, a):
    last_year, other_project = laptop("old", year=2024), laptop("other", "Elsewhere", 2024)
    last_year.add(count=10, shift="am")
    last_year.add(count=5, shift="pm")
    last_year.add(date="07-04", status="out")
    last_year.season.add("history", {"date": "2023-07-03", "site": "Creek", "species": "chum", "count": 9})
    other_project.add(date="07-09", count=999)
    a.add(count=1)
    for camp in (last_year, other_project, a):
        camp.sync(office)
    assert "3 days added" in cli("fetch-history", a.path, address)
    assert "0 days added" in cli("fetch-history", a.path, address)
    fetched = [(row["date"], row["count"], row["status"]) for row in a.season.rows("history")]
    assert fetched == [("2023-07-03", 9, "complete"), ("2024-07-03", 15, "complete"), ("2024-07-04", None, "out")]
    assert estimate(a.season, "timing").details["history"]["years"] == [2023, 2024]


def test_clients_pushing_at_once_into_an_empty_store_lose_and_double_nothing(address):
    def camp(number):
        with Season.create(f"{number}.db", project="P", year=2025) as season, CentralStore(address, create=True) as own:
            for day in range(1, 4):
                entry = {"date": f"2025-07-0{day}", "site": "Creek", "species": "chum"}
                season.add("sample", entry)
                if not season.rows("weir", date=entry["date"]):
                    season.add("weir", entry | {"count": day})
                targets.sync(season, own)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(camp, range(6)))
    with CentralStore(address) as office, Season.open("0.db") as season:
        targets.sync(season, office)
        assert ask(office, "SELECT count(*) FROM sample") == [(18,)]
        assert ask(office, "SELECT count FROM weir ORDER BY date") == [(1,), (2,), (3,)]
        assert (len(season.rows("sample")), season.shelf.conflicted()) == (18, [])


def test_bundles_go_to_the_office_and_back(cli, address, office, a, b):
    b.add("marking", tag="7")
    b.sync(office)
    for day in ("07-01", "07-02"):
        a.add(date=day, count=1)
        cli("bundle", "write", a.path, f"{day}.ftb", "--new")
    assert "waiting for bundle 1" in cli("bundle", "read", address, "07-02.ftb")
    cli("bundle", "read", address, "07-01.ftb")
    assert ask(office, "SELECT sum(count) FROM weir") == [(2,)]
    assert "2 changes" in cli("bundle", "write", address, "reply.ftb", "--to", "a")
    cli("bundle", "read", a.path, "reply.ftb")
    assert a.column("tag", "marking") == ["7"]
    assert "0 changes" in cli("bundle", "write", a.path, "next.ftb")


def test_a_failure_halfway_through_a_push_stores_none_of_it(office, a):
    a.add(count=1)
    a.add("sample")
    ask(office, "ALTER TABLE sample RENAME TO away")
    with pytest.raises(SyncError, match="Nothing was lost"):
        a.sync(office)
    assert (ask(office, "SELECT * FROM weir"), office.seasons()) == ([], [])
    ask(office, "ALTER TABLE away RENAME TO sample")
    assert a.sync(office).sent == 3


def test_tokens_are_stored_hashed_and_can_be_revoked(cli, address, office):
    token = cli("token", "add", address, "canyon", "--project", "Test Creek").removesuffix("\n")
    assert token not in repr(ask(office, "SELECT * FROM _tokens")) + cli("token", "list", address)
    assert tokens.grant_for(office, token) == ("canyon", "Test Creek", False)
    assert "already has a token" in cli.refuses("token", "add", address, "Canyon", "--project", "test creek")
    cli("token", "revoke", address, "canyon")
    assert tokens.grant_for(office, token) is None


def test_a_store_from_before_a_field_existed_gains_it_and_a_newer_store_is_refused(address, office, a):
    a.add(count=1, carcasses=3)
    a.sync(office)
    ask(office, "ALTER TABLE weir DROP COLUMN carcasses")
    ask(office, "UPDATE _fieldtool SET value = '' WHERE name = 'layout/weir'")
    CentralStore(address).close()
    ((date, carcasses),) = ask(office, "SELECT date, carcasses FROM weir")
    assert (str(date), carcasses) == (str(dt.date(2025, 7, 3)), 3)
    ask(office, "UPDATE _fieldtool SET value = '99' WHERE name = 'format'")
    with pytest.raises(SyncError, match=r"newer fieldtool \(store format 99"):
        CentralStore(address)


def test_a_file_that_is_no_store_of_this_season_is_refused_untouched(cli, a, laptop):
    Path("notes.txt").write_text("not a database\n" * 50)
    assert "not a fieldtool central store" in cli.refuses("sync", a.path, "notes.txt")
    assert "holds Elsewhere 2025" in cli.refuses("sync", a.path, laptop("other", "Elsewhere").path)
    assert "no central store" in cli.refuses("sync", a.path, "unplugged/office.db")
    assert Path("notes.txt").read_text() == "not a database\n" * 50


def test_the_office_edits_a_season_and_its_changes_merge_with_what_camps_send_meanwhile(office, a):
    record = a.add(count=1)
    a.sync(office)
    for count in (2, 3):
        with editing(office, "Test Creek", 2025) as season:
            season.edit("weir", record, {"count": count})
            a.add(date=f"07-1{count}", count=9)
            a.sync(office)
    with pytest.raises(ZeroDivisionError), editing(office, "Test Creek", 2025) as season:
        season.delete("weir", record)
        raise ZeroDivisionError
    a.sync(office)
    assert a.column() == [count for (count,) in ask(office, "SELECT count FROM weir ORDER BY date")] == [3, 9, 9]
    first, second = (writer for writer in a.season.log.writers() if writer.laptop == "office")
    assert second.follows == f"{first.id}-1"


def test_a_gap_in_the_offices_bundles_is_told_by_verify_export_and_join(cli, address, office, a):
    for day, name in (("07-01", "first.ftb"), ("07-02", "lost.ftb"), ("07-03", "last.ftb")):
        a.add(date=day, count=100)
        cli("bundle", "write", a.path, name, "--new")
    cli("bundle", "read", address, "first.ftb", "last.ftb")
    for command in (("verify", address), ("export", address, "out"), ("join", address, "analyst.db")):
        assert "is incomplete" in cli(*command), command
    cli("bundle", "read", address, "lost.ftb")
    assert "incomplete" not in cli("verify", address) + cli("export", address, "again")


def test_one_file_that_two_laptops_imported_in_different_steps_counts_once_after_one_sync_each(office, a, b):
    for camp, fish in ((a, 4), (a, 6), (b, 6)):
        rows = [f"2025-07-01,Creek,chum,{600 + number}" for number in range(fish)]
        Path("fish.csv").write_text("\n".join(["date,site,species,length_mm", *rows]))
        import_file(camp.season, "sample", "fish.csv")
    a.sync(office)
    b.sync(office)
    assert ask(office, "SELECT count(*) FROM sample") == [(6,)]
