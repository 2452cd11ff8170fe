"""A postseason table, read as an import would read it, and checked against its schema."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from fieldtool.errors import FieldtoolError, ImportRefusedError
from fieldtool.exchange.options import ImportOptions
from fieldtool.exchange.reading.file_records import FileRecord, FileRecords, Setting, records_of
from fieldtool.exchange.reading.layout import lay_out
from fieldtool.forms.catalog import shared_form
from fieldtool.forms.reader import RecordReader
from fieldtool.forms.spec import Field, Form, Values
from fieldtool.postseason.ages import is_whole
from fieldtool.store.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]]"

MAX_ROWS = 500_000
AGE_COUNT = re.compile(r"age_(\d{1,2})_count")
_BOUNDS = Settings(2000, {}).bounds
_SAMPLES = ("ages", "catch_ages", "tag_samples")  # may hold ages that could not be read, such as x.3


def table_form(name: str) -> Form:
    form = shared_form(name, "postseason")
    if name != "state_space":
        return form
    counts = {
        f"age_{age}_count": Field(f"age_{age}_count", f"age_{age}_count", "number", min=0) for age in range(1, 13)
    }
    return replace(form, fields={**form.fields, **counts})


def table_reader(name: str) -> RecordReader:
    return RecordReader(table_form(name), _BOUNDS)


def read_table(name: str, source: Source, options: ImportOptions | None = None) -> tuple[list[Values], list[str]]:
    """Its rows, with None for each blank; and notes on how it was read. `source` is a file, or rows."""
    form, options = table_form(name), options or ImportOptions()
    if isinstance(source, str | os.PathLike):
        path, title = Path(source), Path(source).name
        layout = lay_out(path, form, _BOUNDS.catalog, options)
        if len(layout.table.rows) > MAX_ROWS:
            raise FieldtoolError(f"{title} is over the limit of {MAX_ROWS:,} rows. Keep only this stock's.")
        found = records_of(Setting(_BOUNDS), form, layout, title, options)
    else:
        found, title = _from_rows(name, source), f"the {name} table"
    _check_rows(form, found)
    try:
        found.refuse_if_bad(title)
    except ImportRefusedError as error:
        # Of the import's cures, only --where is also an option here.
        cures = [cure for cure in error.cures if "--recode" not in cure]
        summary = error.summary.removeprefix("Nothing was imported: ")
        raise ImportRefusedError(summary, error.problems[: len(error.problems) - len(error.cures)], cures) from None
    blank = dict.fromkeys(own for own in form.fields if own in found.supplied or not AGE_COUNT.fullmatch(own))
    return [blank | record.entered for record in found.records], [f"{title}: {note}" for note in found.notes]


def _from_rows(name: str, source: Any) -> FileRecords:
    reader = table_reader(name)
    rows = (
        source.astype(object).where(source.notna(), None).to_dict("records")
        if hasattr(source, "notna")
        else list(source)
    )
    found = FileRecords([own for own in reader.form.fields if any(own in row for row in rows)])
    for line, row in enumerate(rows, start=1):
        reading = reader.read({own: value for own, value in row.items() if own in reader.form.fields})
        found.problems += [(line, f"{own}: {problem}") for own, problem in reading.problems.items()]
        found.records += [] if reading.problems else [FileRecord(line, reading.entered, None)]
    return found


def _check_rows(form: Form, found: FileRecords) -> None:
    lines: dict[tuple[str, ...], int] = {}
    for line, entered, _ in found.records:
        if form.key and (first := lines.setdefault(form.key_of(entered), line)) != line:
            found.problems.append((line, f"has the same {', '.join(form.key)} as line {first}."))
            found.hints.append(
                "Keep one row for each. If a file given by itself stacks several series, pick one with --where."
            )
        if "age" in entered and form.name not in _SAMPLES and not is_whole(entered["age"]):
            found.problems.append((line, f"age: {entered['age']} is not a whole age. Write it like 1.3."))
