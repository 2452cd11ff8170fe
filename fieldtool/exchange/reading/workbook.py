"""The sheets of an xlsx, xls or ods workbook, as the text that a CSV file would hold."""

import datetime as dt
import io
import re
import zipfile
import zlib
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.reading.grid import Row
from fieldtool.notices import Notice, note
from fieldtool.wording import listed

MAX_UNPACKED_BYTES = 600 * 2**20
MAX_CELLS = 30_000_000

_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="(?:[A-Z]+\d+:)?([A-Z]+)(\d+)"')
_ERROR_CELL = re.compile(
    rb' r="([A-Z]+\d+)"(?:[^>]* t="e"|(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>|</c>))'
)
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>/]*><(?:\w+:)?[vif]')


class Workbook:
    def __init__(self, data: bytes, path: Path, *, decimal_comma: bool = False) -> None:
        self._path, self._decimal_sign = path, "," if decimal_comma else "."
        self._rows: dict[str, list[Row]] = {}
        self.notices: list[Notice] = []
        try:
            if data.startswith(b"PK"):
                archive = zipfile.ZipFile(io.BytesIO(data))
                _refuse_too_large(archive, path)
                self.notices += _error_cells(archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError) as error:
            raise self._unreadable() from error
        self.names = [sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if not self.names:
            raise self._unreadable()

    def rows(self, name: str) -> list[Row]:
        if name not in self._rows:
            try:
                sheet = self._book.get_sheet_by_name(name)
                values = sheet.to_python(skip_empty_area=False)
            except CalamineError as error:
                raise self._unreadable() from error
            # A date or name merged down several rows stands for each. A number does not: it would count again.
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                for row in values[top + 1 : bottom + 1]:
                    if left < len(row) and _is_label(values[top][left]):
                        row[left] = values[top][left]
            texts = ([cell if isinstance(cell, str) else self._text(cell) for cell in row] for row in values)
            self._rows[name] = [(line, cells) for line, cells in enumerate(texts, 1) if "".join(cells).strip()]
        return self._rows[name]

    def _text(self, value: object) -> str:
        if isinstance(value, float):
            # A spreadsheet shows 15 digits, so 0.1 + 0.2 is 0.3.
            return f"{value:.15g}".replace(".", self._decimal_sign)
        if isinstance(value, dt.timedelta):
            hours, minutes = divmod(round(value.total_seconds() / 60), 60)
            return f"{hours:02}:{minutes:02}"
        return value.isoformat("seconds") if isinstance(value, dt.time) else str(value)

    def _unreadable(self) -> FieldtoolError:
        return FieldtoolError(
            f"{self._path.name} is not a workbook that can be read: it is damaged, or locked with a password. "
            "Open it in Excel and save it again as xlsx or CSV."
        )


def _is_label(value: object) -> bool:
    return isinstance(value, dt.date) or (isinstance(value, str) and not re.fullmatch(r"[-+\d.,\s]{1,9}", value))


def _refuse_too_large(archive: zipfile.ZipFile, path: Path) -> None:
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise FieldtoolError(
            f"{path.name} unpacks to over the limit of {MAX_UNPACKED_BYTES >> 20} MB. Split it into parts."
        )
    for part in _sheet_parts(archive):
        with archive.open(part) as sheet:
            stated = _DIMENSION.findall(sheet.read(4096))
        # The stated size counts cells that are only formatted, which cost nothing.
        if (not stated or _area(stated) > MAX_CELLS) and _area(_FILLED_CELL.findall(archive.read(part))) > MAX_CELLS:
            raise FieldtoolError(
                f"A sheet of {path.name} spans over the limit of {MAX_CELLS:,} cells. Delete any stray cell far "
                "from its table (Excel's Go To Special finds the last cell), or split the sheet."
            )


def _error_cells(archive: zipfile.ZipFile) -> list[Notice]:
    """The reader gives these as empty, which would otherwise go unseen."""
    sheets = (sheet for part in _sheet_parts(archive) if b' t="e"' in (sheet := archive.read(part)) or b"</f>" in sheet)
    cells = listed(cell.decode() for sheet in sheets for cell in _ERROR_CELL.findall(sheet))
    said = (
        f"The workbook has errors such as #DIV/0!, or formulas never worked out. They are read as blanks: cell {cells}."
    )
    return [note("error_cells", said)] if cells else []


def _sheet_parts(archive: zipfile.ZipFile) -> list[str]:
    return [part for part in archive.namelist() if "worksheets/" in part and part.endswith(".xml")]


def _area(cells: list[tuple[bytes, bytes]]) -> int:
    last_column = max({column for column, _ in cells}, key=lambda column: (len(column), column), default=b"")
    width = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(last_column)))
    return width * max((int(row) for _, row in cells), default=0)
