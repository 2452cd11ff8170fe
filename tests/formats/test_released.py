"""Each folder holds one simulated season as a released format stored it. Add a folder for a new format; change none."""

import json
import shutil
from pathlib import Path

import pytest

from fieldtool import Season
from fieldtool.store.migrations import format_version
from fieldtool.store.verify import verify

FORMATS = sorted(folder for folder in Path(__file__).parent.iterdir() if folder.name.isdigit())


def test_the_current_format_has_a_sample():
    assert str(format_version()) in [folder.name for folder in FORMATS]


@pytest.mark.parametrize("file", ["season.db", "store.db", "bundle.ftb", "bundle.txt"])
@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_it_opens_whole(cli, folder, file):
    shutil.copy(folder / file, file)
    if file != "season.db":
        cli("join", file, "season.db")
    expected = json.loads((folder / "contents.json").read_text(encoding="utf-8"))
    with Season.open("season.db") as season:
        for form, records in expected["records"].items():
            rows = {row["id"]: row for row in season.rows(form)}
            assert sorted(rows) == [record["id"] for record in records]
            assert [{name: rows[record["id"]][name] for name in record} for record in records] == records
        assert season.settings.items == expected["settings"]
        assert [list(record) for record in season.shelf.conflicted()] == expected["conflicted"]
        assert verify(season).repaired == {}
