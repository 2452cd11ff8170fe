"""Any input gives records or a clear refusal, and leaves a season and a store usable.

A few seeds run each time. For more: FIELDTOOL_FUZZ_SEEDS=500 pytest tests/sync/test_fuzz.py
"""

import base64
import datetime as dt
import os
import random
import secrets
import tracemalloc
import zlib
from pathlib import Path

import pytest
from click.testing import CliRunner

from fieldtool import Season, SyncError
from fieldtool.cli import main
from fieldtool.forms.catalog import DEFINITION_KINDS, settings_form, shared_form, shipped_forms
from fieldtool.store.log import Change, Writer, short_id
from fieldtool.store.settings import SETTINGS
from fieldtool.store.verify import verify
from fieldtool_sync.bundle import FILE_LIMITS, REQUEST_LIMITS, Bundle, decode, encode
from fieldtool_sync.inbox import open_inbox
from fieldtool_sync.text_lines import Line, as_lines
from tests.sync.conftest import Laptop
from tests.sync.days import five_logs, tagged_fish
from tests.sync.test_bundles import sealed

SEEDS = range(int(os.environ.get("FIELDTOOL_FUZZ_SEEDS", "3")))
NAMES = [
    "",
    " ",
    "a",
    "office",
    "id",
    "project",
    "year",
    "own",
    "Own",
    "select",
    "a/b",
    "%",
    '"; --',
    "[b]",
    "é\x1b[2J",
    "x" * 80,
]
SCALARS = [None, True, False, 0, 1, -1, 7, 650, 2**31, 2**60, -(2**60), 0.5, 1e308, -1e-300, *NAMES, "chum", "Creek"]
SCALARS += [
    "2025-07-03",
    "2025-02-30",
    "1000-01-01",
    "2999-12-31",
    "07:30",
    "1e999",
    "nan",
    "9" * 5000,
    "1.3",
    "٣",
    "\n",
]
SCALARS += ["integer", "text", "decimal", "code", "date", "weir", "sample"]
SETTING_KINDS = [*DEFINITION_KINDS, "site", "listed", "accepted", "proofed", "tallied", "unknown"]
SCRAPS = [
    "FT1 ",
    "FT9 ",
    "/",
    "-",
    ".",
    "0",
    "9999",
    "\n",
    "<br>",
    "<",
    "&#",
    "&#x110000;",
    "=",
    "=\n",
    "\0",
    "\ufeff",
    "٣",
]


@pytest.fixture
def day(cli, a, monkeypatch):
    monkeypatch.setattr(secrets, "token_bytes", random.Random(0).randbytes)
    for form, record in [*five_logs("2025-07-03"), *tagged_fish("2025-07-03")[:8]]:
        a.season.add(form, record)
    a.season.edit("marking", a.season.rows("marking")[0]["id"], {"length_mm": 700})
    cli("bundle", "write", a.path, "day.ftb")
    return Path("day.ftb").read_bytes()


def mutated(rng, data, scraps=()):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 1, 2, 5])):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        added = rng.choice([b"", rng.randbytes(1), b"\xff" * 9, data[other : other + 20], *scraps])
        data[at : at + rng.choice([0, 1, 1, 1, 8])] = added
    return bytes(data)


def with_spoiled_body(rng, data):
    body = zlib.decompress(data[8:], wbits=-15) if data[7] else data[8:]
    return sealed(b"\0" + mutated(rng, body))


def any_value(rng, depth=0):
    kind = rng.random() if depth < 2 else 1
    if kind < 0.05:
        return [any_value(rng, depth + 1) for _ in range(rng.randrange(3))]
    if kind < 0.1:
        return {rng.choice(NAMES): any_value(rng, depth + 1) for _ in range(rng.randrange(3))}
    return rng.choice(SCALARS)


def any_fields(rng, form, usual):
    names = [*form.fields, *NAMES] if form else NAMES
    return usual | {name: any_value(rng) for name in rng.sample(names, rng.randrange(4))}


def any_setting(rng):
    if rng.random() < 0.3:
        return rng.choice(list(settings_form().fields)), any_value(rng)
    kind, name = rng.choice([*SETTING_KINDS, "form", "field", "field"]), rng.choice([*NAMES, "own", "own", "count"])
    if kind not in DEFINITION_KINDS or rng.random() < 0.1:
        return f"{kind}/{name}", any_value(rng)
    form = rng.choice(["weir", "own"])
    usual = {"name": name, "title": "Own", "form": form, "type": rng.choice(["integer", "text"]), "species": "chum"}
    usual = {part: value for part, value in usual.items() if part in shared_form(kind).fields}
    return f"{kind}/{form}/{name}" if kind == "field" else f"{kind}/{name}", any_fields(rng, shared_form(kind), usual)


def strange_bundle(rng, earlier):
    """Well formed, but of changes that no laptop would make. Most can be stored; some build on nothing."""
    bundle = Bundle("Test Creek", 2025, rng.choice(NAMES[2:12]), rng.choice(NAMES[2:12]))
    bundle.serial, bundle.wanted = rng.choice([0, 1, 2, 2**31]), rng.choice([0, 0, 5])
    writer, known = short_id(rng.randbytes(6)), list(earlier)
    follows = rng.choice([None, None, rng.choice(known).id, rng.choice(known).id, f"{writer}-1"])
    bundle.writers[writer] = Writer(writer, rng.choice(NAMES), follows, 1)
    bundle.heads = [(rng.choice([writer, rng.choice(known).writer]), rng.choice([0, 1, 2**60])) for _ in range(2)]
    for counter in range(1, rng.randrange(2, 25)):
        other, form = rng.choice(known), rng.choice([*shipped_forms(), *["weir", "own", SETTINGS] * 6, *NAMES[1:]])
        record = rng.choice([f"{writer}-{counter}"] * 4 + [other.record, rng.choice(NAMES[1:])])
        usual = {"date": "2025-07-03", "site": "Creek", "species": "chum", "count": 5}
        fields = any_fields(rng, shipped_forms().get(form), usual)
        if form == SETTINGS:
            record, value = any_setting(rng)
            fields = rng.choice([{"value": value}] * 9 + [fields])
        elif rng.random() < 0.3:
            form, record = other.form, other.record
        time = dt.datetime(rng.choice([2, 1969, 2025, 2025, 9998]), 7, 3, tzinfo=dt.timezone(dt.timedelta(hours=-23)))
        change = Change(
            writer=writer,
            counter=counter,
            action=rng.randint(1, counter),
            form=form,
            record=record,
            kind=rng.choice(["save"] * 5 + ["delete"]),
            parents=rng.choice([(), (), (other.id,), (other.id, other.id, rng.choice(known).id)]),
            fields=fields,
            author=rng.choice(NAMES),
            at=time.isoformat(),
            source=rng.choice([None, None, *NAMES[:3]]),
            undoes=rng.choice([None] * 6 + [other.id, f"{writer}-{counter}", "nothing"]),
        )
        bundle.changes += [change] * rng.choice([1] * 9 + [2])
        known.append(change)
    return encode(bundle)


def run(*arguments):
    """A refusal is an answer; any other exception fails the test."""
    result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code in (0, 1), result.output
    assert "\x1b" not in result.output
    return result


@pytest.mark.parametrize("seed", SEEDS)
def test_spoiled_bytes_are_refused_or_decoded(day, seed):
    rng, refused = random.Random(seed), 0
    for _ in range(500):
        data = rng.choice([mutated, with_spoiled_body, with_spoiled_body])(rng, day)
        try:
            bundle = decode(data, REQUEST_LIMITS, "it")
        except SyncError as error:
            assert str(error).startswith("it ")
            assert "Nothing was stored" in str(error)
            refused += 1
        else:
            # What was taken in must be fit to pass on.
            assert decode(encode(bundle), REQUEST_LIMITS, "it").changes == bundle.changes
    assert 200 < refused < 500


@pytest.mark.parametrize("seed", SEEDS)
def test_spoiled_text_gives_the_bundle_that_was_sent_or_a_problem(day, seed):
    rng, outcomes = random.Random(seed), set()
    text = "\n".join(as_lines(day))
    for _ in range(300):
        forged = Line(rng.choice("1119"), text[4:9], rng.choice([0, 1, 99]), rng.choice([0, 1, 9999]), "A" * 9)
        source = rng.choice([text, text, text, f"{forged}\n{text}", str(forged)])
        data = source.encode(rng.choice(["utf-8", "utf-8", "utf-16"]))
        data = rng.choice([data, data, base64.encodebytes(data)])
        inbox = open_inbox(pasted=mutated(rng, data, [scrap.encode() for scrap in SCRAPS]))
        assert [arrival.data for arrival in inbox.arrivals] == [day] or (inbox.problems and not inbox.arrivals)
        assert all(len(str(problem)) < 1000 for problem in inbox.problems)
        outcomes.add(bool(inbox.arrivals))
    assert outcomes == {True, False}


@pytest.mark.parametrize("scrap", ["FT1 ABCDE 1/9999 ", "FT1", "<A", "&#9", "A", "QUFB" * 10 + "\n", " ", "-", ">"])
def test_a_flood_of_one_thing_is_searched_in_bounded_memory(scrap):
    flood = b"FT1 ABCDE 1/2 " + scrap.encode() * (200_000 // len(scrap))
    tracemalloc.start()
    try:
        inbox = open_inbox(pasted=flood)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (inbox.arrivals, bool(inbox.problems)) == ([], True)
    assert peak < 100 * len(flood)


def test_text_over_the_limit_is_refused_by_it():
    (problem,) = open_inbox(pasted=b"a" * (FILE_LIMITS.size + 1)).problems
    assert "over the limit of 16 MB" in problem.text


@pytest.mark.parametrize("seed", SEEDS)
def test_strange_bundles_leave_a_season_and_a_store_usable(cli, address, office, b, day, seed):
    rng, earlier = random.Random(seed), decode(day, FILE_LIMITS, "it").changes
    Path("inbox").mkdir()
    for number in range(12):
        Path("inbox", f"strange{number}.ftb").write_bytes(strange_bundle(rng, earlier))
        Path("inbox", f"spoiled{number}.ftb").write_bytes(with_spoiled_body(rng, day))
    for reader in (b.path, address):
        cli("bundle", "read", reader, "day.ftb")
        result = run("bundle", "read", reader, "inbox")
        assert "new change" in result.stdout, result.stderr
    assert b.season.log.last_position() > len(earlier)

    for command in ("status", "check", "brief", "estimate", "settings"):
        run(command, b.path)
    cli("export", b.path, "exported")
    cli("seasons", address)
    run("add", b.path, "sample", "date=2025-07-03", "site=Creek", "species=chum")
    assert verify(b.season).repaired == {}

    cli("sync", b.path, address)
    cli("bundle", "write", address, "all.ftb", "--to", "new", "--all", "--project", "Test Creek", "--year", 2025)
    cli("join", "all.ftb", "new.db")
    with Season.open("new.db") as new:
        assert Laptop(new).everything() == b.everything()
