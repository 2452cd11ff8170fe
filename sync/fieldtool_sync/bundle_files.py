"""Bundles as files, for a USB stick, satellite mail or a messenger."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fieldtool import clock
from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.forms.values import parse_name
from fieldtool.notices import Notice, Option, Remedy, Without, note, serious
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, suggestion
from fieldtool_sync import text_lines
from fieldtool_sync.bundle import FILE_LIMITS, MAGIC, OFFICE, Bundle, decode, encode
from fieldtool_sync.completeness import shortfalls
from fieldtool_sync.knowledge import count_beyond, heads_of, held_by, implied_by, joined
from fieldtool_sync.peers import hear_from, peer_named, peers, release_held, remember
from fieldtool_sync.replica import GapError, Replica, check_season, gap_in, held_bundles, hold, lacking, take
from fieldtool_sync.season_replica import SeasonReplica

_SEND_LINES_AGAIN = Remedy(
    "Nothing of that was stored. Have those lines sent again, then read all of its lines together."
)
_SEND_WHOLE = Remedy("If that is lost, have the sender write a bundle that is not only new changes.", Without("new"))


@dataclass(frozen=True)
class Arrival:
    name: str  # what messages call it
    data: bytes
    bundle: Bundle


def write_bundle(
    replica: Replica,
    path: Path,
    peer_name: str = OFFICE,
    *,
    only_new: bool = False,
    everything: bool = False,
    text: bool = False,
) -> Notice:
    """Write what the peer is not known to hold, and say what was written."""
    _refuse_to_overwrite(path, only_new=only_new)
    try:
        peer_name = parse_name(peer_name) or OFFICE
    except ValueError as problem:
        raise SyncError(f"The peer's name: {problem}") from None
    with replica.writing():
        writers, peer = replica.writers(), peer_named(replica, peer_name)
        sent = implied_by(peer.sent, writers)[0] if only_new else {}
        has = implied_by(peer.has if peer.at_least is None else peer.at_least, writers)[0]
        known = {} if everything else joined(has, sent)
        others = [other.name for other in peers(replica) if other.name != peer.name]
        is_stranger = peer.name != OFFICE and not (peer.heard_at or peer.bundles_written)
        changes = lacking(replica, writers, known, FILE_LIMITS.changes, FILE_LIMITS)
        carried = {change.writer: change.counter for change in changes}
        given = joined(known, carried)
        heads = [head for head in heads_of(given, writers) if head not in carried.items()]
        peer.bundles_written += 1
        bundle = Bundle(
            replica.project, replica.year, replica.name, peer.name, heads, changes, serial=peer.bundles_written
        )
        bundle.writers = {writer.id: writer for writer in writers}
        lines = text_lines.as_lines(encode(bundle)) if text else []
        content = "".join(f"{line}\n" for line in lines).encode() if text else encode(bundle)
        # The file comes first: were it to fail, nothing is noted as sent.
        _write_durably(path, content)
        peer.sent, peer.written_at = heads_of(given, writers), clock.now().isoformat(timespec="seconds")
        peer.at_least = None
        remember(replica, peer)
    size = counted(len(lines), "line") if text else counted(len(content), "byte")
    contents = f"{counted(len(changes), 'change')} in {size}"
    said = f"Wrote bundle {bundle.serial} from {bundle.sender} to {peer.name}: {contents}."
    if is_stranger and (hint := suggestion(peer.name, others)):
        said += f" {peer.name} has not been heard from.{hint}"
    if left := count_beyond(held_by(writers), given):
        remedy = Remedy("Write another, of only new changes.", Option("new"))
        return serious("bundle_full", f"{said} {left:,} more did not fit.", remedy)
    return note("bundle_written", said)


def open_bundles(paths: Sequence[Path]) -> tuple[list[Arrival], list[str]]:
    """The bundles in these files, and what is wrong with any text bundle that is not whole."""
    arrivals, texts = [], {}
    for path in paths:
        try:
            with path.open("rb") as file:
                data = file.read(FILE_LIMITS.size + 1)
        except OSError as error:
            raise SyncError(f"{path} cannot be read: {error.strerror}. Check the name.") from error
        if data.startswith(MAGIC) or len(data) > FILE_LIMITS.size:
            arrivals.append(Arrival(path.name, data, decode(data, FILE_LIMITS, path.name)))
        else:
            texts[str(path)] = data
    assembled, names = text_lines.from_lines(list(texts.values())), listed(texts, 3)
    if texts and not (assembled.bundles or assembled.problems):
        raise SyncError(f"{names} is not a fieldtool bundle, and holds no lines of one. Nothing was stored.")
    arrivals += [Arrival(names, data, decode(data, FILE_LIMITS, names)) for data in assembled.bundles]
    return sorted(arrivals, key=lambda arrival: arrival.bundle.serial), assembled.problems


def incomplete(problems: Sequence[str]) -> Notice:
    return serious("lines_missing", "\n".join(problems), _SEND_LINES_AGAIN)


def refuse_incomplete(problems: Sequence[str]) -> None:
    if problems:
        raise SyncError.of(incomplete(problems))


def read_bundles(replica: Replica, arrivals: Sequence[Arrival]) -> list[Notice]:
    """Store them in one transaction, keeping any that came ahead of their turn. Says what happened."""
    for arrival in arrivals:
        check_season(replica, arrival.bundle, arrival.name)
    said: list[Notice] = []
    with replica.writing():
        for arrival in arrivals:
            bundle = arrival.bundle
            _answer_to_name(replica, bundle, said)
            try:
                new = take(replica, bundle)
            except GapError:
                hold(replica, arrival.data)
                continue
            said.append(
                note("bundle_read", f"Bundle {bundle.serial} from {bundle.sender}: {counted(new, 'new change')}.")
            )
            if hear_from(replica, bundle)[1]:
                remedy = Remedy("Send it a bundle, and its next will hold them.")
                said.append(note("sender_has_more", f"{bundle.sender} has changes that are not here.", remedy))
        if released := release_held(replica):
            said.append(note("bundles_released", f"{counted(released, 'more change')} from bundles that were waiting."))
        return said + gaps(replica)


def gaps(replica: Replica) -> list[Notice]:
    """A notice for each bundle that is kept waiting."""
    said = []
    held = [bundle for _, bundle in held_bundles(replica)]
    for bundle in held:
        last_read = peer_named(replica, bundle.sender).last_bundle_read
        waiting = {other.serial for other in held if other.sender == bundle.sender}
        absent = [
            str(serial)
            for serial in range(last_read + 1, min(bundle.serial, last_read + 1000))
            if serial not in waiting
        ]
        what = f"bundle {listed(absent)}" if absent else "an earlier bundle or sync"
        text = (
            f"Bundle {bundle.serial} from {bundle.sender} is kept, waiting for {what}: changes "
            f"{gap_in(replica, bundle)} are missing."
        )
        said.append(serious("bundle_waiting", text, _SEND_WHOLE))
    return said


def what_is_missing(season: Season) -> list[Notice]:
    """The season's shortfalls, with those of waiting bundles told in full."""
    with season.snapshot():
        found = shortfalls(season)
        others = [notice for notice in found if notice.code != "bundle_waiting"]
        if len(others) == len(found):
            return found
        return others + gaps(SeasonReplica(season))


def _answer_to_name(replica: Replica, bundle: Bundle, said: list[Notice]) -> None:
    """A laptop with no name takes the one that it is sent bundles under, so that its replies are recognised."""
    named = replica.name == OFFICE or replica.notes("own/laptop")
    if (
        not named
        and fold_name(bundle.recipient) not in (OFFICE, fold_name(replica.name))
        and bundle.sender != replica.name
    ):
        replica.set_note("own/laptop", bundle.recipient)
        said.append(note("laptop_named", f"This laptop now goes by {bundle.recipient}."))


def _refuse_to_overwrite(path: Path, *, only_new: bool) -> None:
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError:
        return
    if start and not start.startswith((MAGIC, b"FT1 ")):
        raise SyncError(f"{path} exists and is not a bundle. Choose another name.")
    if start and only_new:
        raise SyncError(
            f"{path} holds an earlier bundle, whose changes this one would leave out.",
            remedy=Remedy("Choose another name, or write a whole one.", Without("new")),
            code="bundle_in_the_way",
        )


def _write_durably(path: Path, content: bytes) -> None:
    unfinished = path.with_name(f"{path.name}.part")
    try:
        with unfinished.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    except OSError as error:
        raise SyncError(
            f"{path} cannot be written: {error.strerror}. Check that the drive is there and not full."
        ) from error
