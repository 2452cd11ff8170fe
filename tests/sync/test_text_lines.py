"""A bundle's lines, after all that mail programs, messengers and tired hands do to them."""

import base64
import html
import json
import quopri
import random
import textwrap
from email.message import EmailMessage
from itertools import count
from pathlib import Path

import pytest
from click.testing import CliRunner

from fieldtool.cli import main
from fieldtool_sync.bundle import Bundle, encode
from fieldtool_sync.inbox import open_inbox
from fieldtool_sync.text_lines import as_lines
from tests.sync.days import tagged_fish


@pytest.fixture
def lines(cli, a):
    for form, record in tagged_fish("2025-07-03"):
        a.season.add(form, record)
    cli("bundle", "write", a.path, "day.txt", "--text")
    return Path("day.txt").read_text().splitlines()


def as_mail(lines, encoding, charset="utf-8"):
    message = EmailMessage()
    message["Subject"] = "Re: fish 1/2"
    text = "Hei på deg. Gauge 3 ft 1 today 7/3 ok\n" + "\n".join(lines) + "\n-- \nsent by satellite"
    message.set_content(text, cte=encoding, charset=charset)
    return message.as_bytes()


def attached(data):
    message = EmailMessage()
    message.set_content("See attached.")
    message.add_attachment(data, "application", "octet-stream", filename="it")
    return message.as_bytes()


def each(change, between="\n"):
    return lambda lines: between.join(map(change, lines)).encode()


def cut(line, width, between):
    return between.join(line[start : start + width] for start in range(0, len(line), width))


JOURNEYS = {
    "shuffled and repeated": lambda lines: "\n".join(random.Random(1).sample(lines * 2, 2 * len(lines))).encode(),
    "lower case in UTF-16": lambda lines: "\r\n".join(lines).lower().encode("utf-16"),
    "UTF-16 with no mark": lambda lines: "\r\n".join(lines).encode("utf-16-be"),
    "UTF-16 added to UTF-8": lambda lines: lines[0].encode() + "\n".join(lines[1:]).encode("utf-16"),
    "UTF-8 added to UTF-16": lambda lines: lines[0].encode("utf-16") + "\n".join(lines[1:]).encode(),
    "quoted and wrapped": each(lambda line: "\n".join(f"> {part}" for part in textwrap.wrap(line, 70))),
    "wrapped anywhere": each(lambda line: cut(line, 7, "\r\n| ")),
    "one sent again": lambda lines: "\n".join(
        [lines[0][:20] + "?" + lines[0][21:], "FT1 " + "AB"[lines[1][4] == "A"] + lines[1][5:], *lines]
    ).encode(),
    "no full stops": each(lambda line: line[:-1]),
    "run together": each(lambda line: line[:-1].replace(" ", ""), ""),
    "digits for letters": each(lambda line: line.translate(str.maketrans("OIB", "018"))),
    "letters for digits": each(lambda line: line.translate(str.maketrans("01", "Ol"))),
    "5 for an S": each(lambda line: line[:20] + line[20:].replace("S", "5", 1)),
    "in groups, with a dash": each(lambda line: cut(line, 5, " \u200b").replace("-", " \u2013 ")),
    "web page": each(lambda line: f"<div>&gt; {cut(line, 40, '<br />').replace(' ', '&nbsp;', 2)}</div>"),
    "escaped web page": each(lambda line: html.escape(cut(line, 60, "<br>"))),
    "XML export": each(lambda line: f'<sms date="1" body="{line}" />'),
    "JSON export": lambda lines: json.dumps([cut(line, 60, "\n") for line in lines]).replace("/", "\\/").encode(),
    "8-bit mail": lambda lines: as_mail(lines, "8bit"),
    "quoted-printable mail": lambda lines: as_mail(lines, "quoted-printable"),
    "quoted-printable body": lambda lines: quopri.encodestring("\n".join(lines).replace(" ", "\xa0").encode()),
    "base64 mail": lambda lines: as_mail(lines, "base64"),
    "base64 body in UTF-16": lambda lines: base64.encodebytes("\n".join(lines).encode("utf-16")),
    "a mailbox": lambda lines: b"\n".join(b"From camp Thu Jul 3\n" + as_mail([line], "base64") for line in lines),
    "mails run together": lambda lines: b"".join(
        as_mail([line], ("base64", "quoted-printable", "8bit")[at % 3]) for at, line in enumerate(lines)
    ).replace(b"\n", b"\r\n"),
    "forwarded as an attachment": lambda lines: attached(as_mail(lines, "base64")),
}


@pytest.mark.parametrize("place", ["inbox", "inbox/came"])
@pytest.mark.parametrize("journey", JOURNEYS)
def test_text_lines_survive_the_journey(cli, a, b, lines, journey, place):
    Path("inbox").mkdir()
    Path("inbox/came").write_bytes(JOURNEYS[journey](lines))
    cli("bundle", "read", b.path, place)
    assert b.everything() == a.everything()


def test_lines_are_short_and_plain(lines):
    assert max(map(len, lines)) <= 130
    assert set("".join(lines)) <= set("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 .-/")


def test_a_bundle_file_attached_to_a_saved_mail_is_read(cli, a, b):
    a.add(count=4)
    cli("bundle", "write", a.path, "day.ftb")
    Path("mail.eml").write_bytes(attached(Path("day.ftb").read_bytes()))
    cli("bundle", "read", b.path, "mail.eml")
    assert b.column() == [4]


def test_lines_can_be_piped_in(a, b, lines):
    assert CliRunner().invoke(main, ["bundle", "read", str(b.path), "-"], input="\n".join(lines)).exit_code == 0
    assert b.everything() == a.everything()


def test_two_bundles_whose_lines_share_a_name_are_both_read():
    by_name = {}
    for serial in count(1):
        data = encode(Bundle(random.Random(serial).randbytes(40).hex(), 2025, "a", "office", serial=serial))
        first = by_name.setdefault(tuple(as_lines(data)[0].split()[1:3]), data)
        if first != data:
            break
    inbox = open_inbox(pasted="\n".join([*as_lines(first), *reversed(as_lines(data))]).encode())
    assert ({arrival.data for arrival in inbox.arrivals}, inbox.problems) == ({first, data}, [])


def test_a_missing_or_garbled_line_is_named_and_nothing_is_stored(cli, b, lines):
    garbled = lines[3][:40] + ("A" if lines[3][40] != "A" else "C") + lines[3][41:]
    Path("came.txt").write_text("\n".join([lines[0], lines[2], garbled, lines[4][:60], *lines[5:]]))
    assert "line 2 is missing, line 4 is garbled, line 5 is garbled" in cli.refuses(
        "bundle", "read", b.path, "came.txt"
    )
    assert b.season.log.last_position() == 0
    Path("again.txt").write_text("\n".join([lines[1], *lines[3:5]]))
    cli("bundle", "read", b.path, "came.txt", "again.txt")
    assert len(b.column("tag", "marking")) == 100
