"""Tables as an Excel workbook: real dates and numbers, all else as text, and headers that stay in view."""

import datetime as dt
import json
import os
import zipfile
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.writing.dataset import Column, DataTable
from fieldtool.exchange.writing.safe_files import replacing
from fieldtool.exchange.writing.season_tables import as_list, own_description, season_tables, title_of
from fieldtool.forms.values import as_display, as_text
from fieldtool.store.season import Season

MAX_ROWS = 1_048_575
SETTINGS_SHEET = "_settings"
_MADE_BY = "Exported by fieldtool"
_FIRST_EXCEL_DAY = "1900-03-01"  # Excel has no earlier year, and counts a 29 February 1900
_WIDEST = 60


def export_xlsx(season: Season | Sequence[Season], path: str | os.PathLike[str]) -> dict[str, int]:
    """Write a workbook of one season or several, with a sheet for each form that has records. Returns their counts."""
    seasons = as_list(season)
    forms, (estimates, *others) = season_tables(seasons)
    settings = [
        {"project": own["project"], "year": own["year"], "name": name, "value": json.dumps(value, ensure_ascii=False)}
        for own in own_description(seasons)
        for name, value in (own["settings"] or {"": None}).items()
    ]
    columns = [Column(name, "integer" if name == "year" else "string") for name in settings[0]]
    tables = [estimates, *(form for form in forms if form.rows), *others]
    write_workbook(Path(path), title_of(seasons), [*tables, DataTable(SETTINGS_SHEET, "", "", columns, settings)])
    return {table.name: len(table.rows) for table in forms}


def sheet_name(table_name: str) -> str:
    """Excel keeps the name History for itself, and takes 31 characters."""
    if table_name == "history":
        return "earlier years"
    return table_name if len(table_name) <= 31 else f"{table_name[:19]}~{table_name[-11:]}"


def write_workbook(path: Path, title: str, tables: Sequence[DataTable]) -> None:
    for table in tables:
        if len(table.rows) > MAX_ROWS:
            raise FieldtoolError(
                f"The {table.name} table has {len(table.rows):,} rows, and a sheet holds {MAX_ROWS:,}. "
                "Export fewer years, or CSV files."
            )
    with replacing(path, ours=_is_ours(path)) as unfinished:
        book = xlsxwriter.Workbook(unfinished, {"constant_memory": True})
        book.set_properties({"title": title, "comments": _MADE_BY})
        formats = {
            "header": book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEEEEE"}),
            "string": book.add_format({"num_format": "@"}),
            "whole": book.add_format({"num_format": "0"}),
            "short": book.add_format({"num_format": "0.0000"}),
            "date": book.add_format({"num_format": "yyyy-mm-dd", "align": "left"}),
        }
        for table in tables:
            _write_sheet(book.add_worksheet(sheet_name(table.name)), table, formats)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _is_ours(path: Path) -> bool:
    """One that has been saved again may hold someone's work."""
    try:
        with zipfile.ZipFile(path) as archive:
            return f"{_MADE_BY}</dc:description><cp:lastModifiedBy></".encode() in archive.read("docProps/core.xml")
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


def _write_sheet(sheet: Any, table: DataTable, formats: dict[str, Any]) -> None:
    first_rows = list(islice(table.values(), 200))
    for at, column in enumerate(table.columns):
        longest = max((len(as_display(row[at])) for row in first_rows), default=0)
        sheet.set_column(at, at, min(_WIDEST, max(longest + 2, len(column.name) + 4)), formats.get(column.type))
        sheet.write_string(0, at, column.name, formats["header"])
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
    sheet.ignore_errors({"number_stored_as_text": "A:XFD"})
    kinds = [column.type for column in table.columns]
    for line, row in enumerate(table.values(), start=1):
        for at, (kind, value) in enumerate(zip(kinds, row, strict=True)):
            if value is None or value == "":
                continue
            if kind == "boolean":
                sheet.write_boolean(line, at, value)
            elif kind in ("integer", "number"):
                endless = round(value, 4) != value
                sheet.write_number(
                    line, at, value, formats["whole" if abs(value) >= 100 else "short"] if endless else None
                )
            elif kind == "date" and value >= _FIRST_EXCEL_DAY:
                sheet.write_datetime(line, at, dt.date.fromisoformat(value), formats["date"])
            elif (text := as_text(value)).startswith("<r>"):
                # XlsxWriter would take this for its own markup, unless it comes in pieces.
                sheet.write_rich_string(line, at, text[0], text[1], text[2:], formats["string"])
            else:
                sheet.write_string(line, at, text, formats["string"])
    if table.name == SETTINGS_SHEET:
        sheet.hide()
