"""One file that reached two laptops by different steps, such as whole on one and in two halves on the other.

Its rows may then have different ids. Once the log shows that both laptops had the very same file, they count once.
"""

from collections.abc import Sequence

from fieldtool.store.import_history import ImportedFile, files_imported_apart
from fieldtool.store.imported_ids import stem_of
from fieldtool.store.log import Change
from fieldtool.store.same_fish import Pair, count_once, decisions_by_record, would_lose_a_value
from fieldtool.store.season import Season
from fieldtool.store.versions import states

AUTHOR = "fieldtool"


def join_copies_of_one_file(season: Season, received: Sequence[Change]) -> None:
    """Only a laptop that imported the file does this, so that one which only reads never has changes to send."""
    forms = season.settings.catalog.forms
    for name in _forms_with_shared_rows(season, received):
        ours, decisions = season.log.own_writers(), decisions_by_record(season.settings)
        for one, other in files_imported_apart(season, forms[name]):
            if one.changes[-1].writer in ours or other.changes[-1].writer in ours:
                pairs = [pair for pair in _same_rows(one, other) if not decisions[pair.kept] & decisions[pair.other]]
                found = states(season.log.of_records(name, {record for pair in pairs for record in pair}))
                plain = [pair for pair in pairs if not would_lose_a_value(found[pair.kept], found[pair.other])]
                count_once(season, name, plain, AUTHOR)


def _forms_with_shared_rows(season: Season, received: Sequence[Change]) -> set[str]:
    """Looks at a few rows of each import, which spares an ordinary sync from reading the whole log."""
    forms = season.settings.catalog.forms
    imports: dict[tuple[str, int, str], list[Change]] = {}
    for change in received:
        if change.source and change.form in forms and not forms[change.form].key:
            imports.setdefault((change.writer, change.action, change.form), []).append(change)
    sampled = [change for changes in imports.values() for change in (changes[0], changes[-1])]
    return {change.form for change in sampled if season.log.count_begun(stem_of(change.record)) > 1}


def _same_rows(one: ImportedFile, other: ImportedFile) -> list[Pair]:
    """In the latest version of the file that both had. The same side is kept whichever laptop does this."""
    if other.changes[0].id < one.changes[0].id:
        one, other = other, one
    versions = {frozenset(rows): rows for rows in one.contents()}
    pairs: list[Pair] = []
    for rows in other.contents():
        if same := versions.get(frozenset(rows)):
            pairs = [Pair(same[row], record) for row, record in rows.items() if same[row] != record]
    return pairs
