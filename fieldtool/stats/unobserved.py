"""Fish that no count saw and no two counts lie on either side of: lost effort, and the ends of a log."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from .limits import Figure, Z, lognormal_figure

# How far the catch rate in the lost hours or gear may differ from that in the rest: from day to day, and throughout.
DAILY_CV, LASTING_CV = 0.3, 0.15
LEVEL_DAYS = 3
PEAK_DAYS = 5
STEEPEST_FALL, STEEPEST_RISE = -0.3, 0.05  # in the log of the count, a day
STEEPENING = 0.03
TREND_DAYS, LATER_FALL = 8, -0.1
MOST_USUAL_CHANGE = 10
# The log SD of the fish beyond an end, for one day and for each further one.
END_SD, END_SD_A_DAY, MOST_END_SD = 0.7, 0.02, 0.85
WITH_EARLIER_YEARS = 0.8  # of that
FEWEST_COUNTS = 3
YEARS_FOR_A_RECORD = 10


def unobserved_share_figure(days: Sequence[tuple[float, float]]) -> Figure:
    """The fish that lost effort would have counted, from each day's count c and share s of the usual effort.

    Each day adds a = c (1 - s) / s. V = sum((c + 1)(1 - s) / s^2 + (DAILY_CV a)^2) + (LASTING_CV sum(a))^2.
    """
    added = [max(count, 0) * (1 - share) / share for count, share in days]
    chance = sum((max(count, 0) + 1) * (1 - share) / share**2 for count, share in days)
    se = math.sqrt(chance + sum((DAILY_CV * fish) ** 2 for fish in added) + (LASTING_CV * sum(added)) ** 2)
    return lognormal_figure(sum(added), se) if sum(added) else Figure(0, se, 0, Z * se)


def beyond_the_end(
    counts: Mapping[int, float], days: Sequence[int], usual: Mapping[int, float]
) -> tuple[list[float], Figure | None]:
    """The fish on days that lie beyond one end of the counts; and their total, with limits if they can be had.

    They start from the mean of the counts nearest that end. From there they fall as the run has fallen since its peak,
    or follow its latest trend if it has not peaked. Where `usual` gives earlier years' shares for those days, a run
    that has peaked changes by the geometric mean of its own fall and theirs, and any other as they do.
    """
    direction = 1 if days[0] > max(counts) else -1
    inward = sorted(counts, key=lambda day: -direction * day)
    nearest = inward[:LEVEL_DAYS]
    level, centre = fmean(max(counts[day], 0) for day in nearest), fmean(nearest)
    slope, has_peaked = _slope_outward([(direction * day, max(counts[day], 0)) for day in inward])
    usual_level = _usual_around(usual, round(centre))
    fish = []
    for day in days:
        distance = abs(day - centre)
        change = math.exp(slope * distance)
        if not has_peaked and distance > TREND_DAYS:  # Every run turns.
            change = math.exp(slope * TREND_DAYS + min(slope, LATER_FALL) * (distance - TREND_DAYS))
        if usual_level:
            usual_change = min(_usual_around(usual, day) / usual_level, MOST_USUAL_CHANGE)
            change = math.sqrt(change * usual_change) if has_peaked else usual_change
        fish.append(level * change)
    total = sum(fish)
    if len(counts) < FEWEST_COUNTS:
        return fish, None
    if not total:  # The last counts were all none, but stragglers may still come as they did just before.
        most = len(days) * fmean(max(counts[day], 0) for day in inward[:TREND_DAYS])
        return fish, Figure(0, most / Z, 0, most)
    spread = min(END_SD + END_SD_A_DAY * (len(days) - 1), MOST_END_SD) * (WITH_EARLIER_YEARS if usual_level else 1)
    log_sd = math.sqrt(spread**2 + 1 / (total + 1))
    factor = math.exp(Z * log_sd)
    return fish, Figure(total, total * math.sqrt(math.expm1(min(log_sd**2, 4))), total / factor, total * factor)


def _slope_outward(inward: Sequence[tuple[int, float]]) -> tuple[float, bool]:
    """The change a day in the log of the count, and whether the peak is past.

    `inward` runs from the end, and its days rise toward the end.
    """
    windows = [inward[start : start + PEAK_DAYS] for start in range(max(1, len(inward) - PEAK_DAYS + 1))]
    means = [(fmean(day for day, _ in window), fmean(count for _, count in window)) for window in windows]
    end_day, end_count = means[0]
    peak_day, peak_count = max(means, key=lambda mean: mean[1])
    has_peaked = end_day - peak_day >= PEAK_DAYS
    start_day, start_count = (peak_day, peak_count) if has_peaked else means[min(PEAK_DAYS, len(means) - 1)]
    if end_day == start_day:
        return 0, False
    slope = math.log((end_count + 0.5) / (start_count + 0.5)) / (end_day - start_day)
    if has_peaked:  # The log of a bell curve falls twice as fast as it has on average since its peak, and steepens.
        slope = 2 * slope - STEEPENING
    return min(max(slope, STEEPEST_FALL), STEEPEST_RISE), has_peaked


def _usual_around(usual: Mapping[int, float], day: int) -> float:
    return fmean(max(usual.get(other, 0), 0) for other in range(day - 2, day + 3))


def believable_most(days: int, this_year: Sequence[float], earlier: Sequence[Sequence[float]]) -> float:
    """The river's record for so many days in a row; more where few years stand behind it, or few days."""
    import numpy as np

    record = max(float(np.convolve(run, np.ones(days)).max()) for run in (this_year, *earlier))
    return record * (1 + 2 * max(1 - len(earlier) / YEARS_FOR_A_RECORD, 0) / math.sqrt(days))


def curved_fill(counts: Mapping[int, float], gap: Sequence[int]) -> float | None:
    """The fish in a gap if the run rose and fell through it, by a parabola through the log counts on each side.

    None if those counts do not bend that way.
    """
    import numpy as np

    reach = max(PEAK_DAYS, len(gap))
    before, after = [day for day in counts if day < gap[0]][-reach:], [day for day in counts if day > gap[-1]][:reach]
    if min(len(before), len(after)) < 2:
        return None
    days = np.array(before + after)
    fish = np.array([max(counts[day], 0) for day in days])
    offset = 1 + 0.01 * fish.max()
    curve = np.polynomial.Polynomial.fit(days, np.log(fish + offset), 2, w=(fish + offset) ** 0.25)
    if curve.coef[2] >= 0:
        return None
    highest = math.log(3 * fish.max() + offset)
    return float((np.exp(curve(np.array(gap)).clip(max=highest)) - offset).clip(0).sum())
