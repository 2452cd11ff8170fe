"""What a project's usual effort is, against which a day's own is a share."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Mapping
from itertools import pairwise
from statistics import median

# The usual effort is the most that was kept up on a third of the days, so a long spell of trouble does not lower it.
USUAL_QUANTILE = 2 / 3
# Nights shorten by at most about this share a day, even at 60 degrees north.
DRIFT_A_DAY = 0.02
# Hours that follow the night are logged roughly, so only a night this far short of its neighbours was cut short.
SHORT_NIGHT = 0.85
NEIGHBOURS, RECENT_NIGHTS = 6, 3
FEWEST_DAYS_OF_A_PART = 2


def usual_parts(days: Collection[Collection[str]], share: float) -> set[str]:
    """The shifts or wheels that were logged on at least this share of the days."""
    logged = Counter(part for parts in days for part in parts)
    return {part for part, times in logged.items() if times >= max(share * len(days), FEWEST_DAYS_OF_A_PART)}


def usual_level(efforts: list[float]) -> float:
    return sorted(efforts)[int(USUAL_QUANTILE * len(efforts))]


def usual_by_night(efforts: Mapping[dt.date, float]) -> dict[dt.date, float]:
    """For effort that follows the length of the night. A night that was not cut short is its own measure."""
    level, nights = usual_level(list(efforts.values())), sorted(efforts)
    start = next(at for at, night in enumerate(nights) if efforts[night] >= level)
    whole = _whole_nights(efforts, nights[start:], level) | _whole_nights(efforts, nights[start::-1], level)
    return whole | {night: nearby_level(whole, night) for night in efforts.keys() - whole.keys()}


def _whole_nights(efforts: Mapping[dt.date, float], nights: list[dt.date], level: float) -> dict[dt.date, float]:
    """Going out from a whole night. Nights shorten by degrees, so a step down is lost effort while it lasts."""
    whole = {nights[0]: efforts[nights[0]]}
    for before, night in pairwise(nights):
        recent = min(median(list(whole.values())[-RECENT_NIGHTS:]), level)
        if efforts[night] >= SHORT_NIGHT * recent * (1 - DRIFT_A_DAY * abs((night - before).days)):
            whole[night] = efforts[night]
    return whole


def nearby_level(efforts: Mapping[dt.date, float], day: dt.date) -> float:
    nearest = sorted(efforts, key=lambda other: abs((other - day).days))[:NEIGHBOURS]
    return median(efforts[other] for other in nearest)
