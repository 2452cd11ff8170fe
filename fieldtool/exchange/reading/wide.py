"""Tables with a column for each species or year, turned into a row for each."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.cells import is_blank
from fieldtool.exchange.options import read_pairs
from fieldtool.exchange.reading.columns import ID, Columns, field_named, spellings
from fieldtool.exchange.reading.table import Table
from fieldtool.forms.catalog import Catalog
from fieldtool.forms.names import fold_code
from fieldtool.forms.spec import Form
from fieldtool.notices import Option, Remedy, note
from fieldtool.wording import counted, quoted

YEAR = "year"
_YEAR_HEADER = re.compile(r"[xy]?(1[89]\d\d|2[01]\d\d)(\.0)?", re.IGNORECASE)  # R writes X1976
_MEASURES = ("count", "live", "kept")


class Spread(NamedTuple):
    """A column that holds one field for one species, year or the like."""

    field: str
    of: tuple[tuple[str, str], ...]

    def __str__(self) -> str:
        return ",".join([self.field, *(f"{name}={value}" for name, value in self.of)])


def is_spread(target: str) -> bool:
    return "," in target


def stated_spread(form: Form, target: str) -> Spread:
    """From `count,species=chinook,class=jack`."""
    name, *rest = target.split(",")
    pairs = read_pairs(rest, "FIELD,OTHER=VALUE")
    fixed = {YEAR if fold_code(other) == YEAR else field_named(form, other): value for other, value in pairs}
    return Spread(field_named(form, name), tuple(sorted(fixed.items())))


def header_spread(header: str, form: Form, catalog: Catalog) -> Spread | None:
    """A year, or a species with perhaps a class and a field: "1976", "Kings", "Chinook jacks", "Chum dead"."""
    measure = next((name for name in _MEASURES if name in form.fields), None)
    if year := _YEAR_HEADER.fullmatch(header.strip()):
        return Spread(measure, ((YEAR, year[1]),)) if measure else None
    words = re.findall(r"[^\W_]+", header)
    if "species" not in form.fields or len(words) > 5 or "%" in header:
        return None
    for length in range(len(words), 0, -1):
        for start in range(len(words) - length + 1):
            name, rest = "".join(words[start : start + length]), words[:start] + words[start + length :]
            if species := catalog.codes("species").find(name):
                return _qualified(species, rest, measure, form, catalog)
    return None


def _qualified(species: str, words: list[str], measure: str | None, form: Form, catalog: Catalog) -> Spread | None:
    fixed = {"species": species}
    for name in form.key:
        if name != "species" and form.fields[name].codes:
            for word in words:
                if code := catalog.codes(form.fields[name].codes).find(word):
                    fixed[name], words = code, [other for other in words if other != word]
    rest = fold_code("".join(words))
    spec = form.fields.get((measure if rest in ("", "daily") else spellings(form).get(rest)) or "")
    if spec and spec.enterable and spec.type in ("integer", "number"):
        return Spread(spec.name, tuple(sorted(fixed.items())))
    return None


def found_spreads(
    table: Table, form: Form, catalog: Catalog, columns: Columns, constants: Mapping[str, str]
) -> dict[int, Spread]:
    """Among the unused columns, where the file says in no other way what they would."""
    given = columns.of_field.keys() | constants.keys()
    found = {at: spread for at in columns.unused if (spread := header_spread(table.header[at], form, catalog))}
    return {
        at: spread
        for at, spread in found.items()
        if spread.field not in given and not given & {name for name, _ in spread.of}
    }


def lengthen(table: Table, form: Form, columns: Columns, spreads: Mapping[int, Spread]) -> tuple[Table, Columns]:
    """The new columns go on the end. A blank cell gives no row, unless its row has a status to record."""
    groups: dict[tuple[tuple[str, str], ...], dict[str, int]] = defaultdict(dict)
    for at, spread in spreads.items():
        if (other := groups[spread.of].setdefault(spread.field, at)) != at:
            raise FieldtoolError(
                f"Columns {quoted(table.header[other])} and {quoted(table.header[at])} would both be {spread}.",
                remedy=Remedy("Ignore one.", Option("map", "COLUMN=")),
                code="rival_columns",
            )
    fixed = list(dict.fromkeys(name for of in groups for name, _ in of))
    measured = list(dict.fromkeys(spread.field for spread in spreads.values()))
    for name, at in columns.of_field.items():
        if name in (*fixed, *measured) or (name != ID and form.fields[name].adds and len(groups) > 1):
            ignore = Remedy("Or ignore it.", Option("map", "COLUMN="))
            raise FieldtoolError(
                f"The column {quoted(table.header[at])} would be read as {name} again for each of "
                f"{counted(len(groups), 'column')}.",
                remedy=Remedy("Say whose it is.", Option("map", f"COLUMN={name},species=chum"), ignore),
                code="column_read_again",
            )
    status, rows = columns.of_field.get("status"), []
    for line, cells in table.rows:
        for of, positions in groups.items():
            values = [cells[positions[name]] if name in positions else "" for name in measured]
            if not all(map(is_blank, values)) or (status is not None and not is_blank(cells[status])):
                rows.append((line, [*cells, *(dict(of).get(name, "") for name in fixed), *values]))
    blanks = len(table.rows) * len(groups) - len(rows)
    said = (
        f"Read as a wide table, with {counted(len(spreads), 'column')} of {', '.join(measured)} by {', '.join(fixed)}."
    )
    if blanks:
        said += f" {counted(blanks, 'blank cell')} gave no record."
    notices = [*table.notices, note("wide_table", said)]
    added = {name: at for at, name in enumerate([*fixed, *measured], len(table.header)) if name != YEAR}
    header = ["" if at in spreads or fold_code(name) in fixed else name for at, name in enumerate(table.header)]
    return (
        replace(table, header=[*header, *fixed, *measured], rows=rows, notices=notices),
        Columns(
            {name: at for name, at in columns.of_field.items() if name != ID} | added,
            [at for at in columns.unused if header[at]],
            columns.doubts,
        ),
    )
