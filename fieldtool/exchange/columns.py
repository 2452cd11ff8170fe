"""Which row of a file is its header, and which column fills which field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.delimited import Row
from fieldtool.forms.names import fold_code
from fieldtool.forms.spec import Form
from fieldtool.wording import listed, quoted, suggestion

ID = "id"
_ROWS_ABOVE_HEADER = 30


@dataclass(frozen=True)
class Columns:
    header: list[str]
    of_field: dict[str, int]  # includes `ID` if the file has an id column
    unused: list[str]

    def position(self, column: str, option: str) -> int:
        return _position(self.header, column, option)


def find_header(rows: Sequence[Row], form: Form, mapping: Mapping[str, str]) -> int:
    """The first of the top rows with the most names that we know."""
    known = _spellings(form).keys() | {fold_code(column) for column in mapping} | {ID}
    scores = [len({fold_code(cell) for cell in cells} & known) for _, cells in rows[:_ROWS_ABOVE_HEADER]]
    return scores.index(max(scores))


def match_columns(header: list[str], form: Form, mapping: Mapping[str, str], constants: Mapping[str, str]) -> Columns:
    """`--map` comes first, then a field's own name, then its other spellings. `--set` overrides a column."""
    header = [name.strip() for name in header]
    of_field: dict[str, int] = {}
    taken = set()
    for column, name in mapping.items():
        position = _position(header, column, "--map")
        taken.add(position)
        if name:
            name = ID if name == ID else field_named(form, name)
            if name in of_field or name in constants:
                raise FieldtoolError(f"--map {column}={name}: {name} is given twice. Keep one --map or --set for it.")
            of_field[name] = position
    own_names = {fold_code(name): name for name in (ID, *form.fields)}
    for spellings in (own_names, _spellings(form)):
        candidates: dict[str, list[int]] = {}
        for position, column in enumerate(header):
            found = spellings.get(fold_code(column))
            if found and position not in taken and found not in of_field and found not in constants:
                candidates.setdefault(found, []).append(position)
        for name, positions in candidates.items():
            if len(positions) > 1:
                names = " and ".join(quoted(header[position]) for position in positions)
                raise FieldtoolError(
                    f"Columns {names} could each be {name}. Rename one, or choose with --map COLUMN={name}."
                )
            of_field[name] = positions[0]
            taken.add(positions[0])
    used = set(of_field.values())
    return Columns(
        header,
        {name: position for name, position in of_field.items() if name == ID or form.fields[name].enterable},
        [column for position, column in enumerate(header) if column and position not in used],
    )


def field_named(form: Form, text: str) -> str:
    name = next((name for name in form.fields if fold_code(name) == fold_code(text)), text)
    if not form.field(name).enterable:
        raise FieldtoolError(f"{name} is worked out from other fields, so it cannot be imported. Leave it out.")
    return name


def _spellings(form: Form) -> dict[str, str]:
    others = {fold_code(alias): name for name, field in form.fields.items() for alias in (field.label, *field.aliases)}
    return others | {fold_code(name): name for name in form.fields}


def _position(header: Sequence[str], column: str, option: str) -> int:
    exact = [position for position, name in enumerate(header) if name == column]
    alike = [position for position, name in enumerate(header) if fold_code(name) == fold_code(column)]
    if not alike:
        raise FieldtoolError(
            f"{option}: the file has no column {quoted(column)}.{suggestion(column, header)} "
            f"Its columns are: {listed(map(quoted, header), 30)}."
        )
    return (exact or alike)[0]
