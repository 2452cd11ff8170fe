"""Where a log's fish came from, and which of those origins have fish of the same day, site and species."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.store import queries
from fieldtool.store.admission import Admitter
from fieldtool.store.branches import Branch, Branches
from fieldtool.store.imported_ids import stem_of
from fieldtool.store.lineage import Lineage
from fieldtool.store.log import Change
from fieldtool.store.same_fish import decisions_by_record, stand_in
from fieldtool.store.season import Season
from fieldtool.store.successors import corrections
from fieldtool.store.versions import State, in_order, state_of, states

TYPED = ""
_IDS_AT_ONCE = 500

Day = tuple[object, ...]  # a date, site and species


class Origin(NamedTuple):
    branch: Branch
    source: str  # a file's name, folded; or TYPED


@dataclass
class Fish:
    """A record that counts. One that stands in for others has their origins and versions too."""

    id: str
    places: dict[Origin, int] = field(default_factory=dict)  # where it comes in each origin's order
    days: set[Day] = field(default_factory=set)
    earlier_versions: list[Values] = field(default_factory=list)
    was_corrected_in_its_file: bool = False
    decisions: frozenset[str] = frozenset()
    row: Values = field(default_factory=dict)


class Meeting(NamedTuple):
    """Two origins, each with its fish of the days that they share, in order. Two files bring all their fish."""

    one: Origin
    other: Origin
    ones: list[Fish]
    others: list[Fish]


def day_of(values: Values) -> Day:
    return values.get("date"), fold_name(values.get("site") or ""), values.get("species")


class Origins:
    def __init__(self, season: Season, form: Form) -> None:
        self._season, self._form = season, form
        self.branches = Branches(season.log.writers())
        self._sources: dict[Origin, str] = {}

    def in_words(self, origin: Origin) -> str:
        laptop = self.branches.laptop(origin.branch)
        return f"typed on {laptop}" if origin.source == TYPED else f"in {self._sources[origin]} on {laptop}"

    def meetings(self) -> Iterator[Meeting]:
        if not self._has_several():
            return
        by_day: dict[Day, dict[Origin, list[Fish]]] = defaultdict(lambda: defaultdict(list))
        by_origin = defaultdict(list)
        for fish in self._fish():
            for origin in fish.places:
                by_origin[origin].append(fish)
                for day in fish.days:
                    by_day[day][origin].append(fish)
        shared_days = defaultdict(list)
        for day, origins in by_day.items():
            for pair in combinations(sorted(origins), 2):
                shared_days[pair].append(day)
        for (one, other), days in sorted(shared_days.items()):
            if one.source == other.source and not self.branches.are_apart(one.branch, other.branch):
                continue
            sides = []
            for origin in (one, other):
                if TYPED in (one.source, other.source):
                    found = list({fish.id: fish for day in days for fish in by_day[day][origin]}.values())
                else:
                    found = by_origin[origin]
                self._read_rows(found)
                sides.append(_in_order_of(origin, found))
            yield Meeting(one, other, *sides)

    def _has_several(self) -> bool:
        origins = set()
        for writer, first, last, source in self._season.log.stretches(self._form.name):
            origins |= {self._origin(writer, first, source), self._origin(writer, last, source)}
        return any(
            one.source != other.source or self.branches.are_apart(one.branch, other.branch)
            for one, other in combinations(origins, 2)
        )

    def _origin(self, writer: str, counter: int, source: str | None) -> Origin:
        origin = Origin(self.branches.of(writer, counter), fold_name(source) if source else TYPED)
        self._sources[origin] = source or ""
        return origin

    def _fish(self) -> Collection[Fish]:
        season, form = self._season, self._form
        names = [name for name in ("date", "site", "species") if name in form.fields]
        days: dict[tuple[object, ...], Day] = {}
        found = {}
        for record, *values in season.select(form.name, "id", *names):
            if (day := days.get(tuple(values))) is None:
                day = days[tuple(values)] = day_of(dict(zip(names, values, strict=True)))
            found[record] = Fish(record, days={day})
        edited = states(season.log.of_records(form.name, season.log.edited(form.name)))
        heirs = self._heirs(edited)

        def fish_of(record: str) -> Fish | None:
            """A row that an update removed lives on as its correction."""
            standing = _standing_in(record, edited)
            return found.get(standing) or found.get(_standing_in(heirs.get(standing, standing), edited))

        for place, (record, writer, counter, source) in enumerate(season.log.beginnings(form.name)):
            was_given_back = source is None and stem_of(record) != record
            if was_given_back or not (fish := fish_of(record)):
                continue
            entries = _entries(edited[record]) if record in edited else None
            for entry in entries or [(writer, counter, source)]:
                fish.places.setdefault(self._origin(*entry), place)
        admitter = Admitter(form)
        for record, state in edited.items():
            if fish := fish_of(record):
                versions = [admitter.admit(values)[0] for values in _versions(state)]
                fish.earlier_versions += versions
                fish.days.update(map(day_of, versions))
                fish.was_corrected_in_its_file |= state.deleted and record in heirs
        for record, decisions in decisions_by_record(season.settings).items():
            if fish := found.get(_standing_in(record, edited)):
                fish.decisions |= decisions
        return found.values()

    def _heirs(self, edited: dict[str, State]) -> dict[str, str]:
        removals = (c for state in edited.values() for c in state.changes if c.kind == "delete" and c.source)
        changes: dict[str, Sequence[Change]] = {}
        for removal in {(change.writer, change.action): change for change in removals}.values():
            changes |= {c.record: [c] for c in self._season.log.of_action(removal) if c.form == self._form.name}
        return dict(corrections(changes | {record: state.changes for record, state in edited.items()}))

    def _read_rows(self, wanted: list[Fish]) -> None:
        unread = {fish.id: fish for fish in wanted if not fish.row}
        ids = list(unread)
        for start in range(0, len(ids), _IDS_AT_ONCE):
            for row in queries.among(self._season, self._form, "id", ids[start : start + _IDS_AT_ONCE]):
                unread[row["id"]].row = row


def _in_order_of(origin: Origin, found: list[Fish]) -> list[Fish]:
    return sorted(found, key=lambda fish: fish.places[origin])


def _standing_in(record: str, edited: dict[str, State]) -> str:
    seen = {record}
    while record in edited and (kept := stand_in(edited[record])) and kept not in seen:
        record = kept
        seen.add(kept)
    return record


def _entries(state: State) -> list[tuple[str, int, str | None]]:
    """The writer, counter and source of each change that brought the record in, and was not undone."""
    lineage = Lineage(in_order(state.changes))
    deletes = {change.id for change in state.changes if change.kind == "delete"}
    return [
        (change.writer, change.counter, change.source)
        for change in lineage.changes
        if change.kind == "save"
        and (not change.parents or (change.source and deletes.issuperset(change.parents)))
        and not lineage.is_cancelled(change)
    ]


def _versions(state: State) -> list[Values]:
    ordered = in_order(state.changes)
    return [state_of(ordered[:number]).entered for number in range(1, len(ordered) + 1)]
