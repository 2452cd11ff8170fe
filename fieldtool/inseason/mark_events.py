"""Which marking and recovery records count in a mark-recapture experiment, and as what."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from fieldtool.forms.names import fold_name, split_names
from fieldtool.store.season import Season


class Recapture(NamedTuple):
    date: str
    fish: int
    marked_on: str | None  # unknown for a lost tag, or one with no marking record


@dataclass
class MarkEvents:
    marked: Counter[str] = field(default_factory=Counter)  # by date
    examined: Counter[str] = field(default_factory=Counter)
    recaptures: list[Recapture] = field(default_factory=list)
    marking_through: dict[str, str] = field(default_factory=dict)  # each site's last date
    recovery_through: dict[str, str] = field(default_factory=dict)
    sites_left_out: set[str] = field(default_factory=set)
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

    marked_on: dict[str, str] = {}
    other_tags: set[str] = set()
    columns = ("date", "site", "tag", "count", "fate", "experiment")
    for date, site, tag, count, fate, experiment in season.select("marking", *columns, species=species, through=as_of):
        if experiment != "abundance" or not takes_part(site):
            other_tags.add(tag)
            continue
        events.marking_through[site] = date
        if fate != "marked":
            continue
        if tag in marked_on:
            events.applied_twice.append(tag)
            continue
        events.marked[date] += count
        if tag:
            marked_on[tag] = date
    seen: set[str] = set()
    columns = ("date", "site", "tag", "count", "secondary_mark", "seen_before")
    inspected = season.select("recovery", *columns, species=species, site=recovery_site, through=as_of)
    for date, site, tag, count, secondary_mark, seen_before in inspected:
        if not takes_part(site):
            continue
        events.recovery_through[site] = date
        if seen_before:
            continue
        if tag in seen:
            events.seen_twice.append(tag)
            continue
        events.examined[date] += count
        if tag:
            seen.add(tag)
        if tag and tag in other_tags and tag not in marked_on:
            events.foreign.append(tag)
            tag = None
        if tag or secondary_mark:
            _add_recapture(events, Recapture(date, count, marked_on.get(tag)), tag)
    return events


def _add_recapture(events: MarkEvents, recapture: Recapture, tag: str | None) -> None:
    events.recaptures.append(recapture)
    if tag is None:
        events.tags_lost += recapture.fish
    elif recapture.marked_on is None:
        events.never_applied.append(tag)
    elif recapture.marked_on > recapture.date:
        events.found_early.append(tag)
