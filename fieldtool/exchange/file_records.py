"""A file's rows read as records of a form, with every bad row noted by its line."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fieldtool.errors import FieldtoolError, ImportRefusedError
from fieldtool.exchange.cells import unescape
from fieldtool.exchange.columns import ID, Columns, field_named, find_header, match_columns
from fieldtool.exchange.delimited import Row, read_grid
from fieldtool.forms.dates import DateOrder, orders_shown
from fieldtool.forms.names import fold_code, fold_name
from fieldtool.forms.reader import Dialect, RecordReader
from fieldtool.forms.spec import Form, Values
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, quoted

OWN_ID = re.compile(r"[a-z2-7]{10}-\d+|i[a-z2-7]{13}")
_BLANKS = frozenset(
    ("", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "-", "--", "---", "\u2013", "\u2014", ".")
)
_TOTAL_LABELS = frozenset(("total", "totals", "grandtotal", "sum", "seasontotal"))
_SURELY_DECIMAL_COMMA = re.compile(r"-?(\d+,(\d{1,2}|\d{4,})|0,\d+|\d{4,},\d+|\d{1,3}(\.\d{3})+,\d+)")
_SURELY_DECIMAL_POINT = re.compile(r"-?(\d*\.(\d{1,2}|\d{4,})|0\.\d+|\d{4,}\.\d+|\d{1,3}(,\d{3})+\.\d+)")
_THREE_PLACES = re.compile(r"-?[1-9]\d{0,2}([.,]\d{3})+")


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """The options of `fieldtool import`, under the same names."""

    set: Mapping[str, str] = field(default_factory=dict)  # field -> value for every row
    map: Mapping[str, str] = field(default_factory=dict)  # column -> field, or "" to ignore it
    where: Sequence[tuple[str, str]] = ()  # (column, value); values for one column are alternatives
    sum: bool = False
    update: bool = False
    source: str | None = None
    date_order: DateOrder | None = None
    decimal: str | None = None  # "point" or "comma"


class FileRecord(NamedTuple):
    line: int
    entered: Values
    given_id: str | None


@dataclass
class FileRecords:
    supplied: list[str]  # the fields that the file and its options speak for
    records: list[FileRecord] = field(default_factory=list)
    problems: list[tuple[int, str]] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)  # cures that hold for many of the problems
    notes: list[str] = field(default_factory=list)

    def refuse_if_bad(self, name: str) -> None:
        """A problem on line 0 is about a stored record that the file lacks."""
        if self.problems:
            lines = len({line for line, _ in self.problems if line})
            where = f"has problems on {counted(lines, 'line')}" if lines else "differs from its last import"
            problems = [f"line {line}: {problem}" if line else problem for line, problem in sorted(self.problems)]
            raise ImportRefusedError(f"Nothing was imported: {name} {where}.", [*problems, *dict.fromkeys(self.hints)])


def read_records(season: Season, form: Form, path: Path, options: ImportOptions) -> FileRecords:
    grid = read_grid(path)
    if not grid.rows:
        raise FieldtoolError(f"{path.name} is empty. It needs a header row, then a row for each record.")
    top = find_header(grid.rows, form, options.map)
    constants = {field_named(form, name): value for name, value in options.set.items()}
    columns = match_columns(grid.rows[top][1], form, options.map, constants)
    _require_columns(form, path, columns, constants)
    found = FileRecords([name for name in (*columns.of_field, *constants) if name != ID])
    rows = _squared(grid.rows[top + 1 :], columns, found)
    dialect = Dialect(
        date_order=options.date_order or _date_order(_texts(rows, columns, form, "date"), path),
        decimal_comma=_decimal_comma(rows, columns, form, grid.delimiter, options.decimal),
    )
    reader = season.reader(form, dialect)
    _check_constants(reader, constants)
    wanted = _row_filter(columns, options.where, reader)
    chosen = [row for row in rows if wanted(row[1])]
    if rows and not chosen:
        raise FieldtoolError(f"No row of {path.name} passes --where. Check the column and how its values are spelled.")
    _read_rows(chosen, columns, constants, reader, found)
    if reader.met_date_outside_season:
        found.hints.append(
            "Earlier years belong in the history form. To pick one year from a longer file, use --where, "
            "as in --where year=2022."
        )
    if len(chosen) < len(rows):
        found.notes.append(f"{counted(len(rows) - len(chosen), 'row')} passed over by --where.")
    if grid.encoding == "cp1252":
        found.notes.append("The file is not UTF-8, so it was read as Windows-1252. Check any accented names.")
    if columns.unused:
        found.notes.append(f"Columns not used: {listed(map(quoted, columns.unused), 30)}.")
    return found


def _require_columns(form: Form, path: Path, columns: Columns, constants: Mapping[str, str]) -> None:
    present = columns.of_field.keys() | constants.keys()
    missing = [name for name, spec in form.fields.items() if spec.required and not spec.retired and name not in present]
    measures = [name for name, spec in form.fields.items() if spec.quick and spec.adds and spec.default is None]
    # Without this, a file whose count column has another name would import as a season of blanks.
    if not missing and "count" in measures and not present & {"count", "sample_count"} and columns.unused:
        missing = ["count"]
    if missing:
        raise FieldtoolError(
            f"{path.name} has no column for {', '.join(missing)}. Name one with --map COLUMN={missing[0]}, or give "
            f"every row the same value with --set {missing[0]}=VALUE. Its columns are: "
            f"{listed(map(quoted, columns.header), 30)}."
        )


def _squared(rows: Sequence[Row], columns: Columns, found: FileRecords) -> list[Row]:
    """Rows as wide as the header, less repeats of the header and a closing row of totals."""
    width = len(columns.header)
    last_needed = max(columns.of_field.values(), default=0)
    squared = []
    for line, cells in rows:
        if len(cells) != width:
            if "".join(cells[width:]).strip():
                found.problems.append(
                    (line, f"has {len(cells)} cells for {width} columns. Quote text that holds a comma.")
                )
                continue
            if line == rows[-1][0] and 1 < len(cells) <= last_needed and all(len(c) >= width for _, c in rows[:-1]):
                found.problems.append((line, "ends early, so the file may be cut short. Complete the line."))
                continue
            cells = (cells + [""] * width)[:width]
        if cells != columns.header:
            squared.append((line, cells))
    if squared and fold_code(next(cell for cell in [*squared[-1][1], "?"] if cell.strip())) in _TOTAL_LABELS:
        found.notes.append(f"Line {squared.pop()[0]} is a totals row, and was passed over.")
    return squared


def _texts(rows: Sequence[Row], columns: Columns, form: Form, *types: str) -> list[str]:
    positions = [at for name, at in columns.of_field.items() if name != ID and form.fields[name].type in types]
    return sorted({cells[position].strip() for position in positions for _, cells in rows})


def _date_order(texts: Sequence[str], path: Path) -> DateOrder:
    proofs, ambiguous = orders_shown(texts)
    if len(proofs) == 1:
        return next(iter(proofs))
    if proofs or ambiguous:
        doubt = (
            f"{quoted(proofs['mdy'])} has the month first but {quoted(proofs['dmy'])} the day"
            if proofs
            else f"{quoted(ambiguous or '')} could be month/day or day/month, and no other date settles it"
        )
        raise FieldtoolError(f"{path.name}: {doubt}. Give --date-order mdy or --date-order dmy.")
    return "mdy"


def _decimal_comma(rows: Sequence[Row], columns: Columns, form: Form, delimiter: str, stated: str | None) -> bool:
    if stated:
        return stated == "comma"
    texts = _texts(rows, columns, form, "integer", "number")
    if any(map(_SURELY_DECIMAL_POINT.fullmatch, texts)):
        return False
    if any(map(_SURELY_DECIMAL_COMMA.fullmatch, texts)):
        # Among commas, a lone "12,5" is as likely a slip, and is refused on its own line.
        return delimiter != ","
    doubtful = [text for text in _texts(rows, columns, form, "number") if _THREE_PLACES.fullmatch(text)]
    grouped = [text for text in _texts(rows, columns, form, "integer") if _THREE_PLACES.fullmatch(text)]
    if delimiter != "," and grouped:
        return "." in grouped[0] and delimiter == ";"
    if doubtful and (delimiter == ";" or (delimiter != "," and any("," in text for text in doubtful))):
        raise FieldtoolError(
            f"{quoted(doubtful[0])} could be thousands or a decimal. Give --decimal point or --decimal comma."
        )
    return False


def _check_constants(reader: RecordReader, constants: Mapping[str, str]) -> None:
    for name, text in constants.items():
        try:
            reader.parse(name, text)
        except ValueError as problem:
            raise FieldtoolError(f"--set {name}: {problem}") from None


def _row_filter(
    columns: Columns, where: Sequence[tuple[str, str]], reader: RecordReader
) -> Callable[[list[str]], bool]:
    """Values match whatever their case or spacing, and a column of codes matches by any alias."""
    code_fields = {at: name for name, at in columns.of_field.items() if name != ID and reader.form.fields[name].codes}

    def comparable(position: int, text: str) -> str:
        try:
            return fold_name(reader.parse(code_fields[position], text) or "")
        except (KeyError, ValueError):
            return "" if text.strip() in _BLANKS else fold_name(text)

    allowed: dict[int, set[str]] = {}
    for column, value in where:
        position = columns.position(column, "--where")
        allowed.setdefault(position, set()).add(comparable(position, value))
    return lambda cells: all(comparable(position, cells[position]) in values for position, values in allowed.items())


def _read_rows(
    rows: Sequence[Row],
    columns: Columns,
    constants: Mapping[str, str],
    reader: RecordReader,
    found: FileRecords,
) -> None:
    fields = [(name, position) for name, position in columns.of_field.items() if name != ID]
    id_position = columns.of_field.get(ID)
    free_text = {name for name, _ in fields if reader.form.fields[name].type in ("text", "name", "site")}
    for line, cells in rows:
        given_id = None if id_position is None or cells[id_position].strip() in _BLANKS else cells[id_position].strip()
        # In our own export a blank is an empty cell, so a note that says NA means it.
        verbatim = free_text if given_id and OWN_ID.fullmatch(given_id) else ()
        raw = dict(constants)
        for name, position in fields:
            text = cells[position].strip()
            if text not in _BLANKS or name in verbatim:
                raw[name] = unescape(text)
        reading = reader.read(raw)
        for name, problem in reading.problems.items():
            column = columns.header[columns.of_field[name]] if name in columns.of_field else name
            found.problems.append((line, f"{column}: {problem}"))
        if not reading.problems:
            found.records.append(FileRecord(line, reading.entered, given_id))
