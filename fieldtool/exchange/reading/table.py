"""The table within a grid: its header and rows, less titles, repeated headers and totals."""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from fieldtool.errors import FieldtoolError, RowProblem
from fieldtool.exchange.cells import is_blank
from fieldtool.exchange.reading.grid import Grid, Row
from fieldtool.forms.names import fold_code
from fieldtool.forms.values import parse_number
from fieldtool.notices import Notice, Option, Remedy, note
from fieldtool.wording import listed, quoted, suggestion

ROWS_ABOVE_HEADER = 30
_MISREAD_MARK = "\ufeff".encode().decode("cp1252")
_OTHER_UNITS = re.compile(r"\b(cm|m|in|inch|inches|ft|kg|lbs?|oz|min|minutes|F)\b")
_TOTAL_LABELS = frozenset(
    f"{span}{word}"
    for span in ("", "grand", "season", "sub", "week", "weekly", "month", "monthly")
    for word in ("total", "totals", "sum")
)


@dataclass
class Table:
    """Its rows are as wide as its header. Those that are not are among its problems."""

    header: list[str]
    rows: list[Row]
    problems: list[RowProblem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def column(self, position: int) -> list[str]:
        return [cells[position] for _, cells in self.rows]

    def find(self, *folded_names: str) -> int | None:
        return next((at for at, name in enumerate(self.header) if fold_code(name) in folded_names), None)

    def position(self, column: str, option: str) -> int:
        """`option` is the one of ImportOptions that names this column."""
        found = self.header.index(column) if column in self.header else self.find(fold_code(column))
        if found is None:
            raise FieldtoolError(
                f"The file has no column {quoted(column)}.{suggestion(column, self.header)} "
                f"Its columns are: {self.column_names()}.",
                remedy=Remedy("Name one of those.", Option(option)),
                code="no_such_column",
            )
        return found

    def column_names(self) -> str:
        return listed(map(quoted, filter(None, self.header)), 30)


def header_row(rows: Sequence[Row], likeness: Callable[[list[str]], Any]) -> int:
    """The first of the top rows that is most like a header."""
    top = rows[:ROWS_ABOVE_HEADER]
    return max(range(len(top)), key=lambda at: likeness(top[at][1]))


def table_of(grid: Grid, top: int, known: Collection[str]) -> Table:
    """`known` holds the folded names of the columns that will be read."""
    written_header, rows = grid.rows[top][1], grid.rows[top + 1 :]
    table = Table(
        [" ".join(name.removeprefix(_MISREAD_MARK).split()) for name in written_header], [], notices=list(grid.notices)
    )
    width, names = len(table.header), set(written_header) - {""}
    last_needed = max((at for at, name in enumerate(table.header) if fold_code(name) in known), default=0)
    for row in rows:
        line, cells = row
        if len(cells) != width:
            if "".join(cells[width:]).strip():
                problem = f"has {len(cells)} cells for {width} columns. Quote text that holds a comma."
                table.problems.append(RowProblem(line, "too_many_cells", problem))
                continue
            ends_early = row is rows[-1] and 1 < len(cells) <= last_needed and not _is_labelled_total(cells)
            if ends_early and all(len(others) >= width for _, others in rows[:-1]):
                problem = "ends early, so the file may be cut short. Complete the line."
                table.problems.append(RowProblem(line, "line_cut_short", problem))
                continue
            row = (line, (cells + [""] * width)[:width])
        if row is rows[0] and _is_units(cells):
            table.notices.append(note("units_row", f"Passed over as units: line {line}."))
        elif row[1] != written_header:
            if cells[0] in names and set(cells) - {""} <= names and len(set(cells)) > 2:
                raise FieldtoolError(f"Line {line} is another header, with other columns. Split the file there.")
            table.rows.append(row)
    return table


def drop_totals(table: Table, key_position: int | None, name_positions: Sequence[int]) -> None:
    """`key_position` is a column that every real row fills, such as its date. Among other names, "Total" is not one."""
    undated = table.rows[-1:]
    if key_position is not None:
        no_digit = {text for text in set(table.column(key_position)) if not any(map(str.isdigit, text))}
        undated = [row for row in table.rows if row[1][key_position] in no_digit]
    totals = {
        line
        for line, cells in undated
        if _is_labelled_total(cells) or (key_position is not None and cells is table.rows[-1][1] and _adds_up(table))
    }
    for at in name_positions:
        names = set(table.column(at))
        labels = {text for text in names if "total" in fold_code(text) and fold_code(text) in _TOTAL_LABELS}
        totals |= {line for line, cells in table.rows if cells[at] in labels} if labels and labels != names else set()
    if totals:
        table.rows = [row for row in table.rows if row[0] not in totals]
        lines = listed(map(str, sorted(totals)))
        table.notices.append(note("totals_rows", f"Passed over as totals: line {lines}."))


def _is_units(cells: Sequence[str]) -> bool:
    """Only ours: the values under any other would be stored wrong."""
    unit = re.compile(r"\s*(\(\D*\)|\[\D*\]|mm|g|h|hr|%|-)?\s*")
    return all(unit.fullmatch(cell) and not _OTHER_UNITS.search(cell) for cell in cells)


def _is_labelled_total(cells: Sequence[str]) -> bool:
    return fold_code(next((cell for cell in cells if not is_blank(cell)), "")) in _TOTAL_LABELS


def _adds_up(table: Table) -> bool:
    """Whether the last row holds nothing but the sums of the columns above it."""
    filled = [at for at, cell in enumerate(table.rows[-1][1]) if not is_blank(cell)]
    with suppress(ValueError):
        columns = [[parse_number(text.strip()) for text in table.column(at) if not is_blank(text)] for at in filled]
        return bool(columns) and all(len(above) > 1 and abs(sum(above) - last) < 1e-6 for *above, last in columns)
    return False
