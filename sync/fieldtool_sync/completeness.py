"""Noting, in a season file, the changes that other copies have and it lacks. `store/shortfalls.py` reads the notes."""

from fieldtool.forms.names import fold_name
from fieldtool.notices import Notice
from fieldtool.store.season import Season
from fieldtool.store.shortfalls import (
    AWAITED,
    JOINING,
    Shortfall,
    Waiting,
    find_shortfalls,
    has_heard,
    lacking,
    unaccepted,
)
from fieldtool_sync.bundle import OFFICE, Bundle
from fieldtool_sync.replica import Replica, held_bundles
from fieldtool_sync.season_replica import SeasonReplica


def expect(replica: Replica, peer_name: str) -> None:
    """Note that a join has begun, in case it is cut short before the first answer."""
    with replica.writing():
        if not has_heard(replica.notes("peer/")):
            replica.set_note(JOINING, peer_name)


def note_awaited(replica: Replica, bundle: Bundle) -> None:
    """Inside `writing`, once a bundle has been taken: note what its sender holds and this file does not.

    Earlier claims stand, since bundles come in any order and a sender may have gone back to a backup.
    """
    if not isinstance(replica, SeasonReplica):
        return  # An office hears of changes that it will never take, such as those of a read-only token.
    notes, writers, sender = replica.notes(AWAITED), replica.writers(), fold_name(bundle.sender)
    updated = {name: note | {"heads": lacking(note["heads"], writers)} for name, note in notes.items()}
    if heads := lacking(bundle.heads, writers):
        earlier = updated.get(sender, {"heads": [], "for_us": False})
        updated[sender] = {
            "peer": bundle.sender,
            "heads": lacking([*earlier["heads"], *heads], writers),
            "for_us": _is_for(replica, bundle) or bool(earlier["heads"] and earlier["for_us"]),
        }
    for name, note in updated.items():
        replica.set_note(AWAITED + name, note if note["heads"] else None)
    if not any(note["heads"] for note in updated.values()) and replica.notes(JOINING):
        replica.set_note(JOINING, None)


def shortfalls(season: Season) -> list[Notice]:
    """A notice for each reason to think that records are missing, unless a leader has accepted it."""
    return unaccepted(season, all_shortfalls(season))


def all_shortfalls(season: Season) -> list[Shortfall]:
    replica = SeasonReplica(season)
    with season.snapshot():
        held = [bundle for _, bundle in held_bundles(replica)]
        senders = list(dict.fromkeys(bundle.sender for bundle in held))
        # A file with nothing of its own was started from those bundles, whoever they were written for.
        are_for_us = any(_is_for(replica, bundle) for bundle in held) or not has_heard(replica.notes("peer/"))
        return find_shortfalls(season, Waiting(senders, are_for_us))


def _is_for(replica: Replica, bundle: Bundle) -> bool:
    """One for another camp, found on a shared stick, shows no fault here. One that names nobody is the office's."""
    return not bundle.serial or fold_name(bundle.recipient) in (OFFICE, fold_name(replica.name))
