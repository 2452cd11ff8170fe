import itertools
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldtool import DuplicateRecordError, FieldtoolError, InvalidRecordError, Season, SeasonFileError, configure
from fieldtool.store import migrations, projection
from fieldtool.store.log import Change
from fieldtool.store.versions import state_of

FISH = {"date": "2025-07-03", "site": "Creek", "species": "chum"}


def change_names(season):
    return {change.id for change in season.log.of_form("marking")}


def test_any_sqlite_tool_reads_plain_strict_tables(season, log):
    log("tagging", tag_code="04-12-05", tagged=np.int64(100), retention_pct=99)
    with closing(sqlite3.connect(season.path)) as plain:
        assert plain.execute("SELECT tag_code, tagged, valid_released FROM tagging").fetchall() == [("041205", 100, 99)]
        assert plain.execute("SELECT strict FROM pragma_table_list('tagging')").fetchone() == (1,)


def test_the_log_keeps_every_version_with_who_and_what_it_replaces(season, log):
    record = log("weir", count=5, crew="AB")
    season.edit("weir", record, {"count": 6, "date": "2025-07-04"})
    season.delete("weir", record)
    first, second, third = season.log.of_record("weir", record)
    assert (first.author, first.parents, first.fields["count"]) == ("AB", (), 5)
    assert (second.parents, second.fields) == ((first.id,), {"count": 6, "date": "2025-07-04"})
    assert (third.parents, third.kind) == ((second.id,), "delete")
    assert season.rows("weir") == []
    with pytest.raises(FieldtoolError, match="was deleted"):
        season.edit("weir", record, {"count": 7})


def test_a_daily_log_has_one_record_a_key(season, log):
    first = log("weir", count=5, site="Fish Creek", species="king")
    with pytest.raises(DuplicateRecordError) as refusal:
        log("weir", count=5, site=" fishCREEK", species="410", shift="ALL")
    assert refusal.value.record_id == first
    jacks = log("weir", count=1, site="fish  creek", species="king", **{"class": "jack"})
    with pytest.raises(DuplicateRecordError):
        season.edit("weir", jacks, {"class": ""})
    assert [row["site"] for row in season.rows("weir")] == ["Fish Creek", "Fish Creek"]


def test_identical_fish_are_separate_fish(season, log):
    assert log("sample", length_mm=650, sex="F") != log("sample", length_mm=650, sex="F")
    assert len(season.rows("sample")) == 2


def test_a_failure_halfway_through_an_action_leaves_nothing(season, log):
    season.connection.execute("CREATE TRIGGER fail BEFORE INSERT ON sample BEGIN SELECT raise(ABORT, 'disk'); END")
    with pytest.raises(sqlite3.IntegrityError), season.action():
        log("marking")
        log("sample")
    assert (season.rows("marking"), season.log.last_position(), season.settings.items) == ([], 0, {})
    log("marking")
    assert len(season.rows("marking")) == 1


def test_copies_and_restored_backups_never_reuse_a_change_name(tmp_path):
    original, copy = tmp_path / "a.db", tmp_path / "b.db"
    with Season.create(original, project="P", year=2025) as season:
        season.add("marking", FISH)
        shared = change_names(season)
    shutil.copy(original, copy)
    shutil.copy(original, tmp_path / "backup.db")
    names = []
    for path, restore in ((original, False), (copy, False), (original, True)):
        if restore:
            shutil.copy(tmp_path / "backup.db", path)
        with Season.open(path) as season:
            season.add("marking", FISH)
            names += change_names(season) - shared
    assert len(set(names)) == 3


def test_one_sitting_is_one_writer_and_two_windows_never_share_one(season, log):
    log("marking")
    log("marking")
    with Season.open(season.path) as other:
        other.add("marking", FISH)
    log("marking")
    first, second, theirs, third = season.log.of_form("marking")
    assert (second.writer, second.counter) == (first.writer, first.counter + 1)
    assert len({first.writer, theirs.writer, third.writer}) == 3
    follows = dict(season.connection.execute("SELECT id, follows FROM _writers"))
    assert (follows[theirs.writer], follows[third.writer]) == (second.id, theirs.id)


def test_changes_made_apart_merge_by_field_in_any_order_whatever_the_clocks():
    def change(writer, parents, fields, at):
        return Change(writer, 1, 1, "weir", "a-1", "save", parents, fields, "", at, None)

    changes = [
        change("a", (), {"count": 1, "notes": "x"}, "2030"),
        change("b", ("a-1",), {"count": 2}, "1999"),
        change("c", ("a-1",), {"notes": None, "examined": 4}, "2025"),
    ]
    for order in itertools.permutations(changes):
        state = state_of(order)
        assert (state.entered, state.heads) == ({"count": 2, "examined": 4}, ("b-1", "c-1"))


@given(st.lists(st.tuples(st.sampled_from(["add", "edit", "clear", "delete"]), st.integers(10, 900)), max_size=12))
def test_tables_are_always_what_the_log_rebuilds(season, steps):
    for step, number in steps:
        ids = [row["id"] for row in season.rows("sample")]
        if step == "add" or not ids:
            season.add("sample", FISH | {"length_mm": number})
        elif step == "delete":
            season.delete("sample", ids[number % len(ids)])
        else:
            season.edit("sample", ids[number % len(ids)], {"length_mm": number if step == "edit" else None})
    kept = season.rows("sample")
    with season.action():
        projection.rebuild(season.shelf, season.form("sample"))
    assert season.rows("sample") == kept


def test_a_table_built_for_an_older_schema_is_rebuilt_on_opening(season, log):
    log("weir", count=5, carcasses=2)
    season.connection.executescript(
        "ALTER TABLE weir DROP carcasses; UPDATE _layouts SET layout = '' WHERE form = 'weir'"
    )
    with Season.open(season.path) as reopened:
        assert reopened.rows("weir")[0]["carcasses"] == 2


@pytest.mark.parametrize("content", ["text", "empty", "sqlite"])
def test_a_file_that_is_not_ours_is_refused_untouched(tmp_path, content):
    path = tmp_path / "other.db"
    path.write_bytes(b"date,count\n" * 99 if content == "text" else b"")
    if content == "sqlite":
        with closing(sqlite3.connect(path)) as other:
            other.execute("CREATE TABLE weir (n)")
    before = path.read_bytes()
    with pytest.raises(SeasonFileError, match="not a fieldtool season"):
        Season.open(path)
    with pytest.raises(SeasonFileError, match="already exists"):
        Season.create(path, project="P", year=2025)
    assert path.read_bytes() == before


def test_a_newer_format_is_refused(season):
    season.connection.execute("PRAGMA user_version = 99")
    with pytest.raises(SeasonFileError, match=r"newer fieldtool \(format 99"):
        Season.open(season.path)


def test_an_older_format_is_migrated_all_or_nothing(season, log, monkeypatch):
    def add_a_table(db):
        db.table("_later").create({"name": str})

    def fail(db):
        raise OSError

    log("weir", count=5)
    current = migrations.format_version()
    with monkeypatch.context() as newer, pytest.raises(OSError):
        newer.setattr(migrations, "STEPS", [*migrations.STEPS, add_a_table, fail])
        Season.open(season.path)
    assert season.connection.execute("PRAGMA user_version").fetchone() == (current,)
    monkeypatch.setattr(migrations, "STEPS", [*migrations.STEPS, add_a_table])
    with Season.open(season.path) as migrated:
        assert migrated.connection.execute("PRAGMA user_version").fetchone() == (current + 1,)
        assert migrated.connection.execute("SELECT * FROM _later").fetchall() == []
        assert migrated.rows("weir")[0]["count"] == 5


def test_any_site_is_taken_until_the_sites_are_listed(season, log):
    old = log("weir", count=1, site="Old Camp")
    configure(season, {"sites": "Canyon, Lake"})
    with pytest.raises(InvalidRecordError, match="Did you mean Canyon"):
        log("weir", count=1, site="Canyn")
    season.edit("weir", old, {"count": 2})
    assert season.rows("weir")[0]["site"] == "Old Camp"


def test_settings_are_changes_that_another_window_sees(season):
    with Season.open(season.path) as other:
        assert other.settings.get("retention_threshold_pct") == 98
        configure(season, {"retention_threshold_pct": 95, "species": "king, hardhead"})
        assert other.settings.get("retention_threshold_pct") == 95
        other.add("marking", FISH | {"species": "Hardhead"})
    assert season.log.of_record("_settings", "retention_threshold_pct")[0].fields == {"value": 95}


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"species": "sokeye"}, "Did you mean sockeye"),
        ({"logs": "wier"}, "Did you mean weir"),
        ({"fry_multiplier": 2}, "needs the cutoff"),
        ({"first_date": "2025-08-01"}, "has a record on 2025-07-03"),
        ({"first_date": "2030-01-01", "last_date": "2030-06-01"}, "cannot be the 2025 season"),
    ],
)
def test_bad_settings_are_refused_whole(season, log, values, reason):
    log("weir", count=1)
    with pytest.raises(InvalidRecordError, match=reason):
        configure(season, {"travel_days": 3} | values)
    assert season.settings.get("travel_days") == 14


def test_a_frame_keeps_codes_as_text_and_blanks_as_missing(season, log):
    log("sample", age="1.0", tag_code="041205")
    frame = season.frame("sample")
    assert (frame.age[0], frame.tag_code[0], frame.date[0].month) == ("1.0", "041205", 7)
    assert frame.length_mm.isna().all()


def test_select_refuses_a_column_that_the_form_lacks(season, log):
    log("weir", count=5)
    assert season.select("weir", "count") == [(5,)]
    for columns, equal_to in ((["cuont"], {}), (["count"], {"speceis": "chum"})):
        with pytest.raises(FieldtoolError, match="Did you mean"):
            season.select("weir", *columns, **equal_to)
