"""Every estimate that a season allows, grouped by the run that it is about."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from fieldtool.answers.asking import Answers
from fieldtool.answers.brief import ADULT
from fieldtool.answers.questions import all_questions
from fieldtool.answers.run_brief import RunBrief, Source
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.forms.names import fold_name
from fieldtool.inseason.result import Question
from fieldtool.store.season import Season
from fieldtool.wording import species_name


@dataclass
class Chapter:
    title: str
    behind_brief: list[Source] = field(default_factory=list)
    comparisons: list[Source] = field(default_factory=list)  # other methods' figures for the same fish
    others: list[Source] = field(default_factory=list)


def chapters(season: Season, runs: list[RunBrief]) -> list[Chapter]:
    """In the brief's order. Estimates of fish that the brief has no run for come last."""
    answers = Answers(season)
    # The brief's own results lack the day-by-day limits that the charts need.
    unplaced = {asked: Source(asked, answers.to(asked)) for asked in all_questions(season)}

    def take(wanted: Iterable[Question]) -> list[Source]:
        return [unplaced.pop(asked) for asked in wanted if asked in unplaced]

    of_runs = [Chapter(run.title, take(source.asked for source in run.sources), take(run.comparisons)) for run in runs]
    of_no_run: dict[str, Chapter] = {}
    for source in unplaced.values():
        stage = _stage(season, source)
        alike = [run for run in runs if (run.species, run.stage) == (source.asked.species, stage)]
        if run := _run_at(source.asked.site, alike):
            of_runs[runs.index(run)].others.append(source)
        else:
            title = _title(source, stage, with_site=bool(alike))
            of_no_run.setdefault(title, Chapter(title)).others.append(source)
    filled = [chapter for chapter in of_runs if chapter.behind_brief or chapter.comparisons or chapter.others]
    return [*filled, *of_no_run.values()]


def _stage(season: Season, source: Source) -> str:
    asked = source.asked
    if asked.stage:
        return asked.stage
    if line := ESTIMATORS[asked.name].brief:
        return line.stage(source.result)
    if asked.form and (declared := season.form(asked.form).daily_count):
        return declared.stage
    return ADULT


def _run_at(site: str | None, alike: list[RunBrief]) -> RunBrief | None:
    """Of one species and stage's runs: the only one, that at the site, or else that of the whole river."""
    if len(alike) == 1:
        return alike[0]
    here = [run for run in alike if site and run.site and fold_name(run.site) == fold_name(site)]
    whole_river = [run for run in alike if run.site is None]
    return next(iter(here + whole_river), None)


def _title(source: Source, stage: str, *, with_site: bool) -> str:
    asked = source.asked
    if not asked.species:
        return "All species"
    title = species_name(asked.species)
    if stage != ADULT:
        title += f" {stage}"
    if with_site:
        title += f", {asked.site or 'all sites'}"
    return title
