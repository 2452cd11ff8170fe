"""The foot of a form: the answer for the run that its records move."""

from dataclasses import dataclass, field

from fieldtool.answers.asking import Answers, answer
from fieldtool.answers.brief import brief
from fieldtool.answers.brief_candidates import source_for
from fieldtool.answers.brief_words import figure_words, lines, refusal_words
from fieldtool.answers.headline import figure, subject
from fieldtool.answers.questions import fed_by
from fieldtool.answers.run_brief import RunBrief
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.forms.names import fold_name
from fieldtool.inseason.result import Question
from fieldtool.inseason.retention import RetentionEstimate
from fieldtool.inseason.scope import logged
from fieldtool.store.season import Season
from fieldtool.wording import whole


@dataclass(frozen=True)
class Foot:
    lines: list[str] = field(default_factory=list)
    serious: list[str] = field(default_factory=list)


def foot(season: Season, form: str, species: str | None, site: str | None, tag_code: str | None = None) -> Foot:
    if not (fed := fed_by(season, form, species, site)):
        return Foot()
    line = ESTIMATORS[fed.name].brief
    if line is None or line.rank is not None:
        for run in _runs_for(season, form, species):
            if asked := _fed_in(run, fed):
                return _of_run(season, run, asked)
    return _of_estimate(season, fed, tag_code)


def _runs_for(season: Season, form: str, species: str | None) -> list[RunBrief]:
    """A sheet with a line for each species starts at the first listed, which this log may never have had."""
    if season.form(form).line and species not in logged(season, [form], "species", None):
        species = None
    return brief(season, species=species)


def _fed_in(run: RunBrief, fed: Question) -> Question | None:
    """The run's estimate that this form feeds, or else one from the same tab that stands in for it."""
    for asked in [*(source.asked for source in run.sources), *run.comparisons]:
        is_here = fed.site is None or asked.site is None or fold_name(asked.site) == fold_name(fed.site)
        if ESTIMATORS[asked.name].tab == ESTIMATORS[fed.name].tab and asked.form == fed.form and is_here:
            return asked
    return None


def _of_run(season: Season, run: RunBrief, fed: Question) -> Foot:
    """Where the answer comes from elsewhere, a second line says how far this log has got."""
    shown = [f"{run.title}: {lines(run)[0].text}"]
    if run.to_date:
        shown += [refusal_words(source) for source in run.refused if source.asked == fed]
    if fed.form and fed in run.comparisons and (own := source_for(Answers(season), fed).figure):
        shown.append(f"This log: {figure_words(own)}")
    return Foot(shown, [notice.text for notice in run.serious_notices])


def _of_estimate(season: Season, fed: Question, tag_code: str | None) -> Foot:
    """For tags and harvest, which are not the size of a run, and for a log that is still empty."""
    result = answer(season, fed)
    shown = [f"{subject(result, with_site=False)}: {figure(result)}"]
    if isinstance(result, RetentionEstimate) and tag_code in result.by_code:
        valid = result.by_code[tag_code].valid_released
        shown.append(f"Running total for code {tag_code}: {whole(valid)} valid tags")
    return Foot(shown, [notice.text for notice in result.serious_notices])
