"""The core names no flag, key or command; each front end words a remedy in its own way."""

import ast
import re
import shlex
import sys
from dataclasses import fields
from pathlib import Path
from typing import get_args

import click
import pytest

import fieldtool_sync.central.database
import fieldtool_sync.exchange  # noqa: F401
from fieldtool import FieldtoolError, ImportOptions, ImportRefusedError
from fieldtool.cli import main
from fieldtool.cli import remedies as command_line
from fieldtool.errors import RowProblem
from fieldtool.notices import (
    ConflictChoice,
    Definition,
    Log,
    Means,
    Option,
    OtherEstimate,
    Remedy,
    Setting,
    Task,
    Together,
    Without,
    serious,
)
from fieldtool.tui import jobs
from fieldtool.tui import remedies as screens
from fieldtool.tui.files.import_options import import_directions
from fieldtool.tui.helper import Helper, Job

ROOT = Path(__file__).resolve().parent.parent
FRONT_ENDS = (ROOT / "fieldtool" / "cli", ROOT / "fieldtool" / "tui")
CORE = sorted(
    path
    for package in ("fieldtool", "sync")
    for path in (ROOT / package).rglob("*.py")
    if not any(path.is_relative_to(front_end) for front_end in FRONT_ENDS)
    and path.name != "reference.py"  # These write pages of the manual, which is about commands.
)
COMMANDS = main.list_commands(click.Context(main))
FLAG = r"(?<![\w(-])--[a-z]+(?![\w-]*:)|(?<!var)\(--[a-z]+"  # not a style sheet's --name: or var(--name)
KEY = (
    r"\b(Ctrl|Alt|Shift)[+-]\w+|\bF([1-9]|1[0-2])\b|\bPg(Up|Dn)\b|\bEsc\b"
    r"|\b[Pp]ress ([A-Z]|Enter|Tab)\b|\bEnter again\b|\b[A-Z] on Home\b"
)
COMMAND = rf"(?<!\ba )\bfieldtool ({'|'.join(COMMANDS)})\b"  # "a fieldtool bundle" is a thing
CONTROL = re.compile(f"{FLAG}|{KEY}|{COMMAND}")


def controls_named(source):
    """The line and the words of each flag, key or command in the source's strings, docstrings aside."""
    nodes = list(ast.walk(ast.parse(source)))
    passed_over = {node.value for node in nodes if isinstance(node, ast.Expr)}
    passed_over |= {part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
    found = []
    for node in nodes:
        if isinstance(node, ast.JoinedStr):
            text = "".join(part.value if isinstance(part, ast.Constant) else "x" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in passed_over:
            text = node.value
        else:
            continue
        found += [(node.lineno, match[0]) for match in CONTROL.finditer(text)]
    return found


def test_the_core_names_no_flag_key_or_command():
    assert len(CORE) > 200
    found = [
        f"{path.relative_to(ROOT)}:{line}: {words}"
        for path in CORE
        for line, words in controls_named(path.read_text(encoding="utf-8"))
    ]
    assert not found, "Point at these with a Remedy:\n" + "\n".join(found)


@pytest.mark.parametrize(
    "literal",
    [
        '"Add --update."',
        '"Write one of everything (--all)."',
        'f"--{option} does not apply."',
        'f"{count} rows. Ctrl+Z undoes that."',
        '"Flagged. F2 to fix it"',
        '"PgUp goes back a day."',
        '"To see them, press K."',
        '"Drop it with Esc."',
        '"fieldtool check lists them."',
        '("Start one with fieldtool "\n "new.")',
    ],
)
def test_the_guard_finds_a_flag_a_key_or_a_command(literal):
    assert len(controls_named(f"message = {literal}")) == 1


def test_the_guard_passes_over_docstrings_and_ordinary_words():
    source = '"""Like --update."""\nsaid = "Not a fieldtool bundle -- update fieldtool here. Escapement of 1F1SE101."'
    assert controls_named(source) == []


EXAMPLES = [
    Option("site", "Upper"),
    Together((Option("update"), Option("recode", "age:1=1.0"))),
    Without("new"),
    Definition("goal"),
    Setting("sites"),
    Log("weir"),
    OtherEstimate("darroch"),
    ConflictChoice("c1"),
    *Task,
]


def test_there_is_an_example_of_every_kind_of_means():
    assert {type(means) for means in EXAMPLES} == set(get_args(Means))


@pytest.mark.parametrize("means", EXAMPLES, ids=str)
def test_both_front_ends_word_every_means(means):
    on_screens, typed = screens.directions(means), command_line.directions(means)
    assert on_screens
    assert not re.search(f"{FLAG}|{COMMAND}", on_screens)
    assert not re.search(KEY, typed)
    # The command line has no form, so it can never be told of a form's keys.
    assert typed or means in screens.FORM_KEYS
    assert all(name in COMMANDS for name in re.findall(r"fieldtool ([\w-]+)", typed))


@pytest.mark.parametrize("name", sorted({option.name for option in fields(ImportOptions)} - {"where_not", "dry_run"}))
def test_each_import_option_is_a_real_flag_and_a_control_of_the_import_screen(name, cli):
    flag = command_line.directions(Option(name)).split()[0]
    assert f"  {flag} " in cli("import", "--help")
    assert import_directions(Option(name)) != screens.directions(Option(name))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows quotes in another way")
@pytest.mark.parametrize("value", ["site=NAME", "Fish #=", "species!=other", "Bob's.csv", 'the "big" $5 one.csv'])
def test_a_hint_survives_being_pasted(value):
    assert shlex.split(command_line.directions(Option("map", value))) == ["--map", value]


def test_each_class_of_error_has_its_own_code():
    classes = [FieldtoolError]
    for known in classes:
        classes += known.__subclasses__()
    assert len(classes) > 10
    assert len({known.code for known in classes}) == len(classes)


def test_one_notice_is_worded_for_each_reader():
    remedy = Remedy("Name one.", Option("map", "COLUMN=site"), Remedy("Or give a value.", Option("set", "site=NAME")))
    notice = serious("missing_column", "No site.", remedy)
    assert str(notice) == "No site. Name one. Or give a value."
    assert command_line.in_words(notice) == "No site. Name one (--map COLUMN=site). Or give a value (--set site=NAME)."
    assert notice.worded(import_directions) == "No site. Name one (Enter on the column). Or give a value (A)."
    assert notice.to_json()["remedy"] == "Name one. Or give a value."


def test_a_refusal_can_be_made_of_plain_text():
    error = ImportRefusedError("No.", ["line 2: bad."], ["Mend it."])
    assert (error.summary, error.digest, error.cures) == ("No.", ["line 2: bad."], ["Mend it."])
    assert error.problems == ["line 2: bad.", "Mend it."]
    assert str(error) == "No.\n  line 2: bad.\n  Mend it."


def test_a_problem_that_many_lines_share_is_listed_once_with_its_remedy():
    remedy = Remedy("Give the year.", Option("year"))
    error = ImportRefusedError("No.", [RowProblem(line, "c", "no year.", "date", remedy) for line in range(2, 42)])
    assert error.digest == ["line 2, 3, 4, 5, 6 and 35 more: date: no year."]
    assert error.cures == ["Give the year."]
    assert len(error.notices) == 41


def test_a_refusal_in_the_helper_process_keeps_its_code_and_remedy(season):
    Path("counts.csv").write_text("date,species,count\n2025-07-03,chum,1\n")
    helper = Helper()
    try:
        with pytest.raises(FieldtoolError) as refusal:
            helper.call(season, Job(jobs.import_rows, "weir", Path("counts.csv"), ImportOptions()))
    finally:
        helper.stop()
    assert refusal.value.code == "missing_column"
    assert "(--set site=VALUE)" in command_line.in_words(refusal.value.notice)


def test_an_import_gives_its_notices_in_json(season, cli):
    Path("counts.csv").write_text("date,site,species,count,kind\n2025-07-03,A,chum,1,live\n2025-07-03,A,chum,2,dead\n")
    (result,) = cli.json("import", season.path, "weir", "counts.csv", "--sum")
    assert [(notice["code"], notice["severity"]) for notice in result["notices"]] == [
        ("columns_unused", "note"),
        ("mixed_kinds_added", "serious"),
    ]
    assert "(--where COLUMN=VALUE)" in result["notes"][1]


def test_only_scripts_read_the_untyped_details():
    def reads_details(path):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        return any(isinstance(node, ast.Attribute) and node.attr == "details" for node in nodes)

    readers = {path.name for path in (ROOT / "fieldtool").rglob("*.py") if reads_details(path)}
    assert readers == {"asking.py", "result.py"}
