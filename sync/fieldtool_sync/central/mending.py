"""Finding a season for writing, and first putting right what a laptop on the first release wrote straight into it.

Such a laptop builds the tables by its own rules, and knows nothing of closed seasons or renamed projects.
"""

import sqlalchemy as sa

from fieldtool.forms.names import fold_name
from fieldtool.store.log import Change
from fieldtool_sync.central import holding, rebuilding, receipts, schema
from fieldtool_sync.central.names import Names, lock_names
from fieldtool_sync.central.season_log import SeasonLog, SeasonRow, add_season, season_rows
from fieldtool_sync.knowledge import held_by


def find_season(connection: sa.Connection, project: str, year: int, *, lock: bool = False) -> SeasonRow | None:
    table = schema.seasons
    rows = season_rows(connection, table.c.folded_project == fold_name(project), table.c.year == year, lock=lock)
    return rows[0] if rows else None


def season_for_writing(connection: sa.Connection, names: Names, project: str, year: int) -> tuple[SeasonLog, bool]:
    """Locks this season alone, so that in PostgreSQL others sync meanwhile. Also says whether it was just added."""
    is_new = False
    while not (row := find_season(connection, names.present(project), year, lock=True)):
        lock_names(connection)
        names = Names(connection)  # The project may have been renamed while this waited.
        is_new = add_season(connection, names.present(project), year)
    log = SeasonLog(connection, row)
    _mend(log)
    for former in names.former(row.project):
        if stray := find_season(connection, former, year, lock=True):
            _exchange_with_stray(log, SeasonLog(connection, stray))
    return log, is_new


def needing_mending(connection: sa.Connection) -> list[SeasonRow]:
    names, rows = Names(connection), season_rows(connection)
    lengths = {(fold_name(row.project), row.year): row.changes for row in rows}
    return [
        row
        for row in rows
        if not row.is_built or row.changes != lengths.get((fold_name(names.present(row.project)), row.year))
    ]


def lacking_in(log: SeasonLog, other: SeasonLog) -> list[Change]:
    """The other's changes that this one neither has nor holds."""
    known = held_by([*log.writers(), *(one.writer for one in holding.held_in(log))])
    behind = [writer for writer in other.writers() if writer.counter > known.get(writer.id, 0)]
    if not behind:
        return []
    start = min(other.position_of(writer.id, known.get(writer.id, 0) + 1) or 1 for writer in behind)
    return [change for change in other.from_position(start) if change.counter > known.get(change.writer, 0)]


def _mend(log: SeasonLog) -> None:
    if log.row.last_position < log.row.changes:
        writers, late = log.remove_overrun()
        already_held = {one.change.id for one in holding.held_in(log)}
        holding.hold(log, writers, [change for change in late if change.id not in already_held])
        log.update(built_rules=None)
    if not log.row.is_built:
        holding.forget_those_in_the_log(log)
        rebuilding.rebuild_what_is_stale(log)


def _exchange_with_stray(log: SeasonLog, stray: SeasonLog) -> None:
    """A stray is a season made again under a project's former name. It stays, unlisted, as that laptop's letter box."""
    if not stray.row.is_built:
        rebuilding.clear_tables(stray)
        stray.update(built_rules=log.row.built_rules, built_to=stray.row.changes)
    arrived = lacking_in(log, stray)
    holding.store_or_hold(log, stray.writers(), arrived)
    receipts.add_receipts(log, arrived, None)
    stray.append(log.writers(), lacking_in(stray, log))
