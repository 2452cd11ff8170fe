"""Opening a file whatever its name says it is."""

from collections.abc import Callable, Sequence
from pathlib import Path

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.reading.delimited import delimited_grid
from fieldtool.exchange.reading.grid import Grid, Row
from fieldtool.forms.names import fold_code
from fieldtool.notices import Option, Remedy, Without, note
from fieldtool.wording import listed, quoted, suggestion

MAX_BYTES = 200 * 2**20
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_grid(
    path: Path,
    sheet: str | None = None,
    *,
    likely_names: Sequence[str] = (),
    fits: Callable[[Sequence[Row]], bool] = bool,
    decimal_comma: bool = False,
) -> Grid:
    """With no `sheet`, a workbook's is the one with a likely name, or the only one whose rows fit."""
    data = read_bytes(path)
    if not is_workbook(data):
        if sheet:
            raise FieldtoolError(
                f"{path.name} is a text file, so it has no sheets.",
                remedy=Remedy("Name none.", Without("sheet")),
                code="no_sheets",
            )
        return delimited_grid(data, path)
    from fieldtool.exchange.reading.workbook import Workbook

    book = Workbook(data, path, decimal_comma=decimal_comma)
    wanted = {fold_code(name) for name in ([sheet] if sheet else likely_names)}
    chosen = [name for name in book.names if name == sheet] or [n for n in book.names if fold_code(n) in wanted]
    if sheet and not chosen:
        raise FieldtoolError(
            f"{path.name} has no sheet {quoted(sheet)}.{suggestion(sheet, book.names)} "
            f"Its sheets are: {listed(map(quoted, book.names), 30)}."
        )
    if not chosen:
        filled = [name for name in book.names if book.rows(name)] or book.names[:1]
        chosen = [name for name in filled if fits(book.rows(name))] or filled
    if len(chosen) != 1:
        raise FieldtoolError(
            f"{path.name} has several sheets that could be meant: {listed(map(quoted, chosen), 30)}.",
            remedy=Remedy("Choose one.", Option("sheet")),
            code="several_sheets",
        )
    (name,) = chosen
    notices = list(book.notices)
    if len(book.names) > 1 and not sheet:
        notices.insert(0, note("one_sheet_read", f"Read the sheet {quoted(name)}, and no other."))
    return Grid(book.rows(name), sheet=None if name == book.names[0] else name, notices=tuple(notices))


def is_workbook(data: bytes) -> bool:
    return data.startswith(_WORKBOOK_SIGNATURES)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > MAX_BYTES else file.read(MAX_BYTES + 1)
            if path.stat().st_size > MAX_BYTES or len(data) > MAX_BYTES:
                raise FieldtoolError(f"{path.name} is over the limit of {MAX_BYTES >> 20} MB. Split it into parts.")
    except OSError as error:
        raise FieldtoolError(
            f"{path} cannot be read: {error.strerror}. Check the name, and close it in any other program."
        ) from error
    return data
