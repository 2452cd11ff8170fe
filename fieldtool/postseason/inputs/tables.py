"""A postseason table, read as an import would read it, and checked against its schema."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from fieldtool.errors import FieldtoolError, RowProblem
from fieldtool.exchange.options import ImportOptions
from fieldtool.exchange.reading.file_records import FileRecords, Setting, missing_fields, records_of
from fieldtool.exchange.reading.grid import Grid
from fieldtool.exchange.reading.layout import lay_out, lay_out_grid
from fieldtool.forms.catalog import shared_form
from fieldtool.forms.reader import RecordReader
from fieldtool.forms.spec import Field, Form, Values
from fieldtool.forms.values import as_text
from fieldtool.notices import Notice, Option, Remedy, Task
from fieldtool.postseason.ages import is_whole
from fieldtool.store.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]]"

MAX_ROWS = 500_000
ALL_FISHERIES = "all"  # of a row that names none
AGE_COUNT = re.compile(r"age_(\d{1,2})_count")
_AGE_HEADER = re.compile(r"(?:age[ _]?)?(\d\.\d)|age[ _]?(\d)", re.IGNORECASE)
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


def full_row(name: str, values: Values) -> Values:
    form = table_form(name)
    return dict.fromkeys(form.fields) | form.defaults | values


def table_reader(name: str) -> RecordReader:
    return RecordReader(table_form(name), _BOUNDS)


def read_table(name: str, source: Source, options: ImportOptions | None = None) -> tuple[list[Values], list[Notice]]:
    """Its rows, with None for each blank; and notes on how it was read. `source` is a file, or rows."""
    form, takes_options, options = table_form(name), options is not None, options or ImportOptions()
    if isinstance(source, str | os.PathLike):
        layout, title = lay_out(Path(source), form, _BOUNDS.catalog, options), Path(source).name
    elif grid := _grid_of(source):
        options = replace(options, decimal=options.decimal or "point")
        layout, title = lay_out_grid(grid, form, _BOUNDS.catalog, options), f"the {name} table"
    else:
        return [], []
    if {"age", "fish"} <= form.fields.keys() and "age" not in layout.columns.of_field:
        ages = filter(None, map(_AGE_HEADER.fullmatch, layout.header))
        if by_age := {age[0]: f"fish,age={age[1] or age[2]}" for age in ages}:
            options = replace(options, map=by_age | dict(options.map))
            layout = lay_out_grid(layout.grid, form, _BOUNDS.catalog, options)
    if not takes_options and (missing := missing_fields(form, layout)):
        raise FieldtoolError(
            f"{title} has no column for {', '.join(missing)}. Its columns are: {layout.table.column_names()}.",
            remedy=Remedy("Rename one to the name that the table takes.", Task.LIST_STOCK_TABLES),
        )
    if len(layout.table.rows) > MAX_ROWS:
        raise FieldtoolError(f"{title} is over the limit of {MAX_ROWS:,} rows. Keep only this stock's.")
    found = records_of(Setting(_BOUNDS), form, layout, title, options)
    _check_rows(form, found)
    # Of the import's cures, only those that are also options here.
    found.problems = [_without_recoding(problem) for problem in found.problems]
    if name in ("ages", "catch_ages"):
        found.hints.append(Remedy("This table takes the numbers of fish that were aged, not their shares."))
    found.refuse_if_bad(title, outcome="")
    blank = dict.fromkeys(own for own in form.fields if own in found.supplied or not AGE_COUNT.fullmatch(own))
    notes = [replace(notice, text=f"{title}: {notice.text}") for notice in found.notices]
    return [blank | record.entered for record in found.records], notes


def _without_recoding(problem: RowProblem) -> RowProblem:
    means = problem.remedy.means if problem.remedy else None
    return problem._replace(remedy=None) if isinstance(means, Option) and means.name == "recode" else problem


def _grid_of(source: Any) -> Grid | None:
    """Rows in memory, as a file would hold them. The first is line 1."""
    is_frame = hasattr(source, "notna")
    source = source.reset_index() if is_frame and any(source.index.names) else source
    rows = source.astype(object).where(source.notna(), None).to_dict("records") if is_frame else list(source)
    header = list(dict.fromkeys(name for row in rows for name in row))
    cells = [[as_text(row.get(name)) for name in header] for row in rows]
    return Grid(list(enumerate([list(map(str, header)), *cells]))) if rows else None


def _check_rows(form: Form, found: FileRecords) -> None:
    lines: dict[tuple[str, ...], int] = {}
    for line, entered, _ in found.records:
        if form.key and (first := lines.setdefault(form.key_of(entered), line)) != line:
            advice = "Keep one row for each. If a file given by itself stacks several series, pick one."
            problem = f"has the same {', '.join(form.key)} as line {first}."
            found.add_problem(line, "repeated_key", problem, Remedy(advice, Option("where")))
        if "age" in entered and form.name not in _SAMPLES and not is_whole(entered["age"]):
            problem = f"{entered['age']} is not a whole age. Write it like 1.3."
            found.add_problem(line, "unreadable_value", problem, field="age")
