"""Where a creel's sample falls short of its design, and whether that could mislead."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from fieldtool.inseason.creel.interviews import PeriodKey
from fieldtool.inseason.creel.results import CreelEstimate
from fieldtool.inseason.creel.strata import Stratum, total_by
from fieldtool.inseason.severity import LARGE_SHARE, would_mislead
from fieldtool.notices import Log, Remedy, note, serious, serious_if
from fieldtool.stats.two_stage import Period
from fieldtool.wording import counted, date_span, listed, short_date, whole

# With fewer, a catch per boat is too rough to stand for most of the boats.
FEWEST_LENDING_INTERVIEWS = 10
# Chances that a random sample of a whole stratum would be as bunched in time as the one in hand.
PLAUSIBLE, UNLIKELY, VERY_UNLIKELY = 0.25, 0.05, 0.015
# Three counts are too few for those chances to be small, so the share of the stratum that they span decides.
BARELY_BEGUN_SHARE = 0.25


@dataclass
class SampleReview:
    result: CreelEstimate  # with its total and limits
    strata: list[Stratum]
    answers: dict[PeriodKey, list[float]]
    today: str

    @property
    def total(self) -> float:
        return self.result.estimate or 0

    @property
    def sampled(self) -> list[Stratum]:
        return [stratum for stratum in self.strata if stratum.sampled]

    @property
    def periods(self) -> dict[PeriodKey, Period]:
        return {key: period for stratum in self.strata for key, period in stratum.sampled.items()}

    def add_notices(self) -> None:
        self._strata_under_way()
        self._strata_with_no_last_day()
        self._strata_sampled_in_part()
        self._strata_not_sampled()
        self._periods_with_no_interview()
        self._periods_with_no_count()
        self._periods_with_too_many_interviews()
        self._borrowed_variances()

    def _strata_under_way(self) -> None:
        if names := [stratum.name for stratum in self.sampled if (stratum.end_date or "") > self.today]:
            text = f"Still under way, so counted only to {short_date(self.today)}: {listed(names)}."
            self.result.add(note("under_way", text))

    def _strata_with_no_last_day(self) -> None:
        shares = {
            stratum.name: share
            for stratum in self.sampled
            if not stratum.end_date and (share := self._share_if_under_way(stratum))
        }
        to_come = sum((1 - share) * (self.result.by_stratum[name].estimate or 0) for name, share in shares.items())
        if to_come:
            so_far = self.total - to_come
            text = f"No last day is set for {listed(shares, 3)}. If still under way, it is {whole(so_far)} so far."
            remedy = Remedy("Give the stratum its first and last day.", Log("creel_stratum"))
            self.result.add(serious_if(self._is_far_from(so_far), "stratum_undated", text, remedy))

    def _share_if_under_way(self, stratum: Stratum) -> float | None:
        """Only the dates of its counts can show that it is not over: a random sample would be more spread out."""
        sampled, share = len(stratum.sampled), stratum.share_passed(self.today)
        if share < 1:
            return share if share**sampled < PLAUSIBLE else None
        # Its time has run out, but the records may stop short of its end.
        share = stratum.share_passed(max(self.periods).date)
        as_bunched = sampled * share ** (sampled - 1) - (sampled - 1) * share**sampled
        is_barely_begun = sampled > 2 and share < BARELY_BEGUN_SHARE
        return share if as_bunched < UNLIKELY or is_barely_begun else None

    def _strata_sampled_in_part(self) -> None:
        """A survey that began late or stopped early has no random sample of its first or last stratum."""
        first, last = min(self.periods).date, max(self.periods).date
        for stratum in self.sampled:
            if not (stratum.start_date and stratum.end_date):
                continue
            start, end = stratum.start_date, min(stratum.end_date, self.today)
            covered = max(start, first), min(end, last)
            days = max(stratum.days(start, end), 1)
            share_from_one_end = min(stratum.days(start, covered[1]), stratum.days(covered[0], end)) / days
            if not share_from_one_end or share_from_one_end ** len(stratum.sampled) >= VERY_UNLIKELY:
                continue
            unseen = (1 - stratum.days(*covered) / days) * self._estimate_of(stratum)
            text = (
                f"{stratum.name} was sampled only from {date_span(*covered)}; "
                f"{whole(unseen)} of the total is for its other days."
            )
            remedy = Remedy("Enter any missing counts, or correct its dates.", Log("creel_stratum"))
            is_serious = would_mislead(self.result, self.total - unseen)
            self.result.add(serious_if(is_serious, "stratum_part_sampled", text, remedy))

    def _strata_not_sampled(self) -> None:
        missed = [stratum for stratum in self.strata if not stratum.sampled and stratum.periods_by(self.today)]
        if not missed:
            return
        each_period = self.total / sum(stratum.periods_by(self.today) for stratum in self.sampled)
        more = each_period * sum(stratum.periods_by(self.today) for stratum in missed)
        names = listed((stratum.name for stratum in missed), 3)
        text = f"The total leaves out {names}, with no period sampled: perhaps {whole(more)} more."
        remedy = Remedy("Enter the counts, or the stratum's dates if it is yet to come.", Log("creel_count"))
        # The limits make no room for what is left out. A stratum that has just begun is soon sampled.
        is_over = any((stratum.end_date or "") <= self.today for stratum in missed)
        is_serious = self._is_far_from(self.total + more) if is_over else would_mislead(self.result, self.total + more)
        self.result.add(serious_if(is_serious, "stratum_not_sampled", text, remedy))

    def _periods_with_no_interview(self) -> None:
        periods = self.periods
        unseen = [key for key, period in periods.items() if period.lacks_interviews]
        if not unseen:
            return
        boats = sum(periods[key].boats for key in unseen)
        interviews = sum(len(period.answers) for period in periods.values())
        if interviews < FEWEST_LENDING_INTERVIEWS and boats > sum(period.boats for period in periods.values()) / 2:
            text = f"{counted(boats, 'boat')} not interviewed take their catch from {counted(interviews, 'interview')}."
            self.result.add(serious("few_interviews", text, Remedy("Enter any others.", Log("creel_interview"))))
            return
        text = f"{_count_of(unseen)} with boats but no interview, given the others' mean per boat: {_named(unseen)}."
        self.result.add(note("rate_borrowed", text))

    def _periods_with_no_count(self) -> None:
        uncounted = sorted(self.answers.keys() - self.periods.keys())
        if not uncounted:
            return
        self.result.leave_out(
            "Periods with interviews but no boat count, left out",
            (f"{short_date(key.date)} {key.period}" for key in uncounted),
        )
        other = self._total_with(uncounted)
        text = f"{_count_of(uncounted)} with interviews but no boat count, left out: {_named(uncounted)}."
        is_serious = would_mislead(self.result, other)
        if is_serious:
            text += f" The total may be {whole(other)}."
        self.result.add(serious_if(is_serious, "count_missing", text, Remedy("Enter the counts.", Log("creel_count"))))

    def _total_with(self, uncounted: list[PeriodKey]) -> float:
        """If the usual share of those periods' boats was interviewed."""
        interviewed = [period for period in self.periods.values() if period.answers]
        boats_an_interview = 1.0
        if interviewed:
            boats = sum(period.boats for period in interviewed)
            boats_an_interview = boats / sum(len(period.answers) for period in interviewed)
        strata = [replace(stratum, sampled=dict(stratum.sampled)) for stratum in self.sampled]
        for key in uncounted:
            answers = self.answers[key]
            nearest = min(strata, key=lambda stratum: _distance(stratum, key))
            nearest.sampled[key] = Period(round(len(answers) * boats_an_interview), answers)
        return max(total_by(self.today, strata), self.result.observed)

    def _periods_with_too_many_interviews(self) -> None:
        periods = self.periods
        crowded = [
            key for stratum in self.strata for key, boats in stratum.boats_counted.items() if periods[key].boats > boats
        ]
        if crowded:
            finding = "with more interviews than boats; the interviews are taken as all the boats"
            self.result.add(note("more_interviews_than_boats", f"{_count_of(crowded)} {finding}: {_named(crowded)}."))

    def _borrowed_variances(self) -> None:
        if single := [key for key, period in self.periods.items() if len(period.answers) == 1 < period.boats]:
            text = f"{_count_of(single)} with one interview, given the other boats' variance: {_named(single)}."
            self.result.add(note("variance_borrowed", text))
        names = [stratum.name for stratum in self.sampled if len(stratum.sampled) == 1 < stratum.periods_by(self.today)]
        if names:
            text = f"Only one period was sampled in {listed(names)}, so the limits assume the usual spread of periods."
            self.result.add(note("one_period", text))

    def _estimate_of(self, stratum: Stratum) -> float:
        return self.result.by_stratum[stratum.name].estimate or 0

    def _is_far_from(self, other: float) -> bool:
        """For a bias, which wide limits do not excuse."""
        return would_mislead(self.result, other) or abs(other - self.total) > LARGE_SHARE * self.total


def _distance(stratum: Stratum, key: PeriodKey) -> tuple[bool, int]:
    days = min(stratum.days(*sorted([key.date, other.date])) for other in stratum.sampled)
    return key.site not in stratum.sites, days


def _count_of(periods: list[PeriodKey]) -> str:
    return counted(len(periods), "period")


def _named(periods: Iterable[PeriodKey]) -> str:
    return listed(map(str, periods), 3)
