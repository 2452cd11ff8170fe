"""Saying that two records are one fish, or that they are two. Both are ordinary changes, which sync and undo."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.store.admission import Admitter
from fieldtool.store.log import Change, Edit
from fieldtool.store.season import Season
from fieldtool.store.settings import Settings
from fieldtool.store.versions import State, in_order, states

SAME_AS = "_same_as"  # on the change that deletes a record: the one that stands in for it
TWO_FISH = "two_fish/"
# A bundle limits the length of one text.
_RECORDS_IN_A_SETTING = 4000


class Pair(NamedTuple):
    kept: str
    other: str


def count_once(season: Season, form_name: str, pairs: Sequence[Pair], author: str | None = None) -> None:
    """Delete the second of each pair. The first takes over what only the second has, and its corrections."""
    form = season.form(form_name)
    admitter, edits = Admitter(form), []
    with season.action():
        found = states(season.log.of_records(form.name, {record for pair in pairs for record in pair}))
        for kept, other in pairs:
            if found[kept].deleted or found[other].deleted:
                continue
            additions = _additions(found[kept], found[other])
            if admitter.admit(found[kept].entered | additions)[1]:
                additions = {}
            # Saved even with nothing to add, so that a delete made apart is a conflict rather than the fish's end.
            edits.append(Edit(kept, additions, found[kept].heads_to_edit))
            edits.append(Edit(other, {SAME_AS: kept}, found[other].heads, "delete"))
        if edits:
            season.log_edits(form, edits, author or season.author)


def would_lose_a_value(kept: State, other: State) -> bool:
    """Whether both have been edited, differently, so that a person must choose."""
    joined, other_at_first = kept.entered | _additions(kept, other), first_change(other).fields
    edited = [name for name in other.entered | other_at_first if other.entered.get(name) != other_at_first.get(name)]
    return bool(other.disputed) or any(joined.get(name) != other.entered.get(name) for name in edited)


def count_both(season: Season, records: Collection[str]) -> None:
    """No two of these are the same fish."""
    ids = sorted(records)
    decision = TWO_FISH + hashlib.sha256(" ".join(ids).encode()).hexdigest()[:10]
    parts = range(0, len(ids), _RECORDS_IN_A_SETTING)
    season.write_settings({f"{decision}/{at}": " ".join(ids[at : at + _RECORDS_IN_A_SETTING]) for at in parts})


def note_other_fish(season: Season, form_name: str, source: str) -> None:
    """Whoever imported this file said that its fish are not those that the laptop already had."""
    season.write_settings({_other_fish(form_name, source): True})


def are_other_fish(settings: Settings, form_name: str, source: str) -> bool:
    return _other_fish(form_name, source) in settings.items


def _other_fish(form_name: str, source: str) -> str:
    return f"other_fish/{form_name}/{hashlib.sha256(fold_name(source).encode()).hexdigest()[:10]}"


def decisions_by_record(settings: Settings) -> dict[str, set[str]]:
    """Two records that share one of these have been said to be two fish."""
    decisions = defaultdict(set)
    for name, records in settings.under(TWO_FISH).items():
        for record in str(records).split():
            decisions[record].add(name.partition("/")[0])
    return decisions


def stand_in(state: State) -> str | None:
    """For a record that was deleted as the same fish as another: that one's id."""
    if state.deleted:
        for change in state.changes:
            if change.id in state.heads and isinstance(kept := change.fields.get(SAME_AS), str):
                return kept
    return None


def first_change(state: State) -> Change:
    return in_order(state.changes)[0]


def _additions(kept: State, other: State) -> Values:
    kept_at_first, other_at_first = first_change(kept).fields, first_change(other).fields
    additions = {}
    for name, value in other.entered.items():
        is_untouched = kept.entered.get(name) == kept_at_first.get(name)
        is_corrected = other_at_first.get(name) == kept_at_first.get(name) != value
        if is_untouched and (name not in kept.entered or is_corrected):
            additions[name] = value
    return additions
