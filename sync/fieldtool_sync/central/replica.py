"""One season in the central store, as a copy to exchange with."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import sqlalchemy as sa

from fieldtool import clock
from fieldtool.forms.names import fold_name
from fieldtool.notices import Notice, note, serious
from fieldtool.store.log import Change, Writer
from fieldtool.wording import counted
from fieldtool_sync.bundle import OFFICE
from fieldtool_sync.central import holding, receipts, schema
from fieldtool_sync.central.mending import find_season, season_for_writing
from fieldtool_sync.central.names import CALLS_IT, Names, announce_season
from fieldtool_sync.central.season_log import SeasonLog, SeasonRow
from fieldtool_sync.central.token_terms import Token
from fieldtool_sync.knowledge import Knowledge

Transaction = Callable[[], AbstractContextManager[sa.Connection]]
# In a long-past season, a token may still correct what has come this lately.
RECENT = dt.timedelta(days=30)


class CentralReplica:
    """Use one for one request. Its season's row is made by the first writing that completes.

    Held changes count among its writers, so that their sender stops sending them, but are never given out.
    """

    name = OFFICE
    log: SeasonLog  # inside `reading` or `writing`

    def __init__(
        self, read: Transaction, write: Transaction, project: str, year: int, token: Token | None = None
    ) -> None:
        self.project, self.year = project, year
        self.news: list[Notice] = []
        self.stored = self.newly_held = 0
        self._read, self._write, self._token = read, write, token
        self._peer_has: Knowledge | None = None
        self._has_former_names = False

    @contextmanager
    def reading(self) -> Iterator[None]:
        with self._read() as connection:
            row = find_season(connection, Names(connection).present(self.project), self.year)
            self._use(SeasonLog(connection, row or SeasonRow(0, self.project, self.year)))
            yield

    @contextmanager
    def writing(self) -> Iterator[None]:
        with self._write() as connection:
            names = Names(connection)
            log, is_new = season_for_writing(connection, names, self.project, self.year)
            self._has_former_names = bool(names.former(log.row.project))
            self._use(log)
            if is_new:
                self.news.append(announce_season(connection, log.row.project, self.year, with_hint=not self._token))
            yield

    def narrow_to(self, peer_has: Knowledge) -> None:
        """From now on, show only those held changes that this peer has."""
        self._peer_has = peer_has

    def writers(self) -> list[Writer]:
        return list({w.id: w for w in (*self.log.writers(), *(one.writer for one in self._held()))}.values())

    def position_of(self, writer: str, counter: int) -> int:
        """A held change counts as at the end, where there is nothing more to give."""
        return self.log.position_of(writer, counter) or self.log.row.last_position

    def from_position(self, position: int) -> Iterator[Change]:
        return self.log.from_position(position)

    def store(self, new_writers: Sequence[Writer], changes: Sequence[Change]) -> None:
        late = holding.store_or_hold(self.log, new_writers, changes, self._beyond_the_token(changes))
        receipts.add_receipts(self.log, changes, self._token.name if self._token else None)
        self.stored += len(changes) - len(late)
        self.newly_held += len(late)

    def notes(self, prefix: str) -> dict[str, Any]:
        return self.log.notes(prefix)

    def set_note(self, name: str, value: Any) -> None:
        self.log.set_note(name, value)

    def note_name_used_by(self, peer: str) -> None:
        """So that bundles for that laptop can be written under the name that it knows."""
        if self._has_former_names:
            self.log.set_note(CALLS_IT + fold_name(peer), self.project)

    def word_on_held(self) -> list[Notice]:
        """For the peer that it has been narrowed to."""
        row, held, said = self.log.row, self._held(), []
        if waiting := sum(not one.set_aside_at for one in held):
            why = "is closed" if row.closed_at else "is long past, and this token may not alter its records"
            text = (
                f"{row} {why}, so the office is holding {counted(waiting, 'change')} from this laptop. Nothing is "
                "lost, but no one else gets what is held until the office accepts it. Tell the office."
            )
            said.append(serious("changes_held", text))
        if aside := len(held) - waiting:
            text = f"The office has set aside {counted(aside, 'late change')} from this laptop, so its figures differ."
            said.append(serious("changes_set_aside", text))
        if row.closed_at and not said:
            said.append(note("season_closed", f"The office has closed {row}, and will hold any further change."))
        return said

    def _use(self, log: SeasonLog) -> None:
        self.log = log
        # A laptop that knows the project by a former name is answered under that name.
        if fold_name(log.row.project) == fold_name(self.project):
            self.project = log.row.project

    def _held(self) -> list[holding.Held]:
        held, has = holding.held_in(self.log), self._peer_has
        return [one for one in held if has is None or one.change.counter <= has.get(one.change.writer, 0)]

    def _beyond_the_token(self, changes: Sequence[Change]) -> set[str]:
        """Before last year, a token may add records and correct recent work, but not alter what it found there."""
        now, token = clock.now(), self._token
        if token is None or token.past_seasons or self.year >= now.year - 1:
            return set()
        since = max(receipts.stamp(now - RECENT), receipts.stamp(dt.datetime.fromisoformat(token.issued_at)))
        recent = receipts.by_change(receipts.receipts_of(self.log, schema.receipts.c.received_at > since))
        alterable = recent.keys() | {change.id for change in changes}
        return {change.id for change in changes if not alterable.issuperset(change.parents)}
