"""Satellite messages on a laptop: those that were sent, to show again, and lines that wait for the rest."""

import base64
from dataclasses import asdict, dataclass

from fieldtool import clock
from fieldtool_sync import text_lines
from fieldtool_sync.inbox import Inbox
from fieldtool_sync.knowledge import count_beyond, implied_by
from fieldtool_sync.outgoing import Draft
from fieldtool_sync.peers import peer_named
from fieldtool_sync.replica import Replica

BUNDLES_KEPT, LINES_KEPT = 60, 2 * text_lines.MAX_LINES


@dataclass(frozen=True)
class Sent:
    peer: str
    serial: int
    at: str
    changes: int
    given: list[tuple[str, int]]
    base64: str

    @property
    def lines(self) -> list[str]:
        return text_lines.as_lines(base64.b64decode(self.base64))

    @property
    def tag(self) -> str:
        """The five letters that each of its lines bears, by which a reader names one that is missing."""
        return self.lines[0].split()[1]


def keep_sent(replica: Replica, draft: Draft) -> Sent:
    """Inside `writing`."""
    now = clock.now().isoformat(timespec="seconds")
    sent = Sent(draft.peer.name, draft.serial, now, draft.changes, draft.given, base64.b64encode(draft.data).decode())
    numbers = sorted(map(int, replica.notes("messages/")))
    replica.set_note(f"messages/{max(numbers, default=0) + 1}", asdict(sent))
    for number in numbers[: 1 - BUNDLES_KEPT]:
        replica.set_note(f"messages/{number}", None)
    return sent


def sent_lately(replica: Replica) -> list[tuple[Sent, bool]]:
    """The latest first, each with whether its peer has confirmed what it held."""
    with replica.reading():
        notes, writers, found = replica.notes("messages/"), replica.writers(), []
        for number in sorted(notes, key=int, reverse=True):
            sent = Sent(**notes[number])
            peer = peer_named(replica, sent.peer)
            unconfirmed = count_beyond(implied_by(sent.given, writers)[0], implied_by(peer.has, writers)[0])
            found.append((sent, bool(peer.heard_at) and not unconfirmed))
    return found


def loose_lines(replica: Replica) -> list[str]:
    with replica.reading():
        return list(replica.notes("loose lines").get("", []))


def keep_loose_lines(replica: Replica, inbox: Inbox) -> None:
    """Of an inbox that was opened with the lines kept so far."""
    with replica.writing():
        replica.set_note("loose lines", [str(line) for line in inbox.loose_lines[:LINES_KEPT]] or None)
