"""The sync screen's slow work, each giving the words to show. These run in a helper process.

Each imports what it needs when it runs, so that the window does not load it too.
"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from fieldtool import laptop
from fieldtool.notices import Remedy, note
from fieldtool.store.season import Season
from fieldtool.tui.remedies import in_words
from fieldtool_sync.replica import is_of_season
from fieldtool_sync.season_replica import SeasonReplica

if TYPE_CHECKING:
    from fieldtool_sync.messages import Sent
    from fieldtool_sync.outgoing import Draft

_READ_THE_REST = Remedy("Its good lines are kept. Paste or read the rest, or have them sent again.")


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


def write_bundle(season: Season, folder: Path, peer: str, only_new: bool, everything: bool) -> str:
    from fieldtool_sync import bundle_files

    replica = SeasonReplica(season)
    return in_words(bundle_files.write_bundle(replica, folder, peer, only_new=only_new, everything=everything))


def draft_messages(season: Season, peer: str, only_new: bool, everything: bool) -> tuple["Draft", int]:
    """The bundle, and how many messages it would take. Nothing is written, or noted as sent."""
    from fieldtool_sync import outgoing, text_lines

    with season.snapshot():
        draft = outgoing.draft_bundle(SeasonReplica(season), peer, only_new=only_new, everything=everything)
    return draft, len(text_lines.as_lines(draft.data))


def send_messages(season: Season, draft: "Draft", folder: Path | None) -> tuple["Sent", str]:
    """Note the bundle as sent, and keep it to be shown. With a folder, also write it there and say so."""
    from fieldtool_sync import bundle_files, messages, outgoing

    replica = SeasonReplica(season)
    with replica.writing():
        sent = messages.keep_sent(replica, draft)
        if folder:
            return sent, in_words(bundle_files.write_draft(replica, draft, folder, text=True))
        outgoing.note_sent(replica, draft)
    return sent, ""


def read_bundles(season: Season, place: Path) -> str:
    """In a folder, every bundle of this season: a stick may carry other camps' too."""
    from fieldtool_sync import targets

    if targets.is_season_file(str(place)):
        return merge_copy(season, place)
    return _read(season, [place], None)


def read_pasted(season: Season, text: str) -> str:
    return _read(season, [], text.encode(errors="replace"))


def _read(season: Season, places: list[Path], pasted: bytes | None) -> str:
    """Messages come one by one, so the lines of an unfinished bundle are kept until the rest are read."""
    from fieldtool_sync import bundle_files, messages
    from fieldtool_sync.closed import closed_notices
    from fieldtool_sync.inbox import open_inbox
    from fieldtool_sync.reading_report import shortened

    replica = SeasonReplica(season)
    inbox = open_inbox(places, pasted, messages.loose_lines(replica))
    said, problems = bundle_files.read_inbox(replica, inbox)
    messages.keep_loose_lines(replica, inbox)
    if not problems and not any(is_of_season(replica, arrival.bundle) for arrival in inbox.arrivals):
        said.insert(0, note("no_bundles", "There is no bundle for this season."))
    problems = [replace(one, remedy=_READ_THE_REST) if one.code == "lines_missing" else one for one in problems]
    return "\n".join(map(in_words, [*said, *closed_notices(season), *shortened(problems)]))
