"""Fish that are examined more than once, as at a weir and again as carcasses above it.

A tag seen again is known by its number, and counts once. An untagged fish is not known again, so the tags stand for
it: where a share w of the tags seen at a site were new, a share w of its untagged fish count.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from fieldtool.inseason.marks.events import MarkEvents
from fieldtool.inseason.marks.fish import Fish, tally
from fieldtool.inseason.marks.tag_matching import Sighting

# One or two are as likely to be slips, and move an estimate by less than chance does.
FEWEST_REPEATS = 3


@dataclass(frozen=True)
class Repeats:
    tags: int = 0  # sightings of a tag that had been seen already
    new_share: dict[str, float] = field(default_factory=dict)  # w, for each site at which it is under 1
    # Divided by R, the squared relative error that comes of not knowing which untagged fish were the repeats.
    excess_variance: float = 0

    def counted_once(self, examined: list[Fish]) -> list[Fish]:
        """Takes out whole fish, evenly through the log, carrying each fraction on to the next row of its kind."""
        if not self.new_share:
            return examined
        owed: dict[tuple[str, bool], float] = defaultdict(float)
        kept = []
        for fish in examined:
            number = fish.number
            if not fish.numbered:
                kind = fish.site, fish.recaptured
                owed[kind] += number * self.new_share.get(fish.site, 1)
                number = max(0, round(owed[kind]))
                owed[kind] -= number
            if number:
                kept.append(fish._replace(number=number))
        return kept


def find_repeats(events: MarkEvents) -> Repeats:
    return _repeats(events, events.sightings)


def if_only_tags_are_known_again(events: MarkEvents) -> Repeats | None:
    """Supposing that, at a site where only tagged fish are logged as seen before, the others were counted again."""
    with_untagged = {row.fish.site for row in events.seen_before if not row.tag}
    counted = {sighting.tag for sighting in events.sightings}
    again = [
        Sighting(row.tag, row.fish.site, row.fish.date)
        for row in events.seen_before
        if row.tag and row.tag in counted and row.fish.site not in with_untagged
    ]
    return _repeats(events, [*events.sightings, *again]) if len(again) >= FEWEST_REPEATS else None


def _repeats(events: MarkEvents, sightings: Iterable[Sighting]) -> Repeats:
    sites_of: dict[str, list[str]] = defaultdict(list)
    for sighting in sightings:
        sites_of[sighting.tag].append(sighting.site)
    new = Counter(sites[0] for sites in sites_of.values())
    again = Counter(site for sites in sites_of.values() for site in sites[1:])
    if again.total() < FEWEST_REPEATS:
        return Repeats()
    shares = {site: new[site] / (new[site] + again[site]) for site in again}
    squares = sum(sum(shares.get(site, 1) for site in sites) ** 2 for sites in sites_of.values())
    return Repeats(again.total(), _less_those_known(events, shares), max(0, squares / len(sites_of) - 1))


def _less_those_known(events: MarkEvents, shares: dict[str, float]) -> dict[str, float]:
    """A crew may log only untagged fish as seen before, and leave tags to their numbers. Those fish are out already."""
    with_marked = {row.fish.site for row in events.seen_before if row.tag or row.secondary_mark}
    known = tally((row.fish for row in events.seen_before), lambda fish: fish.site)
    untagged = tally((fish for fish in events.examined if not fish.numbered), lambda fish: fish.site)
    remaining = {}
    for site, share in shares.items():
        if untagged[site]:
            already_out = 0 if site in with_marked else known[site]
            remaining[site] = share * (1 + already_out / untagged[site])
    return {site: share for site, share in remaining.items() if share < 1}
