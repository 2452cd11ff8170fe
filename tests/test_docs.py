import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import fieldtool
from fieldtool.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "fieldtool" / "examples" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"^```(sh|python|r)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(cli, page, request):
    cli("examples")
    for language, code in examples(page):
        if language == "r":
            assert request.getfixturevalue("rscript")(code)
        if language == "python":
            exec(code, {})
        for line in code.splitlines() if language == "sh" else ():
            program, *arguments = shlex.split(line)
            assert program == "fieldtool"
            assert cli(*arguments)


def usages():
    blocks = re.findall(r"^```text\n(.*?)^```", "".join(map(text_of, PAGES)), re.DOTALL | re.MULTILINE)
    return re.findall(r"^fieldtool (\S.*?)(?:  .*)?$", "".join(blocks), re.MULTILINE)


@pytest.mark.parametrize("usage", usages(), ids=lambda usage: usage.split()[0])
def test_the_usage_lines_run(cli, season, log, usage):
    fish = log("sample", length_mm=50, scale_card="7")
    log("weir", count=1)
    with fieldtool.Season.create("other.db", project=season.project, year=season.year) as other:
        other.add("weir", {"date": "2025-07-03", "site": "Creek", "species": "chum", "count": 2})
    cli("sync", season.path, "other.db")
    season.edit("sample", fish, {"length_mm": 60})
    conflict, flag = (flag["id"] for flag in cli.json("check", season.path, status=1))
    Path("lab.csv").write_text("scale_card,age\n7,0.3\n")
    blanks = {"SEASON": season.path, "FORM": "sample", "ID": fish, "FIELD=VALUE...": "sex=F", "FILE": "lab.csv"}
    blanks |= {"FLAG...": flag, "CONFLICT": conflict, "NUMBER": 1, "DATE": "2025-07-03"}
    name, *words = re.sub(r"\[.*\]", "", usage.replace("[VERSION]", "1")).split()
    known = {option for parameter in main.get_command(None, name).params for option in parameter.opts}
    assert set(re.findall(r"--[\w-]+", usage)) <= known
    # These two run until they are stopped; the journey runs them.
    if name not in ("open", "serve"):
        assert cli(name, *(blanks.get(word, word) for word in words), status=int(name == "check"))


def test_every_command_is_in_the_manual():
    manual = "".join(map(text_of, PAGES))
    assert [name for name in main.list_commands(None) if f"fieldtool {name}" not in manual] == []
    steps = main.get_command(None, "postseason").commands
    assert [name for name in steps if f"postseason {name}" not in manual and f"| `{name} " not in manual] == []


def test_the_generated_pages_are_current_and_the_screenshots_are_of_the_screens():
    subprocess.run([sys.executable, ROOT / "docs" / "regenerate.py", "made"], check=True)
    for page in ("forms.md", "postseason-tables.md", "crew.html"):
        assert text_of(ROOT / "docs" / page) == text_of(Path("made", page)), "run docs/regenerate.py"
    for image, words in {"home": "Sockeye", "marking": "Length", "projection": "goal"}.items():
        assert words in text_of(Path("made", "images", f"{image}.svg"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", text_of(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_loads():
    assert [getattr(fieldtool, name).__name__ for name in fieldtool.__all__] == fieldtool.__all__
