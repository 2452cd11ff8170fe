"""Whether a bundle may be written in place of a file. Its sender counts a bundle as sent, so none may be lost."""

from pathlib import Path

from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.notices import Remedy, Without
from fieldtool_sync.bundle import FILE_LIMITS, MAGIC, Bundle, decode
from fieldtool_sync.inbox import open_inbox
from fieldtool_sync.knowledge import count_beyond, held_by
from fieldtool_sync.outgoing import Draft
from fieldtool_sync.peers import acknowledged, peer_named, whole_bundle_note
from fieldtool_sync.replica import Replica, is_of_season

_ANOTHER_NAME = Remedy("Choose another name, or name only the folder.")


def refuse_to_overwrite(replica: Replica, path: Path, draft: Draft) -> None:
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except (FileNotFoundError, NotADirectoryError):
        return
    except OSError as error:
        raise _in_the_way(f"{path} is there already, and cannot be read: {error.strerror}.") from error
    if not start:
        return
    if not start.startswith((MAGIC, b"FT1 ")):
        raise _in_the_way(f"{path} exists and is not a bundle.")
    there = open_inbox([path])
    if there.problems:
        raise _in_the_way(f"{path} holds part of a bundle, or a damaged one, which may be another camp's.")
    new = decode(draft.data, FILE_LIMITS, path.name)
    for arrival in there.arrivals:
        _refuse_to_replace(replica, path, arrival.bundle, new)


def _refuse_to_replace(replica: Replica, path: Path, old: Bundle, new: Bundle) -> None:
    writers = replica.writers()
    holds = f"{path} holds bundle {old.serial} of {old.project} {old.year}, from {old.sender} to {old.recipient}"
    if not is_of_season(replica, old) or fold_name(old.sender) != fold_name(new.sender):
        raise _in_the_way(f"{holds}, which would be lost.")
    if count_beyond({change.writer: change.counter for change in old.changes}, held_by(writers)):
        raise _in_the_way(f"{holds}, with changes that are not here: from a copy, or from before a restore.")
    has = acknowledged(peer_named(replica, old.recipient), writers)
    if replica.notes(whole_bundle_note(old.recipient)).get("") == old.serial:
        has = {}
    unconfirmed = {change.id for change in old.changes if change.counter > has.get(change.writer, 0)}
    if fold_name(old.recipient) != fold_name(new.recipient):
        if unconfirmed or not old.changes:
            raise _in_the_way(f"{holds}, which may not have been read.")
    elif unconfirmed - {change.id for change in new.changes}:
        remedy = Remedy("Choose another name, or write a whole one.", Without("new"))
        raise _in_the_way(f"{path} holds an earlier bundle, whose changes this one would leave out.", remedy)


def _in_the_way(text: str, remedy: Remedy = _ANOTHER_NAME) -> SyncError:
    return SyncError(text, remedy=remedy, code="bundle_in_the_way")
