"""A file's rows for a daily log, brought down to one for each key."""

from collections import defaultdict

from fieldtool.exchange.reading.file_records import FileRecord, FileRecords
from fieldtool.exchange.reading.layout import Layout
from fieldtool.forms.reader import RecordReader
from fieldtool.forms.spec import Form, Values
from fieldtool.notices import Notice, Option, Remedy, Task, serious
from fieldtool.wording import listed, quoted

_MOST_KINDS = 12
_ADD_UP = Remedy("A daily log takes one row for each key. Remove the repeats, or add them up.", Option("sum"))
_LEAVE_OUT = Remedy(
    "Only counts add up. Leave a column out.", Option("map", "COLUMN="), Remedy("Or leave rows out.", Option("where"))
)


def one_record_a_key(reader: RecordReader, found: FileRecords, *, add_up: bool) -> None:
    form = reader.form
    by_key: dict[tuple[str, ...], FileRecord] = {}
    for record in found.records:
        key = form.key_of(record.entered)
        first = by_key.setdefault(key, record)
        if first is record:
            continue
        if not add_up:
            problem = f"repeats line {first.line} ({form.describe(record.entered)})."
            found.add_problem(record.line, "repeated_key", problem, _ADD_UP)
        elif clashes := _clashes(form, first.entered, record.entered):
            problem = f"cannot be added to line {first.line}, as they differ in {', '.join(clashes)}."
            found.add_problem(record.line, "cannot_add_up", problem, _LEAVE_OUT)
        else:
            by_key[key] = FileRecord(first.line, _added(form, first.entered, record.entered), None)
    found.records = list(by_key.values())
    for record in found.records if add_up else ():
        for name, problem in reader.read(record.entered).problems.items():
            found.add_problem(record.line, "invalid_sum", problem, field=f"{name}, once added up")


def mixed_kinds(form: Form, layout: Layout, found: FileRecords) -> list[Notice]:
    """A column that is not read may be all that tells live fish from carcasses, or upstream from down."""
    if found.bad:
        return []
    keys = [form.key_of(record.entered) for record in found.records]
    mixed = []
    for position in layout.columns.unused:
        texts, kinds = layout.table.column(position), defaultdict(set)
        for key, text in zip(keys, texts, strict=True):
            kinds[key].add(text.strip())
        together = sorted(set().union(*(own for own in kinds.values() if len(own) > 1)) - {""})
        if 1 < len(together) <= _MOST_KINDS and not any(text[0].isdigit() for text in together):
            mixed.append(f"{layout.table.header[position]} ({listed(map(quoted, together), _MOST_KINDS)})")
    if not mixed:
        return []
    again = Remedy("Then import again with those left out.", Option("where"))
    remedy = Remedy("If some of these should not count, undo this import.", Task.UNDO, again)
    return [serious("mixed_kinds_added", f"The rows that were added up differ in {'; '.join(mixed)}.", remedy)]


def _clashes(form: Form, one: Values, other: Values) -> list[str]:
    """Only counts add up. What they are worked out from, such as weights, never does."""
    worked_out = [
        spec.name
        for spec, _ in form.derivations
        if spec.adds and any(spec.name in form.derive(row) and spec.name not in row for row in (one, other))
    ]
    return [f"what {name} is worked out from" for name in worked_out] + [
        name
        for name in one.keys() & other.keys()
        if one[name] != other[name]
        and not (
            form.fields[name].adds or form.fields[name].type == "text" or name in form.key or _is_status(form, name)
        )
    ]


def _is_status(form: Form, name: str) -> bool:
    return form.fields[name].codes in ("weir_status", "history_status")


def _added(form: Form, one: Values, other: Values) -> Values:
    total = other | one
    for name in one.keys() & other.keys():
        if form.fields[name].adds:
            total[name] = one[name] + other[name]
        elif form.fields[name].type == "text" and other[name] not in one[name].split("; "):
            total[name] = f"{one[name]}; {other[name]}"
        elif _is_status(form, name) and one[name] != other[name]:
            total[name] = "filled" if "filled" in (one[name], other[name]) else "partial"
    return total
