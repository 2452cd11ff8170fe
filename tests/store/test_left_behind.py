"""Copies taken while a season is open, and write-ahead logs that outlive their file."""

import os
import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from fieldtool import InvalidRecordError, Season, SeasonFileError, accept, check
from fieldtool.store import backup, recovery
from fieldtool.store.verify import verify
from fieldtool_sync import targets
from fieldtool_sync.completeness import shortfalls

FISH = {"date": "2025-07-03", "site": "Creek", "species": "chum"}


def found_in(path):
    """Its number of fish, and what it says is missing."""
    with Season.open(path) as season:
        assert verify(season).repaired == {}
        return len(season.rows("sample")), [notice.code for notice in shortfalls(season)]


def save(season, number=1):
    for _ in range(number):
        season.add("sample", FISH)


def crash(season, path="crashed.db"):
    """The files as a power cut would leave them."""
    for ending in ("", "-wal", "-shm"):
        shutil.copy(f"{season.path}{ending}", f"{path}{ending}")
        os.utime(f"{path}{ending}", (0, 0))
    return Path(path)


def test_a_copy_taken_at_any_moment_is_whole_or_says_that_it_is_not(season):
    moves, saved = random.Random(2), 0
    for step in range(40):
        move = moves.choice(["save", "save", "save", "checkpoint", "refused", "note"])
        if move == "save":
            save(season)
            saved += 1
        elif move == "checkpoint":
            with Season.open(season.path) as other:
                other.checkpoint()
        elif move == "refused":
            with pytest.raises(InvalidRecordError):
                season.add("sample", {})
        else:
            season.write_settings({"own/laptop": f"a{step}"})
        fish, missing = found_in(shutil.copy(season.path, f"{step}.db"))
        assert missing == ([] if fish == saved else ["copied_while_open"]), (step, move)
        assert found_in(crash(season, f"crash{step}.db")) == (saved, [])
    season.close()
    assert found_in(shutil.copy(season.path, "closed.db")) == (saved, [])


def test_a_lone_copy_remembers_until_the_saves_arrive(cli, season):
    save(season, 4)
    shutil.copy(season.path, "copy.db")
    assert "copied while open" in cli("verify", "copy.db")
    assert "is sound" not in cli("verify", "copy.db")
    with Season.open("copy.db") as copy:
        save(copy, 3)
    cli("sync", "copy.db", "office.db")
    assert found_in("copy.db") == (4, ["copied_while_open"])
    cli("sync", season.path, "office.db")
    cli("sync", "copy.db", "office.db")
    assert found_in("copy.db") == (7, [])


def test_a_locked_lone_copy_says_so_too(season, monkeypatch):
    save(season, 3)
    before = Path(shutil.copy(season.path, "copy.db")).read_bytes()
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert found_in("copy.db") == (1, ["copied_while_open"])
    assert Path("copy.db").read_bytes() == before


def test_saves_that_can_never_come_are_accepted(season):
    save(season, 3)
    with Season.open(shutil.copy(season.path, "copy.db")) as copy:
        accept(copy, [flag.id for flag in check(copy)], "The laptop is in the river")
    assert found_in("copy.db") == (1, [])


def test_a_crash_that_another_program_tidied_up_is_no_cause_for_alarm(season):
    save(season, 3)
    with closing(sqlite3.connect(crash(season))) as other:
        other.execute("SELECT * FROM sample")
    assert found_in("crashed.db") == (3, [])


def test_a_command_leaves_the_file_whole_while_another_window_has_it_open(cli, season):
    for _ in range(3):
        cli("add", season.path, "sample", *(f"{name}={value}" for name, value in FISH.items()))
    assert found_in(shutil.copy(season.path, "copy.db")) == (3, [])


@pytest.mark.parametrize("between", [0, 1, 30, 300])
@pytest.mark.parametrize("is_plain_copy", [False, True])
def test_a_backup_copied_over_a_crashed_season_is_never_mixed_with_its_log(cli, season, between, is_plain_copy):
    save(season)
    stick = shutil.copy(season.path, "stick.db") if is_plain_copy else backup.back_up(season)
    with Season.open(season.path) as other, other.action():
        for day in range(min(between, 28)):
            other.add("weir", FISH | {"date": f"2025-06-{day + 1:02}", "count": 1})
        save(other, between)
    save(season, 2)
    cli("sync", crash(season, "synced.db"), "office.db")
    left = Path(f"{crash(season)}-wal").read_bytes()
    shutil.copy(stick, "crashed.db")
    outcome = found_in("crashed.db")
    if outcome != (between + 3, []):
        assert outcome == (1, ["copied_over"])
        assert Path("crashed_stray.db-wal").read_bytes() == left
    cli("sync", "crashed.db", "office.db")
    assert found_in("crashed.db") == (between + 3, [])


def test_a_newer_copy_put_over_a_crashed_season_keeps_all_that_it_has(season):
    save(season, 3)
    crash(season)
    save(season, 200)
    season.close()
    shutil.copy(season.path, "crashed.db")
    assert found_in("crashed.db") == (203, [])


@pytest.mark.parametrize(
    "harm",
    [
        "DELETE FROM _writers WHERE rowid = 1",
        "DELETE FROM _writers WHERE rowid = 2",
        "INSERT INTO _writers VALUES ('aaaaaaaaaa', 'x', NULL, 0)",
        "UPDATE _writers SET follows = 'aaaaaaaaaa-1' WHERE rowid = 2",
        "UPDATE _writers SET follows = 'nonsense' WHERE rowid = 2",
        "UPDATE _changes SET parents = 'aaaaaaaaaa-1' WHERE position = 3",
        "UPDATE _changes SET parents = 'nonsense' WHERE position = 3",
        "UPDATE _changes SET at = 'noon' WHERE position = 3",
        "UPDATE _changes SET fields = '[]' WHERE position = 3",
        "UPDATE _changes SET fields = '{' WHERE position = 3",
        *(f"DELETE FROM _changes WHERE position = {position}" for position in (1, 2, 4, 5)),
    ],
)
def test_a_log_that_cannot_sync_fails_verify_and_is_refused_by_sync(cli, season, harm):
    save(season, 3)
    with Season.open(season.path) as other:
        save(other, 2)
    season.connection.execute(harm)
    with pytest.raises(SeasonFileError, match="is damaged"):
        verify(season)
    with pytest.raises(SeasonFileError, match="is damaged"), targets.open_target("office.db", create=True) as office:
        targets.sync(season, office)
    assert "fieldtool restore" in cli.refuses("bundle", "write", season.path, "out.ftb")


def test_restore_passes_over_a_backup_whose_log_cannot_sync_and_says_to_sync_first(cli, season):
    save(season)
    backup.back_up(season)
    save(season)
    season.connection.execute("DELETE FROM _writers")
    backup.back_up(season)
    season.close()
    assert "Sync first, before you retype anything" in cli("restore", season.path)
    assert found_in(season.path) == (1, [])


def test_a_write_ahead_log_that_is_in_use_is_never_examined(season, monkeypatch):
    examined = []
    monkeypatch.setattr(recovery, "_is_our_format", examined.append)
    for _ in range(5):
        save(season, 2)
        os.utime(f"{season.path}-shm", (0, 0))
        Season.open(season.path).close()
    assert examined == []
    Season.open(crash(season)).close()
    assert len(examined) == 1


def test_a_copy_taken_while_open_has_what_has_just_been_received(season):
    with Season.create("other.db", project="Test Creek", year=2025) as other:
        save(other, 3)
    with targets.open_target("other.db") as target:
        targets.sync(season, target)
    assert found_in(shutil.copy(season.path, "copy.db")) == (3, [])
