"""A small simulated season: what was written down, beside what was true."""

import datetime as dt
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np

from fieldtool.forms.spec import Values
from fieldtool.simulate.river import YEAR
from fieldtool.simulate.season import write_records
from fieldtool.store.configure import start_season
from fieldtool.store.definitions import define
from fieldtool.store.season import Season
from fieldtool_sync import targets

PROJECT = "Simulated Creek"
DAY = dt.timedelta(days=1)
# A finished season is asked about this long after its last day, whether or not its log ended early.
AFTERWARDS = dt.timedelta(days=7)
# Mishaps fall between these shares of the run. One on an empty river would test nothing.
RUN_IS_ON = (0.02, 0.98)


@dataclass(frozen=True)
class Copies:
    """Records that were typed a second time."""

    form: str
    records: Sequence[Values]
    on_second_laptop: bool


@dataclass(frozen=True)
class Trial:
    log: str  # the form that the season is about
    records: Mapping[str, Sequence[Values]]  # of the whole season: those after `today` are not yet written
    fish: Mapping[dt.date, int]  # the truth, for every day of the season
    today: dt.date
    definitions: Sequence[tuple[str, Values]] = field(default_factory=list)
    copies: Copies | None = None
    story: str = "Nothing went wrong"

    @property
    def total(self) -> int:
        return sum(self.fish.values())

    @property
    def to_date(self) -> int:
        return sum(fish for day, fish in self.fish.items() if day <= self.today)

    @property
    def days_of_the_run(self) -> list[dt.date]:
        """Those that have come by today."""
        first, last = (self.day_reaching(share * self.total) for share in RUN_IS_ON)
        return [day for day in self.fish if min(first, self.today) <= day <= min(last, self.today)]

    def day_reaching(self, fish: float) -> dt.date:
        return list(self.fish)[int(np.searchsorted(np.cumsum(list(self.fish.values())), fish))]

    def written(self, form: str) -> list[Values]:
        return [record for record in self.records.get(form, ()) if record.get("date", self.today) <= self.today]

    def with_records(self, form: str, records: Sequence[Values]) -> Self:
        return replace(self, records={**self.records, form: records})

    def write(self, path: Path) -> None:
        """Make its season file, as it stands today."""
        with _start(path, "camp") as season:
            with season.action():
                for kind, values in self.definitions:
                    define(season, kind, values)
                write_records(season, {form: self.written(form) for form in self.records})
            if self.copies:
                _type_again(season, self.copies)


def _start(path: Path, laptop: str) -> Season:
    return start_season(path, PROJECT, YEAR, {"simulated": True, "laptop": laptop})


def _type_again(season: Season, copies: Copies) -> None:
    """One at a time, so that the store may refuse a twin as it would a crew's."""
    if not copies.on_second_laptop:
        _add(season, copies)
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "spare.db")
        with _start(path, "spare") as spare:
            _add(spare, copies)
        with targets.open_target(str(path)) as target:
            targets.sync(season, target)


def _add(season: Season, copies: Copies) -> None:
    with season.action():
        for record in copies.records:
            season.add(copies.form, record)
