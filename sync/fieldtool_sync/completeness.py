"""What a season file knows that it lacks.

The notes only name changes. Whether those are still missing is worked out from the log on each asking, so a
shortfall ends however they arrive, and asking writes nothing.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fieldtool.forms.names import fold_name
from fieldtool.notices import Notice, Remedy, Task, serious, serious_if
from fieldtool.store.acceptance import flag_id, is_accepted
from fieldtool.store.damage import holds
from fieldtool.store.file import FrozenConnection
from fieldtool.store.left_behind import COPIED_WHILE_OPEN, LEFT_BEHIND, MARK
from fieldtool.store.log import Writer
from fieldtool.store.season import Season
from fieldtool.wording import counted
from fieldtool_sync.bundle import Bundle
from fieldtool_sync.knowledge import Head, split_name
from fieldtool_sync.replica import Replica, held_bundles
from fieldtool_sync.season_replica import SeasonReplica

INCOMPLETE = "incomplete"
_AWAITED, _JOINING = "awaited/", "joining"
_OR_ACCEPT = Remedy("If they can never come, accept this in the checks.", Task.REVIEW_CHECKS)


@dataclass(frozen=True)
class Shortfall:
    id: str  # of its flag, by which a leader accepts it
    notice: Notice


def expect(replica: Replica, peer_name: str) -> None:
    """Note that a join has begun, in case it is cut short before the first answer."""
    with replica.writing():
        if not _has_heard(replica):
            replica.set_note(_JOINING, peer_name)


def note_awaited(replica: Replica, bundle: Bundle) -> None:
    """Inside `writing`, once a bundle has been taken: note what its sender holds and this file does not.

    Earlier claims stand, since bundles come in any order and a sender may have gone back to a backup.
    """
    if not isinstance(replica, SeasonReplica):
        return  # An office hears of changes that it will never take, such as those of a read-only token.
    notes, writers, sender = replica.notes(_AWAITED), replica.writers(), fold_name(bundle.sender)
    updated = {name: note | {"heads": _lacking(note["heads"], writers)} for name, note in notes.items()}
    if lacking := _lacking(bundle.heads, writers):
        earlier = updated.get(sender, {"heads": [], "for_us": False})
        updated[sender] = {
            "peer": bundle.sender,
            "heads": _lacking([*earlier["heads"], *lacking], writers),
            "for_us": _is_for(replica, bundle) or bool(earlier["heads"] and earlier["for_us"]),
        }
    for name, note in updated.items():
        if note != notes.get(name) or not note["heads"]:
            replica.set_note(_AWAITED + name, note if note["heads"] else None)
    if not any(note["heads"] for note in updated.values()) and replica.notes(_JOINING):
        replica.set_note(_JOINING, None)


def shortfalls(season: Season) -> list[Notice]:
    """A notice for each reason to think that records are missing, unless a leader has accepted it."""
    return [found.notice for found in all_shortfalls(season) if not is_accepted(season.settings, found.id)]


def all_shortfalls(season: Season) -> list[Shortfall]:
    replica = SeasonReplica(season)
    with season.snapshot():
        found = [
            *_unanswered_join(replica),
            *_known_to_peers(replica),
            *_waiting_bundles(replica),
            *_left_behind(season),
        ]
    return sorted(found, key=lambda shortfall: not shortfall.notice.is_serious)


def _unanswered_join(replica: Replica) -> Iterator[Shortfall]:
    peer = replica.notes(_JOINING).get("")
    if peer and not _has_heard(replica):
        text = f"This file is incomplete: its join was cut short before any records came from {peer}."
        remedy = Remedy("Sync, or join again, to fetch them.", Task.SYNC, _OR_ACCEPT)
        yield _shortfall(serious("join_unfinished", text, remedy), replica.name)


def _known_to_peers(replica: Replica) -> Iterator[Shortfall]:
    for note in replica.notes(_AWAITED).values():
        writers = replica.writers()
        lacking = _lacking(note["heads"], writers)
        if not lacking:
            continue
        more = f"{note['peer']} has at least {counted(_fewest_missing(lacking, writers), 'more change')}"
        remedy = Remedy("Sync, or send it a bundle and read its reply.", Task.SYNC, _OR_ACCEPT)
        if replica.notes(_JOINING):
            notice = serious("join_unfinished", f"This file is incomplete: its join was cut short, and {more}.", remedy)
        else:
            notice = serious_if(note["for_us"], "changes_awaited", f"This file is incomplete: {more}.", remedy)
        yield _shortfall(notice, lacking)


def _waiting_bundles(replica: Replica) -> Iterator[Shortfall]:
    by_sender: dict[str, list[tuple[str, Bundle]]] = {}
    for name, bundle in held_bundles(replica):
        by_sender.setdefault(bundle.sender, []).append((name, bundle))
    for sender, waiting in by_sender.items():
        text = (
            f"This file is incomplete: {counted(len(waiting), 'bundle')} from {sender} cannot be read until "
            "earlier changes arrive."
        )
        remedy = Remedy(f"Read the earlier bundle, sync, or have {sender} send everything.", Task.SYNC, _OR_ACCEPT)
        for_us = any(_is_for(replica, bundle) for _, bundle in waiting)
        yield _shortfall(serious_if(for_us, "bundle_waiting", text, remedy), sorted(name for name, _ in waiting))


def _left_behind(season: Season) -> Iterator[Shortfall]:
    notes = list(season.shelf.notes(LEFT_BEHIND).values())
    if isinstance(season.connection, FrozenConnection):  # Opening could not turn its mark into a note.
        notes += season.shelf.notes(MARK).values()
    for note in notes:
        if _has_caught_up(season, note):
            continue
        if note["cause"] == COPIED_WHILE_OPEN:
            text = "This file is incomplete: it was copied while open, without its latest saves."
            advice = "Sync with the original, or with the office once that has. Retype nothing until then."
        else:
            text = (
                "This file is incomplete: an older copy was put over it after a crash, and later saves are missing. "
                f"What the crash left is kept as {note['kept']}."
            )
            advice = "Sync, or restore the latest backup, before you retype anything."
        notice = serious(note["cause"], text, Remedy(advice, Task.SYNC, _OR_ACCEPT))
        yield _shortfall(notice, (note.get("after"), note.get("through")))


def _has_caught_up(season: Season, note: dict[str, Any]) -> bool:
    """Where only the start of what is missing is known, whoever sends that will have told of the rest."""
    writers = season.log.writers()
    held = {writer.id: writer.counter or 0 for writer in writers}
    if "through" in note:
        return holds(held, [note["through"]])
    if note["after"]:
        writer_id, counter = split_name(note["after"])
        if held.get(writer_id, 0) > counter:
            return True
    own = season.log.own_writers()
    return any(writer.follows == note["after"] and writer.id not in own for writer in writers)


def _shortfall(notice: Notice, evidence: object) -> Shortfall:
    return Shortfall(flag_id(INCOMPLETE, "", (), (evidence,)), notice)


def _has_heard(replica: Replica) -> bool:
    return any(peer.get("heard_at") for peer in replica.notes("peer/").values())


def _is_for(replica: Replica, bundle: Bundle) -> bool:
    """A bundle between two others, found on a shared stick, shows no fault in this camp's own exchanges."""
    return not bundle.serial or fold_name(bundle.recipient) == fold_name(replica.name)


def _lacking(heads: Iterable[Sequence[Any]], writers: Sequence[Writer]) -> list[Head]:
    held = {(writer.id, writer.counter) for writer in writers}
    furthest: dict[str, int] = {}
    for start, counter in heads:
        if (start, counter) not in held and counter > _held_of(start, writers):
            furthest[start] = max(counter, furthest.get(start, 0))
    return sorted(furthest.items())


def _held_of(start: str, writers: Sequence[Writer]) -> int:
    """A head in a bundle file gives only the start of its writer's id."""
    return max((writer.counter for writer in writers if writer.id.startswith(start)), default=0)


def _fewest_missing(heads: Sequence[Head], writers: Sequence[Writer]) -> int:
    """One writer may be named twice, in full and by its start."""
    missing = {start[:6]: counter - _held_of(start, writers) for start, counter in heads}
    return sum(missing.values())
