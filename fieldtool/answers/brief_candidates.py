"""The estimates that declare a line in the brief, and which of them are about one run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from fieldtool.answers.asking import Answers
from fieldtool.answers.questions import questions
from fieldtool.answers.run_brief import BriefFigure, Goal, Source
from fieldtool.estimates.declaration import INDEX_RANK
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.forms.names import fold_name
from fieldtool.inseason.scope import logged


@dataclass(frozen=True)
class Candidate:
    source: Source
    species: str
    stage: str
    rank: int | None
    log: str
    sites: frozenset[str]  # where its fish were counted or marked, folded

    @property
    def figure(self) -> BriefFigure | None:
        return self.source.figure

    @property
    def is_index(self) -> bool:
        return self.source.is_index

    @property
    def goal(self) -> Goal | None:
        """An index is never held against a spawner goal."""
        defined = self.source.result.goal
        if not defined or (self.is_index and defined["measure"] != "index"):
            return None
        return Goal.of(defined)


def candidates(answers: Answers, as_of: str | None, species: str | None) -> Iterator[Candidate]:
    season = answers.season
    for estimator in ESTIMATORS.values():
        if not (line := estimator.brief):
            continue
        for asked in questions(season, estimator.name, as_of):
            if asked.species is None or species not in (None, asked.species):
                continue
            result = answers.to(replace(asked, headline_only=True))
            amount, log = line.amount(result), asked.form or estimator.logs_in(season)[0]
            sites = [asked.site] if asked.site else logged(season, [log], "site", as_of, species=asked.species)
            figure = BriefFigure.of(estimator.name, amount) if amount else None
            rank = line.rank_of(result)
            source = Source(asked, result, figure, is_index=rank is not None and rank >= INDEX_RANK)
            yield Candidate(source, asked.species, line.stage(result), rank, log, frozenset(map(fold_name, sites)))


def separate_runs(ranked: list[Candidate]) -> list[list[Candidate]]:
    """One species and stage's estimates, as one list for each run, the best first.

    Estimates that share a site are of one run. Others are kept apart: a weir on a tributary does not answer for the
    river. An index is a run of its own only if it has a goal, or if nothing better counts that species anywhere.
    """
    runs: list[list[Candidate]] = []
    for candidate in sorted(ranked, key=lambda one: one.rank or 0):
        run = _run_to_join(candidate, runs)
        if run is None:
            runs.append([candidate])
        else:
            run.append(candidate)
    return runs


def _run_to_join(candidate: Candidate, runs: list[list[Candidate]]) -> list[Candidate] | None:
    if candidate.is_index and candidate.goal:
        return None
    for run in runs:
        if candidate.sites & run[0].sites:
            return run
    if candidate.is_index:
        return next((run for run in runs if _outranks_any_index(run[0])), None)
    return None


def _outranks_any_index(candidate: Candidate) -> bool:
    """A count of adults at one site makes a wheel elsewhere redundant. One net's fry say nothing of another's."""
    return not candidate.is_index and candidate.stage == "adult"
