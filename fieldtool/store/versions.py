"""From a record's changes to its state. The result depends on neither clocks nor arrival order."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

from fieldtool.forms.spec import Values
from fieldtool.store.log import Change


@dataclass(frozen=True)
class State:
    entered: Values
    deleted: bool
    heads: tuple[str, ...]  # the versions that nothing replaces yet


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
    ordered = in_order(changes)
    merged: Values = {}
    for change in ordered:
        merged.update(change.fields)
    replaced = {parent for change in ordered for parent in change.parents}
    heads = [change for change in ordered if change.id not in replaced]
    return State(
        entered={name: value for name, value in merged.items() if value is not None},
        deleted=all(head.kind == "delete" for head in heads),
        heads=tuple(head.id for head in heads),
    )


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
