"""A season file as a copy to exchange with."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any

from fieldtool.store.log import Change, Writer
from fieldtool.store.projection import project_changes
from fieldtool.store.same_file import join_copies_of_one_file
from fieldtool.store.season import Season


class SeasonReplica:
    def __init__(self, season: Season) -> None:
        self._season = season
        self.project, self.year = season.project, season.year

    @property
    def name(self) -> str:
        return self._season.laptop

    def reading(self) -> AbstractContextManager[None]:
        return self._season.snapshot()

    def writing(self) -> AbstractContextManager[None]:
        return self._season.action()

    def writers(self) -> list[Writer]:
        return self._season.log.writers()

    def position_of(self, writer: str, counter: int) -> int:
        return self._season.log.position_of(writer, counter)

    def from_position(self, position: int) -> Iterator[Change]:
        return self._season.log.from_position(position)

    def store(self, new_writers: Sequence[Writer], changes: Sequence[Change]) -> None:
        self._season.log.receive(new_writers, changes)
        project_changes(self._season.shelf, changes)
        join_copies_of_one_file(self._season, changes)

    def notes(self, prefix: str) -> dict[str, Any]:
        return self._season.shelf.notes(prefix)

    def set_note(self, name: str, value: Any) -> None:
        self._season.shelf.set_note(name, value)
