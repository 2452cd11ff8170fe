"""Marking that began after the run did, or stopped before it ended.

That does no harm if the recovery sample holds its share of the fish that were missed. If it was cut off at the same
end, they are in neither event, and so not in the estimate.
"""

import math
from collections import Counter
from statistics import NormalDist
from typing import NamedTuple

from fieldtool.inseason.marks.experiment import Experiment
from fieldtool.inseason.marks.fish import by_date
from fieldtool.inseason.result import day_of

FEWEST_DAYS, FEWEST_FISH = 8, 50
# Marking that misses less of the run than this has the ordinary thin ends.
CUT_OFF_FROM = 0.07
# Marking that has paused for no longer than this is still going on.
LONGEST_PAUSE_DAYS = 5


class CutOff(NamedTuple):
    at_start: bool
    date: str
    missed_by_both: float | None  # as a share of the run; unknown if recovery was on too few days to have a shape


class _Missed(NamedTuple):
    """The shares of a run that passed before a log's first day, and after its last."""

    before: float
    after: float


def cut_off(experiment: Experiment) -> CutOff | None:
    """Known by a catch that tails off at one end and not at the other. A daily quota of tags has no such shape."""
    marked = by_date(experiment.events.marked)
    marking = _missed(marked)
    if not (marking and min(marking) < CUT_OFF_FROM <= max(marking)):
        return None
    recovery = _missed(by_date(experiment.events.examined))
    if marking.before > marking.after:
        return CutOff(True, min(marked), min(marking.before, recovery.before) if recovery else None)
    if (day_of(experiment.today) - day_of(max(marked))).days <= LONGEST_PAUSE_DAYS:
        return None
    if recovery and (day_of(experiment.examined[-1].date) - day_of(max(marked))).days <= LONGEST_PAUSE_DAYS:
        return CutOff(False, max(marked), max(marking.after, recovery.after))  # Both crews left together.
    return CutOff(False, max(marked), min(marking.after, recovery.after) if recovery else None)


def _missed(daily: Counter[str]) -> _Missed | None:
    """The tail of a bell beyond the point at which it has fallen as far from its peak as each end of the log has."""
    if len(daily) < FEWEST_DAYS or daily.total() < FEWEST_FISH:
        return None
    fish = [daily[date] for date in sorted(daily) if daily[date]]
    width = max(2, len(fish) // 6)
    sums = [sum(fish[at : at + width]) for at in range(max(1, len(fish) - width + 1))]
    return _Missed(*(NormalDist().cdf(-math.sqrt(2 * math.log(max(sums) / end))) for end in (sums[0], sums[-1])))
