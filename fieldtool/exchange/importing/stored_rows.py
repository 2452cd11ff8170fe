"""Which stored fish are a file's own rows. Another laptop may have had this file, or another of the same name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from fieldtool.exchange.importing.earlier import HERE, Earlier
from fieldtool.exchange.importing.identity import record_ids
from fieldtool.exchange.options import ImportOptions
from fieldtool.exchange.reading.file_records import FileRecord
from fieldtool.forms.spec import Form, Values
from fieldtool.store.branches import Branch
from fieldtool.store.imported_ids import stem_of
from fieldtool.store.versions import comparable

# Fewer different rows than this may follow one another in two crews' files by chance.
SHORTEST_RUN = 3


@dataclass(frozen=True)
class StoredRows:
    ids: list[str]  # for each row, the record that it is stored as, or will be
    lost: list[str] = field(default_factory=list)  # records whose rows this file had, and has no longer
    never_had: list[str] = field(default_factory=list)  # those from another laptop's copy of it
    other_laptops: set[str] = field(default_factory=set)  # those with another file of this name


def find_stored_rows(
    earlier: Earlier, form: Form, source: str, selection: str, records: Sequence[FileRecord], options: ImportOptions
) -> StoredRows:
    ids, are_local = _ids(earlier, form, source, records, options)
    if not earlier.states:
        return StoredRows(ids)
    matcher = _Matcher(earlier, source, records, ids)
    importers = _match_by_file_name(earlier, matcher, source, options)
    if not are_local and not options.new_source:
        _match_by_id(earlier, matcher, records)
    selected = earlier.by_importer(selection)
    # A second copy of a row that the file still has is for the checks to ask about.
    stems, present = set(map(stem_of, ids)), set(matcher.ids)
    absent = dict.fromkeys(
        record
        for importer in sorted(selected.keys() & importers)
        for record in selected[importer]
        if stem_of(record) not in stems and earlier.stand_in(record) not in present
    )
    had = _rows_it_had(earlier, selected.get(HERE, []), list(absent), records)
    lost = dict.fromkeys(earlier.stand_in(record) for record in absent if record in had)
    never_had = [record for record in absent if earlier.stand_in(record) not in lost and not earlier.is_gone(record)]
    others = {earlier.laptop(importer) for importer in selected.keys() - importers}
    return StoredRows(matcher.ids, list(lost), never_had, others)


def _rows_it_had(earlier: Earlier, own: list[str], absent: list[str], records: Sequence[FileRecord]) -> set[str]:
    """Another laptop's copy of the file may be a later one, and what that added is not this one's to remove."""
    if own:
        return {*own, *(record for record in absent if earlier.replaced_a_row(record))}
    last_date = max((record.entered.get("date", "") for record in records), default="") if absent else ""
    return {record for record in absent if earlier.states[record].entered.get("date", "") <= last_date}


def _match_by_id(earlier: Earlier, matcher: "_Matcher", records: Sequence[FileRecord]) -> None:
    """An id that is more than a row number is the fish's own, unless another camp's fish with it are quite unlike."""
    found = {
        place: record for place, record in matcher.candidates(earlier.standing()).items() if records[place].given_id
    }
    theirs = {place: record for place, record in found.items() if not earlier.began_here(record)}
    is_a_correction = len(theirs) < SHORTEST_RUN and all(
        records[place].entered.get(name) == earlier.states[record].entered.get(name)
        for place, record in theirs.items()
        for name in ("date", "site", "species")
    )
    if not is_a_correction and 2 * len(matcher.agreeing(theirs)) < len(theirs):
        found = {place: record for place, record in found.items() if place not in theirs}
    matcher.take(found)


def _match_by_file_name(earlier: Earlier, matcher: "_Matcher", source: str, options: ImportOptions) -> set[Branch]:
    """Gives the importers whose file is this one."""
    imported = earlier.by_importer(source)
    sharing_an_id = {importer for importer, own in imported.items() if not matcher.taken.isdisjoint(own)}
    importers = earlier.importers_of_one_file(source, {HERE, *sharing_an_id})
    for importer in sorted(importers & imported.keys()):
        matcher.take(matcher.candidates(imported[importer]))
    if options.new_source:
        return importers
    is_first_import = importers.isdisjoint(imported)
    for importer in sorted(imported.keys() - importers):
        stored = imported[importer]
        candidates = matcher.candidates(stored)
        alike = matcher.agreeing(candidates)
        # With half of the other's rows but not all, an import stops and asks, unless it was told to update.
        may_be_changed = 2 * len(alike) >= len(stored) and (options.update or len(alike) < len(stored))
        if matcher.holds_whole(stored, alike) or (is_first_import and may_be_changed):
            matcher.take(candidates)
            importers.add(importer)
    return importers


def _ids(
    earlier: Earlier, form: Form, source: str, records: Sequence[FileRecord], options: ImportOptions
) -> tuple[list[str], bool]:
    """Ids that only number a file's rows, 1, 2, 3, would otherwise be taken for another file's fish."""
    anywhere = record_ids(form, source, records)
    if not any(record.given_id for record in records):
        return anywhere, True
    local = record_ids(form, source, records, ids_are_local=True)
    by_stem = {stem_of(record): record for record in earlier.standing()}
    if any(stem_of(record) in by_stem for record in set(local) - set(anywhere)):
        return local, True
    stored = [
        (row, by_stem[stem]) for row, stem in zip(records, map(stem_of, anywhere), strict=True) if stem in by_stem
    ]
    imported = earlier.by_importer(source)
    of_this_file = {record for own in imported if own == HERE or not options.new_source for record in imported[own]}
    if any(record in of_this_file for _, record in stored):
        return anywhere, False
    numbers = sorted(int(row.given_id) for row in records if row.given_id and row.given_id.isdecimal())
    are_row_numbers = len(records) > 1 and numbers[:2] == [1, 2] and len(numbers) == len(records)
    are_stored_fish = 2 * sum(earlier.states[record].entered == row.entered for row, record in stored) > len(stored)
    if options.new_source or (are_row_numbers and not are_stored_fish):
        return local, True
    return anywhere, False


class _Matcher:
    def __init__(self, earlier: Earlier, source: str, records: Sequence[FileRecord], ids: Sequence[str]) -> None:
        self._earlier, self._source, self._records = earlier, source, records
        self.ids = list(ids)
        self.taken: set[str] = set()
        self._waiting: dict[str, list[int]] = defaultdict(list)  # by stem, the rows that have no record yet
        for place, record in enumerate(ids):
            if record in earlier.states and not earlier.may_return(record):
                self.ids[place] = earlier.stand_in(record)
                self.taken |= {record, self.ids[place]}
            else:
                self._waiting[stem_of(record)].append(place)

    def candidates(self, stored: Sequence[str]) -> dict[int, str]:
        """By row, a record among these with the stem of its id. One that is not deleted is preferred."""
        found: dict[int, str] = {}
        used = set()
        for record in sorted(stored, key=self._earlier.is_gone):
            places = [place for place in self._waiting.get(stem_of(record), ()) if place not in found]
            stand_in = self._earlier.stand_in(record)
            if places and stand_in not in self.taken and stand_in not in used:
                found[places[0]] = record
                used.add(stand_in)
        return found

    def take(self, candidates: dict[int, str]) -> None:
        for place, record in candidates.items():
            self._waiting[stem_of(record)].remove(place)
            self.ids[place] = self._earlier.stand_in(record)
            self.taken |= {record, self.ids[place]}

    def agreeing(self, candidates: dict[int, str]) -> dict[int, str]:
        return {place: record for place, record in candidates.items() if self._agrees(place, record)}

    def holds_whole(self, stored: Sequence[str], alike: dict[int, str]) -> bool:
        """Whether the file is just these records, or has them all in one run that is too long for chance."""
        if len(alike) < len(stored):
            return False
        place_of = {record: place for place, record in alike.items()}
        places = [place_of[record] for record in stored]
        is_a_run = places == list(range(places[0], places[0] + len(places)))
        different = {repr(sorted(self._records[place].entered.items())) for place in places}
        return len(alike) == len(self.ids) or (is_a_run and len(different) >= SHORTEST_RUN)

    def _agrees(self, place: int, record: str) -> bool:
        row: Values = self._records[place].entered
        given = self._earlier.as_given(record, self._source) or self._earlier.states[record].entered
        return all(comparable(name, row[name]) == comparable(name, given[name]) for name in row.keys() & given.keys())
