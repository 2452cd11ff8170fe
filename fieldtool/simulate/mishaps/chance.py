"""The draws that the seasons and the mishaps share."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np
from numpy.random import Generator

from fieldtool.forms.dates import days_from
from fieldtool.simulate.mishaps.trial import DAY
from fieldtool.simulate.river import YEAR, on

Item = TypeVar("Item")
# The season reaches this many of the run's standard deviations to either side of its usual peak.
SEASON_SPREADS = 3


def one_of(rng: Generator, items: Sequence[Item]) -> Item:
    return items[int(rng.integers(len(items)))]


def between(rng: Generator, least: int, most: int) -> int:
    return int(rng.integers(least, most + 1))


def any_size(rng: Generator, least: float, most: float) -> float:
    """As likely to be in any one doubling as in another."""
    return float(np.exp(rng.uniform(np.log(least), np.log(most))))


def varied(rng: Generator, log_sd: float) -> float:
    """A factor whose mean is one."""
    return float(rng.lognormal(-(log_sd**2) / 2, log_sd))


@dataclass(frozen=True)
class Stock:
    """How a river's run usually comes: it builds faster than it fades, in pulses that may last for days."""

    peak: dt.date
    rise_days: float
    fall_days: float
    size: float
    pulse_sd: float
    persistence: float  # the correlation of one day's pulse with the next's

    @classmethod
    def drawn(cls, rng: Generator, least: float, most: float) -> Self:
        peak, rise = on(6, 1) + between(rng, 0, 60) * DAY, rng.uniform(6, 11)
        fall, size = rise * rng.uniform(1, 1.4), any_size(rng, least, most)
        return cls(peak, rise, fall, size, pulse_sd=rng.uniform(0.2, 0.45), persistence=rng.uniform(0, 0.6))

    def days(self, year: int = YEAR) -> list[dt.date]:
        peak = self.peak.replace(year=year)
        before, after = (round(SEASON_SPREADS * spread) * DAY for spread in (self.rise_days, self.fall_days))
        return days_from(peak - before, peak + after)

    def run(self, rng: Generator, year: int = YEAR) -> dict[dt.date, int]:
        """One year's fish on each day. Years differ in size, in timing and in length."""
        days = self.days(year)
        offsets = np.array([(day - self.peak.replace(year=year)).days for day in days]) - rng.normal(0, 2.5)
        spreads = np.where(offsets < 0, self.rise_days, self.fall_days) * varied(rng, 0.08)
        pulses = [rng.normal(0, self.pulse_sd)]
        for shock in rng.normal(0, self.pulse_sd * np.sqrt(1 - self.persistence**2), len(days) - 1):
            pulses.append(self.persistence * pulses[-1] + shock)
        weights = np.exp(np.array(pulses) - 0.5 * (offsets / spreads) ** 2)
        fish = rng.multinomial(round(self.size * varied(rng, 0.3)), weights / weights.sum())
        return dict(zip(days, fish.tolist(), strict=True))

    def day_in_mid_run(self, rng: Generator) -> dt.date:
        """From when about a quarter has usually passed until about five sixths have."""
        return self.peak + round(rng.uniform(-0.6 * self.rise_days, self.fall_days)) * DAY
