"""One count a day from each of the logs that have a run to time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

# The columns that decide a day's count, after its date and the count itself.
COUNT_COLUMNS = {
    "weir": ("status",),
    "fish_wheel": ("hours",),
    "fyke": ("full_night", "leads"),
    "marking": ("experiment", "fate"),
}
TIMED_FORMS = tuple(COUNT_COLUMNS)


class Day(NamedTuple):
    fish: int | None  # None if nothing was counted
    partial: bool


def daily_counts(form: str, rows: Iterable[Sequence[Any]]) -> dict[str, Day]:
    """By date. Shifts, classes and wheels are added up; a day is partial if any part of it was."""
    parts: dict[str, list[Day]] = defaultdict(list)
    for date, count, *how in rows:
        if form == "weir":
            parts[date].append(Day(None if how[0] == "out" else count, how[0] != "complete"))
        elif form == "fish_wheel":
            parts[date].append(Day(None if how[0] == 0 else count, False))
        elif form == "fyke":
            parts[date].append(Day(count, not all(how)))
        elif how[0] == "abundance" and how[1] != "void":
            parts[date].append(Day(count, False))
    return {date: _added(day) for date, day in parts.items()}


def _added(parts: list[Day]) -> Day:
    counts = [part.fish for part in parts if part.fish is not None]
    return Day(sum(counts) if counts else None, len(counts) < len(parts) or any(part.partial for part in parts))
