"""A draft as the desk keeps it through a restart."""

import datetime as dt
from typing import Any

from fieldtool.entry.draft import Draft, Line
from fieldtool.errors import FieldtoolError
from fieldtool.forms.spec import Form
from fieldtool.store.season import Season


def reopened(season: Season, form: Form, today: dt.date, state: dict[str, Any]) -> Draft:
    """A draft as `frozen` kept it. A correction to a record that has since gone becomes a new entry."""
    try:
        draft = Draft(season, form, today, state["filled"], state["editing"])
    except FieldtoolError:
        draft = Draft(season, form, today, state["head_shown"])
    draft.head.typed = {name: text for name, text in state["head"].items() if name in form.fields}
    draft.lines = [Line(shown, typed) for shown, typed in state["lines"]]
    draft.left_sheet = state.get("left_sheet", [])
    draft.reload()
    return draft


def frozen(draft: Draft) -> dict[str, Any]:
    return {
        "filled": draft.filled,
        "editing": draft.editing,
        "head_shown": draft.head.shown,
        "head": draft.head.typed,
        "left_sheet": draft.left_sheet,
        "lines": [[line.shown, line.typed] for line in draft.lines if line.typed],
    }
