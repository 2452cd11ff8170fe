"""A key field is changed on a saved sheet. That may correct the sheet or begin another, and only the crew knows."""

import math
from collections import defaultdict
from dataclasses import dataclass

from fieldtool.checks.daily_logs import LEAST_COINCIDENCE
from fieldtool.entry.draft import Draft, Spot
from fieldtool.entry.prompts import Prompt, caution, done
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.forms.values import as_display
from fieldtool.notices import Remedy, Task

_WHEN_AND_WHERE = {"date", "site"}


@dataclass(frozen=True)
class KeyChange:
    draft: Draft
    rows: list[Values]  # the saved sheet
    changed: Values  # the key fields that differ on the form, as they are there

    @property
    def question(self) -> Prompt:
        remedy = Remedy("Correct it, and it counts once.", Task.CORRECT, Remedy("Or keep both.", Task.START_ANOTHER))
        return caution("key_changed", f"{self._in_words()}. Correct this {self._noun}, or start another?", remedy)

    def correct(self) -> Prompt:
        """Give the saved sheet its new key."""
        with self.draft.season.action():
            for row in self.rows:
                self.draft.season.edit(self.draft.form.name, row["id"], self.changed)
        remedy = Remedy("You can take that back.", Task.TAKE_BACK)
        return done("key_corrected", f"Corrected the {self._noun}: {self._in_words()}.", remedy)

    @property
    def _noun(self) -> str:
        return "batch" if self.draft.form.name == "tagging" else "sheet"

    def _in_words(self) -> str:
        fields, saved = self.draft.form.fields, self.rows[0]
        return "; ".join(
            f"{fields[name].label} was {as_display(saved[name]) or 'blank'}, now {as_display(value) or 'blank'}"
            for name, value in self.changed.items()
        )


def in_doubt(draft: Draft) -> KeyChange | None:
    """None for ordinary entry: another day, another site, or the second of two sheets that are kept side by side.

    Even those are in doubt once the saved sheet's figures have been typed again.
    """
    form = draft.form
    rows = [row for record in draft.left_sheet for row in draft.season.rows(form.name, id=record)]
    if not rows:
        return None
    key = {name: draft.value(Spot(name)) for name in form.key if name not in form.line}
    for name, value in key.items():
        if value is None and (form.fields[name].required or draft.text(Spot(name)).strip()):
            return None
    changed = {name: value for name, value in key.items() if _folded(value) != _folded(rows[0][name])}
    if not changed:
        return None
    is_ordinary = bool(changed.keys() & _WHEN_AND_WHERE) or _kept_side_by_side(draft, rows[0], changed)
    if is_ordinary and not _typed_again(draft, rows):
        return None
    return KeyChange(draft, rows, changed)


def _kept_side_by_side(draft: Draft, saved: Values, changed: Values) -> bool:
    """Whether some day already has both, as with two wheels or two shifts. A tag code is too costly to guess at."""
    form = draft.form
    if not _WHEN_AND_WHERE.issubset(form.key) or "tag_code" in changed:
        return False
    both = {tuple(_folded(values[name]) for name in changed) for values in (saved, changed)}
    by_day = defaultdict(set)
    for date, *values in draft.season.select(form.name, "date", *changed, distinct=True, site=saved["site"]):
        by_day[date].add(tuple(map(_folded, values)))
    return any(both <= logged for logged in by_day.values())


def _typed_again(draft: Draft, rows: list[Values]) -> bool:
    counts = [name for name, spec in draft.form.fields.items() if spec.type == "integer" and not spec.carry]
    figures: list[int] = []
    for index in draft.to_save():
        entered = draft.readings()[index].entered
        typed = {name: entered[name] for name in counts if entered.get(name)}
        if not any(typed.items() <= row.items() for row in rows):
            return False
        figures += typed.values()
    return abs(math.prod(figures)) >= LEAST_COINCIDENCE


def _folded(value: object) -> str:
    return fold_name(str(value or ""))
