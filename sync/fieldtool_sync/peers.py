"""What a copy remembers of the others. It only saves bytes: if it is wrong, changes are sent again."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

from fieldtool import clock
from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.store.log import Change, Writer
from fieldtool.wording import listed
from fieldtool_sync.bundle import OFFICE, Bundle
from fieldtool_sync.completeness import note_awaited
from fieldtool_sync.knowledge import Head, Knowledge, common, count_beyond, heads_of, held_by, implied_by, joined
from fieldtool_sync.replica import ABANDONED, HELD, GapError, Replica, held_bundles, take

# A change dated further ahead than this was made on a wrong clock, and tells nothing of when its bundle was written.
CLOCK_ERROR = dt.timedelta(days=1)


@dataclass
class Peer:
    name: str
    has: list[Head] = field(default_factory=list)  # as it last told us
    sent: list[Head] = field(default_factory=list)  # in bundle files, which may not have arrived
    bundles_written: int = 0
    last_bundle_read: int = 0
    heard_at: str | None = None  # the latest time as of which we have its records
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


def acknowledged(peer: Peer, writers: Sequence[Writer]) -> Knowledge:
    """What the next bundle to this peer may leave out."""
    return implied_by(peer.has if peer.at_least is None else peer.at_least, writers)[0]


def whole_bundle_note(name: str) -> str:
    """Set from writing a peer everything until its next bundle. Meanwhile what it once acknowledged is in doubt."""
    return f"whole/{fold_name(name)}"


def hear_from(replica: Replica, bundle: Bundle) -> tuple[Knowledge, bool]:
    """Note what a bundle's sender holds. Gives that, and whether it has changes that we still lack.

    It replaces what we knew rather than adding to it, since the sender may have gone back to a backup.
    """
    writers = replica.writers()
    knowledge, has_others = implied_by(bundle.claims, writers)
    if is_own_name(replica, bundle):
        return knowledge, has_others
    peer = peer_named(replica, bundle.sender)
    if bundle.serial:
        if has_others or bundle.serial > peer.last_bundle_read:
            replica.set_note(f"lacking/{fold_name(peer.name)}", bundle.heads if has_others else None)
        _hear_by_file(peer, bundle, writers)
        peer.heard_at = _reported_at(replica, peer, bundle, heads_of(knowledge, writers))
        replica.set_note(whole_bundle_note(peer.name), None)
    else:
        peer.has, peer.heard_at = heads_of(knowledge, writers), clock.now().isoformat(timespec="seconds")
    remember(replica, peer)
    note_awaited(replica, bundle)
    return knowledge, has_others


def is_own_name(replica: Replica, bundle: Bundle) -> bool:
    """A file that this copy, or a copy of it, wrote for another. It tells of no peer."""
    name = fold_name(replica.name)
    return bool(bundle.serial) and fold_name(bundle.sender) == name and fold_name(bundle.recipient) != name


def _hear_by_file(peer: Peer, bundle: Bundle, writers: Sequence[Writer]) -> None:
    """A copied file sends under the same name, so when bundles contradict one another the next must suit both."""
    knowledge, has_others = implied_by(bundle.claims, writers)
    before = implied_by(peer.has, writers)[0]
    is_next = bundle.serial > peer.last_bundle_read
    if has_others and is_next:
        # A head that we cannot place hides all that it follows, which is no sign that the sender has lost that.
        knowledge = joined(before, knowledge)
    went_back = count_beyond(before, knowledge) > 0
    if went_back or not is_next or peer.at_least is not None:
        peer.at_least = heads_of(common(acknowledged(peer, writers), knowledge), writers)
    if went_back:
        peer.sent = []
    peer.has, peer.last_bundle_read = heads_of(knowledge, writers), bundle.serial


def _reported_at(replica: Replica, peer: Peer, bundle: Bundle, heads: Sequence[Head]) -> str:
    """A file may be weeks on the way, and does not say when it was written: only that it was after its changes."""
    now = clock.now()
    stamps = {change.at for change in bundle.changes or _changes_at(replica, heads)}
    times = [dt.datetime.fromisoformat(stamp) for stamp in stamps]
    times = [min(time, now) for time in times if time <= now + CLOCK_ERROR]
    if peer.heard_at:
        times.append(dt.datetime.fromisoformat(peer.heard_at))
    return max(times, default=now).astimezone(now.tzinfo).isoformat(timespec="seconds")


def _changes_at(replica: Replica, heads: Sequence[Head]) -> list[Change]:
    """An office cannot give a change that it is holding back, and gives another in its place."""
    found = [next(replica.from_position(replica.position_of(*head)), None) for head in heads if head[1]]
    return [change for change in found if change and (change.writer, change.counter) in heads]


def grant_request(replica: Replica, bundle: Bundle) -> int:
    """Count as unsent all that a sender who asks again does not claim, and give the number of those changes.

    This holds even of a bundle that must wait, or two restored copies could each wait for the other for good.
    """
    writers, peer = replica.writers(), peer_named(replica, bundle.sender)
    knowledge = implied_by(bundle.claims, writers)[0]
    if peer.at_least is not None:
        peer.at_least = heads_of(common(acknowledged(peer, writers), knowledge), writers)
    else:
        peer.at_least = heads_of(knowledge, writers)
    peer.has, peer.sent = heads_of(knowledge, writers), []
    remember(replica, peer)
    return count_beyond(held_by(writers), knowledge)


def is_waiting_on(replica: Replica, peer: Peer, writers: Sequence[Writer]) -> bool:
    """Whether this peer's bundles show that it has, or had, changes that are not here."""
    name = fold_name(peer.name)
    if implied_by(replica.notes(f"lacking/{name}").get("", []), writers)[1]:
        return True
    return any(fold_name(holder_of(replica, bundle)) == name for _, bundle in held_bundles(replica))


def holder_of(replica: Replica, bundle: Bundle) -> str:
    """Who to ask for what a bundle builds on."""
    return bundle.recipient if is_own_name(replica, bundle) else bundle.sender


def release_held(replica: Replica) -> int:
    """Take any kept bundles whose gaps have been filled, and give the number of changes."""
    taken, waiting = 0, held_bundles(replica) + held_bundles(replica, ABANDONED)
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


def abandon_held(replica: Replica, sender: str) -> list[Change]:
    """Stop waiting for what a sender's kept bundles build on, and give the changes that are stuck in them."""
    with replica.writing():
        held, known = held_bundles(replica), held_by(replica.writers())
        theirs = [(note, bundle) for note, bundle in held if fold_name(bundle.sender) == fold_name(sender)]
        if not theirs:
            senders = listed(sorted({bundle.sender for _, bundle in held})) or "nobody"
            raise SyncError(f"No bundle from {sender} is waiting. Those kept are from: {senders}.", code="none_waiting")
        for note, _ in theirs:
            replica.set_note(ABANDONED + note.removeprefix(HELD), replica.notes(note)[""])
            replica.set_note(note, None)
    changes = {change.id: change for _, bundle in theirs for change in bundle.changes}
    return [change for change in changes.values() if change.counter > known.get(change.writer, 0)]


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
