"""Renaming a project, or merging one into another. Laptops and tokens with the former name go on working."""

import sqlalchemy as sa

from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.forms.values import parse_name
from fieldtool.notices import Notice, note
from fieldtool.wording import counted
from fieldtool_sync.central import rebuilding, receipts, schema, tokens
from fieldtool_sync.central.mending import find_season, lacking_in, season_for_writing
from fieldtool_sync.central.names import CALLS_IT, RENAMED, Names, known_projects, lock_names, near_name
from fieldtool_sync.central.season_log import SeasonLog, season_rows
from fieldtool_sync.central.set_up import set_about
from fieldtool_sync.central.store import CentralStore, listed_seasons
from fieldtool_sync.peers import release_held


def rename_project(store: CentralStore, old: str, new: str) -> Notice:
    new = _checked(new)
    with store.writing() as connection:
        lock_names(connection)
        old, taken = _known(connection, old), Names(connection).present(new)
        if fold_name(taken) != fold_name(old) and fold_name(taken) in known_projects(connection):
            raise SyncError(
                f"There is already a project {taken}. If the two are one, merge them; that cannot be undone.",
                code="project_exists",
            )
        _move(connection, old, new)
    return note("project_renamed", f"{old} is now {new}. Laptops and tokens with the former name go on syncing.")


def merge_projects(store: CentralStore, old: str, into: str, *, dry_run: bool = False) -> Notice:
    """`old` need not have reached the store: a server refuses a misspelt season, which can then sync."""
    old = _checked(old)
    with store.database.snapshot() if dry_run else store.writing() as connection:
        if not dry_run:
            lock_names(connection)
        old, into = Names(connection).present(old), _known(connection, into)
        if fold_name(old) == fold_name(into):
            raise SyncError(f"Both names already mean {into}.")
        seasons = listed_seasons(connection, old)
        if not dry_run:
            _move(connection, old, into)
    for row in () if dry_run else seasons:  # A bundle may have been waiting for changes that the other had.
        replica = store.replica(into, row.year)
        with replica.writing():
            release_held(replica)
    changes = counted(sum(row.changes for row in seasons), "change")
    text = (
        f"{'Would merge' if dry_run else 'Merged'} {old} ({counted(len(seasons), 'season')}, {changes}) into {into}. "
        f"Laptops and tokens that say {old} then sync with {into}."
    )
    return note("projects_merged", text)


def _move(connection: sa.Connection, old: str, new: str) -> None:
    names = Names(connection)
    formers = names.former(old)
    for former in formers:
        for row in season_rows(connection, schema.seasons.c.folded_project == fold_name(former)):
            season_for_writing(connection, names, former, row.year)
            _remove(SeasonLog(connection, row))
    for row in listed_seasons(connection, old):
        log = season_for_writing(connection, names, old, row.year)[0]
        for peer in log.notes("peer/"):
            if peer not in log.notes(CALLS_IT):
                log.set_note(CALLS_IT + peer, log.row.project)
        if fold_name(old) != fold_name(new) and find_season(connection, new, row.year):
            _merge(log, season_for_writing(connection, names, new, row.year)[0])
        else:
            rebuilding.clear_tables(log)
            log.update(project=new, folded_project=fold_name(new))
            rebuilding.rebuild(log)
    for token in tokens.read_tokens(connection):
        if fold_name(names.present(token.project)) == fold_name(old):
            connection.execute(sa.update(schema.tokens).filter_by(digest=token.digest).values(project=new))
    for former in (*formers, old):
        set_about(connection, RENAMED + former, None if fold_name(former) == fold_name(new) else new)


def _merge(log: SeasonLog, into: SeasonLog) -> None:
    for row in (log.row, into.row):
        if row.closed_at or row.held:
            raise SyncError(f"{row} is closed, or has held changes. Nothing was merged; reopen it first.")
    changes = lacking_in(into, log)
    into.store(log.writers(), changes)
    moved = {change.id for change in changes}
    receipts.keep(into, [one for one in receipts.receipts_of(log) if f"{one.writer}-{one.first_counter}" in moved])
    for name, value in (log.notes("") | into.notes("")).items():
        into.set_note(name, value)
    _remove(log)


def _remove(log: SeasonLog) -> None:
    rebuilding.clear_tables(log)
    for table in schema.ORIGINALS:
        if "season" in table.c:
            log.connection.execute(sa.delete(table).filter_by(season=log.row.id))
    log.connection.execute(sa.delete(schema.seasons).filter_by(id=log.row.id))


def _known(connection: sa.Connection, project: str) -> str:
    """As the store spells it."""
    if spelling := known_projects(connection).get(fold_name(Names(connection).present(project))):
        return spelling
    raise SyncError(f"There is no project {project}.{near_name(connection, project)}", code="no_such_project")


def _checked(project: str) -> str:
    try:
        project = parse_name(project)
    except ValueError as problem:
        raise SyncError(f"The project's name: {problem}") from None
    if not project:
        raise SyncError("The project needs a name, such as Fish Creek.")
    return project
