"""A form's records as a table, to pick one from."""

from collections.abc import Collection, Sequence

from fieldtool.forms.spec import Form, Values
from fieldtool.forms.values import as_display
from fieldtool.tui.rows import Rows

MAX_CELL = 24


class RecordList(Rows):
    def show_records(self, form: Form, records: Sequence[Values], *, without: Collection[str] = ()) -> None:
        """Columns that differ between the records come first, since a narrow screen shows only a few."""
        values = {name: {record[name] for record in records} for name in form.fields if name not in without}
        specs = [
            form.fields[name]
            for name, seen in values.items()
            if not form.fields[name].hidden and (seen - {None, form.defaults.get(name)} or form.fields[name].quick)
        ]
        specs.sort(key=lambda spec: spec.name not in ("date", "species") and spec.carry and len(values[spec.name]) < 2)
        leading = [form.fields[name] for name in ("date", *form.summary) if form.summary and name in values]
        specs = leading + [spec for spec in specs if spec not in leading]
        self.show(
            [spec.label for spec in specs],
            [[_cut(as_display(record[spec.name])) for spec in specs] for record in records],
            [record["id"] for record in records],
        )


def _cut(text: str) -> str:
    return text if len(text) <= MAX_CELL else text[: MAX_CELL - 1] + "…"
