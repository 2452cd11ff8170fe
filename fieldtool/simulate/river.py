"""The simulated river: its calendar, its runs and its truth."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldtool.forms.dates import days_from
from fieldtool.forms.spec import Values

YEAR = 2025
MID_RUN = dt.date(YEAR, 7, 3)
CREW = "SIM"
LEFT_FOR_THE_USER = ("weir", "tagging")  # not yet typed today, so that the demo has something to try


@dataclass
class Truth:
    """Whole-season figures, unless the name says otherwise."""

    fry: dict[str, int] = field(default_factory=dict)
    weir: dict[str, int] = field(default_factory=dict)
    chinook_run: int = 0
    chum_spawners: int = 0
    valid_tags_to_date: int = 0
    creel_kept: int = 0


@dataclass
class River:
    rng: np.random.Generator
    scale: float
    today: dt.date
    truth: Truth = field(default_factory=Truth)
    records: dict[str, list[Values]] = field(default_factory=lambda: defaultdict(list))
    definitions: list[tuple[str, Values]] = field(default_factory=list)

    def log(self, form: str, day: dt.date, site: str, **values: Any) -> None:
        """Days after `today` happen, but nobody has written them down yet."""
        if day < self.today or (day == self.today and form not in LEFT_FOR_THE_USER):
            self.records[form].append({"date": day, "site": site, "crew": CREW, **values})

    def run(self, days: list[dt.date], peak: dt.date, spread: float, size: float) -> NDArray[np.int64]:
        """Fish on each day: a bell-shaped run with day-to-day pulses."""
        offsets = np.array([(day - peak).days for day in days])
        weights = np.exp(-0.5 * (offsets / spread) ** 2) * self.rng.lognormal(0, 0.3, len(days))
        return self.rng.multinomial(round(size * self.scale), weights / weights.sum())


def on(month: int, day: int, year: int = YEAR) -> dt.date:
    return dt.date(year, month, day)


def period(first: tuple[int, int], last: tuple[int, int], year: int = YEAR) -> list[dt.date]:
    return days_from(on(*first, year), on(*last, year))
