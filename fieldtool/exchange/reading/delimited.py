"""Delimited text files, as people save them, read into rows of text."""

import codecs
import csv
import io
from collections import Counter
from itertools import islice
from pathlib import Path

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.reading.grid import Grid
from fieldtool.notices import Remedy, note

_DELIMITERS = ",;\t|"
_ROWS_TO_SNIFF = 50
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def delimited_grid(data: bytes, path: Path) -> Grid:
    text, encoding = _decode(data, path)
    delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(text, candidate))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise FieldtoolError(
            f"{path.name}, line {line}: a quotation mark is out of place or never closed, or a cell is far too "
            "long. Correct that line, or save the file again as CSV."
        ) from error
    if encoding != "cp1252":
        return Grid(rows, delimiter)
    said = "The file is not UTF-8, so it was read as Windows-1252."
    return Grid(rows, delimiter, notices=(note("read_as_windows_1252", said, Remedy("Check any accented names.")),))


def _decode(data: bytes, path: Path) -> tuple[str, str]:
    marked = [encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark)]
    if not marked and b"\0" in data[:2]:
        marked = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in marked[:1] or ("utf-8", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and not data.decode(encoding, errors="ignore").isascii():
                line = data.count(b"\n", 0, error.start) + 1
                raise FieldtoolError(
                    f"{path.name}, line {line}: a character is not UTF-8, though others in the file are. "
                    "Retype it, or save the file as CSV UTF-8."
                ) from error
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a"), encoding
    raise FieldtoolError(f"{path.name} is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV UTF-8.")


def _regularity(text: str, delimiter: str) -> tuple[int, int]:
    """How many of the first rows share a width of two cells or more, and that width."""
    try:
        rows = list(islice(csv.reader(io.StringIO(text[:65536], newline=""), delimiter=delimiter), _ROWS_TO_SNIFF))
    except csv.Error:
        return 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))
