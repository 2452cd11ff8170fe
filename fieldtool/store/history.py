"""A record's earlier versions, and taking changes back. Both add to the log; neither rewrites it."""

from dataclasses import dataclass

from fieldtool.errors import FieldtoolError
from fieldtool.forms.spec import Form, Values
from fieldtool.forms.values import as_display
from fieldtool.store.log import Change, Edit
from fieldtool.store.same_fish import SAME_AS, TWO_FISH
from fieldtool.store.season import Season
from fieldtool.store.settings import SETTINGS, TALLIED
from fieldtool.store.sites import RENAMED
from fieldtool.store.versions import by_record, difference, in_order, state_of
from fieldtool.wording import counted, listed, quoted, short_date


@dataclass(frozen=True)
class Version:
    number: int
    author: str
    laptop: str
    at: str
    what: str
    deleted: bool
    values: Values


def versions(season: Season, form: str, record_id: str) -> list[Version]:
    """Every version of a record, deleted or not, oldest first."""
    schema = season.form(form)
    with season.snapshot():
        changes = season.log.of_record(schema.name, record_id)
        if not changes:
            raise FieldtoolError(f"The {schema.name} record {quoted(record_id)} does not exist. Check the id.")
        ordered, found = in_order(changes), list[Version]()
        for number, change in enumerate(ordered, start=1):
            state = state_of(ordered[:number])
            what = _what_changed(change, found[-1] if found else None)
            laptop = season.log.laptop_of(change)
            found.append(
                Version(number, change.author, laptop, change.at, what, change.kind == "delete", state.entered)
            )
    return found


def revert(season: Season, form: str, record_id: str, version: int | None = None) -> None:
    """Make an earlier version the current one. With no number, bring a deleted record back as it last stood."""
    with season.action():
        schema, known = season.form(form), versions(season, form, record_id)
        if version is None and not known[-1].deleted:
            raise FieldtoolError(f"That record is not deleted. Give the version to go back to, from 1 to {len(known)}.")
        if version is not None and not 1 <= version <= len(known):
            raise FieldtoolError(f"That record has versions 1 to {len(known)}. Choose one of them.")
        wanted = known[version - 1 if version else -1].values
        state = state_of(season.log.of_record(schema.name, record_id))
        season.refuse_twin(schema, wanted, record_id)
        changed = difference(state.entered, wanted) | {name: wanted.get(name) for name in state.disputed}
        if changed or state.deleted or state.deleted_by:
            season.write(schema, [(Edit(record_id, changed, state.heads), wanted)])


@dataclass(frozen=True)
class Action:
    id: str
    description: str
    changes: list[Change]


def last_action(season: Season) -> Action:
    """What `undo` would take back: the last thing done in this file that is not already undone."""
    with season.snapshot():
        undone = set(season.shelf.notes("undone/"))
        for first in season.log.own_actions():
            if first.undoes:
                undone.add(first.undoes)
            elif first.id not in undone:
                changes = season.log.of_action(first)
                if not _renaming(changes):
                    # A site's spelling is noted in passing, and other records may have come to use it.
                    changes = [change for change in changes if not change.record.startswith("site/")]
                if changes:
                    return Action(first.id, _describe(season, changes), changes)
    raise FieldtoolError("There is nothing to undo.")


def undo(season: Season, expected: str | None = None) -> str:
    """Take back the last action, whole, and say what it was. `expected` is the id of the one a user was shown."""
    with season.action():
        action = last_action(season)
        if expected not in (None, action.id):
            raise FieldtoolError("Something else has been saved meanwhile, so nothing was undone. Try again.")
        season.log.undoing = action.id
        ours, spared, changes = season.log.own_line(), [], []
        for same in by_record(action.changes).values():
            others = _overtaken_by(season, same, ours)
            spared += others[:1]
            changes += [] if others else same
        if not changes:  # Nothing in the log will show that this one has been dealt with.
            season.shelf.set_note(f"undone/{action.id}", True)
        for form in dict.fromkeys(change.form for change in reversed(changes)):
            own = by_record(change for change in changes if change.form == form)
            if form == SETTINGS:
                _undo_settings(season, own)
            else:
                _undo_records(season, season.form(form), own)
        if not spared:
            return action.description
        laptops = listed(sorted(set(map(season.log.laptop_of, spared))))
    kept = f"{counted(len(spared), 'record')} that {laptops} has also saved or changed"
    return f"{action.description}, except {kept}" if changes else f"nothing of {action.description}: it is {kept}"


def _overtaken_by(season: Season, changes: list[Change], ours: dict[str, int]) -> list[Change]:
    """Other laptops' later changes that undoing these would wipe out."""
    everything = season.log.of_record(changes[0].form, changes[0].record)
    touched = {name for change in changes for name in change.fields}
    was_live = not state_of(everything[: everything.index(changes[0])]).deleted
    return [
        later
        for later in everything[everything.index(changes[0]) :]
        if later.counter > ours.get(later.writer, 0)
        and (not was_live or later.kind == "delete" or touched & later.fields.keys())
    ]


def _before(season: Season, changes: list[Change]) -> list[Change]:
    """A record's changes up to the first of these."""
    everything = season.log.of_record(changes[0].form, changes[0].record)
    return everything[: everything.index(changes[0])]


def _undo_settings(season: Season, own: dict[str, list[Change]]) -> None:
    items = {}
    for name, changes in own.items():
        items[name] = state_of(_before(season, changes)).entered.get("value")
        if items[name] is None and name.startswith(("form/", "field/", "code/")):
            items[name] = season.settings.items.get(name) and season.settings.items[name] | {"retired": True}
    season.write_settings(items)


def _undo_records(season: Season, form: Form, own: dict[str, list[Change]]) -> None:
    edits = []
    for record, changes in own.items():
        earlier, now = _before(season, changes), state_of(season.log.of_record(form.name, record))
        if (then := state_of(earlier)).deleted:
            edits.append((Edit(record, {}, now.heads, "delete"), now.entered))
            continue
        # Only the fields that the action touched go back.
        touched = {name: then.entered.get(name) for change in changes for name in change.fields}
        wanted = {name: value for name, value in (now.entered | touched).items() if value is not None}
        edits.append((Edit(record, difference(now.entered, wanted), now.heads_to_edit), wanted))
    season.write(form, edits)


def _renaming(changes: list[Change]) -> Values | None:
    """The site's names, `from` and `to`, if these changes are a rename."""
    marks = (change.fields.get("value") for change in changes if change.record.startswith(RENAMED))
    return next(filter(None, marks), None)


def _describe(season: Season, changes: list[Change]) -> str:
    first = next((change for change in changes if change.source), changes[0])
    by = f"{first.author}, {local_time(first.at)}"
    if names := _renaming(changes):
        return f"renaming the site {names['from']} to {names['to']} ({by})"
    tallied = [change for change in changes if change.form == SETTINGS and change.record.startswith(TALLIED)]
    if tallied and not tallied[0].fields.get("value"):
        shift = state_of(season.log.of_record("weir", tallied[0].record.removeprefix(TALLIED))).entered
        return f"closing {short_date(shift['date'])} at {shift['site']} ({by})"
    if first.form == SETTINGS and first.record.startswith(TWO_FISH):
        return f"counting like records as two fish ({by})"
    if first.form == SETTINGS:
        return f"the change to {listed((change.record for change in changes), 3)} ({by})"
    form = season.form(first.form)
    if first.source:
        records = counted(sum(change.form != SETTINGS for change in changes), "record")
        return f"the import of {first.source}: {records} ({by})"
    if doubles := sum(SAME_AS in change.fields and change.kind == "delete" for change in changes):
        return f"counting {counted(doubles, 'pair')} of like records in {form.title} once ({by})"
    verb = "deleting" if first.kind == "delete" else "editing" if first.parents else "saving"
    values = state_of(season.log.of_record(first.form, first.record)).entered
    others = len(changes) - len(tallied) - 1
    more = f" and {others:,} more" if others else ""
    return f"{verb} {form.title} {form.describe(values)}{more} ({by})"


def _what_changed(change: Change, before: Version | None) -> str:
    how = f" from {change.source}" if change.source else " by undo" if change.undoes else ""
    if SAME_AS in change.fields and change.kind == "delete":
        return f"deleted, as the same fish as {change.fields[SAME_AS]}"
    if change.kind == "delete":
        return f"deleted{how}"
    if before is None:
        return f"{'imported' if change.source else 'entered'}{how}"
    fields = ", ".join(
        f"{name} {as_display(before.values.get(name)) or 'blank'} -> {as_display(value) or 'blank'}"
        for name, value in change.fields.items()
    )
    return f"brought back{how} {fields}".strip() if before.deleted else f"{fields or 'confirmed'}{how}"


def local_time(at: str) -> str:
    """To the minute, as the laptop's clock showed it."""
    return at[:16].replace("T", " ")
