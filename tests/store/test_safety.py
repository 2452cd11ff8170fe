import os
import random
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from pathlib import Path

import pytest

from fieldtool import Season, SeasonFileError
from fieldtool.store import backup
from fieldtool.store.places import cloud_warning
from fieldtool.store.verify import verify

KILLS = int(os.environ.get("FIELDTOOL_KILLS", 5))
FISH = {"date": "2025-07-03", "site": "Creek", "species": "chum"}
WRITER = f"""
import sys
from fieldtool import Season
from fieldtool.store.backup import back_up

with Season.open(sys.argv[1]) as season:
    while True:
        with season.action():
            first = season.add("sample", {FISH})
            season.edit("sample", first, {{"notes": season.add("marking", {FISH})}})
        print(first, flush=True)
        if first.endswith("0"):
            season.checkpoint()
            back_up(season)
"""


def fish_in(path):
    with Season.open(path) as season:
        return len(season.rows("sample"))


def damage(path):
    content = bytearray(path.read_bytes())
    content[4096 : len(content) // 2] = b"\xff" * (len(content) // 2 - 4096)
    path.write_bytes(content)


def test_killing_the_writer_loses_no_confirmed_save(tmp_path):
    moments, confirmed, path = random.Random(1), set(), tmp_path / "s.db"
    Season.create(path, project="P", year=2025).close()
    for _ in range(KILLS):
        with subprocess.Popen([sys.executable, "-c", WRITER, path], stdout=subprocess.PIPE, text=True) as writer:
            output = writer.stdout.readline()
            time.sleep(moments.uniform(0, 0.1))
            writer.kill()
            output += writer.stdout.read()
        assert output
        confirmed |= set(output.split("\n")[:-1])
        with Season.open(path) as season:
            assert verify(season).repaired == {}
            samples = dict(season.select("sample", "id", "notes"))
            assert confirmed <= samples.keys()
            assert set(samples.values()) == {marked for (marked,) in season.select("marking", "id")}, "half an action"
    for copy in backup.backups(path):
        with Season.open(copy) as season:
            assert verify(season).repaired == {}


def test_two_windows_saving_at_once_lose_nothing(season):
    def window():
        with Season.open(season.path) as own:
            for _ in range(40):
                own.add("sample", FISH)

    windows = [threading.Thread(target=window) for _ in range(3)]
    for step in (threading.Thread.start, threading.Thread.join):
        for thread in windows:
            step(thread)
    assert len({row["id"] for row in season.rows("sample")}) == 120
    assert verify(season).repaired == {}


def test_a_copy_includes_what_is_still_in_the_write_ahead_log_and_overwrites_nothing(season, log, tmp_path):
    log("sample")
    assert Path(f"{season.path}-wal").stat().st_size > 0
    (tmp_path / "stick").mkdir()
    first = backup.copy_to(season, tmp_path / "stick")
    log("sample")
    second = backup.copy_to(season, tmp_path / "stick")
    assert set((tmp_path / "stick").iterdir()) == {first, second}
    assert (fish_in(first), fish_in(second)) == (1, 2)


def test_backups_rotate_but_keep_a_day_apiece_and_survive_a_clock_reset(season, log, set_clock):
    for day, hours in (("07-01", 3), ("07-02", 3), ("07-03", 9), ("01-01", 1)):
        for hour in range(hours):
            set_clock(f"2025-{day} 1{hour}:00")
            log("sample")
            assert backup.back_up(season, after=backup.INTERVAL)
            assert backup.back_up(season) is None
    assert [fish_in(copy) for copy in backup.backups(season.path)] == [3, 6, *range(9, 17)]


def test_commands_that_change_a_season_back_it_up(cli, season):
    cli("add", season.path, "sample", *(f"{name}={value}" for name, value in FISH.items()))
    assert [fish_in(copy) for copy in backup.backups(season.path)] == [1]


def test_restore_keeps_what_it_replaces_and_says_what_that_held(cli, season, log):
    log("sample")
    cli("backup", season.path)
    log("sample")
    assert "open in another window" in cli.refuses("restore", season.path)
    season.close()
    said = cli("restore", season.path)
    assert "has 1 change that the backup lacks" in said
    assert (fish_in(season.path), fish_in("season_before-restore.db")) == (1, 2)
    cli("sync", season.path, "season_before-restore.db")
    assert fish_in(season.path) == 2


def test_a_damaged_season_is_named_and_restored_from_the_latest_sound_backup(cli, season, log):
    for _ in range(2):
        log("sample")
        backup.back_up(season)
    season.close()
    damage(season.path)
    damage(backup.backups(season.path)[-1])
    assert "fieldtool restore" in cli.refuses("verify", season.path)
    assert "could not be read" in cli("restore", season.path)
    assert fish_in(season.path) == 1
    assert "sound" in cli("verify", season.path)


def test_another_seasons_backup_is_refused(cli, season):
    season.close()
    Season.create("other.db", project="Other", year=2025).close()
    assert "backup of Other 2025" in cli.refuses("restore", season.path, "other.db")


def test_verify_rebuilds_tables_edited_by_hand_and_keeps_the_edited_file(season, log):
    log("weir", count=5)
    log("sample")
    with closing(sqlite3.connect(season.path)) as other:
        other.executescript(
            "UPDATE weir SET count = 50; DELETE FROM sample; INSERT INTO _settings VALUES ('travel_days', '1')"
        )
    result = verify(season)
    assert result.repaired == {"_settings": 1, "weir": 1, "sample": 1}
    assert (season.rows("weir")[0]["count"], len(season.rows("sample")), season.settings.get("travel_days")) == (
        5,
        1,
        14,
    )
    assert fish_in(result.copy_before_repair) == 0


@pytest.mark.parametrize(
    "harm",
    [
        "DELETE FROM _changes WHERE position = 2",
        "DELETE FROM _changes WHERE position = 3",
        "UPDATE _changes SET fields = '{' WHERE position = 2",
    ],
)
def test_verify_never_rebuilds_from_a_damaged_log(season, log, harm):
    log("sample")
    log("sample")
    season.connection.execute(harm)
    with pytest.raises(SeasonFileError, match="1 change in the log"):
        verify(season)
    assert len(season.rows("sample")) == 2


@pytest.mark.parametrize("folder", ["Dropbox", "OneDrive - State of Alaska", "My Drive", "Dropbox (Team)"])
def test_a_cloud_synced_folder_is_warned_of(tmp_path, folder):
    assert folder in cloud_warning(tmp_path / folder / "camp" / "s.db")
    assert cloud_warning(tmp_path / "Toolbox" / "s.db") is None


def test_a_locked_file_is_read_without_side_files_and_written_once_unlocked(season, log, monkeypatch):
    log("sample")
    season.close()
    # Permissions do not bind root, whom CI runs as, so the answer to "may I write?" is what is changed.
    with monkeypatch.context() as locked:
        locked.setattr(os, "access", lambda *_: False)
        reopened = Season.open(season.path)
        with pytest.raises(SeasonFileError, match="read-only"):
            reopened.add("sample", FISH)
        assert len(reopened.rows("sample")) == 1
        assert not Path(f"{season.path}-shm").exists()
    with reopened:
        reopened.add("sample", FISH)
    assert fish_in(season.path) == 2
