"""Bundle files at the office, where a season may be new, closed or renamed."""

from collections.abc import Sequence

from fieldtool.forms.names import fold_name
from fieldtool.notices import serious
from fieldtool.wording import counted
from fieldtool_sync.central.names import CALLS_IT
from fieldtool_sync.central.replica import CentralReplica
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.inbox import Arrival
from fieldtool_sync.knowledge import implied_by
from fieldtool_sync.peers import peer_named
from fieldtool_sync.receiving import Received, receive


def receive_at_office(store: CentralStore, arrivals: Sequence[Arrival]) -> Received:
    """`receive` for bundles that name one season, with word of a new project or season and of changes held."""
    replica = store.replica(arrivals[0].bundle.project, arrivals[0].bundle.year)
    received = receive(replica, arrivals)
    if received.taken:
        with replica.writing():
            for sender in {arrival.bundle.sender for arrival, _ in received.taken}:
                replica.note_name_used_by(sender)
    received.notices += replica.news
    if replica.newly_held:
        row = replica.log.row
        why = "is closed" if row.closed_at else "has held changes that these build on"
        text = f"{row} {why}, so the office must accept or set aside {counted(replica.newly_held, 'change')}, now held."
        received.notices.append(serious("changes_held", text))
    return received


def replica_for(store: CentralStore, project: str, year: int, peer: str) -> CentralReplica:
    """The season as a bundle to that laptop should show it: under the name that the laptop knows it by."""
    replica = store.replica(project, year)
    with replica.reading():
        known_as = replica.notes(CALLS_IT).get(fold_name(peer), project)
        has = implied_by(peer_named(replica, peer).has, replica.writers())[0]
    replica = store.replica(known_as, year)
    replica.narrow_to(has)
    return replica
