"""Seasons as a folder of CSV files that is a Frictionless Data Package, in its version 1 syntax."""

import hashlib
import json
import os
import re
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from fieldtool.exchange.writing.dataset import Column, DataTable
from fieldtool.exchange.writing.safe_files import BYTE_ORDER_MARK, replacing, start_of, write_csv
from fieldtool.exchange.writing.season_tables import as_list, own_description, season_tables, title_of
from fieldtool.exchange.writing.templates import render
from fieldtool.forms.spec import Values
from fieldtool.store.season import Season

DESCRIPTOR = "datapackage.json"
OUR_KEY = "fieldtool"
_GUIDES = ("README.md", "load.R", "load.py")


def export_csv(season: Season | Sequence[Season], folder: str | os.PathLike[str]) -> dict[str, int]:
    """Write a data package of one season or several, replacing an earlier one. Returns each form's row count.

    Forms with no records get a header alone, so that no stale rows are left behind.
    """
    seasons, folder = as_list(season), Path(folder)
    forms, others = season_tables(seasons)
    tables, title, earlier = [*forms, *others], title_of(seasons), _earlier_files(folder)
    # No file takes its place until all are written.
    with ExitStack() as stack:

        def target(name: str) -> Path:
            ours = _is_exported_table(folder / name) if name.endswith(".csv") else name in earlier
            return stack.enter_context(replacing(folder / name, ours=ours))

        resources = []
        for table in tables:
            unfinished = target(f"{table.name}.csv")
            write_csv(unfinished, table.names, table.values())
            resources.append(_resource(table, unfinished))
        # A folder's own README is no reason to refuse it.
        guides = [name for name in _GUIDES if name in earlier or not (folder / name).exists()]
        for name in guides:
            text = render(f"package/{name}.j2", title=title, tables=tables)
            target(name).write_text(text, encoding="utf-8")
        descriptor = {
            "profile": "tabular-data-package",
            "name": re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-"),
            "title": title,
            "resources": resources,
            OUR_KEY: {"guides": guides, "seasons": own_description(seasons)},
        }
        target(DESCRIPTOR).write_text(json.dumps(descriptor, indent=1, ensure_ascii=False), encoding="utf-8")
    for stale in earlier - {DESCRIPTOR, *guides, *(resource["path"] for resource in resources)}:
        if _is_exported_table(folder / stale):
            with suppress(OSError):
                (folder / stale).unlink()
    return {table.name: len(table.rows) for table in forms}


def _is_exported_table(path: Path) -> bool:
    """People keep their own weir.csv in folders too."""
    return start_of(path).startswith(
        tuple(BYTE_ORDER_MARK + start for start in (b"id,", b"project,year,", b"table,column,"))
    )


def _earlier_files(folder: Path) -> set[str]:
    """Those that an earlier export put in this folder."""
    try:
        descriptor = json.loads((folder / DESCRIPTOR).read_text(encoding="utf-8"))
        names = {
            DESCRIPTOR,
            *descriptor[OUR_KEY]["guides"],
            *(resource["path"] for resource in descriptor["resources"]),
        }
        return {name for name in names if Path(name).name == name}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _resource(table: DataTable, written: Path) -> Values:
    with written.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    fields = [
        _field(column, {row.get(column.name) for row in table.rows} if column.codes else set())
        for column in table.columns
    ]
    return {
        **{"name": table.name, "title": table.title, "description": table.description, "path": f"{table.name}.csv"},
        **{"profile": "tabular-data-resource", "format": "csv", "mediatype": "text/csv", "encoding": "utf-8"},
        **{"bytes": written.stat().st_size, "hash": f"sha256:{digest}", "dialect": {"delimiter": ","}},
        "schema": {"missingValues": [""], "fields": fields} | ({"primaryKey": table.key} if table.key else {}),
    }


def _field(column: Column, stored: set[str | None]) -> Values:
    described = " ".join(filter(None, [column.description, column.unit and f"In {column.unit}."]))
    # A code from a laptop with a longer list is still a value that occurs.
    codes = [*column.codes, *sorted(code for code in stored if code and code not in column.codes)]
    closed = codes and column.type == "string" and all(code[0].isalnum() for code in codes)
    return {"name": column.name, "type": column.type, "description": described} | (
        {"constraints": {"enum": codes}} if closed else {}
    )
