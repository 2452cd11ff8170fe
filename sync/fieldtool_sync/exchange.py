"""Sync over a live link. Each round trip stands alone, so one that is dropped or repeated does no harm."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from fieldtool.errors import SyncError
from fieldtool.notices import Notice, Remedy, Task
from fieldtool.store.log import Writer
from fieldtool_sync.bundle import REQUEST_LIMITS, Bundle, decode, encode
from fieldtool_sync.knowledge import Head, Knowledge, count_beyond, heads_of, held_by, implied_by, joined
from fieldtool_sync.peers import hear_from, peer_named, release_held
from fieldtool_sync.replica import GapError, Replica, check_season, lacking, take

# A drop costs at most one page, so pages start small and grow while the link proves quick.
SMALLEST_PAGE, FIRST_PAGE, LARGEST_PAGE = 50, 500, 8000
QUICK_SECONDS = 10
RETRY_WAITS_SECONDS = (0.5, 1, 2)
MAX_IDLE_ROUNDS = 4

Link = Callable[[bytes], bytes]


class LinkDroppedError(SyncError):
    """No answer came. The other end may or may not have stored what was sent."""

    code = "link_dropped"


class ReadOnlyError(SyncError):
    """This copy may take changes from the other end, but not give it any."""

    code = "read_only_token"


class HeldError(SyncError):
    """The office has what was sent, but holds it back. It refuses once, as the first release shows only refusals."""

    code = "just_held"


class TooLargeError(SyncError):
    """Something on the way, such as a proxy, will not pass a request of that size."""

    code = "request_too_large"


@dataclass
class Tally:
    sent: int = 0
    received: int = 0
    to_send: int = 0
    round_trips: int = 0
    bytes_out: int = 0
    bytes_in: int = 0
    news: list[Notice] = field(default_factory=list)  # from the other end


def answer(replica: Replica, request: Bundle) -> bytes:
    """The other end's part: store what came, and send back what the asker lacks."""
    check_season(replica, request, "The request")
    with replica.writing():
        reply = reply_to(replica, request, take_request(replica, request))
    return encode(reply)


def take_request(replica: Replica, request: Bundle) -> Knowledge:
    """Inside `writing`. Gives what the asker holds."""
    # After a gap, the asker learns from our heads what we really hold, and sends from there.
    with suppress(GapError):
        if take(replica, request):
            release_held(replica)
    return hear_from(replica, request)[0]


def knowledge_in(request: Bundle, replica: Replica) -> Knowledge:
    """What the asker holds, for a copy that can note nothing."""
    return implied_by(request.heads, replica.writers())[0]


def reply_to(replica: Replica, request: Bundle, theirs: Knowledge) -> Bundle:
    writers = replica.writers()
    changes = lacking(replica, writers, theirs, request.wanted, REQUEST_LIMITS)
    reply = Bundle(replica.project, replica.year, replica.name, request.sender, _claims(writers, theirs), changes)
    reply.writers = {writer.id: writer for writer in writers}
    reply.more = count_beyond(held_by(writers), theirs) > len(changes)
    return reply


def synchronise(replica: Replica, link: Link, peer: str, progress: Callable[[Tally], None] = lambda _: None) -> Tally:
    """Exchange until each end has all that the other had at the start."""
    session = _Session(replica, link, peer)
    failures = 0
    while not session.done:
        try:
            session.round_trip()
            failures = 0
        except LinkDroppedError:
            if failures == len(RETRY_WAITS_SECONDS):
                raise
            time.sleep(RETRY_WAITS_SECONDS[failures])
            failures += 1
        progress(session.tally)
    if session.refusal:
        raise SyncError(
            f"Received {session.tally.received:,}, but {session.tally.to_send:,} of ours are unsent. {session.refusal}",
            remedy=Remedy("If they were made by mistake, fetch the season into a new file.", Task.JOIN_SEASON),
            code=session.refusal.code,
        )
    return session.tally


class _Session:
    def __init__(self, replica: Replica, link: Link, peer: str) -> None:
        self.tally, self.done = Tally(), False
        self.refusal: ReadOnlyError | None = None
        self._replica, self._link = replica, link
        self._page, self._idle_rounds = FIRST_PAGE, 0
        self._most_to_send = LARGEST_PAGE
        with replica.reading():
            writers = replica.writers()
            self._goal = held_by(writers)
            self._theirs = implied_by(peer_named(replica, peer).has, writers)[0]
        # Much may have reached the other end by bundle or through another laptop, so ask before sending much.
        self._asking_first = count_beyond(self._goal, self._theirs) > FIRST_PAGE

    def round_trip(self) -> None:
        request = self._request()
        data, started = encode(request), time.monotonic()
        self.tally.round_trips += 1
        self.tally.bytes_out += len(data)
        try:
            data = self._link(data)
        except LinkDroppedError:
            self._page = max(SMALLEST_PAGE, self._page // 4)
            raise
        except TooLargeError as error:
            if len(request.changes) <= 1:
                remedy = Remedy("Have the office raise its proxy's limit to 4 MB, or send a bundle instead.")
                text = f"{error} Even {len(data):,} bytes is too much. Nothing is lost."
                raise SyncError(text, remedy=remedy, code=error.code) from error
            self._most_to_send = len(request.changes) // 2
            return
        except HeldError:
            if not request.changes:
                raise
            self.tally.sent += len(request.changes)
            self._asking_first = True
            return
        except ReadOnlyError as refusal:
            if self.refusal:
                raise
            self.refusal = refusal
            return
        self.tally.bytes_in += len(data)
        if time.monotonic() - started < QUICK_SECONDS and not self._asking_first:
            self._page = min(LARGEST_PAGE, 2 * self._page)
        self._take_reply(request, decode(data, REQUEST_LIMITS, "The answer"))

    def _request(self) -> Bundle:
        replica = self._replica
        with replica.reading():
            writers = replica.writers()
            most = 0 if self._asking_first or self.refusal else min(self._page, self._most_to_send)
            changes = lacking(replica, writers, self._theirs, most, REQUEST_LIMITS)
        request = Bundle(replica.project, replica.year, replica.name, "peer", _claims(writers, self._theirs), changes)
        request.writers = {writer.id: writer for writer in writers}
        # Until it has our last writers, the other end cannot tell what we hold, and would send some of it back.
        offered = joined(self._theirs, {change.writer: change.counter for change in changes})
        if self.refusal or not count_beyond(self._goal, offered):
            request.wanted = self._page
        return request

    def _take_reply(self, request: Bundle, reply: Bundle) -> None:
        check_season(self._replica, reply, "The answer")
        before = self._theirs
        with self._replica.writing():
            received = take(self._replica, reply)
            if any(change.source for change in reply.changes):
                # Receiving an import can make changes here, where both laptops had the one file.
                self._goal = held_by(self._replica.writers())
            self.tally.received += received + (release_held(self._replica) if received else 0)
            self._theirs, _ = hear_from(self._replica, reply)
        self.tally.sent += sum(change.counter <= self._theirs.get(change.writer, 0) for change in request.changes)
        self.tally.to_send = count_beyond(self._goal, self._theirs)
        self._asking_first = False
        self.done = bool(request.wanted) and not reply.more and (not self.tally.to_send or bool(self.refusal))
        self._idle_rounds = 0 if received or count_beyond(self._theirs, before) else self._idle_rounds + 1
        if self._idle_rounds > MAX_IDLE_ROUNDS and not self.done:
            raise SyncError(
                "The other end keeps answering without taking or giving anything. Check that it is up to date."
            )


def _claims(writers: list[Writer], shared: Knowledge) -> list[Head]:
    """Our own heads, and those of what both ends are thought to hold, which the other end is sure to recognise."""
    return list(dict.fromkeys([*heads_of(held_by(writers), writers), *heads_of(shared, writers)]))
