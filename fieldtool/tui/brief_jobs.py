"""Making the brief's text for the screens. These run in the helper process."""

from fieldtool.answers.asking import Answers
from fieldtool.answers.brief import brief
from fieldtool.answers.brief_words import Part, lines, overall_words
from fieldtool.answers.comparisons import comparison_lines
from fieldtool.answers.run_brief import RunBrief
from fieldtool.store.season import Season
from fieldtool.tui.brief_text import SERIOUS_TONE, BriefText, Paragraph, Priority, RunText
from fieldtool.tui.remedies import marked

_PRIORITIES = {Part.REFUSAL: Priority.PROJECTION, Part.PROJECTION: Priority.PROJECTION, Part.GOAL: Priority.GOAL}


def for_home(season: Season) -> BriefText:
    runs = brief(season)
    figures = [figure for run in runs for figure in (run.to_date, run.projected, *run.also) if figure]
    has_limits = any(figure.lower != figure.upper for figure in figures)
    return BriefText(_overall(runs), [RunText(run.title, _for_home(run)) for run in runs], has_limits)


def in_full(season: Season) -> list[Paragraph]:
    """With each notice's remedy, the other methods' figures, and the notes."""
    runs, answers = brief(season), Answers(season)
    paragraphs = [_overall(runs)]
    for run in runs:
        paragraphs += [Paragraph(""), *(paragraph for paragraph in _for_home(run) if not paragraph.is_serious)]
        paragraphs += [Paragraph(marked(notice), SERIOUS_TONE, 2) for notice in run.serious_notices]
        if others := comparison_lines(answers, run):
            paragraphs.append(Paragraph("For comparison:", "derived", 2))
            paragraphs += [Paragraph(other, indent=4) for other in others]
        paragraphs += [Paragraph(marked(notice), "faint", 2) for notice in run.notices if not notice.is_serious]
    return paragraphs


def _overall(runs: list[RunBrief]) -> Paragraph:
    if any(run.serious_notices for run in runs):
        return Paragraph(f"! {overall_words(runs)}", SERIOUS_TONE)
    return Paragraph(overall_words(runs), "good" if runs else "")


def _for_home(run: RunBrief) -> list[Paragraph]:
    first, *rest = lines(run)
    leading = Priority.WITH_GOAL if run.goal else Priority.COUNT
    if run.serious_notices:
        leading = Priority.IN_DOUBT
    paragraphs = [Paragraph(f"{run.title}: {first.text}", "strong", 0, leading)]
    for line in rest:
        if line.part is Part.SERIOUS:
            priority = leading if line.notice is run.serious_notices[0] else Priority.FURTHER_NOTICE
            paragraphs.append(Paragraph(f"! {line.text}", SERIOUS_TONE, 2, priority))
        else:
            paragraphs.append(Paragraph(line.text, "", 2, max(leading, _PRIORITIES.get(line.part, Priority.EXTRA))))
    return paragraphs
