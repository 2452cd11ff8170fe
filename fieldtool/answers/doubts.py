"""What is unsettled in a season's records, each with the other ways that it might turn out."""

from collections.abc import Sequence
from dataclasses import dataclass

from fieldtool.checks.flag import Flag
from fieldtool.checks.review import flags_that_move_numbers
from fieldtool.forms.spec import Values
from fieldtool.notices import Remedy, Task
from fieldtool.store.conflicts import Conflict, conflicts
from fieldtool.store.log import Change, Edit
from fieldtool.store.season import Season
from fieldtool.store.settings import SETTINGS
from fieldtool.store.supposing import Amendment
from fieldtool.wording import short_date
from fieldtool_sync.replica import held_bundles
from fieldtool_sync.season_replica import SeasonReplica

OPEN_FLAG, CONFLICT = "open_flag", "conflict"


@dataclass(frozen=True)
class Doubt:
    code: str
    text: str
    condition: str  # leads in to the other figure: "If it is wrong"
    remedy: Remedy
    outcomes: Sequence[Sequence[Amendment]]  # each is one other way that it might be settled
    records: Sequence[Values]  # each version at stake. A blank one may be of any species, site and day
    setting: str | None = None


def doubts_about(season: Season, form: str) -> list[Doubt]:
    """Those that touch one form's records, or the settings."""
    found = [_of_conflict(season, conflict) for conflict in conflicts(season, [form])]
    if form != SETTINGS:
        found += [_of_flag(season, flag) for flag in flags_that_move_numbers(season, season.form(form))]
    return found


def waiting_changes(season: Season) -> list[Amendment]:
    """Those in bundles that are kept until an earlier one arrives."""
    waiting = {change.id: change for _, bundle in held_bundles(SeasonReplica(season)) for change in bundle.changes}
    return [_amendment(change.form, change) for change in waiting.values()]


def _of_flag(season: Season, flag: Flag) -> Doubt:
    form = season.form(flag.form)
    place = f"{form.title}, {short_date(flag.date)}" if flag.date else form.title
    records = [row for record in flag.records[:2] for row in season.rows(form.name, id=record)]
    return Doubt(
        OPEN_FLAG,
        f"{place}: {flag.problem}",
        "If that is a mistake",
        Remedy("Correct it, or accept the flag.", Task.REVIEW_CHECKS),
        [flag.if_wrong],
        records if len(flag.records) <= 2 else [{}],
    )


def _of_conflict(season: Season, conflict: Conflict) -> Doubt:
    is_setting = conflict.form == SETTINGS
    place = "Settings" if is_setting else season.form(conflict.form).title
    if date := conflict.versions[0].get("date"):
        place += f", {short_date(date)}"
    others = [choice for choice in conflict.choices if choice.is_likely and not choice.provisional]
    return Doubt(
        CONFLICT,
        f"{place}: a conflict between laptops is not yet settled.",
        "With the other version",
        Remedy("Choose the right one.", Task.REVIEW_CHECKS),
        [[_amendment(conflict.form, edit) for edit in choice.edits] for choice in others],
        conflict.versions,
        conflict.record if is_setting else None,
    )


def _amendment(form: str, edit: Edit | Change) -> Amendment:
    return Amendment(form, edit.record or "", None if edit.kind == "delete" else edit.fields)
