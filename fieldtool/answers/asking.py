"""Asking for an estimate by name."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from fieldtool.answers import weighing
from fieldtool.answers.doubts import Doubt, doubts_about
from fieldtool.answers.options import question
from fieldtool.answers.run_faults import UNFINISHED_SYNC, RunFaults
from fieldtool.estimates.declaration import Estimator, Result
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.inseason.result import ChosenLogEstimate, Estimate, Question
from fieldtool.memory import no_garbage_collection
from fieldtool.notices import Notice
from fieldtool.store.season import Season
from fieldtool.store.settings import SETTINGS


def estimate(
    season: Season,
    name: str,
    *,
    species: str | None = None,
    site: str | None = None,
    as_of: dt.date | str | None = None,
    **options: Any,
) -> Estimate:
    """One estimate, such as projection or petersen. The names and options are those of `fieldtool estimate`."""
    result = answer(season, question(season, name, species=species, site=site, as_of=as_of, **options))
    result.details |= result.further_keys()
    return result


def answer(season: Season, asked: Question) -> Estimate:
    return Answers(season).to(asked)


class Answers:
    """Several estimates of a season that is not changing meanwhile. Its checks are run only once for them all."""

    def __init__(self, season: Season) -> None:
        self.season = season
        self._doubts: dict[str, list[Doubt]] = {}
        self._faults = RunFaults(season)

    def to(self, asked: Question) -> Estimate:
        result: Estimate = self.of(ESTIMATORS[asked.name], asked)
        return result

    def of(self, estimator: Estimator[Result], asked: Question) -> Result:
        """The same, for a caller that knows which estimate it wants, and so the type of its result."""
        with self.season.snapshot(), no_garbage_collection():
            result = estimator.compute(self.season, asked)
            if form := (result.form if isinstance(result, ChosenLogEstimate) else asked.form):
                log = self.season.form(form)
                result.log_title = log.daily_count.title if log.daily_count else log.title
            result.add_first(*weighing.notices_of(self.season, asked, result, self._doubts_touching(asked, result)))
            result.add_first(*self._faults_of(asked, result))
            result.explanation.source = estimator.source
            result.simulated = self.season.settings.get("simulated")
        return result

    def _faults_of(self, asked: Question, result: Estimate) -> list[Notice]:
        found = self._faults.notices(result, self._logs_of(asked, result), ESTIMATORS[asked.name].also_reads)
        return [
            weighing.with_what_waits(self.season, asked, result, notice) if notice.code == UNFINISHED_SYNC else notice
            for notice in found
        ]

    def _logs_of(self, asked: Question, result: Estimate) -> Sequence[str]:
        if isinstance(result, ChosenLogEstimate) and result.form:
            return [result.form]
        return ESTIMATORS[asked.name].logs_in(self.season)

    def _doubts_touching(self, asked: Question, result: Estimate) -> list[Doubt]:
        found = []
        for form in dict.fromkeys([*self._logs_of(asked, result), *ESTIMATORS[asked.name].also_reads, SETTINGS]):
            if form not in self._doubts:
                self._doubts[form] = doubts_about(self.season, form)
            found += [doubt for doubt in self._doubts[form] if weighing.touches(doubt, asked, result)]
        return found
