"""The other end of a sync, from its address: a server, a central store or another season file."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple, Protocol

from fieldtool.errors import SeasonFileError, SyncError
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.notices import Notice, Option, Remedy, Task, note, serious, serious_if
from fieldtool.store.file import APPLICATION_ID
from fieldtool.store.queries import as_history
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, suggestion
from fieldtool_sync import peers
from fieldtool_sync.bundle import OFFICE, REQUEST_LIMITS, decode, encode
from fieldtool_sync.central.database import application_id, is_postgres
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.exchange import ReadOnlyError, Tally, answer, knowledge_in, reply_to, synchronise
from fieldtool_sync.http_link import Server
from fieldtool_sync.replica import is_of_season
from fieldtool_sync.season_replica import SeasonReplica


class Target(Protocol):
    news: list[Notice]  # what the other end has had to say, which `exchange` adds to

    def exchange(self, data: bytes) -> bytes: ...

    def seasons(self, project: str | None = None) -> list[Values]: ...

    def earlier_counts(self, project: str, year: int) -> list[Values]: ...


class _OtherSeason:
    def __init__(self, season: Season) -> None:
        self._season, self.path, self.replica = season, season.path, SeasonReplica(season)
        self.news: list[Notice] = []

    def exchange(self, data: bytes) -> bytes:
        request = decode(data, REQUEST_LIMITS, "The request")
        if not is_of_season(self.replica, request):
            other = f"{self.replica.project} {self.replica.year}"
            raise SyncError(f"That file holds {other}, not {request.project} {request.year}. Nothing was stored.")
        try:
            return answer(self.replica, request)
        except SeasonFileError as error:
            if error.code != "file_read_only":
                raise
            if request.changes:
                raise ReadOnlyError(str(error), code=error.code) from error
        with self.replica.reading():  # A file on a locked stick can still give.
            return encode(reply_to(self.replica, request, knowledge_in(request, self.replica)))

    def seasons(self, project: str | None = None) -> list[Values]:
        return [{"project": self.replica.project, "year": self.replica.year, "laptops": []}]

    def earlier_counts(self, project: str, year: int) -> list[Values]:
        if fold_name(self.replica.project) != fold_name(project) or self.replica.year >= year:
            raise SyncError(
                f"That file holds {self.replica.project} {self.replica.year}. Name an earlier season of {project}, or "
                "a central store."
            )
        return as_history(self._season)


def is_server(address: str) -> bool:
    return address.startswith(("http://", "https://"))


def is_season_file(address: str) -> bool:
    return not is_server(address) and not is_postgres(address) and application_id(Path(address)) == APPLICATION_ID


@contextmanager
def open_target(address: str, token: str | None = None, *, create: bool = False) -> Iterator[Target]:
    if is_server(address):
        with closing(Server(address, token or os.environ.get("FIELDTOOL_TOKEN"))) as server:
            yield server
    elif is_season_file(address):
        with Season.open(address) as other:
            yield _OtherSeason(other)
    else:
        with CentralStore(address, create=create, upgrade=False) as store:
            yield store


class StoreNews(NamedTuple):
    in_doubt: bool
    notice: Notice | None


@contextmanager
def new_store_guard(season: Season, address: str) -> Iterator[StoreNews]:
    """A slip in the name must not make the real office seem to hold what went to a new file."""
    replica = SeasonReplica(season)
    office = peers.peer_named(replica, OFFICE)
    is_new = not (is_server(address) or is_postgres(address) or Path(address).exists())
    in_doubt = is_new and bool(office.heard_at or office.written_at)
    made, notice = f"Made a new central store at {address}.", None
    if in_doubt:
        remedy = Remedy("If this one replaces it, sync again.")
        notice = serious("second_office", f"{made} This season has had another office.", remedy)
    elif is_new:
        notice = note("store_made", made)
    yield StoreNews(in_doubt, notice)
    if in_doubt:
        with replica.writing():
            peers.remember(replica, office)


def sync(season: Season, target: Target, progress: Callable[[Tally], None] = lambda _: None) -> Tally:
    if isinstance(target, _OtherSeason) and target.path.samefile(season.path):
        raise SyncError("That is this season's own file. Name the office's store, or another laptop's file.")
    peer = target.replica.name if isinstance(target, _OtherSeason) else OFFICE
    target.news.clear()
    tally = synchronise(SeasonReplica(season), target.exchange, peer, progress)
    tally.news = list({notice.code: notice for notice in target.news}.values())  # The last word of each kind.
    return tally


def summary(season: Season, tally: Tally) -> Notice:
    said = f"Sent {counted(tally.sent, 'change')} and received {tally.received:,}."
    said = " ".join([said, *map(str, tally.news)])
    if disputed := len(season.shelf.conflicted()):
        remedy = Remedy("Settle in the checks.", Task.REVIEW_CHECKS)
        return serious("synced_with_conflicts", f"{said} {counted(disputed, 'record')} in conflict.", remedy)
    return serious_if(any(notice.is_serious for notice in tally.news), "synced", said)


def gaps_at(target: Target, season: Season) -> list[Notice]:
    """What the office itself is still waiting for, and so could not give."""
    return [
        serious("office_incomplete", f"The office's own copy is incomplete, so this one is too. {gap}")
        for listing in target.seasons()
        if (fold_name(listing["project"]), listing["year"]) == (fold_name(season.project), season.year)
        for gap in listing.get("waiting", ())
    ]


def one_season(target: Target, project: str | None, year: int | None) -> tuple[str, int]:
    """The season that is meant: of the only project if none is named, and its latest if no year is."""
    seasons = target.seasons()
    held = [(season["project"], season["year"]) for season in seasons]
    former = [(name, season["year"]) for season in seasons for name in season.get("former_names", ())]
    named = held + former if project else held
    fitting = [(p, y) for p, y in named if fold_name(project or p) == fold_name(p) and year in (None, y)]
    there = f"The store has: {listed((f'{p} {y}' for p, y in held), 20) or 'nothing yet'}."
    if not fitting:
        hint = suggestion(project or "", {p for p, _ in held if fold_name(p) != fold_name(project or p)})
        raise SyncError(f"There is no such season.{hint} {there}", code="no_such_season")
    if len({fold_name(name) for name, _ in fitting}) > 1:
        remedy = Remedy("Choose one.", Option("project"))
        raise SyncError(f"There are several projects. {there}", remedy=remedy, code="several_projects")
    return max(fitting, key=lambda season: season[1])
