"""Making the brief's text for the screens. These run in the helper process."""

from fieldtool.answers.asking import Answers
from fieldtool.answers.brief import brief
from fieldtool.answers.brief_words import Part, lines, overall_words
from fieldtool.answers.comparisons import comparison_lines
from fieldtool.answers.run_brief import RunBrief
from fieldtool.answers.run_faults import missing_records
from fieldtool.notices import Notice
from fieldtool.store.season import Season
from fieldtool.tui.brief_text import SERIOUS_TONE, BriefText, Paragraph, Priority, RunText
from fieldtool.tui.remedies import marked

_PRIORITIES = {Part.REFUSAL: Priority.PROJECTION, Part.PROJECTION: Priority.PROJECTION, Part.GOAL: Priority.GOAL}


def for_home(season: Season) -> BriefText:
    runs, missing = brief(season), missing_records(season)
    figures = [figure for run in runs for figure in (run.to_date, run.projected, *run.also) if figure]
    has_limits = any(figure.lower != figure.upper for figure in figures)
    of_file = [RunText("this file", [_of_file(notice)]) for notice in missing]
    of_runs = [RunText(run.title, _for_home(run, missing)) for run in runs]
    return BriefText(_overall(runs, missing), of_file + of_runs, has_limits)


def in_full(season: Season) -> list[Paragraph]:
    """With each notice's remedy, the other methods' figures, and the notes."""
    runs, answers, missing = brief(season), Answers(season), missing_records(season)
    paragraphs = [_overall(runs, missing)]
    paragraphs += [Paragraph(marked(notice), SERIOUS_TONE if notice.is_serious else "faint", 2) for notice in missing]
    for run in runs:
        own = [notice for notice in run.notices if notice not in missing]
        paragraphs += [Paragraph(""), *(paragraph for paragraph in _for_home(run, missing) if not paragraph.is_serious)]
        paragraphs += [Paragraph(marked(notice), SERIOUS_TONE, 2) for notice in own if notice.is_serious]
        if others := comparison_lines(answers, run):
            paragraphs.append(Paragraph("For comparison:", "derived", 2))
            paragraphs += [Paragraph(other, indent=4) for other in others]
        paragraphs += [Paragraph(marked(notice), "faint", 2) for notice in own if not notice.is_serious]
    return paragraphs


def _overall(runs: list[RunBrief], missing: list[Notice]) -> Paragraph:
    if any(run.serious_notices for run in runs) or any(notice.is_serious for notice in missing):
        return Paragraph(f"! {overall_words(runs, missing)}", SERIOUS_TONE)
    return Paragraph(overall_words(runs), "good" if runs else "")


def _of_file(notice: Notice) -> Paragraph:
    if notice.is_serious:
        return Paragraph(f"! {notice.text}", SERIOUS_TONE, 0, Priority.IN_DOUBT)
    return Paragraph(notice.text, "faint")


def _for_home(run: RunBrief, missing: list[Notice]) -> list[Paragraph]:
    first, *rest = lines(run, missing)
    serious = [line.notice for line in rest if line.part is Part.SERIOUS]
    leading = Priority.WITH_GOAL if run.goal else Priority.COUNT
    if serious:
        leading = Priority.IN_DOUBT
    paragraphs = [Paragraph(f"{run.title}: {first.text}", "strong", 0, leading)]
    for line in rest:
        if line.part is Part.SERIOUS:
            priority = leading if line.notice is serious[0] else Priority.FURTHER_NOTICE
            paragraphs.append(Paragraph(f"! {line.text}", SERIOUS_TONE, 2, priority))
        else:
            paragraphs.append(Paragraph(line.text, "", 2, max(leading, _PRIORITIES.get(line.part, Priority.EXTRA))))
    return paragraphs
