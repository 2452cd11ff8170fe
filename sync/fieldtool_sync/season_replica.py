"""A season file as a copy to exchange with."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from fieldtool.store import damage
from fieldtool.store.log import Change, Writer
from fieldtool.store.projection import project_changes
from fieldtool.store.same_file import join_copies_of_one_file
from fieldtool.store.season import Season
from fieldtool_sync.knowledge import Knowledge


class SeasonReplica:
    def __init__(self, season: Season) -> None:
        self._season = season
        self.project, self.year = season.project, season.year
        self._held: Knowledge = {}
        self._has_received = False

    @property
    def name(self) -> str:
        return self._season.laptop

    def reading(self) -> AbstractContextManager[None]:
        return self._season.snapshot()

    @contextmanager
    def writing(self) -> Iterator[None]:
        with self._season.action():
            yield
        if self._has_received and not self._season.connection.in_transaction:
            # So that a copy of the main file, taken while the screens are open, has what has just arrived.
            self._has_received = False
            self._season.checkpoint()

    def writers(self) -> list[Writer]:
        log = self._season.log
        with self._season.snapshot():
            writers = log.writers()
            held = {writer.id: writer.counter or 0 for writer in writers}
            is_all_there = all(held.values()) and sum(held.values()) == log.last_position()
            if not is_all_there or not damage.holds(held, (writer.follows for writer in writers if writer.follows)):
                self._refuse_damaged()
        self._held = held
        return writers

    def position_of(self, writer: str, counter: int) -> int:
        try:
            return self._season.log.position_of(writer, counter)
        except TypeError:
            self._refuse_damaged()
            raise

    def from_position(self, position: int) -> Iterator[Change]:
        last: Knowledge = {}
        try:
            for change in self._season.log.from_position(position):
                if change.writer not in last and change.counter > 1:
                    self.position_of(change.writer, change.counter - 1)  # which refuses if that is missing
                is_next = last.get(change.writer, change.counter - 1) == change.counter - 1
                if not (is_next and self._can_be_sent(change)):
                    self._refuse_damaged()
                last[change.writer] = change.counter
                yield change
        except ValueError:
            self._refuse_damaged()
            raise

    def store(self, new_writers: Sequence[Writer], changes: Sequence[Change]) -> None:
        self._season.log.receive(new_writers, changes)
        project_changes(self._season.shelf, changes)
        join_copies_of_one_file(self._season, changes)
        self._has_received = True

    def notes(self, prefix: str) -> dict[str, Any]:
        return self._season.shelf.notes(prefix)

    def set_note(self, name: str, value: Any) -> None:
        self._season.shelf.set_note(name, value)

    def _can_be_sent(self, change: Change) -> bool:
        is_readable = isinstance(change.fields, dict) and damage.is_time(change.at)
        if change.parents and not damage.holds(self._held, change.parents):
            self.writers()  # They may be newer than the last look.
            return is_readable and damage.holds(self._held, change.parents)
        return is_readable

    def _refuse_damaged(self) -> None:
        """Checking the whole file is slow, so a sync does it only once it has met something amiss."""
        damage.refuse_damaged(self._season.connection, self._season.path)
