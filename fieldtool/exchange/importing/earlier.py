"""What a season already holds of one form, and which file gave it."""

from collections.abc import Collection, Container, Mapping

from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values
from fieldtool.store.log import Change
from fieldtool.store.season import Season
from fieldtool.store.versions import by_record, in_order, state_of

WHERE = " where "


class Earlier:
    def __init__(self, season: Season, form: Form) -> None:
        self._season, self._form = season, form
        self.changes = by_record(season.log.of_form(form.name))
        self.states = {record: state_of(changes) for record, changes in self.changes.items()}

    def source_of(self, record: str) -> str:
        """Empty for one that was typed."""
        return (self.changes[record][0].source or "").partition(WHERE)[0]

    def may_return(self, record: str) -> bool:
        """An import or an undo removed it, rather than a person's choice, so an import may bring it back."""
        last = in_order(self.changes[record])[-1]
        return self.states[record].deleted and bool(last.source or last.undoes)

    def is_deleted_by_hand(self, record: str) -> bool:
        return self.states[record].deleted and not self.may_return(record)

    def as_given(self, record: str, source: str) -> Values:
        """Its values as that file last gave them, before anyone's corrections."""
        own = [
            c
            for c in in_order(self.changes[record])
            if fold_name((c.source or "").partition(WHERE)[0]) == fold_name(source)
        ]
        return {
            name: value for name, value in {n: v for c in own for n, v in c.fields.items()}.items() if value is not None
        }

    def absent(self, selection: str, present: Container[str]) -> tuple[dict[str, list[Change]], list[str], set[str]]:
        """The file's changes by record; the records that it now lacks; and laptops with another file of its name.

        Another laptop's file is this one only if they share a row. A whole file covers each --where taken from it.
        """

        def is_from_file(change: Change) -> bool:
            source = change.source or ""
            return fold_name(selection) in (fold_name(source), fold_name(source.partition(WHERE)[0]))

        given = {
            record: own for record, changes in self.changes.items() if (own := list(filter(is_from_file, changes)))
        }
        ours = self._season.log.own_writers()
        names = {writer.id: "" if writer.id in ours else writer.laptop for writer in self._season.log.writers()}
        importers = {record: {names[change.writer] for change in own} for record, own in given.items()}
        same_file = {""}.union(*(laptops for record, laptops in importers.items() if record in present))
        same_file = same_file.union(*(laptops for laptops in importers.values() if laptops & same_file))
        absent = [record for record in given if record not in present and not self.may_return(record)]
        others = set().union(*(importers[record] for record in absent if not importers[record] & same_file))
        return given, [record for record in absent if importers[record] & same_file], others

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
