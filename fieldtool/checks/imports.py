"""Imports that may have put the same fish in twice. Fish have no key, so nothing else would show it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations

from fieldtool.checks.flag import Flag, Records, flag, without
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.store.log import Change
from fieldtool.wording import counted

ActionId = tuple[str, int]


def doubled_imports(records: Records, form: Form) -> Iterator[Flag]:
    if form.key or records.season.log.import_count(form.name) < 2:
        return
    live = {row["id"]: row for row in records.all(form.name)}
    changes = records.season.log.imported(form.name)
    yield from _under_two_names(form, changes, live)
    yield from _updated_apart(form, changes, live)


def _under_two_names(form: Form, changes: list[Change], live: dict[str, Values]) -> Iterator[Flag]:
    files: dict[str, dict[str, str]] = defaultdict(dict)  # each one's records, with their content as imported
    for change in changes:
        if not change.parents and change.record in live:
            files[fold_name(change.source or "")][change.record] = repr(sorted(change.fields.items()))
    contents = {name: Counter(rows.values()) for name, rows in files.items()}
    for smaller, larger in combinations(sorted(files, key=lambda name: (len(files[name]), name)), 2):
        apart = sorted(files[smaller].keys() - files[larger].keys())
        if apart and all(contents[larger][content] >= times for content, times in contents[smaller].items()):
            problem = (
                f"All {counted(len(files[smaller]), 'row')} of {smaller} came in {larger} too, and count twice. "
                "If they are one file, undo one import or delete its rows."
            )
            doubled = [live[record] for record in apart]
            yield flag("imported_twice", form, doubled, problem, if_wrong=without(form, doubled))


def _updated_apart(form: Form, changes: list[Change], live: dict[str, Values]) -> Iterator[Flag]:
    """Two updates that each replaced the same row, with different ones."""
    added: dict[ActionId, set[str]] = defaultdict(set)
    removers: dict[str, dict[ActionId, str | None]] = defaultdict(dict)
    for change in changes:
        if change.kind == "delete":
            removers[change.record][change.writer, change.action] = change.source
        elif change.record in live:
            added[change.writer, change.action].add(change.record)
    pairs = {pair: actions[pair[0]] for actions in removers.values() for pair in combinations(sorted(actions), 2)}
    for (one, other), source in pairs.items():
        if added[one] - added[other] and added[other] - added[one]:
            problem = (
                f"{source} was updated on two laptops, differently, and both versions of a row now count. "
                "Import the right file again, as an update."
            )
            versions = [live[record] for record in sorted(added[one] ^ added[other])]
            later = [live[record] for record in added[other] - added[one]]
            yield flag("updated_twice", form, versions, problem, if_wrong=without(form, later))
