"""Rows of text, from a file of any kind that we read."""

from dataclasses import dataclass

from fieldtool.notices import Notice

Row = tuple[int, list[str]]  # the line on which it starts, and its cells


@dataclass(frozen=True)
class Grid:
    """Every row that has anything in it."""

    rows: list[Row]
    delimiter: str = ""  # none in a workbook
    sheet: str | None = None  # named unless it is the workbook's first
    notices: tuple[Notice, ...] = ()
