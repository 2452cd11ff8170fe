"""Imports that may have put the same fish in twice, or two fish in once. Fish have no key to show it."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import combinations

from fieldtool.checks.doubles import TWO_FISH, entered_twice
from fieldtool.checks.flag import Flag, FlagChoice, Records, flag, without
from fieldtool.checks.merges import made_under_another_key
from fieldtool.forms.spec import Form, Values
from fieldtool.store.log import Change
from fieldtool.store.recoverable import give_back, leave_as_one, merged_files, second_id
from fieldtool.store.supposing import Amendment
from fieldtool.wording import counted

ActionId = tuple[str, int]


def doubled_imports(records: Records, form: Form) -> Iterator[Flag]:
    yield from made_under_another_key(records, form)
    if form.key:
        return
    yield from entered_twice(records.season, form)
    if records.season.log.import_count(form.name) > 1:
        live = {row["id"]: row for row in records.all(form.name)}
        yield from _merged_apart(records, form, live)
        yield from _updated_apart(form, records.season.log.imported(form.name), live)


def _merged_apart(records: Records, form: Form, live: dict[str, Values]) -> Iterator[Flag]:
    for merged in merged_files(records.season, form):
        rows = [live[change.record] for change in merged.second_imports if change.record in live]
        if not rows:
            continue
        problem = (
            f"{merged.files[0]} and {merged.files[1]} differ, but share {counted(len(rows), 'record')}. "
            "If they are two crews' fish, that many are missing."
        )
        choices = [
            FlagChoice(TWO_FISH, partial(give_back, merged=merged)),
            FlagChoice("The same: count each once", partial(leave_as_one, merged=merged)),
        ]
        missing = [Amendment(form.name, second_id(change), change.fields) for change in merged.second_imports]
        yield flag("files_merged", form, rows, problem, if_wrong=missing, choices=choices)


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
