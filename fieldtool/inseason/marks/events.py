"""Which marking and recovery records count in a mark-recapture experiment, and as what."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from fieldtool.forms.names import fold_name, split_names
from fieldtool.inseason.marks.fish import Fish, merged
from fieldtool.store.season import Season

_DESCRIPTION = ("count", "date", "site", "length_mm", "sex", "size_class", "age", "length_type")


@dataclass
class MarkEvents:
    marked: list[Fish] = field(default_factory=list)
    examined: list[Fish] = field(default_factory=list)
    marking_through: dict[str, str] = field(default_factory=dict)  # each site's last date
    recovery_through: dict[str, str] = field(default_factory=dict)
    sites_left_out: set[str] = field(default_factory=set)
    not_counted: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))  # by reason and date
    tags_lost: int = 0
    applied_twice: list[str] = field(default_factory=list)
    seen_twice: list[str] = field(default_factory=list)
    never_applied: list[str] = field(default_factory=list)
    found_early: list[str] = field(default_factory=list)
    foreign: list[str] = field(default_factory=list)  # tags of another experiment


def mark_events(season: Season, species: str | None, recovery_site: str | None, as_of: str | None) -> MarkEvents:
    events = MarkEvents()
    own_sites = {fold_name(site) for site in split_names(season.settings.get("petersen_sites"))}

    def takes_part(site: str) -> bool:
        if own_sites and fold_name(site) not in own_sites:
            events.sites_left_out.add(site)
        return site not in events.sites_left_out

    by_tag: dict[str, Fish] = {}
    other_tags: set[str] = set()
    caught = season.select("marking", "tag", "fate", "experiment", *_DESCRIPTION, species=species, through=as_of)
    for (tag, fate, experiment), fish, repeats in _read(caught):
        if experiment != "abundance" or not takes_part(fish.site):
            other_tags.add(tag)
            events.not_counted["Marked for another experiment"][fish.date] += fish.number
            continue
        events.marking_through[fish.site] = fish.date
        if fate != "marked":
            events.not_counted[f"At marking, {fate}"][fish.date] += fish.number
        elif tag in by_tag:
            events.applied_twice.append(tag)
        elif fish.number:
            events.marked.append(fish)
            events.applied_twice += repeats
            if tag:
                by_tag[tag] = fish
    seen: set[str] = set()
    columns = ("tag", "secondary_mark", "seen_before", *_DESCRIPTION)
    inspected = season.select("recovery", *columns, species=species, site=recovery_site, through=as_of)
    for (tag, secondary_mark, seen_before), fish, repeats in _read(inspected):
        if not takes_part(fish.site):
            continue
        events.recovery_through[fish.site] = fish.date
        if seen_before:
            events.not_counted["At recovery, seen before"][fish.date] += fish.number
            continue
        if tag in seen:
            events.seen_twice.append(tag)
            continue
        if tag:
            seen.add(tag)
            events.seen_twice += repeats
        if tag and tag in other_tags and tag not in by_tag:
            events.foreign.append(tag)
            tag = None
        if tag or secondary_mark:
            fish = fish._replace(recaptured=True, as_marked=by_tag.get(tag))
            _note_recapture(events, fish, tag)
        events.examined.append(fish)
    events.marked = merged(events.marked)
    return events


def _read(rows: list[Any]) -> Iterator[tuple[tuple[Any, ...], Fish, list[str]]]:
    """Each distinct row's tag and two flags, and its fish. Like rows are more fish, or else repeats of a tag."""
    for row, times in Counter(rows).items():
        tag, count = row[0], row[3]
        yield row[:3], Fish(count if tag else count * times, *row[4:]), [tag] * (times - 1) if tag else []


def _note_recapture(events: MarkEvents, fish: Fish, tag: str | None) -> None:
    if tag is None:
        events.tags_lost += fish.number
    elif fish.as_marked is None:
        events.never_applied.append(tag)
    elif fish.as_marked.date > fish.date:
        events.found_early.append(tag)
