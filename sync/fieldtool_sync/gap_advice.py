"""Telling of changes that a bundle shows to be missing, and how to get them.

Either end may have gone back to a backup, and then what the sender thinks we hold is wrong. So no advice
here rests on that: the sender writes everything, or first hears from us what we really hold.
"""

from collections.abc import Sequence

from fieldtool.notices import Means, Notice, Option, Remedy, Severity, Task, Together, Without
from fieldtool.store.season import Season
from fieldtool.wording import listed
from fieldtool_sync.bundle import Bundle
from fieldtool_sync.completeness import shortfalls
from fieldtool_sync.peers import holder_of, peer_named
from fieldtool_sync.replica import Replica, gap_in, held_bundles
from fieldtool_sync.season_replica import SeasonReplica

_MOST_SERIALS_NAMED = 1000


def gaps(replica: Replica) -> list[Notice]:
    """A notice for each sender whose bundles are kept waiting."""
    by_sender: dict[tuple[str, str], list[Bundle]] = {}
    for _, bundle in held_bundles(replica):
        by_sender.setdefault((bundle.sender, holder_of(replica, bundle)), []).append(bundle)
    return [_waiting(replica, bundles, holder) for (_, holder), bundles in sorted(by_sender.items())]


def has_more(replica: Replica, holder: str) -> Notice:
    text = f"{holder} has changes that are not here."
    return Notice("sender_has_more", Severity.NOTE, text, _fetch(replica, holder), holder)


def maybe_lost(sender: str) -> Notice:
    text = (
        f"What has just come from {sender} does not fill that gap. If it was written as advised, {sender} has lost "
        "those changes too, as by going back to a backup."
    )
    give_up = Remedy("Failing both, stop waiting, and type those records again.", Task.ABANDON_BUNDLES)
    remedy = Remedy(
        "Read the missing bundle, or have it sync with the file that its restore set aside.", further=give_up
    )
    return Notice("changes_maybe_lost", Severity.SERIOUS, text, remedy, sender)


def what_is_missing(season: Season) -> list[Notice]:
    """The season's shortfalls, with those of waiting bundles told in full."""
    with season.snapshot():
        found = shortfalls(season)
        others = [notice for notice in found if notice.code != "bundle_waiting"]
        if len(others) == len(found):
            return found
        return others + gaps(SeasonReplica(season))


def _waiting(replica: Replica, bundles: Sequence[Bundle], holder: str) -> Notice:
    first, serials = bundles[0], sorted({bundle.serial for bundle in bundles})
    after = peer_named(replica, first.sender).last_bundle_read + 1
    absent = [serial for serial in range(after, min(serials[-1], after + _MOST_SERIALS_NAMED)) if serial not in serials]
    awaited = f"bundle {listed(map(str, absent))}" if absent else "an earlier bundle or sync"
    if len(serials) == 1:
        kept = f"Bundle {first.serial} from {first.sender} is kept"
    else:
        kept = f"Bundles {listed(map(str, serials))} from {first.sender} are kept"
    text = f"{kept}, waiting for {awaited}: changes {gap_in(replica, first)} are missing."
    return Notice("bundle_waiting", Severity.SERIOUS, text, _fetch(replica, holder), holder)


def _fetch(replica: Replica, holder: str) -> Remedy:
    to_holder: Means = Option("to", holder)
    if not isinstance(replica, SeasonReplica):
        to_holder = Together(
            (Option("to", holder), Option("project", replica.project), Option("year", str(replica.year)))
        )
    # The first release does not see that a bundle asks again, and leaves out what it has sent if told only new.
    answer = Remedy("Have it read that, and answer with more than only new changes.", Without("new"))
    ask = Remedy("Or, for a smaller one, send it a bundle.", to_holder, answer)
    return Remedy(f"If they do not come, have {holder} write a bundle of everything.", Option("all"), ask)
