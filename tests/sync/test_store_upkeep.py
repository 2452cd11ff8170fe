"""Verifying, backing up, restoring, upgrading and reading a store. On SQLite and PostgreSQL, unless it names one."""

import lzma
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa

from fieldtool import SyncError, define
from fieldtool.store import projection
from fieldtool_sync.central import sqlite_file, tokens
from fieldtool_sync.central.store import CentralStore

SOUND = "Every table matches the change log"
RELEASED_STORE = Path(__file__).parents[1] / "formats" / "1" / "store.db"


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(sqlite_file, "BUSY_TIMEOUT_SECONDS", 0.2)


def test_own_fields_of_any_name_sync_and_never_choose_the_project_or_year(cli, address, office, sql, a):
    names = ("project", "year", "form", "field", "value", "season", "record", "key")
    define(a.season, "form", {"name": "conflicts"})
    for form in ("weir", "conflicts"):
        for name in names:
            define(a.season, "field", {"form": form, "name": name})
    a.season.edit("weir", a.add(count=1), dict.fromkeys(names, "1999"))
    a.add(date="07-04", count=2)
    a.season.add("conflicts", {"date": "2025-07-03", "site": "Creek"} | dict.fromkeys(names, "1999"))
    a.sync(office)
    assert sql("SELECT project, year, count FROM weir ORDER BY count") == [("Test Creek", 2025, n) for n in (1, 2)]
    assert sql("SELECT project, year, count(*) FROM own_values WHERE value = '1999' GROUP BY 1, 2") == [
        ("Test Creek", 2025, 16)
    ]
    assert SOUND in cli("verify", address)


def test_history_comes_from_the_log_and_verify_rebuilds_every_table(cli, address, office, sql, laptop, a):
    old = laptop("old", year=2024)
    define(old.season, "field", {"form": "weir", "name": "turbidity"})
    old.add(count=100, turbidity="high")
    old.add("sample", length_mm=600)
    old.sync(office)
    tables = ("weir", "sample", "own_values", "conflicts", "_keys", "_settings")
    before = [sorted(sql(f"SELECT * FROM {table}")) for table in tables]
    for damage in (
        "UPDATE weir SET count = 9999",
        "INSERT INTO weir (project, year, id, count) VALUES ('Test Creek', 2024, 'x', 1), ('Nowhere', 1999, 'y', 1)",
        "INSERT INTO conflicts VALUES ('Test Creek', 2024, 'weir', 'x')",
        "DROP TABLE sample",
        "DELETE FROM own_values",
        "DELETE FROM _keys",
        "UPDATE _settings SET value = 'not even JSON'",
    ):
        sql(damage)
    assert [row["count"] for row in office.earlier_counts("Test Creek", 2025)] == [100]
    assert 'count was "9999", and the log says "100"' in cli("verify", address)
    assert [sorted(sql(f"SELECT * FROM {table}")) for table in tables] == before
    assert SOUND in cli("verify", address)


@pytest.mark.parametrize(
    "damage",
    ["DELETE FROM _changes WHERE position = 3", "UPDATE _changes SET fields = '{'", "UPDATE _writers SET counter = 9"],
)
def test_a_damaged_log_fails_verify_and_is_not_backed_up(cli, address, office, sql, a, damage):
    a.add(count=1)
    a.add(date="07-04", count=2)
    a.sync(office)
    sql(damage)
    Path("copies").mkdir()
    assert "is damaged" in cli.refuses("verify", address)
    assert "is damaged" in cli.refuses("backup", address, "copies")
    assert list(Path("copies").iterdir()) == []


def test_tables_built_under_other_rules_are_built_again(address, office, sql, a, monkeypatch):
    a.add(count=1)
    a.sync(office)
    for table in ("weir", "_keys", "_settings"):
        sql(f"DELETE FROM {table}")
    monkeypatch.setattr(projection, "MERGE_RULES", projection.MERGE_RULES + 1)
    CentralStore(address).close()
    assert [sql(f"SELECT count(*) FROM {table}") for table in ("weir", "_keys", "_settings")] == [[(1,)]] * 3


def backed_up(cli, address):
    Path("copies").mkdir()
    cli("backup", address, "copies")
    (copy,) = Path("copies").iterdir()
    return copy


def test_a_restore_keeps_revocations_and_camps_send_the_rest_again(cli, address, office, sql, a, laptop):
    stolen = tokens.add_token(office, "stolen", "Test Creek")
    a.add(count=1)
    a.sync(office)
    copy = backed_up(cli, address)
    assert SOUND in cli("verify", copy)
    tokens.revoke_token(office, "stolen")
    later = tokens.add_token(office, "later", "Test Creek")
    a.add(date="07-04", count=2)
    a.sync(office)

    said = cli("restore", address, copy)
    assert "Check the tokens" in said and "1 live token: later" in said
    assert (tokens.grant_for(office, stolen), tokens.grant_for(office, later).name) == (None, "later")
    assert sql("SELECT count FROM weir") == [(1,)]
    (kept,) = Path().glob("*before-restore.db")
    assert cli.json("seasons", kept)[0]["changes"] == 3
    a.sync(office)
    laptop("next", year=2026).sync(office)
    assert (sql("SELECT sum(count) FROM weir"), len(office.seasons())) == ([(3,)], 2)


def test_a_backup_fills_an_empty_store_of_either_kind(cli, address):
    assert "any revoked since works again" in cli("restore", address, shutil.copy(RELEASED_STORE, "copy.db"))
    assert cli.json("seasons", address) == cli.json("seasons", "copy.db")
    assert SOUND in cli("verify", address)
    assert Path("copy.db").read_bytes() == RELEASED_STORE.read_bytes()


def test_a_stored_sample_of_the_formats_additions_opens_whole(cli, address):
    """Never change the sample. When the format gains more, add another."""
    Path("sample.db").write_bytes(lzma.decompress(Path(__file__).with_name("store_additions_1.db.xz").read_bytes()))
    cli("restore", address, "sample.db")
    for store in (address, "sample.db"):
        (season,) = cli.json("seasons", store)
        assert (season["former_names"], bool(season["closed_at"]), season["held"]) == (["Fish Creeek"], True, 1)
        (token,) = cli.json("token", "list", store)
        assert (token["expires_at"][:10], token["past_seasons"]) == ("2099-01-01", True)
        sent = [row for row in cli.json("token", "sent", store, "canyon") if row["form"] == "weir"]
        assert [(row["fields"]["count"], row["state"]) for row in sent] == [
            (1, "stored"),
            (2, "set aside"),
            (3, "held"),
        ]
        assert SOUND in cli("verify", store)


@pytest.mark.parametrize("keep", [0, 50, 9000])
def test_a_store_file_that_is_cut_short_is_kept_and_restored(cli, a, keep):
    a.add(count=1)
    cli("sync", a.path, "office.db")
    copy = backed_up(cli, "office.db")
    assert "not a central store" in cli.refuses("restore", a.path, copy)
    assert "not a backup of a central store" in cli.refuses("restore", "office.db", a.path)
    os.truncate("office.db", keep)
    if keep > 100:
        assert "is damaged" in cli.refuses("verify", "office.db")
    cli("restore", "office.db", copy)
    assert cli.json("seasons", "office.db")[0]["changes"] == 2
    assert Path("office_before-restore.db").stat().st_size == keep


def test_an_open_query_holds_up_no_camp_and_a_camp_no_reader(cli, address, office, a):
    a.add(count=1)
    a.sync(office)
    with office.database.snapshot() as analyst:
        assert analyst.scalar(sa.text("SELECT count(*) FROM weir")) == 1
        a.add(date="07-04", count=2)
        assert "Sent 1 change" in cli("sync", a.path, address)
        assert analyst.scalar(sa.text("SELECT count(*) FROM weir")) == 1
    with office.replica("Test Creek", 2025).writing():
        assert cli.json("seasons", address)[0]["changes"] == 3
        assert "2 records" in cli("export", address, "out")
        assert SOUND in cli("verify", address)


def test_a_sqlite_store_is_whole_in_its_one_file_between_syncs(a):
    with CentralStore("office.db", create=True) as office:
        a.add(count=1)
        a.sync(office)
        assert Path("office.db-wal").stat().st_size == 0


def test_a_locked_sqlite_store_is_called_locked(cli, a):
    cli("sync", a.path, "office.db")
    with closing(sqlite3.connect("office.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        assert "locked by another program" in cli.refuses("sync", a.path, "office.db")


def test_a_store_once_reached_over_a_share_keeps_the_journal_that_is_safe_there(cli, a, monkeypatch):
    def journal():
        with closing(sqlite3.connect("office.db")) as connection:
            return connection.execute("PRAGMA journal_mode").fetchone()[0]

    cli("sync", a.path, "office.db")
    assert journal() == "wal"
    with monkeypatch.context() as shared:
        shared.setattr(sqlite_file, "_mounted_file_systems", lambda: {"/": "ext4", str(Path.cwd()): "cifs"})
        with closing(sqlite3.connect("office.db")) as at_the_office:
            at_the_office.execute("SELECT * FROM weir").fetchall()
            assert "not safe over a network share" in cli.refuses("sync", a.path, "office.db")
        cli("sync", a.path, "office.db")
    cli("sync", a.path, "office.db")
    assert journal() == "delete"


def reading_commands(store):
    return [
        ("seasons", store),
        ("export", store, "out"),
        ("token", "list", store),
        ("held", "list", store),
        ("verify", store),
        ("backup", store, "."),
        ("join", store, "joined.db"),
        ("fetch-history", "joined.db", store),
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX permissions")
@pytest.mark.parametrize("upgraded", [False, True])
def test_a_store_and_a_season_on_a_locked_drive_are_read_and_the_lock_is_named(cli, upgraded):
    # Root ignores permissions unless it gives that power up.
    as_anyone = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if as_anyone and not shutil.which("setpriv"):
        pytest.skip("root can write anywhere")

    def run(*arguments, status=0):
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        command = [*as_anyone, sys.executable, "-m", "fieldtool", *arguments]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stderr

    stick = Path("stick")
    stick.mkdir()
    for name in ("store.db", "season.db"):
        shutil.copy(RELEASED_STORE.with_name(name), stick)
        if upgraded:
            cli("verify", stick / name)
        (stick / name).chmod(0o444)
    if not upgraded:  # In a folder that is not locked, a reader must still leave no side files.
        stick.chmod(0o555)
    for command in reading_commands("stick/store.db"):
        run(*command)
    cli("settings", "joined.db", "travel_days=9")
    for name in ("store.db", "season.db"):
        assert "is read-only" in run("sync", "joined.db", f"stick/{name}", status=1)
    assert sorted(file.name for file in stick.iterdir()) == ["season.db", "store.db"]
    stick.chmod(0o755)


def test_postgres_readers_need_only_select_before_and_after_an_upgrade(cli, first_release, new_postgres_database):
    address = new_postgres_database()
    first_release("new", "old.db", "--project", "P", "--year", 2025)
    first_release("add", "old.db", "weir", "date=2025-07-03", "site=Weir", "species=chum", "count=5")
    first_release("sync", "old.db", address)
    role = f"analyst_{address[-8:]}"
    with CentralStore(address, upgrade=False) as store, store.database.transaction() as connection:
        connection.exec_driver_sql(f"CREATE ROLE {role} LOGIN; GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
    as_analyst = address.replace("fieldtool@", f"{role}@")
    for _ in ("before", "after"):
        for command in reading_commands(as_analyst):
            cli(*command)
        assert [row["count"] for row in cli.json("rows", "joined.db", "weir")] == [5]
        cli("token", "add", address, _, "--project", "P")
    assert cli.json("token", "sent", as_analyst, "after") == []
    cli("settings", "joined.db", "travel_days=9")
    assert "does not let this user" in cli.refuses("sync", "joined.db", as_analyst)
    with pytest.raises(SyncError, match="does not let this user"), CentralStore(as_analyst) as store:
        tokens.add_token(store, "x", "P")


def test_what_the_first_release_misfiles_is_mended(cli, address, office, sql, laptop, first_release):
    king = laptop("king", "King River")
    king.add(count=100)
    king.sync(office)
    first_release("new", "old.db", "--project", "Fish Creek", "--year", 2025)
    first_release("define", "old.db", "field", "form=weir", "name=project")
    for day, project in ((3, "King River"), (4, "Nowhere")):
        values = (f"date=2025-07-0{day}", "site=Weir", "species=chum", f"count={day}", f"project={project}")
        first_release("add", "old.db", "weir", *values)
        first_release("sync", "old.db", address)
        assert sql(f"SELECT project FROM weir WHERE count = {day}") == [(project,)]
        if day == 3:
            assert "rebuilt" in cli("verify", address)
        else:
            CentralStore(address).close()
    expected = [("Fish Creek", 3), ("Fish Creek", 4), ("King River", 100)]
    assert sql("SELECT project, count FROM weir ORDER BY count") == expected
    assert SOUND in cli("verify", address)


def test_verify_says_what_the_log_can_give_back_of_the_first_releases_merges(cli, address, first_release):
    for camp, lengths in (("a", (500, 510, 520)), ("b", (500, 610, 620))):
        rows = [f"2025-07-03,Creek,chum,{length}" for length in lengths]
        Path("lengths.csv").write_text("\n".join(["date,site,species,length_mm", *rows]))
        first_release("new", f"{camp}.db", "--project", "P", "--year", 2025)
        first_release("import", f"{camp}.db", "sample", "lengths.csv")
        first_release("sync", f"{camp}.db", address)
    assert "P 2025: The log can give back up to 1 fish" in cli("verify", address)
