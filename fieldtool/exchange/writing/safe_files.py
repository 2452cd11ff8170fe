"""Writing a file so that it is whole or untouched, and never in the place of something that is not an export."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.cells import escape
from fieldtool.forms.values import as_text

BYTE_ORDER_MARK = "".encode("utf-8-sig")


@contextmanager
def replacing(path: Path, *, ours: bool) -> Iterator[Path]:
    """Gives a name to write to, which takes the file's place at the end. `ours` is whether what is there may go."""
    if path.exists() and not (path.is_file() and (ours or not path.stat().st_size)):
        raise FieldtoolError(f"{path} is not from an earlier export and would be lost. Choose another name.")
    unfinished = path.with_name(f"{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield unfinished
        unfinished.replace(path)
    except OSError as error:
        raise FieldtoolError(
            f"{path} cannot be written: {error.strerror}. Close it in Excel, free some space or choose another "
            "place, then try again."
        ) from error
    finally:
        with suppress(OSError):
            unfinished.unlink()


def start_of(path: Path, size: int = 512) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError:
        return b""


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]], *, for_excel: bool = True) -> None:
    # The byte-order mark is what makes Excel read accented names correctly.
    with path.open("w", encoding="utf-8-sig" if for_excel else "utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(map(_cell, row) for row in rows)


def replace_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]], *, for_excel: bool = True) -> None:
    """Only a file with the same first columns is replaced."""
    start = BYTE_ORDER_MARK * for_excel + ",".join(columns[:4]).encode()
    with replacing(path, ours=start_of(path).startswith(start)) as unfinished:
        write_csv(unfinished, columns, rows, for_excel=for_excel)


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return escape(value) if isinstance(value, str) else as_text(value)
