"""The sync screen's slow work, each giving the words to show. These run in a helper process.

Each imports what it needs when it runs, so that the window does not load it too.
"""

from pathlib import Path

from fieldtool import laptop
from fieldtool.errors import SyncError
from fieldtool.store.season import Season
from fieldtool.tui.remedies import in_words
from fieldtool_sync.bundle import MAGIC
from fieldtool_sync.replica import is_of_season
from fieldtool_sync.season_replica import SeasonReplica

BUNDLE_ENDINGS = (".ftb", ".txt", ".eml")


def sync_now(season: Season, first: bool) -> str:
    """Only the first sync makes a central store: later, a missing one means a drive that is not plugged in."""
    from fieldtool_sync import targets

    office = laptop.office_of(season.path)
    with (
        targets.new_store_guard(season, office["address"]) as store,
        targets.open_target(office["address"], office["token"], create=first) as target,
    ):
        notices = [targets.summary(season, targets.sync(season, target)), store.notice]
        return " ".join(in_words(notice) for notice in notices if notice)


def merge_copy(season: Season, copy: Path) -> str:
    """A copy of this laptop's own file goes by this laptop's name, and is no peer to keep track of."""
    from fieldtool_sync import peers, targets

    with targets.open_target(str(copy)) as target:
        tally = targets.sync(season, target)
    replica = SeasonReplica(season)
    with replica.writing():
        peers.forget(replica, replica.name)
    return in_words(targets.summary(season, tally))


def fetch_history(season: Season, earlier_season: Path | None) -> str:
    from fieldtool.exchange.importing.history_rows import store_history
    from fieldtool_sync import targets

    office = {"address": str(earlier_season), "token": ""} if earlier_season else laptop.office_of(season.path)
    with targets.open_target(office["address"], office["token"]) as target:
        return store_history(season, target.earlier_counts(season.project, season.year))


def write_bundle(season: Season, file: Path, peer: str, only_new: bool, everything: bool, text: bool) -> str:
    from fieldtool_sync import bundle_files

    said = bundle_files.write_bundle(
        SeasonReplica(season), file, peer, only_new=only_new, everything=everything, text=text
    )
    return f"{in_words(said)}\n\nIt is {file}"


def read_bundles(season: Season, place: Path) -> str:
    """In a folder, every bundle of this season: a stick may carry other camps' too."""
    from fieldtool_sync import bundle_files, targets

    if targets.is_season_file(str(place)):
        return merge_copy(season, place)
    files = [file for file in sorted(place.iterdir()) if _is_bundle(file)] if place.is_dir() else [place]
    arrivals, problems = bundle_files.open_bundles(files)
    replica = SeasonReplica(season)
    if place.is_dir():
        arrivals = [
            arrival
            for arrival in arrivals
            if is_of_season(replica, arrival.bundle) and arrival.bundle.sender != season.laptop
        ]
    if not arrivals and not problems:
        raise SyncError(f"{place} has no bundle from another laptop for this season.")
    said = bundle_files.read_bundles(replica, arrivals)
    if problems:
        said.append(bundle_files.incomplete(problems))
    return "\n".join(map(in_words, said))


def _is_bundle(file: Path) -> bool:
    if file.suffix.lower() not in BUNDLE_ENDINGS or not file.is_file():
        return False
    with file.open("rb") as opened:
        start = opened.read(65536)
    return start.startswith(MAGIC) or b"FT1 " in start
