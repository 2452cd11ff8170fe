"""A tallied day is partial until someone says that its counting is over.

Each tallied record is listed in the settings until then. That travels to other laptops, and tells it from a count
that the crew marked partial because fish got past, which closing must leave as it is.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from fieldtool.checks.odd_counts import LEAST_DIFFERENCE
from fieldtool.entry.prompts import Prompt, caution, done
from fieldtool.errors import FieldtoolError
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.notices import Remedy, Task
from fieldtool.store.season import Season
from fieldtool.store.settings import TALLIED
from fieldtool.wording import counted, short_date

# Closing logs zeros under this shift. Under a usual shift's name, they could hide another laptop's count of it.
REMAINDER = "remainder"
RECENT_DAYS, DAYS_COMPARED = 7, 3
# Before the evening, a count under this share of a recent day's is more likely unfinished than low.
WELL_UNDER = 2 / 3


class WeirDay(NamedTuple):
    date: str
    site: str


def hold_open(season: Season, record_ids: Iterable[str]) -> None:
    season.write_settings({TALLIED + record: True for record in record_ids})


def open_days(season: Season, site: str | None) -> list[WeirDay]:
    """Earliest first. With no site, those of every site."""
    if not (tallied := season.settings.under(TALLIED)):
        return []
    partial = season.select("weir", "id", "date", "site", status="partial")
    days = {WeirDay(date, place) for record, date, place in partial if record in tallied}
    return sorted(day for day in days if site is None or fold_name(day.site) == fold_name(site))


def is_whole(season: Season, day: WeirDay) -> bool:
    """Whether the day was closed, or typed as one complete count. A further shift then only adds to it."""
    rows, whole_day = _records(season, day), season.form("weir").defaults["shift"]
    if day in open_days(season, day.site) or not has_counts(season, day):
        return False
    typed_whole = (
        fold_name(row["shift"]) == whole_day and row["status"] == "complete" and row["count"] for row in rows
    )
    return any(map(_closes, rows)) or any(typed_whole)


def has_counts(season: Season, day: WeirDay) -> bool:
    """Closing's zeros stay behind when a shift is moved or deleted, and are no count by themselves."""
    return not all(map(_closes, _records(season, day)))


def fish_of(season: Season, day: WeirDay) -> Counter[str]:
    fish: Counter[str] = Counter()
    for row in _records(season, day):
        fish[row["species"]] += row["count"] or 0
    return fish


def last_whole_days(season: Season, day: WeirDay) -> list[WeirDay]:
    """A few earlier days on which every fish was counted, the latest first."""
    logged = season.select("weir", "date", "status", distinct=True, site=day.site)
    dates = {date for date, _ in logged if date < day.date} - {date for date, status in logged if status != "complete"}
    return [WeirDay(date, day.site) for date in sorted(dates, reverse=True)[:DAYS_COMPARED]]


def are_well_under(fish: int, days_before: Iterable[int]) -> bool:
    return fish < WELL_UNDER * max(days_before, default=0)


def are_far_fewer(season: Season, fish: int, before: int) -> bool:
    return bool(fish < before / season.settings.get("neighbour_factor") and before - fish >= LEAST_DIFFERENCE)


def close(season: Season, day: WeirDay, *, fish_got_past: bool = False) -> Prompt:
    """One action, so that one undo opens the day again."""
    status = "partial" if fish_got_past else "complete"
    with season.action():
        rows, listed = _records(season, day), season.settings.under(TALLIED)
        tallied = [row for row in rows if row["id"] in listed]
        if not tallied:
            raise nothing_to_close()
        shifts = {fold_name(row["shift"]) for row in tallied}
        for row in rows:
            if row["status"] == "partial" and fold_name(row["shift"]) in shifts:
                season.edit("weir", row["id"], {"status": status})
            elif row["status"] == "complete" and row["count"] is None:
                # A line of clips or carcasses, typed beside the tally. Its blank would read as a shift not counted.
                season.edit("weir", row["id"], {"count": 0})
        crew = season.author if season.author_is_named else tallied[-1]["crew"]
        zero = day._asdict() | {"shift": REMAINDER, "count": 0, "crew": crew}
        has_zero = {row["species"] for row in rows if _closes(row)}
        for species in _usual_species(season, day):
            if species not in has_zero:
                season.add("weir", zero | {"species": species, "status": status})
        season.write_settings({TALLIED + row["id"]: None for row in tallied})
    closed, remedy = f"Closed {short_date(day.date)}.", Remedy("You can take that back.", Task.TAKE_BACK)
    if any(row["status"] != "complete" for row in _records(season, day)):
        return caution("closed_partial", f"{closed} It stays partial, since fish could get past.", remedy)
    return done("day_closed", closed, remedy)


def nothing_to_close() -> FieldtoolError:
    return FieldtoolError("No tallied day is open at this site.", code="nothing_to_close")


def reminder(days: list[WeirDay]) -> Prompt | None:
    """Of the first of these open days."""
    if not days:
        return None
    text = f"The tally of {short_date(days[0].date)} is not closed, so that day counts as partial."
    if len(days) > 1:
        text += f" {counted(len(days) - 1, 'more day is', 'more days are')} open."
    return caution("day_open", text, Remedy("If its counting is over, close it.", Task.CLOSE_DAY))


def already_closed(season: Season, day: WeirDay) -> Prompt | None:
    """For someone about to count another shift."""
    if not is_whole(season, day):
        return None
    fish = counted(fish_of(season, day).total(), "fish", "fish")
    text = f"{short_date(day.date)} is already closed, with {fish}. This shift adds to it."
    return caution("day_already_closed", text)


def _closes(row: Values) -> bool:
    return fold_name(row["shift"]) == REMAINDER and not row["count"]


def _records(season: Season, day: WeirDay) -> list[Values]:
    return season.rows("weir", date=day.date, site=day.site)


def _usual_species(season: Season, day: WeirDay) -> list[str]:
    """Those that the weir counted, if only as none, on this day and those just before."""
    logged = season.select("weir", "date", "species", "count", "status", through=day.date, site=day.site)
    counts = [(date, species) for date, species, count, status in logged if count is not None and status != "out"]
    recent = sorted({date for date, _ in counts})[-RECENT_DAYS - 1 :]
    return list(dict.fromkeys(species for date, species in counts if date in recent))
