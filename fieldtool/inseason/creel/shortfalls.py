"""Where a creel's sample falls short of its design, and whether that could mislead."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import median

from fieldtool.inseason.creel.interviews import PeriodKey
from fieldtool.inseason.creel.results import CreelEstimate
from fieldtool.inseason.creel.strata import Stratum, periods_wanted, total_by
from fieldtool.inseason.severity import is_biased, would_mislead
from fieldtool.notices import Log, Remedy, note, serious, serious_if
from fieldtool.stats.two_stage import Period
from fieldtool.wording import counted, date_span, listed, short_date, whole

# With fewer, a catch per boat is too rough to stand for most of the boats.
FEWEST_LENDING_INTERVIEWS = 10
# Chances that a random sample of a whole stratum would be as bunched in time as the one in hand.
PLAUSIBLE, UNLIKELY, VERY_UNLIKELY = 0.25, 0.05, 0.015
# Three counts are too few for those chances to be small, so the share of the stratum that they span decides.
BARELY_BEGUN_SHARE = 0.25
# So does this share, of a finished stratum that has fewer counts than were wanted.
ABANDONED_SHARE = 0.4
# A period with no count, whose interviews may be all that the crew had time for, is tried at this times the busiest.
BUSIER_FACTOR = 2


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
        self._periods_counted_as_empty()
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
            self.result.add(serious_if(is_biased(self.result, so_far), "stratum_undated", text, remedy))

    def _share_if_under_way(self, stratum: Stratum) -> float | None:
        """Only the dates of its counts can show that it is not over: a random sample would be more spread out."""
        sampled, share = len(stratum.sampled), stratum.share_passed(self.today)
        if share < 1:
            return share if share**sampled < PLAUSIBLE else None
        # Its time has run out, but the records may stop short of its end.
        share = stratum.share_passed(max(self.periods).date)
        is_barely_begun = sampled > 2 and share < BARELY_BEGUN_SHARE
        return share if _chance_as_bunched(share, sampled) < UNLIKELY or is_barely_begun else None

    def _strata_sampled_in_part(self) -> None:
        for stratum in self.sampled:
            if not (stratum.start_date and stratum.end_date):
                continue
            start, end = stratum.start_date, min(stratum.end_date, self.today)
            if not (covered := self._part_sampled(stratum, start, end)):
                continue
            unseen = (1 - stratum.days(*covered) / stratum.days(start, end)) * self._estimate_of(stratum)
            text = (
                f"{stratum.name} was sampled only from {date_span(*covered)}; "
                f"{whole(unseen)} of the total is for its other days."
            )
            remedy = Remedy("Enter any missing counts, or correct its dates.", Log("creel_stratum"))
            is_serious = would_mislead(self.result, self.total - unseen)
            self.result.add(serious_if(is_serious, "stratum_part_sampled", text, remedy))

    def _part_sampled(self, stratum: Stratum, start: str, end: str) -> tuple[str, str] | None:
        """Its days that were sampled, if a random sample of them all would hardly be so bunched."""
        days, dates = stratum.days(start, end), len({key.date for key in stratum.sampled})
        # A survey that began late or stopped early has no random sample of its first or last stratum.
        surveyed = max(start, min(self.periods).date), min(end, max(self.periods).date)
        if not stratum.days(*surveyed):
            return None
        from_one_end = min(stratum.days(start, surveyed[1]), stratum.days(surveyed[0], end)) / days
        if from_one_end ** len(stratum.sampled) < VERY_UNLIKELY:
            return surveyed
        is_short = len(stratum.sampled) < periods_wanted(stratum.periods or 0, stratum.to_sample)
        if end != stratum.end_date or not is_short or dates < 3:
            return None
        if from_one_end <= ABANDONED_SHARE and from_one_end**dates < UNLIKELY:
            return surveyed
        # Any stratum may have lost its crew for a while, but among many some are bunched by chance.
        own = max(start, stratum.first_sampled), min(end, stratum.last_sampled)
        chance = _chance_as_bunched(stratum.days(*own) / days, dates)
        return own if 0 < chance < VERY_UNLIKELY / len(self.sampled) else None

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
        other = self.total + more
        is_over = any((stratum.end_date or "") <= self.today for stratum in missed)
        is_serious = is_biased(self.result, other) if is_over else would_mislead(self.result, other)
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
        text = f"{_count_of(uncounted)} with interviews but no boat count, left out: {_named(uncounted)}."
        self._weigh_counts("count_missing", text, uncounted, "Enter the counts.")

    def _periods_counted_as_empty(self) -> None:
        if empty := [key for key, boats in self._counts_under_interviews().items() if not boats]:
            text = f"{_count_of(empty)} with interviews but a count of 0 boats: {_named(empty)}."
            self._weigh_counts("count_zero", text, empty, "Correct the counts.")

    def _weigh_counts(self, code: str, text: str, unknown: list[PeriodKey], advice: str) -> None:
        """Counts are likeliest to be lost when the crew is busiest."""
        other = self._total_with(unknown)
        is_serious = is_biased(self.result, other)
        if is_serious:
            text += f" If they were busy, the total may be {whole(other)}."
        self.result.add(serious_if(is_serious, code, text, Remedy(advice, Log("creel_count"))))

    def _total_with(self, unknown: list[PeriodKey]) -> float:
        strata = [replace(stratum, sampled=dict(stratum.sampled)) for stratum in self.sampled]
        known = {key: period for key, period in self.periods.items() if key not in unknown}
        for key in unknown:
            answers = self.answers[key]
            nearest = min(strata, key=lambda stratum: (key not in stratum.sampled, _distance(stratum, key)))
            if twin := _count_under_another_name(nearest, key):
                boats = nearest.sampled.pop(twin).boats
            else:
                alike = [period for other, period in known.items() if other in nearest.sampled and period.answers]
                boats = _boats_if_busy(len(answers), alike or [period for period in known.values() if period.answers])
            nearest.sampled[key] = Period(max(boats, len(answers)), answers)
        for stratum in strata:
            stratum.periods = max(stratum.periods or 0, len(stratum.sampled))
        return max(total_by(self.today, strata), self.result.observed)

    def _counts_under_interviews(self) -> dict[PeriodKey, int]:
        return {
            key: boats
            for stratum in self.strata
            for key, boats in stratum.boats_counted.items()
            if stratum.sampled[key].boats > boats
        }

    def _periods_with_too_many_interviews(self) -> None:
        if crowded := [key for key, boats in self._counts_under_interviews().items() if boats]:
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


def _chance_as_bunched(share: float, sampled: int) -> float:
    """That a random sample spans no more than this share of its stratum."""
    return sampled * share ** (sampled - 1) - (sampled - 1) * share**sampled


def _distance(stratum: Stratum, key: PeriodKey) -> tuple[bool, int]:
    days = min(stratum.days(*sorted([key.date, other.date])) for other in stratum.sampled)
    return key.site not in stratum.sites, days


def _count_under_another_name(stratum: Stratum, key: PeriodKey) -> PeriodKey | None:
    bare = (other for other, period in stratum.sampled.items() if period.lacks_interviews)
    return next((other for other in bare if (other.date, other.site) == (key.date, key.site)), None)


def _boats_if_busy(interviews: int, others: list[Period]) -> int:
    """Interviews tell the boats only of a quiet period: in a busy one they tell how many the crew could get to."""
    if not others:
        return BUSIER_FACTOR * interviews
    at_usual_share = round(
        interviews * sum(other.boats for other in others) / sum(len(other.answers) for other in others)
    )
    if 2 * interviews < median(len(other.answers) for other in others):
        return at_usual_share
    return max(at_usual_share, BUSIER_FACTOR * max(other.boats for other in others))


def _count_of(periods: list[PeriodKey]) -> str:
    return counted(len(periods), "period")


def _named(periods: Iterable[PeriodKey]) -> str:
    return listed(map(str, periods), 3)
