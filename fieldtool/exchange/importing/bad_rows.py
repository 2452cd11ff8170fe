"""Setting a file's bad rows aside, in a file of their own to be put right."""

import csv
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.cells import escape, is_blank, unescape
from fieldtool.exchange.reading.file_records import FileRecord, FileRecords
from fieldtool.exchange.reading.files import read_grid
from fieldtool.exchange.reading.grid import Grid
from fieldtool.exchange.reading.layout import Layout
from fieldtool.forms.spec import Form
from fieldtool.forms.values import parse_number
from fieldtool.notices import Option, Remedy, note
from fieldtool.wording import counted

PROBLEM_COLUMN = "import_problem"
_AFTER_SOURCE = ", line "  # part of the format: each cell of that column begins with the source, then this


def set_aside(form: Form, found: FileRecords, every_row: Sequence[FileRecord]) -> dict[int, list[str]]:
    """Takes the bad lines out of `found`, and gives each one's problems.

    The lines that share a daily log's key with a bad one go too, or that day would be stored short.
    """
    reasons: dict[int, list[str]] = defaultdict(list)
    for problem in dict.fromkeys(found.problems):
        reasons[problem.line].append(problem.text)
    lines_of_key, keys_of_line = defaultdict(list), defaultdict(list)
    for record in every_row if form.key else ():
        lines_of_key[form.key_of(record.entered)].append(record.line)
        keys_of_line[record.line].append(form.key_of(record.entered))
    bad_lines, waiting = {record.line for record in found.bad}, list(reasons)
    for line in waiting:
        for other in [other for key in keys_of_line[line] for other in lines_of_key.pop(key, ())]:
            if other not in reasons:
                reasons[other] = [f"goes with line {line}."]
                waiting.append(other)
    if good := sum(record.line in bad_lines for record in found.records):
        said = (
            f"{counted(good, 'good value')} in other columns of the skipped lines went with them. Until those lines "
            "are put right and imported, that leaves a gap in every column."
        )
        found.notices.append(note("good_values_skipped", said))
    found.records = [record for record in found.records if record.line not in reasons]
    found.problems, found.hints = [], []
    return reasons


def source_of_bad_rows(source: str) -> str:
    return f"the bad rows of {source}"


def original_source(grid: Grid) -> str | None:
    """If this is a file of bad rows, the file that they came from."""
    (_, header), *rows = grid.rows[:2] or [(0, [])]
    if PROBLEM_COLUMN not in header or not rows or len(rows[0][1]) <= header.index(PROBLEM_COLUMN):
        return None
    source, found, _ = unescape(rows[0][1][header.index(PROBLEM_COLUMN)]).partition(_AFTER_SOURCE)
    return source if found else None


def refuse_foreign_file(path: Path, imported: Path, source: str) -> None:
    """It may replace only the bad rows of an earlier try with the same file."""
    if path.is_file() and (path.samefile(imported) or original_source(read_grid(path)) != source):
        remedy = Remedy("Move it, or put the bad rows elsewhere.", Option("skip_bad"))
        raise FieldtoolError(f"{path} is already there, and would be lost.", remedy=remedy, code="file_in_the_way")


def write_bad_rows(path: Path, layout: Layout, source: str, reasons: dict[int, list[str]]) -> None:
    """As the file had them, with its own delimiter, so that they read the same way once they are put right."""
    width = len(layout.header)
    try:
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            writer = csv.writer(file, delimiter=layout.grid.delimiter or ",")
            writer.writerow([*map(escape, layout.header), PROBLEM_COLUMN])
            for line, cells in layout.grid.rows:
                if line in reasons:
                    kept = [_as_text(cell) for cell in (*cells, *[""] * (width - len(cells)))]
                    reason = f"{source}{_AFTER_SOURCE}{line}: {' '.join(reasons[line])}"
                    writer.writerow([*kept[:width], escape(reason), *kept[width:]])
    except OSError as error:
        raise FieldtoolError(
            f"Nothing was imported, as the bad rows cannot be written to {path}: {error.strerror}. "
            "Close it in Excel, or choose another name."
        ) from error


def _as_text(cell: str) -> str:
    try:
        parse_number(cell.strip())
    except ValueError:
        return cell if is_blank(cell) or cell.startswith("'") else escape(cell)
    return cell
