"""Making the brief's text for the screens. These run in the helper process."""

from fieldtool.answers.asking import Answers
from fieldtool.answers.brief import brief
from fieldtool.answers.brief_words import Line, Part, lines, overall_words
from fieldtool.answers.comparisons import comparison_lines
from fieldtool.answers.run_brief import RunBrief
from fieldtool.store.season import Season
from fieldtool.tui.brief_text import SERIOUS_TONE, BriefText, Paragraph, RunText
from fieldtool.tui.remedies import marked


def for_home(season: Season) -> BriefText:
    runs = brief(season)
    texts = []
    for run in runs:
        first, *rest = lines(run)
        texts.append(RunText(run.title, [_heading(run, first), *map(_paragraph, rest)], run.goal is not None))
    return BriefText(_overall(runs), texts)


def in_full(season: Season) -> list[Paragraph]:
    """With each notice's remedy, the other methods' figures, and the notes."""
    runs, answers = brief(season), Answers(season)
    paragraphs = [_overall(runs)]
    for run in runs:
        first, *rest = lines(run)
        paragraphs += [Paragraph(""), _heading(run, first)]
        paragraphs += [_paragraph(line) for line in rest if line.part is not Part.SERIOUS]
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


def _heading(run: RunBrief, first: Line) -> Paragraph:
    return Paragraph(f"{run.title}: {first.text}", "strong")


def _paragraph(line: Line) -> Paragraph:
    if line.part is Part.SERIOUS:
        return Paragraph(f"! {line.text}", SERIOUS_TONE, 2)
    return Paragraph(line.text, indent=2, is_extra=line.part is Part.ALSO)
