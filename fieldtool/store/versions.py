"""From a record's changes to its state. The result depends on neither clocks nor arrival order."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from typing import Any

from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.store.log import Change


@dataclass(frozen=True)
class State:
    """Where changes made apart disagree, `entered` has the provisional value: the last in `in_order`."""

    entered: Values
    deleted: bool
    heads: tuple[str, ...]  # the versions that nothing replaces yet
    disputed: dict[str, list[Change]] = field(default_factory=dict)  # by field, one for each rival value
    deleted_by: Change | None = None  # a delete made apart from an edit; the record stays meanwhile


def in_order(changes: Sequence[Change]) -> list[Change]:
    """Each change after those that it replaces; changes made apart, by depth and then by name."""
    if len(changes) == 1:
        return list(changes)
    by_id = {change.id: change for change in changes}
    depth: dict[str, int] = {}
    for name in TopologicalSorter({name: change.parents for name, change in by_id.items()}).static_order():
        parents = by_id[name].parents if name in by_id else ()
        depth[name] = 1 + max((depth[parent] for parent in parents), default=0)
    return sorted(changes, key=lambda change: (depth[change.id], change.writer, change.counter))


def state_of(changes: Sequence[Change]) -> State:
    """With no changes, the record is blank and counts as deleted."""
    if len(changes) == 1:
        (only,) = changes
        return State(_without_blanks(only.fields), only.kind == "delete", (only.id,))
    distinct, ancestors, every_head = _lineage(in_order(changes))
    standing: dict[str, list[int]] = defaultdict(list)  # by field, the changes to it that no later one saw
    for number, change in enumerate(distinct):
        for name in change.fields:
            standing[name] = [*(other for other in standing[name] if not ancestors[number] >> other & 1), number]
    replaced = 0
    for mask in ancestors:
        replaced |= mask
    heads = [change for number, change in enumerate(distinct) if not replaced >> number & 1]
    deleted = all(head.kind == "delete" for head in heads)
    rivals = {
        name: list({comparable(name, distinct[n].fields[name]): distinct[n] for n in numbers}.values())
        for name, numbers in standing.items()
        if len(numbers) > 1 and not deleted
    }
    return State(
        _without_blanks({name: distinct[numbers[-1]].fields[name] for name, numbers in standing.items()}),
        deleted,
        every_head,
        {name: changes for name, changes in rivals.items() if len(changes) > 1},
        None if deleted else next((head for head in heads if head.kind == "delete"), None),
    )


def comparable(name: str, value: Any) -> str:
    """Equal for values that mean the same: a site in any spelling, or a definition wherever it is placed."""
    if name == "site" and isinstance(value, str):
        value = fold_name(value)
    elif isinstance(value, dict):
        value = {part: own for part, own in value.items() if part != "place"}
    elif isinstance(value, float) and value.is_integer():
        value = int(value)
    return json.dumps(value, sort_keys=True)


def by_record(changes: Iterable[Change]) -> dict[str, list[Change]]:
    grouped = defaultdict(list)
    for change in changes:
        grouped[change.record].append(change)
    return grouped


def states(changes: Iterable[Change]) -> dict[str, State]:
    return {record: state_of(own) for record, own in by_record(changes).items()}


def difference(before: Values, after: Values) -> Values:
    """The fields that a change must carry to turn one version into the other."""
    return {name: after.get(name) for name in before | after if before.get(name) != after.get(name)}


def _lineage(ordered: Sequence[Change]) -> tuple[list[Change], list[int], tuple[str, ...]]:
    """The distinct versions, each one's ancestors as a bit mask over them, and the changes that nothing replaces.

    The same change made to the same version on two laptops, such as one file imported on both, is one version.
    """
    distinct: list[Change] = []
    ancestors: list[int] = []
    by_content: dict[object, int] = {}
    number_of: dict[str, int] = {}
    for change in ordered:
        mask = 0
        for parent in change.parents:
            if parent in number_of:
                mask |= ancestors[number_of[parent]] | 1 << number_of[parent]
        content = (mask, change.kind, frozenset((name, comparable(name, own)) for name, own in change.fields.items()))
        number_of[change.id] = by_content.setdefault(content, len(distinct))
        if number_of[change.id] == len(distinct):
            distinct.append(change)
            ancestors.append(mask)
    replaced = {parent for change in ordered for parent in change.parents}
    return distinct, ancestors, tuple(change.id for change in ordered if change.id not in replaced)


def _without_blanks(fields: Values) -> Values:
    return {name: value for name, value in fields.items() if value is not None}
