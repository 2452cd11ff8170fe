"""One count a day from each of the logs that have a run to time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values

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


def history_rows(read: Callable[..., Iterable[Sequence[Any]]]) -> list[Values]:
    """Earlier seasons' daily counts, and the history that they held, as records of the history form.

    `read(form, *columns)` gives each record's site, species, date, count and those columns, earliest season first.
    """
    days: dict[tuple[Any, ...], Values] = {}

    def note(site: str, species: str, date: object, count: int | None, status: str, log: str | None) -> None:
        row = {"date": str(date), "site": site, "species": species, "count": count, "status": status, "log": log}
        days[str(date), fold_name(site), species, log] = row

    for row in read("history", "status", "log"):
        note(*row)
    for form, columns in COUNT_COLUMNS.items():
        runs = defaultdict(list)
        for site, species, date, *rest in read(form, *columns):
            runs[site, species].append((str(date), *rest))
        for (site, species), rows in runs.items():
            for date, (fish, partial) in daily_counts(form, rows).items():
                note(site, species, date, fish, "out" if fish is None else "partial" if partial else "complete", form)
    return sorted(days.values(), key=lambda row: row["date"])


def _added(parts: list[Day]) -> Day:
    counts = [part.fish for part in parts if part.fish is not None]
    return Day(sum(counts) if counts else None, len(counts) < len(parts) or any(part.partial for part in parts))
