"""A file that lacks records says so wherever it gives a number."""

import os
from pathlib import Path

import pytest

from fieldtool import Season, SyncError, accept, brief, check, define, estimate
from fieldtool.store.log import Edit
from fieldtool_sync import exchange
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.completeness import shortfalls


def codes(path):
    with Season.open(path) as season:
        return [notice.code for notice in shortfalls(season) if notice.is_serious]


@pytest.fixture
def cut_join(cli, a, monkeypatch):
    """Join as b.db, over a link that dies after so many answers."""

    def join(answers):
        with a.season.action():
            for shift in range(30):
                a.add(count=10, shift=f"s{shift}")
        cli("sync", a.path, "office.db")
        left, real = iter(range(answers)), CentralStore.exchange

        def failing(*arguments, **options):
            if next(left, None) is None:
                raise SyncError("The link is down.")
            return real(*arguments, **options)

        with monkeypatch.context() as link:
            link.setattr(exchange, "FIRST_PAGE", 10)
            link.setattr(CentralStore, "exchange", failing)
            assert "link is down" in cli.refuses("join", "office.db", "b.db")

    return join


@pytest.mark.parametrize("answers", [0, 1])
def test_a_join_cut_short_is_told_of_everywhere(cli, cut_join, answers):
    cut_join(answers)
    for command in ("status", "verify", "brief", "summary"):
        assert "file is incomplete" in " ".join(cli(command, "b.db").lower().split()), command
    assert "cut short" in cli.json("check", "b.db", status=1)[0]["message"]
    for name in ("weir", "petersen", "creel"):
        assert "join_unfinished" in [one["code"] for one in cli.json("estimate", "b.db", name)["notices"]]
    assert "cut short" in cli("export", "b.db", "out")
    assert "cut short" in Path("out/flags.csv").read_text(encoding="utf-8")
    cli("report", "b.db", "brief.html", "--brief")
    assert Path("brief.html").read_text(encoding="utf-8").count("cut short") == 1


@pytest.mark.parametrize("answers", [0, 1])
@pytest.mark.parametrize("route", ["join", "laptop", "bundle"])
def test_it_ends_however_the_records_come(cli, a, cut_join, answers, route):
    cut_join(answers)
    assert codes("b.db") == ["join_unfinished"]
    if route == "join":
        cli("join", "office.db", "b.db")
    elif route == "laptop":
        cli("sync", a.path, "b.db")
    else:
        cli("bundle", "write", a.path, "all.ftb", "--all")
        cli("bundle", "read", "b.db", "all.ftb")
    assert codes("b.db") == []
    assert cli.json("estimate", "b.db", "weir")["estimate"] == 300


def test_a_run_with_only_a_goal_is_in_doubt_too_until_a_leader_accepts(cut_join):
    cut_join(0)
    with Season.open("b.db") as season:
        define(season, "goal", {"species": "coho", "lower": 5})
        assert [notice.code for notice in brief(season)[0].serious_notices] == ["join_unfinished"]
        accept(season, [check(season)[0].id], "The office is gone")
        assert (brief(season)[0].notices, check(season)) == ([], [])


def test_a_locked_file_still_says_so(cli, cut_join, monkeypatch):
    cut_join(1)
    monkeypatch.setattr(os, "access", lambda _, mode: mode != os.W_OK)
    assert "cut short" in cli("verify", "b.db")
    assert "cut short" in cli("check", "b.db", status=1)


def test_an_older_bundle_does_not_hide_what_a_newer_one_told_of(cli, a, b):
    a.add(count=1)
    cli("bundle", "write", a.path, "1.ftb", "--to", "b")
    a.add(date="07-04", count=2)
    cli("bundle", "write", a.path, "2.ftb", "--to", "b", "--new")
    cli("bundle", "write", a.path, "3.ftb", "--to", "b", "--new")
    cli("bundle", "read", b.path, "3.ftb")
    cli("bundle", "read", b.path, "1.ftb")
    assert codes(b.path) == ["changes_awaited"]
    cli("bundle", "read", b.path, "2.ftb")
    assert codes(b.path) == []


def test_ordinary_days_of_syncing_raise_nothing(cli, a, b, laptop):
    c = laptop("c")
    for day in range(1, 5):
        for camp in (a, b, c):
            camp.add(date=f"07-0{day}", site=f"Creek {camp.season.laptop}", count=day)
        cli("sync", a.path, "office.db")
        cli("bundle", "write", b.path, f"b{day}.ftb", "--new")
        cli("bundle", "read", "office.db", f"b{day}.ftb")
        cli("bundle", "write", "office.db", f"o{day}.ftb", "--to", "b", "--new")
        cli("bundle", "read", b.path, f"o{day}.ftb")
        c.sync(a)
        assert [shortfalls(camp.season) for camp in (a, b, c)] == [[], [], []]
    assert estimate(c.season, "weir", site="Creek c").estimate == 10


def test_a_gap_in_another_camps_bundles_is_only_a_note(cli, a, b):
    a.add(count=1)
    b.sync(a)
    for day in ("07-04", "07-05"):
        a.add(date=day, count=2)
        cli("bundle", "write", a.path, f"{day}.ftb", "--to", "c", "--new")
    cli("bundle", "read", b.path, "07-05.ftb")
    assert [(notice.code, notice.is_serious) for notice in shortfalls(b.season)] == [("bundle_waiting", False)]


def test_verify_tells_of_fish_that_an_earlier_release_merged_away(cli, a, b):
    fish = {"date": "2025-07-03", "site": "Creek", "species": "chum"}
    for camp, own_id, length in ((a, "ibbbbbbbbbbbba", 510), (b, "icccccccccccca", 520)):
        # That release gave a like row of two files of one name the same id.
        rows = {"iaaaaaaaaaaaaa": fish | {"length_mm": 500}, own_id: fish | {"length_mm": length}}
        edits = [(Edit(record, values), values) for record, values in rows.items()]
        camp.season.write(camp.season.form("sample"), edits, "lengths.csv")
    a.sync(b)
    assert "can give back up to 1 fish" in cli("verify", a.path)
