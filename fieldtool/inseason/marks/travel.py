"""How long fish take from marking to recovery."""

import datetime as dt
from collections import Counter
from statistics import median_low

from fieldtool.inseason.marks.experiment import Experiment
from fieldtool.inseason.marks.fish import Fish
from fieldtool.inseason.result import day_of

FEWEST_TRIPS = 5


def trips_of(examined: list[Fish]) -> Counter[int]:
    """The recaptured tags that took each number of days. Empty if they are too few to go by."""
    trips = Counter((day_of(fish.date) - day_of(fish.as_marked.date)).days for fish in examined if fish.as_marked)
    return trips if trips.total() >= FEWEST_TRIPS else Counter()


def last_passage_sampled(experiment: Experiment, travel_days: int) -> str | None:
    """The day on which the latest fish to be examined would have passed the marking site."""
    examined = experiment.events.examined
    if not examined:
        return None
    trip = median_low(list(trips_of(examined).elements()) or [travel_days])
    return (day_of(examined[-1].date) - dt.timedelta(days=max(trip, experiment.lag_days))).isoformat()
