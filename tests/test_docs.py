import re
import shlex
from pathlib import Path

import pytest

import fieldtool
from fieldtool.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "fieldtool" / "examples" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(cli, page):
    cli("examples")
    for language, code in examples(page):
        if language == "python":
            exec(code, {})
        for line in code.splitlines() if language == "sh" else ():
            program, *arguments = shlex.split(line)
            assert program == "fieldtool"
            assert cli(*arguments)


def test_every_command_is_in_the_manual():
    manual = "".join(map(text_of, PAGES))
    assert [name for name in main.list_commands(None) if f"fieldtool {name}" not in manual] == []
    steps = main.get_command(None, "postseason").commands
    assert [name for name in steps if f"postseason {name}" not in manual and f"| `{name} " not in manual] == []


def test_the_form_reference_is_current(cli):
    assert text_of(ROOT / "docs" / "forms.md") == cli("forms")
    assert text_of(ROOT / "docs" / "postseason-tables.md") == cli("postseason", "tables")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", text_of(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_loads():
    assert [getattr(fieldtool, name).__name__ for name in fieldtool.__all__] == fieldtool.__all__
