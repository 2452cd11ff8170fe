"""What a season file knows that it lacks.

Its notes only name changes. Whether those are still missing is worked out from the log on each asking, so a
shortfall ends however they arrive, and asking writes nothing.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fieldtool.notices import Notice, Remedy, Task, serious, serious_if
from fieldtool.store.acceptance import flag_id, is_accepted
from fieldtool.store.damage import holds
from fieldtool.store.file import FrozenConnection
from fieldtool.store.left_behind import COPIED_WHILE_OPEN, LEFT_BEHIND, MARK
from fieldtool.store.log import Writer
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed

INCOMPLETE, BUNDLE_WAITING = "incomplete", "bundle_waiting"
AWAITED, JOINING = "awaited/", "joining"  # notes that sync keeps
_SHORTEST_HEAD = 6  # letters of a writer's id
_OR_ACCEPT = Remedy("If they can never come, accept this in the checks.", Task.REVIEW_CHECKS)


@dataclass(frozen=True)
class Shortfall:
    id: str  # of its flag, by which a leader accepts it
    notice: Notice


@dataclass(frozen=True)
class Waiting:
    """What is known of the bundles that wait on a gap. Only sync can read them."""

    senders: Sequence[str] = ()
    are_for_us: bool = True


def find_shortfalls(season: Season, waiting: Waiting | None = None) -> list[Shortfall]:
    """Accepted or not, the serious ones first."""
    with season.snapshot():
        found = [*_unanswered_join(season), *_known_to_peers(season), *_left_behind(season)]
        found += _waiting_bundles(season, waiting or Waiting())
    return sorted(found, key=lambda shortfall: not shortfall.notice.is_serious)


def unaccepted(season: Season, found: Iterable[Shortfall]) -> list[Notice]:
    return [shortfall.notice for shortfall in found if not is_accepted(season.settings, shortfall.id)]


def lacking(heads: Iterable[Sequence[Any]], writers: Sequence[Writer]) -> list[tuple[str, int]]:
    """Those of a peer's heads that are not here, with the furthest of each writer."""
    held = {writer.id: writer.counter or 0 for writer in writers}
    furthest: dict[str, int] = {}
    for start, counter in heads:
        if counter > _held_of(start, held):
            furthest[start] = max(counter, furthest.get(start, 0))
    return sorted(furthest.items())


def has_heard(peers: Mapping[str, Any]) -> bool:
    return any(peer.get("heard_at") for peer in peers.values())


def _unanswered_join(season: Season) -> Iterator[Shortfall]:
    peer = season.shelf.notes(JOINING).get("")
    if peer and not has_heard(season.shelf.notes("peer/")):
        text = f"This file is incomplete: its join was cut short before any records came from {peer}."
        remedy = Remedy("Sync, or join again, to fetch them.", Task.SYNC, _OR_ACCEPT)
        yield _shortfall(serious("join_unfinished", text, remedy), peer)


def _known_to_peers(season: Season) -> Iterator[Shortfall]:
    for note in season.shelf.notes(AWAITED).values():
        writers = season.log.writers()
        heads = lacking(note["heads"], writers)
        if not heads:
            continue
        more = f"{note['peer']} has at least {counted(_fewest_missing(heads, writers), 'more change')}"
        remedy = Remedy("Sync, or send it a bundle and read its reply.", Task.SYNC, _OR_ACCEPT)
        if season.shelf.notes(JOINING):
            notice = serious("join_unfinished", f"This file is incomplete: its join was cut short, and {more}.", remedy)
        else:
            notice = serious_if(note["for_us"], "changes_awaited", f"This file is incomplete: {more}.", remedy)
        yield _shortfall(notice, heads)


def _waiting_bundles(season: Season, waiting: Waiting) -> Iterator[Shortfall]:
    if held := season.shelf.notes("held/"):
        bundles = counted(len(held), "bundle")
        if waiting.senders:
            bundles += f" from {listed(waiting.senders, 3)}"
        text = f"This file is incomplete: {bundles} cannot be read until earlier changes arrive."
        remedy = Remedy("Read the earlier bundle, sync, or have everything sent again.", Task.SYNC, _OR_ACCEPT)
        yield _shortfall(serious_if(waiting.are_for_us, BUNDLE_WAITING, text, remedy), sorted(held))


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
            advice = "Sync, or restore a later backup, before you retype anything."
        notice = serious(note["cause"], text, Remedy(advice, Task.SYNC, _OR_ACCEPT))
        yield _shortfall(notice, (note.get("after"), note.get("saves")))


def _has_caught_up(season: Season, note: Mapping[str, Any]) -> bool:
    """Where only the start of what is missing is known, whoever sends that will have told of the rest."""
    writers = season.log.writers()
    held = {writer.id: writer.counter or 0 for writer in writers}
    if "saves" in note:
        return holds(held, note["saves"])
    if note["after"]:
        writer_id, counter = note["after"].split("-")
        if held.get(writer_id, 0) > int(counter):
            return True
    own = season.log.own_writers()
    return any(writer.follows == note["after"] and writer.id not in own for writer in writers)


def _shortfall(notice: Notice, evidence: object) -> Shortfall:
    return Shortfall(flag_id(INCOMPLETE, "", (), (evidence,)), notice)


def _held_of(start: str, held: Mapping[str, int]) -> int:
    """A head in a bundle file gives only the start of its writer's id."""
    if start in held:
        return held[start]
    return max((counter for writer, counter in held.items() if writer.startswith(start)), default=0)


def _fewest_missing(heads: Sequence[tuple[str, int]], writers: Sequence[Writer]) -> int:
    """One writer may be named twice, in full and by its start."""
    held = {writer.id: writer.counter or 0 for writer in writers}
    missing = {start[:_SHORTEST_HEAD]: counter - _held_of(start, held) for start, counter in heads}
    return sum(missing.values())
