"""Renaming projects, closing seasons and taking back what a token sent. On SQLite and on PostgreSQL."""

import datetime as dt
import json
import random

import pytest

from fieldtool import SyncError, configure, define
from fieldtool_sync import targets
from fieldtool_sync.bundle import REQUEST_LIMITS, decode
from fieldtool_sync.bundle_files import open_bundles, read_bundles, write_bundle
from fieldtool_sync.central import sent, tokens
from fieldtool_sync.central.by_bundle import receive_at_office, replica_for
from fieldtool_sync.closed import closed_notices
from fieldtool_sync.exchange import synchronise
from fieldtool_sync.season_replica import SeasonReplica

SOUND = "Every table matches the change log"
COUNTS = "SELECT count FROM weir ORDER BY date"
SEASON = ("--project", "Test Creek", "--year", 2025)
EVENING = dt.datetime(2025, 7, 3, 21).astimezone()


def codes(notices):
    return [notice.code for notice in notices]


@pytest.fixture
def post(office, tmp_path):
    """A bundle to the office and one back. Gives what was said at the office, and the changes that the first held."""

    def exchange(camp):
        file, replica = tmp_path / "post.ftb", SeasonReplica(camp.season)
        write_bundle(replica, file)
        (arrival,), _ = open_bundles([file])
        said = receive_at_office(office, [arrival]).notices
        file.unlink()
        back = replica_for(office, office.present_name(replica.project), replica.year, replica.name)
        assert write_bundle(back, file, replica.name).code == "bundle_written"
        assert not any(notice.is_serious for notice in read_bundles(replica, open_bundles([file])[0]))
        file.unlink()
        return said, len(arrival.bundle.changes)

    return exchange


@pytest.fixture
def by_token(office):
    """Syncs as the server would for the token of the laptop's name, but on the tests' clock."""
    issued = {}

    def sync(camp):
        name = camp.season.laptop
        if name not in issued:
            issued[name] = tokens.find_token(office, tokens.add_token(office, name, camp.season.project))

        def link(data):
            return office.answer(decode(data, REQUEST_LIMITS, "It"), issued[name]).data

        return synchronise(SeasonReplica(camp.season), link, "office")

    return sync


def test_a_new_project_or_season_is_announced_once_by_every_route(cli, address, office, laptop, post, a):
    assert "Test Creek is a new project" in cli("sync", a.path, address)
    assert "new" not in cli("sync", a.path, address)
    assert "2024 is a new season" in cli("sync", laptop("old", year=2024).path, address)
    assert "Did you mean Test Creek?" in cli("sync", laptop("slip", "Test Creeek").path, address)
    assert "Did you mean Test Creek?" in str(post(laptop("far", "Tset Creek"))[0][-1])
    assert "Did you mean Test Creek?" in str(*tokens.word_on_project(office, "Test Crek"))
    assert tokens.word_on_project(office, "test creek") == []


def test_after_a_merge_and_a_rename_every_name_syncs_by_every_route(cli, address, office, sql, laptop, link_as, post):
    camps = [laptop("a"), laptop("b", "Test Creeek"), laptop("c", "Test Creeek"), laptop("d", "Test Creeek")]
    link = link_as("c", "Test Creeek")
    routes = [lambda camp: camp.sync(office), lambda camp: camp.sync(office), lambda camp: camp.sync(link), post]
    earlier = laptop("earlier", "Test Creeek", 2024)
    earlier.add(count=1000)
    earlier.sync(office)

    def a_round(day):
        for number, camp in enumerate(camps):
            camp.add(date=f"0{day}-0{number + 1}", count=1)
        for camp, route in 2 * list(zip(camps, routes, strict=True)):
            route(camp)

    a_round(6)
    assert "merge them" in cli.refuses("project", "rename", address, "Test Creeek", "test creek")
    assert "Would merge" in cli("project", "merge", address, "Test Creeek", "Test Creek", "--dry-run")
    assert len(office.seasons("Test Creeek")) == 2
    cli("project", "merge", address, "Test Creeek", "Test Creek")
    a_round(7)
    for old, new in (("Test Creek", "Big Creek"), ("Big Creek", "Test Creeek"), ("Test Creek", "Río Grande")):
        cli("project", "rename", address, old, new)
    a_round(8)
    assert [sum(camp.column()) for camp in camps] == [12] * 4
    totals = sql("SELECT project, year, sum(count) FROM weir GROUP BY 1, 2 ORDER BY 2")
    assert totals == [("Río Grande", 2024, 1000), ("Río Grande", 2025, 12)]
    assert [row["count"] for row in link.earlier_counts("Test Creeek", 2025)] == [1000]
    assert len(sent.sent_by(office, "c", None)) == 4
    assert "12 records" in cli("export", address, "out", "--project", "Big Creek", "--year", 2025)
    assert SOUND in cli("verify", address)


def test_a_misspelt_season_that_the_server_refuses_syncs_once_the_names_are_merged(cli, address, laptop, link_as, sql):
    slip, link = laptop("slip", "Test Creeek"), link_as("slip")
    slip.add(count=1)
    with pytest.raises(SyncError, match="Did you mean Test Creek"):
        slip.sync(link)
    cli("project", "merge", address, "Test Creeek", "Test Creek")
    slip.sync(link)
    assert sql("SELECT project FROM weir") == [("Test Creek",)]


def test_late_changes_by_every_route_are_held_and_not_sent_again(cli, address, office, sql, laptop, link_as, post, a):
    direct, wired, posted, link = laptop("direct"), laptop("wired"), laptop("posted"), link_as("wired")
    a.add(date="07-01", count=1)
    a.sync(office)
    cli("season", "close", address, *SEASON)
    for number, camp in enumerate((direct, wired, posted), 2):
        camp.add(date=f"07-0{number}", count=number)
    for camp, target in ((direct, office), (wired, link)):
        said = targets.summary(camp.season, camp.sync(target))
        assert said.is_serious and "is closed, so the office is holding 2 changes" in said.text
        again = camp.sync(target)
        assert (again.sent, again.round_trips, codes(again.news)) == (0, 1, ["changes_held"])
    assert "changes_held" in codes(post(posted)[0])
    assert (post(posted)[1], codes(closed_notices(posted.season))) == (0, ["season_closed"])
    assert codes(a.sync(office).news) == ["season_closed"]
    assert [camp.column() for camp in (a, direct, wired, posted)] == [[1], [1, 2], [1, 3], [1, 4]]
    assert (sql(COUNTS), cli.json("seasons", address)[0]["held"]) == ([(1,)], 6)
    assert "made on wired, sent by the token wired" in cli("held", "list", address)
    assert "Accept or set aside" in cli.refuses("season", "reopen", address, *SEASON)

    cli("held", "set-aside", address, *SEASON, "--from", "wired")
    assert (codes(wired.sync(link).news), wired.column()) == (["changes_set_aside"], [1, 3])
    cli("held", "accept", address, *SEASON)
    assert sql(COUNTS) == [(1,), (2,), (4,)]
    assert {change["state"] for change in cli.json("held", "list", address)} == {"set aside"}

    cli("season", "reopen", address, *SEASON)
    wired.add(date="07-05", count=5)
    assert wired.sync(link).news == []
    post(posted)
    assert wired.column() == posted.column() == [count for (count,) in sql(COUNTS)] == [1, 2, 4, 5]
    assert closed_notices(posted.season) == []
    assert SOUND in cli("verify", address)


def test_one_laptops_held_changes_can_be_decided_singly(cli, address, office, sql, a):
    record = a.add(date="07-01", count=1)
    a.sync(office)
    cli("season", "close", address, *SEASON)
    a.season.delete("weir", record)
    a.add(date="07-02", count=2)
    a.add(date="07-03", count=3)
    a.sync(office)
    assert [(row["number"], row["did"], row["record"]) for row in cli.json("held", "list", address)][:2] == [
        (1, "delete", "2025-07-01 Creek chum"),
        (2, "add", "2025-07-02 Creek chum"),
    ]
    assert "come after number 1" in cli.refuses("held", "accept", address, *SEASON, 2)
    cli("held", "set-aside", address, *SEASON, 1, 3)
    cli("held", "accept", address, *SEASON, 2)
    assert sql(COUNTS) == [(1,), (2,)]
    cli("held", "accept", address, *SEASON, 3)
    assert (a.sync(office).received, a.column(), sql(COUNTS)) == (1, [1, 2, 3], [(1,), (2,), (3,)])


def test_many_pages_of_late_changes_are_all_held(cli, address, office, link_as, demo, laptop):
    laptop("first", "Demo River").sync(office)
    cli("season", "close", address, "--year", 2025)
    total = demo.log.last_position()
    assert targets.sync(demo, link_as("demo", "Demo River")).sent == total == office.seasons()[0]["held"]
    cli("held", "accept", address, "--year", 2025)
    assert office.seasons()[0]["changes"] == total + 1


def test_a_token_may_add_to_a_long_past_season_but_not_alter_what_it_found(
    cli, address, office, sql, laptop, link_as, set_clock
):
    leader, camp, analyst = (laptop(name, year=2015) for name in ("leader", "camp", "analyst"))
    old = leader.add(date="07-01", count=1)
    leader.sync(office)
    link = link_as("camp")
    own = camp.add(date="07-02", count=20)
    camp.sync(link)
    camp.season.edit("weir", own, {"count": 2})
    assert (camp.sync(link).news, sql(COUNTS)) == ([], [(1,), (2,)])
    configure(camp.season, {"laptop": "leader"})
    camp.season.delete("weir", old)
    assert (codes(camp.sync(link).news), sql(COUNTS)) == (["changes_held"], [(1,), (2,)])
    camp.add(date="07-03", count=3)
    assert (codes(camp.sync(office).news), sql(COUNTS)) == (["changes_held"], [(1,), (2,)])
    assert [(row["did"], row["token"]) for row in cli.json("held", "list", address)] == [
        ("delete", "camp"),
        ("add", None),
    ]
    cli("held", "set-aside", address, "--year", 2015)
    assert (camp.sync(link).news, camp.column()) == ([], [1, 2])

    trusted = link_as("analyst", past_seasons=True)
    analyst.sync(trusted)
    analyst.season.edit("weir", old, {"count": 10})
    assert (analyst.sync(trusted).news, sql(COUNTS)) == ([], [(10,), (2,)])


def test_what_a_token_sent_is_taken_back_and_others_work_stands(cli, address, office, by_token, set_clock, a, b):
    edited, deleted, shared, overwritten = (a.add(date=f"07-0{day}", count=day) for day in (1, 2, 3, 4))
    before = b.add(date="07-05", count=5)
    for camp in (a, b, a):
        by_token(camp)
    set_clock("2025-07-03 22:00")
    for record in (edited, shared, overwritten, before):
        b.season.edit("weir", record, {"count": 999, "examined": 9})
    b.season.delete("weir", deleted)
    b.add(date="07-06", count=999)
    adopted = b.add(date="07-07", count=999)
    configure(b.season, {"travel_days": 9})
    define(b.season, "field", {"form": "weir", "name": "junk"})
    for camp in (b, a):
        by_token(camp)
    a.season.edit("weir", shared, {"notes": "bear"})
    a.season.edit("weir", overwritten, {"count": 40})
    a.season.edit("weir", adopted, {"count": 7})
    a.add(date="07-08", count=8)
    by_token(a)
    since = ("b", "--since", "2025-07-03 21:00")
    assert len(cli.json("token", "sent", address, *since)) == 9
    assert "Would take back 9 changes" in cli("token", "take-back", address, *since, "--dry-run")
    assert by_token(a).received == 0
    said = cli("token", "take-back", address, *since)
    assert f"others have since edited: weir {adopted}" in said and "b can still send" in said
    for camp in (a, b):
        by_token(camp)
    assert a.everything() == b.everything()
    assert (a.column(), set(a.column("examined")), a.column("notes")[2]) == ([1, 2, 3, 40, 5, 7, 8], {None}, "bear")
    assert (a.season.settings.items.get("travel_days"), a.season.shelf.conflicted()) == (None, [])
    assert "sent nothing since" in cli("token", "take-back", address, *since)
    cli("token", "take-back", address, "b", "--since", "2025-07-01")
    by_token(a)
    assert a.column() == [1, 2, 3, 40, 7, 8]
    assert SOUND in cli("verify", address)


def test_a_dispute_that_the_token_settled_is_open_again(office, by_token, set_clock, laptop, a, b):
    record, other = a.add(count=1), laptop("other")
    for camp in (a, other):
        by_token(camp)
    for count, camp in enumerate((a, other), 2):
        camp.season.edit("weir", record, {"count": count})
    for camp in (a, other, b):
        by_token(camp)
    set_clock("2025-07-03 22:00")
    b.season.edit("weir", record, {"count": 999})
    by_token(b)
    sent.take_back(office, "b", EVENING)
    by_token(a)
    rivals = a.season.state(a.season.form("weir"), record).disputed["count"]
    assert sorted(rival.fields["count"] for rival in rivals) == [2, 3]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("address", ["office.db"])
def test_taking_back_leaves_what_the_other_laptop_alone_would_have(office, by_token, set_clock, a, b, seed):
    rng, fields = random.Random(seed), ("length_mm", "weight_g")
    expected = {a.add("sample", length_mm=500, weight_g=500): dict.fromkeys(fields, 500) for _ in range(6)}
    by_token(a)
    set_clock("2025-07-03 22:00")
    for step in range(60):
        camp = rng.choice([a, b])
        record, name = rng.choice([*camp.column("id", "sample"), None, None]), rng.choice(fields)
        if record is None:
            by_token(camp)
        elif camp is b and rng.random() < 0.2:
            b.season.delete("sample", record)
        else:
            camp.season.edit("sample", record, {name: 600 + step})
            if camp is a:
                expected[record][name] = 600 + step
    for camp in (a, b):
        by_token(camp)
    sent.take_back(office, "b", EVENING)
    by_token(a)
    assert {row["id"]: {name: row[name] for name in fields} for row in a.season.rows("sample")} == expected
    assert a.season.shelf.conflicted() == []


def test_a_camp_on_the_first_release_syncs_by_every_route_after_a_rename_and_a_closing(
    cli, address, office, server, sql, laptop, first_release, tmp_path
):
    def old_adds(day):
        first_release("add", "old.db", "weir", f"date=2025-07-0{day}", "site=Creek", "species=chum", f"count={day}")

    def old_has():
        return [row["count"] for row in json.loads(first_release("rows", "old.db", "weir", "--json"))]

    first_release("new", "old.db", "--project", "Test Creeek", "--year", 2025)
    token, new = tokens.add_token(office, "old", "Test Creeek"), laptop("new")
    new.add(date="07-01", count=1)
    new.sync(office)
    cli("project", "merge", address, "Test Creeek", "Test Creek")
    old_adds(2)
    first_release("sync", "old.db", address)
    new.sync(office)
    first_release("sync", "old.db", address)
    assert old_has() == new.column() == [1, 2]
    assert [season["project"] for season in office.seasons()] == ["Test Creek"]

    cli("season", "close", address, *SEASON)
    old_adds(3)
    assert "is closed, so the office is holding" in first_release("sync", "old.db", server.url, token=token, status=1)
    assert "Sent 0 changes" in first_release("sync", "old.db", server.url, token=token)
    old_adds(4)
    first_release("bundle", "write", "old.db", "up.ftb")
    (arrival,), _ = open_bundles([tmp_path / "up.ftb"])
    receive_at_office(office, [arrival])
    sender = arrival.bundle.sender
    write_bundle(replica_for(office, "Test Creek", 2025, sender), tmp_path / "down.ftb", sender)
    first_release("bundle", "read", "old.db", "down.ftb")
    assert "0 changes" in first_release("bundle", "write", "old.db", "up.ftb")

    first_release("join", address, "direct.db", "--project", "Test Creek")
    first_release("add", "direct.db", "weir", "date=2025-07-05", "site=Creek", "species=chum", "count=5")
    for _ in range(2):
        first_release("sync", "direct.db", address)
        assert "2 records" in cli("export", address, f"out{_}")
        assert len(cli.json("held", "list", address)) == 3
        new.sync(office)
        assert (new.column(), sql(COUNTS), office.seasons()[0]["held"]) == ([1, 2], [(1,), (2,)], 3)
    cli("held", "accept", address, *SEASON)
    assert sql("SELECT project, sum(count) FROM weir GROUP BY 1") == [("Test Creek", 15)]
    assert SOUND in cli("verify", address)
