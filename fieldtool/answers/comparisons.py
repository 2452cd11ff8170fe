"""Other methods' figures for a run, to hold beside its answer."""

from fieldtool.answers.asking import Answers
from fieldtool.answers.brief_candidates import source_for
from fieldtool.answers.brief_words import figure_words
from fieldtool.answers.headline import figure, method_title
from fieldtool.answers.questions import questions
from fieldtool.answers.run_brief import RunBrief, Source
from fieldtool.estimates.registry import ESTIMATORS, TABS


def comparison_lines(answers: Answers, run: RunBrief) -> list[str]:
    found = []
    if run.answer and run.all_sizes:
        found.append(f"{method_title(run.answer.result)}, all sizes: {figure_words(run.all_sizes)}")
    for source in [*_other_methods(answers, run), *(source_for(answers, asked) for asked in run.comparisons)]:
        if run.answer and source.figure and run.answer.result.estimate == source.figure.estimate:
            continue  # The same count under another name.
        result = source.result
        way = ESTIMATORS[result.name].way(source.asked)
        site = source.asked.site if source.asked.site != run.site else None
        sizes = "all sizes" if run.all_sizes and not source.is_index else None
        name = ", ".join(filter(None, [method_title(result), way, site, sizes]))
        found.append(f"{name}: {figure_words(source.figure) if source.figure else figure(result)}")
    return found


def _other_methods(answers: Answers, run: RunBrief) -> list[Source]:
    """Those that share the answer's tab and logs, but are never an answer themselves."""
    if not run.answer:
        return []
    chosen, season = run.answer.asked, answers.season
    best = ESTIMATORS[chosen.name]
    found = []
    for name in TABS[best.tab]:
        if ESTIMATORS[name].brief or ESTIMATORS[name].logs_in(season) != best.logs_in(season):
            continue
        for asked in questions(season, name, chosen.as_of):
            if (asked.species, asked.site, asked.form) == (chosen.species, chosen.site, chosen.form):
                found.append(source_for(answers, asked))
    return [source for source in found if source.result.estimate is not None]
