"""One count a day from each of the logs that have a run to time."""

from collections import defaultdict
from typing import Any, NamedTuple

from fieldtool.store.season import Season

TIMED_FORMS = ("weir", "fish_wheel", "fyke", "marking")


class Day(NamedTuple):
    fish: int | None  # None if nothing was counted
    partial: bool


def daily_counts(season: Season, form: str, species: str | None, site: str | None, as_of: str | None) -> dict[str, Day]:
    """By date. Shifts, classes and wheels are added up; a day is partial if any part of it was."""
    parts: dict[str, list[Day]] = defaultdict(list)

    def rows(*columns: str) -> list[Any]:
        return season.select(form, "date", "count", *columns, species=species, site=site, through=as_of)

    if form == "marking":
        for date, count, experiment, fate in rows("experiment", "fate"):
            if experiment == "abundance" and fate != "void":
                parts[date].append(Day(count, False))
    elif form == "weir":
        for date, count, status in rows("status"):
            parts[date].append(Day(None if status == "out" else count, status != "complete"))
    elif form == "fish_wheel":
        for date, count, hours in rows("hours"):
            parts[date].append(Day(None if hours == 0 else count, False))
    else:
        for date, count, full_night, leads in rows("full_night", "leads"):
            parts[date].append(Day(count, not (full_night and leads)))
    return {date: _added(day) for date, day in parts.items()}


def _added(parts: list[Day]) -> Day:
    counts = [part.fish for part in parts if part.fish is not None]
    return Day(sum(counts) if counts else None, len(counts) < len(parts) or any(part.partial for part in parts))
