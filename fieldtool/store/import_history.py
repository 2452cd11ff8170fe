"""What each laptop's imports of a file held, read back from the log."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, groupby

from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form
from fieldtool.store.branches import Branch, Branches
from fieldtool.store.imported_ids import stem_of
from fieldtool.store.log import Change
from fieldtool.store.season import Season
from fieldtool.store.versions import comparable

Row = tuple[str, frozenset[tuple[str, str]]]  # an id's stem, and the values that the file gave


@dataclass(frozen=True)
class ImportedFile:
    """One laptop's imports under one name."""

    name: str
    branch: Branch
    laptop: str
    changes: list[Change]  # in the order made

    def contents(self) -> Iterator[dict[Row, str]]:
        """After each import, the file's rows with their records."""
        values: dict[str, dict[str, str]] = {}
        for _, action in groupby(self.changes, lambda change: (change.writer, change.action)):
            for change in action:
                if change.kind == "delete":
                    values.pop(change.record, None)
                else:
                    given = {name: comparable(name, value) for name, value in change.fields.items()}
                    values[change.record] = values.get(change.record, {}) | given
            yield {(stem_of(record), frozenset(row.items())): record for record, row in values.items()}


def files_imported_apart(season: Season, form: Form) -> Iterator[tuple[ImportedFile, ImportedFile]]:
    """Each two that were imported on different laptops, and have the start of an id in common."""
    branches = Branches(season.log.writers())
    if form.key or len(branches) < 2:
        return
    changes: dict[tuple[Branch, str], list[Change]] = defaultdict(list)
    files_of_stem = defaultdict(set)
    for change in season.log.imported(form.name):
        file = (branches.of(change.writer, change.counter), fold_name(change.source or ""))
        changes[file].append(change)
        files_of_stem[stem_of(change.record)].add(file)

    def with_earlier_imports(branch: Branch, name: str) -> ImportedFile:
        every = [change for earlier in branches.ancestry(branch)[::-1] for change in changes.get((earlier, name), ())]
        return ImportedFile(every[-1].source or "", branch, branches.laptop(branch), every)

    sharing = {pair for files in files_of_stem.values() for pair in combinations(sorted(files), 2)}
    for one, other in sorted(sharing):
        if branches.are_apart(one[0], other[0]):
            yield with_earlier_imports(*one), with_earlier_imports(*other)
