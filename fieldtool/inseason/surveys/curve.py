"""A stream's live counts through the season, and the stretches of it that no survey saw."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from fieldtool import clock
from fieldtool.inseason.result import day_of
from fieldtool.inseason.surveys.results import Survey
from fieldtool.stats.area import Bell, gaussian_area
from fieldtool.wording import short_date

# Surveys were missed where two are this many usual intervals apart, and at least this many days.
GAP_INTERVALS, GAP_DAYS = 1.75, 10
# A whole peak can pass in this many days, however seldom the stream is walked.
ALWAYS_A_GAP_DAYS = 22
# The surveys have stopped once the last is older than twice their interval, and than this many days.
STOPPED_DAYS = 14
# A bell that stands this many times above every count rests on its tails alone.
TALLEST_BELL = 10


class Gap(NamedTuple):
    before: Survey
    after: Survey

    @property
    def days(self) -> int:
        return self.after.day - self.before.day

    @property
    def straight_area(self) -> float:
        return self.days * (self.before.live + self.after.live) / 2

    def area_under(self, bell: Bell) -> float:
        return bell.area_until(self.after.day) - bell.area_until(self.before.day)

    def __str__(self) -> str:
        return f"between {short_date(self.before.date)} and {short_date(self.after.date)}"


@dataclass(frozen=True)
class Curve:
    surveys: list[Survey]  # at least one, by date
    as_of: str | None

    @property
    def days(self) -> list[int]:
        return [survey.day for survey in self.surveys]

    @property
    def counts(self) -> list[float]:
        return [survey.live for survey in self.surveys]

    @cached_property
    def bell(self) -> Bell | None:
        """None until the counts have risen and fallen."""
        days, counts = self.days, self.counts
        bell = gaussian_area(days, counts)
        if bell is None or not days[0] < bell.peak_day < days[-1] or max(counts) == counts[-1]:
            return None
        return bell if bell.count_on(bell.peak_day) <= TALLEST_BELL * max(counts) else None

    @cached_property
    def usual_interval(self) -> int:
        return median_low([later - earlier for earlier, later in pairwise(self.days)] or [STOPPED_DAYS])

    @cached_property
    def gaps(self) -> list[Gap]:
        least = min(max(GAP_INTERVALS * self.usual_interval, GAP_DAYS), ALWAYS_A_GAP_DAYS)
        return [gap for gap in map(Gap._make, pairwise(self.surveys)) if gap.days >= least]

    @property
    def has_stopped(self) -> bool:
        today = day_of(self.as_of) if self.as_of else clock.now().date()
        return today.toordinal() - self.surveys[-1].day > max(2 * self.usual_interval, STOPPED_DAYS)

    def gap_beside_highest(self) -> Gap | None:
        highest = max(self.counts)
        beside = [gap for gap in self.gaps if highest and highest in (gap.before.live, gap.after.live)]
        return max(beside, key=lambda gap: gap.straight_area, default=None)
