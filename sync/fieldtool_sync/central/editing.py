"""One of the store's seasons as a `Season`, so that the office can use whatever works on a season file."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fieldtool.store.season import Season
from fieldtool_sync.bundle import OFFICE
from fieldtool_sync.central.receipts import add_receipts
from fieldtool_sync.central.season_log import last_office_change
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.replica import HELD
from fieldtool_sync.season_replica import SeasonReplica


@contextmanager
def passing_copy(store: CentralStore, project: str, year: int) -> Iterator[Season]:
    """The season as it is now, in a file that is thrown away afterwards. It holds up no camp's sync."""
    with store.season_to_read(project, year) as original:
        writers, changes = original.writers(), list(original.from_position(1))
        waiting = original.notes(HELD)
    with (
        tempfile.TemporaryDirectory() as folder,
        Season.create(Path(folder, "season.db"), project=original.row.project, year=year) as season,
    ):
        copy = SeasonReplica(season)
        with copy.writing():
            copy.store(writers, changes)
            for name, bundle in waiting.items():  # so that an export says what is missing
                copy.set_note(HELD + name, bundle)
        yield season


@contextmanager
def editing(store: CentralStore, project: str, year: int) -> Iterator[Season]:
    """What is saved in the season goes into the store when the block ends; after an error, none of it does.

    The office is then one more laptop: camps get its changes at their next sync, and what they sent meanwhile merges.
    A closed season takes them too.
    """
    with passing_copy(store, project, year) as season:
        season.write_settings({"own/laptop": OFFICE})
        _follow_earlier_edits(season)
        start = season.log.last_position() + 1
        yield season
        writers, made = season.log.writers(), list(season.log.from_position(start))
    if made:
        with store.season_to_write(project, year) as log:
            log.store(writers, made)
            add_receipts(log, made, None)


def _follow_earlier_edits(season: Season) -> None:
    if tip := last_office_change(season.log.writers()):
        with season.action():
            season.connection.execute("REPLACE INTO _season VALUES ('tip', ?)", [tip])
