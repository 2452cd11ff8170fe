"""One of the store's seasons as a `Season`, so that the office can use whatever works on a season file."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fieldtool.store.season import Season
from fieldtool_sync.bundle import OFFICE, Bundle
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.replica import take
from fieldtool_sync.season_replica import SeasonReplica


@contextmanager
def passing_copy(store: CentralStore, project: str, year: int) -> Iterator[Season]:
    """The season as it is now, in a file that is thrown away afterwards. It holds up no camp's sync."""
    original = store.replica(project, year)
    with original.reading():
        writers, changes = original.writers(), list(original.from_position(1))
    with (
        tempfile.TemporaryDirectory() as folder,
        Season.create(Path(folder, "season.db"), project=original.project, year=year) as season,
    ):
        copy = SeasonReplica(season)
        if changes:
            with copy.writing():
                copy.store(writers, changes)
        yield season


@contextmanager
def editing(store: CentralStore, project: str, year: int) -> Iterator[Season]:
    """What is saved in the season goes into the store when the block ends; after an error, none of it does.

    The office is then one more laptop: camps get its changes at their next sync, and what they sent meanwhile merges.
    """
    with passing_copy(store, project, year) as season:
        season.write_settings({"own/laptop": OFFICE})
        _follow_earlier_edits(season)
        start = season.log.last_position() + 1
        yield season
        made = Bundle(season.project, year, OFFICE, OFFICE, changes=list(season.log.from_position(start)))
        made.writers = {writer.id: writer for writer in season.log.writers()}
    if made.changes:
        replica = store.replica(project, year)
        with replica.writing():
            take(replica, made)


def _follow_earlier_edits(season: Season) -> None:
    """Every sync names the end of each line of writers, so all the office's edits make one line."""
    if earlier := [writer for writer in season.log.writers() if writer.laptop == OFFICE]:
        with season.action():
            tip = f"{earlier[-1].id}-{earlier[-1].counter}"
            season.connection.execute("REPLACE INTO _season VALUES ('tip', ?)", [tip])
