"""A file laid out for a form: one row for each record, and the column that fills each field."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.cells import is_blank
from fieldtool.exchange.options import ImportOptions
from fieldtool.exchange.reading import wide
from fieldtool.exchange.reading.columns import ID, Columns, field_named, match_columns, spellings
from fieldtool.exchange.reading.files import read_grid
from fieldtool.exchange.reading.grid import Grid, Row
from fieldtool.exchange.reading.table import Table, drop_totals, header_row, table_of
from fieldtool.forms.catalog import Catalog
from fieldtool.forms.names import fold_code
from fieldtool.forms.spec import Form
from fieldtool.notices import Option, Remedy, serious
from fieldtool.wording import quoted

_FORK_LENGTHS = ("forklength", "forklengthmm", "fl", "flmm")


def _date_of(year: str, month: str, day: str) -> str:
    return f"{year}-{month}-{day}" if month.isdigit() else f"{day} {month} {year}"


def _age_of(freshwater: str, ocean: str) -> str:
    return f"{freshwater or 'x'}.{ocean or 'x'}"


# Fields that files keep in several columns: each part's folded headers, and how the parts join.
_IN_PARTS: dict[str, tuple[Sequence[tuple[str, ...]], Callable[..., str]]] = {
    "date": ((("year", "yr"), ("month", "mo"), ("day", "dd")), _date_of),
    "age": ((("fwage", "freshwaterage"), ("swage", "saltwaterage", "oceanage")), _age_of),
}


class Match(NamedTuple):
    column: str
    example: str
    read_as: str  # as ImportOptions.map would say it; empty if it is not used


@dataclass
class Layout:
    grid: Grid
    header: list[str]  # as the file has it
    table: Table
    columns: Columns
    constants: dict[str, str]
    matches: list[Match]
    years_are_columns: bool


class _Headers:
    """Tells a form's header from a file's other rows."""

    def __init__(self, form: Form, catalog: Catalog, options: ImportOptions) -> None:
        self.known = spellings(form).keys() | set(map(fold_code, options.map)) | {ID, "year", "month", "day"}
        self._form, self._catalog = form, catalog

    def likeness(self, cells: list[str]) -> tuple[int, int]:
        spreads = sum(wide.header_spread(cell, self._form, self._catalog) is not None for cell in cells)
        return len({fold_code(cell) for cell in cells} & self.known), spreads

    def are_in(self, rows: Sequence[Row]) -> bool:
        return sum(self.likeness(rows[header_row(rows, self.likeness)][1])) > 1 if rows else False


def lay_out(path: Path, form: Form, catalog: Catalog, options: ImportOptions) -> Layout:
    fits, comma = _Headers(form, catalog, options).are_in, options.decimal == "comma"
    grid = read_grid(path, options.sheet, likely_names=(form.name, form.title), fits=fits, decimal_comma=comma)
    if not grid.rows:
        raise FieldtoolError(f"{path.name} is empty. It needs a header row, then a row for each record.")
    return lay_out_grid(grid, form, catalog, options)


def lay_out_grid(grid: Grid, form: Form, catalog: Catalog, options: ImportOptions) -> Layout:
    headers = _Headers(form, catalog, options)
    table = table_of(grid, header_row(grid.rows, headers.likeness), headers.known)
    header, constants = list(table.header), {field_named(form, name): value for name, value in options.set.items()}
    plain = {column: "" if wide.is_spread(target) else target for column, target in options.map.items()}
    columns = match_columns(table, form, plain, constants)
    names = [name for name, spec in form.fields.items() if name == "species" or spec.type in ("site", "name")]
    named = [at for name, at in columns.of_field.items() if name in names and ID not in columns.of_field]
    drop_totals(table, columns.of_field.get("date"), named)
    _doubt_fish_numbers(table, form, columns, plain)
    spreads = wide.found_spreads(table, form, catalog, columns, constants) | {
        table.position(column, "map"): wide.stated_spread(form, target)
        for column, target in options.map.items()
        if wide.is_spread(target)
    }
    read_as = {at: name for name, at in columns.of_field.items()} | {at: str(one) for at, one in spreads.items()}
    examples = [
        next((cells[at] for _, cells in table.rows if not is_blank(cells[at])), "") for at in range(len(header))
    ]
    read_as |= _join_parts(table, form, columns, constants)
    if spreads:
        table, columns = wide.lengthen(table, form, columns, spreads)
    _take_length_type(table, form, columns, constants)
    matches = [Match(name, examples[at].strip(), read_as.get(at, "")) for at, name in enumerate(header) if name]
    by_year = any(wide.YEAR in dict(spread.of) for spread in spreads.values())
    return Layout(grid, header, table, columns, constants, matches, by_year)


def _join_parts(table: Table, form: Form, columns: Columns, constants: dict[str, str]) -> dict[int, str]:
    """Adds a column for each field that the file keeps in parts, and says what those parts are read as."""
    read_as: dict[int, str] = {}
    for name, (headers, join) in _IN_PARTS.items():
        positions = [at for part in headers if (at := table.find(*part)) in columns.unused and at is not None]
        if name not in form.fields or name in constants or len(positions) < len(headers):
            continue
        columns.unused = [at for at in columns.unused if at not in positions]
        whole = columns.of_field.get(name)
        rows = []
        for line, cells in table.rows:
            parts = ["" if is_blank(cells[at]) else cells[at].strip().removesuffix(".0") for at in positions]
            # A spreadsheet cuts the age 1.0 to 1, but leaves its parts alone.
            use_parts = any(parts) and (whole is None or (name == "age" and all(parts) and "." not in cells[whole]))
            rows.append((line, [*cells, join(*parts) if use_parts else "" if whole is None else cells[whole]]))
        table.rows, columns.of_field[name] = rows, len(table.header)
        table.header.append(name if whole is None else table.header[whole])
        read_as |= dict.fromkeys(positions, f"part of {name}")
    return read_as


def _doubt_fish_numbers(table: Table, form: Form, columns: Columns, mapping: dict[str, str]) -> None:
    """In a log of single fish, "Fish #" or "Number" may number them rather than count them."""
    at = columns.of_field.get("count")
    if form.key or at is None or "count" in mapping.values() or fold_code(header := table.header[at]) == "count":
        return
    numbers = [int(text) for text in table.column(at) if text.strip().isdecimal() and len(text) < 10]
    steps = sum(later == earlier + 1 for earlier, later in pairwise(numbers))
    if header.endswith("#") or (steps > 1 and 2 * steps >= len(numbers)):
        del columns.of_field["count"]
        confirm = Remedy("Or confirm that it is the count.", Option("map", f"{header}=count"))
        remedy = Remedy("Ignore it.", Option("map", f"{header}="), confirm)
        said = f"The column {quoted(header)} may number the fish rather than count them."
        columns.doubts.append(serious("may_number_fish", said, remedy))


def _take_length_type(table: Table, form: Form, columns: Columns, constants: dict[str, str]) -> None:
    """A fork length must not pass for a mid-eye one."""
    at = columns.of_field.get("length_mm")
    unstated = "length_type" in form.fields.keys() - columns.of_field.keys() - constants.keys()
    if at is not None and unstated and fold_code(table.header[at]) in _FORK_LENGTHS:
        constants["length_type"] = "FL"
