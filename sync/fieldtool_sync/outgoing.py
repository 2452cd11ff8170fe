"""Making up a bundle for a peer, and noting that it has gone. Both are done inside the replica's transaction."""

import secrets
from dataclasses import dataclass, replace

from fieldtool import clock
from fieldtool.errors import SyncError
from fieldtool.forms.values import parse_name
from fieldtool.notices import Notice, Option, Remedy, note, serious
from fieldtool.wording import counted, suggestion
from fieldtool_sync import journal
from fieldtool_sync.bundle import FILE_LIMITS, OFFICE, Bundle, encode
from fieldtool_sync.knowledge import Head, count_beyond, heads_of, held_by, implied_by, joined
from fieldtool_sync.peers import Peer, acknowledged, is_waiting_on, peer_named, peers, remember, whole_bundle_note
from fieldtool_sync.replica import Replica, lacking

# A request bears any number up to this, so that one made again after a restore is not taken for the first.
_REQUEST_NUMBERS = 8191


@dataclass(frozen=True)
class Draft:
    """A bundle of which nothing has been written or noted yet."""

    data: bytes
    sender: str
    peer: Peer  # as it was known when this was made up
    serial: int
    is_whole: bool
    changes: int
    given: list[Head]  # what the peer will hold once it has this
    left_over: int  # changes that did not fit
    doubt: str  # a sentence with its leading space, if the peer's name looks like a slip


def draft_bundle(
    replica: Replica, peer_name: str = OFFICE, *, only_new: bool = False, everything: bool = False
) -> Draft:
    try:
        peer_name = parse_name(peer_name) or OFFICE
    except ValueError as problem:
        raise SyncError(f"The peer's name: {problem}") from None
    writers, peer = replica.writers(), peer_named(replica, peer_name)
    known = {} if everything else acknowledged(peer, writers)
    if only_new:
        known = joined(known, implied_by(peer.sent, writers)[0])
    changes = lacking(replica, writers, known, FILE_LIMITS.changes, FILE_LIMITS)
    carried = {change.writer: change.counter for change in changes}
    given = joined(known, carried)
    bundle = Bundle(replica.project, replica.year, replica.name, peer.name, changes=changes)
    bundle.serial, bundle.writers = peer.bundles_written + 1, {writer.id: writer for writer in writers}
    heads = heads_of(given, writers)
    if is_waiting_on(replica, peer, writers):
        bundle.wanted = 1 + secrets.randbelow(_REQUEST_NUMBERS)
        # Should it lack our latest changes too, it can still place these, and will not send back all that we share.
        heads += heads_of(acknowledged(peer, writers), writers)
    bundle.heads = [head for head in dict.fromkeys(heads) if head not in carried.items()]
    return Draft(
        data=encode(bundle),
        sender=bundle.sender,
        peer=peer,
        serial=bundle.serial,
        is_whole=everything,
        changes=len(changes),
        given=heads_of(given, writers),
        left_over=count_beyond(held_by(writers), given),
        doubt=_doubt_of(replica, peer),
    )


def note_sent(replica: Replica, draft: Draft) -> None:
    if peer_named(replica, draft.peer.name) != draft.peer:
        raise SyncError(
            f"There has been an exchange with {draft.peer.name} since this bundle was made up. Nothing was written.",
            remedy=Remedy("Start it again."),
            code="draft_outdated",
        )
    now = clock.now().isoformat(timespec="seconds")
    remember(
        replica, replace(draft.peer, sent=draft.given, bundles_written=draft.serial, written_at=now, at_least=None)
    )
    journal.enter(replica, draft.sender, draft.peer.name, draft.serial, draft.data)
    if draft.is_whole:
        replica.set_note(whole_bundle_note(draft.peer.name), draft.serial)


def written(draft: Draft, size: str) -> Notice:
    contents = f"{counted(draft.changes, 'change')} in {size}"
    said = f"Wrote bundle {draft.serial} from {draft.sender} to {draft.peer.name}: {contents}.{draft.doubt}"
    if draft.left_over:
        remedy = Remedy("Write another, of only new changes.", Option("new"))
        return serious("bundle_full", f"{said} {draft.left_over:,} more did not fit.", remedy)
    return note("bundle_written", said)


def _doubt_of(replica: Replica, peer: Peer) -> str:
    if peer.name == OFFICE or peer.heard_at or peer.bundles_written:
        return ""
    hint = suggestion(peer.name, [other.name for other in peers(replica) if other.name != peer.name])
    return f" {peer.name} has not been heard from.{hint}" if hint else ""
