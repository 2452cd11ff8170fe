"""Which of a table's rows are wanted, and the year that a date is in."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache

from fieldtool.exchange.cells import is_blank
from fieldtool.exchange.options import ImportOptions
from fieldtool.exchange.reading.grid import Row
from fieldtool.exchange.reading.layout import Layout
from fieldtool.forms.dates import DateOrder, has_year, parse_date
from fieldtool.forms.names import fold_code, fold_name
from fieldtool.forms.reader import RecordReader

_LEAP_YEAR = dt.date(2000, 1, 1)


def complete_dates(layout: Layout, order: DateOrder, year: int | None) -> None:
    """A date with no year takes its row's, or the one given. In a column of one year, that year always holds."""
    table, at = layout.table, layout.columns.of_field.get("date")
    year_at = table.find("year", "yr", "sampleyear")
    if at is None or (year_at is None and year is None):
        return

    @cache
    def completed(text: str, own_year: str) -> str:
        own_year = own_year.strip().removesuffix(".0")
        if own_year.isdigit() and (layout.years_are_columns or not has_year(text)):
            with suppress(ValueError):
                day = parse_date(text, near=_LEAP_YEAR, order=order, needs_year=False)
                return f"{own_year}-{day:%m-%d}"
        return text

    rows = []
    for line, cells in table.rows:
        date = completed(cells[at].strip(), str(year) if year_at is None else cells[year_at])
        rows.append((line, cells if date == cells[at] else [*cells[:at], date, *cells[at + 1 :]]))
    if rows != table.rows or layout.years_are_columns:
        layout.columns.unused = [position for position in layout.columns.unused if position != year_at]
    table.rows = rows


def wanted_rows(layout: Layout, options: ImportOptions, reader: RecordReader, order: DateOrder) -> list[Row]:
    """Values match whatever their case or spacing, a code by any alias, and a date however it is written."""
    rows = layout.table.rows
    for filters, keep in ((options.where, True), (options.where_not, False)):
        values = defaultdict(list)
        for column, value in filters:
            values[fold_code(column)].append((column, value))
        for pairs in values.values():
            position, matches = _test(layout, pairs, reader, order, if_unreadable=keep)
            rows = [row for row in rows if matches(row[1][position]) == keep]
    return rows


def _test(
    layout: Layout, pairs: Sequence[tuple[str, str]], reader: RecordReader, order: DateOrder, *, if_unreadable: bool
) -> tuple[int, Callable[[str], bool]]:
    table, of_field, column = layout.table, layout.columns.of_field, pairs[0][0]
    absent = table.find(fold_code(column)) is None
    by_year = absent and fold_code(column) == "year" and "date" in of_field
    position = of_field.get("date" if by_year else column) if absent else None
    position = table.position(column, "where") if position is None else position
    spec = next((reader.form.fields.get(name) for name, at in of_field.items() if at == position), None)
    layout.columns.unused = [at for at in layout.columns.unused if at != position]

    def comparable(text: str) -> str:
        with suppress(ValueError):
            if spec and spec.type == "date":
                return parse_date(text, near=_LEAP_YEAR, order=order).isoformat()[: 4 if by_year else None]
            if spec and spec.codes:
                return fold_name(reader.parse(spec.name, text) or "")
        return "" if is_blank(text) else fold_name(text)

    allowed = {comparable(value) for _, value in pairs}

    @cache
    def matches(text: str) -> bool:
        # A row whose year cannot be read stays, to be refused, rather than vanishing from every year.
        return if_unreadable if by_year and not comparable(text).isdigit() else comparable(text) in allowed

    return position, matches
