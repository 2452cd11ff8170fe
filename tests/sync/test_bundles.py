import datetime as dt
import random
import zlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldtool import Season, SyncError, import_file
from fieldtool.store.log import Change, Writer
from fieldtool_sync.bundle import FILE_LIMITS, REQUEST_LIMITS, Bundle, decode, encode
from tests.sync.days import five_logs, tagged_fish

WRITER = "aaaaaaaaaa"


def bundle_of(changes):
    return Bundle("P", 2025, "a", "office", changes=changes, writers={WRITER: Writer(WRITER, "a", None, 1)})


def change(counter=1, **parts):
    plain = Change(
        WRITER, counter, 1, "weir", f"{WRITER}-{counter}", "save", (), {}, "AB", "2025-07-03T20:00:00-08:00", None
    )
    return plain._replace(**parts)


def sealed(body):
    return b"\x89F\x01" + zlib.crc32(body).to_bytes(4) + body


texts = st.one_of(
    st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=8),
    st.from_regex(r"0?[0-9-]{1,10}", fullmatch=True),
)
scalars = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(-(2**60), 2**60),
    st.floats(allow_nan=False, allow_infinity=False),
    texts,
    st.dates().map(str),
)
values = st.one_of(scalars, st.lists(scalars, max_size=3), st.dictionaries(texts, scalars, max_size=3))


@given(
    st.lists(
        st.tuples(
            st.dictionaries(st.one_of(texts, st.sampled_from(["count", "tag"])), values),
            texts,
            st.datetimes(dt.datetime(1900, 1, 1), dt.datetime(2200, 1, 1)),
        ),
        max_size=6,
    )
)
def test_any_changes_come_out_as_they_went_in(parts):
    changes = [
        change(
            n,
            fields=fields,
            record=f"r{name}",
            author=name,
            at=at.replace(microsecond=0, tzinfo=dt.UTC).isoformat(),
            parents=(f"{WRITER}-1",) * (n % 2),
        )
        for n, (fields, name, at) in enumerate(parts, start=1)
    ]
    assert decode(encode(bundle_of(changes)), FILE_LIMITS, "it").changes == changes


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"\x89F\x02" + bytes(20), r"newer fieldtool \(bundle format 2"),
        (encode(bundle_of([change()]))[:-1], "cut short or garbled"),
        (sealed(b"\1" + zlib.compress(bytes(9 << 20), wbits=-15)), "expands to over the limit of 8 MB"),
        (encode(bundle_of([change(n) for n in range(1, 10_002)])), "limit of 10,000 changes"),
        (
            encode(bundle_of([change(n, fields={"notes": "x" * 90_000}) for n in range(1, 400)])),
            "unpacks to over the limit",
        ),
        (encode(bundle_of([change(fields={"notes": "a\0b"})])), "cannot be stored"),
        (encode(bundle_of([change(fields={"count": float("nan")})])), "cannot be stored"),
        (encode(bundle_of([change(action=5)])), "over its limit"),
        (encode(bundle_of([change(author=7)])), "author"),
    ],
    ids=range(9),
)
def test_what_is_malformed_or_past_a_limit_is_refused_by_name(data, reason):
    with pytest.raises(SyncError, match=reason):
        decode(data, REQUEST_LIMITS, "it")


@pytest.mark.parametrize("imported", [False, True], ids=["typed", "imported"])
@pytest.mark.parametrize(("day", "limit"), [(tagged_fish, 1960), (five_logs, 340)])
def test_a_day_fits_a_satellite_message(cli, a, b, laptop, set_clock, day, limit, imported):
    for other in map(laptop, "cde"):
        other.add("sample")
        a.sync(other)
    cli("sync", a.path, "office.db")
    cli("sync", b.path, "office.db")
    rng, time = random.Random(2), dt.datetime(2025, 7, 3, 8)
    records = day("2025-07-03")
    for form in dict(records):
        rows = [record for own, record in records if own == form]
        with Season.open(a.path) as sitting:
            if imported:
                Path(f"{form}.csv").write_text(
                    "\n".join(",".join(map(str, row)) for row in [rows[0], *map(dict.values, rows)])
                )
                import_file(sitting, form, f"{form}.csv")
            for row in () if imported else rows:
                set_clock(str(time := time + dt.timedelta(seconds=rng.randint(20, 400))))
                sitting.add(form, row)
    cli("bundle", "write", a.path, "day.ftb")
    size = Path("day.ftb").stat().st_size
    print(f"{day.__name__}, {'imported' if imported else 'typed'}: {size} bytes")
    assert size <= limit
    cli("bundle", "read", b.path, "day.ftb")
    assert b.everything() == a.everything()


def test_a_bundle_holds_what_is_not_acknowledged_other_laptops_changes_included(cli, a, b, laptop):
    c = laptop("c")
    c.add("sample")
    a.sync(c)
    for attempt in ("lost.ftb", "second.ftb"):
        a.add("sample")
        cli("bundle", "write", a.path, attempt, "--to", "b")
    for _ in range(2):
        cli("bundle", "read", b.path, "second.ftb")
    assert b.everything() == a.everything()
    assert "0 changes" in cli("bundle", "write", b.path, "reply.ftb", "--to", "a")
    cli("bundle", "read", a.path, "reply.ftb")
    a.add("sample")
    assert "1 change " in cli("bundle", "write", a.path, "third.ftb", "--to", "b")


def test_bundles_ahead_of_their_turn_are_kept_and_the_gap_is_named(cli, a, b):
    for day in (1, 2, 3):
        a.add(date=f"07-0{day}", count=day)
        cli("bundle", "write", a.path, f"{day}.ftb", "--new")
    assert "(without --new)" in cli.refuses("bundle", "write", a.path, "3.ftb", "--new")
    assert "Bundle 3 from a is kept, waiting for bundle 1, 2" in cli("bundle", "read", b.path, "3.ftb")
    assert "waiting for bundle 2:" in cli("bundle", "read", b.path, "1.ftb")
    assert len(cli.json("status", b.path)["waiting"]) == 1
    Path("3.ftb").unlink()
    cli("bundle", "read", b.path, "2.ftb")
    assert (b.column(), cli.json("status", b.path)["waiting"]) == ([1, 2, 3], [])


def test_a_laptop_that_lost_its_file_is_told_so_and_is_sent_everything_again(cli, a, b, laptop):
    a.add(count=1)
    a.sync(b)
    b.season.close()
    b.path.unlink()
    b = laptop("b")
    cli("bundle", "write", a.path, "1.ftb", "--to", "b")
    assert "a has changes that are not here" in cli("bundle", "read", b.path, "1.ftb")
    cli("bundle", "write", b.path, "2.ftb", "--to", "a")
    cli("bundle", "read", a.path, "2.ftb")
    cli("bundle", "write", a.path, "3.ftb", "--to", "b")
    cli("bundle", "read", b.path, "3.ftb")
    assert b.column() == [1]


def test_a_laptop_joins_from_a_bundle_and_takes_the_name_that_it_was_sent_under(cli, a):
    a.add(count=1)
    cli("bundle", "write", a.path, "all.ftb", "--to", "upper", "--all")
    cli("join", "all.ftb", "new.db")
    assert (cli.json("status", "new.db")["laptop"], len(cli.json("rows", "new.db", "weir"))) == ("upper", 1)


@pytest.mark.parametrize(("project", "year"), [("Elsewhere", 2025), ("Test Creek", 2024)])
def test_another_seasons_bundle_is_refused_by_name_with_the_rest_of_the_batch(cli, a, b, laptop, project, year):
    a.add(count=1)
    cli("bundle", "write", a.path, "ours.ftb")
    cli("bundle", "write", laptop("other", project, year).path, "theirs.ftb")
    assert f"is for {project} {year}, but this season is Test Creek 2025" in cli.refuses(
        "bundle", "read", b.path, "ours.ftb", "theirs.ftb"
    )
    assert b.column() == []


def test_a_bundle_is_never_written_over_another_kind_of_file(cli, a, b):
    assert "is not a bundle" in cli.refuses("bundle", "write", a.path, "b.db")


@pytest.mark.parametrize("order", [("a", "copy"), ("copy", "a")])
def test_a_copied_file_with_the_same_name_converges_by_bundles_alone(cli, a, order):
    a.add(date="07-01", count=1)
    cli("sync", a.path, "office.db")
    a.season.connection.execute("VACUUM INTO 'copy.db'")
    a.add(date="07-04", count=4)
    cli("add", "copy.db", "weir", "date=2025-07-05", "site=Creek", "species=chum", "count=5")
    for name in order:
        cli("bundle", "write", f"{name}.db", f"{name}.ftb")
        cli("bundle", "read", "office.db", f"{name}.ftb")
    cli("bundle", "write", "office.db", "down.ftb", "--to", "a")
    for name in order:
        cli("bundle", "read", f"{name}.db", "down.ftb")
        assert [row["count"] for row in cli.json("rows", f"{name}.db", "weir")] == [1, 4, 5]


def test_a_slip_in_the_target_does_not_stand_in_for_the_office(cli, a):
    cli("sync", a.path, "office.db")
    a.add(count=4)
    assert "https://" in cli.refuses("sync", a.path, "127.0.0.1:8750")
    assert "own file" in cli.refuses("sync", a.path, a.path)
    cli("sync", a.path, "ofice.db")
    assert "2 changes" in cli("bundle", "write", a.path, "up.ftb")


def test_status_says_that_the_file_is_incomplete_until_the_changes_come(cli, a, b):
    a.add(count=1)
    for name in ("lost.ftb", "empty.ftb"):
        cli("bundle", "write", a.path, name, "--to", "b", "--new")
    cli("bundle", "read", b.path, "empty.ftb")
    assert "This file is incomplete: a has at least 2 more changes" in cli("status", b.path)
    assert [notice["code"] for notice in cli.json("status", b.path)["incomplete"]] == ["changes_awaited"]
    cli("bundle", "read", b.path, "lost.ftb")
    assert cli.json("status", b.path)["incomplete"] == []
