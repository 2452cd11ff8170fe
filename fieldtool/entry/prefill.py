"""What a fresh form holds before the crew types anything."""

import datetime as dt

from fieldtool.forms.spec import Form, Values
from fieldtool.forms.values import as_text
from fieldtool.store.season import Season


def prefill(season: Season, form: Form, day: dt.date, previous: Values | None = None) -> dict[str, str]:
    """The working day, and what carries forward from the previous record (by default, the last one saved)."""
    settings = season.settings
    previous = previous or season.last_entered(form) or {}
    only_choice = {
        name: choices[0]
        for name, choices in (("site", settings.sites), ("species", settings.species))
        if len(choices) == 1
    }
    known = only_choice | {name: value for name, value in previous.items() if value is not None}
    if not form.any_year:
        known["date"] = day
    return {
        name: as_text(known[name])
        for name, spec in form.fields.items()
        if spec.carry and name in known and name not in form.line
    }
