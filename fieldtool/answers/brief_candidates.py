"""The estimates that declare a line in the brief, and which of them are about one run."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from fieldtool.answers.asking import Answers
from fieldtool.answers.questions import questions
from fieldtool.answers.run_brief import BriefFigure, Goal, Source
from fieldtool.estimates.declaration import INDEX_RANK, BriefLine
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.forms.names import fold_name
from fieldtool.inseason.defined import defined_for
from fieldtool.inseason.result import Question
from fieldtool.inseason.scope import logged


@dataclass(frozen=True)
class Candidate:
    source: Source
    species: str
    stage: str
    rank: int | None
    log: str
    sites: frozenset[str]  # where its fish were counted or marked, folded
    outranks: list[Question] = field(default_factory=list)  # lesser estimates from its log, not worked out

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


def candidates(answers: Answers, as_of: str | None, species: str | None) -> list[Candidate]:
    """Best first, so that once a log has given a figure its lesser estimates need not be worked out."""
    lines = {name: estimator.brief for name, estimator in ESTIMATORS.items() if estimator.brief}
    found: list[Candidate] = []
    for name, line in sorted(lines.items(), key=lambda item: _fixed_rank(item[1])):
        for asked in questions(answers.season, name, as_of):
            if asked.species and species in (None, asked.species):
                _add(answers, line, asked, asked.species, found)
    return found


def _add(answers: Answers, line: BriefLine[Any], asked: Question, species: str, found: list[Candidate]) -> None:
    season = answers.season
    log = asked.form or ESTIMATORS[asked.name].logs_in(season)[0]
    better = [] if line.rank is None else _ranked_from(log, asked, found)
    answered = next((candidate for candidate in better if candidate.figure), None)
    may_have_own_goal = callable(line.rank) and defined_for(season, "goal", species, asked.site, measure="index")
    if answered and not may_have_own_goal:
        answered.outranks.append(asked)
        return
    source = source_for(answers, asked)
    if better and callable(line.rank) and not source.is_index:
        # Where a weir gives no total, the sum of its counts is only a floor, and must not stand in for one.
        better[0].outranks.append(asked)
        return
    sites = [asked.site] if asked.site else logged(season, [log], "site", asked.as_of, species=species)
    stage, rank = line.stage(source.result), line.rank_of(source.result)
    found.append(Candidate(source, species, stage, rank, log, frozenset(map(fold_name, sites))))


def source_for(answers: Answers, asked: Question) -> Source:
    result = answers.to(replace(asked, headline_only=True))
    if not (line := ESTIMATORS[asked.name].brief):
        return Source(asked, result)
    amount, rank = line.amount(result), line.rank_of(result)
    figure = BriefFigure.of(asked.name, amount) if amount else None
    return Source(asked, result, figure, is_index=rank is not None and rank >= INDEX_RANK)


def _fixed_rank(line: BriefLine[Any]) -> float:
    return line.rank if isinstance(line.rank, int) else math.inf


def _ranked_from(log: str, asked: Question, found: list[Candidate]) -> list[Candidate]:
    wanted = (log, asked.species, asked.site)
    return [one for one in found if one.rank is not None and (one.log, one.species, one.source.asked.site) == wanted]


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
