"""Two years' runs in one season, as when last year's dates are stretched instead of a new season being started."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from fieldtool.checks.flag import Flag, Records, RecordsWith
from fieldtool.forms.spec import Form, Values
from fieldtool.notices import Notice, Remedy, Task, serious
from fieldtool.store.acceptance import flag_id
from fieldtool.store.file import explained
from fieldtool.store.season import Season
from fieldtool.wording import species_name

TWO_YEARS = "two_years"
# A run that spans New Year may pause for a winter, but not for seven months; and none lasts a year.
LONGEST_PAUSE, YEAR = dt.timedelta(days=210), dt.timedelta(days=365)
START_ANOTHER = Remedy("Keep each year's run in a season of its own.", Task.START_SEASON)


@dataclass(frozen=True)
class TwoRuns:
    form: str
    species: str | None
    stage: str | None
    first_ends: dt.date
    second_starts: dt.date

    @property
    def id(self) -> str:
        return flag_id(TWO_YEARS, self.form, (), (self.species, self.stage, self.second_starts.year))

    @property
    def problem(self) -> str:
        fish = species_name(self.species) if self.species else "The"
        return (
            f"{fish} records up to {self.first_ends} and from {self.second_starts} look like two years' runs, "
            "and are being added together."
        )


def two_runs(season: Season, form: Form, typed: Sequence[Values] = ()) -> Iterator[TwoRuns]:
    """Judged by the records, so that it does not matter how the season's dates came to allow them."""
    if form.any_year or not {"date", "species"} <= form.fields.keys() or not _spans_years(season, form, typed):
        return
    names = [name for name in ("date", "species", "stage") if name in form.fields]
    stored = (dict(zip(names, row, strict=True)) for row in season.select(form.name, *names, distinct=True))
    days = defaultdict(set)
    for row in (*stored, *typed):
        days[row["species"], row.get("stage")].add(dt.date.fromisoformat(row["date"]))
    for (species, stage), logged in days.items():
        if pause := _pause_between_runs(sorted(logged)):
            yield TwoRuns(form.name, species, stage, *pause)


def two_years(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    typed = rows if isinstance(records, RecordsWith) else ()
    for found in two_runs(records.season, form, typed):
        start = found.second_starts.isoformat()
        own = [row for row in rows if (row["species"], row.get("stage")) == (found.species, found.stage)]
        is_earlier_stray = found.first_ends.year < records.season.year
        strays = [row["id"] for row in own if (row["date"] < start) == is_earlier_stray]
        problem = f"{found.problem} {START_ANOTHER.advice}"
        yield Flag(found.id, TWO_YEARS, form.name, start, strays, problem, f"{form.name}: {problem}")


def dates_caution(season: Season) -> Notice | None:
    """For whoever has just set the dates, before any record of the other year is typed."""
    first, last = season.settings.first_date, season.settings.last_date
    if last - first <= YEAR:
        return None
    text = f"{first} to {last} is more than a year. Two years' runs in one season would be added together."
    return serious("season_over_a_year", text, START_ANOTHER)


def _spans_years(season: Season, form: Form, typed: Sequence[Values]) -> bool:
    """Two look-ups in an index, which spare nearly every season the rest."""
    ends = ", ".join(f'(SELECT {end}(date) FROM "{form.name}" WHERE date NOT NULL)' for end in ("min", "max"))
    with explained(season.path):
        stored = season.connection.execute(f"SELECT {ends}").fetchone()
    days = [dt.date.fromisoformat(day) for day in (*stored, *(row["date"] for row in typed)) if day]
    return bool(days) and min(days).year != max(days).year and max(days) - min(days) >= LONGEST_PAUSE


def _pause_between_runs(days: list[dt.date]) -> tuple[dt.date, dt.date] | None:
    if days[0].year == days[-1].year:
        return None
    pauses = list(pairwise(days))
    if days[-1] - days[0] < YEAR:
        pauses = [(end, start) for end, start in pauses if end.year != start.year and start - end >= LONGEST_PAUSE]
    return max(pauses, key=lambda pause: pause[1] - pause[0], default=None)
