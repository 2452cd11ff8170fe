"""Which column fills which field."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.reading.table import Table
from fieldtool.forms.names import fold_code
from fieldtool.forms.spec import Form
from fieldtool.notices import Notice, Option, Remedy, serious
from fieldtool.wording import quoted

ID = "id"


@dataclass
class Columns:
    of_field: dict[str, int] = field(default_factory=dict)  # includes `ID` if the file has an id column
    unused: list[int] = field(default_factory=list)  # leaves out those that the user said to ignore
    doubts: list[Notice] = field(default_factory=list)
    derived: list[int] = field(default_factory=list)  # of fields that are worked out, so not read


def match_columns(table: Table, form: Form, mapping: Mapping[str, str], constants: Mapping[str, str]) -> Columns:
    """The mapping comes first, then a field's own name, then its other spellings. A constant overrides a column."""
    columns, taken = Columns(), set()
    for column, name in mapping.items():
        position = table.position(column, "map")
        taken.add(position)
        if name:
            name = ID if name == ID else field_named(form, name)
            if name in columns.of_field or name in constants:
                remedy = Remedy("Keep one column for it.", Option("map"), Remedy("Or keep one value.", Option("set")))
                raise FieldtoolError(
                    f"{name} is given twice, once as the column {quoted(column)}.",
                    remedy=remedy,
                    code="field_given_twice",
                )
            columns.of_field[name] = position
    for names in ({fold_code(name): name for name in (ID, *form.fields)}, spellings(form)):
        candidates = defaultdict(list)
        for position, column in enumerate(table.header):
            found = names.get(fold_code(column))
            if found and position not in taken and found not in columns.of_field and found not in constants:
                candidates[found].append(position)
        for name, positions in candidates.items():
            if len(positions) > 1:
                rivals = " and ".join(quoted(table.header[position]) for position in positions)
                remedy = Remedy("Rename one, or choose between them.", Option("map", f"COLUMN={name}"))
                columns.doubts.append(serious("rival_columns", f"Columns {rivals} could each be {name}.", remedy))
            else:
                columns.of_field[name] = positions[0]
                taken.add(positions[0])
    derived = [name for name in columns.of_field if name != ID and not form.fields[name].enterable]
    columns.derived = [columns.of_field.pop(name) for name in derived]
    columns.unused = [position for position, column in enumerate(table.header) if column and position not in taken]
    return columns


def field_named(form: Form, text: str) -> str:
    name = next((name for name in form.fields if fold_code(name) == fold_code(text)), text)
    if not form.field(name).enterable:
        raise FieldtoolError(f"{name} is worked out from other fields, so it cannot be imported. Leave it out.")
    return name


def spellings(form: Form) -> dict[str, str]:
    """Each field's name, by every folded header that means it."""
    others = {fold_code(alias): name for name, spec in form.fields.items() for alias in (spec.label, *spec.aliases)}
    return others | {fold_code(name): name for name in form.fields}
