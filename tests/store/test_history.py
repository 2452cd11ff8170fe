from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldtool import DuplicateRecordError, FieldtoolError, Season, configure, import_file, revert, undo, versions
from fieldtool.store import queries
from fieldtool.store.proofing import proof_day, proof_status


def counts(season):
    return [row["count"] for row in season.rows("weir")]


def test_history_says_who_changed_what_and_when_and_any_version_comes_back(season, log, set_clock):
    record = log("weir", count=5, crew="AB")
    season.author = "CD"
    set_clock("2025-07-04 08:15")
    season.edit("weir", record, {"count": 6, "notes": "recount"})
    season.delete("weir", record)
    story = [(version.author, version.at[:16], version.what) for version in versions(season, "weir", record)]
    assert story == [
        ("AB", "2025-07-03T20:00", "entered"),
        ("CD", "2025-07-04T08:15", "count 5 -> 6, notes blank -> recount"),
        ("CD", "2025-07-04T08:15", "deleted"),
    ]
    assert [row["id"] for row in queries.deleted(season, season.form("weir"))] == [record]
    revert(season, "weir", record)
    assert counts(season) == [6]
    revert(season, "weir", record, 1)
    assert [(row["count"], row["notes"]) for row in season.rows("weir")] == [(5, None)]
    assert queries.deleted(season, season.form("weir")) == []


def test_a_deleted_day_does_not_come_back_beside_its_replacement(season, log):
    record = log("weir", count=5)
    season.delete("weir", record)
    log("weir", count=7)
    with pytest.raises(DuplicateRecordError):
        revert(season, "weir", record)
    assert counts(season) == [7]


@given(st.lists(st.tuples(st.sampled_from(["add", "edit", "delete", "set"]), st.integers(50, 99)), max_size=8))
def test_undo_walks_back_through_every_earlier_state(season, log, steps):
    def state():
        return sorted(season.rows("sample"), key=lambda row: row["id"]), season.settings.get("travel_days")

    states = [state()]
    for step, number in steps:
        ids = [row["id"] for row in season.rows("sample")]
        if step == "set":
            configure(season, {"travel_days": number})
        elif step == "add" or not ids:
            log("sample", length_mm=number)
        elif step == "edit":
            season.edit("sample", ids[number % len(ids)], {"length_mm": None, "weight_g": number})
        else:
            season.delete("sample", ids[number % len(ids)])
        if state() != states[-1]:
            states.append(state())
    with Season.open(season.path) as next_day:
        for expected in states[-2::-1]:
            undo(next_day)
            assert state() == expected
        with pytest.raises(FieldtoolError, match="nothing to undo"):
            undo(next_day)


def test_an_import_is_undone_whole_and_can_be_made_again(season):
    Path("w.csv").write_text("date,site,species,count\n2025-07-03,A,chum,1\n2025-07-04,A,chum,2\n")
    import_file(season, "weir", "w.csv")
    assert "import of w.csv: 2 records" in undo(season)
    assert counts(season) == []
    assert import_file(season, "weir", "w.csv").added == 2


def test_undo_takes_back_only_what_the_user_was_shown(season, log):
    log("weir", count=5)
    with pytest.raises(FieldtoolError, match="Something else"):
        undo(season, expected="another-1")
    assert counts(season) == [5]


def test_proofing_takes_a_second_person_and_lapses_on_a_change_but_not_on_a_lab_result(season, log):
    record, form = log("sample", length_mm=600, crew="AB"), season.form("sample")
    with pytest.raises(FieldtoolError, match="second person"):
        proof_day(season, "sample", "2025-07-03", "ab")
    proof_day(season, "sample", "2025-07-03", "CD")
    season.edit("sample", record, {"age": "0.3"})
    assert proof_status(season, form, "2025-07-03") == "proofed by CD"
    log("sample", site="Upper")
    assert proof_status(season, form, "2025-07-03") == "partly proofed by CD"
    season.edit("sample", record, {"length_mm": 610})
    assert proof_status(season, form, "2025-07-03") == "changed since proofed"


@pytest.mark.parametrize(
    ("text", "lengths"),
    [
        ("", [900, 650]),
        ("BEAR", [650]),
        ("king", [900]),
        ("length_mm>800", [900]),
        ("date=7/2 sex=f", [650]),
        ('site="upper river"', [900]),
        ("notes=", [900]),
        ("sex!=F", [900]),
        ("% ' _ ;--", []),
    ],
)
def test_search(season, log, text, lengths):
    log("sample", "07-02", length_mm=650, sex="F", notes="Bear bite")
    log("sample", "07-03", length_mm=900, species="chinook", site="Upper River")
    assert [row["length_mm"] for row in queries.search(season, season.form("sample"), text)[0]] == lengths


def test_the_commands(cli, season, log):
    record = log("weir", count=5)
    cli("edit", season.path, "weir", record, "count=6")
    cli("delete", season.path, "weir", record)
    assert cli.json("rows", season.path, "weir", "--deleted")[0]["count"] == 6
    assert "count 5 -> 6" in cli("history", season.path, "weir", record)
    assert "Undid deleting" in cli("undo", season.path)
    cli("revert", season.path, "weir", record, 1)
    assert cli.json("rows", season.path, "weir", "--search", "count=5")[0]["id"] == record
    assert "proofed by XY" in cli("proof", season.path, "weir", "2025-07-03", "--by", "XY")
