"""Which of a file's new fish rows is an old row corrected. A changed row looks like a new fish."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from fieldtool.forms.spec import Values
from fieldtool.store.log import Change

_LABELS = ("tag", "scale_card", "head_number")


def successors(old: Mapping[str, Values], new: Mapping[str, Values], supplied: Collection[str]) -> dict[str, str]:
    """The new row's id for each old one that has an heir: alike in the fields that both files had, or in all but one.

    An old row with two possible heirs that differ has none.
    """
    names = [name for name in supplied if any(name in row for row in old.values())]
    left, found = dict(new), dict[str, str]()
    for ignored in (None, *names) if old and new else ():
        kept = [name for name in names if name != ignored]
        alike = defaultdict(list)
        for record, row in left.items():
            alike[tuple(map(row.get, kept))].append(record)
        for record, row in old.items():
            heirs = alike[tuple(map(row.get, kept))]
            if record not in found and heirs and (ignored is None or all(left[own] == left[heirs[0]] for own in heirs)):
                found[record] = heirs.pop(0)
                del left[found[record]]
    return found


def corrections(changes: Mapping[str, Sequence[Change]]) -> list[tuple[str, str]]:
    """Each record that an update removed, with the one that it brought in as its correction. Changes are by record."""
    removed: dict[tuple[str, int], dict[str, Values]] = defaultdict(dict)
    added: dict[tuple[str, int], dict[str, Values]] = defaultdict(dict)
    for record, own in changes.items():
        for change in own:
            if change.source:
                rows = removed if change.kind == "delete" else added
                rows[change.writer, change.action][record] = own[0].fields
    found: list[tuple[str, str]] = []
    for action, old in removed.items():
        found += successors(old, added[action], sorted({name for row in old.values() for name in row})).items()
    return found


def is_surely_the_same(old: Values, new: Values) -> bool:
    """Enough to leave a row out for: nothing that both give differs, or they share a label."""
    return all(new[name] == value for name, value in old.items() if name in new) or any(
        name in old and old[name] == new.get(name) and old.get("scale_number") == new.get("scale_number")
        for name in _LABELS
    )
