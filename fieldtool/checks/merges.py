"""What sync can bring about that no one laptop would have allowed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from fieldtool.checks.flag import Flag, FlagChoice, Records, flag, without
from fieldtool.forms.catalog import shipped_forms
from fieldtool.forms.spec import Form, Values
from fieldtool.store.conflicts import Conflict
from fieldtool.store.definitions import define
from fieldtool.store.season import Season
from fieldtool.store.versions import states
from fieldtool.wording import counted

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
    return Flag(conflict.id, CONFLICT, conflict.form.lstrip("_"), shown.get("date"), conflict.records, problem, message)


def outside_season(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    first, last = records.settings.first_date.isoformat(), records.settings.last_date.isoformat()
    for row in () if form.any_year or "date" not in form.fields else rows:
        if not first <= row["date"] <= last:
            problem = f"{row['date']} is outside the season, {first} to {last}. Correct the date, or the season's."
            yield flag("outside_season", form, [row], problem, row["date"])


def made_under_another_key(records: Records, form: Form) -> Iterator[Flag]:
    """One laptop changed what a project's form is kept by, while another had records that do not fit."""
    if not form.key_changed:
        return
    rows = records.all(form.name)
    by_key = defaultdict(list)
    for row in rows if form.key else ():
        by_key[form.key_of(row)].append(row)
    for same in by_key.values():
        if len(same) > 1:
            problem = f"{len(same)} records share this day, though the form has since become one a day. All count."
            choice = FlagChoice("Take several a day again", partial(_redefine, form.name, {"daily": False}))
            yield flag("several_a_day", form, same, problem, if_wrong=without(form, same[1:]), choices=[choice])
    if "species" not in form.fields:
        found = states(records.season.log.of_form(form.name))
        if hidden := [row for row in rows if "species" in found[row["id"]].entered]:
            problem = f"The form no longer shows species, which {counted(len(hidden), 'record')} had."
            choice = FlagChoice("Keep it by species again", partial(_redefine, form.name, {"by_species": True}))
            yield flag("species_hidden", form, hidden, problem, choices=[choice])


def _redefine(name: str, parts: Values, season: Season) -> None:
    define(season, "form", {"name": name} | parts)
