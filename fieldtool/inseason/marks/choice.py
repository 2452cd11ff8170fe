"""Which mark-recapture method the tests call for."""

import math
from dataclasses import replace
from functools import cached_property

from fieldtool import stats
from fieldtool.inseason.marks import darroch, petersen, stratified
from fieldtool.inseason.marks.classes import LARGE
from fieldtool.inseason.marks.experiment import Experiment
from fieldtool.inseason.marks.results import CountedEstimate, DarrochEstimate, MarkEstimate, StratifiedEstimate
from fieldtool.inseason.marks.selectivity import check_assumptions
from fieldtool.inseason.result import figure_of
from fieldtool.stats.limits import lognormal_figure

POOLED, BY_SIZE, BY_SEX, BY_WEEK = "petersen", "size", "sex", "darroch"
CANDIDATES = (POOLED, BY_SIZE, BY_SEX, BY_WEEK)


class Choice:
    """The tests, and each method's estimate. An estimate is worked out only when it is first wanted."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.findings = check_assumptions(experiment)
        self._stratified: dict[str, StratifiedEstimate] = {}

    @cached_property
    def faults(self) -> dict[str, str]:
        """Each reason not to pool, under the candidate that answers it."""
        faults = {}
        if self.findings.length_case == "IV":
            faults[BY_SIZE] = "both events select by length (Case IV)"
        if self.findings.consistent is False:
            faults[BY_WEEK] = "the recapture rate and the marked share both vary"
        if self.findings.sex_case == "IV":
            faults[BY_SEX] = "both events select by sex (Case IV)"
        return faults

    @cached_property
    def best(self) -> str:
        return next((name for name in self.faults if self.candidate(name).estimate is not None), POOLED)

    @property
    def why(self) -> str:
        if self.faults:
            return self.faults.get(self.best, "nothing better can be had")
        answers = {"length": self.findings.length_case, "sex": self.findings.sex_case, "time": self.findings.consistent}
        if unsettled := [name for name, answer in answers.items() if not answer]:
            return f"no test speaks against pooling (not settled: {', '.join(unsettled)})"
        return "no test speaks against pooling"

    def candidate(self, name: str) -> MarkEstimate:
        if name == POOLED:
            return self._pooled
        if name == BY_WEEK:
            return self._by_week
        return self.stratified(name)

    def stratified(self, by: str) -> StratifiedEstimate:
        if by not in self._stratified:
            self._stratified[by] = StratifiedEstimate(by, stratified.METHOD)
            stratified.add_stratified(self.experiment, self._stratified[by], by)
        return self._stratified[by]

    def large_fish(self) -> CountedEstimate | None:
        """The size strata pool over time and sex, so where that is unsound they give only the large fish's share."""
        sized = self.stratified(BY_SIZE)
        large = sized.by_class.get(LARGE)
        if not (large and large.estimate) or self.best in (POOLED, BY_SIZE):
            return large
        whole = figure_of(self.candidate(self.best))
        if not (whole and sized.estimate):
            return replace(large, estimate=None, se=None, lower=None, upper=None)
        parts = [figure for figure in map(figure_of, sized.by_class.values()) if figure]
        share = large.estimate / sum(part.estimate for part in parts)
        cv = (1 - share) * math.hypot(*(part.se / part.estimate for part in parts))
        figure = stats.figure_product(whole, lognormal_figure(share, share * cv))
        return CountedEstimate(large.marked, large.examined, large.recaptured, *figure)

    @cached_property
    def _pooled(self) -> MarkEstimate:
        result = MarkEstimate(POOLED, petersen.METHOD)
        petersen.add_pooled(self.experiment, result)
        return result

    @cached_property
    def _by_week(self) -> DarrochEstimate:
        result = DarrochEstimate(BY_WEEK, darroch.METHOD)
        darroch.add_darroch(self.experiment, result)
        return result
