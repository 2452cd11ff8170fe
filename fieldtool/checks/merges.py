"""What sync can bring about that no one laptop would have allowed."""

from collections.abc import Iterator, Sequence

from fieldtool.checks.flag import Flag, Records, flag
from fieldtool.forms.catalog import shipped_forms
from fieldtool.forms.spec import Form, Values
from fieldtool.store.conflicts import Conflict

CONFLICT = "conflict"


def conflict_flag(conflict: Conflict) -> Flag:
    shown = conflict.versions[0]
    choices = "; ".join(
        f"{number}: {choice.label}{' [used for now]' * choice.provisional}"
        for number, choice in enumerate(conflict.choices, start=1)
    )
    problem = f"Conflict. {conflict.problem} Choose {choices}."
    form = shipped_forms().get(conflict.form)
    subject = (
        form.describe(shown) if form else ", ".join(str(shown[name]) for name in ("date", "site") if name in shown)
    )
    message = f"{conflict.form.lstrip('_')} {subject}".strip() + f": {problem}"
    return Flag(
        conflict.id, CONFLICT, conflict.form.lstrip("_"), shown.get("date"), [conflict.record], problem, message
    )


def outside_season(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    first, last = records.settings.first_date.isoformat(), records.settings.last_date.isoformat()
    for row in () if form.any_year or "date" not in form.fields else rows:
        if not first <= row["date"] <= last:
            problem = f"{row['date']} is outside the season, {first} to {last}. Correct the date, or the season's."
            yield flag("outside_season", form, [row], problem, row["date"])
