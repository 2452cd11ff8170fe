"""Where laptops disagree, and settling it. A conflict is a property of the log, so every copy lists the same."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from fieldtool.errors import FieldtoolError
from fieldtool.forms.spec import Form, Values
from fieldtool.forms.values import as_display
from fieldtool.notices import Remedy, Task
from fieldtool.store.admission import Admitter
from fieldtool.store.history import local_time
from fieldtool.store.log import Change, Edit
from fieldtool.store.projection import project_settings, twin_differences
from fieldtool.store.same_fish import SAME_AS
from fieldtool.store.season import Season
from fieldtool.store.settings import SETTINGS
from fieldtool.store.versions import State, comparable, difference, in_order, state_of, states
from fieldtool.wording import quoted


class Choice(NamedTuple):
    label: str
    edits: list[Edit]
    provisional: bool = False
    is_likely: bool = True  # so that an estimate should say what it would do


@dataclass(frozen=True)
class Conflict:
    form: str
    record: str
    versions: list[Values]  # the record as it is shown, then with each rival value
    problem: str
    choices: list[Choice]
    group: str = ""  # those of one form and group are asked as one question

    @property
    def records(self) -> list[str]:
        edited = (edit.record for choice in self.choices for edit in choice.edits if edit.record)
        return list(dict.fromkeys(edited)) if self.group else [self.record]

    @property
    def id(self) -> str:
        parents = sorted(parent for choice in self.choices for edit in choice.edits for parent in edit.parents)
        fields = sorted({name for choice in self.choices for edit in choice.edits for name in edit.fields})
        return (
            "c" + hashlib.sha256(repr((self.form, self.record, self.problem, parents, fields)).encode()).hexdigest()[:9]
        )


def conflicts(season: Season, forms: Collection[str] | None = None) -> list[Conflict]:
    found: list[Conflict] = []
    with season.snapshot():
        for form, record in season.shelf.conflicted():
            if forms is None or form in forms:
                changes = season.log.of_record(form, record)
                if form == SETTINGS:
                    found.append(_of_setting(season, record, state_of(changes)))
                else:
                    found += _of_record(season, season.form(form), record, changes)
    groups = defaultdict(list)
    for place, conflict in enumerate(found):
        groups[conflict.form, conflict.group or place].append(conflict)
    return [_as_one(group) for group in groups.values()]


def _as_one(group: list[Conflict]) -> Conflict:
    first = group[0]
    if len(group) == 1:
        return first
    choices = [
        Choice(
            choice.label.replace(" it ", f" all {len(group):,} ", 1),
            [edit for conflict in group for edit in conflict.choices[place].edits],
            choice.provisional,
        )
        for place, choice in enumerate(first.choices)
    ]
    versions = [version for conflict in group for version in conflict.versions]
    problem = f"{first.problem} So were {len(group) - 1:,} more."
    return replace(first, versions=versions, problem=problem, choices=choices)


def settle(season: Season, conflict_id: str, choice: int) -> str:
    """Choose a version by its number, from 1, and give its label. The others stay in the record's history."""
    with season.action():
        conflict = next((conflict for conflict in conflicts(season) if conflict.id == conflict_id), None)
        if conflict is None:
            raise no_such_conflict(conflict_id)
        if not 1 <= choice <= len(conflict.choices):
            raise FieldtoolError(f"That conflict has choices 1 to {len(conflict.choices)}. Give one of them.")
        label, edits, *_ = conflict.choices[choice - 1]
        if conflict.form == SETTINGS:
            season.log.append(SETTINGS, edits, season.author)
            project_settings(season.shelf, [conflict.record])
        else:
            season.log_edits(season.form(conflict.form), edits, season.author)
    return label


def no_such_conflict(conflict_id: str) -> FieldtoolError:
    return FieldtoolError(
        f"There is no conflict or flag {quoted(conflict_id)}; it may have changed.",
        remedy=Remedy("Pick one from the list.", Task.REVIEW_CHECKS),
        code="no_such_conflict",
    )


def _of_setting(season: Season, name: str, state: State) -> Conflict:
    if not state.disputed.get("value"):
        problem = f"The setting {name} arrived with a value that cannot be used: {_shown(state.entered.get('value'))}."
        return Conflict(SETTINGS, name, [{}], problem, [Choice("Clear it", [Edit(name, {"value": None}, state.heads)])])
    choices = _rival_values(season, name, "value", state)
    return Conflict(SETTINGS, name, [{}], f"The setting {name} was changed on two laptops.", choices)


def _of_record(season: Season, form: Form, record: str, changes: list[Change]) -> Iterator[Conflict]:
    state, admitter = state_of(changes), Admitter(form)
    shown, problems = admitter.admit(state.entered)
    deleting = [Edit(record, {}, state.heads, "delete")]
    for name, rivals in sorted(state.disputed.items()):
        versions = [shown, *(admitter.admit(state.entered | {name: rival.fields[name]})[0] for rival in rivals)]
        problem = f"{name} was changed on two laptops."
        yield Conflict(form.name, record, versions, problem, _rival_values(season, record, name, state))
    if state.deleted_by:
        yield _of_delete(season, form, shown, state, state.deleted_by)
    if problems:
        choices = [*_valid_versions(season, admitter, changes, state), Choice("Delete it", deleting)]
        unfit = dict.fromkeys(sorted(problems.keys() & state.entered.keys() - shown.keys()))
        if unfit and not admitter.admit(shown)[1]:
            choices.insert(-1, Choice(f"Clear {', '.join(unfit)}", [Edit(record, unfit, state.heads)]))
        faults = " ".join(f"{name}: {problem}" for name, problem in problems.items())
        if any(form.fields[name].own for name in unfit):
            faults += " If the field's own type is in dispute, settle that first."
        counted = "" if admitter.is_whole(shown) else " It is not counted meanwhile."
        yield Conflict(form.name, record, [shown], f"As merged it is not valid. {faults}{counted}", choices)
    if form.key and (twins := season.shelf.records_with_keys(form.name, season.shelf.keys_of(form.name, [record]))):
        yield from _of_twins(season, form, record, sorted(twins))


def _of_delete(season: Season, form: Form, shown: Values, state: State, delete: Change) -> Conflict:
    record = delete.record
    save = [change for change in in_order(state.changes) if change.kind == "save" and change.id in state.heads][-1]
    keep, group = f"Keep it ({_who(season, save)})", f"{season.log.laptop_of(delete)} {save.writer} {save.action}"
    if save.source and not save.parents:
        problem = f"It was deleted on one laptop, and imported from {save.source} on another."
    elif not save.fields:
        problem = "It was deleted on one laptop, and confirmed on another."
    else:
        keep, group = f"Keep it with {_listing(save.fields)} ({_who(season, save)})", ""
        problem = "It was edited on one laptop and deleted on another."
    if delete.source:
        problem += f" An update of {delete.source} deleted it; if a new row took its place, keeping it counts it twice."
    elif SAME_AS in delete.fields:
        problem += f" It was deleted as the same fish as {delete.fields[SAME_AS]}, so keeping it counts it twice."
    choices = [
        Choice(keep, [Edit(record, {}, state.heads)], True),
        Choice(f"Delete it ({_who(season, delete)})", [Edit(record, {}, state.heads, "delete")]),
    ]
    return Conflict(form.name, record, [shown], problem, choices, group and f"{group} {delete.source}")


def _rival_values(season: Season, record: str, name: str, state: State) -> list[Choice]:
    provisional = comparable(name, state.entered.get(name))
    return [
        Choice(
            f"{_shown(rival.fields[name])} ({_who(season, rival)})",
            [Edit(record, {name: rival.fields[name]}, state.heads)],
            comparable(name, rival.fields[name]) == provisional,
        )
        for rival in state.disputed[name]
    ]


def _valid_versions(season: Season, admitter: Admitter, changes: list[Change], state: State) -> Iterator[Choice]:
    """The record as each laptop had it before the merge."""
    by_id = {change.id: change for change in changes}
    for head in state.heads:
        seen, waiting = {}, [head]
        while waiting:
            if (name := waiting.pop()) in by_id and name not in seen:
                seen[name] = by_id[name]
                waiting += by_id[name].parents
        own = state_of(list(seen.values()))
        if not own.deleted and not admitter.admit(own.entered)[1]:
            fields = difference(state.entered, own.entered)
            yield Choice(
                f"{_listing(fields)} ({_who(season, by_id[head])})", [Edit(by_id[head].record, fields, state.heads)]
            )


def _of_twins(season: Season, form: Form, record: str, twins: list[str]) -> Iterator[Conflict]:
    """Whichever is chosen, it is the lowest id that lives on, so two laptops that choose apart cannot delete both."""
    found, admitter = states(season.log.of_records(form.name, twins)), Admitter(form)
    values = {twin: admitter.admit(found[twin].entered)[0] for twin in twins}
    differing = [
        name for name in form.fields if any(name in twin_differences(form, values[record], v) for v in values.values())
    ]
    if record != twins[0] or not differing:
        return
    deleting = [Edit(twin, {}, found[twin].heads, "delete") for twin in twins[1:]]
    choices: dict[str, Choice] = {}
    for twin in twins:
        fields = {name: values[twin].get(name) for name in differing}
        label = f"{_listing(fields)} ({_who(season, in_order(season.log.of_record(form.name, twin))[-1])})"
        choices.setdefault(
            _listing(fields), Choice(label, [Edit(record, fields, found[record].heads), *deleting], twin == record)
        )
    given = {name: {comparable(name, v[name]): v[name] for v in values.values() if name in v} for name in differing}
    both = {name: value for name, rivals in given.items() for value in rivals.values()}
    if all(len(rivals) == 1 for rivals in given.values()) and not admitter.admit(values[record] | both)[1]:
        together = Choice(f"Both together: {_listing(both)}", [Edit(record, both, found[record].heads), *deleting])
        choices.setdefault(_listing(both), together)
    moved = [choice for twin in twins for choice in _moving_back(season, form, twin, found[twin])]
    problem = (
        "Edits on two laptops gave two records one key." if moved else "It was entered on two laptops, differently."
    )
    apart = _as_separate_parts(form, found, values) if "count" in differing and not moved else []
    yield Conflict(form.name, record, [values[record]], problem, [*choices.values(), *moved, *apart])


def _as_separate_parts(form: Form, found: dict[str, State], values: dict[str, Values]) -> list[Choice]:
    """Two crews may each have counted part of a day, and left its shift or wheel unnamed."""
    if not form.daily_count or not (part := form.daily_count.part):
        return []
    twins = sorted(found)
    names = [f"{values[twin].get(part, part)} {number}" for number, twin in enumerate(twins, start=1)]
    edits = [Edit(twin, {part: name}, found[twin].heads) for twin, name in zip(twins, names, strict=True)]
    counts = " + ".join(_shown(values[twin].get("count")) for twin in twins)
    return [Choice(f"Different fish: add {counts}, each under its own {part}", edits, is_likely=False)]


def _moving_back(season: Season, form: Form, record: str, state: State) -> Iterator[Choice]:
    """For a record whose key was edited: the key that it had before."""
    changes = in_order(season.log.of_record(form.name, record))
    for at in range(len(changes) - 1, 0, -1):
        if form.key_of(before := state_of(changes[:at]).entered) != form.key_of(state.entered):
            key = {name: value for name, value in difference(state.entered, before).items() if name in form.key}
            label = f"Keep both, and undo the move to this key: {_listing(key)} again ({_who(season, changes[at])})"
            yield Choice(label, [Edit(record, key, state.heads)])
            return


def _who(season: Season, change: Change) -> str:
    return f"{change.author} on {season.log.laptop_of(change)}, {local_time(change.at)}"


def _listing(fields: Values) -> str:
    return ", ".join(f"{name} {_shown(value)}" for name, value in sorted(fields.items())) or "no value changed"


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return _listing(value)
    return "blank" if value is None else as_display(value) if not isinstance(value, float) else f"{value:.10g}"
