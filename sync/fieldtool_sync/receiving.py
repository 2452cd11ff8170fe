"""Storing bundles that came by file or as text, in any order and any number of times."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.notices import Notice, Remedy, Setting, Severity, note
from fieldtool.wording import counted
from fieldtool_sync import journal, peers
from fieldtool_sync.bundle import OFFICE, Bundle
from fieldtool_sync.gap_advice import gaps, has_more, maybe_lost
from fieldtool_sync.inbox import Arrival
from fieldtool_sync.knowledge import count_beyond, held_by, implied_by
from fieldtool_sync.replica import GapError, Replica, held_bundles, hold, take

# Any other, such as a store that is locked or full, would stop the next bundle too.
_FAULTS_OF_ONE_BUNDLE = ("too_many_waiting", "store_failed")


@dataclass
class Received:
    """What came of reading one season's bundles."""

    season: str
    taken: list[tuple[Arrival, int]] = field(default_factory=list)  # each with its number of new changes
    repeated: list[Arrival] = field(default_factory=list)  # read before, or written here
    released: int = 0  # changes from bundles that had been waiting
    notices: list[Notice] = field(default_factory=list)
    refusals: list[Notice] = field(default_factory=list)


def receive(replica: Replica, arrivals: Sequence[Arrival]) -> Received:
    """Each bundle is one transaction. One that came ahead of its turn is kept. All must be of the replica's season."""
    return _Reader(replica).read(arrivals)


class _Reader:
    def __init__(self, replica: Replica) -> None:
        self._replica = replica
        with replica.writing():
            self._met, self._held = journal.all_digests(replica), held_by(replica.writers())
            self._awaited = {bundle.sender for _, bundle in held_bundles(replica)}
        self._received = Received(f"{replica.project} {replica.year}")
        self._requests: dict[str, Notice] = {}

    def read(self, arrivals: Sequence[Arrival]) -> Received:
        replica, received = self._replica, self._received
        waiting = []
        for arrival in arrivals:
            if self._is_repeat(arrival):
                received.repeated.append(arrival)
            else:
                waiting.append(arrival)
        if waiting:
            self._answer_to_name(arrivals)
        while waiting:
            before = len(waiting)
            waiting = [arrival for arrival in waiting if not self._take(arrival)]
            with replica.writing():
                released = peers.release_held(replica)
            received.released += released
            if len(waiting) == before and not released:
                break
        for arrival in waiting:
            self._keep(arrival)
        with replica.writing():
            received.notices += [*self._requests.values(), *self._namesakes(), *self._shortfalls()]
        return received

    def _is_repeat(self, arrival: Arrival) -> bool:
        carried = {change.writer: change.counter for change in arrival.bundle.changes}
        return journal.digest(arrival.data) in self._met and not count_beyond(carried, self._held)

    def _take(self, arrival: Arrival) -> bool:
        """False if it must wait for others."""
        replica, bundle = self._replica, arrival.bundle
        try:
            with replica.writing():
                new = take(replica, bundle)
                is_first_sight = journal.digest(arrival.data) not in self._met
                if new or (is_first_sight and not self._is_overtaken(bundle)):
                    peers.hear_from(replica, bundle)
                self._meet(arrival)
        except GapError:
            return False
        except SyncError as error:
            self._refuse(arrival, error)
        else:
            self._received.taken.append((arrival, new))
        return True

    def _refuse(self, arrival: Arrival, error: SyncError) -> None:
        if error.code not in _FAULTS_OF_ONE_BUNDLE:
            raise error
        text = f"{arrival.name} was not stored. {error.notice.text}"
        self._received.refusals.append(Notice(error.code, Severity.SERIOUS, text, error.remedy, arrival.name))

    def _is_overtaken(self, bundle: Bundle) -> bool:
        """Whether it only came late. A number that is used twice shows a restored or copied file instead."""
        peer, writers = peers.peer_named(self._replica, bundle.sender), self._replica.writers()
        if not 0 < bundle.serial <= peer.last_bundle_read or journal.has_serial(self._replica, bundle):
            return False
        knowledge, has_others = implied_by(bundle.claims, writers)
        return not has_others and not count_beyond(knowledge, implied_by(peer.has, writers)[0])

    def _keep(self, arrival: Arrival) -> None:
        try:
            with self._replica.writing():
                hold(self._replica, arrival.data)
                self._meet(arrival)
        except SyncError as error:
            self._refuse(arrival, error)

    def _meet(self, arrival: Arrival) -> None:
        """What is done only the first time that a bundle is seen."""
        replica, bundle = self._replica, arrival.bundle
        if journal.digest(arrival.data) in self._met:
            return
        journal.enter(replica, bundle.sender, bundle.recipient, bundle.serial, arrival.data)
        if not bundle.asks_again or peers.is_own_name(replica, bundle):
            return
        if unsent := peers.grant_request(replica, bundle):
            text = f"{bundle.sender} lacks {counted(unsent, 'change')} from here, and has asked for them."
            remedy = Remedy("Send it a bundle, which will hold them.")
            self._requests[bundle.sender] = Notice("asked_again", Severity.NOTE, text, remedy, bundle.sender)

    def _answer_to_name(self, arrivals: Sequence[Arrival]) -> None:
        """A laptop with no name takes the one that it is sent bundles under, so that its replies are recognised."""
        replica = self._replica
        own = fold_name(replica.name)
        recipients = {fold_name(arrival.bundle.recipient): arrival.bundle.recipient for arrival in arrivals}
        recipients.pop(OFFICE, None)
        senders = {fold_name(arrival.bundle.sender) for arrival in arrivals}
        if own == OFFICE or len(recipients) != 1 or own in senders or (senders | {own}) & recipients.keys():
            return
        with replica.writing():
            is_known = any(peer.heard_at or peer.bundles_written for peer in peers.peers(replica))
            # On a shared stick, a bundle for someone else must not rename a laptop that is already in use.
            if replica.notes("own/laptop") or (is_known and all(arrival.in_folder for arrival in arrivals)):
                return
            (name,) = recipients.values()
            replica.set_note("own/laptop", name)
        self._received.notices.append(note("laptop_named", f"This laptop now goes by {name}."))

    def _namesakes(self) -> list[Notice]:
        name = self._replica.name
        senders = {fold_name(arrival.bundle.sender) for arrival, new in self._received.taken if new}
        if name == OFFICE or fold_name(name) not in senders:
            return []
        text = f"Changes came under this laptop's own name, {name}: from a copy of this file, or from before a restore."
        remedy = Remedy("If two laptops share the name, give one of them another.", Setting("laptop"))
        return [note("name_shared", text, remedy)]

    def _shortfalls(self) -> list[Notice]:
        replica = self._replica
        found, writers = gaps(replica), replica.writers()
        told = {notice.about for notice in found}
        unhelpful = {}
        for arrival, _ in self._received.taken:
            holder = peers.holder_of(replica, arrival.bundle)
            if not implied_by(arrival.bundle.claims, writers)[1]:
                if holder in told and holder in self._awaited:
                    unhelpful[holder] = maybe_lost(holder)
            elif holder not in told:
                found.append(has_more(replica, holder))
                told.add(holder)
        return found + list(unhelpful.values())
