"""Which of a record's changes had seen which."""

from collections.abc import Sequence

from fieldtool.store.log import Change


class Lineage:
    def __init__(self, changes: Sequence[Change]) -> None:
        """Each change comes after those that it replaces."""
        self.changes = changes
        self._bit = {change.id: 1 << number for number, change in enumerate(changes)}
        self._seen: dict[str, int] = {}  # the bits of each change's ancestors
        for change in changes:
            seen = 0
            for parent in change.parents:
                if parent in self._seen:
                    seen |= self._seen[parent] | self._bit[parent]
            self._seen[change.id] = seen
        self._undone_actions = {change.undoes for change in changes if change.undoes}

    def saw(self, later: Change, earlier: Change) -> bool:
        return bool(self._seen[later.id] & self._bit[earlier.id])

    def heads(self) -> list[Change]:
        """Those that nothing replaces."""
        replaced = {parent for change in self.changes for parent in change.parents}
        return [change for change in self.changes if change.id not in replaced]

    def is_cancelled(self, change: Change) -> bool:
        """Whether it is an undo, or has been undone."""
        return bool(change.undoes) or f"{change.writer}-{change.action}" in self._undone_actions
