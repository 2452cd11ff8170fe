"""Taking changes back with new ones, which sync like any others. What anyone else did stands."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from fieldtool.store.log import Change, Edit
from fieldtool.store.settings import SETTINGS
from fieldtool.store.versions import State, by_record, in_order, state_of
from fieldtool_sync.central import receipts, schema
from fieldtool_sync.central.season_log import SeasonLog


@dataclass
class Reversal:
    edits: list[tuple[str, Edit]] = field(default_factory=list)  # each with its form
    kept: list[tuple[str, str]] = field(default_factory=list)  # form and id of records that others have built on


def plan_reversal(log: SeasonLog, changes: Sequence[Change]) -> Reversal:
    # What was taken back before, and the changes that did it, are nobody's work.
    earlier = receipts.by_change(receipts.receipts_of(log, schema.receipts.c.taken_back_at.is_not(None)))
    unwanted = earlier.keys() | {change.id for change in changes}
    records = defaultdict(set)
    for change in changes:
        # A site's first spelling is noted in passing, and other records may have come to use it.
        if change.parents or not (change.form == SETTINGS and change.record.startswith("site/")):
            records[change.form].add(change.record)
    reversal, shelf = Reversal(), log.shelf()
    for form in sorted(records):
        for record, history in sorted(by_record(shelf.changes_of(form, records[form])).items()):
            built_on = _built_on(history, unwanted)
            if built_on:
                reversal.kept.append((form, record))
            gone = {change.id for change in history if change.id in unwanted} - built_on
            reversal.edits += [(form, edit) for edit in _edits_without(history, gone)]
    return reversal


def reverse(log: SeasonLog, changes: Sequence[Change], author: str) -> Reversal:
    reversal = plan_reversal(log, changes)
    receipts.mark_taken_back(log, changes)
    receipts.add_receipts(log, log.write_as_office(reversal.edits, author), None, taken_back=True)
    return reversal


def _built_on(history: Sequence[Change], unwanted: Collection[str]) -> set[str]:
    """Where the record was begun by an unwanted change and someone has since saved it: the changes that they saw."""
    others = [change for change in history if change.id not in unwanted]
    if any(not change.parents for change in others) or history[0].form == SETTINGS:
        return set()
    seen = {parent for change in others if change.kind == "save" for parent in change.parents}
    for change in reversed(in_order(history)):
        if change.id in seen:
            seen.update(change.parents)
    return seen


def _edits_without(history: Sequence[Change], unwanted: Collection[str]) -> list[Edit]:
    """What makes a record as it would be had these changes not been made."""
    record, now, wanted = history[0].record, state_of(history), state_of(_without(history, unwanted))
    if history[0].form == SETTINGS:
        return _setting_edits(record, now, wanted.entered.get("value"))
    if wanted.deleted:
        return [] if now.deleted else [Edit(record, {}, now.heads, "delete")]
    touched = {name for change in history if change.id in unwanted for name in change.fields}
    # A deleted record shows no disputes, though bringing it back would uncover them.
    fields = {
        name: wanted.entered.get(name)
        for name in sorted(touched)
        if now.deleted or name in now.disputed or now.entered.get(name) != wanted.entered.get(name)
    }
    if not (fields or now.deleted or (now.deleted_by and not wanted.deleted_by)):
        return []
    # What others dispute among themselves stays in dispute: a delete is left standing, and rivals are made anew.
    heads = tuple(head for head in now.heads if not (wanted.deleted_by and head == wanted.deleted_by.id))
    rivals = [
        Edit(record, {name: rival.fields[name]}, heads)
        for name, value in fields.items()
        for rival in wanted.disputed.get(name, ())
        if rival.fields[name] != value
    ]
    return [*rivals, Edit(record, fields, heads)]


def _setting_edits(name: str, now: State, value: Any) -> list[Edit]:
    stored = now.entered.get("value")
    if value is None and name.startswith(("form/", "field/", "code/")) and isinstance(stored, dict):
        value = stored | {"retired": True}  # Others' records may use the definition.
    return [Edit(name, {"value": value}, now.heads)] if now.disputed or value != stored else []


def _without(history: Sequence[Change], unwanted: Collection[str]) -> list[Change]:
    """A change that replaced an unwanted one now replaces what that replaced."""
    replaced_by_unwanted: dict[str, tuple[str, ...]] = {}
    remaining = []
    for change in in_order(history):
        parents = tuple(
            {name: None for parent in change.parents for name in replaced_by_unwanted.get(parent, (parent,))}
        )
        if change.id in unwanted:
            replaced_by_unwanted[change.id] = parents
        else:
            remaining.append(change._replace(parents=parents))
    return remaining
