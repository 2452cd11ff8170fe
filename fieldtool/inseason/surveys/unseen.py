"""What the area under the counts may lack: fish before the first survey, after the last, and in a gap."""

from dataclasses import dataclass

from fieldtool.inseason.severity import LARGE_SHARE
from fieldtool.inseason.surveys.curve import Curve, Gap
from fieldtool.inseason.surveys.results import SpawnersEstimate, Survey
from fieldtool.notices import Log, Notice, Remedy, note, serious, serious_if
from fieldtool.wording import short_date, whole

# An end count above this share of the highest means that fish were spawning beyond it.
OPEN_END_SHARE = 0.1
# An end count above this share of the highest may be at the peak, whatever the bell says.
PEAK_END_SHARE = 0.8
# So may one above this share that is next to the highest: a single fall may be only the counts' scatter.
NEXT_TO_PEAK_SHARE = 0.5
# With more of the fish-days than this unseen, the estimate rests on the curve's shape rather than on the counts.
MOST_IN_A_GAP, MOST_BEYOND_AN_END = 0.5, 0.25

ENTER_SURVEYS = Remedy("Enter any survey that is missing.", Log("survey"))


def is_open(curve: Curve, end: Survey) -> bool:
    return end.live > OPEN_END_SHARE * max(curve.counts)


def peak_unseen(gap: Gap) -> Notice:
    text = f"No survey {gap}, when the peak may have passed. There may be many more fish."
    return serious("surveys_missed", text, ENTER_SURVEYS)


@dataclass
class AreaReview:
    result: SpawnersEstimate  # with its estimate and limits
    curve: Curve
    area: float
    life: float
    share_seen: float
    bridged: Gap | None

    @property
    def total(self) -> float:
        return self.result.estimate or 0

    def add_notices(self) -> None:
        self._gaps()
        first, last = self.curve.surveys[0], self.curve.surveys[-1]
        if is_open(self.curve, first):
            self._open_end("late_start", first, f"Surveys began on {short_date(first.date)}")
        if is_open(self.curve, last) and self.curve.has_stopped:
            self._open_end("early_end", last, f"Surveys stopped on {short_date(last.date)}")

    def _gaps(self) -> None:
        bell = self.curve.bell
        if bell is None:
            if gap := self.curve.gap_beside_highest():
                self.result.add(peak_unseen(gap))
            return
        for gap in self.curve.gaps:
            curved, straight = gap.area_under(bell), gap.straight_area
            if gap == self.bridged or self.result.curve == "gaussian":
                inside = curved
                text = f"No survey {gap}. A bell curve puts {whole(self._fish(curved))} of the spawners there."
                is_serious = inside > MOST_IN_A_GAP * self.area
            else:
                inside, other = straight, self.total + self._fish(curved - straight)
                text = f"No survey {gap}. With a bell curve there, not a line, it would be {whole(other)}."
                is_serious = inside > MOST_IN_A_GAP * self.area or not self._is_within_limits(other)
            if is_serious or inside > LARGE_SHARE * self.area:
                self.result.add(serious_if(is_serious, "surveys_missed", text, ENTER_SURVEYS))

    def _open_end(self, code: str, end: Survey, event: str) -> None:
        text = f"{event} with {whole(end.live)} fish in the stream"
        bell, is_first = self.curve.bell, end == self.curve.surveys[0]
        if bell is None:
            if is_first and end.live < MOST_BEYOND_AN_END * max(self.curve.counts):
                self.result.add(note(code, f"{text}, so a few may be missed."))
            else:
                self.result.add(serious(code, f"{text}, so many may be missed.", ENTER_SURVEYS))
            return
        beyond = bell.area_until(end.day) if is_first else bell.area - bell.area_until(end.day)
        if self.result.curve == "gaussian":
            text += f". The curve puts {whole(self._fish(beyond))} spawners beyond that."
            self.result.add(serious_if(beyond > MOST_BEYOND_AN_END * self.area, code, text, ENTER_SURVEYS))
            return
        beyond *= min(end.live / max(bell.count_on(end.day), 1), 1)  # the counts may fall faster than the bell
        missed = max(self._fish(beyond - end.live * self.life / 2), end.dead / self.share_seen if is_first else 0)
        if missed > LARGE_SHARE * self.total:
            self.result.add(serious(code, f"{text}; perhaps {whole(missed)} more were missed.", ENTER_SURVEYS))
        elif self._may_be_at_peak(is_first):
            self.result.add(serious(code, f"{text}, so many may be missed.", ENTER_SURVEYS))
        else:
            self.result.add(note(code, f"{text}, so a few may be missed."))
        if self.result.upper is not None:
            self.result.upper += missed

    def _may_be_at_peak(self, is_first: bool) -> bool:
        counts = self.curve.counts if is_first else self.curve.counts[::-1]
        share = NEXT_TO_PEAK_SHARE if counts[1] == max(counts) else PEAK_END_SHARE
        return counts[0] > share * max(counts)

    def _is_within_limits(self, other: float) -> bool:
        """They already make room for the gaps."""
        return (self.result.lower or 0) <= other <= (self.result.upper or other)

    def _fish(self, fish_days: float) -> float:
        return fish_days / self.life / self.share_seen
