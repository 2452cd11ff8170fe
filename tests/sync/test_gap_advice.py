"""Whatever was lost or restored, doing as a gap's notice says brings the missing changes."""

import itertools
import random
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest


class Post:
    """A camp and an office that have only bundles, and a second camp whose records the office passes on."""

    def __init__(self, cli):
        self.cli, self.numbers = cli, itertools.count(1)
        for name in ("canyon", "upper"):
            cli("new", f"{name}.db", "--project", "P", "--year", 2025)
            cli("settings", f"{name}.db", f"laptop={name}")
        cli("sync", "upper.db", "office.db")

    def work(self, who):
        """The office's news is the other camp's."""
        path = "upper.db" if who == "office" else "canyon.db"
        self.cli("add", path, "sample", "date=2025-07-03", "site=Creek", "species=chum", f"notes={next(self.numbers)}")
        if who == "office":
            self.cli("sync", path, "office.db")

    def write(self, who, *options):
        file = f"{next(self.numbers)}.ftb"
        self.cli("bundle", "write", f"{who}.db", file, "--to", other(who), *options)
        return file

    def send(self, who, *options):
        return self.cli("bundle", "read", f"{other(who)}.db", self.write(who, *options))

    def changes(self, who):
        with closing(sqlite3.connect(f"{who}.db")) as file:
            tables = {name for (name,) in file.execute("SELECT name FROM sqlite_master")}
            return set(file.execute(f"SELECT writer, counter FROM {'_changes' if '_changes' in tables else 'changes'}"))

    def back_up(self, who):
        shutil.copy(f"{who}.db", f"{who}.backup")

    def restore(self, who):
        if Path(f"{who}.backup").exists():
            shutil.copy(f"{who}.backup", f"{who}.db")


def other(who):
    return "office" if who == "canyon" else "canyon"


def follow(post, reader, said, way):
    """Uses only the options that the notice gives."""
    everything, ask, answer = re.findall(r"\((.*?)\)", said)[:3]
    season = " --project P --year 2025" if reader == "office" else ""
    assert (everything, ask, answer) == ("--all", f"--to {other(reader)}{season}", "without --new")
    if way == "everything":
        return post.send(other(reader), everything)
    post.send(reader, "--new")
    return post.send(other(reader), *(["--new"] if way == "by satellite" else []))


WAYS = ["everything", "ask", "by satellite"]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("restored", [["office"], ["canyon"], ["office", "canyon"]], ids=" and ".join)
def test_after_a_restore(cli, restored, way):
    post = Post(cli)
    for day in range(4):
        for who in ("canyon", "office"):
            post.work(who)
            post.send(who)
            if day == {"office": 0, "canyon": 2}[who]:
                post.back_up(who)
    reader = restored[0]
    for who in restored:
        post.restore(who)
    post.work(other(reader))
    said = post.send(other(reader))
    assert not post.changes(other(reader)) <= post.changes(reader)
    assert "If they do not come" not in follow(post, reader, said, way)
    assert post.changes(other(reader)) <= post.changes(reader)


@pytest.mark.parametrize("seed", range(12))
def test_after_any_history(cli, seed):
    post, rng = Post(cli), random.Random(seed)
    for _ in range(30):
        (act,) = rng.choices([post.work, post.send, post.write, post.back_up, post.restore], [5, 5, 2, 2, 1.5])
        options = ["--new"] if act in (post.send, post.write) and rng.random() < 0.7 else []
        act(rng.choice(["canyon", "office"]), *options)
    for reader in rng.sample(["canyon", "office"], 2):
        post.work(other(reader))
        said = post.send(other(reader), "--new")
        if not post.changes(other(reader)) <= post.changes(reader):
            follow(post, reader, said, WAYS[seed % 3])
        assert post.changes(other(reader)) <= post.changes(reader)


@pytest.mark.parametrize("way", WAYS)
def test_changes_that_their_sender_has_lost_too_can_be_given_up_and_are_still_taken_if_they_come(cli, way):
    post = Post(cli)
    post.send("canyon")
    post.back_up("canyon")
    post.work("canyon")
    lost = post.write("canyon", "--new")
    post.work("canyon")
    kept = post.write("canyon", "--new")
    said = cli("bundle", "read", "office.db", kept)
    post.restore("canyon")
    assert "fieldtool bundle abandon" in follow(post, "office", said, way)
    assert "sample date=2025-07-03 site=Creek species=chum" in cli("bundle", "abandon", "office.db", "canyon")
    cli("bundle", "read", "office.db", kept)
    assert cli.json("seasons", "office.db")[0]["waiting"] == []
    assert "1 more change" in cli("bundle", "read", "office.db", lost)


def test_a_reply_that_crosses_a_message_does_not_have_it_sent_twice(cli):
    post = Post(cli)
    post.send("canyon")
    reply = post.write("office")
    post.work("canyon")
    post.write("canyon", "--new")
    cli("bundle", "read", "canyon.db", reply)
    assert ": 0 changes" in cli("bundle", "write", "canyon.db", "next.ftb", "--new")


def test_asking_for_a_lost_message_costs_only_that_message(cli):
    post = Post(cli)
    for _ in range(5):
        post.work("canyon")
        post.send("canyon", "--new")
    post.work("canyon")
    post.write("canyon", "--new")
    assert "canyon has changes that are not here" in post.send("canyon", "--new")
    assert ": 0 changes" in cli("bundle", "write", "office.db", "ask.ftb", "--to", "canyon")
    assert "office lacks 1 change" in cli("bundle", "read", "canyon.db", "ask.ftb")
    assert ": 1 change " in cli("bundle", "write", "canyon.db", "answer.ftb", "--new")
