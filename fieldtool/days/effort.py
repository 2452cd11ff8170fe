"""What a project's usual effort is, against which a day's own is a share."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from statistics import median

# The usual effort is the most that was kept up on a third of the days, so a long spell of trouble does not lower it.
USUAL_QUANTILE = 2 / 3
# Nights shorten by at most about this share a day, even at 60 degrees north.
DRIFT_A_DAY = 0.02
# Hours that follow the night are logged roughly, so only a night this far short of its neighbours was cut short.
SHORT_NIGHT = 0.85
NEIGHBOURS = 6
FEWEST_DAYS_OF_A_PART = 2


def usual_parts(parts_by_date: Mapping[str, set[str]]) -> set[str]:
    """The shifts or wheels that were logged on more than half of the days."""
    days = Counter(part for parts in parts_by_date.values() for part in parts)
    return {
        part for part, logged in days.items() if logged > len(parts_by_date) / 2 and logged >= FEWEST_DAYS_OF_A_PART
    }


def usual_level(efforts: list[float]) -> float:
    return sorted(efforts)[int(USUAL_QUANTILE * len(efforts))]


def usual_by_night(efforts: Mapping[dt.date, float]) -> dict[dt.date, float]:
    """For effort that follows the length of the night. A night that was not cut short is its own measure."""
    level = usual_level(list(efforts.values()))

    def least_possible(night: dt.date) -> float:
        return max(min(hours, level) * (1 - DRIFT_A_DAY * abs((night - day).days)) for day, hours in efforts.items())

    whole = {night: hours for night, hours in efforts.items() if hours >= SHORT_NIGHT * least_possible(night)}
    usual = dict(whole)
    for night in efforts.keys() - whole.keys():
        usual[night] = nearby_level(whole, night)
    return usual


def nearby_level(efforts: Mapping[dt.date, float], day: dt.date) -> float:
    nearest = sorted(efforts, key=lambda other: abs((other - day).days))[:NEIGHBOURS]
    return median(efforts[other] for other in nearest)
