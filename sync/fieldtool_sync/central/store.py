"""The central store as the office sees it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NamedTuple, Self

import sqlalchemy as sa

from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.notices import Notice
from fieldtool.wording import listed, suggestion
from fieldtool_sync.bundle import REQUEST_LIMITS, Bundle, decode, encode
from fieldtool_sync.central import holding, receipts, schema
from fieldtool_sync.central.database import DAMAGED, READ_ONLY, Database, StoreError
from fieldtool_sync.central.earlier_counts import earlier_counts
from fieldtool_sync.central.mending import find_season, needing_mending, season_for_writing
from fieldtool_sync.central.names import Names
from fieldtool_sync.central.replica import CentralReplica
from fieldtool_sync.central.season_log import SeasonLog, SeasonRow, season_rows
from fieldtool_sync.central.set_up import read_about, set_up
from fieldtool_sync.central.token_terms import Token
from fieldtool_sync.exchange import ReadOnlyError, knowledge_in, reply_to, take_request
from fieldtool_sync.gap_advice import gaps


class Answer(NamedTuple):
    data: bytes
    news: list[Notice]  # for the laptop's user
    stored: int = 0
    newly_held: int = 0
    given: int = 0


class CentralStore:
    def __init__(self, address: str, *, create: bool = False, upgrade: bool = True) -> None:
        """`address` is a SQLite file's path, or a postgresql:// address.

        Without `upgrade`, or without the right to write, the store is left as it is until something is written.
        """
        self.database = Database(address, create=create)
        self.news: list[Notice] = []  # from `exchange`
        self._is_upgraded = False
        try:
            with self.database.snapshot() as connection:
                self._about = read_about(connection, self.database.name)
            if not (self._about or create):
                raise SyncError(
                    f"{self.database.name} is not a central store yet. Sync a season to it, or add a token, first."
                )
            if upgrade or not self._about:
                self.upgrade_if_allowed()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.database.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def upgrade(self) -> None:
        """Add what the format has gained, and rebuild the tables of seasons that were built under other rules."""
        set_up(self.database, self._about)
        with self.database.snapshot() as connection:
            stale = needing_mending(connection)
        for row in stale:  # One at a time, so that camps can sync in between.
            try:
                with self.database.transaction() as connection:
                    season_for_writing(connection, Names(connection), row.project, row.year)
            except StoreError as error:
                if error.code != DAMAGED:  # One damaged season must not stop the others. Its own camps are told.
                    raise
        self._is_upgraded = True

    def upgrade_if_allowed(self) -> None:
        try:
            self.upgrade()
        except StoreError as error:
            if error.code != READ_ONLY or not self._about:
                raise

    def writing(self) -> AbstractContextManager[sa.Connection]:
        if not self._is_upgraded:
            self.upgrade()
        return self.database.transaction()

    def replica(self, project: str, year: int, token: Token | None = None) -> CentralReplica:
        return CentralReplica(self.database.snapshot, self.writing, project, year, token)

    @contextmanager
    def season_to_read(self, project: str, year: int) -> Iterator[SeasonLog]:
        with self.database.snapshot() as connection:
            yield SeasonLog(connection, _existing(connection, project, year))

    @contextmanager
    def season_to_write(self, project: str, year: int) -> Iterator[SeasonLog]:
        """For the office's own actions, which no closing holds back."""
        with self.writing() as connection:
            _existing(connection, project, year)
            yield season_for_writing(connection, Names(connection), project, year)[0]

    def exchange(self, data: bytes) -> bytes:
        answer = self.answer(decode(data, REQUEST_LIMITS, "The request"))
        self.news += answer.news
        return answer.data

    def answer(self, request: Bundle, token: Token | None = None) -> Answer:
        """A store that cannot be written to still gives."""
        replica = self.replica(request.project, request.year, token)
        try:
            with replica.writing():
                theirs = take_request(replica, request)
                replica.note_name_used_by(request.sender)
                replica.narrow_to(theirs)
                reply, news = reply_to(replica, request, theirs), replica.news + replica.word_on_held()
        except StoreError as error:
            if error.code != READ_ONLY or (token and request.changes):
                raise
            if request.changes:
                raise ReadOnlyError(str(error), code=READ_ONLY) from error
            with replica.reading():
                if not replica.log.row.id:
                    raise
                theirs = knowledge_in(request, replica)
                replica.narrow_to(theirs)
                reply, news = reply_to(replica, request, theirs), []
        return Answer(encode(reply), news, replica.stored, replica.newly_held, len(reply.changes))

    def present_name(self, project: str) -> str:
        with self.database.snapshot() as connection:
            return Names(connection).present(project)

    def seasons(self, project: str | None = None) -> list[Values]:
        """Each season, with when each of its laptops last reported, and any bundles that are waiting."""
        with self.database.snapshot() as connection:
            names = Names(connection)
            found = [_described(SeasonLog(connection, row), names) for row in listed_seasons(connection, project)]
        for season in found:
            replica = self.replica(season["project"], season["year"])
            with replica.reading():
                season["waiting"] = [str(gap) for gap in gaps(replica)]
        return found

    def earlier_counts(self, project: str, year: int) -> list[Values]:
        """Rows for the history form: earlier seasons' daily counts, and the history that those seasons held."""
        with self.database.snapshot() as connection:
            return earlier_counts(connection, Names(connection).present(project), year)


def listed_seasons(connection: sa.Connection, project: str | None = None) -> list[SeasonRow]:
    """Of one project, by any name that it has had, or of all."""
    names = Names(connection)
    if project:
        return season_rows(connection, schema.seasons.c.folded_project == fold_name(names.present(project)))
    return [row for row in season_rows(connection) if not names.is_former(row.project)]


def _existing(connection: sa.Connection, project: str, year: int) -> SeasonRow:
    if row := find_season(connection, Names(connection).present(project), year):
        return row
    there = [str(row) for row in listed_seasons(connection)]
    raise SyncError(
        f"There is no season {project} {year}.{suggestion(f'{project} {year}', there)} "
        f"The store has: {listed(there, 20) or 'nothing yet'}.",
        code="no_such_season",
    )


def _described(log: SeasonLog, names: Names) -> Values:
    row, heard = log.row, [peer for _, peer in sorted(log.notes("peer/").items())]
    disputed = sa.select(sa.func.count()).select_from(schema.conflicts).filter_by(project=row.project, year=row.year)
    return {
        "project": row.project,
        "year": row.year,
        "changes": row.last_position,
        "records_in_conflict": log.connection.scalar(disputed),
        "laptops": [{"name": peer["name"], "last_report": peer["heard_at"]} for peer in heard if peer["heard_at"]],
        "former_names": names.former(row.project),
        "closed_at": receipts.shown(row.closed_at),
        "held": sum(not one.set_aside_at for one in holding.held_in(log)) + row.changes - row.last_position,
    }
