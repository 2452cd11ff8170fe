"""What a copy remembers of the others. It only saves bytes: if it is wrong, changes are sent again."""

from dataclasses import asdict, dataclass, field

from fieldtool import clock
from fieldtool.forms.names import fold_name
from fieldtool_sync.bundle import OFFICE, Bundle
from fieldtool_sync.completeness import note_awaited
from fieldtool_sync.knowledge import Head, Knowledge, common, count_beyond, heads_of, held_by, implied_by, joined
from fieldtool_sync.replica import GapError, Replica, held_bundles, take


@dataclass
class Peer:
    name: str
    has: list[Head] = field(default_factory=list)  # as it last told us
    sent: list[Head] = field(default_factory=list)  # in bundle files, which may not have arrived
    bundles_written: int = 0
    last_bundle_read: int = 0
    heard_at: str | None = None
    written_at: str | None = None
    at_least: list[Head] | None = None  # set until our next bundle, when its bundles contradict one another


def peers(replica: Replica) -> list[Peer]:
    return [Peer(**note) for note in replica.notes("peer/").values()]


def peer_named(replica: Replica, name: str) -> Peer:
    note = replica.notes(f"peer/{fold_name(name)}").get("")
    return Peer(**note) if note else Peer(name)


def remember(replica: Replica, peer: Peer) -> None:
    replica.set_note(f"peer/{fold_name(peer.name)}", asdict(peer))


def forget(replica: Replica, name: str) -> None:
    replica.set_note(f"peer/{fold_name(name)}", None)


def hear_from(replica: Replica, bundle: Bundle) -> tuple[Knowledge, bool]:
    """Note what a bundle's sender holds. Gives that, and whether it has changes that we still lack.

    It replaces what we knew rather than adding to it, since the sender may have gone back to a backup.
    A copied file sends under the same name, so the next bundle must then suit both.
    """
    writers = replica.writers()
    carried = {change.writer: change.counter for change in bundle.changes}
    knowledge, has_others = implied_by([*bundle.heads, *carried.items()], writers)
    peer = peer_named(replica, bundle.sender)
    before = implied_by(peer.has, writers)[0]
    if bundle.serial and (peer.at_least is not None or count_beyond(before, knowledge)):
        least = before if peer.at_least is None else implied_by(peer.at_least, writers)[0]
        peer.at_least = heads_of(common(least, knowledge), writers)
    peer.has, peer.heard_at = heads_of(knowledge, writers), clock.now().isoformat(timespec="seconds")
    peer.last_bundle_read = bundle.serial or peer.last_bundle_read
    remember(replica, peer)
    note_awaited(replica, bundle)
    return knowledge, has_others


def release_held(replica: Replica) -> int:
    """Take any kept bundles whose gaps have been filled, and give the number of changes."""
    taken, waiting = 0, held_bundles(replica)
    while waiting:
        still_waiting = []
        for note, bundle in waiting:
            try:
                new = take(replica, bundle)
            except GapError:
                still_waiting.append((note, bundle))
                continue
            replica.set_note(note, None)
            if new:
                hear_from(replica, bundle)
            taken += new
        if len(still_waiting) == len(waiting):
            break
        waiting = still_waiting
    return taken


@dataclass(frozen=True)
class Status:
    peer: str
    unsent: int  # in no sync or bundle so far
    unconfirmed: int  # not known to have arrived, whether sent or not
    last_contact: str | None


def status(replica: Replica) -> list[Status]:
    """One for each peer, the office first. With no peer yet, one for the office."""
    with replica.reading():
        writers, found = replica.writers(), []
        ours = held_by(writers)
        for peer in sorted(peers(replica), key=lambda peer: peer.name != OFFICE) or [Peer(OFFICE)]:
            has, sent = implied_by(peer.has, writers)[0], implied_by(peer.sent, writers)[0]
            contact = max(filter(None, (peer.heard_at, peer.written_at)), default=None)
            found.append(Status(peer.name, count_beyond(ours, joined(has, sent)), count_beyond(ours, has), contact))
    return found
