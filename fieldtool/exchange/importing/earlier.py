"""What a season already holds of one form, and which file gave it."""

from collections import defaultdict
from collections.abc import Collection, Container, Mapping
from functools import cache, cached_property

from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.store.branches import Branch, Branches
from fieldtool.store.log import Change
from fieldtool.store.same_fish import stand_in
from fieldtool.store.season import Season
from fieldtool.store.successors import corrections
from fieldtool.store.versions import by_record, in_order, state_of

WHERE = " where "
HERE: Branch = ""  # stands for every branch that this file has been


class Earlier:
    def __init__(self, season: Season, form: Form) -> None:
        self._ours, self._branches = season.log.own_writers(), Branches(season.log.writers())
        self.changes = by_record(season.log.of_form(form.name))
        self.states = {record: state_of(changes) for record, changes in self.changes.items()}
        self._stands_for: dict[str, list[str]] = defaultdict(list)
        for record, state in self.states.items():
            if state.deleted and (kept := self.stand_in(record)) != record:
                self._stands_for[kept].append(record)

    def stand_in(self, record: str) -> str:
        """Itself, or the record that was kept when the two were found to be the same fish."""
        seen = {record}
        while (kept := stand_in(self.states[record])) and kept in self.states and kept not in seen:
            record = kept
            seen.add(kept)
        return record

    def is_gone(self, record: str) -> bool:
        return self.states[self.stand_in(record)].deleted

    def standing(self) -> list[str]:
        """All but those that an import or an undo has removed."""
        return [record for record in self.states if not self.may_return(record)]

    def by_importer(self, selection: str) -> dict[Branch, list[str]]:
        """The standing records that each branch imported from a file of this name."""
        found = defaultdict(list)
        for record, changes in self._given_by(selection).items():
            if not self.may_return(record):
                for importer in {self._importer(change) for change in changes if change.kind == "save"}:
                    found[importer].append(record)
        return found

    def importers_of_one_file(self, selection: str, known: set[Branch]) -> set[Branch]:
        """These, and those whose updates changed or removed their rows, or had rows changed by them."""
        updates = [
            set(map(self._importer, changes))
            for changes in self._given_by(selection).values()
            if any(change.parents for change in changes) and not any(map(self._is_undone, changes))
        ]
        known = set(known)
        while further := {importer for same in updates if same & known for importer in same} - known:
            known |= further
        return known

    def began_here(self, record: str) -> bool:
        return any(change.writer in self._ours for change in self.changes[record] if not change.parents)

    def replaced_a_row(self, record: str) -> bool:
        """Whether an update brought it in as the correction of another."""
        return record in self._corrections

    @cached_property
    def _corrections(self) -> set[str]:
        return {heir for _, heir in corrections(self.changes)}

    def laptop(self, importer: Branch) -> str:
        return self._branches.laptop(importer)

    def _importer(self, change: Change) -> Branch:
        return HERE if change.writer in self._ours else self._branches.of(change.writer, change.counter)

    def _is_undone(self, change: Change) -> bool:
        return any(other.undoes == f"{change.writer}-{change.action}" for other in self.changes[change.record])

    def source_of(self, record: str) -> str:
        """Empty for one that was typed."""
        return (self.changes[record][0].source or "").partition(WHERE)[0]

    def may_return(self, record: str) -> bool:
        """An import or an undo removed it, rather than a person's choice, so an import may bring it back."""
        state = self.states[record]
        return state.deleted and all(c.source or c.undoes for c in state.changes if c.id in state.heads)

    def is_deleted_by_hand(self, record: str) -> bool:
        return self.states[record].deleted and not self.may_return(record)

    def as_given(self, record: str, source: str) -> Values:
        """Its values as that file last gave them, before anyone's corrections."""
        own = [
            c
            for same in (*self._stands_for.get(record, ()), record)
            for c in in_order(self.changes[same])
            if fold_name((c.source or "").partition(WHERE)[0]) == fold_name(source)
        ]
        return {
            name: value for name, value in {n: v for c in own for n, v in c.fields.items()}.items() if value is not None
        }

    def _given_by(self, selection: str) -> dict[str, list[Change]]:
        """A file's changes by record. A whole file covers each selection taken from it."""
        wanted = fold_name(selection)

        @cache
        def is_from_file(source: str) -> bool:
            return wanted in (fold_name(source), fold_name(source.partition(WHERE)[0]))

        return {
            record: own
            for record, changes in self.changes.items()
            if (own := [change for change in changes if change.source and is_from_file(change.source)])
        }

    def absent_days(
        self, selection: str, present: Container[str]
    ) -> tuple[dict[str, list[Change]], list[str], set[str]]:
        """A daily file's changes by record; the records that it now lacks; and laptops with another file of its name.

        Another laptop's file is this one only if they share a row.
        """
        given = self._given_by(selection)
        importers = {record: set(map(self._importer, own)) for record, own in given.items()}
        same_file = {HERE}.union(*(laptops for record, laptops in importers.items() if record in present))
        same_file = same_file.union(*(laptops for laptops in importers.values() if laptops & same_file))
        absent = [record for record in given if record not in present and not self.may_return(record)]
        others = set().union(*(importers[record] for record in absent if not importers[record] & same_file))
        return given, [record for record in absent if importers[record] & same_file], set(map(self.laptop, others))

    def days_of_file(
        self,
        absent: Collection[str],
        given: Mapping[str, list[Change]],
        present: Container[str],
        dates: Collection[str],
    ) -> list[str]:
        """A name such as today.csv is used for one file after another.

        So a day is this file's only if it came with or after a row that the file still has, or lies among its dates.
        """
        order: dict[tuple[str, int], int] = {}
        began = {record: order.setdefault((own[0].writer, own[0].action), len(order)) for record, own in given.items()}
        since = min((at for record, at in began.items() if record in present), default=len(order))
        first, last = min(dates, default="9"), max(dates, default="")
        return [
            record
            for record in absent
            if began[record] >= since or first <= self.states[record].entered.get("date", "") <= last
        ]
