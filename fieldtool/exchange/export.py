"""A season as a folder of CSV files."""

import csv
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.cells import escape
from fieldtool.forms.spec import Values
from fieldtool.forms.values import as_text
from fieldtool.store.season import Season


def export_csv(season: Season, folder: str | os.PathLike[str]) -> dict[str, int]:
    """Write FORM.csv for every form, replacing those of an earlier export. Returns each form's row count.

    Forms with no records get a header alone, so that no stale rows are left behind.
    """
    folder = Path(folder)
    counts = {}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with season.snapshot():
            forms = season.settings.catalog.forms.values()
            for form in forms:
                _refuse_foreign_file(folder / f"{form.name}.csv")
            for form in forms:
                rows = season.rows(form.name)
                unfinished = folder / f"{form.name}.csv.part"
                # The byte-order mark is what makes Excel read accented names correctly.
                with unfinished.open("w", encoding="utf-8-sig", newline="") as file:
                    _write(file, ["id", *form.fields], rows)
                unfinished.replace(folder / f"{form.name}.csv")
                counts[form.name] = len(rows)
    except OSError as error:
        raise FieldtoolError(
            f"The export to {folder} stopped at {error.filename2 or error.filename or 'a write'}: {error.strerror}. "
            "Close the files in Excel, free some space or choose another folder, then export again."
        ) from error
    return counts


def _refuse_foreign_file(path: Path) -> None:
    """People keep their own weir.csv in folders too."""
    if path.is_file():
        with path.open("rb") as file:
            if file.read(6) != "id,".encode("utf-8-sig"):
                raise FieldtoolError(f"{path} is not from an earlier export and would be lost. Choose an empty folder.")


def _write(file: TextIO, columns: Sequence[str], rows: Iterable[Values]) -> None:
    writer = csv.writer(file)
    writer.writerow(columns)
    writer.writerows([_cell(row[column]) for column in columns] for row in rows)


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return escape(value) if isinstance(value, str) else as_text(value)
